//! The keys by which pivots are chosen, and the weights that they get in a graded matrix.

use pfaffian_kernel::simd::{Lanes, Real, Simd, Vector};

use super::{Columns, MAX_SIZE, ROW_BITS};
use crate::base::Number;
use crate::scaling::{GRADED, steeply_graded};

/// The rows of a graded matrix are evened out until they are within this factor.
const EVEN: f64 = 4.0;
/// Rounds of evening out rows, after which a matrix is left to the general code.
const MAX_ROUNDS: usize = 12;

/// A column in which each real part has its row for bits, given the bytes of a part and a number.
const fn labels(part: usize, number: usize) -> [u8; 16 * MAX_SIZE] {
    let (mut bytes, mut start) = ([0; 16 * MAX_SIZE], 0);
    while start < number * MAX_SIZE {
        bytes[start + if cfg!(target_endian = "big") { part - 1 } else { 0 }] =
            (start / number) as u8;
        start += part;
    }
    bytes
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
impl<T: Number, S: Simd> Columns<T, S> {
    /// Makes column 0 the next one, and gives its keys and the largest weighted magnitude of the
    /// matrix, unless the rows are too far out of scale.
    ///
    /// # Safety
    ///
    /// The matrix must be in place, with n rows.
    #[inline(always)]
    pub(super) unsafe fn begin(
        &mut self,
        n: usize,
        may_be_graded: bool,
    ) -> Option<(Vector<T, S>, f64)> {
        let (lanes, width) = (self.lanes, Lanes::<T, S>::WIDTH);
        // SAFETY: the caller's promise, and whole vectors of columns in the memory.
        unsafe {
            let (mut spread, largest) = self.measure_rows::<false>(n);
            let is_gentle = spread <= if may_be_graded { steeply_graded::<T>() } else { GRADED };
            if !is_gentle {
                return None;
            }
            self.is_graded = may_be_graded && spread > GRADED;
            if self.is_graded {
                // Ruiz's iteration, each round of which about halves the logarithm of the spread.
                let [weights, sizes] = self.weights.map(|column| column.cast::<T::Real>());
                for i in 0..self.height * T::PARTS {
                    *weights.add(i) = T::Real::narrow(1.0);
                }
                for round in 0.. {
                    for i in 0..self.height * T::PARTS {
                        let size = *sizes.add(i);
                        *weights.add(i) /= if size.widen() > 0.0 {
                            num_traits::Float::sqrt(size)
                        } else {
                            T::Real::narrow(1.0)
                        };
                    }
                    if spread <= EVEN {
                        break;
                    } else if round == MAX_ROUNDS {
                        return None;
                    }
                    spread = self.measure_rows::<true>(n).0;
                }
            }
            let magnitude_bits = (1 << (8 * size_of::<T::Real>() - 1)) - 1;
            let mask = lanes.splat(T::Real::with_bits(magnitude_bits & !ROW_BITS));
            let mut top = 0;
            while top < self.height {
                lanes.write(self.masks.add(top), mask);
                top += width;
            }
            let keys = self.search(self.matrix, 0);
            *self.masks = T::zero();
            Some((keys, if self.is_graded { 1.0 } else { largest }))
        }
    }

    /// The largest keys of a column, from row `top` on.
    ///
    /// # Safety
    ///
    /// As for [`keys`](Self::keys).
    #[inline(always)]
    pub(super) unsafe fn search(&self, column: *const T, mut top: usize) -> Vector<T, S> {
        let mut keys = self.lanes.zero();
        while top < self.height {
            // SAFETY: the caller's promise.
            keys =
                self.lanes.max(keys, unsafe { self.keys(self.lanes.read(column.add(top)), top) });
            top += Lanes::<T, S>::WIDTH;
        }
        keys
    }

    /// Notes the largest magnitude in each row, and gives the ratio of the extreme ones, or infinity
    /// if they are near the top of the range, and the largest.
    ///
    /// # Safety
    ///
    /// As for [`begin`](Self::begin), and the weights must be set if they are used.
    #[inline(always)]
    unsafe fn measure_rows<const WEIGHTED: bool>(&self, n: usize) -> (f64, f64) {
        let (lanes, [weights, sizes]) = (self.lanes, self.weights);
        let (mut least, mut most) = (lanes.splat(T::Real::narrow(T::SAFE)), lanes.zero());
        let mut top = 0;
        while top < self.height {
            let mut largest = [lanes.zero(); 2];
            // SAFETY: the caller's promise.
            unsafe {
                for pair in 0..n / 2 {
                    for k in 0..2 {
                        let j = 2 * pair + k;
                        let mut size =
                            lanes.abs(lanes.read(self.matrix.add(j * self.stride + top)));
                        if WEIGHTED {
                            size = lanes.mul(size, lanes.splat((*weights.add(j)).re()));
                        }
                        largest[k] = lanes.max_size(largest[k], size);
                    }
                }
                let mut largest = lanes.magnitude(lanes.max(largest[0], largest[1]));
                if WEIGHTED {
                    largest = lanes.mul(largest, lanes.read(weights.add(top)));
                }
                lanes.write(sizes.add(top), largest);
                (least, most) = (lanes.min_nonzero(least, largest), lanes.max(most, largest));
            }
            top += Lanes::<T, S>::WIDTH;
        }
        let most = lanes.largest(most).widen();
        (if most <= T::SAFE { most / lanes.smallest(least) } else { f64::INFINITY }, most)
    }

    /// The weighted magnitudes of the live entries from row `top`, in the column of row `j`.
    ///
    /// # Safety
    ///
    /// As for [`keys`](Self::keys), and `j` must be a row.
    #[inline(always)]
    pub(super) unsafe fn sizes(
        &self,
        mut entries: Vector<T, S>,
        top: usize,
        j: usize,
    ) -> Vector<T, S> {
        let (lanes, weights) = (self.lanes, self.weights[0]);
        // SAFETY: the caller's promise.
        unsafe {
            if self.is_graded {
                let own = lanes.splat((*weights.add(j)).re());
                entries = lanes.mul(lanes.mul(entries, lanes.read(weights.add(top))), own);
            }
            lanes.and(entries, lanes.read(self.masks.add(top)))
        }
    }

    /// The magnitudes of the live entries from row `top`, with their rows in the low bits.
    ///
    /// # Safety
    ///
    /// `top` must start a vector of the columns, and the masks be set there.
    #[inline(always)]
    pub(super) unsafe fn keys(&self, mut entries: Vector<T, S>, top: usize) -> Vector<T, S> {
        let lanes = self.lanes;
        let labels = const { &labels(size_of::<T::Real>(), size_of::<T>()) };
        // SAFETY: the caller's promise; the labels cover the largest height.
        unsafe {
            if self.is_graded {
                entries = lanes.mul(entries, lanes.read(self.weights[0].add(top)));
            }
            let label = lanes.read(labels.as_ptr().cast::<T>().add(top));
            lanes.or(lanes.and(entries, lanes.read(self.masks.add(top))), label)
        }
    }
}
