//! A small prime field with residues in floats, so that dot products and matrix products run on the
//! f64 code and are reduced only now and then.

use ndarray::{ArrayView1, Axis};
use pfaffian_kernel::{Kernel, Product};

use super::Prime;
use crate::base::{Floats, Multiplier, Number, Ring, Update};

/// The elements are the prime's reduced residues.
pub(crate) struct SmallField {
    pub prime: Prime,
    pub capacity: usize,
}

impl SmallField {
    pub(crate) fn new(prime: Prime) -> Self {
        Self { prime, capacity: prime.capacity() }
    }
}

impl Ring for SmallField {
    type Element = f64;

    fn zero(&self) -> f64 {
        0.0
    }

    fn one(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn is_zero(&self, a: &f64) -> bool {
        *a == 0.0
    }

    #[inline(always)]
    fn add(&self, a: &f64, b: &f64) -> f64 {
        self.prime.reduce(a + b)
    }

    #[inline(always)]
    fn neg(&self, a: &f64) -> f64 {
        -a
    }

    #[inline(always)]
    fn mul(&self, a: &f64, b: &f64) -> f64 {
        self.prime.reduce(a * b)
    }

    #[inline(always)]
    fn sub(&self, a: &f64, b: &f64) -> f64 {
        self.prime.reduce(a - b)
    }

    #[inline(always)]
    fn dot(&self, a: ArrayView1<'_, f64>, b: ArrayView1<'_, f64>) -> f64 {
        let (Some(mut a), Some(mut b)) = (a.to_slice(), b.to_slice()) else {
            return a.iter().zip(b).fold(0.0, |sum, (a, b)| self.prime.reduce(sum + a * b));
        };
        let mut sum = 0.0;
        while a.len() > self.capacity {
            sum = self.prime.reduce(sum + f64::dot(&a[..self.capacity], b));
            (a, b) = (&a[self.capacity..], &b[self.capacity..]);
        }
        self.prime.reduce(sum + f64::dot(a, b))
    }

    fn is_field(&self) -> bool {
        true
    }

    fn invert(&self, a: &f64) -> Option<f64> {
        self.prime.invert(*a)
    }
}

/// Products in floats, in slices that are shallow enough to be exact.
pub(crate) struct Reducing<'a>(pub Multiplier<'a, Floats<f64>>);

impl Kernel<SmallField> for Reducing<'_> {
    fn multiply(&self, ring: &SmallField, product: Product<'_, f64>) {
        let update =
            if product.update() == Update::Subtract { Update::Subtract } else { Update::Add };
        let is_replaced = product.update() == Update::Replace;
        let (mut target, left, right) = product.into_views();
        if is_replaced {
            target.fill(0.0);
        }
        let (prime, lefts) = (ring.prime, left.axis_chunks_iter(Axis(1), ring.capacity));
        for (left, right) in lefts.zip(right.axis_chunks_iter(Axis(0), ring.capacity)) {
            self.0.multiply(target.view_mut(), left, right, update);
            for mut column in target.columns_mut() {
                match column.as_slice_mut() {
                    Some(column) => prime.reduce_all(column),
                    None => column.mapv_inplace(|entry| prime.reduce(entry)),
                }
            }
        }
    }
}
