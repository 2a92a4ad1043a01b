//! χ = (2π)^(−n/2)·∫ det(G)^(−1/2)·pf(Ω), by a product of Gauss–Legendre rules.
//!
//! Each axis has its own number of nodes, raised by half for as long as that changes the sum, so
//! a coordinate on which the metric does not depend stays cheap. The result is the sum with every
//! axis raised once more, and its error estimate is the change that this made. Convergence is
//! exponential for a smooth density. No node lies on the boundary, where a chart may be singular.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;

use super::curvature::{Dual, euler_density};
use crate::{CallbackResult, Error, ErrorKind, Result};

/// The first grid has about this many points, unless the caller sets its size.
const INITIAL_POINTS: f64 = 600.0;

/// Finding the nodes is quadratic in their number.
const MAX_NODES: usize = 4096;

/// Newton's method gains the nodes' last digit in fewer steps than this.
const NEWTON_STEPS: usize = 6;

type SharedMetric<'a> = &'a (dyn Fn(&[Dual]) -> Result<Array2<Dual>> + Sync);

/// An integral and an estimate of its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    error: f64,
}

impl Estimate {
    /// The integral.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// An estimate, not a bound, of the absolute error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The one integer within the error of the value. There is none when the chart does not cover
    /// a closed manifold, or the metric has a cone point.
    pub fn integer(&self) -> Option<i64> {
        let nearest = self.value.round();
        (self.error < 0.5 && (self.value - nearest).abs() <= self.error).then_some(nearest as i64)
    }
}

/// The Euler characteristic of a closed manifold, from its metric on a chart that covers all but
/// a set of measure zero. Each coordinate has a range, whose ends may be infinite.
///
/// ```
/// use pfaffian::ndarray::array;
/// use pfaffian_invariants::geometry::{Dual, DualNum, euler_characteristic};
/// use std::f64::consts::PI;
///
/// let (zero, one) = (Dual::from(0.0), Dual::from(1.0));
/// let sphere = |x: &[Dual]| array![[one, zero], [zero, x[0].sin().powi(2)]];
/// assert_eq!(euler_characteristic(sphere, &[0.0..PI, 0.0..2.0 * PI])?.integer(), Some(2));
/// # Ok::<(), pfaffian_invariants::Error>(())
/// ```
///
/// # Errors
/// As for [`curvature`](super::curvature()), at any node; if the signature changes; and
/// [`ErrorKind::Unresolved`] if the estimated error does not fall below 10⁻⁶.
pub fn euler_characteristic<M: CallbackResult<Dual>>(
    metric: impl Fn(&[Dual]) -> M + Sync,
    chart: &[Range<f64>],
) -> Result<Estimate> {
    QuadratureOptions::new().euler_characteristic(metric, chart)
}

/// Settings for [`euler_characteristic`]. It runs on the current rayon pool.
#[derive(Clone, Debug)]
pub struct QuadratureOptions {
    tolerance: f64,
    initial_nodes: Option<usize>,
    max_points: usize,
}

impl Default for QuadratureOptions {
    fn default() -> Self {
        Self { tolerance: 1e-6, initial_nodes: None, max_points: 2_000_000 }
    }
}

impl QuadratureOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The absolute error in χ to aim for. The default is 10⁻⁶.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The nodes on each axis of the first grid, at least 2. The default is 24 in two dimensions
    /// and 4 in four. Raise it for curvature in a small region that no node would touch.
    #[must_use]
    pub fn initial_nodes(mut self, nodes: usize) -> Self {
        self.initial_nodes = Some(nodes);
        self
    }

    /// Gives up as unresolved rather than use more points in all. The default is 2·10⁶.
    #[must_use]
    pub fn max_points(mut self, points: usize) -> Self {
        self.max_points = points;
        self
    }

    /// [`euler_characteristic`] with these settings.
    ///
    /// # Errors
    /// As for [`euler_characteristic`].
    pub fn euler_characteristic<M: CallbackResult<Dual>>(
        &self,
        metric: impl Fn(&[Dual]) -> M + Sync,
        chart: &[Range<f64>],
    ) -> Result<Estimate> {
        self.integrate(&|x| metric(x).into_matrix(), chart)
    }

    #[inline]
    fn integrate(&self, metric: SharedMetric<'_>, chart: &[Range<f64>]) -> Result<Estimate> {
        self.validate(chart)?;
        let dimension = chart.len();
        let default_nodes = INITIAL_POINTS.powf(1.0 / dimension as f64) as usize;
        let mut nodes = vec![self.initial_nodes.unwrap_or(default_nodes.max(3)); dimension];
        let raise = |count: usize| count + count.div_ceil(2);
        let mut grids = Grids {
            metric,
            chart,
            points_left: self.max_points,
            sums: HashMap::new(),
            signature: None,
            latest: None,
        };
        loop {
            let coarse = grids.sum(&nodes)?;
            let mut changes = Vec::with_capacity(dimension);
            for axis in 0..dimension {
                let mut finer = nodes.clone();
                finer[axis] = raise(finer[axis]);
                changes.push((grids.sum(&finer)?.value - coarse.value).abs());
            }
            let mut estimate = Estimate { value: coarse.value, error: changes.iter().sum() };
            if estimate.error > self.tolerance {
                for (count, change) in nodes.iter_mut().zip(changes) {
                    if change >= estimate.error / (2 * dimension) as f64 {
                        *count = raise(*count);
                    }
                }
            } else {
                grids.latest = Some(estimate);
                nodes.iter_mut().for_each(|count| *count = raise(*count));
                let fine = grids.sum(&nodes)?;
                estimate = Estimate {
                    value: fine.value,
                    error: estimate.error.max((fine.value - coarse.value).abs()) + fine.error,
                };
                if estimate.error <= self.tolerance {
                    return Ok(estimate);
                }
            }
            grids.latest = Some(estimate);
        }
    }

    fn validate(&self, chart: &[Range<f64>]) -> Result<()> {
        if self.tolerance.is_nan() || self.tolerance <= 0.0 {
            let message = format!("the tolerance is {}; it must be positive", self.tolerance);
            return Err(Error::invalid(message));
        }
        if self.initial_nodes.is_some_and(|nodes| nodes < 2) {
            return Err(Error::invalid("an axis needs at least 2 initial nodes"));
        }
        if chart.is_empty() {
            return Err(Error::invalid("the chart has no coordinates"));
        }
        match chart.iter().position(Range::is_empty) {
            Some(axis) => Err(Error::invalid(format!(
                "coordinate {axis} has the empty range {:?}",
                chart[axis]
            ))),
            None => Ok(()),
        }
    }
}

