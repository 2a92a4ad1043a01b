//! One step in every lane: the search for the pivots, the exchanges and the update.

use num_complex::ComplexFloat;
use pfaffian_kernel::simd::{Lanes, MAX_WIDTH, Real, Simd, Vector};

use super::arithmetic::{Factor, reciprocal, size};
use super::gather::Ahead;
use super::{MAX_SIZE, UNROLLED, column};
use crate::base::Number;

/// The packed place of entry [p, i] or its mirror image. The diagonal has a spare place, the last.
static PLACES: [[u16; MAX_SIZE]; MAX_SIZE] = {
    let mut places = [[column(MAX_SIZE) as u16; MAX_SIZE]; MAX_SIZE];
    let mut k = 0;
    while k < MAX_SIZE * MAX_SIZE {
        let (i, j) = (k / MAX_SIZE, k % MAX_SIZE);
        if i < j {
            places[i][j] = (column(j) + i) as u16;
            places[j][i] = places[i][j];
        }
        k += 1;
    }
    places
};

/// Ones and then minus ones: a window on these gives the sign of each row in an exchange.
pub(super) type Signs<T> = [<T as ComplexFloat>::Real; 2 * MAX_SIZE];

/// The matrices in the lanes.
pub(super) struct Group<'a, T: Number, S: Simd> {
    pub lanes: Lanes<T, S>,
    pub packed: *mut T,
    pub signs: &'a Signs<T>,
    pub ahead: Ahead<'a, T>,
    /// The largest magnitude in any v so far.
    pub partners: Vector<T, S>,
}

/// What a step has chosen in each lane.
#[derive(Clone, Copy)]
pub(super) struct Pivots<T: Number, S: Simd> {
    /// The pivots, with the signs of the exchanges.
    pub factors: Vector<T, S>,
    pub inverses: Vector<T, S>,
    pub rows: Vector<T, S>,
}

/// Eliminates the last two of the first `m` rows in every lane, and leaves v and x in their columns.
///
/// # Safety
///
/// `packed` must hold a vector for each place in [`PLACES`], and `m` be from 4 to [`MAX_SIZE`].
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant bounds unroll the loops over lanes")]
pub(super) unsafe fn step<T: Number, S: Simd, const IS_UNROLLED: bool>(
    group: &mut Group<'_, T, S>,
    m: usize,
) -> Pivots<T, S> {
    let Group { lanes, packed, signs, ref mut ahead, ref mut partners } = *group;
    let (width, second) = (Lanes::<T, S>::WIDTH, m - 2);
    let at = |j: usize| packed.wrapping_add(column(j) * width);
    let (u, v) = (at(m - 1), at(second));
    // SAFETY: all rows and columns are below m, and a pivot's row is one of the indices compared.
    unsafe {
        let unmoved = lanes.splat(T::Real::narrow(second as f64));
        let (mut row, mut pivots) = (lanes.zero(), lanes.read(u.add(second * width)));
        let (mut largest, mut rows) = (size(lanes, pivots), unmoved);
        for i in 0..second {
            let entries = lanes.read(u.add(i * width));
            let sizes = size(lanes, entries);
            rows = lanes.select_greater([sizes, largest, row, rows]);
            pivots = lanes.select_greater([sizes, largest, entries, pivots]);
            largest = lanes.max(largest, sizes);
            row = lanes.add(row, lanes.splat(T::Real::narrow(1.0)));
        }
        ahead.fetch_line(width);
        let inverses = reciprocal(lanes, pivots);
        let inverse = Factor::new(lanes, inverses);
        let factors = lanes.select_equal([rows, unmoved, pivots, lanes.sub(lanes.zero(), pivots)]);
        exchange::<T, S, IS_UNROLLED>(lanes, packed, second, rows, signs);

        // S += x·vᵀ − v·xᵀ, two columns at a time, with x made in place of u on the way.
        for j in (0..second / 2).map(|pair| 2 * pair) {
            ahead.fetch_line(width);
            let (mut x_j, mut v_j) = ([lanes.zero(); 2], [lanes.zero(); 2]);
            for k in 0..2 {
                x_j[k] = inverse.times(lanes.read(u.add((j + k) * width)));
                v_j[k] = lanes.read(v.add((j + k) * width));
                lanes.write(u.add((j + k) * width), x_j[k]);
            }
            // The last steps are too few for growth to matter.
            if !IS_UNROLLED {
                let larger = lanes.max_size(size(lanes, v_j[0]), size(lanes, v_j[1]));
                *partners = lanes.max_size(*partners, larger);
            }
            let by_x = [Factor::new(lanes, x_j[0]), Factor::new(lanes, x_j[1])];
            let by_v = [Factor::new(lanes, v_j[0]), Factor::new(lanes, v_j[1])];
            let columns = [at(j), at(j + 1)];
            for i in 0..j {
                let (x_i, v_i) = (lanes.read(u.add(i * width)), lanes.read(v.add(i * width)));
                for k in 0..2 {
                    let place = columns[k].add(i * width);
                    let sum = by_v[k].mul_add(x_i, lanes.read(place));
                    lanes.write(place, by_x[k].mul_sub(v_i, sum));
                }
            }
            let place = columns[1].add(j * width);
            let sum = by_v[1].mul_add(x_j[0], lanes.read(place));
            lanes.write(place, by_x[1].mul_sub(v_j[0], sum));
        }
        Pivots { factors, inverses, rows }
    }
}

