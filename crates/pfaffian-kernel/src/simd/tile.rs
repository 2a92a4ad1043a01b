use std::ops::Range;

use super::lanes::is_bare;
use super::{Lanes, Simd, Vector, WithSimd, dispatch, prefetch};
use crate::{Native, Update};

/// No tile is taller than this many vectors.
pub const MAX_TILE_VECTORS: usize = 4;
const MAX_REAL_COLUMNS: usize = 8;
const MAX_ROWS: usize = 48;

/// The rows and the columns of a [`Tile`] with the chosen instruction set.
#[inline]
pub fn tile_shape<T: Native>() -> [usize; 2] {
    struct Shape<T>(std::marker::PhantomData<T>);
    impl<T: Native> WithSimd for Shape<T> {
        type Output = [usize; 2];

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> [usize; 2] {
            [Tile::<T, S>::ROWS, Tile::<T, S>::COLUMNS]
        }
    }
    dispatch(Shape::<T>(std::marker::PhantomData))
}

/// The microkernel: a block of a product, held in registers while outer products are added to it.
///
/// A complex column takes two columns of registers, one for the right factor's real parts and one
/// for its imaginary parts, so the inner loop is the same for real and complex numbers.
pub struct Tile<T: Native, S: Simd> {
    lanes: Lanes<T, S>,
    sums: [[Vector<T, S>; MAX_TILE_VECTORS]; MAX_REAL_COLUMNS],
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the sums in registers")]
impl<T: Native, S: Simd> Tile<T, S> {
    const WIDTH: usize = Lanes::<T, S>::WIDTH;
    /// Whether a vector is a whole cache line, as in AVX-512.
    pub const IS_WIDE: bool = size_of::<Vector<T, S>>() == 64;
    const REAL_COLUMNS: usize = if Self::IS_WIDE { 8 } else { 4 };
    /// The height in vectors.
    pub const VECTORS: usize = match size_of::<Vector<T, S>>() {
        _ if is_bare::<S>() => 2,
        16 => 4,
        _ => 3,
    };
    /// The height, a multiple of the width.
    pub const ROWS: usize = Self::VECTORS * Self::WIDTH;
    /// The width.
    pub const COLUMNS: usize = Self::REAL_COLUMNS / T::PARTS;

    /// A tile of zeros.
    #[inline(always)]
    pub fn new(lanes: Lanes<T, S>) -> Self {
        Self { lanes, sums: [[lanes.zero(); MAX_TILE_VECTORS]; MAX_REAL_COLUMNS] }
    }

    /// Adds `depth` outer products of operands that advance by `steps`. The first `unwanted` rows
    /// may be left out.
    ///
    /// # Safety
    ///
    /// At each step, [`ROWS`](Self::ROWS) numbers must be readable on the left and
    /// [`COLUMNS`](Self::COLUMNS) on the right.
    #[inline(always)]
    pub unsafe fn add_product(
        &mut self,
        left: *const T,
        right: *const T,
        depth: usize,
        steps: [usize; 2],
        unwanted: usize,
    ) {
        // SAFETY: the caller's promise.
        unsafe {
            match unwanted / Self::WIDTH {
                1 if Self::IS_WIDE => self.add::<false, 1>(left, right, depth, steps),
                2 if Self::IS_WIDE => self.add::<false, 2>(left, right, depth, steps),
                _ => self.add::<false, 0>(left, right, depth, steps),
            }
        }
    }

