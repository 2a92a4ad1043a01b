//! Refuses a polynomial result that cannot fit in memory, before any of it is computed.
//!
//! Pfaffians and determinants are sums over the perfect matchings of a graph. Where entries have
//! variables of their own, different matchings give different terms and nothing cancels. So the
//! result has at least as many terms as the graph of those entries has matchings.
//!
//! These are counted by building some at random (Knuth's estimate of the size of a search tree): the
//! mean logarithm of the number of choices on the way is at most the logarithm of the count, and
//! equal to it for a full matrix.

use std::collections::BTreeSet;
use std::f64::consts::{LN_2, LN_10};

use ndarray::{Array2, ArrayView2};

use crate::base::scramble::uniform;
use crate::base::{Error, ErrorKind, Result, Ring, allocate};
use crate::ring::{Polynomial, Polynomials};

/// The matchings that are built.
const TRIALS: usize = 32;
/// A result with fewer terms is not worth the estimate.
const FEW_TERMS: f64 = (1 << 18) as f64;
/// More memory than any machine has, though some systems promise it.
const MAX_BYTES: f64 = (1u64 << 44) as f64;
/// The last sum of an expansion holds about this many times the memory of its result.
const WORKING_COPIES: f64 = 3.0;

/// The sum whose terms are counted.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub is_pfaffian: bool,
    /// Of all largest minors, as in an adjugate.
    pub of_minors: bool,
    /// With t·I or t·J added to the matrix.
    pub is_shifted: bool,
}

/// For each vertex, its neighbours and the terms that each edge offers. A loop matches a vertex alone.
type Graph = Vec<Vec<(usize, usize)>>;

/// The places that a variable stands in.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Nobody,
    Place(usize, usize),
    /// A place above the diagonal, and its mirror image.
    Pair(usize, usize),
    Many,
}

/// Where a matrix of polynomials has its variables.
pub(crate) struct Variables {
    /// Those of each term of each entry.
    terms: Array2<Vec<Vec<usize>>>,
    owners: Vec<Owner>,
    /// These two are false unless 2 is no divisor of zero.
    is_symmetric: bool,
    is_skew: bool,
    coefficient_bytes: usize,
}

impl Variables {
    /// Nothing unless the result may have many terms, and no product of coefficients vanishes, as
    /// none does in a domain.
    pub(crate) fn of<B: Ring<Element: PartialEq>>(
        ring: &Polynomials<B>,
        a: ArrayView2<'_, Polynomial<B::Element>>,
        is_pfaffian: bool,
        is_domain: bool,
    ) -> Option<Self> {
        let row_terms = a.rows().into_iter().map(|row| row.fold(1, |k, x| k + x.term_count()));
        let most: f64 = row_terms.map(|count| count as f64).product();
        let may_vanish = |entry: &Polynomial<_>| {
            entry.degree() > Some(0) && entry.terms().any(|(_, c)| ring.base().invert(c).is_none())
        };
        if (if is_pfaffian { most.sqrt() } else { most }) < FEW_TERMS
            || 2 * ring.names().len() < a.nrows()
            || (!is_domain && a.iter().any(may_vanish))
        {
            return None;
        }
        let terms =
            a.map(|x| x.terms().map(|term| term.0.map(|power| power.0).collect()).collect());
        Some(Self {
            owners: owners(&terms, ring.names().len()),
            terms,
            is_symmetric: is_domain && a == a.t(),
            is_skew: is_domain && a.iter().zip(a.t()).all(|(x, y)| *x == ring.neg(y)),
            coefficient_bytes: size_of::<B::Element>(),
        })
    }

    /// Whether each entry that is not zero has a variable of its own.
    pub(crate) fn are_generic(&self) -> bool {
        let mut entries = self.terms.iter().filter(|terms| !terms.is_empty());
        entries.all(|terms| terms.iter().flatten().any(|v| self.owners[*v] != Owner::Many))
    }

