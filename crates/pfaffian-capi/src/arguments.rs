//! Turns pointers and sizes into checked views. Each `unsafe` function here relies on the contract at
//! the head of the crate, and on nothing else.
//!
//! Much is inlined by force: passing these values through memory takes longer than a 4×4 Pfaffian.

use std::cell::UnsafeCell;
use std::ffi::c_int;
use std::ptr::NonNull;

use pfaffian::ndarray::{
    ArrayView2, ArrayView3, ArrayViewMut2, Ix2, RawArrayViewMut, ShapeBuilder,
};
use pfaffian::{Float, Options, Scaled, Triangle, Workspace};

use crate::status::{Outcome, invalid};

/// Layout: entry [i, j] is `a[i * lda + j]`, as in C.
pub const PFAFFIAN_ROW_MAJOR: c_int = 101;
/// Layout: entry [i, j] is `a[i + j * lda]`, as in Fortran.
pub const PFAFFIAN_COLUMN_MAJOR: c_int = 102;
/// Triangle: only the entries [i, j] with i < j are read.
pub const PFAFFIAN_UPPER: c_int = 121;
/// Triangle: only the entries [i, j] with i > j are read.
pub const PFAFFIAN_LOWER: c_int = 122;
/// Triangle: the whole matrix is read, and checked to be skew-symmetric.
pub const PFAFFIAN_BOTH: c_int = 123;

#[inline(always)]
pub(crate) fn size(name: &str, value: i64) -> Outcome<usize> {
    let problem = if value < 0 { "must not be negative" } else { "is too large" };
    let size = isize::try_from(value).ok().and_then(|size| usize::try_from(size).ok());
    size.ok_or_else(|| invalid(format!("{name} is {value}, and {problem}")))
}

/// The one triangle to read, or `None` for both.
#[inline(always)]
pub(crate) fn triangle(triangle: c_int) -> Outcome<Option<Triangle>> {
    match triangle {
        PFAFFIAN_UPPER => Ok(Some(Triangle::Upper)),
        PFAFFIAN_LOWER => Ok(Some(Triangle::Lower)),
        PFAFFIAN_BOTH => Ok(None),
        _ => Err(invalid(format!(
            "triangle is {triangle}, not PFAFFIAN_UPPER, PFAFFIAN_LOWER or PFAFFIAN_BOTH"
        ))),
    }
}

/// A pointer to `len` elements. It may be null if there are none.
#[inline(always)]
pub(crate) fn pointer<T>(name: &str, start: *const T, len: Option<usize>) -> Outcome<*mut T> {
    let problem = match len.filter(|&len| len <= isize::MAX as usize / size_of::<T>()) {
        None => "would be larger than any memory",
        Some(0) => return Ok(NonNull::dangling().as_ptr()),
        Some(_) if start.is_null() => "is a null pointer",
        Some(_) if !start.is_aligned() => "is not aligned for its type",
        Some(_) => return Ok(start.cast_mut()),
    };
    Err(invalid(format!("{name} {problem}")))
}

#[inline(always)]
pub(crate) unsafe fn list<'a, T>(name: &str, start: *const T, len: usize) -> Outcome<&'a [T]> {
    // SAFETY: the caller's promise, and the checks.
    Ok(unsafe { std::slice::from_raw_parts(pointer(name, start, Some(len))?, len) })
}

#[inline(always)]
pub(crate) unsafe fn handle<'a, T>(name: &str, handle: *const T) -> Outcome<&'a T> {
    // SAFETY: the caller's promise, and the checks.
    Ok(unsafe { &*pointer(name, handle, Some(1))? })
}