    /// Adds `pairs` of x·vᵀ − v·xᵀ. Both sides hold x₀, v₀, x₁, v₁, …, each [`ROWS`](Self::ROWS)
    /// after the last. Meanwhile it fetches a matrix whose tiles are written downwards from `target`.
    ///
    /// # Safety
    ///
    /// As for [`add_product`](Self::add_product).
    #[inline(always)]
    pub unsafe fn add_skew(
        &mut self,
        left: *const T,
        right: *const T,
        pairs: usize,
        (target, column_stride): (*const T, isize),
    ) {
        let (step, mut done) = (2 * Self::ROWS, 0);
        // SAFETY: the caller's promise; `done` never exceeds `pairs`.
        unsafe {
            if Self::IS_WIDE {
                // All lines at once are more misses than a core can have open, which stalls it.
                while done < pairs.min(2 * Self::COLUMNS) {
                    let column = target.wrapping_offset((done / 2) as isize * column_stride);
                    let half = column.cast::<u8>().wrapping_add(127 * (done % 2));
                    prefetch(half);
                    prefetch(half.wrapping_add(64));
                    self.add::<true, 0>(
                        left.add(done * step),
                        right.add(done * step),
                        1,
                        [step; 2],
                    );
                    done += 1;
                }
            } else {
                // A small tile's arithmetic is shorter than the way to memory, so ask for the next.
                Self::prefetch(target.wrapping_add(Self::ROWS), column_stride);
            }
            let [left, right] = [left, right].map(|side| side.wrapping_add(done * step));
            self.add::<true, 0>(left, right, pairs - done, [step; 2]);
        }
    }

    #[inline(always)]
    unsafe fn add<const SKEW: bool, const FIRST: usize>(
        &mut self,
        mut left: *const T,
        mut right: *const T,
        depth: usize,
        steps: [usize; 2],
    ) {
        #[cfg(target_arch = "x86_64")]
        if std::any::TypeId::of::<S>() == std::any::TypeId::of::<pulp::x86::V3>() && depth > 0 {
            let mut sums = [[bytemuck::Zeroable::zeroed(); 3]; 4];
            for (j, v) in (0..12).map(|k| (k / 3, k % 3)) {
                sums[j][v] = bytemuck::cast(self.sums[j][v]);
            }
            let steps = [steps[0] * size_of::<T>(), steps[1] * size_of::<T>()];
            // SAFETY: a `V3` exists only where AVX2 and FMA do; the rest is the caller's promise.
            unsafe {
                super::avx2::add_product::<SKEW, T::Real>(
                    &mut sums,
                    left.cast(),
                    right.cast(),
                    depth,
                    steps,
                )
            };
            for (j, v) in (0..12).map(|k| (k / 3, k % 3)) {
                self.sums[j][v] = bytemuck::cast(sums[j][v]);
            }
            return;
        }
        for _ in 0..depth {
            // SAFETY: the caller's promise.
            unsafe {
                if SKEW {
                    self.add_outer::<false, FIRST>(left, right.add(Self::ROWS));
                    self.add_outer::<true, FIRST>(left.add(Self::ROWS), right);
                } else {
                    self.add_outer::<false, FIRST>(left, right);
                }
            }
            (left, right) = (left.wrapping_add(steps[0]), right.wrapping_add(steps[1]));
        }
    }

    /// Adds `left · rightᵀ`, or subtracts it if `NEGATE`, from the vector `FIRST` down.
    ///
    /// # Safety
    ///
    /// [`ROWS`](Self::ROWS) numbers must be readable at `left`, and [`COLUMNS`](Self::COLUMNS) at
    /// `right`.
    #[inline(always)]
    unsafe fn add_outer<const NEGATE: bool, const FIRST: usize>(
        &mut self,
        left: *const T,
        right: *const T,
    ) {
        let lanes = self.lanes;
        let mut column = [lanes.zero(); MAX_TILE_VECTORS];
        for v in FIRST..Self::VECTORS {
            // SAFETY: within the caller's `ROWS` numbers.
            column[v] = unsafe { lanes.read(left.add(v * Self::WIDTH)) };
        }
        for j in 0..Self::REAL_COLUMNS {
            // SAFETY: within the caller's `COLUMNS` numbers, each of which is `PARTS` reals.
            let factor = lanes.splat(unsafe { *right.cast::<T::Real>().add(j) });
            for v in FIRST..Self::VECTORS {
                let sum = &mut self.sums[j][v];
                *sum = if NEGATE {
                    lanes.mul_sub(column[v], factor, *sum)
                } else {
                    lanes.mul_add(column[v], factor, *sum)
                };
            }
        }
    }

