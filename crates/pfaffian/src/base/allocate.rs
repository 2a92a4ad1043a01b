//! Allocation that fails with an error instead of ending the process.

use std::alloc::Layout;

use bytemuck::Pod;
use ndarray::Array2;

use super::{Error, ErrorKind, Memory, Result};

#[cold]
fn too_large(len: usize, element_bytes: usize) -> Error {
    let gigabytes = len as f64 * element_bytes as f64 / 1e9;
    let message = format!(
        "cannot allocate {gigabytes:.3} GB of working memory; a matrix that is mostly zeros needs far \
         less in sparse form"
    );
    Error::new(ErrorKind::TooLarge, message)
}

/// Whether the machine could never hold half of so many elements, such as one triangle of a matrix.
/// A system that overcommits would grant them, and end the process when they are used.
fn exceeds_the_machine(len: usize, element_bytes: usize) -> bool {
    let bytes = len as f64 * element_bytes as f64 / 2.0;
    // Asking takes far less time than filling a block of this size.
    bytes > 6e7 && bytes > Memory::now().total as f64
}

/// Fails if `len` elements could not be allocated. It touches no memory.
#[cold]
pub(crate) fn probe<T>(len: usize) -> Result<()> {
    // The optimiser may otherwise drop an allocation that is not used.
    with_capacity::<T>(len).map(|vector| drop(std::hint::black_box(vector)))
}

/// An empty vector with room for `len` elements.
pub(crate) fn with_capacity<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::<T>::new();
    if exceeds_the_machine(len, size_of::<T>()) || vector.try_reserve_exact(len).is_err() {
        return Err(too_large(len, size_of::<T>()));
    }
    prefer_huge_pages(vector.as_mut_ptr().cast(), vector.capacity() * size_of::<T>());
    Ok(vector)
}

/// `item(0)` to `item(len − 1)`.
pub(crate) fn list<T>(len: usize, item: impl FnMut(usize) -> T) -> Result<Vec<T>> {
    let mut list = with_capacity(len)?;
    list.extend((0..len).map(item));
    Ok(list)
}

/// A row-major matrix with `value` everywhere.
pub(crate) fn filled<T: Clone>(rows: usize, columns: usize, value: T) -> Result<Array2<T>> {
    let len = rows.saturating_mul(columns);
    let mut entries = with_capacity(len)?;
    entries.resize(len, value);
    Array2::from_shape_vec((rows, columns), entries).map_err(|_| too_large(len, size_of::<T>()))
}

/// A row-major matrix of `entry(i, j)`.
pub(crate) fn from_fn<T>(
    rows: usize,
    columns: usize,
    mut entry: impl FnMut(usize, usize) -> T,
) -> Result<Array2<T>> {
    let len = rows.saturating_mul(columns);
    let mut entries = with_capacity(len)?;
    for i in 0..if len == 0 { 0 } else { rows } {
        entries.extend((0..columns).map(|j| entry(i, j)));
    }
    Array2::from_shape_vec((rows, columns), entries).map_err(|_| too_large(len, size_of::<T>()))
}

/// `len` zeros. Pages that are never touched take no memory.
pub(crate) fn zeroed<T: Pod>(len: usize) -> Result<Vec<T>> {
    let layout = Layout::array::<T>(len).map_err(|_| too_large(len, size_of::<T>()))?;
    if layout.size() == 0 {
        return Ok(vec![T::zeroed(); len]);
    }
    // SAFETY: the layout is not empty, it is that of a vector of `len` elements, and zero bits are
    // a valid `T`.
    unsafe {
        let start = std::alloc::alloc_zeroed(layout);
        if start.is_null() {
            return Err(too_large(len, size_of::<T>()));
        }
        prefer_huge_pages(start, layout.size());
        Ok(Vec::from_raw_parts(start.cast(), len, len))
    }
}

/// Faulting in a large block page by page takes a tenth as long as eliminating it.
fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length >= 2 * HUGE_PAGE {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies in the block, and the advice changes no contents. It may be refused.
        let _ = unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}
