//! LU and Hessenberg modulo a prime below 2²⁵, on the f64 code.

use std::cell::RefCell;

use ndarray::Array2;
use pfaffian_kernel::simd::{self, Lanes, Simd, WithSimd};

use super::hessenberg::{self, ROWS};
use super::lu;
use crate::base::{Context, Floats, Multiplier, Quantity, Result, Ring, row_major};
use crate::modular::{Prime, Reducing, SmallField};

/// For a row-major matrix of reduced residues that is not empty. The backend is one for f64.
pub(crate) fn solve(
    context: &Context,
    prime: Prime,
    a: Array2<f64>,
    quantity: Quantity,
) -> Result<Vec<f64>> {
    let (ring, floats) = (SmallField::new(prime), Floats::new());
    let kernel = Reducing(context.multiplier(&floats)?);
    if quantity == Quantity::Charpoly {
        return hessenberg::charpoly_with(context, &ring, a, &|rows, stride, x, y| {
            simd::dispatch(SubtractProduct { ring: &ring, rows, stride, x, y });
        });
    }
    let multiplier = Multiplier { ring: &ring, kernel: &kernel, parallel: kernel.0.parallel };
    let (n, a) = (a.nrows(), RefCell::new(a));
    let source = || match quantity {
        // The transpose has the same determinant, and is asked for only once.
        Quantity::Det => Ok(a.take().reversed_axes()),
        _ => Ok(row_major(a.borrow().t())?.reversed_axes()),
    };
    lu::solve(context, multiplier, (n, &source), quantity)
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
