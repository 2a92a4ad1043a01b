//! The checks on a caller's matrix, and their messages.

use ndarray::{ArrayView2, CowArray, Ix2};
use pfaffian_kernel::Ring;

use crate::{Error, ErrorKind, Options, Result, Triangle, allocate};

/// No dense matrix is larger than this; a view with a stride of zero could claim to be.
const MAX_SIZE: usize = 1 << 20;
/// From this size on, reading a matrix takes far longer than finding out whether a copy fits.
const PROBED_SIZE: usize = 4096;

/// Checks the options and the shape, and that there is room for a copy. Gives the size.
#[inline]
pub(crate) fn square<E>(options: &Options, a: ArrayView2<'_, E>) -> Result<usize> {
    let n = shape(options, a.dim())?;
    room_for::<E>(n).map(|()| n)
}

/// Checks the options and the shape, and gives the size.
#[inline]
pub(crate) fn shape(options: &Options, (rows, columns): (usize, usize)) -> Result<usize> {
    options.check()?;
    if rows == columns && rows <= MAX_SIZE { Ok(rows) } else { Err(bad_shape(rows, columns)) }
}

/// Refuses a view that takes no memory itself, such as a broadcast one, before it is read.
#[inline]
pub(crate) fn room_for<E>(n: usize) -> Result<()> {
    if n < PROBED_SIZE { Ok(()) } else { allocate::probe::<E>(n.saturating_mul(n)) }
}

#[cold]
fn bad_shape(rows: usize, columns: usize) -> Error {
    if rows == columns {
        let message =
            format!("a dense matrix may have at most {MAX_SIZE} rows, and this has {rows}");
        return Error::new(ErrorKind::TooLarge, message);
    }
    Error::new(ErrorKind::NotSquare, format!("the matrix is not square: it is {rows}×{columns}"))
}

/// Checks that the entries of a triangle, or all of them, belong to the ring.
pub(crate) fn elements<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    only: Option<Triangle>,
) -> Result<()> {
    let is_read = |i, j| match only {
        None => true,
        Some(Triangle::Upper) => i < j,
        Some(Triangle::Lower) => i > j,
    };
    for (i, row) in a.rows().into_iter().enumerate() {
        if let Some(j) = (0..row.len()).find(|&j| is_read(i, j) && !ring.contains(&row[j])) {
            return Err(not_an_element::<R::Element>(i, j));
        }
    }
    Ok(())
}

fn not_an_element<E: 'static>(i: usize, j: usize) -> Error {
    if crate::dispatch::is_float::<E>() {
        return not_finite(i, j);
    }
    let message = format!(
        "entry [{i}, {j}] is not an element of the ring, such as a residue that is not reduced or a \
         fraction with denominator zero"
    );
    Error::new(ErrorKind::InvalidArgument, message).with_entry(i, j)
}

pub(crate) fn not_finite(i: usize, j: usize) -> Error {
    Error::new(ErrorKind::NotFinite, format!("entry [{i}, {j}] is NaN or infinite"))
        .with_entry(i, j)
}

/// Validates a skew matrix over any ring but floats, and gives it with both triangles.
pub(crate) fn skew_in<'a, R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'a, R::Element>,
) -> Result<CowArray<'a, R::Element, Ix2>> {
    let n = square(options, a)?;
    elements(ring, a, options.trust)?;
    if let Some(triangle) = options.trust {
        return Ok(mirrored(ring, a, triangle)?.into());
    }
    for i in 0..n {
        let diagonal = &a[[i, i]];
        if !ring.is_zero(diagonal) && !ring.is_negligible(diagonal, &a[[i, (i + 1) % n]]) {
            return Err(not_skew(i, i, format!("entry [{i}, {i}] on the diagonal is not zero")));
        }
        for j in i + 1..n {
            if !ring.is_negligible(&ring.add(&a[[i, j]], &a[[j, i]]), &a[[i, j]]) {
                return Err(not_skew(
                    i,
                    j,
                    format!("entry [{i}, {j}] is not minus entry [{j}, {i}]"),
                ));
            }
        }
    }
    Ok(a.into())
}

/// The row-major skew matrix that has this triangle of `a`.
pub(crate) fn mirrored<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    triangle: Triangle,
) -> Result<ndarray::Array2<R::Element>> {
    allocate::from_fn(a.nrows(), a.ncols(), |i, j| {
        if i == j {
            ring.zero()
        } else if (i < j) == (triangle == Triangle::Upper) {
            a[[i, j]].clone()
        } else {
            ring.neg(&a[[j, i]])
        }
    })
}

pub(crate) fn not_skew(i: usize, j: usize, why: String) -> Error {
    Error::new(ErrorKind::NotSkew, format!("the matrix is not skew-symmetric: {why}"))
        .with_entry(i, j)
}
