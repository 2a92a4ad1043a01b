//! The updates of one block, and the step that adds a pair to them.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pfaffian_kernel::simd::{Simd, Tile};
use pfaffian_kernel::tasks::Shared;

use super::step::{Found, Step};
use super::team::{Team, own_runs};
use crate::base::{Number, Result, Scaled, SkewTriangle, Triangle, binary_exponent, workspace};
use crate::dense::growth::Growth;
use crate::dense::level_two;

/// The vectors x₀, v₀, x₁, v₁, … that the matrix has yet to be updated with.
///
/// They are stored in the order that the microkernel reads: a tile's height of each in turn, then
/// the next rows. So the update needs no packing, and a step streams through them once.
#[derive(Clone, Copy)]
pub(super) struct Tiles<T> {
    start: Shared<T>,
    first_tile: usize,
    capacity: usize,
    /// How many vectors there are.
    pub depth: usize,
}

impl<T> Tiles<T> {
    /// The start of the tile with this index, counted from row 0 of the matrix.
    #[inline(always)]
    pub(super) fn tile(&self, index: usize, height: usize) -> *mut T {
        self.start.0.wrapping_add((index - self.first_tile) * self.capacity * height)
    }

    /// Row `i` of the first vector; in each further vector it is `height` later.
    #[inline(always)]
    pub(super) fn row(&self, i: usize, height: usize) -> *mut T {
        self.tile(i / height, height).wrapping_add(i % height)
    }
}

pub(super) struct Panel<'a, T, S> {
    pub simd: S,
    /// They cover every row that was active when the block began.
    pub tiles: Tiles<T>,
    /// Room for a plain copy of the vectors, if a kernel is to apply them.
    pub spare: &'a mut [T],
    /// The next column with every update applied, by row of the matrix.
    next: &'a mut [T],
    /// The pivot's column as the matrix has it, and after a sweep the column that follows `next`.
    partner: &'a mut [T],
    /// The pivot's row of the vectors.
    weights: &'a mut [T],
    pub found: Found,
}

impl<'a, T: Number, S: Simd> Panel<'a, T, S> {
    const HEIGHT: usize = Tile::<T, S>::ROWS;
    /// Tiles of a sweep that make another thread worth its signals; set by the `threads` benchmark.
    const TILES_PER_THREAD: usize = if Tile::<T, S>::IS_WIDE { 6 } else { 40 };

    #[inline(always)]
    pub(super) fn new(
        simd: S,
        matrix: &SkewTriangle<'_, T>,
        active: &Range<usize>,
        capacity: usize,
        with_spare: bool,
        buffer: &'a mut Vec<u64>,
    ) -> Result<Self> {
        let first_tile = active.start / Self::HEIGHT;
        let rows = first_tile * Self::HEIGHT..active.end.next_multiple_of(Self::HEIGHT);
        let spare_len = if with_spare { (active.len() | 1) * capacity } else { 0 };
        let memory =
            workspace::borrow::<T>(buffer, (rows.len() + 1) * capacity + 2 * rows.end + spare_len)?;
        let (tiles, memory) = memory.split_at_mut(rows.len() * capacity);
        let (columns, memory) = memory.split_at_mut(2 * rows.end);
        let (weights, spare) = memory.split_at_mut(capacity);
        columns.fill(T::zero());
        let (next, partner) = columns.split_at_mut(rows.end);

        let mut rest = active.clone();
        let first = matrix.take_next(&mut rest).expect("a block starts on active rows");
        next[rest.clone()].copy_from_slice(matrix.column(first, rest));
        let (next_largest, place) = level_two::largest(&next[rows.clone()]);
        let next_pivot = Some(rows.start + place);
        let found = Found { smallest: 1.0, largest: 1.0, next_largest, next_pivot };
        let tiles = Tiles { start: Shared(tiles.as_mut_ptr()), first_tile, capacity, depth: 0 };
        Ok(Self { simd, tiles, spare, next, partner, weights, found })
    }

