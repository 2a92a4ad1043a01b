//! The order of a multifrontal elimination, which depends only on the matrix's pattern.

use crate::base::{Context, Error, ErrorKind, Result, allocate};
use crate::graph::lists::Lists;
use crate::graph::matching::NONE;
use crate::graph::ordering::is_odd;
use crate::graph::tree::{Front, Tree};
use crate::sparse::matrix::MAX_FRONT;

/// How the pairs of rows are ordered.
#[derive(Clone, Copy)]
pub(crate) enum Ordering<'a> {
    /// By nested dissection, which needs the least arithmetic.
    Dissection,
    /// Along a band in which each row has this place. Only neighbours are then ever combined.
    Band(&'a [u32]),
}

pub(crate) struct Plan {
    /// The place of each row. Partners are neighbours, and the first is at an even place.
    pub(super) places: Vec<u32>,
    /// Whether that permutation changes the Pfaffian's sign.
    pub(super) is_odd: bool,
    /// How many rows come before the tree. They are leaves with their partners: each even one has no later
    /// entry but that with its partner, which is therefore a factor of the Pfaffian.
    pub(super) peeled: usize,
    /// The fronts, on the pairs after those.
    pub(super) tree: Tree,
    /// The most rows that delays may give a front in double precision.
    pub(super) widest: usize,
}

impl Plan {
    /// For a graph with these `partners`. The `leaves` go first, each with its partner.
    pub(crate) fn new(
        context: &Context,
        graph: &Lists<u32>,
        partners: &[u32],
        leaves: &[u32],
        ordering: Ordering<'_>,
    ) -> Result<Self> {
        let (n, peeled) = (graph.len(), 2 * leaves.len());
        let mut places = allocate::list(n, |_| NONE)?;
        for (place, &leaf) in (0..).step_by(2).zip(leaves) {
            (places[leaf as usize], places[partners[leaf as usize] as usize]) = (place, place + 1);
        }
        let is_first = |&row: &usize| places[row] == NONE && row < partners[row] as usize;
        let pairs: Vec<_> =
            (0..n).filter(is_first).map(|row| [row, partners[row] as usize]).collect();
        let joined = graph_of_groups(graph, &pairs)?;
        let tree = match ordering {
            Ordering::Dissection => Tree::dissected(context, &joined)?,
            Ordering::Band(ranks) => {
                let mut order = allocate::list(pairs.len(), |pair| pair as u32)?;
                let rank = |pair: [usize; 2]| ranks[pair[0]].max(ranks[pair[1]]);
                order.sort_by_key(|&pair| rank(pairs[pair as usize]));
                Tree::in_order(&joined, &order)?
            }
        };
        Ok(Self::of_pairs(places, peeled, &pairs, tree))
    }

    /// Another plan for the same graph, which dissects single rows and pairs them afterwards.
    ///
    /// A separator of matched pairs can have twice the rows that it needs, for eight times the arithmetic.
    /// Without the matching, rows may find no pivot and be delayed. That is rare, except in a bipartite graph.
    /// There is no plan if the graph has a component of odd size, as a part of the analysed one may.
    pub(crate) fn without_matching(
        &self,
        context: &Context,
        graph: &Lists<u32>,
    ) -> Result<Option<Self>> {
        let is_in_tree = |&row: &usize| self.places[row] as usize >= self.peeled;
        let rows: Vec<_> = (0..graph.len()).filter(is_in_tree).map(|row| [row]).collect();
        let of_rows = Tree::dissected(context, &graph_of_groups(graph, &rows)?)?;
        let mut in_order = allocate::zeroed::<usize>(rows.len())?;
        rows.iter()
            .zip(&of_rows.places)
            .for_each(|(&[row], &place)| in_order[place as usize] = row);

        // Rows are paired within their front. One that is left over goes to the parent, as if delayed.
        let (mut pairs, mut left_over) = (Vec::new(), Vec::<Option<usize>>::new());
        for (index, front) in of_rows.fronts.iter().enumerate() {
            let inherited = of_rows.children(index).filter_map(|child| left_over[child]);
            let own: Vec<_> =
                inherited.chain(in_order[front.own.clone()].iter().copied()).collect();
            let (whole_pairs, rest) = own.as_chunks();
            pairs.extend_from_slice(whole_pairs);
            left_over.push(rest.first().copied());
        }
        if 2 * pairs.len() < rows.len() {
            return Ok(None);
        }
        let order = allocate::list(pairs.len(), |pair| pair as u32)?;
        let tree = Tree::in_order(&graph_of_groups(graph, &pairs)?, &order)?;
        Ok(Some(Self::of_pairs(self.places.clone(), self.peeled, &pairs, tree)))
    }

