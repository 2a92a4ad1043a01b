//! One triangle of a skew matrix with contiguous columns, which is what eliminations work on.

use std::marker::PhantomData;
use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};
use pfaffian_kernel::tasks::Shared;

use super::{Number, Result, Scaled, Triangle, workspace};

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
        Some(Self { start, size, stride, side, transposed, entries: PhantomData })
    }

    /// Copies a triangle of a square matrix of any strides.
    pub(crate) fn copy(
        a: ArrayView2<'_, T>,
        triangle: Triangle,
        buffer: &'a mut Vec<u64>,
    ) -> Result<Self> {
        let size = a.nrows();
        let transposed = a.strides()[0].unsigned_abs() > a.strides()[1].unsigned_abs();
        let (a, side) =
            if transposed { (a.reversed_axes(), triangle.transposed()) } else { (a, triangle) };
        // An odd number of cache lines spreads a row over all the sets of the cache.
        let line = 64 / size_of::<T>();
        let stride = (size.div_ceil(line) | 1) * line;
        let start =
            Shared(workspace::borrow::<T>(buffer, stride.saturating_mul(size))?.as_mut_ptr());
        let mut matrix = Self { start, size, stride, side, transposed, entries: PhantomData };
        for (j, source) in a.columns().into_iter().enumerate() {
            let rows = side.rows(j, &(0..size));
            let target = matrix.column_mut(j, rows.clone());
            match source.as_slice() {
                Some(source) => target.copy_from_slice(&source[rows]),
                None => target.iter_mut().zip(rows).for_each(|(entry, i)| *entry = source[i]),
            }
        }
        Ok(matrix)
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

    /// What the Pfaffian gains from a pair with S(second, first) = `pivot`, taken in that order.
    #[inline(always)]
    pub(crate) fn pair_factor(&self, pivot: T) -> T {
        if self.side == Triangle::Lower { -pivot } else { pivot }
    }

    #[inline(always)]
    fn address(&self, j: usize, rows: &Range<usize>) -> *mut T {
        assert!(j < self.size && rows.start <= rows.end && rows.end <= self.size);
        self.start.0.wrapping_add(j * self.stride + rows.start)
    }

    #[inline(always)]
    pub(crate) fn column(&self, j: usize, rows: Range<usize>) -> &[T] {
        // SAFETY: `address` has checked that the entries lie in the borrowed matrix.
        unsafe { std::slice::from_raw_parts(self.address(j, &rows), rows.len()) }
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, j: usize, rows: Range<usize>) -> &mut [T] {
        // SAFETY: as in `column`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.address(j, &rows), rows.len()) }
    }

    /// S(i, j), from whichever side of the diagonal is stored.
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
        let shape = (active.len(), active.len()).strides((1, self.stride));
        // SAFETY: `address` checks that the square lies in the borrowed matrix.
        unsafe { ArrayViewMut2::from_shape_ptr(shape, self.address(active.start, active)) }
    }
}
