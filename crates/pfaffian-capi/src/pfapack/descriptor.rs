//! Arrays of assumed shape, as gfortran passes them since its version 8.

use std::ffi::c_int;

use super::checks::at;
use super::info::{Checked, Fault};

#[repr(C)]
pub(super) struct Descriptor<T, const RANK: usize> {
    /// The first element in Fortran's order.
    start: *mut T,
    _offset: isize,
    element_size: usize,
    _version: c_int,
    rank: u8,
    _type: u8,
    _attribute: u16,
    /// Only pointer arguments heed this; for others the caller makes a copy.
    _span: isize,
    dimensions: [Dimension; RANK],
}

#[repr(C)]
struct Dimension {
    /// In elements. In the first dimension, 0 stands for 1.
    stride: isize,
    first: isize,
    last: isize,
}

/// An array of the caller's with any strides. A vector has one column.
pub(super) struct Section<T> {
    start: *mut T,
    pub(super) rows: i64,
    pub(super) columns: i64,
    strides: [isize; 2],
}

impl<T> Section<T> {
    pub(super) unsafe fn new<const RANK: usize>(
        position: c_int,
        array: *const Descriptor<T, RANK>,
    ) -> Checked<Self> {
        // SAFETY: the caller's promise.
        let array = at(position, unsafe { array.as_ref() })?;
        if array.element_size != size_of::<T>() || usize::from(array.rank) != RANK {
            return Err(Fault::Descriptor(position));
        }
        let [(rows, down), (columns, across)] = [0, 1].map(|axis| {
            let dimension = array.dimensions.get(axis);
            dimension.map_or((1, 0), |it| ((it.last - it.first + 1).max(0) as i64, it.stride))
        });
        let strides = [if down == 0 { 1 } else { down }, across];
        let is_there = !array.start.is_null() || rows == 0 || columns == 0;
        at(position, is_there.then_some(Self { start: array.start, rows, columns, strides }))
    }

    /// An absent argument has no descriptor, and an unallocated one, which counts as absent, has no elements.
    pub(super) unsafe fn optional<const RANK: usize>(
        position: c_int,
        array: *const Descriptor<T, RANK>,
    ) -> Checked<Option<Self>> {
        // SAFETY: the caller's promise.
        unsafe {
            let is_present = array.as_ref().is_some_and(|array| !array.start.is_null());
            is_present.then(|| Self::new(position, array)).transpose()
        }
    }

    /// Gives `work` the start and leading dimension of the array if its columns are contiguous and in
    /// order, and otherwise those of a copy, which is then copied back.
    pub(super) unsafe fn by_columns<V>(
        &self,
        work: impl FnOnce((*mut T, i64)) -> Checked<V>,
    ) -> Checked<V> {
        let ([down, across], rows, columns) = (self.strides, self.rows, self.columns);
        if rows == 0 || columns == 0 || (down == 1 && columns == 1) {
            return work((self.start, rows.max(1)));
        } else if down == 1 && across as i64 >= rows {
            return work((self.start, across as i64));
        }
        let mut memory = Vec::<T>::new();
        memory.try_reserve_exact((rows * columns) as usize).map_err(|_| Fault::Memory)?;
        let (copy, rows, columns) = (memory.as_mut_ptr(), rows as isize, columns as isize);
        let pairs = (0..columns).flat_map(|j| {
            // SAFETY: the caller's promise, and the copy has room for every element.
            (0..rows).map(move |i| unsafe {
                (self.start.offset(i * down + j * across), copy.offset(i + j * rows))
            })
        });
        // SAFETY: as above. These copies do not need the elements to be initialised.
        pairs.clone().for_each(|(own, copy)| unsafe { copy.copy_from_nonoverlapping(own, 1) });
        let result = work((copy, self.rows));
        // SAFETY: as above.
        pairs.for_each(|(own, copy)| unsafe { own.copy_from_nonoverlapping(copy, 1) });
        result
    }
}
