/* The Pfaffian of this matrix is (1 + e)(1 - e) - 1, which double precision rounds to 0. */
static void precision(void) {
    const double e = DBL_EPSILON, entries[] = {1 + e, 1, 1, 1 - e};
    const double a[16] = {0, 1 + e, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1 - e};
    const int64_t starts[] = {0, 0, 1, 2, 4}, rows[] = {0, 0, 1, 2};
    double value = NAN, inverse[16];
    OK(pfaffian_sparse_d(0, UPPER, 4, starts, rows, entries, &value, NULL, NULL));
    CHECK(fabs(value / (e * e) + 1) < 1e-6);

    pfaffian_options *options;
    OK(pfaffian_options_new(&options));
    INVALID(pfaffian_options_set_precision(options, -256));
    INVALID(pfaffian_options_set_precision(options, 16385));
    OK(pfaffian_options_set_precision(options, 256));
    OK(pfaffian_dense_d(ROWS, UPPER, 4, a, 4, &value, NULL, options));
    CHECK(value == -e * e);
    CHECK(pfaffian_inverse_d(ROWS, UPPER, 4, a, 4, inverse, 4, options) == PFAFFIAN_UNSUPPORTED);
    pfaffian_options_free(options);
}
