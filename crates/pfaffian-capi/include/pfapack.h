/*
 * PFAPACK's C interface, as libpfaffian provides it. Link with -lpfaffian.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * A function that ends in _s, _d, _c or _z takes float, double, floatcmplx or doublecmplx. In C++ the
 * ending may be left out. Matrices are stored by columns, with no gaps; a band is LAPACK's, with kd + 1
 * rows. Only the first letter of a string counts, in either case:
 *
 *   uplo   "U" or "L"       the triangle that holds the matrix
 *   mthd   "P" or "H"       Parlett-Reid or Householder
 *   mode   "N" or "P"       the whole tridiagonal form, or for an even n the half that gives the Pfaffian
 *   vect   "N", "V" or "U"  q is ignored, becomes Q, or is multiplied by Q from the right
 *
 *   skpfa, skbpfa     the Pfaffian of a dense matrix, which is overwritten, or of a band
 *   skpf10, skbpf10   the same as pfaff[0] * 10^pfaff[1]
 *   sktrf             P A P' = L T L' in place, with n interchanges that count from 1
 *   sktrd             A = Q T Q' in place, with Q as LAPACK's reflectors and their n - 1 factors tau
 *   skbtrd            A = Q T Q' for a band, and det Q; for real numbers detq may be NULL
 *
 * Each returns 0, or -k if argument k is illegal, as a matrix with NaN or infinity is, or -100 if memory
 * runs out. sktrf returns k > 0 if it succeeded and met its first zero pivot at T(k, k + 1).
 */

#ifndef PFAPACK_H
#define PFAPACK_H

#include <stdio.h>
#include <stdlib.h>

#if defined(__cplusplus) || (defined(__STDC_VERSION__) && __STDC_VERSION__ >= 199901L)
#define PFAPACK_INLINE static inline
#else
#define PFAPACK_INLINE static __inline__
#endif

/* Define one of these three macros first to choose the complex types. */
#if defined(CPLUSPLUS_COMPLEX) || defined(C99_COMPLEX) || defined(STRUCT_COMPLEX)
#elif defined(__cplusplus)
#define CPLUSPLUS_COMPLEX
#elif defined(__STDC_VERSION__) && __STDC_VERSION__ >= 199901L
#define C99_COMPLEX
#else
#define STRUCT_COMPLEX
#endif

#if defined(CPLUSPLUS_COMPLEX)
extern "C++" {
#include <complex>
}
typedef std::complex<float> floatcmplx;
typedef std::complex<double> doublecmplx;
PFAPACK_INLINE float realf(floatcmplx z) { return z.real(); }
PFAPACK_INLINE float imagf(floatcmplx z) { return z.imag(); }
using std::imag;
using std::real;
#elif defined(C99_COMPLEX)
#include <complex.h>
typedef float _Complex floatcmplx;
typedef double _Complex doublecmplx;
PFAPACK_INLINE float realf(floatcmplx z) { return crealf(z); }
PFAPACK_INLINE float imagf(floatcmplx z) { return cimagf(z); }
PFAPACK_INLINE double real(doublecmplx z) { return creal(z); }
PFAPACK_INLINE double imag(doublecmplx z) { return cimag(z); }
#else
typedef struct { float re, im; } floatcmplx;
typedef struct { double re, im; } doublecmplx;
/* Macros, since callers may assign to them. */
#define realf(z) ((z).re)
#define imagf(z) ((z).im)
#define real(z) ((z).re)
#define imag(z) ((z).im)
#endif

/* The offset of entry (i, j), which count from 1. An entry outside its band ends the program. */
PFAPACK_INLINE int dense_fortran(int i, int j, int leading) { return (j - 1) * leading + (i - 1); }

PFAPACK_INLINE int pfapack_band_offset(int row, int i, int j, int n, int kd) {
    if (row < 0 || row > kd || i < 1 || i > n) {
        fprintf(stderr, "pfapack.h: entry (%d, %d) is outside the band\n", i, j);
        exit(10);
    }
    return dense_fortran(row + 1, j, kd + 1);
}

