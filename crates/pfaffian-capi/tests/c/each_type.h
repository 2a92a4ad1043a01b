/* Included once for each type T, whose suffix is X. */

static int F(near)(double complex actual, double complex expected) {
    return cabs(actual - expected) <= 300 * EPSILON * cabs(expected);
}

/* `lines` rows or columns of `length` NaNs, `ld` apart, with nothing after the last. */
static T *F(blank)(int lines, int length, int ld) {
    size_t count = lines == 0 ? 0 : (size_t)(lines - 1) * ld + length;
    T *a = malloc(count * sizeof(T) + (count == 0));
    for (size_t i = 0; i < count; i++) a[i] = NAN;
    return a;
}

static T *F(stored)(Known k, int layout, int triangle, int ld) {
    T *a = F(blank)(k.n, k.n, ld);
    for (int i = 0; i < k.n; i++)
        for (int j = 0; j < k.n; j++)
            if (is_read(triangle, i, j)) a[place(layout, ld, i, j)] = (T)k.a[i * k.n + j];
    return a;
}

static T *F(banded)(Known k, int layout, int triangle, int kd, int ld) {
    T *ab = layout == ROWS ? F(blank)(kd + 1, k.n, ld) : F(blank)(k.n, kd + 1, ld);
    for (int i = 0; i < k.n; i++)
        for (int j = 0; j < k.n; j++)
            if (is_read(triangle, i, j) && abs(i - j) <= kd)
                ab[place(layout, ld, (triangle == UPPER) * kd + i - j, j)] = (T)k.a[i * k.n + j];
    return ab;
}

/* Whether everything outside the triangle is still NaN. */
static int F(rest_is_untouched)(const T *a, int n, int layout, int triangle, int ld) {
    int untouched = 1;
    for (int at = 0; at < (n - 1) * ld + n; at++) {
        int i = layout == ROWS ? at / ld : at % ld, j = layout == ROWS ? at % ld : at / ld;
        if (at % ld >= n || !is_read(triangle, i, j)) untouched &= isnan(creal(a[at])) != 0;
    }
    return untouched;
}

/* Whether A * x = factor * I. */
static int F(solves)(Known k, const T *x, int layout, int ld, double complex factor) {
    int solves = F(rest_is_untouched)(x, k.n, layout, BOTH, ld);
    for (int i = 0; i < k.n; i++)
        for (int j = 0; j < k.n; j++) {
            double complex sum = 0;
            for (int l = 0; l < k.n; l++) sum += k.a[i * k.n + l] * x[place(layout, ld, l, j)];
            solves &= cabs(sum / factor - (i == j)) <= 1000 * EPSILON;
        }
    return solves;
}

static void F(dense)(int n, int layout, int triangle, const pfaffian_options *options) {
    Known k = planted(n, 8, IS_COMPLEX, 1);
    int ld = n + 2;
    T *a = F(stored)(k, layout, triangle, ld), value = NAN;
    int64_t exponent = 99;
    OK(F(pfaffian_dense)(layout, triangle, n, a, ld, &value, NULL, options));
    CHECK(F(near)(value, k.pfaffian));
    double error = -1;
    OK(F(pfaffian_certified)(layout, triangle, n, a, ld, 100 * EPSILON, &value, NULL, &error, NULL));
    CHECK(F(near)(value, k.pfaffian) && (n % 2 ? error == 0 : error > 0 && error <= 100 * EPSILON));
    CHECK(F(pfaffian_certified)(layout, triangle, n, a, ld, EPSILON, &value, NULL, &error, NULL) ==
          PFAFFIAN_INVALID_ARGUMENT);
    OK(F(pfaffian_in_place)(layout, triangle, n, a, ld, &value, &exponent, options));
    CHECK(F(near)(value * ldexp(1, (int)exponent), k.pfaffian));
    CHECK(F(rest_is_untouched)(a, n, layout, triangle, ld));
    free(a), free(k.a);
}

static void F(matrix_results)(int n, int layout, int triangle) {
    Known k = planted(n, 5, IS_COMPLEX, 1);
    int ld = n + 1;
    T *a = F(stored)(k, layout, triangle, ld), *x = F(blank)(n, n, n + 3);
    int64_t exponent = 99;
    OK(F(pfaffian_adjugate)(layout, triangle, n, a, ld, x, n + 3, NULL, NULL));
    CHECK(F(solves)(k, x, layout, n + 3, k.pfaffian));
    OK(F(pfaffian_adjugate)(layout, triangle, n, a, ld, x, n + 3, &exponent, NULL));
    CHECK(F(solves)(k, x, layout, n + 3, k.pfaffian * ldexp(1, (int)-exponent)));
    OK(F(pfaffian_inverse)(layout, triangle, n, a, ld, a, ld, NULL));
    CHECK(F(solves)(k, a, layout, ld, 1));
    free(a), free(x), free(k.a);
}

