//! One triangle of a skew matrix with contiguous columns, which is what eliminations work on.

use std::marker::PhantomData;
use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};
use pfaffian_kernel::tasks::{self, Shared};

use super::{Context, Number, Result, Scaled, Triangle, tuning, workspace};

/// The distance for columns of this length: an odd number of cache lines spreads a row over all the
/// sets of the cache.
pub(crate) fn padded<T>(len: usize) -> usize {
    let line = 64 / size_of::<T>();
    (len.div_ceil(line) | 1) * line
}

/// A strict triangle of the skew matrix S, which is the caller's matrix or its transpose.
///
/// A lower triangle is eliminated from the first column on, and an upper one from the last, so that
/// the column in hand is always contiguous. The indices still in play are a range, `active`.
pub(crate) struct SkewTriangle<'a, T> {
    start: Shared<T>,
    size: usize,
    stride: usize,
    side: Triangle,
    transposed: bool,
    /// Whether the diagonal and the other triangle hold numbers too. If not, they are uninitialised memory,
    /// which no method may expose.
    is_square_initialised: bool,
    entries: PhantomData<&'a mut T>,
}

impl<'a, T: Number> SkewTriangle<'a, T> {
    /// Borrows a triangle of a square matrix, if its rows or columns are contiguous.
    pub(crate) fn new(mut a: ArrayViewMut2<'a, T>, triangle: Triangle) -> Option<Self> {
        let size = a.nrows();
        let (stride, transposed) = match *a.strides() {
            _ if size != a.ncols() => return None,
            _ if size <= 1 => (1, false),
            [1, stride] if stride > 0 => (stride, false),
            [stride, 1] if stride > 0 => (stride, true),
            _ => return None,
        };
        let side = if transposed { triangle.transposed() } else { triangle };
        let (start, stride) = (Shared(a.as_mut_ptr()), stride as usize);
        let (is_square_initialised, entries) = (true, PhantomData);
        Some(Self { start, size, stride, side, transposed, is_square_initialised, entries })
    }

    /// Copies a triangle of a square matrix of any strides, in the order of its memory.
    pub(crate) fn copy(
        context: &Context,
        a: ArrayView2<'_, T>,
        triangle: Triangle,
        buffer: &'a mut Vec<u64>,
    ) -> Result<Self> {
        let (size, stride) = (a.nrows(), padded::<T>(a.nrows()));
        let transposed = a.strides()[0].unsigned_abs() > a.strides()[1].unsigned_abs();
        let (a, side) =
            if transposed { (a.reversed_axes(), triangle.transposed()) } else { (a, triangle) };
        // Clearing new memory would take as long as the copy. That is paid once for a buffer that is kept,
        // and is needed by another backend's products, which work on whole squares.
        let len = stride.saturating_mul(size);
        let is_square_initialised = workspace::is_kept::<T>(len) || !context.backend_is_auto();
        let start = Shared(match is_square_initialised {
            true => workspace::borrow::<T>(buffer, len)?.as_mut_ptr(),
            false => workspace::reserve::<T>(buffer, len)?,
        });
        let entries = PhantomData;
        let matrix = Self { start, size, stride, side, transposed, is_square_initialised, entries };
        let pieces = tuning::pieces_of_pass::<T>(size);
        tasks::run(pieces, tuning::threads_for_pass::<T>(size, context.is_parallel()), &|piece| {
            // SAFETY: each task has some columns to itself.
            unsafe { matrix.alias() }.assign(side.columns_of_piece(size, piece, pieces), a, side);
        });
        Ok(matrix)
    }