/// The sums on the grids tried so far.
struct Grids<'a> {
    metric: SharedMetric<'a>,
    chart: &'a [Range<f64>],
    points_left: usize,
    sums: HashMap<Vec<usize>, Estimate>,
    /// The number of negative directions.
    signature: Option<usize>,
    /// What to report if the points run out.
    latest: Option<Estimate>,
}

impl Grids<'_> {
    /// The sum with so many nodes on each axis, and an estimate of its rounding error.
    #[inline]
    fn sum(&mut self, nodes: &[usize]) -> Result<Estimate> {
        if let Some(&known) = self.sums.get(nodes) {
            return Ok(known);
        }
        let points = nodes.iter().try_fold(1, |points: usize, &count| {
            points.checked_mul(count).filter(|_| count <= MAX_NODES)
        });
        let Some(points) = points.filter(|&points| points <= self.points_left) else {
            return Err(self.unresolved(nodes));
        };
        self.points_left -= points;

        let axes = self.chart.iter().zip(nodes);
        let rules: Vec<_> = axes.map(|(range, &count)| rule(range, count)).collect();
        let term = |mut index: usize| {
            let mut weight = TAU.powf(nodes.len() as f64 / -2.0);
            let mut point = Vec::with_capacity(nodes.len());
            for rule in &rules {
                let (node, factor) = rule[index % rule.len()];
                index /= rule.len();
                weight *= factor;
                point.push(node);
            }
            match euler_density(self.metric, &point) {
                Ok((density, negative)) => Ok((weight * density, negative)),
                Err(error) => Err(error.at_point(&point)),
            }
        };
        let terms: Vec<(f64, usize)> =
            (0..points).into_par_iter().map(term).collect::<Result<_>>()?;

        let (mut value, mut magnitude) = (0.0, 1.0);
        for (term, negative) in terms {
            let first = *self.signature.get_or_insert(negative);
            if negative != first {
                return Err(Error::invalid(format!(
                    "the metric changes signature in the chart, from {first} to {negative} negative directions"
                )));
            }
            value += term;
            magnitude += term.abs();
        }
        if !magnitude.is_finite() {
            return Err(Error::invalid("the integral overflows"));
        }
        let error = points as f64 * f64::EPSILON * magnitude;
        self.sums.insert(nodes.to_vec(), Estimate { value, error });
        Ok(Estimate { value, error })
    }

    fn unresolved(&self, nodes: &[usize]) -> Error {
        let message = format!("a grid of {nodes:?} nodes is past the quadrature's limit");
        match self.latest {
            Some(Estimate { value, error }) => {
                let message = format!("{message}; the integral stands at {value} ± {error:.1e}");
                Error::new(ErrorKind::Unresolved, message).with_size(error)
            }
            None => Error::new(ErrorKind::Unresolved, message),
        }
    }
}

/// Nodes and weights on a range. An infinite one is reached through x = tan t.
fn rule(range: &Range<f64>, count: usize) -> Vec<(f64, f64)> {
    let is_finite = range.start.is_finite() && range.end.is_finite();
    let finite_end = [range.start, range.end].into_iter().find(|x| x.is_finite());
    let origin = finite_end.unwrap_or(0.0);
    let [start, end] =
        [range.start, range.end].map(|x| if is_finite { x } else { (x - origin).atan() });
    let radius = end / 2.0 - start / 2.0;
    let place = |(node, weight): (f64, f64)| {
        let t = start.midpoint(end) + radius * node;
        if is_finite {
            (t, radius * weight)
        } else {
            (origin + t.tan(), radius * weight / t.cos().powi(2))
        }
    };
    (0..count).map(|i| place(legendre_node(count, i))).collect()
}

/// Root `i` of the Legendre polynomial of degree `n`, and its weight.
fn legendre_node(n: usize, i: usize) -> (f64, f64) {
    let mut x = (PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
    let mut slope = 0.0;
    for _ in 0..NEWTON_STEPS {
        let (mut previous, mut value) = (1.0, x);
        for degree in (2..=n).map(|degree| degree as f64) {
            let next = ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * previous) / degree;
            (previous, value) = (value, next);
        }
        slope = n as f64 * (previous - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}
