//! The order of the fronts: whole subtrees on a thread each, and then those above them, each on all threads.
//!
//! A front's result depends only on its children's, so no bit depends on the schedule.

use std::collections::{BinaryHeap, HashMap};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pfaffian_kernel::tasks;

use super::arithmetic::Arithmetic;
use super::front::{Contribution, Fronts, Summary};
use crate::base::{Context, Error, Result, Workspace};
use crate::graph::tree::Tree;

/// Nanoseconds of work from which threads pay; set by the `sparse` benchmark.
const SHARED_WORK: u64 = 1_000_000;
/// Nanoseconds of work between two calls of the progress hook.
const REPORT_WORK: u64 = 5_000_000;
/// What each further thread adds within one front, as a share of the first; set by the `sparse` benchmark.
const EFFICIENCY: f64 = 0.6;

/// Eliminates all the fronts.
pub(super) fn run<A: Arithmetic>(context: &Context, fronts: &Fronts<'_, A>) -> Result<Summary<A>> {
    let (tree, arithmetic) = (fronts.tree, fronts.arithmetic);
    // The time of each front's whole subtree.
    let mut costs: Vec<_> =
        tree.fronts.iter().map(|front| arithmetic.nanoseconds(front) as u64).collect();
    for front in 0..costs.len() {
        costs[front] += tree.children(front).map(|child| costs[child]).sum::<u64>();
    }
    let total = tree.roots().map(|root| costs[root]).sum();
    context.install(total >= SHARED_WORK, |context| {
        let progress = Progress { context, total, done: AtomicU64::new(0) };
        let walk = Walk { fronts, progress, failure: OnceLock::new() };
        let threads = if context.is_parallel() { tasks::available() } else { 1 };
        let (subtrees, sequential) = (subtrees(tree, &costs, threads), context.sequential());
        let finished = tasks::map(subtrees.len(), threads, &|task| {
            let result = Workspace::with_cached(|workspace| {
                walk.subtree(&sequential, subtrees[task], &mut HashMap::new(), workspace)
            });
            result.map_err(|error| walk.failure.get_or_init(|| error)).ok()
        });
        walk.check()?;
        let mut finished = subtrees.into_iter().zip(finished.into_iter().flatten()).collect();
        let roots = Workspace::with_cached(|workspace| {
            let summary = |root| Ok(walk.subtree(context, root, &mut finished, workspace)?.summary);
            tree.roots().map(summary).collect::<Result<Vec<_>>>()
        })?;
        context.report(total as usize, total as usize)?;
        Ok(Summary::merged(arithmetic, fronts.evidence, roots.iter()))
    })
}

/// The roots of the subtrees that get a thread each, longest first.
fn subtrees(tree: &Tree, costs: &[u64], threads: usize) -> Vec<usize> {
    if threads == 1 {
        return Vec::new();
    }
    // The longest is replaced by its children again and again, and the best stage is taken.
    let split = |heap: &mut BinaryHeap<(u64, usize)>| {
        let (cost, front) = heap.pop()?;
        heap.extend(tree.children(front).map(|child| (costs[child], child)));
        Some(cost - tree.children(front).map(|child| costs[child]).sum::<u64>())
    };
    let mut best: BinaryHeap<_> = tree.roots().map(|root| (costs[root], root)).collect();
    let (mut heap, total) = (best.clone(), best.iter().map(|root| root.0).sum::<u64>() as f64);
    let (mut above, mut times, threads) = (0.0, Vec::new(), threads as f64);
    while times.len() < 64 * threads as usize {
        let longest = heap.peek().map_or(0.0, |root| root.0 as f64);
        let below = longest.max((total - above) / threads + longest / 4.0);
        times.push(below + above / (1.0 + EFFICIENCY * (threads - 1.0)));
        let Some(own) = split(&mut heap) else { break };
        above += own as f64;
    }
    for _ in 0..(0..times.len()).min_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap_or(0) {
        split(&mut best);
    }
    best.into_sorted_vec().into_iter().rev().map(|(_, front)| front).collect()
}

struct Walk<'a, A: Arithmetic> {
    fronts: &'a Fronts<'a, A>,
    progress: Progress<'a>,
    /// The first error of any thread, which stops the others.
    failure: OnceLock<Error>,
}

impl<A: Arithmetic> Walk<'_, A> {
    fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Eliminates a subtree, but for those in it that are `finished`.
    fn subtree(
        &self,
        context: &Context,
        root: usize,
        finished: &mut HashMap<usize, Contribution<A>>,
        workspace: &mut Workspace,
    ) -> Result<Contribution<A>> {
        let tree = self.fronts.tree;
        // Each front is visited twice: to queue its children, and when they are done.
        let (mut pending, mut results) = (vec![(root, false)], Vec::new());
        while let Some((front, has_children_done)) = pending.pop() {
            if has_children_done {
                let children = results.split_off(results.len() - tree.children(front).len());
                let (cost, mut counted) =
                    (self.fronts.arithmetic.nanoseconds(&tree.fronts[front]), 0);
                let mut report = |share: f64| {
                    let more = ((share * cost) as u64).saturating_sub(counted);
                    counted += more;
                    self.check().and_then(|()| self.progress.add(more))
                };
                results.push(self.fronts.eliminate(
                    context,
                    front,
                    children,
                    workspace,
                    &mut report,
                )?);
                report(1.0)?;
            } else if !finished.is_empty()
                && let Some(result) = finished.remove(&front)
            {
                results.push(result);
            } else {
                pending.push((front, true));
                pending.extend(tree.children(front).rev().map(|child| (child, false)));
            }
        }
        Ok(results.pop().expect("the root is the last to finish"))
    }
}

/// In the nanoseconds that the analysis predicts.
struct Progress<'a> {
    context: &'a Context,
    total: u64,
    done: AtomicU64,
}

impl Progress<'_> {
    fn add(&self, work: u64) -> Result<()> {
        if self.context.progress.is_none() {
            return Ok(());
        }
        let before = self.done.fetch_add(work, Relaxed);
        let is_due = (before + work) / REPORT_WORK > before / REPORT_WORK;
        if is_due {
            // Delayed rows can make the work exceed the prediction.
            let done = (before + work).min(self.total.saturating_sub(1));
            self.context.report(done as usize, self.total as usize)
        } else {
            Ok(())
        }
    }
}
