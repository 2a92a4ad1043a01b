//! Where threads come from, in a process that may fork and may pin its threads.

use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::affinity::Cores;
use super::{Error, ErrorKind, Result};

/// Pools are kept for this many different thread counts.
const KEPT_POOLS: usize = 4;

/// One process's pools. A child of a fork has none of their threads and may find the lock held, so it
/// starts a list of its own.
struct Pools {
    process: u32,
    list: Mutex<Vec<(Cores, Arc<ThreadPool>)>>,
}

fn own_pools() -> &'static Pools {
    static POOLS: AtomicPtr<Pools> = AtomicPtr::new(std::ptr::null_mut());
    let process = std::process::id();
    loop {
        let known = POOLS.load(Ordering::Acquire);
        // SAFETY: the pointer is null or to a list that is never freed.
        if let Some(pools) = unsafe { known.as_ref() }.filter(|pools| pools.process == process) {
            return pools;
        }
        let new = Box::leak(Box::new(Pools { process, list: Mutex::default() }));
        let _ = POOLS.compare_exchange(known, new, Ordering::AcqRel, Ordering::Acquire);
    }
}

/// A pool of so many threads, which may run on any of the process's cores.
pub(super) fn of_size(count: usize) -> Result<Arc<ThreadPool>> {
    let mut pools = own_pools().list.lock().unwrap_or_else(PoisonError::into_inner);
    let here = Cores::of_this_thread();
    pools.retain(|(cores, _)| cores.include(&here));
    if let Some((_, pool)) = pools.iter().find(|(_, pool)| pool.current_num_threads() == count) {
        return Ok(pool.clone());
    }
    let cores = Cores::of_the_process();
    let builder = ThreadPoolBuilder::new()
        .num_threads(count)
        .start_handler(move |_| cores.admit_this_thread());
    let pool = Arc::new(builder.build().map_err(|cause| {
        Error::new(ErrorKind::TooLarge, format!("cannot start {count} threads: {cause}"))
    })?);
    if pools.len() == KEPT_POOLS {
        pools.remove(0);
    }
    pools.push((cores, pool.clone()));
    Ok(pool)
}

/// Runs `work` on a thread of the pool. A thread of another pool would run other jobs of its own while it
/// waited, so a plain thread waits for it.
pub(super) fn inside(pool: &ThreadPool, work: &mut (dyn FnMut() + Send)) {
    if rayon::current_thread_index().is_none() || pool.current_thread_index().is_some() {
        return pool.install(work);
    }
    let waited = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    waited.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// None if the current rayon pool serves. The global one does not survive a fork.
pub(super) fn by_default() -> Result<Option<Arc<ThreadPool>>> {
    static OWNER: AtomicU32 = AtomicU32::new(0);
    if rayon::current_thread_index().is_some() {
        return Ok(None);
    }
    let process = std::process::id();
    match OWNER.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed) {
        Err(owner) if owner != process => return of_size(available_cores()).map(Some),
        Err(_) => {}
        // If this starts the global pool, that takes its size and its cores from the starting thread.
        Ok(_) => _ = Cores::of_the_process().run(rayon::current_num_threads),
    }
    Ok(None)
}

/// How many cores the process may use, even if this thread is pinned to one.
pub fn available_cores() -> usize {
    let count = || std::thread::available_parallelism().map_or(1, usize::from);
    Cores::of_the_process().run(count).unwrap_or_else(count)
}