static void F(batch)(int n, int layout, int triangle) {
    enum { COUNT = 19 };
    int ld = n + 1, span = (n - 1) * ld + n, stride = span + 3;
    T *a = F(blank)(COUNT, span, stride), values[COUNT], mantissas[COUNT];
    double complex expected[COUNT];
    int64_t exponents[COUNT];
    for (int m = 0; m < COUNT; m++) {
        Known k = m == 1 ? zeros(n) : planted(n, 5, IS_COMPLEX, 1);
        T *one = F(stored)(k, layout, triangle, ld);
        memcpy(a + m * stride, one, span * sizeof(T));
        expected[m] = k.pfaffian;
        free(one), free(k.a);
    }
    OK(F(pfaffian_batch)(layout, triangle, COUNT, n, a, ld, stride, values, NULL, NULL));
    OK(F(pfaffian_batch)(layout, triangle, COUNT, n, a, ld, stride, mantissas, exponents, NULL));
    for (int m = 0; m < COUNT; m++) {
        CHECK(F(near)(values[m], expected[m]));
        CHECK(F(near)(mantissas[m] * ldexp(1, (int)exponents[m]), expected[m]));
    }
    free(a);
}

static void F(gradients)(int n, int layout, int triangle) {
    enum { COUNT = 19 };
    int ld = n + 1, span = (n - 1) * ld + n, stride = span + 3, ldp = n + 2, apart = n * ldp;
    T *a = F(blank)(COUNT, span, stride), *p = F(blank)(COUNT, apart - 2, apart);
    T values[COUNT], mantissas[COUNT];
    int64_t exponents[COUNT];
    Known k[COUNT];
    for (int m = 0; m < COUNT; m++) {
        T *one = F(stored)(k[m] = planted(n, 5, IS_COMPLEX, 1), layout, triangle, ld);
        memcpy(a + m * stride, one, span * sizeof(T));
        free(one);
    }
    OK(F(pfaffian_adjugate_batch)(layout, triangle, COUNT, n, a, ld, stride, p, ldp, apart, values, NULL, NULL));
    OK(F(pfaffian_inverse_batch)(layout, triangle, COUNT, n, a, ld, stride, a, ld, stride, mantissas, exponents,
                                 NULL));
    for (int m = 0; m < COUNT; m++) {
        CHECK(F(near)(values[m], k[m].pfaffian));
        CHECK(F(near)(mantissas[m] * ldexp(1, (int)exponents[m]), k[m].pfaffian));
        CHECK(F(solves)(k[m], p + m * apart, layout, ldp, k[m].pfaffian));
        CHECK(F(solves)(k[m], a + m * stride, layout, ld, 1));
        free(k[m].a);
    }
    free(a), free(p);
}

static void F(band)(int n, int layout, int triangle) {
    Known k = planted(n, 2, IS_COMPLEX, 1);
    int kd = 5, ld = (layout == ROWS ? n : kd + 1) + 2;
    T *ab = F(banded)(k, layout, triangle, kd, ld), value = NAN;
    OK(F(pfaffian_band)(layout, triangle, n, kd, ab, ld, &value, NULL, NULL));
    CHECK(F(near)(value, k.pfaffian));
    free(ab), free(k.a);
}

