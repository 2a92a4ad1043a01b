//! L·T·Lᵀ for a matrix that fits the first-level cache, where exchanges of rows would take most of the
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
    (1 + columns_for(n)) * (n + 128 / size_of::<T>())
}

fn columns_for(n: usize) -> usize {
    n + n / 2 + 1
}

pub(super) struct Small<'a, 'm, T> {
    pub matrix: &'a mut SkewTriangle<'m, T>,
    pub is_full: bool,
    pub pivots: &'a mut [u32],
    pub memory: &'a mut [T],
}

/// A column to update: that of this `row`, which is written to the column numbered `target`.
#[derive(Clone, Copy)]
struct Column {
    row: usize,
    target: usize,
}

impl Column {
    fn in_place(row: usize) -> Self {
        Self { row, target: row }
    }
}

struct State<'a, T, S> {
    lanes: Lanes<T, S>,
    size: usize,
    /// The size, rounded up to whole vectors.
    height: usize,
    /// The copy, and then a column for each vector v: [`columns_for`] its size, `stride` apart.
    columns: &'a mut [T],
    stride: usize,
    /// By row, the size less its place, in both parts of a complex number; zero once it is finished.
    keys: &'a mut [T],
    /// The row at each place.
    order: [u8; MAX_SIZE],
    /// Where x and v of each pair of steps start among the columns.
    pairs: [[usize; 2]; MAX_SIZE / 2],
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
        let columns = &mut columns[..columns_for(n) * stride];
        let source = matrix.square(&all);
        // SAFETY: the source is n×n, and there are more than n columns of at least `height` rows.
        unsafe {
            with_both_triangles(lanes, &source.view(), n, side, columns.as_mut_ptr(), stride)
        };
        for (row, key) in keys[..height].iter_mut().enumerate() {
            *key = key_of(n.saturating_sub(row));
        }
        let (order, pairs) = (std::array::from_fn(|row| row as u8), [[0; 2]; MAX_SIZE / 2]);
        let mut state = State {
            lanes,
            size: n,
            height,
            columns,
            stride,
            keys,
            order,
            pairs,
            depth: 0,
            pivots,
            outcome: Outcome::FINE,
        };

        // Each column's multipliers take its place in the copy, and its pivot goes straight to the matrix.
        let (mut count, mut last_multipliers) = (0, None);
        while count + 1 < n {
            let [first, second] = [count, count + 1].map(|count| matrix.place(&all, count));
            let x = usize::from(state.order[first]);
            state.keys[x] = T::zero();
            let first_pair = if is_full { 0 } else { state.depth.saturating_sub(1) };
            state.update([Column::in_place(x)], first_pair);
            let pivot = state.clear(x, [first, second]);
            matrix.column_mut(first, second..second + 1)[0] = pivot;
            if is_full && count == 0 {
                (count, last_multipliers) = (1, Some(x));
                continue;
            } else if count + 2 == n {
                break;
            }
            let (row, v) = (usize::from(state.order[second]), n + state.depth);
            let (partner, third) = (Column { row, target: v }, matrix.place(&all, count + 2));
            if is_full {
                state.update([partner], 0);
            } else {
                // The next column is known already, and can share the pass over the earlier pairs.
                state.update([partner, Column::in_place(state.order[third].into())], 0);
            }
            state.add_pair([x, v]);
            if let Some(y) = last_multipliers.replace(row).filter(|_| is_full) {
                state.column_between([x, y, v], pivot, row);
                matrix.column_mut(second, third..third + 1)[0] = state.clear(row, [second, third]);
            }
            count += 2;
        }
        for count in (0..n - 2).step_by(if is_full { 1 } else { 2 }) {
            let (j, [_, rows]) = (matrix.place(&all, count), matrix.split(&all, count + 2));
            let source = &state.columns[usize::from(state.order[j]) * stride..][..n];
            for (entry, &row) in
                matrix.column_mut(j, rows.clone()).iter_mut().zip(&state.order[rows])
            {
                // SAFETY: the first n of the order are a permutation of the rows.
                *entry = unsafe { *source.get_unchecked(usize::from(row)) };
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

    /// Notes the columns that hold x and v of a pair of steps.
    #[inline(always)]
    fn add_pair(&mut self, [x, v]: [usize; 2]) {
        assert!(x.max(v) < columns_for(self.size));
        self.pairs[self.depth] = [x * self.stride, v * self.stride];
        self.depth += 1;
    }

    /// Makes the column of this `row` v + pivot·(y − y_row·x), given the columns that hold those.
    #[inline(always)]
    fn column_between(&mut self, sources: [usize; 3], pivot: T, row: usize) {
        let (lanes, [x, y, v]) = (self.lanes, sources.map(|column| column * self.stride));
        let weight = -self.columns[y + row];
        for i in (0..self.height / Self::WIDTH).map(|k| k * Self::WIDTH) {
            let (x, y, v) =
                (&self.columns[x + i..], &self.columns[y + i..], &self.columns[v + i..]);
            let sum = lanes.add_multiple(weight, lanes.load(x), lanes.load(y));
            let entries = self.where_active(i, lanes.add_multiple(pivot, sum, lanes.load(v)));
            lanes.store(&mut self.columns[row * self.stride + i..], entries);
        }
    }

    /// Updates one or two columns with the pairs from `first` on, and makes them zero on finished rows.
    #[inline(always)]
    fn update<const C: usize>(&mut self, columns: [Column; C], first: usize) {
        assert!(columns.iter().all(|c| c.row < self.size && c.target < columns_for(self.size)));
        let mut top = 0;
        // SAFETY: the assertion covers the columns, and the height is a multiple of the width.
        unsafe {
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
    }

    /// Does the [`update`](Self::update) on `N` vectors from row `top` on. Gives the next row.
    ///
    /// # Safety
    ///
    /// The columns must exist, and those vectors must lie within the height.
    #[inline(always)]
    unsafe fn update_rows<const C: usize, const N: usize>(
        &mut self,
        columns: [Column; C],
        first: usize,
        top: usize,
    ) -> usize {
        // The sums with the weights' real and imaginary parts. One column has two, to hide the latency.
        let (lanes, mut sums) = (self.lanes, [[[self.lanes.zero(); N]; 2]; 2]);
        let start = self.columns.as_mut_ptr();
        // SAFETY: the caller's promise, and `add_pair` has checked the columns of each pair.
        unsafe {
            for &[x, v] in &self.pairs[first..self.depth] {
                let pair = [start.add(x), start.add(v)];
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
                let entries =
                    lanes.add(sum, lanes.read(start.add(columns[c].row * self.stride + i)));
                lanes.write(
                    start.add(columns[c].target * self.stride + i),
                    self.where_active(i, entries),
                );
            }
        }
        top + N * Self::WIDTH
    }

    /// Takes the column of this `row`, which is at place j. Gives the `next` place to the first row with its
    /// largest entry, finishes that row, and gives the entry. The column becomes the multipliers.
    #[inline(always)]
    fn clear(&mut self, row: usize, [j, next]: [usize; 2]) -> T {
        let (lanes, column) = (self.lanes, &mut self.columns[row * self.stride..][..self.height]);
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
        self.order[..self.size].swap(next, p);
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
