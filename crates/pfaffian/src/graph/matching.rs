//! Perfect matchings of a general graph, which prefer its strong edges.
//!
//! A greedy pass (R. Karp and M. Sipser, 1981) pairs nearly all vertices. The rest are paired along
//! augmenting paths, with odd cycles contracted (J. Edmonds, 1965).

use super::lists::Lists;
use crate::base::{Context, Result, allocate};

pub(crate) const NONE: u32 = u32::MAX;

/// Vertices that searches visit between two calls of the progress hook.
const REPORT_WORK: usize = 1 << 22;

pub(crate) struct Matching<'a> {
    graph: &'a Lists<u32>,
    /// Each vertex's partner, or [`NONE`].
    pub partners: Vec<u32>,
    /// The neighbours of each vertex that have no partner yet.
    degrees: Vec<u32>,
    leaves: Vec<u32>,
    /// Vertices that have only one possible partner once those before them are gone, in that order.
    pub forced: Vec<u32>,
}

impl<'a> Matching<'a> {
    /// Makes the pairs that every perfect matching has because of a leaf. There is none if that leaves a
    /// vertex with no neighbour.
    pub(crate) fn of_leaves(graph: &'a Lists<u32>) -> Result<Option<Self>> {
        let n = graph.len();
        let (partners, degrees) =
            (allocate::list(n, |_| NONE)?, allocate::list(n, |v| graph.of(v).len() as u32)?);
        let leaves = (0..n as u32).filter(|&v| degrees[v as usize] <= 1).collect();
        let mut this = Self { graph, partners, degrees, leaves, forced: Vec::new() };
        while let Some(leaf) = this.next_leaf() {
            let Some(other) = this.free_neighbours(graph, leaf).next() else { return Ok(None) };
            this.join(leaf, other);
            this.forced.push(leaf);
        }
        Ok(Some(this))
    }

    fn next_leaf(&mut self) -> Option<u32> {
        std::iter::from_fn(|| self.leaves.pop()).find(|&v| self.partners[v as usize] == NONE)
    }

    fn free_neighbours(&self, graph: &Lists<u32>, v: u32) -> impl Iterator<Item = u32> {
        graph.of(v as usize).iter().copied().filter(|&w| self.partners[w as usize] == NONE)
    }

    fn join(&mut self, v: u32, w: u32) {
        (self.partners[v as usize], self.partners[w as usize]) = (w, v);
        for &other in self.graph.of(v as usize).iter().chain(self.graph.of(w as usize)) {
            self.degrees[other as usize] -= 1;
            if self.degrees[other as usize] == 1 {
                self.leaves.push(other);
            }
        }
    }

    /// Pairs all other vertices if that is possible, by `strong` edges where it can. They are taken in an
    /// `order` that keeps neighbours close, and each vertex has its place in it.
    pub(crate) fn complete(
        &mut self,
        context: &Context,
        strong: &Lists<u32>,
        order: &[u32],
        places: &[u32],
    ) -> Result<bool> {
        let mut forest = Forest::new(&self.partners)?;
        for &next in order {
            let mut candidate = Some(next).filter(|&v| self.partners[v as usize] == NONE);
            while let Some(v) = candidate {
                if let Some(w) = self.free_neighbours(strong, v).min_by_key(|&w| places[w as usize])
                {
                    self.join(v, w);
                }
                candidate = self.next_leaf();
            }
        }
        let mut work = 0;
        for (graph, is_last) in [(strong, strong.total() == self.graph.total()), (self.graph, true)]
        {
            let mut barren = Vec::new();
            for (done, &root) in order.iter().enumerate() {
                if self.partners[root as usize] != NONE {
                    continue;
                }
                let is_found = forest.augment(graph, &mut self.partners, root);
                work += forest.reached.len();
                if is_found {
                    forest.reset(Label::Unreached);
                } else if is_last {
                    return Ok(false);
                } else {
                    // No later path passes through a tree that has none.
                    barren.extend_from_slice(&forest.reached);
                    forest.reset(Label::Gone);
                }
                if work >= REPORT_WORK {
                    work = 0;
                    context.report(done, order.len())?;
                }
            }
            forest.reached = barren;
            forest.reset(Label::Unreached);
        }
        Ok(true)
    }
}

