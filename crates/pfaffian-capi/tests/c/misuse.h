/* Failures of our own interface. Each must leave every output as it was. */

static const double six[16] = {0, 1, 2, 3, -1, 0, 4, 5, -2, -4, 0, 6, -3, -5, -6, 0};

static void bad_arguments(void) {
    double a[16], value = 7, out[16] = {7};
    int64_t exponent = 7;
    memcpy(a, six, sizeof a);
    INVALID(pfaffian_dense_d(UPPER, ROWS, 4, a, 4, &value, &exponent, NULL));
    INVALID(pfaffian_dense_d(0, BOTH, 4, a, 4, &value, &exponent, NULL));
    INVALID(pfaffian_dense_d(ROWS, BOTH, -1, a, 4, &value, &exponent, NULL));
    MENTIONS("n is -1");
    INVALID(pfaffian_dense_d(ROWS, BOTH, 4, NULL, 4, &value, &exponent, NULL));
    INVALID(pfaffian_dense_d(ROWS, BOTH, 4, a, 3, &value, &exponent, NULL));
    MENTIONS("at least 4");
    INVALID(pfaffian_dense_d(ROWS, BOTH, 4, a, -4, &value, &exponent, NULL));
    INVALID(pfaffian_dense_d(ROWS, BOTH, 4, a, INT64_MAX, &value, &exponent, NULL));
    INVALID(pfaffian_dense_d(ROWS, BOTH, INT64_MAX, a, INT64_MAX, &value, &exponent, NULL));
    INVALID(pfaffian_in_place_d(ROWS, BOTH, 4, a, 4, NULL, &exponent, NULL));
    INVALID(pfaffian_batch_d(ROWS, BOTH, -1, 4, a, 4, 16, &value, &exponent, NULL));
    INVALID(pfaffian_batch_d(ROWS, BOTH, 2, 4, a, 4, 15, out, NULL, NULL));
    INVALID(pfaffian_batch_d(ROWS, BOTH, 3, 4, a, 4, INT64_MAX, out, NULL, NULL));
    INVALID(pfaffian_batch_d(ROWS, BOTH, 1, 4, NULL, 4, 16, out, NULL, NULL));
    INVALID(pfaffian_band_d(COLUMNS, BOTH, 4, 1, a, 2, &value, &exponent, NULL));
    INVALID(pfaffian_band_d(COLUMNS, UPPER, 4, -1, a, 2, &value, &exponent, NULL));
    INVALID(pfaffian_band_d(COLUMNS, UPPER, 4, 2, a, 2, &value, &exponent, NULL));
    INVALID(pfaffian_band_d(ROWS, UPPER, 4, INT64_MAX, a, 4, &value, &exponent, NULL));
    INVALID(pfaffian_inverse_d(ROWS, BOTH, 4, a, 4, NULL, 4, NULL));
    INVALID(pfaffian_inverse_d(ROWS, BOTH, 4, a, 4, out, 3, NULL));
    INVALID(pfaffian_adjugate_d(ROWS, BOTH, 4, a, 4, out, 3, &exponent, NULL));
    INVALID(pfaffian_adjugate_batch_d(ROWS, BOTH, 1, 4, a, 4, 16, NULL, 4, 16, &value, NULL, NULL));
    INVALID(pfaffian_inverse_batch_d(ROWS, BOTH, 1, 4, a, 4, 16, out, 4, 15, &value, NULL, NULL));
    MENTIONS("stride_p is 15");
    OK(pfaffian_inverse_batch_d(ROWS, BOTH, 0, 4, NULL, 4, 16, NULL, 4, 16, NULL, NULL, NULL));
    CHECK(value == 7 && exponent == 7 && out[0] == 7 && memcmp(a, six, sizeof a) == 0);

    OK(pfaffian_batch_d(ROWS, BOTH, 0, 4, NULL, 4, 16, NULL, NULL, NULL));
    OK(pfaffian_batch_d(ROWS, BOTH, 2, 0, NULL, 0, 0, out, NULL, NULL));
    OK(pfaffian_dense_d(ROWS, BOTH, 0, NULL, 0, &value, NULL, NULL));
    CHECK(value == 1 && out[0] == 1 && out[1] == 1);
}

