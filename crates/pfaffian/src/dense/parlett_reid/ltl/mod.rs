//! P·S·Pᵀ = L·T·Lᵀ with partial pivoting, in PFAPACK's storage (M. Wimmer, 2012).
//!
//! Two consecutive steps of Parlett–Reid, with multipliers y and x, change the rest of the matrix just as
//! one step with a 2×2 pivot b does: by x·vᵀ − v·xᵀ. So the whole of T costs n³/3 flops too, and the
//! column between two such steps is v + b·(y − y_p·x).
//!
//! The format leaves no choice of pivots, so entries may grow.

mod small;

use std::ops::Range;

use pfaffian_kernel::simd::{self, Lanes, MAX_TILE_VECTORS, Real, Simd, Tile, Vector, WithSimd};
use pfaffian_kernel::tasks;

use super::panel::Panel;
use super::search::reciprocal;
use super::{block_size, threads_for, update};
use crate::base::{
    Context, Error, ErrorKind, Number, Result, SkewTriangle, Triangle, are_finite, workspace,
};

/// Overwrites the triangle with T and L, and `pivots[k]` with the row that is exchanged with k. Unless it
/// `is_full`, it clears only every other column, which gives the Pfaffian of an even size. Gives the
/// first column that was zero already.
pub(crate) fn ltl<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    is_full: bool,
    pivots: &mut [u32],
    buffer: &mut Vec<u64>,
) -> Result<Option<usize>> {
    let n = matrix.size();
    (0..).zip(&mut pivots[..n]).for_each(|(row, pivot)| *pivot = row);
    let outcome = if n < 2 {
        Outcome::FINE
    } else if context.block_size.is_none()
        && small::takes::<T>(n)
        && let memory = workspace::borrow(buffer, small::len::<T>(n))?
        && let Some(outcome) =
            simd::dispatch_shortcut(small::Small { matrix, is_full, pivots, memory })
    {
        outcome
    } else {
        in_blocks(context, matrix, is_full, pivots, buffer)?
    };
    let message = "an entry is NaN or infinite, or has overflowed in the elimination";
    if outcome.is_finite {
        Ok(outcome.first_zero)
    } else {
        Err(Error::new(ErrorKind::NotFinite, message))
    }
}

#[derive(Clone, Copy)]
struct Outcome {
    first_zero: Option<usize>,
    is_finite: bool,
}

impl Outcome {
    const FINE: Self = Self { first_zero: None, is_finite: true };
}

fn in_blocks<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    is_full: bool,
    pivots: &mut [u32],
    buffer: &mut Vec<u64>,
) -> Result<Outcome> {
    let (n, [height, _]) = (matrix.size(), simd::tile_shape::<T>());
    let (capacity, len) = (block_size(context, n), n.next_multiple_of(height));
    let (columns, memory) =
        workspace::borrow(buffer, 3 * len + Panel::<T>::len(n, capacity))?.split_at_mut(3 * len);
    columns.fill(T::zero());
    let (u, rest) = columns.split_at_mut(len);
    let (v, y) = rest.split_at_mut(len);
    let mut state = Ltl { matrix, is_full, pivots, active: 0..n, outcome: Outcome::FINE, u, v, y };
    while state.active.len() > 1 && state.outcome.is_finite {
        let (mut panel, depth) =
            (Panel::new(memory, &state.active, capacity), block_size(context, state.active.len()));
        simd::dispatch(Block { state: &mut state, panel: &mut panel, depth });
        update::apply(
            context,
            &panel,
            state.matrix,
            &state.active,
            threads_for(context, state.active.len()),
        )?;
        context.report(n - state.active.len(), n)?;
    }
    exchange_rows_of_l(context, state.matrix, is_full, state.pivots);
    Ok(state.outcome)
}

