//! What the pattern of a matrix decides: the method, and the order of the rows.

use super::multifrontal::{Outcome, Plan};
use super::sweep::{self, Cost};
use super::{MAX_FRONT, Upper};
use crate::base::{Context, Error, ErrorKind, Number, Result, Scaled, allocate};
use crate::graph::lists::Lists;
use crate::graph::ordering;
use crate::graph::pairing::Pairing;

/// A wavefront that no reordering would repay.
const NARROW: usize = 4;
/// One for which a tree is not worth making; this and the next are set by the `sparse` benchmark.
const THIN: usize = 24;
/// The time of one multiplication in a [`Cost`].
const SWEEP_NANOSECONDS: f64 = 0.07;
/// How many times as long as the fronts a sweep may take, to settle a doubt.
const PATIENCE: f64 = 100.0;
/// From this size on, the search for a band is spared where there is little hope of one.
const LATTICE_SIZE: usize = 1 << 15;
/// A matrix with this share of its triangle filled is too dense for a tree to be worth making.
const DENSE_SHARE: f64 = 0.125;
/// An entry is strong if it is within this factor of the geometric mean of its two rows' largest.
const STRONG: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// By whichever method is quickest.
    Pfaffian,
    /// By fronts alone, which eliminate every row.
    Factors,
}

pub(crate) struct Analysis {
    size: usize,
    method: Method,
}

enum Method {
    /// The pattern has no perfect matching.
    Zero,
    /// With the place of each row, unless they stay.
    Sweep(Option<Vec<u32>>),
    Fronts(Plan),
}

impl Analysis {
    /// The values only guide the choice of pivots, and some may be zero.
    pub(crate) fn new<T: Number>(
        context: &Context,
        n: usize,
        entries: &[Upper<T>],
        purpose: Purpose,
    ) -> Result<Self> {
        // From here on, memory in proportion to n is in proportion to the input.
        let method = if n % 2 == 1 || n > 2 * entries.len() {
            Method::Zero
        } else {
            let edges = allocate::list(entries.len(), |k| Upper {
                i: entries[k].i,
                j: entries[k].j,
                value: entries[k].value.magnitude(),
            })?;
            choose(context, n, &edges, purpose)?
        };
        Ok(Self { size: n, method })
    }

    /// For a matrix with no entry outside the pattern.
    pub(crate) fn pfaffian<T: Number>(
        &self,
        context: &Context,
        entries: &[Upper<T>],
    ) -> Result<Scaled<T>> {
        match &self.method {
            Method::Zero => Ok(T::zero().into()),
            Method::Sweep(places) => {
                sweep::of_entries(context, self.size, entries, places.as_deref())
            }
            Method::Fronts(plan) => match plan.pfaffian(context, entries)? {
                Outcome { pfaffian: Some(pfaffian), is_doubtful: false, .. } => Ok(pfaffian),
                Outcome { pfaffian, .. } => self.sweep_instead(context, entries, plan, pfaffian),
            },
        }
    }

    /// The sweep keeps its errors near the diagonal, can give every entry its own exponent, and combines
    /// rows that have no pivot. If it would take too long, the result of the fronts stands.
    fn sweep_instead<T: Number>(
        &self,
        context: &Context,
        entries: &[Upper<T>],
        plan: &Plan,
        by_fronts: Option<Scaled<T>>,
    ) -> Result<Scaled<T>> {
        let places = ordering::reverse_cuthill_mckee(&graph_of(self.size, entries.iter())?)?;
        let given = Cost::of_pattern(self.size, entries, |i| i)?;
        let reordered = Cost::of_pattern(self.size, entries, |i| places[i as usize])?;
        let (cost, places) = if reordered.work < given.work {
            (reordered, Some(&places[..]))
        } else {
            (given, None)
        };
        let is_too_wide = cost.wavefront > MAX_FRONT;
        let is_too_slow = SWEEP_NANOSECONDS * cost.least() > PATIENCE * plan.nanoseconds();
        match by_fronts {
            Some(pfaffian) if is_too_wide || is_too_slow => Ok(pfaffian),
            None if is_too_wide => {
                let message = "the Pfaffian rests on entries that decay below the range of floats, as between \
                               distant edge modes, and the sample is too wide to follow them; use a smaller one";
                Err(Error::new(ErrorKind::Inaccurate, message))
            }
            _ => sweep::of_entries(context, self.size, entries, places),
        }
    }

    pub(crate) fn has_matching(&self) -> bool {
        !matches!(self.method, Method::Zero)
    }