    /// Completes the `places` of the `peeled` rows with those of the `pairs` on the tree.
    fn of_pairs(mut places: Vec<u32>, peeled: usize, pairs: &[[usize; 2]], tree: Tree) -> Self {
        for (pair, &place) in pairs.iter().zip(&tree.places) {
            (places[pair[0]], places[pair[1]]) =
                (peeled as u32 + 2 * place, peeled as u32 + 2 * place + 1);
        }
        Self { is_odd: is_odd(places.clone()), places, peeled, tree, widest: MAX_FRONT }
    }

    /// The multiplications if no row is delayed.
    pub(crate) fn terms(&self) -> f64 {
        self.tree.fronts.iter().map(Front::terms).sum()
    }

    /// Whether it is one front or none, so that no other order could save anything.
    pub(crate) fn is_trivial(&self) -> bool {
        self.tree.fronts.len() <= 1
    }

    /// One front for the whole of a matrix of even size.
    pub(crate) fn dense(n: usize) -> Result<Self> {
        let (places, tree) = (allocate::list(n, |row| row as u32)?, Tree::single(n / 2)?);
        Ok(Self { places, is_odd: false, peeled: 0, tree, widest: MAX_FRONT })
    }

    /// The predicted time in real double precision, on one thread.
    pub(crate) fn nanoseconds(&self) -> f64 {
        self.tree.fronts.iter().map(Front::nanoseconds).sum()
    }

    /// Gives up on delays once a single front would take longer than this.
    pub(crate) fn with_deadline(self, nanoseconds: f64) -> Self {
        let planned = self.tree.fronts.iter().map(Front::size).max().unwrap_or(0);
        Self { widest: Front::size_for(nanoseconds).max(2 * planned + 256).min(MAX_FRONT), ..self }
    }

    /// Refuses what could not be held even on one thread and with no delays.
    pub(crate) fn check_memory(&self, bytes_per_entry: usize, keeps_factors: bool) -> Result<()> {
        let (mut held, mut peak, mut widest) = (0usize, 0, 0);
        for (index, front) in self.tree.fronts.iter().enumerate() {
            let handed_on = |front: usize| self.tree.fronts[front].border_size().pow(2) / 2;
            held += handed_on(index)
                + if keeps_factors { 2 * front.own.len() * front.size() } else { 0 };
            (peak, widest) = (peak.max(held + front.size().pow(2)), widest.max(front.size()));
            held -= self.tree.children(index).map(handed_on).sum::<usize>();
        }
        let bytes = peak.saturating_mul(bytes_per_entry);
        if widest <= MAX_FRONT && allocate::probe::<u8>(bytes).is_ok() {
            return Ok(());
        }
        Err(too_wide(widest, bytes))
    }
}

/// The graph with one vertex for each of the `groups` of rows, and none for the other rows.
fn graph_of_groups<const N: usize>(
    graph: &Lists<u32>,
    groups: &[[usize; N]],
) -> Result<Lists<u32>> {
    let mut numbers = allocate::list(graph.len(), |_| NONE)?;
    for (number, group) in (0..).zip(groups) {
        group.iter().for_each(|&row| numbers[row] = number);
    }
    let mut set = Vec::new();
    Lists::in_order(groups.len(), graph.total(), |number, items| {
        for row in groups[number] {
            set.extend(graph.of(row).iter().map(|&other| numbers[other as usize]));
        }
        set.sort_unstable();
        set.dedup();
        items.extend(set.drain(..).filter(|&other| other != NONE && other as usize != number));
    })
}

#[cold]
pub(super) fn too_wide(rows: usize, bytes: usize) -> Error {
    let gigabytes = bytes as f64 / 1e9;
    let why = if rows > MAX_FRONT {
        format!("the limit is {MAX_FRONT} rows")
    } else {
        "that cannot be allocated".to_owned()
    };
    let message = format!(
        "the elimination would fill in a front of {rows} rows and take {gigabytes:.1} GB, and {why}; use a \
         smaller sample, or one with fewer long-range entries"
    );
    Error::new(ErrorKind::TooLarge, message)
}
