//! LU and Hessenberg modulo a prime below 2²⁵, with residues in floats, so that dot products and
//! matrix products run on the f64 code and are reduced only now and then.

use ndarray::{Array2, ArrayView1, Axis};
use pfaffian_kernel::simd::{self, Lanes, Simd, WithSimd};
use pfaffian_kernel::{Kernel, Product, Update};

use super::hessenberg::{self, ROWS};
use super::{Task, lu};
use crate::exact::multimodular::Prime;
use crate::multiplier::Multiplier;
use crate::ring::{Floats, Ring};
use crate::scalar::FloatExt;
use crate::{Options, Result};

/// For a row-major matrix of reduced residues that is not empty. The backend is one for f64.
pub(super) fn solve(
    options: &Options,
    prime: Prime,
    a: Array2<f64>,
    task: Task,
) -> Result<Vec<f64>> {
    let (ring, floats) = (SmallField::new(prime), Floats::new());
    let kernel = Reducing(options.multiplier(&floats)?);
    if task == Task::Charpoly {
        return hessenberg::charpoly_with(options, &ring, a, &|rows, stride, x, y| {
            simd::dispatch(SubtractProduct { ring: &ring, rows, stride, x, y });
        });
    }
    let multiplier = Multiplier { ring: &ring, kernel: &kernel, parallel: kernel.0.parallel };
    lu::solve(options, multiplier, a.view(), task)
}

/// The determinant, as [`solve`] finds it.
pub(crate) fn determinant_modulo(options: &Options, prime: Prime, a: Array2<f64>) -> Result<f64> {
    Ok(solve(options, prime, a, Task::Determinant)?[0])
}

/// The elements are the prime's reduced residues.
pub(crate) struct SmallField {
    prime: Prime,
    capacity: usize,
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

    fn is_zero(&self, a: &f64) -> bool {
        *a == 0.0
    }

    fn add(&self, a: &f64, b: &f64) -> f64 {
        self.prime.reduce(a + b)
    }

    fn neg(&self, a: &f64) -> f64 {
        -a
    }

    fn mul(&self, a: &f64, b: &f64) -> f64 {
        self.prime.reduce(a * b)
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

struct SubtractProduct<'a> {
    ring: &'a SmallField,
    rows: &'a [f64],
    stride: usize,
    x: &'a [f64],
    y: &'a mut [f64],
}

impl WithSimd for SubtractProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<f64, S>::new(simd), Lanes::<f64, S>::WIDTH);
        let Self { ring, rows, stride, x, y } = self;
        // A whole number of vectors, so that only the last run has a tail.
        let (run, prime) = (ring.capacity / width * width, ring.prime);
        for (block, y) in y.chunks_mut(ROWS).enumerate() {
            // A short block repeats its last row.
            let (mut totals, last, mut start) = ([0.0; ROWS], y.len() - 1, 0);
            while start < x.len() {
                let x = &x[start..x.len().min(start + run)];
                let row =
                    |r: usize| &rows[(block * ROWS + r.min(last)) * stride + start..][..x.len()];
                let (a, b, c, d) = (row(0), row(1), row(2), row(3));
                let mut sums = [lanes.zero(); ROWS];
                let firsts = a.chunks_exact(width).zip(b.chunks_exact(width));
                let seconds = c.chunks_exact(width).zip(d.chunks_exact(width));
                for (((a, b), (c, d)), x) in firsts.zip(seconds).zip(x.chunks_exact(width)) {
                    for (sum, row) in sums.iter_mut().zip([a, b, c, d]) {
                        *sum = lanes.mul_add(lanes.load(row), lanes.load(x), *sum);
                    }
                }
                for j in x.len() / width * width..x.len() {
                    for (total, row) in totals.iter_mut().zip([a, b, c, d]) {
                        *total += row[j] * x[j];
                    }
                }
                for (total, sum) in totals.iter_mut().zip(sums) {
                    *total = prime.reduce(*total + lanes.total(sum));
                }
                start += run;
            }
            for (y, total) in y.iter_mut().zip(totals) {
                *y = ring.sub(y, &total);
            }
        }
    }
}

/// Products in floats, in slices that are shallow enough to be exact.
struct Reducing<'a>(Multiplier<'a, Floats<f64>>);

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
                column.mapv_inplace(|entry| prime.reduce(entry));
            }
        }
    }
}
