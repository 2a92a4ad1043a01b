//! What the pattern of a matrix decides: the method, and the order of the rows.

use std::sync::Arc;

use super::matrix::{MAX_FRONT, Upper, graph_of};
use super::multifrontal::{Arranged, Ordering, Plan, WideInput};
use super::sweep::Cost;
use crate::base::{Context, Result, Scaled, allocate};
use crate::graph::lists::Lists;
use crate::graph::matching::Matching;
use crate::graph::ordering;
use crate::multiprecision::Precise;

// The `sparse` benchmark sets these.
/// A wavefront so narrow that no reordering would repay its cost.
const NARROW_WAVEFRONT: usize = 4;
/// Up to this wavefront the sweep is quicker than fronts, so no tree is made.
const SWEPT_WAVEFRONT: usize = 24;
/// From this size on, the search for a band is spared where there is little hope of one.
const LATTICE_SIZE: usize = 1 << 15;
/// A matrix with this share of its triangle filled is too dense for a tree to be worth making.
const DENSE_SHARE: f64 = 0.125;
/// An entry is strong if it is within this factor of the geometric mean of its two rows' largest.
const STRONG: f64 = 4.0;
/// A plan without a matching must need this many times less arithmetic, to make up for its delays.
const WORTHWHILE_SAVING: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// By whichever method is quickest.
    Pfaffian,
    /// By fronts alone, which eliminate every row.
    Factors,
}

pub(crate) struct Analysis {
    pub(super) size: usize,
    pub(super) method: Method,
}

pub(super) enum Method {
    /// The pattern has no perfect matching.
    Zero,
    /// With the place of each row, unless they stay.
    Sweep(Option<Vec<u32>>),
    Fronts(Arc<Plan>),
}

impl Analysis {
    /// The values only guide the choice of pivots, and some may be zero.
    pub(crate) fn new<V: WideInput>(
        context: &Context,
        n: usize,
        entries: &[Upper<V>],
        purpose: Purpose,
    ) -> Result<Self> {
        // From here on, memory in proportion to n is in proportion to the input.
        let has_empty_row = n > 2 * entries.len();
        let method = if n % 2 == 1 || has_empty_row {
            Method::Zero
        } else {
            choose(context, n, &sizes(entries)?, purpose)?
        };
        Ok(Self { size: n, method })
    }

    /// The fronts for an arithmetic that has no sweep. None if the entries have no perfect matching.
    pub(super) fn plan<V: WideInput>(
        &self,
        context: &Context,
        entries: &[Upper<V>],
    ) -> Result<Option<Arc<Plan>>> {
        Ok(match &self.method {
            Method::Zero => None,
            Method::Sweep(places) => {
                plan_along_band(context, self.size, entries, places.as_deref())?.map(Arc::new)
            }
            Method::Fronts(plan) => Some(plan.clone()),
        })
    }

    /// One elimination in wide floats of so many `bits`.
    pub(super) fn precise<V: WideInput>(
        &self,
        context: &Context,
        entries: &[Upper<V>],
        bits: u32,
    ) -> Result<Precise> {
        let Some(mut plan) = self.plan(context, entries)? else {
            return Ok(Precise::from_scaled(Scaled::default(), V::IS_COMPLEX));
        };
        if let Method::Fronts(_) = self.method
            && let Some(better) = plan_with_less_arithmetic(context, &plan, self.size, entries)?
        {
            plan = Arc::new(better);
        }
        Arranged::new(plan, entries)?.precise(context, bits)
    }
}

/// A plan that is clearly cheaper in wide floats, whose arithmetic takes far longer than another analysis.
pub(super) fn plan_with_less_arithmetic<V>(
    context: &Context,
    plan: &Plan,
    n: usize,
    entries: &[Upper<V>],
) -> Result<Option<Plan>> {
    if plan.is_trivial() {
        return Ok(None);
    }
    let graph = graph_of(n, entries.iter())?;
    if ordering::is_bipartite(&graph)? {
        return Ok(None);
    }
    let other = plan.without_matching(context, &graph)?;
    Ok(other.filter(|other| WORTHWHILE_SAVING * other.terms() < plan.terms()))
}

/// The pattern, with the size of each entry.
fn sizes<V: WideInput>(entries: &[Upper<V>]) -> Result<Vec<Upper<f64>>> {
    allocate::list(entries.len(), |k| entries[k].with(entries[k].value.size()))
}

