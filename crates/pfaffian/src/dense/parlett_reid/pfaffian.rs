//! The whole elimination, kept in range. The last hundred or so rows go to [`small`].

use super::Partial;
use crate::base::{Context, Number, Result, Scaled, SkewTriangle};
use crate::dense::small;
use crate::scaling::balancer::Balancer;
use crate::scaling::equilibrate;

/// For a matrix of even size with this `largest` magnitude, as [`equilibrate::prepare`] leaves it.
pub(crate) fn pfaffian<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    largest: f64,
    buffer: &mut Vec<u64>,
    balancer: &mut Balancer,
) -> Result<Scaled<T>> {
    let (n, side) = (matrix.size(), matrix.side());
    let mut partial = Partial::new(context, matrix, largest, buffer);
    partial.floor = 1.0 / T::SAFE;
    let (mut rest, mut has_met_extremes) = (T::one().into(), false);
    while !partial.active.is_empty() {
        if small::takes::<T>(context, partial.active.len())
            && let square = partial.matrix.square(&partial.active)
            && let Some(found) = small::pfaffian(square.view(), side, partial.buffer)?
        {
            rest = found;
            break;
        }
        let Some(block) = partial.next_block()? else {
            (rest, balancer.is_nearly_singular) = (T::zero().into(), true);
            // A scaling can push entries below the range too.
            balancer.may_have_lost |= has_met_extremes;
            break;
        };
        has_met_extremes |= block.is_extreme;
        balancer.may_have_lost |= partial.floor < T::SAFE.powi(-3);
        if block.is_extreme
            && let Some(exponents) = balancer.balance(partial.matrix, &partial.active)?
        {
            partial.pfaffian = partial.pfaffian.shifted(-exponents.iter().sum::<i64>());
            partial.growth.rescale(equilibrate::SCALED_SIZE);
            partial.floor = 1.0 / T::SAFE;
        }
        context.report(n - partial.active.len(), n)?;
    }
    // This holds for zero too: growth can cancel a whole column.
    partial.growth.check::<T>(n)?;
    Ok(partial.pfaffian * rest)
}
