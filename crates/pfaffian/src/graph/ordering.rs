//! Reverse Cuthill–McKee: an order of a graph's vertices that keeps neighbours close.

use super::lists::Lists;
use crate::base::{Error, ErrorKind, Result, allocate};

/// Searches for a better start vertex, at most.
const MAX_RESTARTS: usize = 4;

/// The new place of each vertex, for an elimination that holds only the rows in play.
pub(crate) fn reverse_cuthill_mckee(graph: &Lists<u32>) -> Result<Vec<u32>> {
    // A vertex with very many neighbours would make them all one level. It goes last instead, where
    // it costs the front a single row.
    places(graph, (10 * graph.total() / graph.len().max(1)).max(graph.len().isqrt()))
}

/// The new place of each of `n` vertices, for storage as a band. No vertex goes last, since that
/// would make the band as wide as the matrix.
///
/// `each_edge` gives its argument the two ends of each edge, below `n`, the same way every time.
pub fn band_places(n: usize, each_edge: impl Fn(&mut dyn FnMut(usize, usize))) -> Result<Vec<u32>> {
    if u32::try_from(n).is_err() {
        let message = format!("{n} rows are too many to reorder; the limit is {}", u32::MAX);
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let graph = Lists::new(n, &|add| {
        each_edge(&mut |i, j| {
            add(i, j as u32);
            add(j, i as u32);
        });
    })?;
    places(&graph, usize::MAX)
}

/// The order, with the vertices that have more than `crowded` neighbours last.
fn places(graph: &Lists<u32>, crowded: usize) -> Result<Vec<u32>> {
    let n = graph.len();
    let mut search =
        Search { graph, order: allocate::with_capacity(n)?, seen: allocate::zeroed(n)? };
    (0..n).filter(|&vertex| graph.of(vertex).len() > crowded).for_each(|hub| search.visit(hub));
    for vertex in 0..n {
        if search.seen[vertex] == 0 {
            search.component(vertex);
        }
    }
    let mut places = allocate::zeroed(n)?;
    for (place, &vertex) in search.order.iter().rev().enumerate() {
        places[vertex as usize] = place as u32;
    }
    Ok(places)
}

/// Rows in a new order.
#[derive(Clone, Default)]
pub(crate) struct Order {
    /// The row at each place.
    pub rows: Vec<usize>,
    pub is_odd: bool,
}

impl Order {
    pub(crate) fn identity(n: usize) -> Self {
        Self { rows: (0..n).collect(), is_odd: false }
    }

    pub(crate) fn from_places(places: Vec<u32>) -> Self {
        let mut rows = vec![0; places.len()];
        places.iter().enumerate().for_each(|(row, &place)| rows[place as usize] = row);
        Self { rows, is_odd: is_odd(places) }
    }

    /// The place of each row.
    pub(crate) fn places(&self) -> Vec<usize> {
        let mut places = vec![0; self.rows.len()];
        self.rows.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        places
    }

    pub(crate) fn swap(&mut self, first: usize, second: usize) {
        self.rows.swap(first, second);
        self.is_odd ^= first != second;
    }
}

/// Whether a permutation is odd.
pub(crate) fn is_odd(mut places: Vec<u32>) -> bool {
    let mut odd = false;
    for i in 0..places.len() {
        while places[i] as usize != i {
            let target = places[i] as usize;
            places.swap(i, target);
            odd = !odd;
        }
    }
    odd
}

struct Search<'a> {
    graph: &'a Lists<u32>,
    order: Vec<u32>,
    seen: Vec<u8>,
}

impl Search<'_> {
    fn visit(&mut self, vertex: usize) {
        self.seen[vertex] = 1;
        self.order.push(vertex as u32);
    }

    /// Appends a component, from a vertex that is about as far from the others as any.
    fn component(&mut self, vertex: usize) {
        let first = self.order.len();
        let (mut depth, mut furthest) = self.breadth_first(vertex);
        for _ in 0..MAX_RESTARTS {
            self.order.drain(first..).for_each(|vertex| self.seen[vertex as usize] = 0);
            let previous = depth;
            (depth, furthest) = self.breadth_first(furthest);
            if depth <= previous {
                break;
            }
        }
    }

    /// Appends all that `start` reaches, and gives the number of levels and the vertex with the
    /// fewest neighbours in the last.
    fn breadth_first(&mut self, start: usize) -> (usize, usize) {
        let graph = self.graph;
        let degree = |vertex: &u32| graph.of(*vertex as usize).len();
        let (mut level, mut depth) = (self.order.len()..self.order.len() + 1, 1);
        self.visit(start);
        loop {
            for place in level.clone() {
                let found = self.order.len();
                for &neighbour in graph.of(self.order[place] as usize) {
                    if self.seen[neighbour as usize] == 0 {
                        self.visit(neighbour as usize);
                    }
                }
                self.order[found..].sort_by_key(degree);
            }
            if level.end == self.order.len() {
                let furthest = self.order[level].iter().copied().min_by_key(degree);
                return (depth, furthest.map_or(start, |vertex| vertex as usize));
            }
            (level, depth) = (level.end..self.order.len(), depth + 1);
        }
    }
}

/// Whether the vertices fall into two classes with no edge within either.
pub(crate) fn is_bipartite(graph: &Lists<u32>) -> Result<bool> {
    // ±1 for the two classes, and 0 for a vertex that has not been reached.
    let (mut classes, mut pending) = (allocate::zeroed::<i8>(graph.len())?, Vec::new());
    for start in 0..graph.len() {
        if classes[start] == 0 {
            classes[start] = 1;
            pending.push(start);
        }
        while let Some(vertex) = pending.pop() {
            for other in graph.of(vertex).iter().map(|&other| other as usize) {
                if classes[other] == classes[vertex] {
                    return Ok(false);
                } else if classes[other] == 0 {
                    classes[other] = -classes[vertex];
                    pending.push(other);
                }
            }
        }
    }
    Ok(true)
}
