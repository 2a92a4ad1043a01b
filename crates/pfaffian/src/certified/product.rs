//! Step 2: A·Bᵀ in extra precision, with a bound on the error of each row (K. Ozaki et al., 2012).
//!
//! Rows are cut into slices of so few bits that the product of two slices has no rounding error. With s
//! slices, and A⁽ᵏ⁾ for what is left of A after k of them,
//!
//! ```text
//! A·Bᵀ = Σ_{i+j<s} Aᵢ·Bⱼᵀ + Σ_{i<s} Aᵢ·B⁽ˢ⁻ⁱ⁾ᵀ + A⁽ˢ⁾·Bᵀ.
//! ```
//!
//! Only the last s + 1 products round, and they are small.

use ndarray::{Array2, ArrayView2, CowArray, Ix2, s};
use pfaffian_kernel::Blocked;
use pfaffian_kernel::simd::{self, Simd, WithSimd};

use super::rounding::{UNIT, gamma, norm, two_sum, up};
use crate::base::{
    CONTIGUOUS, Complex64, Context, Floats, Multiplier, Number, Result, Update, allocate,
    binary_exponent, entries_mut, power_of_two,
};

/// The norm of a row of a slice, over the unit that its entries are multiples of.
pub(super) const SLICE_RANGE: f64 = power_of_two(26);

/// A matrix with contiguous rows, and bounds on their norms.
struct Part<'a, T> {
    entries: CowArray<'a, T, Ix2>,
    norms: Vec<f64>,
}

pub(super) struct Sliced<'a, T> {
    slices: Vec<Part<'a, T>>,
    /// What is left before each slice and after the last, rounded.
    rests: Vec<Part<'a, T>>,
}

/// `high + low`, where `low` is at most u times `high`, and a bound on the norm of each row's error.
pub(super) struct EnclosedRows<T> {
    pub high: Array2<T>,
    pub low: Option<Array2<T>>,
    pub errors: Vec<f64>,
}

impl<'a, T: Number> Sliced<'a, T> {
    /// Of `high + low`, whose rows are contiguous. An entry that is not finite makes every bound so.
    pub(super) fn new(
        high: ArrayView2<'a, T>,
        low: Option<&Array2<T>>,
        count: usize,
    ) -> Result<Self> {
        let norms = high.outer_iter().map(|row| norm(row.as_slice().expect(CONTIGUOUS))).collect();
        let mut this =
            Self { slices: Vec::new(), rests: vec![Part { entries: high.into(), norms }] };
        let (height, width) = high.dim();
        let mut low = low.filter(|_| count > 0).cloned();
        for k in 0..count {
            let [mut slice, mut rest] = [zeros::<T>(height, width)?, zeros(height, width)?];
            let (whole, mut norms) = (&this.rests[k], [Vec::new(), Vec::new()]);
            for (i, row) in whole.entries.outer_iter().enumerate() {
                let span = i * width..(i + 1) * width;
                let slice = &mut entries_mut(&mut slice)[span.clone()];
                let rest = &mut entries_mut(&mut rest)[span.clone()];
                let unit = power_of_two(binary_exponent(whole.norms[i]).min(900) + 1) / SLICE_RANGE;
                simd::dispatch(Cut { row: row.as_slice().expect(CONTIGUOUS), unit, slice, rest });
                if let Some(low) = &mut low {
                    for (rest, low) in rest.iter_mut().zip(&mut entries_mut(low)[span]) {
                        (*rest, *low) = two_sum(*rest, *low);
                    }
                }
                norms[0].push(norm(slice));
                norms[1].push(norm(rest));
            }
            let [of_slice, of_rest] = norms;
            this.slices.push(Part { entries: slice.into(), norms: of_slice });
            this.rests.push(Part { entries: rest.into(), norms: of_rest });
        }
        Ok(this)
    }

