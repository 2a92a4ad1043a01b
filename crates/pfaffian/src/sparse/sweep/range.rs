//! Keeps the sweep right at any magnitude.
//!
//! Along a chain, entries of the front decay exponentially. Mostly they do not matter, but one may
//! be all that joins two zero modes, and no scaling of the front's rows can tell. So the sweep runs
//! in double precision with tiny entries set to zero. If there were any, it runs again with them
//! made larger instead. If that changes the result, a third run gives every entry its own exponent.

use super::Rows;
use super::entry::Floor;
use super::frontal::{self, Input};
use super::profile::Profile;
use crate::base::{Complex64, Context, Number, Result, Scaled, tuning};
use crate::scaling::{assignment, steeply_graded};

/// The Pfaffian of a matrix of even size with no empty row.
pub(super) fn pfaffian(
    context: &Context,
    rows: &dyn Rows,
    profile: &Profile,
    is_complex: bool,
) -> Result<Scaled<Complex64>> {
    let is_steep = profile.sizes.spread() > steeply_graded::<f64>();
    let exponents = if is_steep { balance(rows)? } else { Vec::new() };
    let shift = if exponents.is_empty() { -profile.sizes.top_exponent() } else { 0 };
    let input = Input { rows, wavefront: profile.cost.wavefront, exponents: &exponents, shift };
    let run = if is_complex { in_range::<Complex64> } else { in_range::<f64> };
    let pfaffian = context
        .install(profile.cost.wavefront >= tuning::UPDATE_ROWS, |context| run(context, &input))?;
    Ok(pfaffian.shifted(-shift * (rows.size() / 2) as i64 - exponents.iter().sum::<i64>()))
}

fn in_range<T: Number>(context: &Context, input: &Input<'_>) -> Result<Scaled<Complex64>> {
    let mut floor = Floor::dropping();
    let dropped = frontal::pfaffian::<T>(context, input, &mut floor)?;
    if !floor.was_reached() {
        return Ok(dropped);
    }
    if !dropped.is_zero() {
        let raised = frontal::pfaffian::<T>(context, input, &mut Floor::raising())?;
        if ((raised / dropped).saturating_value() - 1.0).norm() <= 4.0 * f64::EPSILON {
            return Ok(dropped);
        }
    }
    frontal::pfaffian::<Scaled<T>>(context, input, &mut floor)
}

fn balance(rows: &dyn Rows) -> Result<Vec<i64>> {
    assignment::exponents(rows.size(), &|visit| {
        let mut entries = Vec::new();
        for i in 0..rows.size() {
            rows.read(i, &mut entries);
            entries.iter().for_each(|&(j, value)| visit(i, j, value.magnitude()));
        }
    })
}