static void bad_matrices(void) {
    double a[32] = {0}, value = 7, out[16] = {7, 7};
    int64_t exponent;
    memcpy(a, six, sizeof six);
    a[16 + 6] = 1;
    CHECK(pfaffian_batch_d(ROWS, BOTH, 2, 4, a, 4, 16, out, NULL, NULL) == PFAFFIAN_NOT_SKEW);
    MENTIONS("matrix 1"), MENTIONS("[1, 2]");
    CHECK(pfaffian_inverse_d(ROWS, UPPER, 4, a + 16, 4, out, 4, NULL) == PFAFFIAN_SINGULAR);
    CHECK(pfaffian_inverse_d(ROWS, UPPER, 3, a, 4, out, 4, NULL) == PFAFFIAN_SINGULAR);
    a[16 + 3] = NAN;
    CHECK(pfaffian_in_place_d(ROWS, UPPER, 4, a + 16, 4, &value, NULL, NULL) == PFAFFIAN_NOT_FINITE);
    MENTIONS("[0, 3]");

    for (int i = 0; i < 16; i++) a[16 + i] = ldexp(six[i], 700);
    CHECK(pfaffian_dense_d(ROWS, BOTH, 4, a + 16, 4, &value, NULL, NULL) == PFAFFIAN_OUT_OF_RANGE);
    MENTIONS("exponent");
    CHECK(pfaffian_batch_d(ROWS, BOTH, 2, 4, a, 4, 16, out, NULL, NULL) == PFAFFIAN_OUT_OF_RANGE);
    CHECK(pfaffian_inverse_batch_d(ROWS, BOTH, 1, 4, a + 16, 4, 16, out, 4, 16, &value, NULL, NULL) ==
          PFAFFIAN_OUT_OF_RANGE);
    CHECK(value == 7 && out[0] == 7 && out[1] == 7);
    OK(pfaffian_dense_d(ROWS, BOTH, 4, a + 16, 4, &value, &exponent, NULL));
    CHECK(near_d(ldexp(value, (int)exponent - 1400), 8));

    /* The gradient at a singular matrix. */
    double singular[16] = {0, 3};
    OK(pfaffian_adjugate_d(ROWS, UPPER, 4, singular, 4, out, 4, NULL, NULL));
    for (int i = 0; i < 16; i++) CHECK(out[i] == (i == 14 ? 3 : i == 11 ? -3 : 0));
}

static void bad_members(void) {
    double a[64], out[4];
    int64_t exponents[4];
    pfaffian_options *options = NULL;
    for (int i = 0; i < 64; i++) a[i] = ldexp(six[i % 16], i / 16 == 3 ? 700 : 0);
    a[1] += 2e-10, a[16 + 1] = NAN, a[32 + 1] = 2;
    CHECK(pfaffian_dense_d(ROWS, BOTH, 4, a + 32, 4, out, NULL, NULL) == PFAFFIAN_NOT_SKEW);
    MENTIONS("skew_tolerance"), MENTIONS("PFAFFIAN_UPPER");
    CHECK(!strstr(pfaffian_last_error(), "Options::"));

    INVALID(pfaffian_options_set_nan_for_invalid(NULL, 1));
    OK(pfaffian_options_new(&options));
    OK(pfaffian_options_set_nan_for_invalid(options, 1));
    OK(pfaffian_options_set_threads(options, 1));
    OK(pfaffian_batch_d(ROWS, BOTH, 4, 4, a, 4, 16, out, NULL, options));
    /* The first member is nearly skew, and half of its miss counts. */
    CHECK(fabs(out[0] - (8 + 6e-10)) < 1e-13 && isnan(out[1]) && isnan(out[2]) && isnan(out[3]));
    OK(pfaffian_batch_d(ROWS, BOTH, 4, 4, a, 4, 16, out, exponents, options));
    CHECK(isnan(out[1]) && isnan(out[2]) && near_d(ldexp(out[3], (int)exponents[3] - 1400), 8));
    OK(pfaffian_options_set_nan_for_invalid(options, 0));
    CHECK(pfaffian_batch_d(ROWS, BOTH, 4, 4, a, 4, 16, out, NULL, options) == PFAFFIAN_NOT_FINITE);
    pfaffian_options_free(options);
}

