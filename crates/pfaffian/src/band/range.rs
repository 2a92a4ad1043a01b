//! Keeps the sweep right at any magnitude.
//!
//! Along a chain, entries of the front decay exponentially. Mostly they do not matter, but one may
//! be all that joins two zero modes, and no scaling of the front's rows can tell. So the sweep runs
//! in double precision with tiny entries set to zero. If there were any, it runs again with them
//! made larger instead. If that changes the result, a third run gives every entry its own exponent.

use super::Rows;
use super::entry::{Entry, Floor};
use super::profile::Profile;
use super::sweep::{self, Input};
use crate::graph::scaling::Pattern;
use crate::{Complex64, Float, Options, Result, Scaled};

/// From this wavefront on, the updates use threads, as in a dense elimination of that size.
const PARALLEL_WAVEFRONT: usize = 600;

/// The Pfaffian of a matrix of even size with no empty row.
pub(super) fn pfaffian(
    options: &Options,
    rows: &dyn Rows,
    profile: &Profile,
    is_complex: bool,
) -> Result<Scaled<Complex64>> {
    let exponents = if profile.sizes.are_uneven() { balance(rows)? } else { Vec::new() };
    let shift = if exponents.is_empty() { -profile.sizes.top_exponent() } else { 0 };
    let input = Input { rows, wavefront: profile.wavefront, exponents: &exponents, shift };
    let options = &if profile.wavefront < PARALLEL_WAVEFRONT {
        options.sequential()
    } else {
        options.clone()
    };
    let run = if is_complex { in_range::<Complex64> } else { in_range::<f64> };
    let pfaffian = options.install(|| run(options, &input))?;
    Ok(pfaffian.shifted(-shift * (rows.size() / 2) as i64 - exponents.iter().sum::<i64>()))
}

fn in_range<T: Float + Entry>(options: &Options, input: &Input<'_>) -> Result<Scaled<Complex64>> {
    let mut floor = Floor::dropping();
    let dropped = sweep::pfaffian::<T>(options, input, &mut floor)?;
    if !floor.was_reached() {
        return Ok(dropped);
    }
    if !dropped.is_zero() {
        let raised = sweep::pfaffian::<T>(options, input, &mut Floor::raising())?;
        if ((raised / dropped).saturating_value() - 1.0).norm() <= 4.0 * f64::EPSILON {
            return Ok(dropped);
        }
    }
    sweep::pfaffian::<Scaled<T>>(options, input, &mut floor)
}

fn balance(rows: &dyn Rows) -> Result<Vec<i64>> {
    let pattern = Pattern::new(rows.size(), &|visit| {
        let mut entries = Vec::new();
        for i in 0..rows.size() {
            rows.read(i, &mut entries);
            entries.iter().for_each(|&(j, value)| visit(i, j, value));
        }
    })?;
    pattern.exponents()
}