#[inline(always)]
pub(crate) unsafe fn handle_mut<'a, T>(name: &str, handle: *mut T) -> Outcome<&'a mut T> {
    // SAFETY: the caller's promise, and the checks.
    Ok(unsafe { &mut *pointer(name, handle, Some(1))? })
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: a handle is a box that was given to the caller.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// A matrix of the caller's. It holds no reference, so an output may be the same memory as an input.
pub(crate) struct Matrix<T> {
    entries: RawArrayViewMut<T, Ix2>,
    /// The distance from the first entry to just past the last.
    span: usize,
}

impl<T: Float> Matrix<T> {
    #[inline(always)]
    pub(crate) unsafe fn new(
        name: &str,
        layout: c_int,
        (rows, columns): (usize, usize),
        start: *const T,
        leading: i64,
    ) -> Outcome<Self> {
        let (lines, length) = match layout {
            PFAFFIAN_ROW_MAJOR => (rows, columns),
            PFAFFIAN_COLUMN_MAJOR => (columns, rows),
            _ => {
                return Err(invalid(format!(
                    "layout is {layout}, not PFAFFIAN_ROW_MAJOR or PFAFFIAN_COLUMN_MAJOR"
                )));
            }
        };
        let Some(step) = usize::try_from(leading).ok().filter(|&step| step >= length) else {
            return Err(invalid(format!(
                "the leading dimension of {name} is {leading}, and must be at least {length}"
            )));
        };
        let is_empty = lines == 0 || length == 0;
        let span = if is_empty {
            Some(0)
        } else {
            (lines - 1).checked_mul(step).and_then(|offset| offset.checked_add(length))
        };
        let start = pointer(name, start, span)?;
        let strides = if is_empty { (0, 0) } else { (step, 1) };
        // SAFETY: the caller's promise; the span fits an `isize`, and lines do not overlap.
        let entries =
            unsafe { RawArrayViewMut::from_shape_ptr((lines, length).strides(strides), start) };
        let entries = if layout == PFAFFIAN_ROW_MAJOR { entries } else { entries.reversed_axes() };
        Ok(Self { entries, span: span.unwrap_or(0) })
    }

    #[inline(always)]
    pub(crate) unsafe fn square(
        name: &str,
        layout: c_int,
        n: i64,
        start: *const T,
        leading: i64,
    ) -> Outcome<Self> {
        let n = size("n", n)?;
        // SAFETY: the caller's promise.
        unsafe { Self::new(name, layout, (n, n), start, leading) }
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> ArrayView2<'_, T> {
        // SAFETY: the promise made to `new`.
        unsafe { self.entries.deref_into_view() }
    }

    /// The pointer must have been mutable, and nothing else may reach the entries while this lives.
    #[inline(always)]
    pub(crate) unsafe fn into_view_mut<'a>(self) -> ArrayViewMut2<'a, T> {
        // SAFETY: the caller's promise.
        unsafe { self.entries.deref_into_view_mut() }
    }

    /// Checks the `stride` of `count` matrices that start with this one. The names are those of the
    /// two arguments.
    pub(crate) fn distance(&self, names: [&str; 2], count: usize, stride: i64) -> Outcome<usize> {
        let Some(stride) = usize::try_from(stride).ok().filter(|&s| s >= self.span) else {
            return Err(invalid(format!(
                "{} is {stride}, and must be at least {}",
                names[1], self.span
            )));
        };
        let stride = if self.span == 0 { 0 } else { stride };
        let span = (count - 1).checked_mul(stride).and_then(|last| last.checked_add(self.span));
        pointer(names[0], self.entries.as_ptr(), span).map(|_| stride)
    }

    /// This matrix and those that follow it, `stride` numbers apart.
    pub(crate) unsafe fn stack(&self, count: usize, stride: i64) -> Outcome<ArrayView3<'_, T>> {
        let (start, stride) =
            (self.entries.as_ptr(), self.distance(["a", "stride"], count, stride)?);
        let ((rows, columns), strides) = (self.entries.dim(), self.entries.strides());
        let shape = (count, rows, columns).strides((stride, strides[0] as _, strides[1] as _));
        // SAFETY: the caller's promise; the span fits an `isize`.
        Ok(unsafe { ArrayView3::from_shape_ptr(shape, start) })
    }

    /// The Pfaffian, overwriting the triangle that is read. The pointer must have been mutable.
    #[inline(always)]
    pub(crate) unsafe fn pfaffian_in_place(self, options: &Options) -> Outcome<Scaled<T>> {
        thread_local! {
            static WORKSPACE: UnsafeCell<Workspace> = const { UnsafeCell::new(Workspace::new()) };
        }
        // The cell is out of reach only while the thread ends.
        let mut spare = Workspace::new();
        let workspace = WORKSPACE.try_with(UnsafeCell::get).unwrap_or(&raw mut spare);
        // SAFETY: the caller's promise. The cell lasts as long as this thread, and the computation
        // calls nothing of the caller's that could come back here.
        let (a, workspace) = unsafe { (self.into_view_mut(), &mut *workspace) };
        Ok(options.scaled_pfaffian_in_place(a, workspace)?)
    }

    /// Overwrites the entries, which need not be initialised. The pointer must have been mutable.
    pub(crate) unsafe fn assign(mut self, source: ArrayView2<'_, T>) {
        pfaffian::ndarray::Zip::from(self.entries.raw_view_mut()).and(source).for_each(
            // SAFETY: the caller's promise.
            |target, &entry| unsafe { target.write(entry) },
        );
    }
}
