/* A call that is large enough to use threads. */
#include <pfaffian.h>
#include <stdlib.h>

/* Whether the Pfaffian of a pairing comes out as 1. */
static int threaded_call(const pfaffian_options *options) {
    enum { N = 600 };
    double *a = calloc(N * N, sizeof *a), value = 0;
    for (int i = 0; i < N; i += 2) a[i + (i + 1) * N] = 1;
    int status = pfaffian_in_place_d(PFAFFIAN_COLUMN_MAJOR, PFAFFIAN_UPPER, N, a, N, &value, NULL, options);
    free(a);
    return status == PFAFFIAN_OK && value == 1;
}