/// Finished columns were spared the exchanges, which are quicker a column at a time.
fn exchange_rows_of_l<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    is_full: bool,
    pivots: &[u32],
) {
    let (n, step) = (matrix.size(), if is_full { 1 } else { 2 });
    let (matrix, is_lower) = (&*matrix, matrix.side() == Triangle::Lower);
    tasks::run(
        (n - 1).div_ceil(step),
        tasks::threads_for(4 * n * n, context.is_parallel()),
        &|task| {
            // SAFETY: each task has a column to itself.
            let mut matrix = unsafe { matrix.alias() };
            let j = matrix.place(&(0..n), step * task);
            let rows = matrix.side().rows(j, &(0..n));
            let (first, column) = (rows.start, matrix.column_mut(j, rows));
            let mut count = step * task + 1 + step;
            while count < n {
                let k = if is_lower { count } else { n - 1 - count };
                column.swap(k - first, pivots[k] as usize - first);
                count += step;
            }
        },
    );
}

struct Ltl<'a, 'm, T> {
    matrix: &'a mut SkewTriangle<'m, T>,
    is_full: bool,
    pivots: &'a mut [u32],
    active: Range<usize>,
    outcome: Outcome,
    /// Columns by row of the matrix, in whole tiles; y holds the last multipliers that are not in the panel.
    u: &'a mut [T],
    v: &'a mut [T],
    y: &'a mut [T],
}

struct Block<'a, 'b, 'm, 'p, T> {
    state: &'a mut Ltl<'b, 'm, T>,
    panel: &'a mut Panel<'p, T>,
    depth: usize,
}

impl<T: Number> WithSimd for Block<'_, '_, '_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self { state, panel, depth }, lanes) = (self, Lanes::<T, S>::new(simd));
        // The very first column has no step before it.
        let mut is_single = state.is_full && state.active.len() == state.matrix.size();
        while panel.depth() < depth && state.active.len() > 1 {
            let first = state.matrix.take_next(&mut state.active).expect("two rows are left");
            update_column(lanes, state.matrix, panel, first, &state.active, state.u);
            let pivot = state.clear(lanes, panel, first);
            if std::mem::take(&mut is_single) {
                std::mem::swap(&mut state.u, &mut state.y);
                continue;
            }
            let second = state.matrix.take_next(&mut state.active).expect("two rows are left");
            if state.active.is_empty() {
                break;
            }
            update_column(lanes, state.matrix, panel, second, &state.active, state.v);
            let (width, height) = (Lanes::<T, S>::WIDTH, Tile::<T, S>::ROWS);
            let (weight, tiles) =
                (-state.y[second], state.active.start / height..state.active.end.div_ceil(height));
            panel.assert_room::<S>(&state.active, panel.depth() + 2);
            for (index, k) in
                tiles.flat_map(|index| (0..Tile::<T, S>::VECTORS).map(move |k| (index, k)))
            {
                let (i, place) = (
                    index * height + k * width,
                    panel.tile(index).wrapping_add(panel.depth() * height + k * width),
                );
                let (x, v) = (lanes.load(&state.u[i..]), lanes.load(&state.v[i..]));
                // SAFETY: the assertion above.
                unsafe {
                    lanes.write(place, x);
                    lanes.write(place.add(height), v);
                }
                if state.is_full {
                    let sum = lanes.add_multiple(weight, x, lanes.load(&state.y[i..]));
                    lanes.store(&mut state.u[i..], lanes.add_multiple(pivot, sum, v));
                }
            }
            panel.add_pair();
            if state.is_full {
                state.u[second] = T::zero();
                state.clear(lanes, panel, second);
                std::mem::swap(&mut state.u, &mut state.y);
            }
        }
    }
}

