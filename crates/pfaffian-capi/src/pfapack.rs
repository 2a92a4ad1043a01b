//! PFAPACK's Pfaffian routines, under their own symbols and with their documented contract.
//!
//! They are not in the header: callers have their own declarations. A Fortran caller also passes the
//! lengths of its strings after the last argument, and a C caller does not; neither is read, which
//! every C calling convention allows. The work arrays are not used.

use std::ffi::{c_char, c_int};
use std::sync::LazyLock;

use pfaffian::{Algorithm, Complex32, Complex64, Float, Scaled, Triangle};

use crate::arguments::{Matrix, PFAFFIAN_COLUMN_MAJOR};
use crate::decimal::decimal;
use crate::options::{DEFAULTS, pfaffian_options};
use crate::output::Output;
use crate::status::{
    Outcome, PFAFFIAN_INVALID_ARGUMENT, PFAFFIAN_NOT_FINITE, PFAFFIAN_OK, PFAFFIAN_TOO_LARGE,
    guard, last_error, warn,
};

/// PFAPACK's code for memory that could not be allocated.
const OUT_OF_MEMORY: c_int = -100;
/// Our code for any other failure of the computation; PFAPACK gives no positive one.
const FAILED: c_int = 1;

/// A query asks for this many columns, which are never touched. Callers may pass a fraction of the
/// answer, or use one answer for both methods, and count on PFAPACK's margin.
const NOMINAL_BLOCK: i64 = 32;

static HOUSEHOLDER: LazyLock<pfaffian_options> = LazyLock::new(|| {
    pfaffian_options::new(DEFAULTS.reading(None).clone().algorithm(Algorithm::Householder))
});

/// An INFO code other than zero.
type Checked<T = ()> = Result<T, c_int>;

/// Passes a valid argument, and otherwise gives the code for its position.
fn at<T>(position: c_int, argument: Option<T>) -> Checked<T> {
    argument.ok_or(-position)
}

unsafe fn letter(text: *const c_char) -> Option<u8> {
    // SAFETY: the caller's promise.
    unsafe { text.as_ref() }.map(|&letter| (letter as u8).to_ascii_uppercase())
}

unsafe fn triangle(uplo: *const c_char) -> Option<Triangle> {
    // SAFETY: the caller's promise.
    match unsafe { letter(uplo) }? {
        b'U' => Some(Triangle::Upper),
        b'L' => Some(Triangle::Lower),
        _ => None,
    }
}

unsafe fn method(mthd: *const c_char) -> Option<Algorithm> {
    // SAFETY: the caller's promise.
    match unsafe { letter(mthd) }? {
        b'P' => Some(Algorithm::ParlettReid),
        b'H' => Some(Algorithm::Householder),
        _ => None,
    }
}

unsafe fn at_least(least: i64, value: *const c_int) -> Option<i64> {
    // SAFETY: the caller's promise.
    unsafe { value.as_ref() }.map(|&value| value.into()).filter(|&value| value >= least)
}

/// How the Pfaffian is returned; the discriminant is how many numbers that takes.
#[derive(Clone, Copy, PartialEq)]
enum Format {
    Plain = 1,
    PowerOfTen = 2,
}

/// A call whose arguments are in order.
struct Call<T> {
    n: i64,
    a: *mut T,
    leading: i64,
    /// The position of `a` among the arguments.
    position: c_int,
    triangle: Triangle,
    storage: Storage,
    format: Format,
    pfaff: Output<T>,
}

enum Storage {
    Dense(Algorithm),
    Band { kd: i64 },
}

