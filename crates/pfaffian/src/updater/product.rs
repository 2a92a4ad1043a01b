//! A skew matrix times a vector in one pass over its lower triangle, which can update it on the way.
//!
//! The pass is bound by the cache, so the arithmetic of an update adds little to it.

#![allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]

use pfaffian_kernel::simd::{self, Lanes, Simd, WithSimd};

use crate::base::Number;

/// The size is a multiple of this, and squares of this side on the diagonal hold both triangles. No
/// vector has more lanes.
pub(super) const PADDING: usize = 16;
/// Columns that share one pass over the vectors.
const GROUP: usize = 4;

/// `matrix += u·vᵀ − v·uᵀ` if there is a `pair` [u, v], and then `target += matrix · x`.
pub(super) struct SkewProduct<'a, T> {
    pub target: &'a mut [T],
    pub matrix: &'a mut [T],
    pub stride: usize,
    pub x: &'a [T],
    pub pair: Option<[&'a [T]; 2]>,
    /// Passes that alternate in direction start on what the last one left in the cache.
    pub backwards: bool,
}

impl<T: Number> SkewProduct<'_, T> {
    #[inline(always)]
    fn pass<S: Simd, const UPDATES: bool>(self, lanes: Lanes<T, S>) {
        let Self { target, matrix, stride, x, pair, backwards } = self;
        let (n, width) = (x.len(), Lanes::<T, S>::WIDTH);
        let [u, v] = pair.unwrap_or([x; 2]);
        let (target, u, v) = (&mut target[..n], &u[..n], &v[..n]);
        assert!(
            n.is_multiple_of(PADDING) && n <= stride && n.saturating_mul(stride) <= matrix.len()
        );
        let block = if width > GROUP { width } else { GROUP };
        let ahead = if backwards { -1 } else { 1 } * (GROUP * stride) as isize;
        for step in (0..n).step_by(GROUP) {
            let j = if backwards { n - GROUP - step } else { step };
            let mut weights = [[T::zero(); 3]; GROUP];
            for l in 0..GROUP {
                weights[l] = [x[j + l], v[j + l], -u[j + l]];
            }
            let mut dots = [[lanes.zero(); 2]; GROUP];
            let (top, group) = (j / block * block, matrix[j * stride..].as_mut_ptr());
            let mut i = top;
            while i < n {
                // SAFETY: by the assertion, a vector from row i lies in each slice and column.
                unsafe {
                    let (mut sum, mut x) =
                        (lanes.read(target.as_ptr().add(i)), lanes.read(x.as_ptr().add(i)));
                    let (u, v) = (lanes.read(u.as_ptr().add(i)), lanes.read(v.as_ptr().add(i)));
                    // Below the diagonal block, each entry serves for its mirror image too.
                    if i < top + block {
                        x = lanes.zero();
                    }
                    for l in 0..GROUP {
                        let place = group.add(l * stride + i);
                        let mut entries = lanes.read(place);
                        if UPDATES {
                            entries = lanes.add_multiple(weights[l][1], u, entries);
                            entries = lanes.add_multiple(weights[l][2], v, entries);
                            lanes.write(place, entries);
                        } else {
                            simd::prefetch(place.wrapping_offset(ahead));
                        }
                        sum = lanes.add_multiple(weights[l][0], entries, sum);
                        lanes.add_to_dot(entries, x, &mut dots[l]);
                    }
                    lanes.write(target.as_mut_ptr().add(i), sum);
                }
                i += width;
            }
            for l in 0..GROUP {
                target[j + l] -= lanes.finish_dot(dots[l]);
            }
        }
    }
}

impl<T: Number> WithSimd for SkewProduct<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.pair.is_some() {
            self.pass::<S, true>(Lanes::new(simd));
        } else {
            self.pass::<S, false>(Lanes::new(simd));
        }
    }
}
