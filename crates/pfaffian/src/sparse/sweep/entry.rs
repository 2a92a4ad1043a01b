//! The two kinds of number that a front can hold: plain doubles, and ones with their own exponent.

use std::ops::{Mul, Neg};

use ndarray::{ArrayViewMut2, ShapeBuilder};

use crate::base::{
    CONTIGUOUS, Complex64, Context, Floats, Number, Result, Scaled, Triangle, power_of_two,
};
use crate::dense::level_two;
use crate::dense::skew_update::Pairs;

/// A logarithm of a magnitude, good enough to choose pivots by.
pub(super) type Level = i64;
/// The level of 2; that of 1 is 0.
pub(super) const OCTAVE: Level = 1 << 20;
/// The level of 0.
pub(super) const SILENT: Level = Level::MIN / 2;

#[inline(always)]
fn level_of(magnitude: f64) -> Level {
    if magnitude == 0.0 { SILENT } else { (magnitude.to_bits() >> 32) as Level - 1023 * OCTAVE }
}

/// What becomes of numbers so small that their products could underflow.
pub(super) struct Floor {
    raises: bool,
    count: u64,
}

impl Floor {
    const HEIGHT: f64 = power_of_two(-400);

    pub(super) fn dropping() -> Self {
        Self { raises: false, count: 0 }
    }

    pub(super) fn raising() -> Self {
        Self { raises: true, count: 0 }
    }

    pub(super) fn was_reached(&self) -> bool {
        self.count > 0
    }

    fn substitute(&mut self) -> f64 {
        self.count += 1;
        // Scattered values, so that two of them do not cancel.
        let scatter = (self.count.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f64 / 16_777_216.0;
        if self.raises { Self::HEIGHT * (1.0 + scatter) } else { 0.0 }
    }
}

pub(super) trait Entry: Copy + Default + Neg<Output = Self> + Mul<Output = Self> {
    /// Whether updates gain from being gathered into a matrix product.
    const HAS_KERNEL: bool;

    /// `value · 2^shift`.
    fn from_input(value: Complex64, shift: i64, floor: &mut Floor) -> Self;
    fn to_output(self) -> Scaled<Complex64>;
    fn plus(self, other: Self) -> Self;
    fn reciprocal(self) -> Self;
    fn level(self) -> Level;

    /// Applies the floor to a column, and gives the level of its largest entry.
    fn floor_and_measure(column: &mut [Self], floor: &mut Floor) -> Level;

    /// Adds column j of the updates that wait.
    fn add_column(pairs: Pairs<'_, Self>, j: usize, target: &mut [Self]);

    /// Applies them to a lower triangle with their stride, a multiple of 8. What lies on and above
    /// the diagonal is then arbitrary.
    fn update(context: &Context, a: &mut [Self], n: usize, pairs: Pairs<'_, Self>) -> Result<()>;
}

/// Only for `f64` and `Complex64`.
impl<T: Number> Entry for T {
    const HAS_KERNEL: bool = true;

    fn from_input(value: Complex64, shift: i64, floor: &mut Floor) -> Self {
        let mut part = |part: f64| match part.times_power_of_two(shift) {
            scaled if scaled.abs() < Floor::HEIGHT && part != 0.0 => floor.substitute(),
            scaled => scaled,
        };
        let im = if T::PARTS == 2 { part(value.im) } else { 0.0 };
        T::from_c64(Complex64::new(part(value.re), im))
    }

    fn to_output(self) -> Scaled<Complex64> {
        self.to_c64().into()
    }

    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn reciprocal(self) -> Self {
        T::one() / self
    }

    fn level(self) -> Level {
        level_of(self.magnitude())
    }

    fn floor_and_measure(column: &mut [Self], floor: &mut Floor) -> Level {
        floor_parts(bytemuck::cast_slice_mut(column), floor)
    }

    fn add_column(pairs: Pairs<'_, T>, j: usize, target: &mut [T]) {
        pairs.add_column(j, 0, target);
    }

    fn update(context: &Context, triangle: &mut [T], n: usize, pairs: Pairs<'_, T>) -> Result<()> {
        let Pairs { entries, stride, depth } = pairs;
        if depth == 2 {
            level_two::add_skew_pair(triangle, stride, n, entries.split_at(stride));
            return Ok(());
        }
        let target =
            ArrayViewMut2::from_shape((n, n).strides((1, stride)), triangle).expect(CONTIGUOUS);
        pairs.add_to(context.multiplier(&Floats::new())?, 0..n, Triangle::Lower, target)
    }
}

fn floor_parts(parts: &mut [f64], floor: &mut Floor) -> Level {
    // Magnitudes are ordered as their bits are; subtracting one puts zero last.
    let (mut largest, mut smallest) = (0, u64::MAX);
    for bits in parts.iter().map(|part| part.abs().to_bits()) {
        (largest, smallest) = (largest.max(bits), smallest.min(bits.wrapping_sub(1)));
    }
    if smallest >= Floor::HEIGHT.to_bits() - 1 {
        return level_of(f64::from_bits(largest));
    }
    for part in parts.iter_mut().filter(|part| **part != 0.0 && part.abs() < Floor::HEIGHT) {
        *part = floor.substitute();
    }
    floor_parts(parts, floor)
}

impl<T: Number> Entry for Scaled<T> {
    const HAS_KERNEL: bool = false;

    fn from_input(value: Complex64, shift: i64, _: &mut Floor) -> Self {
        Self::new(T::from_c64(value), shift)
    }

    fn to_output(self) -> Scaled<Complex64> {
        self.cast()
    }

    fn plus(self, other: Self) -> Self {
        Scaled::plus(self, other)
    }

    fn reciprocal(self) -> Self {
        Self::from(T::one()) / self
    }

    fn level(self) -> Level {
        level_of(self.mantissa().magnitude()) + self.exponent().saturating_mul(OCTAVE)
    }

    fn floor_and_measure(column: &mut [Self], _: &mut Floor) -> Level {
        column.iter().map(|entry| entry.level()).max().unwrap_or(SILENT)
    }

    /// Without a kernel, no update waits.
    fn add_column(_: Pairs<'_, Self>, _: usize, _: &mut [Self]) {}

    fn update(_: &Context, a: &mut [Self], n: usize, pair: Pairs<'_, Self>) -> Result<()> {
        let (x, v) = pair.entries.split_at(pair.stride);
        for (j, column) in a.chunks_mut(pair.stride).take(n).enumerate() {
            for (vector, weight) in
                [(x, v[j]), (v, -x[j])].into_iter().filter(|term| !term.1.is_zero())
            {
                for i in (j + 1..n).filter(|&i| !vector[i].is_zero()) {
                    column[i] = column[i].plus(weight * vector[i]);
                }
            }
        }
        Ok(())
    }
}