    /// Asks for the cache lines that [`write`](Self::write) will touch.
    #[inline(always)]
    pub fn prefetch(target: *const T, column_stride: isize) {
        for j in 0..Self::COLUMNS {
            let column = target.wrapping_offset(j as isize * column_stride).cast::<u8>();
            let bytes = Self::ROWS * size_of::<T>();
            for line in 0..bytes.div_ceil(64) {
                prefetch(column.wrapping_add(64 * line));
            }
            prefetch(column.wrapping_add(bytes - 1));
        }
    }

    /// Updates a whole tile of a matrix with contiguous columns.
    ///
    /// # Safety
    ///
    /// The tile at `target` must be valid for reads and writes.
    #[inline(always)]
    pub unsafe fn write(&self, target: *mut T, column_stride: isize, update: Update) {
        let lanes = self.lanes;
        for j in 0..Self::COLUMNS {
            for v in 0..Self::VECTORS {
                let value = if T::PARTS == 1 {
                    self.sums[j][v]
                } else {
                    lanes.add_times_i(self.sums[2 * j + 1][v], self.sums[2 * j][v])
                };
                // SAFETY: within the caller's tile.
                unsafe {
                    let place = target.offset(j as isize * column_stride).add(v * Self::WIDTH);
                    self.update_vector(place, value, update);
                }
            }
        }
    }

    /// Updates the rows `rows(j)` of each column `j` of a tile with any strides.
    ///
    /// # Safety
    ///
    /// Those entries must be valid for reads and writes, and lie within the tile.
    #[inline(always)]
    pub unsafe fn write_part(
        &self,
        target: *mut T,
        strides: [isize; 2],
        update: Update,
        rows: impl Fn(usize) -> Range<usize>,
    ) {
        let mut values =
            [const { std::mem::MaybeUninit::<T>::uninit() }; MAX_ROWS * MAX_REAL_COLUMNS];
        let values = values.as_mut_ptr().cast::<T>();
        // SAFETY: `values` holds the largest tile, and `Replace` reads nothing.
        unsafe { self.write(values, Self::ROWS as isize, Update::Replace) };
        for j in 0..Self::COLUMNS {
            let (mut rows, lanes) = (rows(j), self.lanes);
            // The corner may lie outside the matrix, hence the wrapping offsets.
            let (source, column) = (
                values.wrapping_add(j * Self::ROWS),
                target.wrapping_offset(j as isize * strides[1]),
            );
            // SAFETY: the tile in `values` has just been written, and the caller vouches for the rows.
            unsafe {
                while strides[0] == 1 && rows.len() >= Self::WIDTH {
                    self.update_vector(
                        column.wrapping_add(rows.start),
                        lanes.read(source.add(rows.start)),
                        update,
                    );
                    rows.start += Self::WIDTH;
                }
                for i in rows {
                    let (place, value) =
                        (column.wrapping_offset(i as isize * strides[0]), *source.add(i));
                    match update {
                        Update::Replace => place.write(value),
                        Update::Add => *place += value,
                        Update::Subtract => *place -= value,
                    }
                }
            }
        }
    }

    /// # Safety
    ///
    /// A vector at `place` must be valid for reads and writes.
    #[inline(always)]
    unsafe fn update_vector(&self, place: *mut T, value: Vector<T, S>, update: Update) {
        let lanes = self.lanes;
        // SAFETY: the caller's promise.
        unsafe {
            let value = match update {
                Update::Replace => value,
                Update::Add => lanes.add(lanes.read(place), value),
                Update::Subtract => lanes.sub(lanes.read(place), value),
            };
            lanes.write(place, value);
        }
    }
}
