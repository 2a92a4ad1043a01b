//! Steps 5 and 6: M = B + F, where B has the computed pivots b in its blocks. If g ≥ ‖B⁻¹·F‖ is below 1,
//!
//! ```text
//! |ln(pf M / Π b)| ≤ Σ |F[p, p + 1] / b| + g² / (4·(1 − g)).
//! ```
//!
//! Left of its own block, a row of Z = X·Sᵀ is nearly zero, and bounds that row of F. So M is never formed.

use super::Rung;
use super::congruence::Congruence;
use super::rounding::{UNIT, gamma, modulus, norm, up};
use crate::base::{CONTIGUOUS, Complex64, Context, Number, Result, Scaled};

/// The logarithm of the Pfaffian over the value is at most the sum of two terms, unless one is NaN.
pub(crate) struct Estimate {
    pub value: Scaled<Complex64>,
    pub first_order: f64,
    pub second_order: f64,
    pub rung: Rung,
}

/// With so many `slices` in the even rows and in the odd ones, which alone enter the pivots.
pub(super) fn estimate<T: Number>(
    context: &Context,
    congruence: &Congruence<T>,
    slices: [usize; 2],
    rung: Rung,
) -> Result<Estimate> {
    let Congruence { s, x, norms, .. } = congruence;
    let matrix = congruence.sliced_matrix(slices[0].max(slices[1]))?;
    // Bounds on the norms of the rows of F left of the diagonal.
    let mut strays = Vec::with_capacity(3 * norms.len() / 2);
    let (mut value, mut first_order, mut least) = (s.factor, 0.0, f64::INFINITY);
    for (rows, parity) in congruence.blocks().flat_map(|rows| [(rows.clone(), 0), (rows, 1)]) {
        let chosen = (rows.start + parity..rows.end, 2);
        let z = congruence.rows_of_z(context, &matrix, chosen, slices[parity])?;
        for ((p, row), error) in rows.step_by(2).zip(z.high.outer_iter()).zip(z.errors) {
            let row = row.to_slice().expect(CONTIGUOUS);
            let residual = norm(&row[..p]);
            strays.push(up((residual + error) * norm(&norms[..p])));
            if parity == 1 {
                let partner = x.row(p).to_slice().expect(CONTIGUOUS);
                let pivot = row[p] * partner[p] + T::dot(&row[..p], &partner[..p]);
                let size = modulus(pivot);
                let miss = up((error + gamma::<T>(p) * residual) * norms[p] + 3.0 * UNIT * size);
                strays.push(miss);
                value *= pivot.into();
                (first_order, least) = (first_order + miss / size + 3.0 * UNIT, least.min(size));
            }
        }
    }
    let g = up(std::f64::consts::SQRT_2 * norm(&strays) / least);
    let second_order = if g < 0.5 { up(g * g / (4.0 * (1.0 - g))) } else { f64::INFINITY };
    Ok(Estimate { value: value.cast(), first_order: up(first_order), second_order, rung })
}
