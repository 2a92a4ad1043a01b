//! The same for a matrix that fits the first-level cache, where exchanges of rows would take most of the
//! time. It works on a copy with both triangles, whose rows stay where they are until the end.

use pfaffian_kernel::simd::{Lanes, Real, Simd, Vector, WithSimd};

use super::{Outcome, sum_of_parts};
use crate::base::{Complex64, Number, SkewTriangle, are_finite};
use crate::dense::parlett_reid::search::reciprocal;
use crate::dense::small::copy::with_both_triangles;

/// The largest size; set by the `relink` benchmark.
const MAX_SIZE: usize = 72;

pub(super) fn takes<T: Number>(n: usize) -> bool {
    n <= if size_of::<T>() > 8 { 36 } else { MAX_SIZE }
}

/// The numbers of memory that it needs.
pub(super) fn len<T>(n: usize) -> usize {
    (n + n / 2 + 2) * (n + 128 / size_of::<T>())
}

pub(super) struct Small<'a, 'm, T> {
    pub matrix: &'a mut SkewTriangle<'m, T>,
    pub is_full: bool,
    pub pivots: &'a mut [u32],
    pub memory: &'a mut [T],
}

#[derive(Clone, Copy)]
struct Column<T> {
    row: usize,
    source: *const T,
    target: *mut T,
}

struct State<'a, T, S> {
    lanes: Lanes<T, S>,
    size: usize,
    /// The size, rounded up to whole vectors.
    height: usize,
    /// By row, the size less its place, in both parts of a complex number; zero once it is finished.
    keys: &'a mut [T],
    /// The row at each place.
    order: [u8; MAX_SIZE],
    /// x and v of each pair of steps.
    pairs: [[*const T; 2]; MAX_SIZE / 2],
    depth: usize,
    pivots: &'a mut [u32],
    outcome: Outcome,
}

impl<T: Number> WithSimd for Small<'_, '_, T> {
    type Output = Outcome;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Outcome {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { matrix, is_full, pivots, memory } = self;
        let (n, side) = (matrix.size(), matrix.side());
        let (all, height) = (0..n, n.next_multiple_of(width));
        let stride = (height * size_of::<T>()).div_ceil(64) * 64 / size_of::<T>();
        assert!(takes::<T>(n) && memory.len() >= len::<T>(n));
        let (keys, columns) = memory.split_at_mut(stride);
        let start = columns.as_mut_ptr();
        // SAFETY: the memory has n + n/2 + 1 columns after the keys, and no two uses of one overlap in time.
        let column =
            |j: usize| unsafe { std::slice::from_raw_parts_mut(start.add(j * stride), height) };
        // SAFETY: as above.
        unsafe { with_both_triangles(lanes, &matrix.square(&all).view(), n, side, start, stride) };
        for (row, key) in keys[..height].iter_mut().enumerate() {
            *key = key_of(n.saturating_sub(row));
        }
        let (order, pairs) =
            (std::array::from_fn(|row| row as u8), [[std::ptr::null(); 2]; MAX_SIZE / 2]);
        let mut state = State {
            lanes,
            size: n,
            height,
            keys,
            order,
            pairs,
            depth: 0,
            pivots,
            outcome: Outcome::FINE,
        };

        let in_place = |row: usize| {
            let target = start.wrapping_add(row * stride);
            Column { row, source: target, target }
        };

        // Each column's multipliers take its place in the copy, and its pivot goes straight to the matrix.
        let (mut count, mut y) = (0, None);
        while count + 1 < n {
            let [first, second] = [count, count + 1].map(|count| matrix.place(&all, count));
            let row = usize::from(state.order[first]);
            state.keys[row] = T::zero();
            state.update([in_place(row)], if is_full { 0 } else { state.depth.saturating_sub(1) });
            let x = column(row);
            let pivot = state.clear(x, [first, second]);
            matrix.column_mut(first, second..second + 1)[0] = pivot;
            if is_full && count == 0 {
                (count, y) = (1, Some(x));
                continue;
            } else if count + 2 == n {
                break;
            }
            let row = usize::from(state.order[second]);
            let partner = Column { target: in_place(n + state.depth).target, ..in_place(row) };
            let third = matrix.place(&all, count + 2);
            if is_full {
                state.update([partner], 0);
            } else {
                // The next column is known already, and can share the pass over the earlier pairs.
                state.update([partner, in_place(state.order[third].into())], 0);
            }
            let (own, v) = (column(row), column(n + state.depth));
            state.pairs[state.depth] = [x.as_ptr(), v.as_ptr()];
            state.depth += 1;
            if let Some(y) = &mut y {
                let weight = -y[row];
                for i in (0..height / width).map(|k| k * width) {
                    let sum = lanes.add_multiple(weight, lanes.load(&x[i..]), lanes.load(&y[i..]));
                    let entries = lanes.add_multiple(pivot, sum, lanes.load(&v[i..]));
                    lanes.store(&mut own[i..], state.where_active(i, entries));
                }
                matrix.column_mut(second, third..third + 1)[0] = state.clear(own, [second, third]);
                *y = own;
            }
            count += 2;
        }
        for count in (0..n - 2).step_by(if is_full { 1 } else { 2 }) {
            let (j, [_, rows]) = (matrix.place(&all, count), matrix.split(&all, count + 2));
            let source = column(usize::from(state.order[j])).as_ptr();
            for (entry, &row) in
                matrix.column_mut(j, rows.clone()).iter_mut().zip(&state.order[rows])
            {
                // SAFETY: the first n of the order are rows of the matrix.
                *entry = unsafe { *source.add(usize::from(row)) };
            }
        }
        state.outcome
    }
}