PFAPACK_INLINE int bandlower_fortran(int i, int j, int n, int kd) {
    return pfapack_band_offset(i - j, i, j, n, kd);
}

PFAPACK_INLINE int bandupper_fortran(int i, int j, int n, int kd) {
    return pfapack_band_offset(i - j + kd, i, j, n, kd);
}

#define PFAPACK_FUNCTIONS(x, T)                                                                     \
    int skpfa_##x(int n, T *a, T *pfaff, const char *uplo, const char *mthd);                       \
    int skpf10_##x(int n, T *a, T *pfaff, const char *uplo, const char *mthd);                      \
    int skbpfa_##x(int n, int kd, T *ab, T *pfaff, const char *uplo);                               \
    int skbpf10_##x(int n, int kd, T *ab, T *pfaff, const char *uplo);                              \
    int sktrf_##x(int n, T *a, int *ipiv, const char *uplo, const char *mode);                      \
    int sktrd_##x(int n, T *a, T *tau, const char *uplo, const char *mode);                         \
    int skbtrd_##x(int n, int kd, T *ab, T *detq, T *q, const char *uplo, const char *mode,         \
                   const char *vect);

/* The Fortran routines, whose arguments pfapack.f90 describes. R is the real type of T. COMPLEX gives
 * the arguments that only the complex routines have. */
#define PFAPACK_PFAFFIANS(dense, band, T, R, COMPLEX)                                               \
    void dense(const char *uplo, const char *mthd, const int *n, T *a, const int *lda, T *pfaff,    \
               int *iwork, T *work, const int *lwork, COMPLEX(R *rwork) int *info);                 \
    void band(const char *uplo, const int *n, const int *kd, T *ab, const int *ldab, T *pfaff,      \
              T *work, COMPLEX(R *rwork) int *info);

#define PFAPACK_ROUTINES(x, T, R, COMPLEX)                                                          \
    PFAPACK_PFAFFIANS(x##skpfa_, x##skbpfa_, T, R, COMPLEX)                                         \
    PFAPACK_PFAFFIANS(x##skpf10_, x##skbpf10_, T, R, COMPLEX)                                       \
    void x##sktrf_(const char *uplo, const char *mode, const int *n, T *a, const int *lda,          \
                   int *ipiv, T *work, const int *lwork, int *info);                                \
    void x##sktf2_(const char *uplo, const char *mode, const int *n, T *a, const int *lda,          \
                   int *ipiv, int *info);                                                           \
    void x##sktrd_(const char *uplo, const char *mode, const int *n, T *a, const int *lda, R *e,    \
                   T *tau, T *work, const int *lwork, int *info);                                   \
    void x##sktd2_(const char *uplo, const char *mode, const int *n, T *a, const int *lda, R *e,    \
                   T *tau, int *info);                                                              \
    void x##skbtrd_(const char *vect, const char *uplo, const char *mode, const int *n,             \
                    const int *kd, T *ab, const int *ldab, R *e, COMPLEX(T *detq) T *q,             \
                    const int *ldq, T *work, COMPLEX(R *rwork) int *info);

#define PFAPACK_WITH(argument) argument,
#define PFAPACK_WITHOUT(argument)

#ifdef __cplusplus
extern "C" {
#endif
PFAPACK_FUNCTIONS(s, float)
PFAPACK_FUNCTIONS(d, double)
PFAPACK_FUNCTIONS(c, floatcmplx)
PFAPACK_FUNCTIONS(z, doublecmplx)
PFAPACK_ROUTINES(s, float, float, PFAPACK_WITHOUT)
PFAPACK_ROUTINES(d, double, double, PFAPACK_WITHOUT)
PFAPACK_ROUTINES(c, floatcmplx, float, PFAPACK_WITH)
PFAPACK_ROUTINES(z, doublecmplx, double, PFAPACK_WITH)
#ifdef __cplusplus
}