    /// None if the pattern has no perfect matching, or is better swept.
    pub(crate) fn plan(&self) -> Option<&Plan> {
        if let Method::Fronts(plan) = &self.method { Some(plan) } else { None }
    }
}

fn choose(context: &Context, n: usize, edges: &[Upper<f64>], purpose: Purpose) -> Result<Method> {
    let given = Cost::of_pattern(n, edges, |i| i)?;
    let may_sweep = purpose == Purpose::Pfaffian;
    let is_dense =
        edges.len() as f64 >= DENSE_SHARE * (n as f64).powi(2) / 2.0 && given.dense_is_faster();
    if may_sweep && (given.wavefront <= NARROW || is_dense) && pairs_off_in_order(n, edges)? {
        return Ok(Method::Sweep(None));
    }
    let graph = graph_of(n, edges.iter())?;
    let Some(mut pairing) = Pairing::of_leaves(&graph)? else { return Ok(Method::Zero) };
    if may_sweep && 2 * pairing.forced.len() == n {
        return Plan::new(context, &graph, &pairing.partners, &pairing.forced).map(Method::Fronts);
    }

    // A large lattice in its natural order has no narrow band to find, and pairs off along one axis.
    let is_lattice = n >= LATTICE_SIZE
        && (2 * THIN..2 * (n as f64).powf(2.0 / 3.0) as usize).contains(&given.wavefront);
    let (mut cost, mut places) = (given, None);
    if !is_lattice {
        let found = ordering::reverse_cuthill_mckee(&graph)?;
        let reordered = Cost::of_pattern(n, edges, |i| found[i as usize])?;
        if reordered.work < given.work {
            (cost, places) = (reordered, Some(found));
        }
    }
    let ranks = match &places {
        Some(places) if 4.0 * cost.work < given.work => places.clone(),
        _ => allocate::list(n, |i| i as u32)?,
    };
    let mut order = allocate::zeroed(n)?;
    ranks.iter().enumerate().for_each(|(row, &rank)| order[rank as usize] = row as u32);
    let strong = strong_edges(n, edges)?;
    if !pairing.complete(context, strong.as_ref().unwrap_or(&graph), &order, &ranks)? {
        return Ok(Method::Zero);
    }
    drop((strong, order, ranks));

    if may_sweep && (cost.wavefront <= THIN || is_dense) {
        return Ok(Method::Sweep(places));
    }
    let plan = Plan::new(
        context,
        &graph,
        &pairing.partners,
        if may_sweep { &pairing.forced } else { &[] },
    )?;
    if !may_sweep || cost.wavefront > MAX_FRONT {
        return Ok(Method::Fronts(plan));
    }
    let swept = SWEEP_NANOSECONDS * cost.least();
    Ok(if swept < plan.nanoseconds() {
        Method::Sweep(places)
    } else {
        Method::Fronts(plan.with_deadline(swept))
    })
}

fn graph_of<'a, T: 'a>(
    n: usize,
    edges: impl Iterator<Item = &'a Upper<T>> + Clone,
) -> Result<Lists<u32>> {
    Lists::new(n, &|add| {
        for edge in edges.clone() {
            add(edge.i as usize, edge.j);
            add(edge.j as usize, edge.i);
        }
    })
}

/// Whether a perfect matching results if each row in turn takes the first free one.
fn pairs_off_in_order(n: usize, edges: &[Upper<f64>]) -> Result<bool> {
    let (mut is_taken, mut pairs) = (allocate::zeroed::<u8>(n)?, 0);
    for [i, j] in edges.iter().map(|edge| [edge.i as usize, edge.j as usize]) {
        if is_taken[i] | is_taken[j] == 0 {
            (is_taken[i], is_taken[j], pairs) = (1, 1, pairs + 1);
        }
    }
    Ok(2 * pairs == n)
}

/// The graph of the strong entries, unless all are.
fn strong_edges(n: usize, edges: &[Upper<f64>]) -> Result<Option<Lists<u32>>> {
    let mut roots = allocate::zeroed::<f64>(n)?;
    for (row, edge) in edges.iter().flat_map(|edge| [(edge.i, edge), (edge.j, edge)]) {
        roots[row as usize] = roots[row as usize].max(edge.value);
    }
    roots.iter_mut().for_each(|largest| *largest = largest.sqrt());
    let is_strong =
        |edge: &&Upper<f64>| edge.value >= roots[edge.i as usize] / STRONG * roots[edge.j as usize];
    if edges.iter().all(|edge| is_strong(&edge)) {
        return Ok(None);
    }
    graph_of(n, edges.iter().filter(is_strong)).map(Some)
}
