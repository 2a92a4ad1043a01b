//! The Pfaffian of a Kasteleyn matrix in floats, with a check on its digits.
//!
//! A graph with frozen regions, such as an Aztec diamond, has an exponentially ill-conditioned matrix,
//! and even a stable elimination returns noise. A gauge D changes every rounding error, while
//! pf(D·A·D) = det D·pf A. So the result counts only if it survives a random gauge.

use pfaffian::{Options, Scaled, Triangle};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::MAX_COMPONENT;
use crate::{Error, ErrorKind, Result};

type Entry = (usize, usize, f64);

/// Below 1, so that no entry overflows, and near it, so that the analysis still suits.
const GAUGES: std::ops::Range<f64> = 0.9..1.0;

/// For the n×n matrix with this upper triangle, which has no zeros.
pub(super) fn pfaffian(
    n: usize,
    mut upper: Vec<Entry>,
    may_be_negative: bool,
    options: &Options,
) -> Result<Scaled<f64>> {
    let analysis = options.clone().trust(Triangle::Upper).analyze_sparse(n, &upper)?;
    let sum = analysis.scaled_pfaffian(&upper)?;
    if sum.is_zero() {
        // Noise can cancel exactly too.
        return if analysis.has_matching() {
            Err(inaccurate("the sum cannot be told from zero"))
        } else {
            Ok(sum)
        };
    }
    if sum.sign() < 0.0 && !may_be_negative {
        return Err(inaccurate("a sum of positive terms came out negative"));
    }

    let mut rng = SmallRng::seed_from_u64(0);
    let gauge: Vec<f64> = (0..n).map(|_| rng.random_range(GAUGES)).collect();
    upper.iter_mut().for_each(|(i, j, value)| *value *= gauge[*i] * gauge[*j]);
    let expected = gauge.iter().fold(sum, |product, &factor| product * factor.into());
    let miss = ((analysis.scaled_pfaffian(&upper)? / expected).saturating_value() - 1.0).abs();
    if miss <= f64::EPSILON.sqrt() {
        return Ok(sum);
    }
    Err(inaccurate(&format!("two eliminations differ by a relative {miss:.1e}")).with_size(miss))
}

fn inaccurate(symptom: &str) -> Error {
    let message = format!(
        "the graph's Kasteleyn matrix is too ill-conditioned for floats: {symptom}; count exactly, \
         which takes up to {MAX_COMPONENT} vertices in each component"
    );
    Error::new(ErrorKind::Inaccurate, message)
}
