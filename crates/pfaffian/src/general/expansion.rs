//! What a recursion finds, for a determinant or a Pfaffian, and the check on it in floats.

use ndarray::{Array2, ArrayView2};

use crate::base::{
    Algorithm, Context, Error, ErrorKind, Floats, Number, Quantity, Result, Scaled, Update,
    allocate, into_entries,
};

pub(crate) struct Expansion<E> {
    /// Those of the characteristic polynomial, highest power first.
    pub coefficients: Vec<E>,
    /// The power of two that each coefficient is to be multiplied by; the last holds for N too.
    pub exponents: Vec<i64>,
    /// N, for which A·N is ± the last coefficient times I.
    pub matrix: Array2<E>,
}

impl<T: Number> Expansion<T> {
    /// ‖A·N − c·I‖∞ / |c|, or NaN if that is 0/0 or anything is not finite.
    pub(crate) fn residual(&self, context: &Context, a: ArrayView2<'_, T>, c: T) -> Result<f64> {
        let (n, ring) = (a.nrows(), Floats::new());
        let mut product = allocate::filled(n, n, T::zero())?;
        let multiplier = context.multiplier(&ring)?;
        multiplier.multiply(product.view_mut(), a, self.matrix.view(), Update::Replace);
        (0..n).for_each(|i| product[[i, i]] -= c);
        let modulus =
            |entry: &T| if T::PARTS == 1 { entry.magnitude() } else { entry.to_c64().norm() };
        let start = if self.coefficients.iter().all(|c| c.is_finite()) { 0.0 } else { f64::NAN };
        let entries = into_entries(product);
        let sums = entries.chunks(n.max(1)).map(|row| row.iter().map(modulus).sum::<f64>());
        Ok(sums.fold(start, |most, sum| if sum > most || sum.is_nan() { sum } else { most })
            / modulus(&c))
    }
}

/// A method that is not stable, and the caller's bound on its residual.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub algorithm: Algorithm,
    pub tolerance: Option<f64>,
}

impl Check {
    fn bound<T: Number>(self) -> f64 {
        self.tolerance.unwrap_or(T::EPSILON_F64.sqrt())
    }

    pub(crate) fn passes<T: Number>(self, residual: f64) -> bool {
        residual <= self.bound::<T>()
    }

    pub(crate) fn failure<T: Number>(
        self,
        quantity: Quantity,
        value: Scaled<T>,
        residual: f64,
    ) -> Error {
        let residual = if residual.is_nan() { f64::INFINITY } else { residual };
        let (algorithm, bound, instead) =
            (self.algorithm, self.bound::<T>(), quantity.elimination());
        let message = format!(
            "{algorithm} lost its accuracy to rounding on this matrix: the relative residual is \
             {residual:.1e}, above the tolerance {bound:.1e}; use {instead}, which is stable and is \
             what auto chooses, or exact arithmetic"
        );
        Error::new(ErrorKind::Inaccurate, message).with_residual(residual).with_value(value.cast())
    }
}
