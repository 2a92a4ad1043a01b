//! Vectorised passes over a matrix that is stored by columns, `stride` apart.

#![allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]

use pfaffian_kernel::simd::{self, Lanes, Real, Simd, Vector, WithSimd};

use crate::base::Number;

/// `target += Σ weights[l] · columns[l]`.
pub(crate) fn add_columns<T: Number>(
    target: &mut [T],
    columns: &[T],
    stride: usize,
    weights: &[T],
) {
    simd::dispatch(AddColumns { target, columns, stride, weights });
}

struct AddColumns<'a, T> {
    target: &'a mut [T],
    columns: &'a [T],
    stride: usize,
    weights: &'a [T],
}

impl<T: Number> WithSimd for AddColumns<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { target, columns, stride, weights } = self;
        let len = target.len();
        if len < width {
            for (column, &weight) in columns.chunks(stride).zip(weights) {
                target.iter_mut().zip(column).for_each(|(sum, &entry)| *sum += weight * entry);
            }
            return;
        }
        let terms = Terms { lanes, columns, stride, weights };
        // The last vector may overlap the one before, so it is summed before that is written.
        let last = terms.sum::<1>(target, len - width);
        let mut top = 0;
        while top + 8 * width < len {
            top = terms.add::<8>(target, top);
        }
        if top + 4 * width < len {
            top = terms.add::<4>(target, top);
        }
        while top + width < len {
            top = terms.add::<1>(target, top);
        }
        lanes.store(&mut target[len - width..], last[0]);
    }
}

struct Terms<'a, T, S> {
    lanes: Lanes<T, S>,
    columns: &'a [T],
    stride: usize,
    weights: &'a [T],
}

impl<T: Number, S: Simd> Terms<'_, T, S> {
    const WIDTH: usize = Lanes::<T, S>::WIDTH;

    /// `N` vectors of the result from row `top` on.
    #[inline(always)]
    fn sum<const N: usize>(&self, target: &[T], top: usize) -> [Vector<T, S>; N] {
        let (lanes, mut sums) = (self.lanes, [self.lanes.zero(); N]);
        for (l, &weight) in self.weights.iter().enumerate() {
            let column = &self.columns[l * self.stride + top..][..N * Self::WIDTH];
            for k in 0..N {
                sums[k] =
                    lanes.add_multiple(weight, lanes.load(&column[k * Self::WIDTH..]), sums[k]);
            }
        }
        for k in 0..N {
            sums[k] = lanes.add(sums[k], lanes.load(&target[top + k * Self::WIDTH..]));
        }
        sums
    }

    /// Writes them, and gives the next row.
    #[inline(always)]
    fn add<const N: usize>(&self, target: &mut [T], top: usize) -> usize {
        let sums = self.sum::<N>(target, top);
        for k in 0..N {
            self.lanes.store(&mut target[top + k * Self::WIDTH..], sums[k]);
        }
        top + N * Self::WIDTH
    }
}

/// The larger of |re| and |im| of the largest entry, and its first place; any if one is NaN.
pub(crate) fn largest<T: Number>(entries: &[T]) -> (f64, usize) {
    simd::dispatch(Largest(entries))
}

struct Largest<'a, T>(&'a [T]);

impl<T: Number> WithSimd for Largest<'_, T> {
    type Output = (f64, usize);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let (vectors, mut most) = (self.0.chunks_exact(width), lanes.zero());
        for vector in vectors {
            most = lanes.max(most, lanes.abs(lanes.load(vector)));
        }
        let (most, place) = locate(lanes, self.0, most);
        let mut best = place.map_or((0.0, 0), |place| (most, place));
        for i in self.0.len() / width * width..self.0.len() {
            best = if self.0[i].magnitude() > best.0 { (self.0[i].magnitude(), i) } else { best };
        }
        best
    }
}

/// The largest magnitude in whole vectors, given it lane by lane, and its place unless it is NaN.
#[inline(always)]
pub(super) fn locate<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    column: &[T],
    by_lane: Vector<T, S>,
) -> (f64, Option<usize>) {
    let (largest, width) = (lanes.largest(by_lane), Lanes::<T, S>::WIDTH);
    for (index, vector) in column.chunks_exact(width).enumerate() {
        let lane = lanes.first_equal(lanes.abs(lanes.load(vector)), lanes.splat(largest));
        if lane < width {
            return (largest.widen(), Some(index * width + lane));
        }
    }
    (largest.widen(), None)
}

/// Adds x·vᵀ − v·xᵀ to a strict lower triangle, and spoils what lies above it.
///
/// The stride must be a multiple of the vector width, and x and v zero from `size` up to it.
pub(crate) fn add_skew_pair<T: Number>(
    triangle: &mut [T],
    stride: usize,
    size: usize,
    (x, v): (&[T], &[T]),
) {
    simd::dispatch(AddSkewPair { triangle, stride, size, x, v });
}

struct AddSkewPair<'a, T> {
    triangle: &'a mut [T],
    stride: usize,
    size: usize,
    x: &'a [T],
    v: &'a [T],
}

impl<T: Number> WithSimd for AddSkewPair<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { triangle, stride, size, x, v } = self;
        let end = size.next_multiple_of(width);
        let (x, v) = (&x[..end], &v[..end]);
        for (j, column) in triangle.chunks_exact_mut(stride).take(size).enumerate() {
            let (minus_x, v_j, top) = (-x[j], v[j], (j + 1) / width * width);
            if minus_x.is_zero() && v_j.is_zero() {
                continue;
            }
            let vectors = x[top..].chunks_exact(width).zip(v[top..].chunks_exact(width));
            for (entries, (x, v)) in column[top..end].chunks_exact_mut(width).zip(vectors) {
                let partial = lanes.add_multiple(v_j, lanes.load(x), lanes.load(entries));
                lanes.store(entries, lanes.add_multiple(minus_x, lanes.load(v), partial));
            }
        }
    }
}
