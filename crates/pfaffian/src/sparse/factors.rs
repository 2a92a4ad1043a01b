//! A stored elimination of a sparse matrix in double precision.

use std::sync::OnceLock;

use super::analysis::{Analysis, Method, Purpose};
use super::matrix::Upper;
use super::multifrontal::{Arranged, Triangles};
use super::{floats, ladder};
use crate::base::{Complex64, Context, Number, Result, Scaled, allocate, binary_exponent};
use crate::dense::ldl::estimate_inverse_norm;
use crate::scaling::assignment::Resolution;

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
    pub(crate) fn solve(&self, b: &[W]) -> Result<Vec<W>> {
        self.triangles.solve(b, 0)
    }

    /// A lower bound on ‖A‖₁·‖A⁻¹‖₁.
    pub(crate) fn condition_estimate(&self) -> f64 {
        let largest =
            self.entries.iter().fold(0.0, |most, entry| entry.value.magnitude().max(most));
        let Ok(mut sums) = allocate::zeroed::<f64>(self.size) else { return f64::INFINITY };
        if sums.is_empty() {
            return 1.0;
        }
        // Both norms are those of A / 2^top, so that neither overflows needlessly.
        let top = binary_exponent(largest);
        for &Upper { i, j, value } in &self.entries {
            let modulus = value.times_power_of_two(-top).to_c64().norm();
            sums[i as usize] += modulus;
            sums[j as usize] += modulus;
        }
        let inverse_norm = estimate_inverse_norm(self.size, &|b| self.triangles.solve(b, top));
        inverse_norm * sums.into_iter().fold(0.0, f64::max)
    }
}