/// Exchanges the index `second` with each lane's own of `rows`, in the columns up to `second + 1`.
/// The last column does not get back its pivot.
///
/// # Safety
///
/// As for [`step`], with `second = m − 2`.
#[inline(always)]
pub(super) unsafe fn exchange<T: Number, S: Simd, const IS_UNROLLED: bool>(
    lanes: Lanes<T, S>,
    packed: *mut T,
    second: usize,
    rows: Vector<T, S>,
    signs: &Signs<T>,
) {
    // SAFETY: the caller's promise.
    unsafe {
        if const { IS_UNROLLED } {
            exchange_by_selection(lanes, packed, second, rows);
        } else {
            exchange_by_lane(lanes, packed, second, rows, signs);
        }
    }
}

/// # Safety
///
/// As for [`exchange`].
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant bounds unroll the loops over lanes")]
unsafe fn exchange_by_lane<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    packed: *mut T,
    second: usize,
    rows: Vector<T, S>,
    signs: &Signs<T>,
) {
    let (width, mut pivot_rows) = (Lanes::<T, S>::WIDTH, [T::zero(); MAX_WIDTH]);
    let [v, u] = [second, second + 1].map(|j| packed.wrapping_add(column(j) * width));
    let signed = |sign: T::Real, a: T| T::from_c64(a.to_c64() * sign.widen());
    lanes.store(&mut pivot_rows, rows);
    for lane in 0..width {
        let p = usize::from(pivot_rows[lane].re().widen() as u8).min(second);
        let (places, row_signs) = (&PLACES[p][..second], &signs[MAX_SIZE - p..][..second]);
        // SAFETY: all rows and columns are below m.
        unsafe {
            *u.add(p * width + lane) = *u.add(second * width + lane);
            // The same loop for every p, with no branch to mispredict; for p = second it is idle.
            let corner =
                signed(signs[MAX_SIZE - usize::from(p == second)], *v.add(p * width + lane));
            for i in 0..second {
                let (here, there) =
                    (v.add(i * width + lane), packed.add(usize::from(places[i]) * width + lane));
                (*here, *there) = (signed(row_signs[i], *there), signed(row_signs[i], *here));
            }
            *v.add(p * width + lane) = corner;
        }
    }
}

/// As [`exchange_by_lane`], by trying every row in all lanes: quicker for a few rows.
///
/// # Safety
///
/// As for [`exchange_by_lane`].
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
unsafe fn exchange_by_selection<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    packed: *mut T,
    second: usize,
    rows: Vector<T, S>,
) {
    let at = |i: usize, j: usize| packed.wrapping_add((column(j) + i) * Lanes::<T, S>::WIDTH);
    let (zero, mut v) = (lanes.zero(), [lanes.zero(); UNROLLED]);
    // SAFETY: all rows and columns are below m.
    unsafe {
        for i in 0..second {
            v[i] = lanes.read(at(i, second));
        }
        let moved = lanes.read(at(second, second + 1));
        for p in 0..second {
            let (row, u) = (lanes.splat(T::Real::narrow(p as f64)), at(p, second + 1));
            lanes.write(u, lanes.select_equal([rows, row, moved, lanes.read(u)]));
            for i in 0..second {
                let (place, here) = (at(i.min(p), i.max(p)), v[i]);
                let there = if i == p { here } else { lanes.read(place) };
                let [to_here, to_there] = if i < p {
                    [there, here]
                } else {
                    [lanes.sub(zero, there), lanes.sub(zero, here)]
                };
                v[i] = lanes.select_equal([rows, row, to_here, here]);
                if i != p {
                    lanes.write(place, lanes.select_equal([rows, row, to_there, there]));
                }
            }
        }
        for i in 0..second {
            lanes.write(at(i, second), v[i]);
        }
    }
}
