//! Tridiagonal and canonical forms of a dense skew matrix of floats.

use ndarray::{Array2, ArrayView2};

use super::{AsMatrix, Float, Options, skew_test};
use crate::base::{
    Algorithm, CONTIGUOUS, Context, Error, ErrorKind, Number, Result, SkewTriangle, Triangle,
    Workspace, allocate, binary_exponent, entries_mut, tuning, with_both_triangles,
};
use crate::dense::tridiagonal::{self, canonical};
use crate::dense::{level_two, parlett_reid};
use crate::graph::ordering::Order;

/// P·A·Pᵀ = L·T·Lᵀ, from [`ltl`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ltl<T> {
    /// Skew and tridiagonal.
    pub t: Array2<T>,
    /// Unit lower triangular, with no entry of modulus above 1, or √2 for complex numbers.
    pub l: Array2<T>,
    /// Entry `[i, j]` of L·T·Lᵀ is entry `[order[i], order[j]]` of A.
    pub order: Vec<usize>,
}

/// A = Q·T·Qᵀ, from [`tridiagonalize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tridiagonal<T> {
    /// Skew and tridiagonal, with real entries.
    pub t: Array2<T>,
    /// Unitary.
    pub q: Array2<T>,
}

/// A = Q·B·Qᵀ, from [`canonical_form`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CanonicalForm<T> {
    /// B has a block [[0, x], [−x, 0]] for each, and for an odd size a last row of zeros. They descend, and
    /// none is negative.
    pub values: Vec<T>,
    /// Orthogonal.
    pub q: Array2<T>,
}

/// The Parlett–Reid decomposition of a skew matrix with partial pivoting, in n³/3 flops.
///
/// It is the one that PFAPACK's `SKTRF` gives for the lower triangle. Its pivots cannot hold element
/// growth, so for a Pfaffian, an inverse or a solution use [`factorize`](crate::factorize).
///
/// ```
/// let a = [[0.0, 1.0, 2.0], [-1.0, 0.0, 3.0], [-2.0, -3.0, 0.0]];
/// let pfaffian::Ltl { t, l, order, .. } = pfaffian::ltl(&a)?;
/// assert_eq!(l.dot(&t).dot(&l.t())[[1, 2]], a[order[1]][order[2]]);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric. [`ErrorKind::Inaccurate`] if T has grown so
/// much that half the digits are lost, and [`ErrorKind::OutOfRange`] if it does not fit the type.
pub fn ltl<T: Float>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Ltl<T>> {
    Options::new().ltl(a)
}

/// The tridiagonal form of a skew matrix by Householder reflections, in 8n³/3 flops. It is backward stable.
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric, or T does not fit the type.
pub fn tridiagonalize<T: Float>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<Tridiagonal<T>> {
    Options::new().tridiagonalize(a)
}

/// The canonical form of a real skew matrix, whose eigenvalues are ±i times the values.
///
/// For a Hamiltonian (i/4)·Σ Aᵢⱼ·γᵢ·γⱼ, they are the energies, and Q holds the modes. Each value is within a
/// small multiple of ε·‖A‖.
///
/// ```
/// let form = pfaffian::canonical_form(&[[0.0, -3.0, 0.0], [3.0, 0.0, 4.0], [0.0, -4.0, 0.0]])?;
/// assert_eq!(form.values, [5.0]);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// As for [`tridiagonalize`], and [`ErrorKind::Unsupported`] for a complex type.
pub fn canonical_form<T: Float>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<CanonicalForm<T>> {
    Options::new().canonical_form(a)
}

