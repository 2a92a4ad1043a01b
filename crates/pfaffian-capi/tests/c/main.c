/* Tests of libpfaffian as a C99 program sees it. Every array is allocated at its exact size, and
 * holds NaN wherever the library must not read, so that valgrind or a wrong answer shows a slip. */
#include <complex.h>
#include <float.h>
#include <math.h>
#include <pfaffian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "uniform.h"

#define INVALID(call) CHECK((call) == PFAFFIAN_INVALID_ARGUMENT)
#define MENTIONS(text) CHECK(strstr(pfaffian_last_error(), text) != NULL)

enum { ROWS = PFAFFIAN_ROW_MAJOR, COLUMNS = PFAFFIAN_COLUMN_MAJOR };
enum { UPPER = PFAFFIAN_UPPER, LOWER = PFAFFIAN_LOWER, BOTH = PFAFFIAN_BOTH };

/* A skew matrix in full, by rows, and its Pfaffian. */
typedef struct {
    int n;
    double complex *a, pfaffian;
} Known;

static void set(Known *k, int i, int j, double complex value) {
    k->a[i * k->n + j] = value;
    k->a[j * k->n + i] = -value;
}

static Known zeros(int n) {
    Known k = {n, calloc(n * n + 1, sizeof(double complex)), n == 0};
    return k;
}

/* Blocks [[0, x], [-x, 0]], mixed by congruences of determinant 1, each of which adds a multiple of
 * a neighbouring row. After `sweeps` of them no entry is more than 2 * sweeps + 1 from the diagonal. */
static Known planted(int n, int sweeps, int is_complex, double scale) {
    Known k = zeros(n);
    k.pfaffian = n % 2 == 0;
    for (int i = 0; i + 1 < n; i += 2) {
        double complex x = (uniform() < 0 ? -1 : 1) + 0.2 * uniform() + is_complex * 0.4 * I * uniform();
        set(&k, i, i + 1, scale * x);
        k.pfaffian *= x;
    }
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (int i = (sweep + 1) % 2; i + 1 < n; i += 2) {
            double complex factor = 0.5 * uniform() + is_complex * 0.3 * I * uniform();
            int target = i + sweep / 2 % 2, source = 2 * i + 1 - target;
            for (int j = 0; j < n; j++)
                if (j != target) set(&k, target, j, k.a[target * n + j] + factor * k.a[source * n + j]);
        }
    return k;
}

static size_t place(int layout, int ld, int i, int j) {
    return layout == ROWS ? (size_t)i * ld + j : i + (size_t)j * ld;
}

static int is_read(int triangle, int i, int j) {
    return triangle == BOTH || (triangle == UPPER ? i < j : i > j);
}

#define JOIN(a, b) JOIN_NOW(a, b)
#define JOIN_NOW(a, b) a##b
/* The name with this type's suffix. */
#define F(name) JOIN(name##_, X)

#define X s
#define T float
#define IS_COMPLEX 0
#define EPSILON FLT_EPSILON
#include "each_type.h"

#define X d
#define T double
#define IS_COMPLEX 0
#define EPSILON DBL_EPSILON
#include "each_type.h"

#define X c
#define T float complex
#define IS_COMPLEX 1
#define EPSILON FLT_EPSILON
#include "each_type.h"

#define X z
#define T double complex
#define IS_COMPLEX 1
#define EPSILON DBL_EPSILON
#include "each_type.h"

#include "misuse.h"
#include "precision.h"

int main(void) {
    CHECK(*pfaffian_last_error() == 0);
    all_s();
    all_d();
    all_c();
    all_z();
    misuse();
    precision();
    printf("libpfaffian %s: %d checks, %d failed\n", pfaffian_version(), checks, failures);
    return failures != 0;
}
