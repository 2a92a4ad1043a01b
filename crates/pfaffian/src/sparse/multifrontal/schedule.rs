//! The order of the fronts: whole subtrees on a thread each, and then those above them, each on all threads.
//!
//! A front's result depends only on its children's, so no bit depends on the schedule.

use std::collections::{BinaryHeap, HashMap};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use pfaffian_kernel::tasks;

use super::Plan;
use super::factors::FrontFactors;
use super::front::{Contribution, Fronts, Mode, Summary};
use super::input::Input;
use crate::base::{Context, Error, Number, Result, Workspace};
use crate::graph::tree::Tree;

/// Nanoseconds of work from which threads pay; `sparse`.
const SHARED_WORK: u64 = 1_000_000;
/// Nanoseconds of work between two calls of the progress hook.
const REPORT_WORK: u64 = 5_000_000;
/// What each further thread adds within one front, as a share of the first; `sparse`.
const EFFICIENCY: f64 = 0.6;

pub(super) fn run<W: Number>(
    context: &Context,
    plan: &Plan,
    input: &Input<W>,
    mode: Mode,
) -> Result<(Summary<W>, Vec<FrontFactors<W>>)> {
    let tree = &plan.tree;
    let mut costs: Vec<u64> = tree.fronts.iter().map(|front| front.nanoseconds() as u64).collect();
    (0..costs.len()).for_each(|front| {
        costs[front] += tree.children(front).map(|child| costs[child]).sum::<u64>()
    });
    let total = tree.roots().map(|root| costs[root]).sum();
    context.install(total >= SHARED_WORK, |context| {
        let walk = Walk {
            fronts: Fronts { context, tree, input, mode, widest: plan.widest },
            progress: Progress { context, total, done: AtomicU64::new(0) },
            factors: Mutex::default(),
            failure: OnceLock::new(),
        };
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
        let (mut summary, mut workspace) = (Summary::new(false), Workspace::new());
        for root in tree.roots() {
            summary =
                summary.merge(walk.subtree(context, root, &mut finished, &mut workspace)?.summary);
        }
        context.report(total as usize, total as usize)?;
        Ok((summary, walk.factors.into_inner().unwrap_or_else(PoisonError::into_inner)))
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

struct Walk<'a, W> {
    fronts: Fronts<'a, W>,
    progress: Progress<'a>,
    factors: Mutex<Vec<FrontFactors<W>>>,
    failure: OnceLock<Error>,
}

impl<W: Number> Walk<'_, W> {
    fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Eliminates a subtree, but for those in it that are `finished`.
    fn subtree(
        &self,
        context: &Context,
        root: usize,
        finished: &mut HashMap<usize, Contribution<W>>,
        workspace: &mut Workspace,
    ) -> Result<Contribution<W>> {
        let fronts = Fronts { context, ..self.fronts };
        let (mut pending, mut results, mut factors) = (vec![(root, false)], Vec::new(), Vec::new());
        while let Some((front, is_ready)) = pending.pop() {
            if is_ready {
                let children = results.split_off(results.len() - fronts.tree.children(front).len());
                let (cost, mut counted) = (fronts.tree.fronts[front].nanoseconds(), 0);
                let mut report = |share: f64| {
                    let before = std::mem::replace(&mut counted, (share * cost) as u64);
                    self.check().and_then(|()| self.progress.add(counted - before))
                };
                results.push(fronts.eliminate(
                    front,
                    children,
                    workspace,
                    &mut factors,
                    &mut report,
                )?);
                report(1.0)?;
            } else if let Some(result) =
                (!finished.is_empty()).then(|| finished.remove(&front)).flatten()
            {
                results.push(result);
            } else {
                pending.push((front, true));
                pending.extend(fronts.tree.children(front).rev().map(|child| (child, false)));
            }
        }
        self.factors.lock().unwrap_or_else(PoisonError::into_inner).append(&mut factors);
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
            self.context.report((before + work) as usize, self.total as usize)
        } else {
            Ok(())
        }
    }
}
