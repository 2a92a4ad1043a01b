use pfaffian_kernel::simd::{Lanes, MAX_WIDTH, Real, Simd, Vector};

use super::arithmetic::{Factor, each, size};
use crate::base::{Number, Scaled};

/// The product of each lane's factors; zero in a lane that has met an extreme one.
pub(super) struct Product<T: Number, S: Simd> {
    lanes: Lanes<T, S>,
    mantissas: Vector<T, S>,
    exponents: [i64; MAX_WIDTH],
}

impl<T: Number, S: Simd> Product<T, S> {
    #[inline(always)]
    pub(super) fn new(lanes: Lanes<T, S>, negate: bool) -> Self {
        let mantissas = each(lanes, if negate { -T::one() } else { T::one() });
        Self { lanes, mantissas, exponents: [0; MAX_WIDTH] }
    }

    #[inline(always)]
    pub(super) fn keep_where(&mut self, positive: Vector<T, S>) {
        let zero = self.lanes.zero();
        self.mantissas = self.lanes.select_greater([positive, zero, self.mantissas, zero]);
    }

    /// At most two of these may follow each other before [`normalize`](Self::normalize).
    #[inline(always)]
    pub(super) fn times(&mut self, factors: Vector<T, S>) {
        let lanes = self.lanes;
        let [low, high] = [1.0 / T::SAFE, T::SAFE].map(T::Real::narrow);
        self.mantissas = Factor::new(lanes, factors).times(self.mantissas);
        self.keep_where(lanes.sub(size(lanes, factors), lanes.splat(low)));
        self.keep_where(lanes.sub(lanes.splat(high), size(lanes, factors)));
    }

    /// Brings the mantissas back among the safe numbers, which they seldom leave.
    #[inline(always)]
    pub(super) fn normalize(&mut self) {
        let (lanes, sizes) = (self.lanes, size(self.lanes, self.mantissas));
        let least = lanes.smallest(lanes.min_nonzero(lanes.splat(T::Real::narrow(1.0)), sizes));
        if least < 1.0 / T::SAFE || lanes.largest(sizes).widen() > T::SAFE {
            let mut mantissas = [T::zero(); MAX_WIDTH];
            lanes.store(&mut mantissas, self.mantissas);
            for (mantissa, exponent) in mantissas.iter_mut().zip(&mut self.exponents) {
                let scaled = Scaled::new(*mantissa, *exponent);
                (*mantissa, *exponent) = (scaled.mantissa(), scaled.exponent());
            }
            self.mantissas = lanes.load(&mantissas);
        }
    }

    #[inline(always)]
    pub(super) fn write(&self, results: &mut [Scaled<T>]) {
        let mut mantissas = [T::zero(); MAX_WIDTH];
        self.lanes.store(&mut mantissas, self.mantissas);
        for ((result, mantissa), exponent) in results.iter_mut().zip(mantissas).zip(self.exponents)
        {
            *result = Scaled::from_product(mantissa, exponent);
        }
    }
}