impl<T: Float> Call<T> {
    /// If the computation fails, the Pfaffian is NaN, for callers who do not look at INFO.
    #[inline(always)]
    unsafe fn run(self) -> Checked {
        let mut pfaffian = Scaled::default();
        // SAFETY: the caller's promise.
        let status = guard(|| unsafe { self.compute() }.map(|found| pfaffian = found));
        let info = match status {
            PFAFFIAN_OK if self.format == Format::Plain => {
                self.pfaff.write(pfaffian.saturating_value());
                return Ok(());
            }
            PFAFFIAN_OK => {
                let (mantissa, exponent) = decimal(pfaffian);
                self.pfaff.write_all([mantissa, T::from_f64(exponent as f64)]);
                return Ok(());
            }
            PFAFFIAN_INVALID_ARGUMENT => return Err(-self.position),
            PFAFFIAN_NOT_FINITE => -self.position,
            PFAFFIAN_TOO_LARGE => OUT_OF_MEMORY,
            _ => FAILED,
        };
        self.pfaff.write_all([T::from_c64(Complex64::new(f64::NAN, f64::NAN)), T::zero()]);
        Err(info)
    }

    #[inline(always)]
    unsafe fn compute(&self) -> Outcome<Scaled<T>> {
        if self.n % 2 == 1 {
            return Ok(T::zero().into());
        }
        // SAFETY: the caller's promise.
        unsafe {
            match self.storage {
                Storage::Dense(algorithm) => {
                    let options =
                        if algorithm == Algorithm::Householder { &HOUSEHOLDER } else { &DEFAULTS };
                    Matrix::square("A", PFAFFIAN_COLUMN_MAJOR, self.n, self.a, self.leading)?
                        .pfaffian_in_place(options.reading(Some(self.triangle)))
                }
                Storage::Band { kd } => {
                    let shape = (kd as usize + 1, self.n as usize);
                    let ab = Matrix::new("AB", PFAFFIAN_COLUMN_MAJOR, shape, self.a, self.leading)?;
                    Ok(DEFAULTS.reading(None).scaled_pfaffian_band(&ab.view(), self.triangle)?)
                }
            }
        }
    }
}

#[allow(clippy::too_many_arguments, reason = "PFAPACK's signature")]
#[inline(always)]
unsafe fn fortran_dense<T: Float>(
    format: Format,
    uplo: *const c_char,
    mthd: *const c_char,
    n: *const c_int,
    a: *mut T,
    lda: *const c_int,
    pfaff: *mut T,
    work: *mut T,
    lwork: *const c_int,
) -> Checked {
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
        let is_query = lwork.as_ref() == Some(&-1);
        at(9, if is_query { Some(0) } else { at_least(needed, lwork) })?;
        let work = at(8, Output::new("WORK", work).ok())?;
        if !is_query {
            let pfaff = at(6, Output::list("PFAFF", pfaff, format as usize).ok())?;
            let storage = Storage::Dense(algorithm);
            Call { n, a, leading, position: 4, triangle, storage, format, pfaff }.run()?;
        }
        let optimal = if n % 2 == 0 { needed + NOMINAL_BLOCK * n } else { needed };
        work.write(T::from_f64(optimal as f64));
    }
    Ok(())
}

unsafe fn fortran_band<T: Float>(
    format: Format,
    uplo: *const c_char,
    n: *const c_int,
    kd: *const c_int,
    a: *mut T,
    ldab: *const c_int,
    pfaff: *mut T,
) -> Checked {
    // SAFETY: the caller's promise.
    unsafe {
        let (triangle, n) = (at(1, triangle(uplo))?, at(2, at_least(0, n))?);
        let kd = at(3, at_least(0, kd))?;
        let leading = at(5, at_least(kd + 1, ldab))?;
        let pfaff = at(6, Output::list("PFAFF", pfaff, format as usize).ok())?;
        let storage = Storage::Band { kd };
        Call { n, a, leading, position: 4, triangle, storage, format, pfaff }.run()
    }
}

/// Sets INFO, and in place of XERBLA reports a failure on standard error.
#[inline(always)]
unsafe fn fortran(routine: &str, info: *mut c_int, body: impl FnOnce() -> Checked) {
    // SAFETY: the caller's promise.
    let Ok(info) = (unsafe { Output::new("INFO", info) }) else {
        return warn(format_args!("INFO is a null pointer in {routine}"));
    };
    let code = body().err().unwrap_or(0);
    info.write(code);
    match code {
        0 => {}
        -4 | OUT_OF_MEMORY | FAILED => warn(format_args!("{routine}: {}", last_error())),
        _ => warn(format_args!("{routine}: argument {} is not valid", -code)),
    }
}

