/* In a host that traps everything, rounds upwards and flushes small numbers, every kind of call gives the
 * bits that it gives by default, and leaves the environment and its flags as they were. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pfapack.h>
#include <string.h>

#include "../c/check.h"
#include "../c/uniform.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
static unsigned long controls(void) { return _mm_getcsr(); }
/* Flush to zero, and trap on subnormal operands. */
static void flush_small_numbers(void) { _mm_setcsr((_mm_getcsr() | 0x8000) & ~0x100u); }
#elif defined(__aarch64__)
static unsigned long controls(void) { return __builtin_aarch64_get_fpcr(); }
static void flush_small_numbers(void) { __builtin_aarch64_set_fpcr(controls() | 1 << 24); }
#endif

enum { N = 6, COLUMNS = PFAFFIAN_COLUMN_MAJOR, UPPER = PFAFFIAN_UPPER };

/* All that a call may read or write. Nothing between the calls computes in floating point. */
typedef struct {
    doublecmplx a[2 * N * N], b[N * N], list[N], value[2], work[2 * N], e[N];
    int64_t exponent[2];
    int ipiv[N], info;
} Memory;

static Memory input, memory, expected[256];
static int calls, is_recording;

#define SAME(call)                                                                          \
    do {                                                                                    \
        unsigned long before = controls();                                                  \
        int flags = fetestexcept(FE_ALL_EXCEPT);                                            \
        memcpy(&memory, &input, sizeof memory);                                             \
        call;                                                                               \
        CHECK(controls() == before && fetestexcept(FE_ALL_EXCEPT) == flags);                \
        if (is_recording) memcpy(&expected[calls], &memory, sizeof memory);                 \
        check(!memcmp(&expected[calls++], &memory, sizeof memory), #call, __FILE__, __LINE__, __func__); \
    } while (0)
#define STATUS(call) SAME(memory.info = call)

#define CALLS(x, T, COMPLEX)                                                                \
    static void calls_##x(void) {                                                           \
        T *a = (T *)memory.a, *b = (T *)memory.b, *list = (T *)memory.list;                 \
        T *value = (T *)memory.value, *work = (T *)memory.work;                             \
        void *e = memory.e;                                                                 \
        int n = N, kd = 2, lwork = 2 * N, huge = 99999999, query = -1;                      \
        int *ipiv = memory.ipiv, *info = &memory.info;                                      \
        int64_t *exponent = memory.exponent;                                                \
        pfaffian_updater_##x *updater = NULL;                                               \
        STATUS(pfaffian_dense_##x(COLUMNS, PFAFFIAN_BOTH, N, a, N, value, NULL, NULL));     \
        STATUS(pfaffian_in_place_##x(COLUMNS, UPPER, N, a, N, value, exponent, NULL));      \
        STATUS(pfaffian_batch_##x(COLUMNS, UPPER, 2, N, a, N, N * N, value, exponent, NULL)); \
        STATUS(pfaffian_band_##x(COLUMNS, UPPER, N, kd, a, N, value, exponent, NULL));      \
        STATUS(pfaffian_inverse_##x(COLUMNS, UPPER, N, a, N, b, N, NULL));                  \
        STATUS(pfaffian_adjugate_##x(COLUMNS, UPPER, N, a, N, b, N, exponent, NULL));       \
        STATUS(pfaffian_updater_new_##x(COLUMNS, UPPER, N, a, N, &updater, NULL));          \
        STATUS(pfaffian_updater_propose_row_##x(updater, 0, a + N * N, value));             \
        STATUS(pfaffian_updater_proposed_value_##x(updater, value, exponent));              \
        STATUS(pfaffian_updater_accept_##x(updater));                                       \
        STATUS(pfaffian_updater_refresh_##x(updater));                                      \
        STATUS(pfaffian_updater_value_##x(updater, value, NULL));                           \
        SAME(pfaffian_updater_free_##x(updater));                                           \
        STATUS(skpfa_##x(N, a, value, "U", "P"));                                           \
        STATUS(skpf10_##x(N, a, value, "L", "H"));                                          \
        STATUS(skbpfa_##x(N, kd, a, value, "U"));                                           \
        STATUS(skbpf10_##x(N, kd, a, value, "L"));                                          \
        STATUS(sktrf_##x(N, a, ipiv, "U", "N"));                                            \
        STATUS(sktrd_##x(N, a, list, "U", "N"));                                            \
        STATUS(skbtrd_##x(N, kd, a, value, b, "U", "N", "V"));                              \
        SAME(x##skpfa_("U", "H", &n, a, &n, value, ipiv, work, &lwork, COMPLEX(e) info));   \
        SAME(x##skpf10_("U", "P", &n, a, &n, value, ipiv, work, &lwork, COMPLEX(e) info));  \
        SAME(x##skbpfa_("U", &n, &kd, a, &n, value, work, COMPLEX(e) info));                \
        SAME(x##skbpf10_("U", &n, &kd, a, &n, value, work, COMPLEX(e) info));               \
        SAME(x##sktrf_("L", "P", &n, a, &n, ipiv, work, &lwork, info));                     \
        SAME(x##sktrf_("L", "N", &huge, a, &huge, ipiv, work, &query, info));               \
        SAME(x##sktf2_("L", "N", &n, a, &n, ipiv, info));                                   \
        SAME(x##sktrd_("L", "P", &n, a, &n, e, list, work, &lwork, info));                  \
        SAME(x##sktd2_("L", "N", &n, a, &n, e, list, info));                                \
        SAME(x##skbtrd_("V", "L", "N", &n, &kd, a, &n, e, COMPLEX(value) b, &n, work, COMPLEX(e) info)); \
    }

CALLS(s, float, PFAPACK_WITHOUT)
CALLS(d, double, PFAPACK_WITHOUT)
CALLS(c, floatcmplx, PFAPACK_WITH)
CALLS(z, doublecmplx, PFAPACK_WITH)

static void fill(int is_double, int parts, double scale) {
    for (int k = 0; k < 2 * N * N * parts; k++) {
        int i = k / parts % N, j = k / parts / N % N, mirror = k + (i - j) * (N - 1) * parts;
        double x = i == j ? 0 : scale * uniform();
        if (is_double) ((double *)input.a)[k] = x, ((double *)input.a)[mirror] = -x;
        else ((float *)input.a)[k] = (float)x, ((float *)input.a)[mirror] = (float)-x;
    }
}

int main(void) {
    static void (*const types[])(void) = {calls_s, calls_d, calls_c, calls_z};
    static const double scales[2][5] = {{1, 1e30, 1e-30, 1e-40, NAN}, {1, 1e160, 1e-160, 1e-310, NAN}};
    pfaffian_options *options;
    OK(pfaffian_options_new(&options));
    for (int variant = 0; variant < 20; variant++) {
        fill(variant % 2, 1 + variant / 2 % 2, scales[variant % 2][variant / 4]);
        for (int host = 0; host < 3; host++) {
            fesetenv(FE_DFL_ENV);
            /* The host's own flags must survive too. */
            if (host == 1) feraiseexcept(FE_INVALID | FE_DIVBYZERO);
            if (host == 2) fesetround(FE_UPWARD), feenableexcept(FE_ALL_EXCEPT), flush_small_numbers();
            calls = 0, is_recording = host == 0;
            types[variant % 4]();
            STATUS(pfaffian_options_set_skew_tolerance(options, 1e-310));
            STATUS(pfaffian_options_set_residual_tolerance(options, NAN));
        }
        fesetenv(FE_DFL_ENV);
    }
    pfaffian_options_free(options);
    return failures != 0;
}