/// Whether a vertex lies an even or an odd number of edges from the root.
#[derive(Clone, Copy, PartialEq)]
enum Label {
    Unreached,
    Even,
    Odd,
    Gone,
}

/// One alternating tree at a time.
struct Forest {
    labels: Vec<Label>,
    /// The other end of the unmatched edge by which a path through a vertex goes on to the root.
    links: Vec<u32>,
    /// Leads to the base of a vertex's contracted cycle.
    bases: Vec<u32>,
    /// When a base was last passed on the way to the root.
    stamps: Vec<u64>,
    clock: u64,
    reached: Vec<u32>,
    queue: Vec<u32>,
}

impl Forest {
    /// Vertices that have a partner now take no part.
    fn new(partners: &[u32]) -> Result<Self> {
        let n = partners.len();
        Ok(Self {
            labels: allocate::list(n, |v| {
                if partners[v] == NONE { Label::Unreached } else { Label::Gone }
            })?,
            links: allocate::zeroed(n)?,
            bases: allocate::zeroed(n)?,
            stamps: allocate::zeroed(n)?,
            clock: 0,
            reached: Vec::new(),
            queue: Vec::new(),
        })
    }

    fn reset(&mut self, label: Label) {
        self.reached.drain(..).for_each(|v| self.labels[v as usize] = label);
        self.queue.clear();
    }

    fn reach(&mut self, v: u32, label: Label) {
        (self.labels[v as usize], self.bases[v as usize]) = (label, v);
        self.reached.push(v);
        if label == Label::Even {
            self.queue.push(v);
        }
    }

    fn base(&mut self, mut v: u32) -> u32 {
        while self.bases[v as usize] != v {
            self.bases[v as usize] = self.bases[self.bases[v as usize] as usize];
            v = self.bases[v as usize];
        }
        v
    }

    /// Gives the root a partner, if an alternating path leads from it to another free vertex.
    fn augment(&mut self, graph: &Lists<u32>, partners: &mut [u32], root: u32) -> bool {
        self.reach(root, Label::Even);
        let mut head = 0;
        while let Some(&v) = self.queue.get(head) {
            head += 1;
            for &w in graph.of(v as usize) {
                let label = self.labels[w as usize];
                match label {
                    Label::Unreached if partners[w as usize] == NONE => {
                        self.links[w as usize] = v;
                        let mut end = w;
                        while end != NONE {
                            let other = self.links[end as usize];
                            partners[end as usize] = other;
                            end = std::mem::replace(&mut partners[other as usize], end);
                        }
                        return true;
                    }
                    Label::Unreached => {
                        self.links[w as usize] = v;
                        self.reach(w, Label::Odd);
                        self.reach(partners[w as usize], Label::Even);
                    }
                    Label::Even if self.base(v) != self.base(w) => {
                        let base = self.common_base(partners, [v, w]);
                        self.contract(partners, [v, w], base);
                    }
                    _ => {}
                }
            }
        }
        false
    }

    /// Where the paths from two even vertices to the root meet.
    fn common_base(&mut self, partners: &[u32], mut ends: [u32; 2]) -> u32 {
        self.clock += 1;
        loop {
            if ends[0] != NONE {
                let base = self.base(ends[0]);
                if std::mem::replace(&mut self.stamps[base as usize], self.clock) == self.clock {
                    return base;
                }
                let odd = partners[base as usize];
                ends[0] = if odd == NONE { NONE } else { self.links[odd as usize] };
            }
            ends.reverse();
        }
    }

    /// Makes one even vertex of the cycle through the edge between two `ends`.
    fn contract(&mut self, partners: &[u32], ends: [u32; 2], base: u32) {
        // An inner cycle keeps its own base until both paths have passed through it.
        let mut passed = Vec::new();
        for [mut v, mut from] in [ends, [ends[1], ends[0]]] {
            while self.base(v) != base {
                let odd = partners[v as usize];
                self.links[v as usize] = from;
                if self.labels[odd as usize] == Label::Odd {
                    self.labels[odd as usize] = Label::Even;
                    self.queue.push(odd);
                }
                passed.extend([v, odd]);
                (v, from) = (self.links[odd as usize], odd);
            }
        }
        for v in passed {
            let own = self.base(v);
            self.bases[own as usize] = base;
        }
    }
}
