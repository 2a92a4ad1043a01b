//! Expansion along the first row i of each principal minor S:
//!
//! ```text
//! pf S = Σ_j ± aᵢⱼ · pf(S ∖ {i, j})
//! ```
//!
//! Each minor is computed once, and zero entries are passed over. Works in any commutative ring. A
//! full matrix has about 1.62ⁿ minors, and a band of width b at most n·2ᵇ. Nothing is computed that
//! cancels later, so with many variables this beats the methods that take polynomial time.

mod minors;

pub(crate) use minors::{MAX_STEPS, Minors, dense_steps};
use ndarray::ArrayView2;

use self::minors::Level;
use super::pattern::Pattern;
use crate::base::{Context, Error, ErrorKind, Quantity, Result, Ring, negated_if};

pub(crate) fn solve<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    pattern: &Pattern,
) -> Result<Vec<R::Element>> {
    let is_hopeless =
        pattern.density() == 1.0 && dense_steps(pattern.n, pattern.quantity).is_infinite();
    let budget = if is_hopeless { 0 } else { MAX_STEPS };
    let Some(plan) = Minors::new(context, pattern, &pattern.order()?, budget)? else {
        let message = format!(
            "laplace is limited to {MAX_STEPS} products, and this matrix needs more; use \
             division-free, which takes polynomial time in any ring"
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    };
    // A minor's value is a list: its Pfaffian alone, or all the coefficients of its polynomial.
    let mut values =
        vec![vec![ring.one()]; if plan.levels.is_empty() { plan.signs.len() } else { 1 }];
    let (mut done, total) = (0, plan.levels.iter().map(|level| level.steps.len()).sum());
    for (size, level) in (1..).zip(plan.levels.iter().rev()) {
        let words: usize = values.iter().take(8).flatten().map(|value| ring.size(value)).sum();
        let step = 50.0 + pattern.words * words as f64 / values.len().clamp(1, 8) as f64;
        let work = step as usize * level.steps.len().div_ceil(level.rows.len().max(1));
        let degree = (pattern.quantity == Quantity::PfaffianPolynomial).then_some(size);
        values = context.map(level.rows.len(), work, &|minor| {
            context.report(done, total)?;
            Ok(expand(ring, a, level, minor, &values, degree))
        })?;
        done += level.steps.len();
    }
    context.report(total.max(1), total.max(1))?;
    let signed = values.into_iter().zip(plan.signs).flat_map(|(value, is_negative)| {
        value.into_iter().map(move |entry| negated_if(ring, is_negative, entry))
    });
    Ok(signed.collect())
}

/// One minor from those of the next level: its Pfaffian, or its polynomial of the given degree.
fn expand<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    level: &Level,
    minor: usize,
    smaller: &[Vec<R::Element>],
    degree: Option<usize>,
) -> Vec<R::Element> {
    let start = minor.checked_sub(1).map_or(0, |previous| level.ends[previous]);
    let (row, steps) = (level.rows[minor] as usize, &level.steps[start..level.ends[minor]]);
    let entries: Vec<_> = (steps.iter().map(|step| (step.column as usize, step.is_negative)))
        .map(|(j, is_negative)| a[if is_negative { [j, row] } else { [row, j] }].clone())
        .collect();
    let sum = |k: usize| {
        let minors: Vec<_> =
            steps.iter().map(|step| smaller[step.minor as usize][k].clone()).collect();
        ring.dot(entries.as_slice().into(), minors.as_slice().into())
    };
    let Some(degree) = degree else { return vec![sum(0)] };
    let mut coefficients: Vec<_> = [ring.zero()].into_iter().chain((0..degree).map(sum)).collect();
    if let Some(step) = steps.iter().find(|step| step.column as usize == row ^ 1) {
        for (target, lower) in coefficients.iter_mut().zip(&smaller[step.minor as usize]) {
            let is_negative = step.is_negative ^ (row % 2 == 1);
            *target = if is_negative { ring.sub(target, lower) } else { ring.add(target, lower) };
        }
    }
    coefficients
}
