#include <stdint.h>

/* In [-1, 1), and the same in every run. */
static double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1;
    return (double)(state >> 11) / 4503599627370496.0 - 1;
}
