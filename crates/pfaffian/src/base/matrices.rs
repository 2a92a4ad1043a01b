//! Small helpers on dense matrices and their entries.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use super::{Error, ErrorKind, Floats, Number, Result, Ring, Triangle, allocate};

/// Checks that the entries of a triangle, or all of them, belong to the ring.
pub(crate) fn check_entries<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    only: Option<Triangle>,
) -> Result<()> {
    if let (None, Some(_), Some(all)) = (only, ring.float_kernels(), a.as_slice_memory_order())
        && all.iter().fold(true, |are_finite, x| are_finite & ring.contains(x))
    {
        return Ok(());
    }
    for (i, row) in a.rows().into_iter().enumerate() {
        let mut read = only.map_or(0..row.len(), |side| side.transposed().rows(i, &(0..row.len())));
        if let Some(j) = read.find(|&j| !ring.contains(&row[j])) {
            let fault = if ring.float_kernels().is_some() { not_finite } else { foreign };
            return Err(fault(i, j));
        }
    }
    Ok(())
}

pub(crate) fn check_finite<T: Number>(a: ArrayView2<'_, T>, only: Option<Triangle>) -> Result<()> {
    check_entries(&Floats::new(), a, only)
}

/// With no early exit, so that it runs in vectors. Inlined in AVX code it would be a comparison that
/// Valgrind gets wrong for NaN.
#[inline(never)]
pub(crate) fn are_finite<T: Number>(entries: &[T]) -> bool {
    entries.iter().fold(true, |finite, entry| finite & entry.is_finite())
}

pub(crate) fn not_finite(i: usize, j: usize) -> Error {
    Error::new(ErrorKind::NotFinite, format!("entry [{i}, {j}] is NaN or infinite"))
        .with_entry(i, j)
}

pub(crate) fn foreign(i: usize, j: usize) -> Error {
    let message = format!(
        "entry [{i}, {j}] is not an element of the ring, such as a residue that is not reduced or a \
         fraction with denominator zero"
    );
    Error::invalid(message).with_entry(i, j)
}

/// The row-major skew matrix that has this triangle of `a`.
pub(crate) fn mirrored<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    triangle: Triangle,
) -> Result<Array2<R::Element>> {
    allocate::from_fn(a.nrows(), a.ncols(), |i, j| match (i < j) == (triangle == Triangle::Upper) {
        _ if i == j => ring.zero(),
        true => a[[i, j]].clone(),
        false => ring.neg(&a[[j, i]]),
    })
}

/// The column-major skew matrix with this triangle of `a`, if that is finite.
pub(crate) fn with_both_triangles<T: Number>(
    a: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Array2<T>> {
    let mut full = allocate::filled(a.nrows(), a.ncols(), T::zero())?.reversed_axes();
    let lower = if triangle == Triangle::Lower { a } else { a.reversed_axes() };
    for (j, target) in full.columns_mut().into_iter().enumerate() {
        let (source, below) =
            (lower.column(j), &mut target.into_slice().expect(CONTIGUOUS)[j + 1..]);
        for (entry, i) in below.iter_mut().zip(j + 1..) {
            *entry = if triangle == Triangle::Lower { source[i] } else { -source[i] };
        }
        if !are_finite(below) {
            check_finite(a, Some(triangle))?;
        }
    }
    mirror_lower(&Floats::new(), full.view_mut());
    Ok(full)
}

/// Makes a contiguous column-major matrix skew, from its strict lower triangle.
pub(crate) fn mirror_lower<R: Ring>(ring: &R, a: ArrayViewMut2<'_, R::Element>) {
    const BLOCK: usize = 8;
    let (n, entries) = (a.nrows(), a.into_slice_memory_order().expect(CONTIGUOUS));
    if let Some(floats) = ring.float_kernels() {
        (floats.mirror_lower)(entries, n, false);
        return;
    }
    for first in (0..n).step_by(BLOCK) {
        for i in first..n {
            let (earlier, column) = entries.split_at_mut(i * n);
            for (j, entry) in (first..).zip(&mut column[first..i.min(first + BLOCK)]) {
                *entry = ring.neg(&earlier[j * n + i]);
            }
        }
    }
    entries.iter_mut().step_by(n + 1).for_each(|entry| *entry = ring.zero());
}

pub(crate) const CONTIGUOUS: &str = "the library chooses the layout of the matrices that it makes";

pub(crate) fn row_major<E: Clone>(a: ArrayView2<'_, E>) -> Result<Array2<E>> {
    let Some(source) = a.as_slice() else {
        return allocate::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]].clone());
    };
    let mut entries = allocate::with_capacity(source.len())?;
    entries.extend_from_slice(source);
    Ok(Array2::from_shape_vec(a.dim(), entries).expect(CONTIGUOUS))
}

