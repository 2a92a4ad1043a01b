/* A program for PFAPACK that knows nothing of libpfaffian. Linked to one library it writes its results to
 * a file, and linked to the other it fails unless it finds the same pivots and INFO, and the same factors
 * to rounding.
 *
 *   relink write|compare FILE                                many small cases
 *   relink write|compare FILE ROUTINE UPLO MODE N [COLUMNS]  one case, such as zsktrf U N 64, and prints its
 *                                                            time; COLUMNS gives a workspace of N·COLUMNS */
#define _POSIX_C_SOURCE 200809L
#include <time.h>

#include "matrices.h"

static FILE *file;
static int is_writing;
static char label[64];

static void fail(const char *problem) {
    fprintf(stderr, "relink: %s: %s\n", label, problem);
    exit(1);
}

static void agree(Number ours, double tolerance, const char *problem) {
    Number theirs = ours;
    if ((is_writing ? fwrite(&ours, sizeof ours, 1, file) : fread(&theirs, sizeof ours, 1, file)) != 1)
        fail("the file is cut short");
    if (!(cabs(ours - theirs) <= tolerance)) fail(problem);
}

/* Both libraries are backward stable, but each step magnifies the differences that the earlier ones left. */
static double tolerance(Type t, int n) { return 64.0 * n * n * epsilon(t); }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

typedef struct {
    Type t;
    int is_ltl, is_blocked, n;
    char uplo, mode;
    int *ipiv;
    void *e, *tau;
} Case;

static int call(Case c, void *a, void *work, int lwork) {
    int info = 99, lda = c.n;
    if (c.is_ltl && c.is_blocked) c.t.sktrf(&c.uplo, &c.mode, &c.n, a, &lda, c.ipiv, work, &lwork, &info);
    else if (c.is_ltl) c.t.sktf2(&c.uplo, &c.mode, &c.n, a, &lda, c.ipiv, &info);
    else if (c.is_blocked) c.t.sktrd(&c.uplo, &c.mode, &c.n, a, &lda, c.e, c.tau, work, &lwork, &info);
    else c.t.sktd2(&c.uplo, &c.mode, &c.n, a, &lda, c.e, c.tau, &info);
    return info;
}

/* Of the entries that the mode defines. */
static void compare_factors(Case c, const void *a, int info) {
    int n = c.n;
    double allowed = tolerance(c.t, n);
    agree(info, 0, "INFO differs");
    for (int k = 0; c.is_ltl && k < n; k++) agree(c.ipiv[k], 0, "the pivots differ");
    for (int k = 0; k + 1 < n; k += c.mode == 'N' ? 1 : 2) {
        for (int i = k + 1; i < n; i++) {
            Number entry = get(c.t, a, in_order(c.uplo, n, i) + (size_t)in_order(c.uplo, n, k) * n);
            agree(entry, allowed * fmax(1, cabs(entry)), "the factors differ");
        }
        if (c.is_ltl) continue;
        Number entry = get(real_type(c.t), c.e, in_order(c.uplo, n - 1, k));
        agree(entry, allowed * fmax(1, cabs(entry)), "E differs");
        agree(get(c.t, c.tau, in_order(c.uplo, n - 1, k)), allowed, "TAU differs");
    }
}

