/* C := alpha·(A·Bᵀ − B·Aᵀ) + beta·C on one triangle, as two triangular products of BLIS. */

#include <blis.h>

#define SKR2K(name, type, gemmt, unit, negate)                                                        \
    void name(const char *uplo, const char *trans, const int *n, const int *k, type *alpha, type *a,  \
              const int *lda, type *b, const int *ldb, type *beta, type *c, const int *ldc) {         \
        uplo_t side = (*uplo | 32) == 'u' ? BLIS_UPPER : BLIS_LOWER;                                  \
        trans_t left = (*trans | 32) == 'n' ? BLIS_NO_TRANSPOSE : BLIS_TRANSPOSE;                     \
        trans_t right = left == BLIS_TRANSPOSE ? BLIS_NO_TRANSPOSE : BLIS_TRANSPOSE;                  \
        type one = unit, minus = negate;                                                              \
        gemmt(side, left, right, *n, *k, alpha, a, 1, *lda, b, 1, *ldb, beta, c, 1, *ldc);            \
        gemmt(side, left, right, *n, *k, &minus, b, 1, *ldb, a, 1, *lda, &one, c, 1, *ldc);           \
    }

SKR2K(blis_dskr2k_, double, bli_dgemmt, 1.0, -*alpha)
SKR2K(blis_zskr2k_, dcomplex, bli_zgemmt, ((dcomplex){1.0, 0.0}), ((dcomplex){-alpha->real, -alpha->imag}))