static void bad_options(void) {
    pfaffian_options *options = NULL;
    double value = 7, a[4] = {0, 1, -1.001, 0};
    INVALID(pfaffian_options_new(NULL));
    INVALID(pfaffian_options_set_threads(NULL, 1));
    OK(pfaffian_options_new(&options));
    INVALID(pfaffian_options_set_algorithm(options, NULL));
    INVALID(pfaffian_options_set_algorithm(options, "\xff"));
    MENTIONS("householder");
    CHECK(pfaffian_options_set_algorithm(options, "berkowitz") == PFAFFIAN_UNSUPPORTED);
    INVALID(pfaffian_options_set_backend(options, "mkl"));
    INVALID(pfaffian_options_set_threads(options, -1));
    INVALID(pfaffian_options_set_threads(options, 1 << 30));
    INVALID(pfaffian_options_set_skew_tolerance(options, NAN));
    INVALID(pfaffian_options_set_residual_tolerance(options, -1));

    CHECK(pfaffian_dense_d(ROWS, BOTH, 2, a, 2, &value, NULL, options) == PFAFFIAN_NOT_SKEW);
    OK(pfaffian_options_set_skew_tolerance(options, 0.01));
    OK(pfaffian_options_set_threads(options, 0));
    OK(pfaffian_dense_d(ROWS, BOTH, 2, a, 2, &value, NULL, options));

    Known k = planted(12, 8, 0, 1);
    double *b = stored_d(k, ROWS, BOTH, 12);
    OK(pfaffian_options_set_algorithm(options, "faddeev-leverrier"));
    OK(pfaffian_options_set_residual_tolerance(options, 1e-30));
    CHECK(pfaffian_dense_d(ROWS, BOTH, 12, b, 12, &value, NULL, options) == PFAFFIAN_INACCURATE);
    CHECK(pfaffian_band_d(COLUMNS, UPPER, 2, 1, a, 2, &value, NULL, options) == PFAFFIAN_UNSUPPORTED);
    CHECK(value == 1);
    pfaffian_options_free(options), pfaffian_options_free(NULL);
    free(b), free(k.a);
}

static void bad_moves(void) {
    double a[16] = {0, 1}, row[4] = {0}, ratio = 7, value = 7;
    const int64_t negative = -1;
    pfaffian_updater_d *updater = NULL;
    a[11] = 1;
    INVALID(pfaffian_updater_new_d(ROWS, UPPER, 4, a, 4, NULL, NULL));
    CHECK(pfaffian_updater_new_d(ROWS, BOTH, 4, a, 4, &updater, NULL) == PFAFFIAN_NOT_SKEW && !updater);
    INVALID(pfaffian_updater_value_d(updater, &value, NULL));
    INVALID(pfaffian_updater_propose_row_d(updater, 0, row, &ratio));
    INVALID(pfaffian_updater_accept_d(updater));
    pfaffian_updater_free_d(updater);

    OK(pfaffian_updater_new_d(ROWS, UPPER, 4, a, 4, &updater, NULL));
    INVALID(pfaffian_updater_proposed_value_d(updater, &value, NULL));
    INVALID(pfaffian_updater_propose_row_d(updater, 4, row, &ratio));
    INVALID(pfaffian_updater_propose_row_d(updater, -1, row, &ratio));
    INVALID(pfaffian_updater_propose_rows_d(updater, ROWS, 1, &negative, row, 4, &ratio));
    INVALID(pfaffian_updater_propose_rows_d(updater, ROWS, 1, NULL, row, 4, &ratio));
    INVALID(pfaffian_updater_propose_low_rank_d(updater, COLUMNS, 1, row, 4, row, 3, &ratio));
    CHECK(ratio == 7 && value == 7);
    OK(pfaffian_updater_propose_row_d(updater, 2, row, &ratio));
    INVALID(pfaffian_updater_propose_row_d(updater, 2, NULL, &ratio));
    INVALID(pfaffian_updater_accept_d(updater));

    /* Through a singular matrix: 1, 0, 5. */
    for (int step = 0; step < 2; step++) {
        row[3] = 5 * step;
        OK(pfaffian_updater_propose_row_d(updater, 2, row, &ratio));
        OK(pfaffian_updater_accept_d(updater));
        OK(pfaffian_updater_value_d(updater, &value, NULL));
        CHECK(value == 5 * step && ratio == (step ? INFINITY : 0));
    }
    INVALID(pfaffian_updater_accept_d(updater));
    pfaffian_updater_free_d(updater);
}