/* Each move is a congruence of known determinant, so its ratio is known. */
static void F(updater)(int layout, int triangle) {
    enum { N = 10 };
    Known k = planted(N, 8, IS_COMPLEX, 1);
    T *a = F(stored)(k, layout, triangle, N + 1), row[N], ratio = NAN, value = NAN;
    F(pfaffian_updater) *updater = NULL, *copy = NULL;
    OK(F(pfaffian_updater_new)(layout, triangle, N, a, N + 1, &updater, NULL));
    OK(F(pfaffian_updater_copy)(updater, &copy));

    for (int j = 0; j < N; j++)
        if (j != 3) set(&k, 3, j, -2 * k.a[3 * N + j] + k.a[6 * N + j]);
    for (int j = 0; j < N; j++) row[j] = j == 3 && triangle != BOTH ? NAN : (T)k.a[3 * N + j];
    OK(F(pfaffian_updater_propose_row)(updater, 3, row, &ratio));
    OK(F(pfaffian_updater_proposed_value)(updater, &value, NULL));
    CHECK(F(near)(ratio, -2) && F(near)(value, -2 * k.pfaffian));
    OK(F(pfaffian_updater_accept)(updater));

    const int64_t indices[2] = {7, 0};
    int ld = layout == ROWS ? N + 1 : 3;
    T *rows = layout == ROWS ? F(blank)(2, N, ld) : F(blank)(N, 2, ld);
    for (int j = 0; j < N; j++) set(&k, 7, j, 0.5 * k.a[7 * N + j]);
    for (int j = 0; j < N; j++) set(&k, 0, j, 3 * k.a[j]);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < N; j++) rows[place(layout, ld, i, j)] = (T)k.a[indices[i] * N + j];
    OK(F(pfaffian_updater_propose_rows)(updater, layout, 2, indices, rows, ld, &ratio));
    CHECK(F(near)(ratio, 1.5));
    OK(F(pfaffian_updater_accept)(updater));

    /* The columns of u are unit vectors, and those of v the rows that they double. */
    ld = layout == ROWS ? 2 : N;
    T u[2 * N] = {0}, v[2 * N] = {0};
    u[place(layout, ld, 5, 1)] = 1;
    for (int j = 0; j < N; j++) v[place(layout, ld, j, 1)] = (T)k.a[5 * N + j];
    for (int j = 0; j < N; j++) set(&k, 5, j, 2 * k.a[5 * N + j]);
    OK(F(pfaffian_updater_propose_low_rank)(updater, layout, 2, u, ld, v, ld, &ratio));
    CHECK(F(near)(ratio, 2));
    OK(F(pfaffian_updater_accept)(updater));

    OK(F(pfaffian_updater_inverse)(updater, layout, a, N + 1));
    CHECK(F(solves)(k, a, layout, N + 1, 1));
    OK(F(pfaffian_updater_matrix)(updater, layout, a, N + 1));
    CHECK(F(near)(a[place(layout, N + 1, 3, 4)], k.a[3 * N + 4]));
    OK(F(pfaffian_updater_refresh)(updater));
    OK(F(pfaffian_updater_value)(updater, &value, NULL));
    CHECK(F(near)(value, -6 * k.pfaffian));
    OK(F(pfaffian_updater_value)(copy, &value, NULL));
    CHECK(F(near)(value, k.pfaffian));
    F(pfaffian_updater_free)(updater), F(pfaffian_updater_free)(copy);
    free(a), free(rows), free(k.a);
}

#include "pfapack_contract.h"
#include "sparse.h"

static void F(all)(void) {
    static const int sizes[] = {0, 1, 2, 4, 7, 10, 18, 34, 70};
    static const char *const choices[][2] = {
        {"householder", "faer"}, {"parlett-reid", "naive"}, {"auto", "faer"},
        {"faddeev-leverrier", "blocked"}, {"preparata-sarwate", "auto"}};
    for (int layout = ROWS; layout <= COLUMNS; layout++)
        for (int triangle = UPPER; triangle <= BOTH; triangle++) {
            for (int i = 0; i < 9; i++) {
                F(dense)(sizes[i], layout, triangle, NULL);
                if (triangle != BOTH) F(band)(sizes[i], layout, triangle);
                F(sparse)(sizes[i], layout == COLUMNS, triangle);
            }
            for (int i = 0; i < 5; i++) {
                pfaffian_options *options = NULL;
                OK(pfaffian_options_new(&options));
                OK(pfaffian_options_set_algorithm(options, choices[i][0]));
                OK(pfaffian_options_set_backend(options, choices[i][1]));
                F(dense)(i < 3 ? 54 : 6, layout, triangle, options);
                pfaffian_options_free(options);
            }
            F(matrix_results)(0, layout, triangle), F(matrix_results)(14, layout, triangle);
            F(batch)(4, layout, triangle), F(batch)(12, layout, triangle);
            F(gradients)(10, layout, triangle);
            F(updater)(layout, triangle);
        }
    for (int i = 0; i < 9; i++) F(pfapack_values)(sizes[i]);
    F(pfapack_range)();
    F(pfapack_codes)();
}

#undef X
#undef T
#undef IS_COMPLEX
#undef EPSILON
