//! Small dense helpers, and the bridge to faer's eigensolver.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::traits::ComplexField;
use faer::{MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2};
use num_complex::{Complex64, ComplexFloat};
use pfaffian::kernel::{Blocked, Kernel, Product, Update};
use pfaffian::ring::{Floats, Native};

use crate::{Error, ErrorKind, Result};

pub(crate) type Matrix = Array2<Complex64>;

/// A product of up to this many multiplications is quicker without packing its operands.
const UNPACKED_PRODUCT: usize = 128;

/// Ascending eigenvalues of a self-adjoint matrix, and its eigenvectors as columns.
pub(crate) fn eigen<T>(a: ArrayView2<T>) -> Result<(Vec<f64>, Array2<T>)>
where
    T: ComplexField + ComplexFloat<Real = f64>,
{
    let mut vectors = Array2::zeros(a.dim());
    let values = solve_eigenproblem(a, vectors.as_slice_mut())?;
    Ok((values, vectors.reversed_axes()))
}

/// The lowest and the highest eigenvalue of a Hermitian matrix that is not empty.
pub(crate) fn spectral_range(a: ArrayView2<Complex64>) -> Result<(f64, f64)> {
    let last = a.nrows() - 1;
    if last == 1 {
        let middle = (a[[0, 0]].re + a[[1, 1]].re) / 2.0;
        let radius = (a[[0, 0]].re - middle).hypot(a[[1, 0]].norm());
        return Ok((middle - radius, middle + radius));
    }
    let values = solve_eigenproblem(a, None)?;
    Ok((values[0], values[last]))
}

/// Ascending eigenvalues of a Hermitian matrix.
pub(crate) fn eigenvalues(a: ArrayView2<Complex64>) -> Result<Vec<f64>> {
    solve_eigenproblem(a, None)
}

fn solve_eigenproblem<T>(a: ArrayView2<T>, vectors: Option<&mut [T]>) -> Result<Vec<f64>>
where
    T: ComplexField + ComplexFloat<Real = f64>,
{
    let n = a.nrows();
    let columns: Vec<T> = a.t().iter().copied().collect();
    let mut values = vec![T::zero(); n];
    let wanted = match vectors {
        Some(_) => ComputeEigenvectors::Yes,
        None => ComputeEigenvectors::No,
    };
    let scratch = evd::self_adjoint_evd_scratch::<T>(n, wanted, Par::Seq, Default::default());
    evd::self_adjoint_evd(
        MatRef::from_column_major_slice(&columns, n, n),
        DiagMut::from_slice_mut(&mut values),
        vectors.map(|vectors| MatMut::from_column_major_slice_mut(vectors, n, n)),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Error::new(ErrorKind::Unresolved, "the eigensolver did not converge"))?;
    Ok(values.into_iter().map(ComplexFloat::re).collect())
}

/// For the small matrices at one point, which are not worth a thread pool.
pub(crate) fn sequential() -> pfaffian::Options {
    pfaffian::Options::new().threads(1)
}

/// a·b on the library's vector code, and on this thread.
pub(crate) fn product<T: Native>(a: ArrayView2<T>, b: ArrayView2<T>) -> Array2<T> {
    if a.len() * b.ncols() <= UNPACKED_PRODUCT {
        let entry = |(i, j)| (0..a.ncols()).fold(T::zero(), |sum, k| sum + a[[i, k]] * b[[k, j]]);
        return Array2::from_shape_fn((a.nrows(), b.ncols()), entry);
    }
    let mut target = Array2::zeros((a.nrows(), b.ncols()));
    let product = Product::new(target.view_mut(), a, b, Update::Replace);
    Blocked.multiply(&Floats::new(), product.expect("the inner sizes agree"));
    target
}

pub(crate) fn conjugate(a: ArrayView2<Complex64>) -> Matrix {
    a.mapv(|z| z.conj())
}

pub(crate) fn adjoint(a: ArrayView2<Complex64>) -> Matrix {
    conjugate(a.t())
}

/// The largest absolute row sum, which bounds the spectral norm of a Hermitian matrix.
pub(crate) fn row_sum_norm(a: ArrayView2<Complex64>) -> f64 {
    let rows = a.rows().into_iter();
    rows.map(|row| row.iter().map(|z| z.norm()).sum()).fold(0.0, f64::max)
}

/// The modulus and the place of the largest entry of `a − b`.
pub(crate) fn largest_difference(
    a: ArrayView2<Complex64>,
    b: ArrayView2<Complex64>,
) -> (f64, (usize, usize)) {
    let differences = a.indexed_iter().map(|(at, x)| ((x - b[at]).norm(), at));
    differences.fold((0.0, (0, 0)), |best, next| if next.0 > best.0 { next } else { best })
}

/// Im tr ln M, for M with a positive definite Hermitian part. With many bands it may exceed π.
///
/// Elimination without pivoting keeps every pivot of such a matrix in the right half-plane.
pub(crate) fn unwrapped_phase(m: &Matrix) -> f64 {
    let (n, mut phase) = (m.nrows(), 0.0);
    let mut entries: Vec<Complex64> = m.iter().copied().collect();
    for k in 0..n {
        let (pivot_row, rest) = entries[k * n..].split_at_mut(n);
        phase += pivot_row[k].arg();
        for row in rest.chunks_exact_mut(n) {
            let multiplier = row[k] / pivot_row[k];
            row[k..].iter_mut().zip(&pivot_row[k..]).for_each(|(x, y)| *x -= multiplier * y);
        }
    }
    phase
}

/// The number of rows of a matrix that must be square.
pub(crate) fn square_size<T>(a: ArrayView2<T>, name: &str) -> Result<usize> {
    match a.dim() {
        (rows, columns) if rows == columns => Ok(rows),
        (rows, columns) => Err(Error::invalid(format!("{name} is {rows}×{columns}, not square"))),
    }
}

pub(crate) fn check_finite<T: ComplexFloat>(a: ArrayView2<T>, name: &str) -> Result<()> {
    match a.indexed_iter().find(|(_, x)| !x.is_finite()) {
        Some((at, _)) => Err(Error::invalid(format!("{name} is not finite")).at_entry(at)),
        None => Ok(()),
    }
}