static void bad_columns(void) {
    const int64_t starts[] = {0, 1, 2}, rows[] = {1, 0}, falling[] = {0, 9, 2}, from_one[] = {1, 2, 3};
    const int64_t endless[] = {0, 1, INT64_MAX}, beyond[] = {1, 2}, negative[] = {INT64_MIN, 0};
    const double a[] = {-3, 3}, symmetric[] = {3, 3}, holed[] = {-3, NAN};
    const float single[] = {5, -5};
    double value = 7;
    float single_value = 7;
    pfaffian_analysis *analysis = NULL;
    INVALID(pfaffian_sparse_d(COLUMNS, BOTH, 2, starts, rows, a, &value, NULL, NULL));
    MENTIONS("base is 102");
    INVALID(pfaffian_sparse_d(0, 0, 2, starts, rows, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, -1, starts, rows, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, INT64_MAX, starts, rows, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, NULL, rows, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, starts, NULL, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, starts, rows, NULL, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, starts, rows, a, NULL, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, from_one, rows, a, &value, NULL, NULL));
    MENTIONS("starts[0] is 1");
    INVALID(pfaffian_sparse_d(0, BOTH, 2, falling, rows, a, &value, NULL, NULL));
    MENTIONS("starts[2] is 2");
    INVALID(pfaffian_sparse_d(0, BOTH, 2, endless, rows, a, &value, NULL, NULL));
    INVALID(pfaffian_sparse_d(0, BOTH, 2, starts, beyond, a, &value, NULL, NULL));
    MENTIONS("rows[1] is 2");
    INVALID(pfaffian_sparse_d(1, BOTH, 2, from_one, rows, a, &value, NULL, NULL));
    MENTIONS("from 1 to 2");
    INVALID(pfaffian_analysis_new_d(1, BOTH, 2, from_one, negative, a, &analysis, NULL));
    INVALID(pfaffian_analysis_new_d(0, BOTH, 2, starts, rows, a, NULL, NULL));
    CHECK(pfaffian_analysis_new_d(0, BOTH, 2, starts, rows, symmetric, &analysis, NULL) == PFAFFIAN_NOT_SKEW);
    CHECK(analysis == NULL);
    INVALID(pfaffian_analysis_value_d(analysis, a, &value, NULL));
    pfaffian_analysis_free(analysis);

    OK(pfaffian_analysis_new_d(0, BOTH, 2, starts, rows, a, &analysis, NULL));
    INVALID(pfaffian_analysis_value_d(analysis, NULL, &value, NULL));
    CHECK(pfaffian_analysis_value_d(analysis, symmetric, &value, NULL) == PFAFFIAN_NOT_SKEW);
    CHECK(pfaffian_analysis_value_d(analysis, holed, &value, NULL) == PFAFFIAN_NOT_FINITE);
    OK(pfaffian_analysis_value_s(analysis, single, &single_value, NULL));
    CHECK(value == 7 && single_value == -5);
    pfaffian_analysis_free(analysis);
}

static void misuse(void) {
    bad_arguments();
    bad_matrices();
    bad_columns();
    bad_members();
    bad_options();
    bad_moves();
    for (int status = PFAFFIAN_OK; status <= PFAFFIAN_INTERNAL_ERROR; status++)
        CHECK(strcmp(pfaffian_status_message(status), pfaffian_status_message(-1)) != 0);
}
