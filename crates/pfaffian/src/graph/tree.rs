//! The assembly tree of a multifrontal elimination, for a graph whose vertices stand for pairs of rows.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};

use super::dissection::{self, too_large};
use super::lists::Lists;
use crate::base::{Context, Result, allocate};

/// How much of n³ a dense elimination does in a nanosecond.
const CUBES: f64 = 150.0;

/// One dense matrix of the elimination. Vertices are numbered by their places in the order.
pub(crate) struct Front {
    /// The vertices that it is to eliminate.
    pub own: Range<usize>,
    /// Where the tree lists the later vertices that those are joined to by then.
    border: Range<usize>,
}

pub(crate) struct Tree {
    /// The place of each vertex.
    pub places: Vec<u32>,
    /// Each comes after its children.
    pub fronts: Vec<Front>,
    borders: Vec<u32>,
    /// By front, and in a last list the roots.
    children: Lists<u32>,
}

impl Front {
    /// The rows of its matrix if no pivot is delayed.
    pub(crate) fn size(&self) -> usize {
        2 * (self.own.len() + self.border.len())
    }

    /// The rows that it hands on, likewise.
    pub(crate) fn border_size(&self) -> usize {
        2 * self.border.len()
    }

    /// The rows of a root that takes this long.
    pub(crate) fn size_for(nanoseconds: f64) -> usize {
        (CUBES * nanoseconds).cbrt() as usize
    }

    /// The multiplications of its elimination if no pivot is delayed.
    pub(crate) fn terms(&self) -> f64 {
        ((self.size() as f64).powi(3) - (self.border_size() as f64).powi(3)) / 6.0
    }

    /// Its time in real numbers; the `sparse` benchmark sets the terms.
    pub(crate) fn nanoseconds(&self) -> f64 {
        let (size, rest) = (self.size() as f64, self.border_size() as f64);
        let steps = (size - rest) * (100.0 + 2.0 * size);
        2000.0 + 0.8 * size * size + steps + (size.powi(3) - rest.powi(3)) / CUBES
    }
}

impl Tree {
    /// The tree of a nested dissection, for a graph whose lists are sorted, with no vertex twice in one.
    pub(crate) fn dissected(context: &Context, graph: &Lists<u32>) -> Result<Self> {
        i32::try_from(graph.total()).map_err(too_large)?;
        Self::in_order(graph, &dissection::order(context, graph)?)
    }

    /// One front that holds all `n` vertices.
    pub(crate) fn single(n: usize) -> Result<Self> {
        let children = Lists::new(2, &|add| add(1, 0))?;
        let (places, fronts) = ((0..n as u32).collect(), vec![Front { own: 0..n, border: 0..0 }]);
        Ok(Self { places, fronts, borders: Vec::new(), children })
    }

    /// The tree that eliminates the vertices in this `order`.
    pub(crate) fn in_order(graph: &Lists<u32>, order: &[u32]) -> Result<Self> {
        i32::try_from(graph.total()).map_err(too_large)?;
        let n = graph.len();
        let mut places = allocate::zeroed::<u32>(n)?;
        order.iter().enumerate().for_each(|(place, &v)| places[v as usize] = place as u32);

        let (mut starts, mut earlier) =
            (allocate::zeroed(n + 1)?, allocate::with_capacity(graph.total() / 2)?);
        for (place, &v) in order.iter().enumerate() {
            let others = graph.of(v as usize).iter().map(|&w| places[w as usize]);
            earlier.extend(others.filter(|&other| other < place as u32));
            starts[place + 1] = earlier.len() as u32;
        }
        let upper = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &starts, None, &earlier);
        let supernodes = supernodes(upper)?;

        let (mut fronts, mut borders) = (Vec::<Front>::new(), Vec::new());
        for supernode in
            (0..supernodes.n_supernodes()).map(|index| (index, supernodes.supernode(index)))
        {
            let (end, border) =
                (supernodes.supernode_end()[supernode.0] as usize, supernode.1.pattern());
            let mut front = Front { own: supernode.1.start()..end, border: 0..border.len() };
            // A child's border lies within its parent, so the two can share a matrix, with some zeros.
            while let Some(last) = fronts.last()
                && borders[last.border.clone()].first().is_some_and(|&v| (v as usize) < end)
                && let merged = (Front { own: last.own.start..end, border: 0..border.len() })
                && merged.nanoseconds() < last.nanoseconds() + front.nanoseconds()
            {
                borders.truncate(last.border.start);
                fronts.pop();
                front = merged;
            }
            front.border = borders.len()..borders.len() + border.len();
            borders.extend_from_slice(border);
            fronts.push(front);
        }
        let parent = |front: &Front| match borders[front.border.clone()].first() {
            Some(&v) => fronts.partition_point(|other| other.own.end <= v as usize),
            None => fronts.len(),
        };
        let parents: Vec<_> = fronts.iter().map(parent).collect();
        let children = Lists::new(fronts.len() + 1, &|add| {
            parents.iter().enumerate().for_each(|(child, &parent)| add(parent, child as u32));
        })?;
        Ok(Self { places, fronts, borders, children })
    }

    /// In increasing order.
    pub(crate) fn border(&self, front: usize) -> &[u32] {
        &self.borders[self.fronts[front].border.clone()]
    }

    pub(crate) fn children(
        &self,
        front: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.children.of(front).iter().map(|&child| child as usize)
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        self.children(self.fronts.len())
    }
}

fn supernodes(
    upper: SymbolicSparseColMatRef<'_, u32>,
) -> Result<supernodal::SymbolicSupernodalCholesky<u32>> {
    let n = upper.ncols();
    let (mut parents, mut counts) = (allocate::zeroed(n)?, allocate::zeroed(n)?);
    let needed = supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(n);
    let mut memory = MemBuffer::try_new(needed).map_err(too_large)?;
    let stack = MemStack::new(&mut memory);
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper, stack);
    let params = SymbolicSupernodalParams { relax: None };
    supernodal::factorize_supernodal_symbolic_cholesky(upper, tree, &counts, stack, params)
        .map_err(too_large)
}
