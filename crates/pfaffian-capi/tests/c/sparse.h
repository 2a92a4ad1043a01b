/* Compressed columns, for the type T. */

typedef struct {
    int64_t *starts, *rows, count;
    T *a;
} F(Columns);

/* Each column runs upwards and has every entry twice, halved. What is not read is NaN. */
static F(Columns) F(compressed)(Known k, int base, int triangle) {
    F(Columns) c = {malloc((k.n + 1) * sizeof(int64_t)), NULL, 0, NULL};
    size_t count = 0;
    for (int at = 0; at < k.n * k.n; at++) count += 2 * (k.a[at] != 0);
    if (count) c.rows = malloc(count * sizeof(int64_t)), c.a = malloc(count * sizeof(T));
    c.starts[0] = base;
    for (int j = 0; j < k.n; j++) {
        for (int i = k.n - 1; i >= 0; i--)
            for (int half = 0; half < 2 && k.a[i * k.n + j] != 0; half++) {
                c.rows[c.count] = i + base;
                c.a[c.count++] = is_read(triangle, i, j) ? (T)(k.a[i * k.n + j] / 2) : NAN;
            }
        c.starts[j + 1] = c.count + base;
    }
    return c;
}

static void F(sparse)(int n, int base, int triangle) {
    Known k = planted(n, 3, IS_COMPLEX, 1);
    F(Columns) c = F(compressed)(k, base, triangle);
    pfaffian_analysis *analysis = NULL;
    T value = NAN;
    int64_t exponent = 99;
    OK(F(pfaffian_sparse)(base, triangle, n, c.starts, c.rows, c.a, &value, NULL, NULL));
    CHECK(F(near)(value, k.pfaffian));
    OK(F(pfaffian_analysis_new)(base, triangle, n, c.starts, c.rows, c.a, &analysis, NULL));
    free(c.starts), free(c.rows);
    for (int64_t at = 0; at < c.count; at++) c.a[at] *= -1024;
    OK(F(pfaffian_analysis_value)(analysis, c.a, &value, &exponent));
    CHECK(F(near)(value * ldexp(1, (int)exponent), k.pfaffian * pow(-1024, n / 2)));
    pfaffian_analysis_free(analysis);
    free(c.a), free(k.a);
}
