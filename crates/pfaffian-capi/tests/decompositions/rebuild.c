/* Rebuilds matrices from the factors of every decomposition, up to the size that is the argument, and
 * checks the codes of illegal calls. */
#include "../c/check.h"
#include "matrices.h"

/* The most that a residual may be, in units of n·ε·‖A‖. */
enum { BOUND = 4 };

typedef enum { BLOCKED, UNBLOCKED, FROM_C, INTERFACES } Interface;

#define C_FUNCTION(name, t) \
    ((int (*[])()){name##_s, name##_d, name##_c, name##_z}[2 * (t).parts - 2 + (t).is_double])

static double worst;

/* The 1-norm of a − b, which is NaN if an entry is. b may be NULL. */
static double distance(const Number *a, const Number *b, int n) {
    double most = 0;
    for (int j = 0; j < n; j++) {
        double sum = 0;
        for (int i = 0; i < n; i++) sum += cabs(a[i + j * n] - (b ? b[i + j * n] : 0));
        if (sum > most || isnan(sum)) most = sum;
    }
    return most;
}

static int is_small(Type t, int n, double residual, double scale) {
    if (residual > 0) worst = fmax(worst, residual / (n * epsilon(t) * scale));
    return residual <= BOUND * n * epsilon(t) * scale;
}

static int is_near(Type t, const Number *actual, const Number *expected, int n) {
    return is_small(t, n, distance(actual, expected, n), distance(expected, NULL, n));
}

/* M becomes G·M·Gᵀ, for G = I + factor·x·yᴴ. */
static void transform(Number *m, int n, Number factor, const Number *x, const Number *y) {
    Number z[n];
    for (int j = 0; j < n; j++) {
        z[j] = 0;
        for (int i = 0; i < n; i++) z[j] += factor * conj(y[i]) * m[i + j * n];
    }
    for (int j = 0; j < n; j++)
        for (int i = 0; i < j; i++) m[j + i * n] = -(m[i + j * n] += x[i] * z[j] - z[i] * x[j]);
}

/* Factors in the order of their steps. Step k leaves `beside[k]` under the diagonal, by a G whose factor
 * is `factors[k]`, and whose x and y are column k of these. */
typedef struct {
    int n, step;
    Number *beside, *factors, *x, *y;
} Steps;

/* The partial mode keeps only every other column of T, so the others are found by undoing the steps. */
static int rebuilds(Type t, Steps s, const Number *a, int is_unitary) {
    int n = s.n, last = n < 2 ? -1 : (n - 2) / s.step * s.step;
    Number *m = zeros(n);
    if (s.step == 2) {
        memcpy(m, a, sizeof *m * n * n);
        for (int k = 0; k <= last; k += 2)
            transform(m, n, is_unitary ? conj(s.factors[k]) : -s.factors[k], s.x + k * n, s.y + k * n);
    }
    for (int k = 0; k <= last; k += s.step)
        for (int i = k + 1; i < n; i++) m[k + i * n] = -(m[i + k * n] = i == k + 1 ? s.beside[k] : 0);
    for (int k = last; k >= 0; k -= s.step) transform(m, n, s.factors[k], s.x + k * n, s.y + k * n);
    int holds = is_near(t, m, a, n);
    free(m);
    return holds;
}

/* What both dense decompositions store alike, and A in the same order. */
static Steps read_steps(Type t, const void *array, int ld, Number *a, int n, char uplo, char mode) {
    Steps s = {n, mode == 'N' ? 1 : 2, zeros(n), zeros(n), zeros(n), zeros(n)};
    for (int k = 0; k + 1 < n; k += s.step)
        for (int i = k + 1; i < n; i++) {
            Number entry = get(t, array, in_order(uplo, n, i) + in_order(uplo, n, k) * ld);
            *(i == k + 1 ? &s.beside[k] : &s.x[i + k * n]) = entry;
        }
    for (int i = 0; uplo == 'U' && i < n * n / 2; i++) {
        Number entry = a[i];
        a[i] = a[n * n - 1 - i], a[n * n - 1 - i] = entry;
    }
    return s;
}

static void free_steps(Steps s) { free(s.beside), free(s.factors), free(s.x), free(s.y); }

static int rest_is_untouched(Type t, const void *array, int n, char uplo, int ld, int has_diagonal) {
    int holds = 1;
    for (int k = 0; k < (int)span(n, n, ld); k++) {
        int i = k % ld, j = k / ld;
        if (i == j && has_diagonal) holds &= get(t, array, k) == 0;
        else if (i >= n || !in_triangle(uplo, i, j)) holds &= !!isnan(creal(get(t, array, k)));
    }
    return holds;
}

static void exchange(Number *a, int n, int k, int p) {
    for (int down = 1, across = n, pass = 0; pass < 2; pass++, down = n, across = 1)
        for (int i = 0; i < n; i++) {
            Number entry = a[i * down + k * across];
            a[i * down + k * across] = a[i * down + p * across], a[i * down + p * across] = entry;
        }
}

static void ltl(Type t, Interface interface, Family family, int n, char uplo, char mode) {
    int ld = interface == FROM_C ? n : n + 3, info = 99, lwork = 1, first_zero = 0;
    int *ipiv = malloc(n * sizeof(int) + (n == 0));
    Number *a = skew(t, family, n, n);
    void *array = stored(t, a, n, uplo, ld), *work = blank(t, 1, 1, 0);
    if (interface == BLOCKED) t.sktrf(&uplo, &mode, &n, array, &ld, ipiv, work, &lwork, &info);
    if (interface == UNBLOCKED) t.sktf2(&uplo, &mode, &n, array, &ld, ipiv, &info);
    if (interface == FROM_C) info = C_FUNCTION(sktrf, t)(n, array, ipiv, &uplo, &mode);
    CHECK(interface != BLOCKED || creal(get(t, work, 0)) >= fmax(n, 1));
    CHECK(rest_is_untouched(t, array, n, uplo, ld, 0));

    Steps s = read_steps(t, array, ld, a, n, uplo, mode);
    for (int k = 0; k < n; k++) {
        int p = in_order(uplo, n, ipiv[in_order(uplo, n, k)] - 1);
        CHECK(k % s.step == s.step - 1 && k > 0 ? k <= p && p < n : p == k);
        exchange(a, n, k, p);
    }
    double largest = 0;
    for (int k = 0; k + 1 < n; k += s.step) {
        s.factors[k] = s.y[k + 1 + k * n] = 1;
        if (s.beside[k] == 0 && !first_zero) first_zero = uplo == 'U' ? n - 1 - k : k + 1;
        for (int i = 0; i < n; i++) largest = fmax(largest, cabs(s.x[i + k * n]));
    }
    CHECK(info == first_zero && (family != RANDOM || info == 0) && (family != SPLIT || n < 2 || info > 0));
    /* Complex pivots are compared by |re| + |im|. */
    CHECK(largest <= sqrt(t.parts) * (1 + 4 * epsilon(t)));
    CHECK(rebuilds(t, s, a, 0));
    free_steps(s), free(ipiv), free(a), free(array), free(work);
}

static void tridiagonal(Type t, Interface interface, Family family, int n, char uplo, char mode) {
    int ld = interface == FROM_C ? n : n + 3, info = 99, lwork = 1;
    Number *a = skew(t, family, n, n);
    void *array = stored(t, a, n, uplo, ld), *work = blank(t, 1, 1, 0);
    void *e = blank(real_type(t), n - 1, 1, 0), *tau = blank(t, n - 1, 1, 0);
    if (interface == BLOCKED) t.sktrd(&uplo, &mode, &n, array, &ld, e, tau, work, &lwork, &info);
    if (interface == UNBLOCKED) t.sktd2(&uplo, &mode, &n, array, &ld, e, tau, &info);
    if (interface == FROM_C) info = C_FUNCTION(sktrd, t)(n, array, tau, &uplo, &mode);
    CHECK(info == 0 && (interface != BLOCKED || creal(get(t, work, 0)) >= fmax(n, 1)));
    CHECK(rest_is_untouched(t, array, n, uplo, ld, 1));

    Steps s = read_steps(t, array, ld, a, n, uplo, mode);
    for (int k = 0; k + 1 < n; k++) {
        int place = in_order(uplo, n - 1, k);
        Number factor = get(t, tau, place);
        double squares = 0;
        s.factors[k] = -factor, s.x[k + 1 + k * n] = 1;
        for (int i = 0; i < n; i++) squares += pow(cabs(s.y[i + k * n] = s.x[i + k * n]), 2);
        /* The reflector is unitary, and a step that is left out has none. */
        CHECK(is_small(t, n, fabs(pow(cabs(factor), 2) * squares - 2 * creal(factor)), 2));
        CHECK(k % s.step == 0 || factor == 0);
        CHECK(cimag(s.beside[k]) == 0 && (interface == FROM_C || get(real_type(t), e, place) == s.beside[k]));
    }
    CHECK(rebuilds(t, s, a, 1));
    free_steps(s), free(a), free(array), free(work), free(e), free(tau);
}

/* a·b, a·bᵀ or a·bᴴ, as `form` is 'N', 'T' or 'H'. */
static Number *product(const Number *a, const Number *b, char form, int n) {
    Number *c = zeros(n);
    for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++) {
            Number weight = form == 'N' ? b[k + j * n] : form == 'T' ? b[j + k * n] : conj(b[j + k * n]);
            for (int i = 0; i < n; i++) c[i + j * n] += a[i + k * n] * weight;
        }
    return c;
}

/* By elimination on columns, which overwrites them. */
static Number determinant(Number *a, int n) {
    Number value = 1;
    for (int k = 0; k < n; k++) {
        int p = k;
        for (int j = k; j < n; j++)
            if (cabs(a[k + j * n]) > cabs(a[k + p * n])) p = j;
        for (int i = k; i < n; i++) {
            Number entry = a[i + p * n];
            a[i + p * n] = a[i + k * n], a[i + k * n] = entry;
        }
        value *= p == k ? a[k + k * n] : -a[k + k * n];
        for (int j = k + 1; j < n; j++) {
            Number ratio = a[k + j * n] / a[k + k * n];
            for (int i = k; i < n; i++) a[i + j * n] -= ratio * a[i + k * n];
        }
    }
    return value;
}

static void band(Type t, Interface interface, Family family, int n, int kd, char uplo, char mode) {
    int ldab = interface == FROM_C ? kd + 1 : kd + 3, ldq = interface == FROM_C ? n : n + 2;
    Number *a = skew(t, family, n, kd), *x = zeros(n), *identity = zeros(n), *form = zeros(n), det = 0;
    Number *bases[2] = {zeros(n), zeros(n)};
    for (int k = 0; k < n * n; k++) x[k] = random_entry(t), identity[k] = k % (n + 1) == 0;
    for (int pass = 0; pass < 3; pass++) {
        char vect = "VUN"[pass];
        void *ab = banded(t, a, n, uplo, kd, ldab), *q = vect == 'N' ? NULL : blank(t, n, n, ldq);
        void *e = blank(real_type(t), n - 1, 1, 0), *detq = blank(t, 1, 1, 0);
        for (int k = 0; vect == 'U' && k < n * n; k++) put(t, q, k % n + k / n * ldq, x[k]);
        CHECK(0 == (interface == FROM_C ? C_FUNCTION(skbtrd, t)(n, kd, ab, detq, q, &uplo, &mode, &vect)
                    : band_form(t, vect, uplo, mode, n, kd, ab, ldab, e, detq, q, q ? ldq : 1)));
        for (int k = 0; k + 1 < n; k++) {
            int i = k + (uplo == 'L'), j = k + (uplo == 'U');
            Number entry = kd ? get(t, ab, band_place(uplo, kd, ldab, i, j)) : 0;
            CHECK(cimag(entry) == 0 && (interface == FROM_C || get(real_type(t), e, k) == entry));
            CHECK(pass == 0 || form[i + j * n] == entry);
            form[j + i * n] = -(form[i + j * n] = entry);
        }
        CHECK(pass == 0 || det == get(t, detq, 0));
        det = get(t, detq, 0);
        int is_untouched = 1;
        for (int k = 0; k < (int)span(kd + 1, n, ldab); k++) {
            int j = k / ldab, i = k % ldab + j - (uplo == 'U') * kd;
            if (k % ldab > kd || i < 0 || i >= n || i == j) is_untouched &= !!isnan(creal(get(t, ab, k)));
        }
        for (int k = 0; q && k < (int)span(n, n, ldq); k++) {
            if (k % ldq < n) bases[pass][k % ldq + k / ldq * n] = get(t, q, k);
            else is_untouched &= !!isnan(creal(get(t, q, k)));
        }
        CHECK(is_untouched);
        free(ab), free(q), free(e), free(detq);
    }
    Number *q = bases[0], *half = product(q, form, 'N', n), *rebuilt = product(half, q, 'T', n);
    Number *gram = product(q, q, 'H', n), *moved = product(x, q, 'N', n);
    CHECK(is_near(t, rebuilt, a, n) && is_near(t, gram, identity, n) && is_near(t, bases[1], moved, n));
    CHECK(is_small(t, n, cabs(determinant(q, n) - det), 1));
    free(a), free(x), free(identity), free(form), free(q), free(bases[1]);
    free(half), free(rebuilt), free(gram), free(moved);
}

#include "codes.h"

int main(int count, char **arguments) {
    static const int sizes[] = {0, 1, 2, 3, 4, 5, 8, 17, 34, 67, 98, 150};
    int limit = count > 1 ? atoi(arguments[1]) : 0;
    for (int variant = 0; variant < 16; variant++) {
        Type t = type_at(variant / 4);
        char uplo = "UL"[variant % 2], mode = "NP"[variant / 2 % 2];
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes && sizes[k] <= limit; k++)
            for (int kind = 0, n = sizes[k]; kind < FAMILIES * INTERFACES; kind++) {
                Family family = kind / INTERFACES;
                Interface interface = kind % INTERFACES;
                /* The interfaces share their code, so at the larger sizes they take turns. */
                if ((mode == 'P' && n % 2) || (n > 8 && interface != (family + k) % INTERFACES)) continue;
                int before = failures, widths[] = {0, 1, 2, 5, n + 1};
                ltl(t, interface, family, n, uplo, mode);
                tridiagonal(t, interface, family, n, uplo, mode);
                for (int w = 0; w < 5 && n <= 34 && (n > 8 || interface != UNBLOCKED); w++)
                    band(t, interface, family, n, widths[w], uplo, mode);
                if (failures > before && before < 20)
                    fprintf(stderr, "  in %c %c %c, n = %d, family %d\n", t.letter, uplo, mode, n, family);
            }
        if (variant % 4 == 0) codes(t);
    }
    printf("%d checks, %d failed; the largest residual is %.2f n eps\n", checks, failures, worst);
    return failures != 0 || worst == 0;
}