    /// Gives some columns the entries of the skew matrix that has this triangle of `a`.
    pub(crate) fn assign(
        &mut self,
        columns: Range<usize>,
        a: ArrayView2<'_, T>,
        triangle: Triangle,
    ) {
        assert!(a.dim() == (self.size, self.size) && columns.end <= self.size);
        let (all, is_mirrored) = (0..self.size, triangle != self.side);
        let a = if is_mirrored { a.reversed_axes() } else { a };
        let (down, across) = (a.strides()[0], a.strides()[1]);
        // Across the source's memory, a few rows at a time keep its cache lines in use.
        let height = if down.abs() > across.abs() { 64 } else { self.size.max(1) };
        for (top, j) in
            all.clone().step_by(height).flat_map(|top| columns.clone().map(move |j| (top, j)))
        {
            let rows = self.side.rows(j, &all);
            let rows = rows.start.max(top)..rows.end.min(top + height);
            let source = a.as_ptr().wrapping_offset(j as isize * across);
            let target = self.start.0.wrapping_add(j * self.stride);
            // SAFETY: both matrices have these rows of column j.
            unsafe {
                match (down, is_mirrored) {
                    _ if rows.is_empty() => {}
                    (1, false) => {
                        target.add(rows.start).copy_from(source.add(rows.start), rows.len())
                    }
                    (_, false) => {
                        rows.for_each(|i| target.add(i).write(*source.offset(i as isize * down)))
                    }
                    (_, true) => {
                        rows.for_each(|i| target.add(i).write(-*source.offset(i as isize * down)))
                    }
                }
            }
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn side(&self) -> Triangle {
        self.side
    }

    /// The address of entry [0, 0] and the distance between columns.
    pub(crate) fn raw(&mut self) -> (Shared<T>, usize) {
        (self.start, self.stride)
    }

    /// The caller's Pfaffian, given that of S.
    pub(crate) fn oriented(&self, pfaffian: Scaled<T>) -> Scaled<T> {
        if self.transposed && self.size % 4 == 2 { -pfaffian } else { pfaffian }
    }

    /// Takes the next index to eliminate out of `active`.
    #[inline(always)]
    pub(crate) fn take_next(&self, active: &mut Range<usize>) -> Option<usize> {
        match self.side {
            Triangle::Lower => active.next(),
            Triangle::Upper => active.next_back(),
        }
    }

    /// The index that is eliminated after `count` others.
    #[inline(always)]
    pub(crate) fn place(&self, active: &Range<usize>, count: usize) -> usize {
        if self.side == Triangle::Lower { active.start + count } else { active.end - 1 - count }
    }

    /// The next `count` indices to eliminate, and the others.
    #[inline(always)]
    pub(crate) fn split(&self, active: &Range<usize>, count: usize) -> [Range<usize>; 2] {
        let (Range { start, end }, count) = (active.clone(), count.min(active.len()));
        match self.side {
            Triangle::Lower => [start..start + count, start + count..end],
            Triangle::Upper => [end - count..end, start..end - count],
        }
    }

    /// What the Pfaffian gains from a pair with S(second, first) = `pivot`, taken in that order.
    #[inline(always)]
    pub(crate) fn pair_factor(&self, pivot: T) -> T {
        if self.side == Triangle::Lower { -pivot } else { pivot }
    }

    /// Where these rows of column j start. Panics unless all of them are in the stored triangle.
    #[inline(always)]
    fn address(&self, j: usize, rows: &Range<usize>) -> *mut T {
        let is_stored = if self.side == Triangle::Lower { j < rows.start } else { rows.end <= j };
        assert!(j < self.size && rows.start <= rows.end && rows.end <= self.size);
        assert!(is_stored || rows.is_empty());
        self.start.0.wrapping_add(j * self.stride + rows.start)
    }

    /// Some stored rows of column j.
    #[inline(always)]
    pub(crate) fn column(&self, j: usize, rows: Range<usize>) -> &[T] {
        // SAFETY: `address` has checked that the entries lie in the stored triangle.
        unsafe { std::slice::from_raw_parts(self.address(j, &rows), rows.len()) }
    }

    /// Where row 0 of column j would be. Only these `rows` may be read from there.
    #[inline(always)]
    pub(crate) fn column_origin(&self, j: usize, rows: &Range<usize>) -> *const T {
        self.address(j, rows).wrapping_sub(rows.start)
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, j: usize, rows: Range<usize>) -> &mut [T] {
        // SAFETY: as in `column`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.address(j, &rows), rows.len()) }
    }

    /// Another handle on the same entries, for a task.
    ///
    /// # Safety
    ///
    /// While both live, an entry that is written through one must not be used through the other.
    pub(crate) unsafe fn alias(&self) -> Self {
        Self { ..*self }
    }

    /// Exchanges the indices a and c in the entries that join them to `rows`. With all active rows
    /// that is a permutation, and it may be made a range at a time.
    #[inline(always)]
    pub(crate) fn swap(&mut self, [a, c]: [usize; 2], rows: &Range<usize>) {
        assert!(a != c && a.max(c) < self.size && rows.end <= self.size);
        let (low, high) = (a.min(c), a.max(c));
        let among = |start: usize, end: usize| start.max(rows.start)..end.min(rows.end);
        // The column of `long` holds the entries between the two, and the entry that joins them.
        let ([long, short], [along, across]) = match self.side {
            Triangle::Lower => ([low, high], [among(high + 1, self.size), among(0, low)]),
            Triangle::Upper => ([high, low], [among(0, low), among(high + 1, self.size)]),
        };
        let at = |i: usize, j: usize| self.start.0.wrapping_add(j * self.stride + i);
        // SAFETY: all are distinct stored entries of the borrowed matrix.
        unsafe {
            if !along.is_empty() {
                let one = std::slice::from_raw_parts_mut(at(along.start, a), along.len());
                let other = std::slice::from_raw_parts_mut(at(along.start, c), along.len());
                for i in 0..along.len() {
                    (one[i], other[i]) = (other[i], one[i]);
                }
            }
            for j in across {
                at(a, j).swap(at(c, j));
            }
            for i in among(low + 1, high) {
                (*at(i, long), *at(short, i)) = (-*at(short, i), -*at(i, long));
            }
            if rows.contains(&a) {
                *at(short, long) = -*at(short, long);
            }
        }
    }

    /// S(i, j), from whichever side of the diagonal is stored.
    #[inline(always)]
    pub(crate) fn entry(&self, i: usize, j: usize) -> T {
        if i == j {
            T::zero()
        } else if (i > j) == (self.side == Triangle::Lower) {
            self.column(j, i..i + 1)[0]
        } else {
            -self.column(i, j..j + 1)[0]
        }
    }

    /// The square on the active indices, of which only the stored triangle means anything.
    pub(crate) fn square(&mut self, active: &Range<usize>) -> ArrayViewMut2<'_, T> {
        assert!(active.start < self.size && active.start <= active.end && active.end <= self.size);
        let at = |i: usize, j: usize| self.start.0.wrapping_add(j * self.stride + i);
        for j in active.clone().filter(|_| !self.is_square_initialised) {
            let rows =
                if self.side == Triangle::Lower { active.start..j + 1 } else { j..active.end };
            // SAFETY: these entries lie in the buffer, and zero bytes are a float.
            unsafe { at(rows.start, j).write_bytes(0, rows.len()) };
        }
        let shape = (active.len(), active.len()).strides((1, self.stride));
        // SAFETY: the square lies in the borrowed matrix, and all of it is initialised by now.
        unsafe { ArrayViewMut2::from_shape_ptr(shape, at(active.start, active.start)) }
    }
}