#define PFAPACK_OVERLOADS(x, T)                                                                     \
    inline int skpfa(int n, T *a, T *pfaff, const char *uplo, const char *mthd) {                   \
        return skpfa_##x(n, a, pfaff, uplo, mthd);                                                  \
    }                                                                                               \
    inline int skpf10(int n, T *a, T *pfaff, const char *uplo, const char *mthd) {                  \
        return skpf10_##x(n, a, pfaff, uplo, mthd);                                                 \
    }                                                                                               \
    inline int skbpfa(int n, int kd, T *ab, T *pfaff, const char *uplo) {                           \
        return skbpfa_##x(n, kd, ab, pfaff, uplo);                                                  \
    }                                                                                               \
    inline int skbpf10(int n, int kd, T *ab, T *pfaff, const char *uplo) {                          \
        return skbpf10_##x(n, kd, ab, pfaff, uplo);                                                 \
    }                                                                                               \
    inline int sktrf(int n, T *a, int *ipiv, const char *uplo, const char *mode) {                  \
        return sktrf_##x(n, a, ipiv, uplo, mode);                                                   \
    }                                                                                               \
    inline int sktrd(int n, T *a, T *tau, const char *uplo, const char *mode) {                     \
        return sktrd_##x(n, a, tau, uplo, mode);                                                    \
    }                                                                                               \
    inline int skbtrd(int n, int kd, T *ab, T *detq, T *q, const char *uplo, const char *mode,      \
                      const char *vect) {                                                           \
        return skbtrd_##x(n, kd, ab, detq, q, uplo, mode, vect);                                    \
    }

extern "C++" {
PFAPACK_OVERLOADS(s, float)
PFAPACK_OVERLOADS(d, double)
PFAPACK_OVERLOADS(c, floatcmplx)
PFAPACK_OVERLOADS(z, doublecmplx)
}
#endif

/* Names for the Fortran routines that do not depend on the compiler's way of spelling symbols. */
#define fortran_name(lower_case, upper_case) lower_case##_
#define PFAPACK_sskpfa sskpfa_
#define PFAPACK_dskpfa dskpfa_
#define PFAPACK_cskpfa cskpfa_
#define PFAPACK_zskpfa zskpfa_
#define PFAPACK_sskpf10 sskpf10_
#define PFAPACK_dskpf10 dskpf10_
#define PFAPACK_cskpf10 cskpf10_
#define PFAPACK_zskpf10 zskpf10_
#define PFAPACK_sskbpfa sskbpfa_
#define PFAPACK_dskbpfa dskbpfa_
#define PFAPACK_cskbpfa cskbpfa_
#define PFAPACK_zskbpfa zskbpfa_
#define PFAPACK_sskbpf10 sskbpf10_
#define PFAPACK_dskbpf10 dskbpf10_
#define PFAPACK_cskbpf10 cskbpf10_
#define PFAPACK_zskbpf10 zskbpf10_
#define PFAPACK_ssktrf ssktrf_
#define PFAPACK_dsktrf dsktrf_
#define PFAPACK_csktrf csktrf_
#define PFAPACK_zsktrf zsktrf_
#define PFAPACK_ssktf2 ssktf2_
#define PFAPACK_dsktf2 dsktf2_
#define PFAPACK_csktf2 csktf2_
#define PFAPACK_zsktf2 zsktf2_
#define PFAPACK_ssktrd ssktrd_
#define PFAPACK_dsktrd dsktrd_
#define PFAPACK_csktrd csktrd_
#define PFAPACK_zsktrd zsktrd_
#define PFAPACK_ssktd2 ssktd2_
#define PFAPACK_dsktd2 dsktd2_
#define PFAPACK_csktd2 csktd2_
#define PFAPACK_zsktd2 zsktd2_
#define PFAPACK_sskbtrd sskbtrd_
#define PFAPACK_dskbtrd dskbtrd_
#define PFAPACK_cskbtrd cskbtrd_
#define PFAPACK_zskbtrd zskbtrd_

#endif