fn choose(context: &Context, n: usize, edges: &[Upper<f64>], purpose: Purpose) -> Result<Method> {
    let fronts = |plan| Method::Fronts(Arc::new(plan));
    let given = Cost::of_pattern(n, edges, |i| i)?;
    let may_sweep = purpose == Purpose::Pfaffian;
    let is_dense =
        edges.len() as f64 >= DENSE_SHARE * (n as f64).powi(2) / 2.0 && given.dense_is_faster();
    let along_band = |cost: Cost, places| match cost.dense_is_faster() {
        true => Plan::dense(n).map(fronts),
        false => Ok(Method::Sweep(places)),
    };
    if may_sweep
        && (given.wavefront <= NARROW_WAVEFRONT || is_dense)
        && pairs_off_in_order(n, edges)?
    {
        return along_band(given, None);
    }
    let graph = graph_of(n, edges.iter())?;
    let Some(mut pairing) = Matching::of_leaves(&graph)? else { return Ok(Method::Zero) };
    let dissected = |pairing: &Matching<'_>| {
        let leaves = if may_sweep { &pairing.forced[..] } else { &[] };
        Plan::new(context, &graph, &pairing.partners, leaves, Ordering::Dissection)
    };
    if may_sweep && 2 * pairing.forced.len() == n {
        return dissected(&pairing).map(fronts);
    }

    // A large lattice in its natural order has no narrow band to find, and pairs off along one axis.
    let of_a_lattice = 2 * SWEPT_WAVEFRONT..2 * (n as f64).powf(2.0 / 3.0) as usize;
    let is_lattice = n >= LATTICE_SIZE && of_a_lattice.contains(&given.wavefront);
    let (cost, places) = if is_lattice { (given, None) } else { reordered(&graph, edges, given)? };
    let far_better = places.as_deref().filter(|_| 4.0 * cost.work < given.work);
    if !complete_pairing(context, &mut pairing, &graph, edges, &ranks(n, far_better)?)? {
        return Ok(Method::Zero);
    }
    if may_sweep && (cost.wavefront <= SWEPT_WAVEFRONT || is_dense) {
        return along_band(cost, places);
    }
    let plan = dissected(&pairing)?;
    if !may_sweep || cost.wavefront > MAX_FRONT {
        Ok(fronts(plan))
    } else if cost.nanoseconds() < plan.nanoseconds() {
        along_band(cost, places)
    } else {
        Ok(fronts(plan.with_deadline(cost.nanoseconds())))
    }
}

/// The cost of the better sweep, and the place of each row in it unless they stay.
pub(super) fn narrowest_band<V>(
    n: usize,
    entries: &[Upper<V>],
) -> Result<(Cost, Option<Vec<u32>>)> {
    reordered(&graph_of(n, entries.iter())?, entries, Cost::of_pattern(n, entries, |i| i)?)
}

/// [`narrowest_band`] for a matrix with this graph, whose own order has the `given` cost.
fn reordered<V>(
    graph: &Lists<u32>,
    entries: &[Upper<V>],
    given: Cost,
) -> Result<(Cost, Option<Vec<u32>>)> {
    let places = ordering::reverse_cuthill_mckee(graph)?;
    let cost = Cost::of_pattern(graph.len(), entries, |i| places[i as usize])?;
    Ok(if cost.work < given.work { (cost, Some(places)) } else { (given, None) })
}

/// Fronts that follow the band in which the rows have these `places`, or their own. None if the entries have
/// no perfect matching.
pub(super) fn plan_along_band<V: WideInput>(
    context: &Context,
    n: usize,
    entries: &[Upper<V>],
    places: Option<&[u32]>,
) -> Result<Option<Plan>> {
    let (graph, ranks) = (graph_of(n, entries.iter())?, ranks(n, places)?);
    let Some(mut pairing) = Matching::of_leaves(&graph)? else { return Ok(None) };
    if !complete_pairing(context, &mut pairing, &graph, &sizes(entries)?, &ranks)? {
        return Ok(None);
    }
    Plan::new(context, &graph, &pairing.partners, &pairing.forced, Ordering::Band(&ranks)).map(Some)
}

/// These places, or else each row's own.
fn ranks(n: usize, places: Option<&[u32]>) -> Result<Vec<u32>> {
    allocate::list(n, |row| places.map_or(row as u32, |places| places[row]))
}

/// Pairs the rows in the order of their `ranks`, along strong entries where it can. False if they have no
/// perfect matching.
fn complete_pairing(
    context: &Context,
    pairing: &mut Matching<'_>,
    graph: &Lists<u32>,
    edges: &[Upper<f64>],
    ranks: &[u32],
) -> Result<bool> {
    let mut order = allocate::zeroed(graph.len())?;
    ranks.iter().enumerate().for_each(|(row, &rank)| order[rank as usize] = row as u32);
    let strong = strong_edges(graph.len(), edges)?;
    pairing.complete(context, strong.as_ref().unwrap_or(graph), &order, ranks)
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
