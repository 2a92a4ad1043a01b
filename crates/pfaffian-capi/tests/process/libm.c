/* Prints what the host's own mathematical functions give, which must not depend on how libpfaffian is linked. */
#include <errno.h>
#include <math.h>
#include <pfapack.h>

#include "../c/uniform.h"

int main(void) {
    double a[4] = {0, 0, 3, 0}, pfaff[2];
    if (skpf10_d(2, a, pfaff, "U", "P") || pfaff[0] != 3) return 1;
    for (int k = 0; k < 1000; k++) {
        volatile double x = 10 * uniform(), zero = 0;
        double root = cbrt(x);
        errno = 0;
        printf("%a %a", root, sqrt(x));
        printf(" %d", errno);
        errno = 0;
        printf(" %a", fmod(x, zero));
        printf(" %d\n", errno);
    }
    return 0;
}
