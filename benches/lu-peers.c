/* Times the determinant of a matrix that the `sparse` benchmark saved, by the LU of UMFPACK and of MUMPS.
 * Usage: lu-peers WORK FILE */

#include <dmumps_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/umfpack.h>
#include <time.h>

typedef struct {
    int n, count;
    int *rows, *columns;      /* from 1, for MUMPS */
    SuiteSparse_long *starts, *indices;
    double *values;
} Matrix;

static void require(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "lu-peers: %s\n", what);
        exit(1);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Each gives ln |det|. */
static double by_umfpack(const Matrix *a) {
    void *symbolic, *numeric;
    double mantissa, tens;
    require(!umfpack_dl_symbolic(a->n, a->n, a->starts, a->indices, a->values, &symbolic, NULL, NULL), "UMFPACK's analysis failed");
    require(!umfpack_dl_numeric(a->starts, a->indices, a->values, symbolic, &numeric, NULL, NULL), "UMFPACK failed");
    umfpack_dl_get_determinant(&mantissa, &tens, numeric, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    umfpack_dl_free_numeric(&numeric);
    return log(fabs(mantissa)) + tens * log(10);
}

static double by_mumps(const Matrix *a) {
    DMUMPS_STRUC_C mumps = {.job = -1, .par = 1, .sym = 0, .comm_fortran = -987654};
    dmumps_c(&mumps);
    mumps.icntl[0] = mumps.icntl[1] = mumps.icntl[2] = -1; /* no messages */
    mumps.icntl[13] = 200;                                 /* per cent of room for delayed pivots */
    mumps.icntl[30] = 1;                                   /* keep no factors */
    mumps.icntl[32] = 1;                                   /* give the determinant */
    mumps.n = a->n, mumps.nnz = a->count, mumps.irn = a->rows, mumps.jcn = a->columns, mumps.a = a->values;
    mumps.job = 4;
    dmumps_c(&mumps);
    require(mumps.infog[0] >= 0, "MUMPS failed");
    double logarithm = log(fabs(mumps.rinfog[11])) + mumps.infog[33] * log(2);
    mumps.job = -2;
    dmumps_c(&mumps);
    return logarithm;
}

int main(int count, char **arguments) {
    require(count == 3, "usage: lu-peers WORK FILE");
    FILE *file = fopen(arguments[2], "rb");
    double head[3], entry[3];
    require(file && fread(head, sizeof head, 1, file), "cannot read the file");
    Matrix a = {.n = head[0], .count = head[1]};
    a.rows = malloc(a.count * sizeof(int)), a.columns = malloc(a.count * sizeof(int));
    a.starts = calloc(a.n + 1, sizeof *a.starts), a.indices = malloc(a.count * sizeof *a.indices);
    a.values = malloc(a.count * sizeof(double));
    for (int k = 0; k < a.count; k++) {
        require(fread(entry, sizeof entry, 1, file), "the file is cut short");
        a.indices[k] = entry[0], a.rows[k] = entry[0] + 1, a.columns[k] = entry[1] + 1, a.values[k] = entry[2];
        a.starts[a.columns[k]] = k + 1;
    }
    const char *names[] = {"umfpack", "mumps"};
    double (*peers[])(const Matrix *) = {by_umfpack, by_mumps};
    for (int peer = 0; peer < 2; peer++) {
        double best = INFINITY, begun = now();
        for (int run = 0; run < 5 && now() - begun < 8; run++) {
            double start = now(), logarithm = peers[peer](&a);
            best = fmin(best, now() - start);
            require(fabs(logarithm - 2 * head[2]) < 1e-5, "a determinant is not the square of the Pfaffian");
        }
        printf("%s,%d,1,%s,seconds,%.5e\n", arguments[1], a.n, names[peer], best);
    }
}
