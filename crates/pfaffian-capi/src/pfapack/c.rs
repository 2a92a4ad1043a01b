//! The functions of `pfapack.h`. Their matrices have no gaps between columns.

use std::ffi::{c_char, c_int};

use pfaffian::{Complex32, Complex64, Float};

use super::band::Band;
use super::checks::{
    Basis, at, at_least, basis, is_full, method, require, room, suits_mode, triangle,
};
use super::factors::Dense;
use super::info::{Checked, for_c};
use super::pfaffians::{Call, Format, Storage};

/// A dense routine if there is `mthd`, and a band routine if there is `kd`.
#[inline(always)]
unsafe fn pfaffian<T: Float>(
    format: Format,
    n: c_int,
    kd: Option<c_int>,
    a: *mut T,
    pfaff: *mut T,
    uplo: *const c_char,
    mthd: *const c_char,
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let n = at(1, at_least(0, &n))?;
        let kd = kd.map(|kd| at(2, at_least(0, &kd))).transpose()?;
        let position = if kd.is_some() { 3 } else { 2 };
        require(position, !a.is_null())?;
        let pfaff = at(position + 1, format.room(pfaff))?;
        let triangle = at(position + 2, triangle(uplo))?;
        let (storage, leading) = match kd {
            Some(kd) => (Storage::Band { kd }, kd + 1),
            None => (Storage::Dense(at(5, method(mthd))?), n),
        };
        Call { n, a, leading, position, triangle, storage, format, pfaff }.run()
    }
}

/// The matrix of a dense decomposition, and its `list` of pivots or of τ, which has `spare` fewer than n.
#[inline(always)]
unsafe fn dense<'a, T: Float, E>(
    n: c_int,
    a: *mut T,
    (list, spare): (*mut E, i64),
    uplo: *const c_char,
    mode: *const c_char,
) -> Checked<(Dense<'a, T>, &'a mut [E])> {
    // SAFETY: the caller's promise.
    unsafe {
        let n = at(1, at_least(0, &n))?;
        require(2, !a.is_null())?;
        let list = at(3, room(list, n - spare).filter(|_| !list.is_null()))?;
        let (triangle, is_full) = (at(4, triangle(uplo))?, at(5, is_full(mode))?);
        require(1, suits_mode(n, is_full))?;
        Ok((Dense::new(2, n, (a, n), triangle, is_full)?, list))
    }
}

unsafe fn band_form<T: Float>(
    [n, kd]: [c_int; 2],
    [a, detq, q]: [*mut T; 3],
    [uplo, mode, vect]: [*const c_char; 3],
) -> Checked<c_int> {
    // SAFETY: the caller's promise.
    unsafe {
        let (n, kd) = (at(1, at_least(0, &n))?, at(2, at_least(0, &kd))?);
        require(3, !a.is_null())?;
        // For real numbers it is always 1, and may be left out.
        let determinant = at(4, room(detq, (T::PARTS == 2 || !detq.is_null()).into()))?;
        require(5, !q.is_null() || matches!(basis(vect), None | Some(Basis::Unwanted)))?;
        let (triangle, is_full) = (at(6, triangle(uplo))?, at(7, is_full(mode))?);
        let basis = at(8, basis(vect))?;
        require(1, suits_mode(n, is_full))?;
        let band = Band::new(3, n, kd, (a, kd + 1), triangle)?;
        band.with_basis(5, basis, (q, n))?.tridiagonalize(&mut [], determinant)
    }
}

macro_rules! pfaffians {
    ($letter:literal, $type:ty, $format:ident, $ending:literal) => {
        const _: () = {
            #[unsafe(export_name = concat!("skpf", $ending, "_", $letter))]
            unsafe extern "C" fn dense(
                n: c_int,
                a: *mut $type,
                pfaff: *mut $type,
                uplo: *const c_char,
                mthd: *const c_char,
            ) -> c_int {
                // SAFETY: the caller's promise.
                for_c(|| unsafe { pfaffian(Format::$format, n, None, a, pfaff, uplo, mthd) })
            }

            #[unsafe(export_name = concat!("skbpf", $ending, "_", $letter))]
            unsafe extern "C" fn band(
                n: c_int,
                kd: c_int,
                a: *mut $type,
                pfaff: *mut $type,
                uplo: *const c_char,
            ) -> c_int {
                let mthd = std::ptr::null();
                // SAFETY: the caller's promise.
                for_c(|| unsafe { pfaffian(Format::$format, n, Some(kd), a, pfaff, uplo, mthd) })
            }
        };
    };
}

macro_rules! routines {
    ($letter:literal, $type:ty) => {
        pfaffians!($letter, $type, Plain, "a");
        pfaffians!($letter, $type, PowerOfTen, "10");

        const _: () = {
            #[unsafe(export_name = concat!("sktrf_", $letter))]
            unsafe extern "C" fn sktrf(
                n: c_int,
                a: *mut $type,
                ipiv: *mut c_int,
                uplo: *const c_char,
                mode: *const c_char,
            ) -> c_int {
                for_c(|| {
                    // SAFETY: the caller's promise.
                    let (matrix, pivots) = unsafe { dense(n, a, (ipiv, 0), uplo, mode) }?;
                    matrix.ltl(pivots)
                })
            }

            #[unsafe(export_name = concat!("sktrd_", $letter))]
            unsafe extern "C" fn sktrd(
                n: c_int,
                a: *mut $type,
                tau: *mut $type,
                uplo: *const c_char,
                mode: *const c_char,
            ) -> c_int {
                for_c(|| {
                    // SAFETY: the caller's promise.
                    let (matrix, tau) = unsafe { dense(n, a, (tau, 1), uplo, mode) }?;
                    matrix.tridiagonalize(&mut [], tau)
                })
            }

            #[unsafe(export_name = concat!("skbtrd_", $letter))]
            unsafe extern "C" fn skbtrd(
                n: c_int,
                kd: c_int,
                a: *mut $type,
                detq: *mut $type,
                q: *mut $type,
                uplo: *const c_char,
                mode: *const c_char,
                vect: *const c_char,
            ) -> c_int {
                // SAFETY: the caller's promise.
                for_c(|| unsafe { band_form([n, kd], [a, detq, q], [uplo, mode, vect]) })
            }
        };
    };
}

routines!("s", f32);
routines!("d", f64);
routines!("c", Complex32);
routines!("z", Complex64);