impl<T: Number> Ltl<'_, '_, T> {
    /// Takes column j, which is in u. Brings its largest entry to the first active row, and gives that. The
    /// multipliers of the other rows are left in u and in the matrix.
    #[inline(always)]
    fn clear<S: Simd>(&mut self, lanes: Lanes<T, S>, panel: &mut Panel<'_, T>, j: usize) -> T {
        let (rows, width) = (self.active.clone(), Lanes::<T, S>::WIDTH);
        let (next, covered) = (
            self.matrix.place(&rows, 0),
            rows.start / width * width..rows.end.next_multiple_of(width),
        );
        let (mut most, mut total) = (lanes.zero(), lanes.zero());
        for vector in self.u[covered.clone()].chunks_exact(width) {
            let size = sum_of_parts(lanes, lanes.load(vector));
            (most, total) = (lanes.max(most, size), lanes.add(total, size));
        }
        self.outcome.is_finite &=
            lanes.total(total).is_finite() || are_finite(&self.u[rows.clone()]);
        let (most, mut p) = (lanes.largest(most), next);
        if most.widen() > 0.0 {
            for i in covered.clone().step_by(width) {
                let lane = lanes
                    .first_equal(sum_of_parts(lanes, lanes.load(&self.u[i..])), lanes.splat(most));
                if lane < width {
                    p = i + lane;
                    break;
                }
            }
        }
        if p != next && rows.contains(&p) {
            self.matrix.swap([next, p], &rows);
            panel.swap([next, p]);
            self.u.swap(next, p);
            self.y.swap(next, p);
            self.pivots[next] = p as u32;
        }
        let pivot = std::mem::take(&mut self.u[next]);
        if pivot.is_zero() || !self.outcome.is_finite {
            self.outcome.first_zero.get_or_insert(j);
        } else {
            let inverse = reciprocal(&mut self.u[covered.clone()], pivot);
            for vector in self.u[covered].chunks_exact_mut(width) {
                lanes.store(vector, lanes.times(inverse, lanes.load(vector)));
            }
        }
        let column = self.matrix.column_mut(j, rows.clone());
        column.copy_from_slice(&self.u[rows.clone()]);
        column[next - rows.start] = pivot;
        pivot
    }
}

/// |re| + |im| in both lanes of a complex number, by which LAPACK compares them.
#[inline(always)]
fn sum_of_parts<T: Number, S: Simd>(lanes: Lanes<T, S>, a: Vector<T, S>) -> Vector<T, S> {
    let a = lanes.abs(a);
    if T::PARTS == 1 { a } else { lanes.add(a, lanes.swap_parts(a)) }
}

/// Column j with the panel's updates on these `rows`, and zero in the rest of their tiles.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
fn update_column<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    matrix: &SkewTriangle<'_, T>,
    panel: &Panel<'_, T>,
    j: usize,
    rows: &Range<usize>,
    target: &mut [T],
) {
    let (height, width) = (Tile::<T, S>::ROWS, Lanes::<T, S>::WIDTH);
    panel.assert_room::<S>(rows, panel.depth());
    let (weights, stored) =
        (panel.row(j), matrix.column(j, rows.clone()).as_ptr().wrapping_sub(rows.start));
    for index in rows.start / height..rows.end.div_ceil(height) {
        let (top, tile) = (index * height, panel.tile(index));
        // For x and for v, the sums with the weights' real parts and with their imaginary parts.
        let mut sums = [[[lanes.zero(); MAX_TILE_VECTORS]; 2]; 2];
        // SAFETY: the panel holds the tile and the row, and the matrix is read only on `rows`.
        unsafe {
            for l in (0..panel.depth() / 2).map(|pair| 2 * pair) {
                for side in 0..2 {
                    let weight = *weights.add((l + 1 - side) * height);
                    for k in 0..Tile::<T, S>::VECTORS {
                        let vector = lanes.read(tile.add((l + side) * height + k * width));
                        for (part, factor) in
                            [weight.re(), weight.im()].into_iter().enumerate().take(T::PARTS)
                        {
                            sums[side][part][k] =
                                lanes.mul_add(vector, lanes.splat(factor), sums[side][part][k]);
                        }
                    }
                }
            }
            for k in 0..Tile::<T, S>::VECTORS {
                let (i, mut sum) = (top + k * width, lanes.sub(sums[0][0][k], sums[1][0][k]));
                if T::PARTS == 2 {
                    sum = lanes.add_times_i(lanes.sub(sums[0][1][k], sums[1][1][k]), sum);
                }
                let entries = if rows.start <= top && top + height <= rows.end {
                    lanes.add(sum, lanes.read(stored.wrapping_add(i)))
                } else {
                    let mask = lanes.mask(i, rows);
                    lanes.add(lanes.and(sum, mask), lanes.read_masked(stored.wrapping_add(i), mask))
                };
                lanes.store(&mut target[i..], entries);
            }
        }
    }
}
