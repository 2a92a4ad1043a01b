//! The arithmetic of a step, on one group of rows.

use pfaffian_kernel::simd::{Lanes, Simd, Vector};

use super::Columns;
use crate::base::Number;

#[derive(Clone, Copy)]
pub(super) struct Step<'a, T> {
    /// The pivot's row, and the row that is eliminated next.
    pub p: usize,
    pub third: usize,
    /// One over the pivot.
    pub inverse: T,
    pub x_third: T,
    /// The pivot's column, which becomes x; column `p`, which becomes v; and column `third`.
    pub targets: [*mut T; 3],
    /// The x and v of each earlier step.
    pub earlier: &'a [[*mut T; 2]],
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
impl<T: Number, S: Simd> Columns<T, S> {
    /// On `N` vectors from row `top`, appends x and v and makes column `third` the next one. Gives
    /// the larger of `keys` and that column's, and of `partners` and the magnitudes in v.
    ///
    /// # Safety
    ///
    /// The rows must lie in the columns, and those with row `third` must go first.
    #[inline(always)]
    pub(super) unsafe fn update<const N: usize>(
        &self,
        Step { p, third, inverse, x_third, targets, earlier }: Step<'_, T>,
        top: usize,
        [mut keys, mut partners]: [Vector<T, S>; 2],
    ) -> [Vector<T, S>; 2] {
        let (lanes, width) = (self.lanes, Lanes::<T, S>::WIDTH);
        // The second set of sums takes imaginary parts, or shortens the chains of a small group.
        let has_two_sets = T::PARTS == 2 || N <= 2;
        let mut sums = [[[lanes.zero(); N]; 2]; 2];
        // SAFETY: the caller's rows, and rows `p` and `third`, of columns that have been written.
        unsafe {
            for column in 0..2 {
                for k in 0..N {
                    sums[0][column][k] = lanes.read(targets[1 + column].add(top + k * width));
                }
            }
            for &pair in earlier {
                for parity in 0..2 {
                    let other = pair[1 - parity];
                    let weights = [*other.add(p), *other.add(third)];
                    for k in 0..N {
                        let vector = lanes.read(pair[parity].add(top + k * width));
                        for column in 0..2 {
                            for part in 0..T::PARTS {
                                let weight = [weights[column].re(), weights[column].im()][part];
                                let set = if T::PARTS == 1 && has_two_sets { parity } else { part };
                                let sum = &mut sums[set][column][k];
                                *sum = if parity == 0 {
                                    lanes.mul_add(vector, lanes.splat(weight), *sum)
                                } else {
                                    lanes.mul_sub(vector, lanes.splat(weight), *sum)
                                };
                            }
                        }
                    }
                }
            }
            for column in 0..2 {
                for k in 0..N {
                    let (first, second) = (sums[0][column][k], sums[1][column][k]);
                    if T::PARTS == 2 {
                        sums[0][column][k] = lanes.add_times_i(second, first);
                    } else if has_two_sets {
                        sums[0][column][k] = lanes.add(second, first);
                    }
                }
            }
            let [v, u] = sums[0];
            for k in 0..N {
                lanes.write(targets[1].add(top + k * width), v[k]);
            }
            let v_third = *targets[1].add(third);
            for k in 0..N {
                let i = top + k * width;
                let x = lanes.times(inverse, lanes.read(targets[0].add(i)));
                lanes.write(targets[0].add(i), x);
                let u = lanes.add_multiple(v_third, x, lanes.add_multiple(-x_third, v[k], u[k]));
                lanes.write(targets[2].add(i), u);
                keys = lanes.max(keys, self.keys(u, i));
                partners = lanes.max_size(partners, self.sizes(v[k], i, p));
            }
        }
        [keys, partners]
    }
}
