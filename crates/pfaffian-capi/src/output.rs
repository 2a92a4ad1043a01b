//! Room in the caller's memory for results. Each `unsafe` function here relies on the contract at the
//! head of the crate, and is inlined for the same reason as those of `arguments`.

use pfaffian::ndarray::Array2;
use pfaffian::{Complex64, Float, Scaled};

use crate::arguments::pointer;
use crate::status::{Outcome, out_of_range};

/// Room for results, checked before anything is computed and written only after.
pub(crate) struct Output<T> {
    start: *mut T,
    len: usize,
}

impl<T> Output<T> {
    #[inline(always)]
    pub(crate) unsafe fn new(name: &str, start: *mut T) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        unsafe { Self::list(name, start, 1) }
    }

    #[inline(always)]
    pub(crate) unsafe fn list(name: &str, start: *mut T, len: usize) -> Outcome<Self> {
        Ok(Self { start: pointer(name, start, Some(len))?, len })
    }

    /// As [`list`](Self::list), but a null pointer means that this output is not wanted.
    #[inline(always)]
    pub(crate) unsafe fn optional(name: &str, start: *mut T, len: usize) -> Outcome<Option<Self>> {
        // SAFETY: the caller's promise.
        (!start.is_null()).then(|| unsafe { Self::list(name, start, len) }).transpose()
    }

    #[inline(always)]
    pub(crate) fn write(self, value: T) {
        self.write_all([value]);
    }

    #[inline(always)]
    pub(crate) fn write_all(self, values: impl IntoIterator<Item = T>) {
        for (index, value) in (0..self.len).zip(values) {
            // SAFETY: the promise made to `list`.
            unsafe { self.start.add(index).write(value) };
        }
    }
}

/// Room for Pfaffians: plain ones, or mantissas and exponents.
pub(crate) struct Values<T> {
    values: Output<T>,
    exponents: Option<Output<i64>>,
}

impl<T: Float> Values<T> {
    #[inline(always)]
    pub(crate) unsafe fn new(values: *mut T, exponents: *mut i64, len: usize) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let values = Output::list("value", values, len)?;
            Ok(Self { values, exponents: Output::optional("exponent", exponents, len)? })
        }
    }

    /// Replaces by NaN the results that there is no room for.
    pub(crate) fn mark_out_of_range(&self, results: &mut [Scaled<T>]) {
        for result in results.iter_mut().filter(|x| self.exponents.is_none() && x.value().is_err())
        {
            *result = T::from_c64(Complex64::new(f64::NAN, f64::NAN)).into();
        }
    }

    #[inline(always)]
    pub(crate) fn write(self, results: &[Scaled<T>]) -> Outcome {
        if let Some(exponents) = self.exponents {
            exponents.write_all(results.iter().map(|result| result.exponent()));
            self.values.write_all(results.iter().map(|result| result.mantissa()));
        } else if let Some(index) = results.iter().position(is_out_of_range) {
            let place = format!(" of matrix {index} of the batch");
            let place = if results.len() > 1 { &place } else { "" };
            return Err(out_of_range(format!("the Pfaffian {}{place}", results[index])));
        } else {
            self.values.write_all(results.iter().map(|result| result.saturating_value()));
        }
        Ok(())
    }
}

/// The NaN that marks an invalid member is not.
#[inline(always)]
fn is_out_of_range<T: Float>(result: &Scaled<T>) -> bool {
    result.value().is_err() && result.mantissa().is_finite()
}

/// Plain entries, and the power of two that they are all to be multiplied by, which is 0 unless it is
/// `allowed`.
pub(crate) fn with_one_exponent<T: Float>(
    a: &Array2<Scaled<T>>,
    allowed: bool,
) -> Outcome<(Array2<T>, i64)> {
    let largest = a.iter().filter(|entry| !entry.is_zero()).max_by_key(|entry| entry.exponent());
    let shared = match largest {
        Some(largest) if allowed => largest.exponent(),
        Some(largest) if largest.value().is_err() => {
            return Err(out_of_range(format!("the largest entry, {largest},")));
        }
        _ => 0,
    };
    let plain = |x: Scaled<T>| Scaled::new(x.mantissa(), x.exponent() - shared).saturating_value();
    Ok((a.mapv(plain), shared))
}
