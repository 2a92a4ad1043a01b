//! The routines behind the module `F95_PFAPACK`, as gfortran calls them. Sizes come from the arrays, and
//! an optional argument that is absent is a null pointer.

use std::ffi::{CStr, c_char, c_int};

use pfaffian::{Complex32, Complex64, Float};

use super::band::Band;
use super::checks::{Basis, at, basis, is_full, method, require, room, suits_mode, triangle};
use super::descriptor::{Descriptor, Section};
use super::factors::Dense;
use super::info::{Checked, for_fortran95};
use super::pfaffians::{Call, Format, Storage};

fn or_default(letter: *const c_char, default: &'static CStr) -> *const c_char {
    if letter.is_null() { default.as_ptr() } else { letter }
}

/// A dense routine if there is `mthd`, even an absent one, and otherwise a band routine.
unsafe fn pfaffian<T: Float>(
    format: Format,
    a: *const Descriptor<T, 2>,
    pfaff: *mut T,
    uplo: *const c_char,
    mthd: Option<*const c_char>,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let a = Section::new(1, a)?;
        let n = a.columns;
        require(1, if mthd.is_some() { a.rows == n } else { a.rows > 0 })?;
        let (pfaff, triangle) =
            (at(2, format.room(pfaff))?, at(3, triangle(or_default(uplo, c"U")))?);
        let storage = match mthd {
            Some(mthd) => Storage::Dense(at(4, method(or_default(mthd, c"P")))?),
            None => Storage::Band { kd: a.rows - 1 },
        };
        a.by_columns(|(a, leading)| {
            Call { n, a, leading, position: 1, triangle, storage, format, pfaff }.run()
        })
    }
}

/// Runs a dense decomposition on its matrix and its `list` of pivots or of τ, which has `spare` fewer than n.
unsafe fn dense<T: Float, E>(
    a: *const Descriptor<T, 2>,
    (list, spare): (*const Descriptor<E, 1>, i64),
    uplo: *const c_char,
    mode: *const c_char,
    decomposition: impl FnOnce(Dense<'_, T>, &mut [E]) -> Checked<c_int>,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let a = Section::new(1, a)?;
        let n = a.columns;
        require(1, a.rows == n)?;
        let list = Section::new(2, list)?;
        require(2, list.rows == n - spare || n < spare)?;
        let triangle = at(3, triangle(or_default(uplo, c"U")))?;
        let is_full = at(4, is_full(or_default(mode, c"N")))?;
        require(1, suits_mode(n, is_full))?;
        a.by_columns(|a| {
            list.by_columns(|(list, _)| {
                let matrix = Dense::new(1, n, a, triangle, is_full)?;
                decomposition(matrix, at(2, room(list, n - spare))?)
            })
        })
    }
}

unsafe fn band_form<T: Float>(
    ab: *const Descriptor<T, 2>,
    [uplo, mode, vect]: [*const c_char; 3],
    detq: *mut T,
    q: *const Descriptor<T, 2>,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let (ab, is_full) = (Section::new(1, ab)?, is_full(or_default(mode, c"N")));
        let (n, kd) = (ab.columns, ab.rows - 1);
        require(1, kd >= 0 && suits_mode(n, is_full.unwrap_or(true)))?;
        let triangle = at(2, triangle(or_default(uplo, c"U")))?;
        at(3, is_full)?;
        let determinant = at(4, room(detq, (!detq.is_null()).into()))?;
        let q = Section::optional(5, q)?;
        require(5, q.as_ref().is_none_or(|q| q.rows == n && q.columns == n))?;
        let basis = at(6, basis(or_default(vect, if q.is_some() { c"V" } else { c"N" })))?;
        ab.by_columns(|ab| {
            let band = Band::new(1, n, kd, ab, triangle)?;
            if basis == Basis::Unwanted {
                return band.tridiagonalize(&mut [], determinant);
            }
            at(5, q)?
                .by_columns(|q| band.with_basis(5, basis, q)?.tridiagonalize(&mut [], determinant))
        })
    }
}

macro_rules! pfaffians {
    ($letter:literal, $type:ty, $format:ident, $ending:literal) => {
        const _: () = {
            #[unsafe(export_name = concat!($letter, "skpf", $ending, "_f95_"))]
            unsafe extern "C" fn dense(
                a: *const Descriptor<$type, 2>,
                pfaff: *mut $type,
                uplo: *const c_char,
                mthd: *const c_char,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran95(concat!("skpf", $ending), info, || {
                        pfaffian(Format::$format, a, pfaff, uplo, Some(mthd))
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "skbpf", $ending, "_f95_"))]
            unsafe extern "C" fn band(
                ab: *const Descriptor<$type, 2>,
                pfaff: *mut $type,
                uplo: *const c_char,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran95(concat!("skbpf", $ending), info, || {
                        pfaffian(Format::$format, ab, pfaff, uplo, None)
                    });
                }
            }
        };
    };
}

/// The two dense decompositions of one type, under their blocked or their unblocked names.
macro_rules! decompositions {
    ($letter:literal, $type:ty, $ltl:literal, $tridiagonal:literal) => {
        const _: () = {
            #[unsafe(export_name = concat!($letter, $ltl, "_f95_"))]
            unsafe extern "C" fn ltl(
                a: *const Descriptor<$type, 2>,
                ipiv: *const Descriptor<c_int, 1>,
                uplo: *const c_char,
                mode: *const c_char,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran95($ltl, info, || {
                        dense(a, (ipiv, 0), uplo, mode, |matrix, pivots| matrix.ltl(pivots))
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, $tridiagonal, "_f95_"))]
            unsafe extern "C" fn tridiagonal(
                a: *const Descriptor<$type, 2>,
                tau: *const Descriptor<$type, 1>,
                uplo: *const c_char,
                mode: *const c_char,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran95($tridiagonal, info, || {
                        dense(a, (tau, 1), uplo, mode, |matrix, tau| {
                            matrix.tridiagonalize(&mut [], tau)
                        })
                    });
                }
            }
        };
    };
}

macro_rules! routines {
    ($letter:literal, $type:ty) => {
        pfaffians!($letter, $type, Plain, "a");
        pfaffians!($letter, $type, PowerOfTen, "10");
        decompositions!($letter, $type, "sktrf", "sktrd");
        decompositions!($letter, $type, "sktf2", "sktd2");

        const _: () = {
            #[unsafe(export_name = concat!($letter, "skbtrd_f95_"))]
            unsafe extern "C" fn skbtrd(
                ab: *const Descriptor<$type, 2>,
                uplo: *const c_char,
                mode: *const c_char,
                detq: *mut $type,
                q: *const Descriptor<$type, 2>,
                vect: *const c_char,
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    for_fortran95("skbtrd", info, || band_form(ab, [uplo, mode, vect], detq, q));
                }
            }
        };
    };
}

routines!("s", f32);
routines!("d", f64);
routines!("c", Complex32);
routines!("z", Complex64);
