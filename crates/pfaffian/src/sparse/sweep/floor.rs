//! What the sweep does with entries so small that their products could underflow.
//!
//! Along a chain, entries of the front decay exponentially. Mostly they do not matter, but one may be all
//! that joins two zero modes, and no scaling of the front's rows can tell. So the first run drops them, and
//! a perturbed run makes them larger instead. If the two agree, they did not matter.

use crate::base::scramble::uniform;
use crate::base::{Complex64, Number, power_of_two};

/// The smallest magnitude that a real or imaginary part keeps.
const HEIGHT: f64 = power_of_two(-400);

pub(super) enum Floor {
    Dropping {
        was_reached: bool,
    },
    /// Each entry gets another value, so that two of them do not cancel.
    Raising {
        seed: u64,
    },
}

impl Floor {
    pub(super) fn has_dropped_entries(&self) -> bool {
        matches!(self, Self::Dropping { was_reached: true })
    }

    /// `value · 2^shift`, or what stands for it.
    #[inline]
    pub(super) fn scaled<W: Number>(&mut self, value: Complex64, shift: i64) -> W {
        let mut part = |part: f64| match part.times_power_of_two(shift) {
            scaled if scaled.abs() < HEIGHT && part != 0.0 => self.substitute(),
            scaled => scaled,
        };
        let im = if W::PARTS == 2 { part(value.im) } else { 0.0 };
        W::from_c64(Complex64::new(part(value.re), im))
    }

    /// Applies the floor to a column of `f64` or `Complex64`, and gives its largest magnitude.
    pub(super) fn apply<W: Number>(&mut self, column: &mut [W]) -> f64 {
        let parts: &mut [f64] = bytemuck::cast_slice_mut(column);
        // Magnitudes are ordered as their bits are; subtracting one puts zero last.
        let (mut largest, mut smallest) = (0, u64::MAX);
        for bits in parts.iter().map(|part| part.abs().to_bits()) {
            (largest, smallest) = (largest.max(bits), smallest.min(bits.wrapping_sub(1)));
        }
        if smallest >= HEIGHT.to_bits() - 1 {
            return f64::from_bits(largest);
        }
        for part in parts.iter_mut().filter(|part| **part != 0.0 && part.abs() < HEIGHT) {
            *part = self.substitute();
        }
        self.apply(column)
    }

    #[cold]
    fn substitute(&mut self) -> f64 {
        match self {
            Self::Dropping { was_reached } => {
                *was_reached = true;
                0.0
            }
            Self::Raising { seed } => {
                *seed = seed.wrapping_add(1);
                HEIGHT * (1.0 + uniform(*seed))
            }
        }
    }
}
