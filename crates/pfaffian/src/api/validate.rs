//! The checks on a caller's matrix, and their messages.

use ndarray::{ArrayView2, CowArray, Ix2};

use super::Options;
use crate::base::{Error, ErrorKind, Result, Ring, allocate, check_entries, mirrored};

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

/// Validates a skew matrix over any ring but floats, and gives it with both triangles.
pub(crate) fn skew_in<'a, R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'a, R::Element>,
) -> Result<CowArray<'a, R::Element, Ix2>> {
    let n = square(options, a)?;
    check_entries(ring, a, options.trust)?;
    if let Some(triangle) = options.trust {
        return Ok(mirrored(ring, a, triangle)?.into());
    }
    for i in 0..n {
        let diagonal = &a[[i, i]];
        if !ring.is_zero(diagonal) && !ring.is_negligible(diagonal, &a[[i, (i + 1) % n]]) {
            return Err(not_exactly_skew(i, i));
        }
        for j in i + 1..n {
            if !ring.is_negligible(&ring.add(&a[[i, j]], &a[[j, i]]), &a[[i, j]]) {
                return Err(not_exactly_skew(i, j));
            }
        }
    }
    Ok(a.into())
}

/// For a place with i ≤ j in a matrix of exact entries.
pub(crate) fn not_exactly_skew(i: usize, j: usize) -> Error {
    let why = match i == j {
        true => format!("entry [{i}, {i}] on the diagonal is not zero"),
        false => format!("entry [{i}, {j}] is not minus entry [{j}, {i}]"),
    };
    not_skew(i, j, why)
}

pub(crate) fn not_skew(i: usize, j: usize, why: String) -> Error {
    Error::new(ErrorKind::NotSkew, format!("the matrix is not skew-symmetric: {why}"))
        .with_entry(i, j)
}