/// Decompositions. Each also fails if another algorithm than its own is chosen.
impl Options {
    /// See [`ltl`].
    pub fn ltl<T: Float>(&self, a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Ltl<T>> {
        T::ltl(self, a.as_matrix())
    }

    /// See [`tridiagonalize`].
    pub fn tridiagonalize<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Tridiagonal<T>> {
        T::tridiagonalize(self, a.as_matrix())
    }

    /// See [`canonical_form`].
    pub fn canonical_form<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<CanonicalForm<T>> {
        T::canonical_form(self, a.as_matrix())
    }
}

pub(super) fn of_ltl<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Ltl<T>> {
    let (mut l, exponent) = scaled_copy(options, a, Algorithm::ParlettReid)?;
    let (n, mut pivots) = (l.nrows(), vec![0; l.nrows()]);
    on_lower(options, &mut l, |context, matrix, buffer| {
        parlett_reid::ltl(context, matrix, true, &mut pivots, buffer)
    })?;
    let growth = (1..n).fold(0.0, |most: f64, i| most.max(l[[i, i - 1]].magnitude()));
    if growth > (4.0 * n as f64).max(1.0 / T::EPSILON_F64.sqrt()) {
        let message = format!(
            "partial pivoting has let the entries grow {growth:.0e} times; use factorize or tridiagonalize, which are stable"
        );
        return Err(Error::new(ErrorKind::Inaccurate, message));
    }
    let (t, mut order) = (tridiagonal_part(&l, exponent)?, Order::identity(n));
    pivots.into_iter().enumerate().for_each(|(row, pivot)| order.swap(row, pivot as usize));
    // Each column of L is stored one place to the left.
    let entries = entries_mut(&mut l);
    for j in (0..n).rev() {
        match j {
            0 => entries[..n].fill(T::zero()),
            _ => entries.copy_within((j - 1) * n..j * n, j * n),
        }
        entries[j * n..][..j].fill(T::zero());
        entries[j * n + j] = T::one();
    }
    Ok(Ltl { t, l, order: order.rows })
}

pub(super) fn of_tridiagonal<T: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<Tridiagonal<T>> {
    let (mut reduced, exponent) = scaled_copy(options, a, Algorithm::Householder)?;
    let q = reduce(options, &mut reduced)?;
    Ok(Tridiagonal { t: tridiagonal_part(&reduced, exponent)?, q })
}

pub(super) fn of_canonical<T: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<CanonicalForm<T>> {
    if T::PARTS == 2 {
        let message = "the canonical form is for real matrices; for a complex one, tridiagonalize gives a real T that has one";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let (scaled, exponent) = scaled_copy(options, a, Algorithm::Householder)?;
    let n = scaled.nrows();
    // A kernel of the caller's is for its own type, and this works in double precision.
    let context = Context {
        kernel: options.context.kernel.clone().filter(|_| size_of::<T>() == 8),
        ..options.context.clone()
    };
    let options = Options { context, ..options.clone() };
    let mut reduced = converted::<T, f64>(scaled)?;
    let q = reduce(&options, &mut reduced)?;
    let above: Vec<_> = (1..n).map(|i| -reduced[[i, i - 1]]).collect();
    drop(reduced);
    let (values, q) = options.context.install(n >= tuning::PRODUCT_ROWS, |context| {
        canonical::diagonalize(context, &above, q.view())
    })?;
    let values = values.into_iter().map(|value| unscaled(T::from_f64(value), exponent));
    Ok(CanonicalForm { values: values.collect::<Result<_>>()?, q: converted(q)? })
}

/// The matrix by columns, divided by the power of two that brings its largest entry near 1.
fn scaled_copy<T: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
    own: Algorithm,
) -> Result<(Array2<T>, i64)> {
    let (a, triangle) = skew_test::validated(options, a)?;
    if ![Algorithm::Auto, own].contains(&options.algorithm) {
        let message = format!("{} does not give this decomposition; use {own}", options.algorithm);
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let mut copy = with_both_triangles(a.view(), triangle)?;
    let entries = entries_mut(&mut copy);
    let (largest, _) = level_two::largest(entries);
    let exponent = if largest > 0.0 { binary_exponent(largest) } else { 0 };
    entries.iter_mut().for_each(|entry| *entry = entry.times_power_of_two(-exponent));
    Ok((copy, exponent))
}

fn on_lower<T: Number, V: Send>(
    options: &Options,
    a: &mut Array2<T>,
    work: impl FnOnce(&Context, &mut SkewTriangle<'_, T>, &mut Vec<u64>) -> Result<V> + Send,
) -> Result<V> {
    let is_large = options.context.elimination_is_large::<T>(a.nrows());
    let mut matrix = SkewTriangle::new(a.view_mut(), Triangle::Lower).expect(CONTIGUOUS);
    options.context.install(is_large, |context| {
        Workspace::with_cached(|memory| work(context, &mut matrix, &mut memory.panel))
    })
}

/// Leaves T below the diagonal, and gives Q.
fn reduce<T: Number>(options: &Options, a: &mut Array2<T>) -> Result<Array2<T>> {
    on_lower(options, a, |context, matrix, buffer| {
        let mut factors = vec![T::zero(); matrix.size()];
        tridiagonal::reduce(context, matrix, true, &mut factors, buffer)?;
        tridiagonal::basis(context, matrix, &factors)
    })
}

/// The skew matrix with the entries just below the diagonal, times 2^exponent.
fn tridiagonal_part<T: Number>(a: &Array2<T>, exponent: i64) -> Result<Array2<T>> {
    let mut t = allocate::filled(a.nrows(), a.nrows(), T::zero())?;
    for i in 1..a.nrows() {
        t[[i, i - 1]] = unscaled(a[[i, i - 1]], exponent)?;
        t[[i - 1, i]] = T::zero() - t[[i, i - 1]];
    }
    Ok(t)
}

/// Underflow is less than the rounding errors of the largest entry, or than the input's own.
fn unscaled<T: Number>(entry: T, exponent: i64) -> Result<T> {
    let message =
        "the decomposition has an entry outside the range of the type; scale the matrix down";
    Some(entry.times_power_of_two(exponent))
        .filter(|entry| entry.is_finite())
        .ok_or_else(|| Error::new(ErrorKind::OutOfRange, message))
}

/// For a column-major matrix.
fn converted<T: Number, U: Number>(mut a: Array2<T>) -> Result<Array2<U>> {
    let (n, entries) = (a.nrows(), entries_mut(&mut a));
    Ok(allocate::from_fn(n, n, |j, i| U::from_c64(entries[j * n + i].to_c64()))?.reversed_axes())
}