    pub(crate) fn check(&self, sum: Sum) -> Result<()> {
        let (n, digits) = (self.terms.nrows(), self.log_terms(sum) / LN_10);
        let powers = if sum.is_pfaffian { n / 2 } else { n };
        let term_bytes = size_of::<usize>() * (2 * powers + 1) + self.coefficient_bytes;
        let bytes = 10f64.powf(digits) * term_bytes as f64 * WORKING_COPIES;
        if bytes <= MAX_BYTES && allocate::probe::<u8>(bytes as usize).is_ok() {
            return Ok(());
        }
        let (mantissa, exponent) = (10f64.powf(digits.fract()), digits.floor());
        let message = format!(
            "too large: the result would have about {mantissa:.1}e{exponent} terms or more, which do \
             not fit in memory; put numbers in place of some variables"
        );
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    /// The natural logarithm of the number of terms, from below.
    fn log_terms(&self, sum: Sum) -> f64 {
        // Rows match rows in a Pfaffian, and in the terms of a determinant that take both of a pair.
        let (n, paired) = (self.terms.nrows() as f64, log_matchings(&self.graph(sum, true)));
        // Mirrored entries give a cycle and its reverse one term. In a skew matrix, only even cycles
        // are left, and those are the unions of two matchings.
        if sum.is_pfaffian {
            paired
        } else if self.is_skew && !sum.of_minors && !sum.is_shifted {
            paired.max(2.0 * paired - n / 4.0 * LN_2)
        } else {
            let reversals = if self.is_symmetric { n / 3.0 * LN_2 } else { 0.0 };
            paired.max(log_matchings(&self.graph(sum, false)) - reversals)
        }
    }

    /// The terms that the entry at a place offers to a matching, which no other matching has.
    fn offers(&self, (i, j): (usize, usize), sum: Sum, is_paired: bool) -> usize {
        let is_own = |variable: &&usize| match self.owners[**variable] {
            Owner::Place(..) => !is_paired || i == j,
            Owner::Pair(..) => is_paired || self.is_symmetric,
            _ => false,
        };
        let parts = self.terms[[i, j]].iter().map(|term| term.iter().filter(is_own).collect());
        let count = parts.filter(|part: &Vec<_>| !part.is_empty()).collect::<BTreeSet<_>>().len();
        // The terms of two mirrored entries combine.
        let may_combine = !sum.is_pfaffian && (is_paired || self.is_symmetric);
        let has_shift = sum.is_shifted && j == if sum.is_pfaffian { i ^ 1 } else { i };
        usize::from(has_shift) + if may_combine { count.min(1) } else { count }
    }

    /// The graph of rows and rows if `is_paired`, and else of rows and columns.
    fn graph(&self, sum: Sum, is_paired: bool) -> Graph {
        // The first vertices are matched to the rows and columns that a minor leaves out.
        let left_out = if sum.is_pfaffian || !is_paired { 2 } else { 1 };
        let (n, rows) = (self.terms.nrows(), if sum.of_minors { left_out } else { 0 });
        let columns = if is_paired { rows } else { rows + n };
        let mut graph = vec![Vec::new(); columns + n];
        let places =
            || (0..n).flat_map(|i| (if is_paired { i } else { 0 }..n).map(move |j| (i, j)));
        for (i, j) in places() {
            join(&mut graph, rows + i, columns + j, self.offers((i, j), sum, is_paired));
        }
        // One line without variables of its own gives each term one factor, which cannot cancel.
        if let Some(line) = (rows..graph.len()).find(|&vertex| graph[vertex].is_empty()) {
            for (i, j) in places().filter(|(i, j)| [rows + i, columns + j].contains(&line)) {
                let is_zero = |place: [usize; 2]| self.terms[place].is_empty();
                let vanishes = is_zero([i, j]) || (is_paired && is_zero([j, i]));
                join(&mut graph, rows + i, columns + j, usize::from(!vanishes));
            }
        }
        for (vertex, first) in (0..rows).zip([rows, columns]) {
            (first..first + n).for_each(|line| join(&mut graph, vertex, line, 1));
        }
        graph
    }
}

fn owners(terms: &Array2<Vec<Vec<usize>>>, variables: usize) -> Vec<Owner> {
    let mut owners = vec![Owner::Nobody; variables];
    for ((i, j), entry) in terms.indexed_iter() {
        for &variable in entry.iter().flatten() {
            owners[variable] = match owners[variable] {
                Owner::Nobody => Owner::Place(i, j),
                same @ Owner::Place(k, l) if (k, l) == (i, j) => same,
                Owner::Place(k, l) | Owner::Pair(k, l) if (l, k) == (i, j) => Owner::Pair(k, l),
                _ => Owner::Many,
            };
        }
    }
    owners
}

fn join(graph: &mut Graph, first: usize, second: usize, terms: usize) {
    if terms > 0 {
        graph[first].push((second, terms));
        graph[second].extend((first != second).then_some((first, terms)));
    }
}

/// An estimate from below of the natural logarithm of the number of perfect matchings.
fn log_matchings(graph: &Graph) -> f64 {
    let mut draws = 0;
    let mut below = |bound: usize| {
        draws += 1;
        (uniform(draws) * bound as f64) as usize
    };
    let found: Vec<_> = (0..TRIALS).filter_map(|_| log_choices(graph, &mut below)).collect();
    let successes = found.len() as f64;
    found.iter().sum::<f64>() / successes.max(1.0) + (successes / TRIALS as f64).ln()
}

/// The logarithm of the product of the choices in building one matching, unless that gets stuck.
fn log_choices(graph: &Graph, below: &mut dyn FnMut(usize) -> usize) -> Option<f64> {
    let mut degrees: Vec<_> = graph.iter().map(Vec::len).collect();
    let (mut is_matched, mut logarithm) = (vec![false; graph.len()], 0.0);
    // A vertex with one partner left goes on top, before another can take that partner.
    let mut waiting: Vec<_> = (0..graph.len()).rev().collect();
    waiting.extend((0..graph.len()).filter(|&vertex| degrees[vertex] <= 1));
    while let Some(vertex) = waiting.pop() {
        if is_matched[vertex] {
            continue;
        }
        let mut free = graph[vertex].iter().filter(|&&(other, _)| !is_matched[other]);
        let choices: usize = free.clone().map(|edge| edge.1).sum();
        let (chosen, mut passed) = (below(choices), 0);
        let &(partner, _) = free.find(|edge| {
            passed += edge.1;
            passed > chosen
        })?;
        logarithm += (choices as f64).ln();
        for end in [vertex, partner] {
            if !std::mem::replace(&mut is_matched[end], true) {
                for &(other, _) in &graph[end] {
                    degrees[other] -= 1;
                    waiting.extend((degrees[other] == 1).then_some(other));
                }
            }
        }
    }
    Some(logarithm)
}
