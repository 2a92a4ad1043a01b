//! The routines in the style of LAPACK, which the module `F77_PFAPACK` declares.

use std::ffi::{c_char, c_int, c_void};

use pfaffian::{Algorithm, Complex32, Complex64, Float, Triangle};

use super::band::Band;
use super::checks::{
    Basis, at, at_least, basis, is_full, method, require, room, suits_mode, triangle,
};
use super::factors::Dense;
use super::info::{Checked, for_fortran77};
use super::pfaffians::{Call, Format, Storage};
use crate::output::Output;

/// A query asks for this many columns, which are never touched. Callers may pass a fraction of the
/// answer, or use one answer for both methods, and count on PFAPACK's margin.
const NOMINAL_BLOCK: i64 = 32;

/// WORK, whose place is `position`, and LWORK after it. Runs the routine unless this is a query, and leaves
/// the `optimal` length in WORK(1).
#[inline(always)]
unsafe fn with_workspace<T: Float>(
    position: c_int,
    (work, lwork): (*mut T, *const c_int),
    [needed, optimal]: [i64; 2],
    routine: impl FnOnce() -> Checked<c_int>,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let is_query = lwork.as_ref() == Some(&-1);
        require(position + 1, is_query || at_least(needed, lwork).is_some())?;
        let work = at(position, Output::new("WORK", work).ok())?;
        let info = if is_query { 0 } else { routine()? };
        work.write(T::from_f64(optimal as f64));
        Ok(info)
    }
}

#[inline(always)]
unsafe fn dense_pfaffian<T: Float>(
    format: Format,
    uplo: *const c_char,
    mthd: *const c_char,
    n: *const c_int,
    a: *mut T,
    lda: *const c_int,
    pfaff: *mut T,
    workspace: (*mut T, *const c_int),
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let (triangle, algorithm) = (at(1, triangle(uplo))?, at(2, method(mthd))?);
        let n = at(3, at_least(0, n))?;
        let leading = at(5, at_least(n.max(1), lda))?;
        let needed = match algorithm {
            Algorithm::Householder if n % 2 == 0 && T::PARTS == 1 => (2 * n - 1).max(1),
            Algorithm::Householder if n % 2 == 0 => n.max(1),
            _ => 1,
        };
        let optimal = if n % 2 == 0 { needed + NOMINAL_BLOCK * n } else { needed };
        with_workspace(8, workspace, [needed, optimal], || {
            let (pfaff, storage) = (at(6, format.room(pfaff))?, Storage::Dense(algorithm));
            Call { n, a, leading, position: 4, triangle, storage, format, pfaff }.run()
        })
    }
}

unsafe fn band_pfaffian<T: Float>(
    format: Format,
    uplo: *const c_char,
    n: *const c_int,
    kd: *const c_int,
    a: *mut T,
    ldab: *const c_int,
    pfaff: *mut T,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let (triangle, n) = (at(1, triangle(uplo))?, at(2, at_least(0, n))?);
        let kd = at(3, at_least(0, kd))?;
        let leading = at(5, at_least(kd + 1, ldab))?;
        let (pfaff, storage) = (at(6, format.room(pfaff))?, Storage::Band { kd });
        Call { n, a, leading, position: 4, triangle, storage, format, pfaff }.run()
    }
}

/// The five arguments with which every dense decomposition begins. A query does not look at the matrix.
struct DenseArguments<T> {
    triangle: Triangle,
    is_full: bool,
    n: i64,
    a: (*mut T, i64),
}

impl<T: Float> DenseArguments<T> {
    #[inline(always)]
    unsafe fn new(
        uplo: *const c_char,
        mode: *const c_char,
        n: *const c_int,
        a: *mut T,
        lda: *const c_int,
    ) -> Checked<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let (triangle, is_full) = (at(1, triangle(uplo))?, at(2, is_full(mode))?);
            let n = at(3, at_least(0, n).filter(|&n| suits_mode(n, is_full)))?;
            Ok(Self { triangle, is_full, n, a: (a, at(5, at_least(n.max(1), lda))?) })
        }
    }

    fn workspace(&self) -> [i64; 2] {
        [1, (NOMINAL_BLOCK * self.n).max(1)]
    }

    #[inline(always)]
    unsafe fn ltl(&self, ipiv: *mut c_int) -> Checked<c_int> {
        // SAFETY: the caller's promise.
        unsafe {
            Dense::new(4, self.n, self.a, self.triangle, self.is_full)?
                .ltl(at(6, room(ipiv, self.n))?)
        }
    }

    unsafe fn tridiagonalize(&self, e: *mut T::Real, tau: *mut T) -> Checked<c_int> {
        // SAFETY: the caller's promise.
        unsafe {
            Dense::new(4, self.n, self.a, self.triangle, self.is_full)?
                .tridiagonalize(at(6, room(e, self.n - 1))?, at(7, room(tau, self.n - 1))?)
        }
    }
}

