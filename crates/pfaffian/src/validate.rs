//! The checks on a caller's matrix, and their messages.

use ndarray::{ArrayView2, CowArray, Ix2};
use pfaffian_kernel::Ring;

use crate::float::asymmetry;
use crate::scalar::FloatExt;
use crate::{Error, ErrorKind, Float, Options, Result, Scaled, Triangle, allocate};

/// The default skew tolerance in units of ε: room for a matrix made by a few long products.
const SKEW_TOLERANCE: f64 = 256.0;
/// No dense matrix is larger than this; a view with a stride of zero could claim to be.
const MAX_SIZE: usize = 1 << 20;

/// Checks the options and the shape, and gives the size.
#[inline]
pub(crate) fn square(options: &Options, (rows, columns): (usize, usize)) -> Result<usize> {
    options.check()?;
    if rows == columns && rows <= MAX_SIZE { Ok(rows) } else { Err(bad_shape(rows, columns)) }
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
    let n = square(options, a.dim())?;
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

fn not_skew(i: usize, j: usize, why: String) -> Error {
    Error::new(ErrorKind::NotSkew, format!("the matrix is not skew-symmetric: {why}"))
        .with_entry(i, j)
}

/// Validates a skew matrix of floats, and gives the triangle to read.
pub(crate) fn skew_floats<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<Triangle> {
    square(options, a.dim())?;
    if options.trust.is_some() {
        elements(&T::Ring::new(), a, options.trust)?;
    }
    triangle_to_read(options, a)
}

/// As [`skew_floats`] for a square matrix, but a trusted triangle is not checked to be finite.
#[inline]
pub(crate) fn triangle_to_read<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<Triangle> {
    if let Some(triangle) = options.trust {
        return Ok(triangle);
    }
    let miss = asymmetry::largest(a);
    let tolerance = skew_tolerance::<T>(options);
    if miss == 0.0
        || (miss.is_finite() && a.iter().any(|entry| miss / entry.magnitude() <= tolerance))
    {
        return Ok(Triangle::Upper);
    }
    diagnose(options, a).map(|()| Triangle::Upper)
}

pub(crate) fn skew_tolerance<T: Float>(options: &Options) -> f64 {
    options.skew_tolerance.unwrap_or(SKEW_TOLERANCE * T::EPSILON_F64)
}

/// The slow pass that finds the entry at fault.
#[cold]
fn diagnose<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<()> {
    elements(&T::Ring::new(), a, None)?;
    let largest = a.fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    let relative = |i, j| a[[i, j]].to_c64() / largest;
    let (mut worst, mut hermitian_miss) = ((0.0, 0, 0), 0.0f64);
    for i in 0..a.nrows() {
        for j in i..a.nrows() {
            let miss = (relative(i, j) + relative(j, i)).magnitude();
            worst = if miss > worst.0 { (miss, i, j) } else { worst };
            hermitian_miss =
                hermitian_miss.max((relative(i, j) + relative(j, i).conj()).magnitude());
        }
    }
    let ((miss, i, j), tolerance) = (worst, skew_tolerance::<T>(options));
    if miss <= tolerance {
        return Ok(());
    }
    Err(not_skew_floats(
        [i, j],
        [a[[i, j]], a[[j, i]]],
        miss,
        tolerance,
        hermitian_miss <= tolerance,
    ))
}

/// The error for entries `[i, j]` and `[j, i]` whose sum is `miss` times the largest entry.
pub(crate) fn not_skew_floats<T: Float>(
    [i, j]: [usize; 2],
    entries: [T; 2],
    miss: f64,
    tolerance: f64,
    is_skew_hermitian: bool,
) -> Error {
    let [entry, mirror] = entries.map(Scaled::from);
    let mut why = if i == j {
        format!("entry [{i}, {i}] on the diagonal is {entry}")
    } else {
        format!("entry [{i}, {j}] is {entry} but entry [{j}, {i}] is {mirror}")
    };
    why += &if is_skew_hermitian {
        "; it is skew-Hermitian, and a Pfaffian needs Aᵀ = −A with no conjugation".to_owned()
    } else {
        format!(", a miss of {miss:.1e} times the largest entry where {tolerance:.1e} is allowed")
    };
    not_skew(i, j, why).with_residual(miss)
}
