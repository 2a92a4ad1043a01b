//! `xSKPFA`, `xSKPF10`, `xSKBPFA` and `xSKBPF10`.

use std::ffi::c_int;

use pfaffian::{Algorithm, Float, Options, Scaled, Triangle};

use super::info::{Checked, Fault, PFAFFIAN_FAILED};
use super::nan;
use crate::arguments::{Matrix, PFAFFIAN_COLUMN_MAJOR};
use crate::decimal::decimal;
use crate::lazy::Lazy;
use crate::options::{DEFAULTS, pfaffian_options};
use crate::output::Output;
use crate::status::{Outcome, PFAFFIAN_INVALID_ARGUMENT, PFAFFIAN_OK, status_of};

static HOUSEHOLDER: Lazy<pfaffian_options> = Lazy::new(|| {
    pfaffian_options::new(DEFAULTS.reading(None).clone().algorithm(Algorithm::Householder))
});

/// PFAPACK's callers expect one elimination, in a time that does not depend on the condition number.
static UNCHECKED: Lazy<Options> =
    Lazy::new(|| DEFAULTS.reading(None).clone().precision(f64::MANTISSA_DIGITS));

/// How the Pfaffian is returned; the discriminant is how many numbers that takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Plain = 1,
    PowerOfTen = 2,
}

impl Format {
    #[inline(always)]
    pub(super) unsafe fn room<T>(self, pfaff: *mut T) -> Option<Output<T>> {
        // SAFETY: the caller's promise.
        unsafe { Output::list("PFAFF", pfaff, self as usize) }.ok()
    }
}

/// A call whose arguments are in order.
pub(super) struct Call<T> {
    pub(super) n: i64,
    pub(super) a: *mut T,
    pub(super) leading: i64,
    /// The position of `a` among the arguments.
    pub(super) position: c_int,
    pub(super) triangle: Triangle,
    pub(super) storage: Storage,
    pub(super) format: Format,
    pub(super) pfaff: Output<T>,
}

pub(super) enum Storage {
    Dense(Algorithm),
    Band { kd: i64 },
}

impl<T: Float> Call<T> {
    #[inline(always)]
    pub(super) unsafe fn run(self) -> Checked<c_int> {
        let mut pfaffian = Scaled::default();
        // SAFETY: the caller's promise.
        match status_of(|| unsafe { self.compute() }.map(|found| pfaffian = found)) {
            PFAFFIAN_OK if self.format == Format::Plain => {
                self.pfaff.write(pfaffian.saturating_value());
            }
            PFAFFIAN_OK => {
                let (mantissa, exponent) = decimal(pfaffian);
                self.pfaff.write_all([mantissa, T::from_f64(exponent as f64)]);
            }
            status => {
                if status != PFAFFIAN_INVALID_ARGUMENT {
                    self.pfaff.write_all([nan(), T::zero()]);
                }
                return Err(Fault::of_status(status, self.position, PFAFFIAN_FAILED));
            }
        }
        Ok(0)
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
                    Ok(UNCHECKED.scaled_pfaffian_band(&ab.view(), self.triangle)?)
                }
            }
        }
    }
}