#[inline(always)]
fn key_of<T: Number>(rank: usize) -> T {
    T::from_c64(Complex64::new(1.0, 1.0) * f64::from(rank as i32))
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
impl<T: Number, S: Simd> State<'_, T, S> {
    const WIDTH: usize = Lanes::<T, S>::WIDTH;

    #[inline(always)]
    fn where_active(&self, i: usize, entries: Vector<T, S>) -> Vector<T, S> {
        let lanes = self.lanes;
        lanes.select_greater([lanes.load(&self.keys[i..]), lanes.zero(), entries, lanes.zero()])
    }

    /// Updates one or two columns with the pairs from `first` on, and makes them zero on finished rows.
    #[inline(always)]
    fn update<const C: usize>(&self, columns: [Column<T>; C], first: usize) {
        let mut top = 0;
        while C * T::PARTS < 4 && top + 4 * Self::WIDTH <= self.height {
            top = self.update_rows::<C, 4>(columns, first, top);
        }
        while top + 2 * Self::WIDTH <= self.height {
            top = self.update_rows::<C, 2>(columns, first, top);
        }
        if top < self.height {
            self.update_rows::<C, 1>(columns, first, top);
        }
    }

    /// That on `N` vectors from `top` on. Gives the next row.
    #[inline(always)]
    fn update_rows<const C: usize, const N: usize>(
        &self,
        columns: [Column<T>; C],
        first: usize,
        top: usize,
    ) -> usize {
        // The sums with the weights' real and imaginary parts. One column has two, to hide the latency.
        let (lanes, mut sums) = (self.lanes, [[[self.lanes.zero(); N]; 2]; 2]);
        // SAFETY: all are columns of the memory, with as many rows as the height.
        unsafe {
            for pair in &self.pairs[first..self.depth] {
                for side in 0..2 {
                    let weights = [
                        *pair[1 - side].add(columns[0].row),
                        *pair[1 - side].add(columns[C - 1].row),
                    ];
                    for k in 0..N {
                        let vector = lanes.read(pair[side].add(top + k * Self::WIDTH));
                        for (c, part) in (0..C * T::PARTS).map(|both| (both % C, both / C)) {
                            let factor = lanes.splat(if part == 0 {
                                weights[c].re()
                            } else {
                                weights[c].im()
                            });
                            let sum = &mut sums[if C == 1 { side } else { c }][part][k];
                            *sum = if side == 0 {
                                lanes.mul_add(vector, factor, *sum)
                            } else {
                                lanes.mul_sub(vector, factor, *sum)
                            };
                        }
                    }
                }
            }
            for (c, k) in (0..C * N).map(|both| (both % C, both / C)) {
                let (i, mut parts) = (top + k * Self::WIDTH, [sums[c][0][k], sums[c][1][k]]);
                if C == 1 {
                    parts =
                        [lanes.add(parts[0], sums[1][0][k]), lanes.add(parts[1], sums[1][1][k])];
                }
                let sum =
                    if T::PARTS == 2 { lanes.add_times_i(parts[1], parts[0]) } else { parts[0] };
                let entries = lanes.add(sum, lanes.read(columns[c].source.add(i)));
                lanes.write(columns[c].target.add(i), self.where_active(i, entries));
            }
        }
        top + N * Self::WIDTH
    }

    /// Takes the column at place j. Gives the `next` place to the first row with its largest entry, finishes
    /// that row, and gives the entry. The column becomes the multipliers.
    #[inline(always)]
    fn clear(&mut self, column: &mut [T], [j, next]: [usize; 2]) -> T {
        let lanes = self.lanes;
        let (mut most, mut total, mut key) = (lanes.zero(), lanes.zero(), lanes.zero());
        for vector in column.chunks_exact(Self::WIDTH) {
            let size = sum_of_parts(lanes, lanes.load(vector));
            (most, total) = (lanes.max(most, size), lanes.add(total, size));
        }
        let most = lanes.largest(most);
        for (vector, keys) in
            column.chunks_exact(Self::WIDTH).zip(self.keys.chunks_exact(Self::WIDTH))
        {
            let size = sum_of_parts(lanes, lanes.load(vector));
            key = lanes.max(
                key,
                lanes.select_equal([size, lanes.splat(most), lanes.load(keys), lanes.zero()]),
            );
        }
        self.outcome.is_finite &= lanes.total(total).is_finite() || are_finite(column);
        let is_regular = most.widen() > 0.0 && self.outcome.is_finite;
        let p =
            if is_regular { self.size - lanes.largest(key).widen() as i32 as usize } else { next };
        self.order.swap(next, p);
        let [row, displaced] = [next, p].map(|place| usize::from(self.order[place]));
        let (pivot, rank) = (column[row], self.size - p);
        (self.keys[displaced], self.keys[row], self.pivots[next]) =
            (key_of(rank), T::zero(), p as u32);
        if is_regular {
            let inverse = reciprocal(column, pivot);
            for vector in column.chunks_exact_mut(Self::WIDTH) {
                lanes.store(vector, lanes.times(inverse, lanes.load(vector)));
            }
        } else {
            self.outcome.first_zero.get_or_insert(j);
        }
        pivot
    }
}
