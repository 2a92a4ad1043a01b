/* Queries, illegal arguments, and matrices that are not finite. */

/* INFO from xSKTRF, xSKTF2, xSKTRD or xSKTD2, as `routine` is 0 to 3. `list` is IPIV or TAU. */
static int dense_info(Type t, int routine, const char *uplo, const char *mode, int n, void *a, int lda,
                      void *list, void *e, void *work, int lwork) {
    int info = 99;
    if (routine == 0) t.sktrf(uplo, mode, &n, a, &lda, list, work, &lwork, &info);
    if (routine == 1) t.sktf2(uplo, mode, &n, a, &lda, list, &info);
    if (routine == 2) t.sktrd(uplo, mode, &n, a, &lda, e, list, work, &lwork, &info);
    if (routine == 3) t.sktd2(uplo, mode, &n, a, &lda, e, list, &info);
    return info;
}

static int is_nan(Type t, const void *array, int index) { return isnan(creal(get(t, array, index))); }

static void dense_codes(Type t, int routine) {
    Number a[16] = {0}, list[4], e[3], work[1] = {0};
    int is_ltl = routine < 2;
    CHECK(dense_info(t, routine, "X", "X", -1, a, 0, list, e, work, 0) == -1);
    CHECK(dense_info(t, routine, "u", "H", -1, a, 0, list, e, work, 0) == -2);
    CHECK(dense_info(t, routine, "l", "n", -1, a, 0, list, e, work, -1) == -3);
    CHECK(dense_info(t, routine, "U", "p", 3, a, 0, list, e, work, 0) == -3);
    CHECK(dense_info(t, routine, "U", "N", 4, NULL, 4, list, e, work, 1) == -4);
    CHECK(dense_info(t, routine, "U", "N", 4, a, 3, list, e, work, 0) == -5);
    CHECK(dense_info(t, routine, "U", "N", 0, a, 0, list, e, work, 1) == -5);
    CHECK(dense_info(t, routine, "U", "N", 4, a, 4, NULL, e, work, 1) == (is_ltl ? -6 : -7));
    CHECK(is_ltl || dense_info(t, routine, "U", "N", 4, a, 4, list, NULL, work, 1) == -6);
    if (routine % 2 == 0) {
        CHECK(dense_info(t, routine, "U", "N", 4, a, 4, list, e, NULL, 1) == (is_ltl ? -7 : -8));
        CHECK(dense_info(t, routine, "U", "N", 4, a, 4, list, e, work, 0) == (is_ltl ? -8 : -9));
        CHECK(work[0] == 0 && dense_info(t, routine, "U", "N", 4, NULL, 4, NULL, NULL, work, -1) == 0);
        CHECK(creal(get(t, work, 0)) >= 4);
    } else {
        int (*function)() = is_ltl ? C_FUNCTION(sktrf, t) : C_FUNCTION(sktrd, t);
        CHECK(function(-1, NULL, NULL, "X", "X") == -1 && function(3, a, list, "U", "P") == -1);
        CHECK(function(4, NULL, NULL, "X", "X") == -2 && function(4, a, NULL, "X", "X") == -3);
        CHECK(function(4, a, list, "X", "X") == -4 && function(4, a, list, "U", "X") == -5);
        put(t, a, 4, NAN);
        CHECK(function(4, a, list, "U", "N") == -2);
    }
    /* Every entry of the triangle is looked at, even behind a zero pivot. */
    for (int variant = 0; variant < 8 * 36; variant++) {
        char uplo = "UL"[variant % 2], mode = "NP"[variant / 2 % 2];
        int place = variant / 8, ipiv[6] = {0};
        if (!in_triangle(uplo, place % 6, place / 6)) continue;
        Number *full = skew(t, variant / 4 % 2 ? ZERO : RANDOM, 6, 6), tau[5], beside[5];
        full[place] = place % 2 ? NAN : INFINITY;
        void *array = stored(t, full, 6, uplo, 6);
        CHECK(dense_info(t, routine, &uplo, &mode, 6, array, 6, is_ltl ? (void *)ipiv : tau, beside, work, 1) == -4);
        CHECK(is_nan(t, array, uplo == 'U' ? 6 : 1));
        CHECK(is_ltl ? ipiv[0] == 1 && ipiv[5] == 6 : is_nan(t, tau, 0) && is_nan(real_type(t), beside, 0));
        free(full), free(array);
    }
    /* Finite entries whose factors overflow. */
    for (int k = 0; k < 16; k++) put(t, a, k, (k == 7 ? -1 : 1) * (t.is_double ? DBL_MAX : FLT_MAX));
    CHECK(dense_info(t, routine, "L", "N", 4, a, 4, list, e, work, 1) == -4);
}

static void band_codes(Type t) {
    Number ab[12] = {0}, e[3], det[1], q[16];
    CHECK(band_form(t, 'X', 'X', 'X', -1, -1, ab, 0, e, det, q, 0) == -1);
    CHECK(band_form(t, 'v', 'X', 'X', -1, -1, ab, 0, e, det, q, 0) == -2);
    CHECK(band_form(t, 'u', 'U', 'X', -1, -1, ab, 0, e, det, q, 0) == -3);
    CHECK(band_form(t, 'n', 'U', 'N', -1, -1, ab, 0, e, det, q, 0) == -4);
    CHECK(band_form(t, 'V', 'U', 'P', 3, -1, ab, 0, e, det, q, 0) == -4);
    CHECK(band_form(t, 'V', 'U', 'N', 4, -1, ab, 0, e, det, q, 0) == -5);
    CHECK(band_form(t, 'V', 'U', 'N', 4, 2, NULL, 3, e, det, q, 4) == -6);
    CHECK(band_form(t, 'V', 'U', 'N', 4, 2, ab, 2, e, det, q, 0) == -7);
    CHECK(band_form(t, 'V', 'U', 'N', 4, 2, ab, 3, NULL, det, q, 4) == -8);
    CHECK(band_form(t, 'V', 'U', 'N', 4, 2, ab, 3, e, det, NULL, 4) == -8 - t.parts);
    CHECK(band_form(t, 'V', 'U', 'N', 4, 2, ab, 3, e, det, q, 3) == -10);

    int (*function)() = C_FUNCTION(skbtrd, t);
    CHECK(function(-1, -1, NULL, NULL, NULL, "X", "X", "X") == -1);
    CHECK(function(3, 2, ab, det, q, "U", "P", "V") == -1);
    CHECK(function(4, -1, NULL, NULL, NULL, "X", "X", "X") == -2);
    CHECK(function(4, 2, NULL, NULL, NULL, "X", "X", "X") == -3);
    CHECK(function(4, 2, ab, NULL, NULL, "U", "N", "N") == (t.parts == 2 ? -4 : 0));
    CHECK(function(4, 2, ab, det, NULL, "X", "X", "U") == -5);
    CHECK(function(4, 2, ab, det, q, "X", "X", "X") == -6);
    CHECK(function(4, 2, ab, det, q, "U", "X", "X") == -7);
    CHECK(function(4, 2, ab, det, NULL, "U", "N", "X") == -8);

    put(t, ab, 2, INFINITY);
    CHECK(band_form(t, 'V', 'L', 'N', 4, 2, ab, 3, e, det, q, 4) == -6);
    CHECK(is_nan(real_type(t), e, 0) && is_nan(t, ab, 1) && is_nan(t, q, 0));
    CHECK(function(4, 2, ab, det, q, "L", "N", "N") == -3 && is_nan(t, det, 0));
}

static void codes(Type t) {
    for (int routine = 0; routine < 4; routine++) dense_codes(t, routine);
    band_codes(t);
}