    /// Eliminates the next two of the `active` indices, and gives their factor of the Pfaffian. If
    /// that is zero or NaN, the elimination is over.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        active: &mut Range<usize>,
        growth: &mut Growth,
        team: &Team,
    ) -> Scaled<T> {
        if self.found.next_largest == 0.0 {
            return T::zero().into();
        }
        matrix.take_next(active);
        let (Some(mut p), Some(second)) =
            (self.found.next_pivot.filter(|p| active.contains(p)), matrix.take_next(active))
        else {
            return T::from_f64(f64::NAN).into();
        };
        let mut is_odd = false;
        loop {
            let (pivot, magnitude) = (self.next[p], self.next[p].magnitude());
            is_odd ^= p != second;
            let factor = Scaled::from(matrix.pair_factor(if is_odd { -pivot } else { pivot }));
            if active.start == active.end {
                return factor;
            }
            let mut shift = 0;
            if !(1.0 / T::SAFE..=T::SAFE).contains(&magnitude) {
                // Only ratios of this column are used, and the pivot's reciprocal must not overflow.
                shift = -binary_exponent(magnitude);
                self.next.iter_mut().for_each(|entry| *entry = entry.times_power_of_two(shift));
            }
            self.found = self.sweep(matrix, active, [p, second], team);
            if !growth.rejects(magnitude, self.found.largest) {
                growth.add(self.found.largest);
                self.found.largest = self.found.largest.max(magnitude);
                std::mem::swap(&mut self.next, &mut self.partner);
                self.tiles.depth += 2;
                return factor;
            }
            p = self.start_from_partner(matrix, active, second, pivot, shift);
            is_odd = !is_odd;
        }
    }

    /// Exchanges the two columns of a sweep that is not to count, and gives the row of the new pivot.
    /// The first has been multiplied by 2^shift.
    #[inline(never)]
    fn start_from_partner(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        rest: &Range<usize>,
        second: usize,
        pivot: T,
        shift: i64,
    ) -> usize {
        let (tiles, v) = (self.tiles, (self.tiles.depth + 1) * Self::HEIGHT);
        // The first column goes back into the matrix with its updates, so it is owed no more.
        for (i, stored) in rest.clone().zip(matrix.column_mut(second, rest.clone())) {
            *stored = self.next[i].times_power_of_two(-shift);
            // SAFETY: the sweep has written v for every row of `rest`.
            self.next[i] = unsafe { *tiles.row(i, Self::HEIGHT).add(v) };
        }
        for l in 0..tiles.depth {
            // SAFETY: the row was active when the block began, and l is below the depth.
            unsafe { *tiles.row(second, Self::HEIGHT).add(l * Self::HEIGHT) = T::zero() };
        }
        self.next[second] = -pivot;
        rest.start + level_two::largest(&self.next[rest.clone()]).1
    }

    /// Moves row `p` to `second`, and makes x, v and the column after them on the `active` rows.
    #[inline(always)]
    fn sweep(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        active: &Range<usize>,
        [p, second]: [usize; 2],
        team: &Team,
    ) -> Found {
        let third = matrix.take_next(&mut active.clone()).expect("some rows are left");
        let inverse = T::one() / self.next[p];
        self.next[p] = self.next[second];

        assert!(self.tiles.depth + 2 <= self.tiles.capacity && active.end <= matrix.size());
        let (to, from) = (self.tiles.row(p, Self::HEIGHT), self.tiles.row(second, Self::HEIGHT));
        for (l, weight) in self.weights[..self.tiles.depth].iter_mut().enumerate() {
            // SAFETY: both rows were active when the block began, and l is below the depth.
            *weight = unsafe { to.add(l * Self::HEIGHT).replace(*from.add(l * Self::HEIGHT)) };
        }
        let (side, (start, stride)) = (matrix.side(), matrix.raw());
        let sweep = Step {
            matrix: start,
            stride,
            side,
            tiles: self.tiles,
            next: Shared(self.next.as_mut_ptr()),
            partner: Shared(self.partner.as_mut_ptr()),
            weights: Shared(self.weights.as_mut_ptr()),
            p,
            second,
            rest: active.clone(),
            third,
            inverse,
        };
        let tiles = active.start / Self::HEIGHT..active.end.div_ceil(Self::HEIGHT);
        let threads = (tiles.len() / Self::TILES_PER_THREAD).min(team.size());
        if threads > 1 {
            shared(self.simd, &sweep, tiles, threads, team)
        } else {
            // SAFETY: the matrix and the panel are borrowed exclusively, and this is the only share.
            self.simd.vectorize(unsafe { sweep.share(tiles) })
        }
    }
}

/// Sweeps `tiles` on several threads.
#[inline(never)]
fn shared<T: Number, S: Simd>(
    simd: S,
    sweep: &Step<T>,
    mut tiles: Range<usize>,
    threads: usize,
    team: &Team,
) -> Found {
    let home = if sweep.side == Triangle::Lower { tiles.next() } else { tiles.next_back() };
    let home = home.expect("there are tiles for every thread");
    let sweep = sweep.clone();
    // SAFETY: the step's borrows are exclusive, `home` goes first, and the shares do not overlap.
    let run = move |tiles| simd.vectorize(unsafe { sweep.share(tiles) });
    let first = run(home..home + 1);
    let found = Mutex::new(first);
    let merged = &found;
    // The task owns what it reads, so that another core fetches it all at once.
    team.run(threads, &move |thread| {
        let own = own_runs::<T, S>(&tiles, thread, threads).map(&run).fold(first, Found::merge);
        let mut found = merged.lock().unwrap_or_else(PoisonError::into_inner);
        *found = found.merge(own);
    });
    found.into_inner().unwrap_or_else(PoisonError::into_inner)
}