/* If it `is_timed`, gives the best mean time over a set of matrices that fits the cache. */
static double dense(Case c, Family family, int columns, int is_timed) {
    Type t = c.t;
    int n = c.n, count = is_timed ? ((1 << 14) - 1) / n / n + 1 : 1, info = 0;
    snprintf(label, sizeof label, "%c%s %c %c, n = %d, family %d", t.letter,
             c.is_ltl ? c.is_blocked ? "sktrf" : "sktf2" : c.is_blocked ? "sktrd" : "sktd2", c.uplo, c.mode, n, family);
    size_t bytes = size_of(t) * n * n;
    /* The zgemv of OpenBLAS 0.3.21 reads past the end of a strided vector, so there are spare columns. */
    char *inputs = malloc(bytes * count), *a = calloc((size_t)n * count + 2, size_of(t) * n);
    for (int m = 0; m < count; m++) {
        Number *full = skew(t, family, n, n);
        for (size_t k = 0; k < (size_t)n * n; k++) put(t, inputs + m * bytes, k, full[k]);
        free(full);
    }
    c.ipiv = calloc(n, sizeof(int)), c.e = blank(real_type(t), n, 1, 0), c.tau = blank(t, n, 1, 0);
    Number query = 0;
    if (c.is_blocked && call(c, a, &query, -1)) fail("the query failed");
    int lwork = columns ? columns * n : (int)creal(get(t, &query, 0));
    void *work = calloc(lwork + 2 * n, size_of(t));

    double best = INFINITY, spent = 0;
    for (int round = 0; round == 0 || (is_timed && spent < (round < 10 ? 0.6 : 0.05)); round++) {
        memcpy(a, inputs, bytes * count);
        double start = now();
        for (int m = 0; m < count; m++) info = call(c, a + m * bytes, work, lwork);
        double seconds = now() - start;
        best = fmin(best, seconds / count), spent += seconds;
    }
    if (info < 0) fail("an argument is illegal");
    compare_factors(c, a + (count - 1) * bytes, info);
    free(inputs), free(a), free(c.ipiv), free(c.e), free(c.tau), free(work);
    return best;
}

/* The signs of rotations depend on the version of LAPACK, so T agrees only up to signs. In the partial mode
 * only its Pfaffian is fixed. */
static void band(Type t, int n, int kd, char uplo, char mode) {
    snprintf(label, sizeof label, "%cskbtrd %c %c, n = %d, kd = %d", t.letter, uplo, mode, n, kd);
    Number *a = skew(t, RANDOM, n, kd), detq = 0, unused = 0;
    void *ab = banded(t, a, n, uplo, kd, kd + 1), *e = blank(real_type(t), n, 1, 0);
    agree(band_form(t, 'N', uplo, mode, n, kd, ab, kd + 1, e, &detq, &unused, 1), 0, "INFO differs");
    Number pfaffian = get(t, &detq, 0);
    for (int k = 0; k + 1 < n; k++) {
        if (k % 2 == 0) pfaffian *= get(real_type(t), e, k);
        if (mode == 'N') agree(cabs(get(real_type(t), e, k)), tolerance(t, n), "E differs");
    }
    if (n % 2 == 0) agree(pfaffian, tolerance(t, n) * cabs(pfaffian), "the Pfaffian differs");
    free(a), free(ab), free(e);
}

static int small_cases(void) {
    static const int sizes[] = {1, 2, 3, 4, 7, 10, 33, 140, 203};
    int cases = 0;
    for (int variant = 0; variant < 64; variant++)
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
            Case c = {.t = type_at(variant / 16), .is_ltl = variant / 8 % 2, .is_blocked = variant / 4 % 2,
                      .n = sizes[k], .uplo = "UL"[variant % 2], .mode = "NP"[variant / 2 % 2]};
            /* In single precision, rounding soon decides between two candidates for a pivot. */
            if ((c.mode == 'P' && c.n % 2) || (!c.t.is_double && c.n > 10)) continue;
            /* In a singular matrix, reflections soon meet a column that holds only rounding errors. */
            for (Family family = 0; family < FAMILIES; family++)
                if (c.is_ltl || family == RANDOM || family == ZERO) dense(c, family, 0, 0), cases++;
            for (int kd = 1; c.is_ltl && c.is_blocked && c.n <= 33 && kd < c.n; kd += 3)
                band(c.t, c.n, kd, c.uplo, c.mode), cases++;
        }
    return cases;
}

int main(int count, char **arguments) {
    if (count != 3 && count != 7 && count != 8) fail("the arguments are described in the source");
    is_writing = strcmp(arguments[1], "write") == 0;
    if (!(file = fopen(arguments[2], is_writing ? "wb" : "rb"))) fail("cannot open the file");
    if (count == 3) {
        printf("%d decompositions %s\n", small_cases(), is_writing ? "written" : "agree");
    } else {
        const char *routine = arguments[3];
        Case c = {.t = type_at(strcspn("sdc", (char[]){routine[0], 0})), .is_ltl = !strcmp(routine + 1, "sktrf"),
                  .is_blocked = 1, .n = atoi(arguments[6]), .uplo = *arguments[4], .mode = *arguments[5]};
        printf("%.5e\n", dense(c, RANDOM, count == 8 ? atoi(arguments[7]) : 0, 1));
    }
    return fclose(file) != 0;
}
