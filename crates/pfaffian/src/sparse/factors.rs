//! A stored elimination of a sparse matrix in double precision.

use std::sync::OnceLock;

use super::analysis::{Analysis, Method, Purpose};
use super::matrix::Upper;
use super::multifrontal::{Arranged, Triangles};
use super::{floats, ladder};
use crate::base::{
    Complex64, Context, Error, ErrorKind, Number, Result, Scaled, allocate, are_finite,
    binary_exponent,
};
use crate::dense::ldl::estimate_inverse_norm;
use crate::scaling::assignment::Resolution;

/// The largest residual of a solution, relative to max|A|·max|x| or max|b|.
const LARGEST_RESIDUAL: f64 = 1e-11;
/// Refinement that has not got there in so many steps seldom does.
const MAX_REFINEMENTS: usize = 4;

fn largest<W: Number>(vector: &[W]) -> f64 {
    vector.iter().fold(0.0, |most, entry| entry.magnitude().max(most))
}

pub(crate) struct Factors<W> {
    pub size: usize,
    triangles: Triangles<W>,
    entries: Vec<Upper<W>>,
    /// Known at once if the elimination's own result stands, and otherwise when the ladder has run.
    pfaffian: OnceLock<Scaled<Complex64>>,
}

impl<W: Number> Factors<W> {
    /// None if the elimination finds the matrix singular.
    pub(crate) fn new(
        context: &Context,
        size: usize,
        entries: Vec<Upper<W>>,
    ) -> Result<Option<Self>> {
        let analysis = Analysis::new(context, size, &entries, Purpose::Factors)?;
        let Method::Fronts(plan) = analysis.method else { return Ok(None) };
        let matrix = Arranged::new(plan, &entries)?;
        let (mut run, mut triangles) =
            matrix.factorize(context, matrix.exponents(W::magnitude)?)?;
        // As for a dense matrix, only a matching keeps the pivots of an open chain in range.
        if run.evidence.may_have_underflowed && !ladder::stands_alone(&run) {
            drop(triangles);
            let exponents = matrix.exponents_by_matching(W::magnitude, Resolution::Fine)?;
            (run, triangles) = matrix.factorize(context, exponents)?;
        }
        let pfaffian = if ladder::stands_alone(&run) { run.value.into() } else { OnceLock::new() };
        Ok(triangles.map(|triangles| Self { size, triangles, entries, pfaffian }))
    }

    /// The Pfaffian, checked as that of any sparse matrix is.
    pub(crate) fn pfaffian(&self, context: &Context) -> Result<Scaled<Complex64>> {
        if let Some(&known) = self.pfaffian.get() {
            return Ok(known);
        }
        let found = floats::of_entries(context, self.size, &self.entries, None)?.scaled();
        Ok(*self.pfaffian.get_or_init(|| found))
    }

    /// A⁻¹·b, for a finite b. What overflows is not finite.
    ///
    /// The factors are those of a scaled matrix, and leave a residual that is small only in its scales. So the
    /// residual is measured for A itself, and the solution is refined until that is small too.
    pub(crate) fn solve(&self, b: &[W]) -> Result<Vec<W>> {
        let (mut x, mut miss) = (self.triangles.solve(b, 0)?, 0.0);
        for _ in 0..=MAX_REFINEMENTS {
            // The caller refuses a solution that is out of range.
            if !are_finite(&x) || largest(&x) < f64::MIN_POSITIVE {
                return Ok(x);
            }
            let (residual, exponent) = self.residual(&x, b)?;
            miss = largest(&residual);
            if miss <= LARGEST_RESIDUAL {
                return Ok(x);
            }
            let correction = self.triangles.solve(&residual, exponent)?;
            x.iter_mut().zip(correction).for_each(|(x, correction)| *x += correction);
        }
        let message = format!(
            "the matrix is so ill-conditioned that the solution leaves a relative residual of {miss:.1e}; \
             scale its rows and columns to similar sizes, or use its exact inverse"
        );
        Err(Error::new(ErrorKind::Inaccurate, message).with_residual(miss))
    }

    /// (b − A·x) / 2^e and e, where 2^e is about the larger of max|A|·max|x| and max|b|.
    fn residual(&self, x: &[W], b: &[W]) -> Result<(Vec<W>, i64)> {
        let of_matrix = binary_exponent(self.largest_entry());
        let exponent = (of_matrix + binary_exponent(largest(x))).max(binary_exponent(largest(b)));
        let x = allocate::list(x.len(), |i| x[i].times_power_of_two(of_matrix - exponent))?;
        let mut residual = allocate::list(b.len(), |i| b[i].times_power_of_two(-exponent))?;
        for &Upper { i, j, value } in &self.entries {
            let (i, j, value) = (i as usize, j as usize, value.times_power_of_two(-of_matrix));
            residual[i] -= value * x[j];
            residual[j] += value * x[i];
        }
        Ok((residual, exponent))
    }

    fn largest_entry(&self) -> f64 {
        self.entries.iter().fold(0.0, |most, entry| entry.value.magnitude().max(most))
    }

    /// A lower bound on ‖A‖₁·‖A⁻¹‖₁.
    pub(crate) fn condition_estimate(&self) -> f64 {
        let Ok(mut sums) = allocate::zeroed::<f64>(self.size) else { return f64::INFINITY };
        if sums.is_empty() {
            return 1.0;
        }
        // Both norms are those of A / 2^top, so that neither overflows needlessly.
        let top = binary_exponent(self.largest_entry());
        for &Upper { i, j, value } in &self.entries {
            let modulus = value.times_power_of_two(-top).to_c64().norm();
            sums[i as usize] += modulus;
            sums[j as usize] += modulus;
        }
        let inverse_norm = estimate_inverse_norm(self.size, &|b| self.triangles.solve(b, top));
        inverse_norm * sums.into_iter().fold(0.0, f64::max)
    }
}