    /// Its product with the transpose of the leading square of `right`, which has no fewer slices.
    pub(super) fn times(
        &self,
        context: &Context,
        right: &Sliced<'_, T>,
    ) -> Result<EnclosedRows<T>> {
        let ((height, width), count) = (self.rests[0].entries.dim(), self.slices.len());
        // The bounds hold for sums of products in any order, which another kernel might not compute.
        let (ring, parallel) = (&Floats::new(), context.is_parallel());
        let multiplier = Multiplier { ring, kernel: &Blocked, parallel };
        let multiply = |target: &mut Array2<T>, a: &Part<'_, T>, b: &Part<'_, T>, update| {
            let b = b.entries.slice(s![..width, ..width]);
            multiplier.multiply(target.view_mut(), a.entries.view(), b.t(), update);
            context.report(width, right.rests[0].norms.len())
        };
        let mut rows =
            EnclosedRows { high: zeros(height, width)?, low: None, errors: vec![0.0; height] };
        let mut term = zeros(height, width)?;
        for (i, j) in (0..count).flat_map(|sum| (0..=sum).map(move |i| (i, sum - i))) {
            multiply(&mut term, &self.slices[i], &right.slices[j], Update::Replace)?;
            rows.add(&mut term, i + j == 0)?;
        }
        for (i, a) in self.slices.iter().chain([&self.rests[count]]).enumerate() {
            let b = &right.rests[count - i];
            multiply(&mut term, a, b, if i == 0 { Update::Replace } else { Update::Add })?;
            let factor = gamma::<T>((count + 1) * width) * norm(&b.norms[..width]);
            rows.errors.iter_mut().zip(&a.norms).for_each(|(error, a)| *error += factor * a);
        }
        rows.add(&mut term, count == 0)?;
        rows.errors.iter_mut().for_each(|error| *error = up(*error));
        Ok(rows)
    }
}

impl<T: Number> EnclosedRows<T> {
    /// Overwrites the `term`.
    fn add(&mut self, term: &mut Array2<T>, is_first: bool) -> Result<()> {
        if is_first {
            std::mem::swap(&mut self.high, term);
            return Ok(());
        }
        let (height, width) = term.dim();
        let mut low = self.low.take().map_or_else(|| zeros(height, width), Ok)?;
        let [high, lows, terms] = [&mut self.high, &mut low, term].map(entries_mut);
        simd::dispatch(Accumulate { high, low: lows, term: terms });
        for (error, rounded) in self.errors.iter_mut().zip(terms.chunks(width)) {
            *error += UNIT * norm(rounded);
        }
        self.low = Some(low);
        Ok(())
    }
}

pub(super) fn zeros<T: Number>(height: usize, width: usize) -> Result<Array2<T>> {
    let entries = allocate::zeroed(height.saturating_mul(width))?;
    Ok(Array2::from_shape_vec((height, width), entries).expect(CONTIGUOUS))
}

/// Rounds a row to multiples of a power of two, and keeps the exact difference.
struct Cut<'a, T> {
    row: &'a [T],
    unit: f64,
    slice: &'a mut [T],
    rest: &'a mut [T],
}

impl<T: Number> WithSimd for Cut<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let shift = T::from_c64(Complex64::new(1.5, 1.5) * (self.unit / f64::EPSILON));
        for ((&entry, slice), rest) in self.row.iter().zip(self.slice).zip(self.rest) {
            *slice = (entry + shift) - shift;
            *rest = entry - *slice;
        }
    }
}

/// Adds the term to `high + low`, and leaves in its place the one sum that has been rounded.
struct Accumulate<'a, T> {
    high: &'a mut [T],
    low: &'a mut [T],
    term: &'a mut [T],
}

impl<T: Number> WithSimd for Accumulate<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for ((high, low), term) in self.high.iter_mut().zip(self.low).zip(self.term) {
            let (sum, lacking) = two_sum(*high, *term);
            *term = *low + lacking;
            (*high, *low) = two_sum(sum, *term);
        }
    }
}