/// Only the complex routines have `detq`. PFAPACK gives LDQ the code −10 even where that moves it.
unsafe fn band_form<T: Float>(
    [vect, uplo, mode]: [*const c_char; 3],
    [n, kd]: [*const c_int; 2],
    (ab, ldab): (*mut T, *const c_int),
    e: *mut T::Real,
    detq: &[*mut T],
    (q, ldq): (*mut T, *const c_int),
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let (basis, triangle) = (at(1, basis(vect))?, at(2, triangle(uplo))?);
        let is_full = at(3, is_full(mode))?;
        let n = at(4, at_least(0, n).filter(|&n| suits_mode(n, is_full)))?;
        let kd = at(5, at_least(0, kd))?;
        let ab = (ab, at(7, at_least(kd + 1, ldab))?);
        let q = (q, if basis == Basis::Unwanted { 0 } else { at(10, at_least(n.max(1), ldq))? });
        let (band, e) = (Band::new(6, n, kd, ab, triangle)?, at(8, room(e, n - 1))?);
        let determinant = detq.first().map_or(Ok(&mut [][..]), |&detq| at(9, room(detq, 1)))?;
        band.with_basis(9 + detq.len() as c_int, basis, q)?.tridiagonalize(e, determinant)
    }
}

/// The two Pfaffians of one type and format. Complex ones have an argument RWORK before INFO.
macro_rules! pfaffians {
    ($letter:literal, $type:ty, $format:ident, $ending:literal $(, $rwork:ident)?) => {
        const _: () = {
            #[unsafe(export_name = concat!($letter, "skpf", $ending, "_"))]
            unsafe extern "C" fn dense(
                uplo: *const c_char,
                mthd: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                pfaff: *mut $type,
                _iwork: *mut c_int,
                work: *mut $type,
                lwork: *const c_int,
                $($rwork: *mut c_void,)?
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "skpf", $ending), info, || {
                        dense_pfaffian(Format::$format, uplo, mthd, n, a, lda, pfaff, (work, lwork))
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "skbpf", $ending, "_"))]
            unsafe extern "C" fn band(
                uplo: *const c_char,
                n: *const c_int,
                kd: *const c_int,
                ab: *mut $type,
                ldab: *const c_int,
                pfaff: *mut $type,
                _work: *mut $type,
                $($rwork: *mut c_void,)?
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "skbpf", $ending), info, || {
                        band_pfaffian(Format::$format, uplo, n, kd, ab, ldab, pfaff)
                    });
                }
            }
        };
    };
}

/// All routines of one type, with the names of the arguments that only complex ones have.
macro_rules! routines {
    ($letter:literal, $type:ty, $real:ty $(, $detq:ident, $rwork:ident)?) => {
        pfaffians!($letter, $type, Plain, "a" $(, $rwork)?);
        pfaffians!($letter, $type, PowerOfTen, "10" $(, $rwork)?);

        const _: () = {
            #[unsafe(export_name = concat!($letter, "sktrf_"))]
            unsafe extern "C" fn sktrf(
                uplo: *const c_char,
                mode: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                ipiv: *mut c_int,
                work: *mut $type,
                lwork: *const c_int,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "sktrf"), info, || {
                        let call = DenseArguments::new(uplo, mode, n, a, lda)?;
                        with_workspace(7, (work, lwork), call.workspace(), || call.ltl(ipiv))
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "sktf2_"))]
            unsafe extern "C" fn sktf2(
                uplo: *const c_char,
                mode: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                ipiv: *mut c_int,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "sktf2"), info, || {
                        DenseArguments::new(uplo, mode, n, a, lda)?.ltl(ipiv)
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "sktrd_"))]
            unsafe extern "C" fn sktrd(
                uplo: *const c_char,
                mode: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                e: *mut $real,
                tau: *mut $type,
                work: *mut $type,
                lwork: *const c_int,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "sktrd"), info, || {
                        let call = DenseArguments::new(uplo, mode, n, a, lda)?;
                        with_workspace(8, (work, lwork), call.workspace(), || {
                            call.tridiagonalize(e, tau)
                        })
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "sktd2_"))]
            unsafe extern "C" fn sktd2(
                uplo: *const c_char,
                mode: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                e: *mut $real,
                tau: *mut $type,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "sktd2"), info, || {
                        DenseArguments::new(uplo, mode, n, a, lda)?.tridiagonalize(e, tau)
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "skbtrd_"))]
            unsafe extern "C" fn skbtrd(
                vect: *const c_char,
                uplo: *const c_char,
                mode: *const c_char,
                n: *const c_int,
                kd: *const c_int,
                ab: *mut $type,
                ldab: *const c_int,
                e: *mut $real,
                $($detq: *mut $type,)?
                q: *mut $type,
                ldq: *const c_int,
                _work: *mut $type,
                $($rwork: *mut c_void,)?
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran77(concat!($letter, "skbtrd"), info, || {
                        band_form([vect, uplo, mode], [n, kd], (ab, ldab), e, &[$($detq)?], (q, ldq))
                    });
                }
            }
        };
    };
}

routines!("s", f32, f32);
routines!("d", f64, f64);
routines!("c", Complex32, f32, detq, _rwork);
routines!("z", Complex64, f64, detq, _rwork);
