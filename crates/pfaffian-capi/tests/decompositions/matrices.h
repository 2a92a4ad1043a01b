/* Matrices of any of the four types, and PFAPACK's Fortran decompositions of them. Arrays have their exact
 * size, and hold NaN wherever a routine must not read. */
#include <float.h>
#include <math.h>
#include <pfapack.h>
#include <string.h>

#include "../c/uniform.h"

typedef double complex Number;

typedef struct {
    char letter;
    int parts, is_double;
    void (*sktrf)(), (*sktf2)(), (*sktrd)(), (*sktd2)(), (*skbtrd)();
} Type;

#define TYPE(x, parts, is_double) \
    {#x[0], parts, is_double, x##sktrf_, x##sktf2_, x##sktrd_, x##sktd2_, x##skbtrd_}

static inline Type type_at(int index) {
    const Type types[] = {TYPE(s, 1, 0), TYPE(d, 1, 1), TYPE(c, 2, 0), TYPE(z, 2, 1)};
    return types[index];
}

static inline Type real_type(Type t) { return type_at(t.is_double); }
static inline size_t size_of(Type t) { return t.parts * (t.is_double ? sizeof(double) : sizeof(float)); }
static inline double epsilon(Type t) { return t.is_double ? DBL_EPSILON : FLT_EPSILON; }

static inline Number get(Type t, const void *array, size_t index) {
    union { double parts[2]; Number whole; } z = {{0, 0}};
    for (int part = 0; part < t.parts; part++) {
        size_t k = index * t.parts + part;
        z.parts[part] = t.is_double ? ((const double *)array)[k] : ((const float *)array)[k];
    }
    return z.whole;
}

static inline void put(Type t, void *array, size_t index, Number z) {
    for (int part = 0; part < t.parts; part++) {
        double x = part ? cimag(z) : creal(z);
        if (t.is_double) ((double *)array)[index * t.parts + part] = x;
        else ((float *)array)[index * t.parts + part] = (float)x;
    }
}

static inline size_t span(int rows, int columns, int ld) {
    return columns <= 0 || rows <= 0 ? 0 : (size_t)(columns - 1) * ld + rows;
}

static inline void *blank(Type t, int rows, int columns, int ld) {
    size_t count = span(rows, columns, ld);
    void *array = malloc(count * size_of(t) + (count == 0));
    for (size_t i = 0; i < count; i++) put(t, array, i, NAN);
    return array;
}

static inline Number *zeros(int n) { return calloc((size_t)n * n + 1, sizeof(Number)); }

/* Entries that every type holds exactly. */
static inline Number random_entry(Type t) {
    double re = (float)uniform(), im = t.parts == 2 ? (float)uniform() : 0;
    return re + im * I;
}

typedef enum {
    RANDOM,
    /* Two blocks, the first of odd size, so that a pivot is zero in either mode. */
    SPLIT,
    /* Every fourth row is zero. */
    HOLES,
    /* Ones on a scattered pairing and two of its neighbours, so that candidates for a pivot tie. */
    TIES,
    ZERO,
    FAMILIES
} Family;

/* A skew matrix in full, by columns, with kd diagonals on each side. */
static inline Number *skew(Type t, Family family, int n, int kd) {
    Number *a = zeros(n);
    for (int j = 0, split = n / 2 | 1; j < n; j++)
        for (int i = j + 1; i < n && i - j <= kd; i++) {
            Number x = random_entry(t);
            if (family == ZERO || (family == SPLIT && j < split && i >= split)) x = 0;
            if (family == HOLES && (i % 4 == 2 || j % 4 == 2)) x = 0;
            if (family == TIES) x = i + j == n - 1 || (j == 0 && i > n - 4) || (i == n - 1 && j < 3);
            a[i + (size_t)j * n] = x;
            a[j + (size_t)i * n] = -x;
        }
    return a;
}

static inline int in_triangle(char uplo, int i, int j) { return uplo == 'U' ? i < j : i > j; }

static inline void *stored(Type t, const Number *a, int n, char uplo, int ld) {
    void *array = blank(t, n, n, ld);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            if (in_triangle(uplo, i, j)) put(t, array, i + (size_t)j * ld, a[i + (size_t)j * n]);
    return array;
}

static inline size_t band_place(char uplo, int kd, int ld, int i, int j) {
    return (uplo == 'U') * kd + i - j + (size_t)j * ld;
}

static inline void *banded(Type t, const Number *a, int n, char uplo, int kd, int ld) {
    void *array = blank(t, kd + 1, n, ld);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            if (in_triangle(uplo, i, j) && abs(i - j) <= kd)
                put(t, array, band_place(uplo, kd, ld, i, j), a[i + j * n]);
    return array;
}

/* The upper triangle is reduced from its end, so with its indices reversed it reads as a lower one. */
static inline int in_order(char uplo, int n, int i) { return uplo == 'U' ? n - 1 - i : i; }

/* xSKBTRD, whose real forms have no DETQ and no RWORK. Gives INFO. */
static inline int band_form(Type t, char vect, char uplo, char mode, int n, int kd, void *ab, int ldab,
                            void *e, void *detq, void *q, int ldq) {
    int info = 99;
    void *work = blank(t, 2 * n / t.parts, 1, 0), *rwork = blank(real_type(t), n, 1, 0);
    if (t.parts == 2) t.skbtrd(&vect, &uplo, &mode, &n, &kd, ab, &ldab, e, detq, q, &ldq, work, rwork, &info);
    else t.skbtrd(&vect, &uplo, &mode, &n, &kd, ab, &ldab, e, q, &ldq, work, &info);
    if (t.parts == 1 && detq) put(t, detq, 0, 1);
    free(work), free(rwork);
    return info;
}
