//! What an algorithm runs with: threads, a backend, tuning and a hook for progress.

use std::any::Any;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use pfaffian_kernel::tasks;

use super::{Backend, Error, ErrorKind, Number, Result, pools, tuning};

type Hook = dyn Fn(u64, u64) -> ControlFlow<()> + Send + Sync;

/// Each field is as the method of `Options` with its name describes it.
#[derive(Clone, Default)]
pub(crate) struct Context {
    pub threads: Option<usize>,
    pub backend: Backend,
    /// An `Arc<dyn Kernel<R>>` for the ring it was given for.
    pub kernel: Option<Arc<dyn Any + Send + Sync>>,
    pub block_size: Option<usize>,
    pub max_powers: Option<usize>,
    pub progress: Option<Arc<Hook>>,
}

impl Context {
    /// Whether threads may be used at all. Do so only inside [`install`](Self::install).
    pub(crate) fn is_parallel(&self) -> bool {
        self.threads != Some(1)
    }

    /// Whether threads should share a dense elimination. Whoever sets both the threads and the block size
    /// gets them for any matrix of several blocks.
    pub(crate) fn elimination_is_large<T: Number>(&self, n: usize) -> bool {
        let is_forced = self.threads.and(self.block_size).is_some_and(|block| n / 4 >= block);
        let cost_beside_f64 = (size_of::<T>() * T::PARTS) as f64 / 8.0;
        is_forced || (n as f64).powi(3) * cost_beside_f64 >= tuning::ELIMINATION_ROWS.powi(3)
    }

    /// This context, on one thread.
    pub(crate) fn sequential(&self) -> Self {
        Self { threads: Some(1), ..self.clone() }
    }

    /// This context without its hook.
    pub(crate) fn silent(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    /// Tells the hook how far the work is, and learns whether to go on.
    #[inline]
    pub(crate) fn report(&self, done: usize, total: usize) -> Result<()> {
        match &self.progress {
            Some(hook) if hook(done as u64, total as u64).is_break() => {
                Err(Error::new(ErrorKind::Cancelled, "the computation was cancelled"))
            }
            _ => Ok(()),
        }
    }

    /// Runs `work` with the pool that was asked for if it `is_large`, and otherwise on this thread alone.
    pub(crate) fn install<T: Send>(
        &self,
        is_large: bool,
        work: impl FnOnce(&Self) -> Result<T> + Send,
    ) -> Result<T> {
        let (mut work, mut result) = (Some(work), None);
        self.enter(is_large, &mut |context| result = work.take().map(|work| work(context)))?;
        result.expect("the work has run once")
    }

    /// Not generic, so that rayon's code is compiled once.
    fn enter(&self, is_large: bool, work: &mut (dyn FnMut(&Self) + Send)) -> Result<()> {
        match self.threads {
            Some(1) => work(self),
            _ if !is_large => work(&self.sequential()),
            None => match pools::by_default()? {
                Some(pool) => tasks::with_pool(pool, &mut || work(self)),
                None => work(self),
            },
            // A kernel of the caller's looks for its threads in the current pool.
            Some(count) if self.kernel.is_some() => {
                pools::inside(&*pools::of_size(count)?, &mut || work(self))
            }
            Some(count) => tasks::with_pool(pools::of_size(count)?, &mut || work(self)),
        }
        Ok(())
    }

    /// `piece(0)` to `piece(count − 1)`, each of which takes roughly so many `nanoseconds`, on as
    /// many threads as they deserve. The first error stops the rest.
    pub(crate) fn map<T: Send>(
        &self,
        count: usize,
        nanoseconds: usize,
        piece: &(dyn Fn(usize) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        let shares = match count.saturating_mul(nanoseconds) / tuning::NANOSECONDS {
            deserved if deserved > 0 && self.is_parallel() => count.min(8 * deserved),
            _ => 1,
        };
        let results: Vec<Mutex<Vec<T>>> = (0..shares).map(|_| Mutex::default()).collect();
        self.share(shares, &|share| {
            let mut results = results[share].lock().unwrap_or_else(PoisonError::into_inner);
            for index in count * share / shares..count * (share + 1) / shares {
                results.push(piece(index)?);
            }
            Ok(())
        })?;
        let mut all = Vec::with_capacity(count);
        for results in results {
            all.append(&mut results.into_inner().unwrap_or_else(PoisonError::into_inner));
        }
        Ok(all)
    }

    fn share(&self, count: usize, task: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
        let failure = std::sync::OnceLock::new();
        self.enter(count > 1, &mut |context| {
            tasks::run(count, tasks::threads_for(usize::MAX, context.is_parallel()), &|index| {
                if let Some(Err(error)) = failure.get().is_none().then(|| task(index)) {
                    failure.get_or_init(|| error);
                }
            });
        })?;
        failure.into_inner().map_or(Ok(()), Err)
    }
}