/// The entries of a matrix that `allocate` made, in the order of memory.
pub(crate) fn into_entries<E>(a: Array2<E>) -> Vec<E> {
    a.into_raw_vec_and_offset().0
}

pub(crate) fn negated_if<R: Ring>(ring: &R, negate: bool, a: R::Element) -> R::Element {
    if negate { ring.neg(&a) } else { a }
}

/// For an exponent that is not zero.
pub(crate) fn power<R: Ring>(ring: &R, base: &R::Element, exponent: u64) -> R::Element {
    (0..exponent.ilog2()).rev().fold(base.clone(), |power, bit| {
        let square = ring.mul(&power, &power);
        if exponent >> bit & 1 == 1 { ring.mul(&square, base) } else { square }
    })
}

/// The inverse of a pivot, which is not zero, in a field.
pub(crate) fn reciprocal<R: Ring>(ring: &R, pivot: &R::Element) -> Result<R::Element> {
    let message =
        "the ring says that it is a field, but did not invert an element that is not zero";
    ring.invert(pivot).ok_or_else(|| cannot_divide(message))
}

/// a / k, in a recursion.
pub(crate) fn divided<R: Ring>(ring: &R, a: R::Element, k: usize) -> Result<R::Element> {
    let quotient = if k == 1 { Some(a) } else { ring.divide_by_integer(&a, k as u64) };
    quotient.ok_or_else(|| cannot_divide(&format!("this ring cannot divide by {k}")))
}

fn cannot_divide(why: &str) -> Error {
    let remedy = "berkowitz, or for a skew matrix division-free, works in any ring";
    Error::new(ErrorKind::Unsupported, format!("{why}; {remedy}"))
}

/// The square matrix with these entries by rows.
pub(crate) fn square<E>(entries: Vec<E>) -> Array2<E> {
    Array2::from_shape_vec([entries.len().isqrt(); 2], entries).expect("a matrix has n² entries")
}

/// The entries of a contiguous matrix, in the order of memory.
pub(crate) fn entries_mut<E>(a: &mut Array2<E>) -> &mut [E] {
    a.as_slice_memory_order_mut().expect(CONTIGUOUS)
}

/// Combines each entry of a contiguous square matrix with that of any other. A plain loop compiles to
/// a tenth of what `ndarray` makes for every pair of layouts.
pub(crate) fn zip_into<E>(
    target: &mut Array2<E>,
    source: ArrayView2<'_, E>,
    combine: impl Fn(&mut E, &E),
) {
    let source = if target.is_standard_layout() { source } else { source.reversed_axes() };
    for (i, line) in entries_mut(target).chunks_exact_mut(source.ncols().max(1)).enumerate() {
        match source.row(i).to_slice() {
            Some(other) => line.iter_mut().zip(other).for_each(|(x, y)| combine(x, y)),
            None => line.iter_mut().enumerate().for_each(|(j, x)| combine(x, &source[[i, j]])),
        }
    }
}

pub(crate) fn assign<E: Clone>(target: &mut Array2<E>, source: ArrayView2<'_, E>) {
    zip_into(target, source, E::clone_from);
}