/// A dense routine if there is `mthd`, and a band routine if there is `kd`.
#[inline(always)]
unsafe fn c<T: Float>(
    format: Format,
    n: c_int,
    kd: Option<c_int>,
    a: *mut T,
    pfaff: *mut T,
    uplo: *const c_char,
    mthd: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    let call = || unsafe {
        let n = at(1, at_least(0, &n))?;
        let kd = kd.map(|kd| at(2, at_least(0, &kd))).transpose()?;
        let position = if kd.is_some() { 3 } else { 2 };
        at(position, (!a.is_null()).then_some(()))?;
        let pfaff = at(position + 1, Output::list("PFAFF", pfaff, format as usize).ok())?;
        let triangle = at(position + 2, triangle(uplo))?;
        let (storage, leading) = match kd {
            Some(kd) => (Storage::Band { kd }, kd + 1),
            None => (Storage::Dense(at(5, method(mthd))?), n),
        };
        Call { n, a, leading, position, triangle, storage, format, pfaff }.run()
    };
    call().err().unwrap_or(0)
}

/// The four routines of one type and format. Complex ones have an argument RWORK before INFO.
macro_rules! routines {
    ($letter:literal, $type:ty, $format:ident, $ending:literal $(, $rwork:ident)?) => {
        const _: () = {
            #[unsafe(export_name = concat!($letter, "skpf", $ending, "_"))]
            unsafe extern "C" fn dense_for_fortran(
                uplo: *const c_char,
                mthd: *const c_char,
                n: *const c_int,
                a: *mut $type,
                lda: *const c_int,
                pfaff: *mut $type,
                _iwork: *mut c_int,
                work: *mut $type,
                lwork: *const c_int,
                $($rwork: *mut std::ffi::c_void,)?
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    fortran(concat!($letter, "skpf", $ending), info, || {
                        fortran_dense(Format::$format, uplo, mthd, n, a, lda, pfaff, work, lwork)
                    });
                }
            }

            #[unsafe(export_name = concat!($letter, "skbpf", $ending, "_"))]
            unsafe extern "C" fn band_for_fortran(
                uplo: *const c_char,
                n: *const c_int,
                kd: *const c_int,
                ab: *mut $type,
                ldab: *const c_int,
                pfaff: *mut $type,
                _work: *mut $type,
                $($rwork: *mut std::ffi::c_void,)?
                info: *mut c_int,
            ) {
                // SAFETY: the caller's promise.
                unsafe {
                    fortran(concat!($letter, "skbpf", $ending), info, || {
                        fortran_band(Format::$format, uplo, n, kd, ab, ldab, pfaff)
                    });
                }
            }

            #[unsafe(export_name = concat!("skpf", $ending, "_", $letter))]
            unsafe extern "C" fn dense_for_c(
                n: c_int,
                a: *mut $type,
                pfaff: *mut $type,
                uplo: *const c_char,
                mthd: *const c_char,
            ) -> c_int {
                // SAFETY: the caller's promise.
                unsafe { c(Format::$format, n, None, a, pfaff, uplo, mthd) }
            }

            #[unsafe(export_name = concat!("skbpf", $ending, "_", $letter))]
            unsafe extern "C" fn band_for_c(
                n: c_int,
                kd: c_int,
                a: *mut $type,
                pfaff: *mut $type,
                uplo: *const c_char,
            ) -> c_int {
                // SAFETY: the caller's promise.
                unsafe { c(Format::$format, n, Some(kd), a, pfaff, uplo, std::ptr::null()) }
            }
        };
    };
}

routines!("s", f32, Plain, "a");
routines!("d", f64, Plain, "a");
routines!("c", Complex32, Plain, "a", _rwork);
routines!("z", Complex64, Plain, "a", _rwork);
routines!("s", f32, PowerOfTen, "10");
routines!("d", f64, PowerOfTen, "10");
routines!("c", Complex32, PowerOfTen, "10", _rwork);
routines!("z", Complex64, PowerOfTen, "10", _rwork);
