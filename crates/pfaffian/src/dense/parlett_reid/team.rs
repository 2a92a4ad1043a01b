//! Threads that stay awake for the length of one elimination.
//!
//! A step of the panel takes a few microseconds, less than it takes to wake a thread, so the team's
//! members poll for work. They are jobs on the current rayon pool. The leader does every task that
//! no member has claimed, so it never waits for a member that the pool has not started.

use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};
use std::time::{Duration, Instant};

use pfaffian_kernel::simd::{Simd, Tile};

use crate::base::Number;

/// Polls before a waiting thread offers its core to others.
const SPINS: u32 = 256;
/// A member that sees no work for this long goes back to the pool.
const PATIENCE: Duration = Duration::from_millis(200);

/// The runs among `tiles` that belong to one of `threads`.
///
/// While all threads take part, each has the same indices in every step and update: their columns
/// of the matrix, and their rows of the panel. So little passes between cores that share no cache.
pub(super) fn own_runs<T: Number, S: Simd>(
    tiles: &Range<usize>,
    thread: usize,
    threads: usize,
) -> impl Iterator<Item = Range<usize>> + Clone {
    // The tiles in a run; set by the `dense` benchmark.
    let run = if Tile::<T, S>::IS_WIDE { 2 } else { 8 };
    let Range { start, end } = *tiles;
    let first = start / run + (thread + threads - start / run % threads) % threads;
    (first * run..end)
        .step_by(threads * run)
        .map(move |top| top.max(start)..end.min(top + run))
        .filter(|tiles| !tiles.is_empty())
}

type Task<'a> = dyn Fn(usize) + Sync + 'a;

/// One task's state, alone on its cache lines. It counts up: 3k is idle, 3k + 1 is on offer, and
/// 3k + 2 is running.
#[derive(Default)]
#[repr(align(128))]
struct Slot {
    state: AtomicU64,
    task: AtomicPtr<()>,
}

pub(super) struct Team {
    slots: Vec<Slot>,
    dismissed: AtomicBool,
}

impl Team {
    /// Runs `lead` on this thread with a team of `size`, this thread included.
    pub(super) fn assemble<T>(size: usize, lead: impl FnOnce(&Self) -> T) -> T {
        let members = (1..size).map(|_| Slot::default());
        let team = &Self { slots: members.collect(), dismissed: AtomicBool::new(false) };
        if size <= 1 {
            return lead(team);
        }
        rayon::in_place_scope(|scope| {
            for index in 1..size {
                scope.spawn(move |_| team.serve(index));
            }
            let _dismiss = OnDrop(|| team.dismissed.store(true, Relaxed));
            lead(team)
        })
    }

    pub(super) fn size(&self) -> usize {
        self.slots.len() + 1
    }

    /// Runs `task(0)` to `task(count − 1)`, for a count up to the team's size. Each index goes to
    /// the same thread every time if that thread is ready, so its data stay in that core's cache.
    /// Only the leader may call this.
    pub(super) fn run(&self, count: usize, task: &Task<'_>) {
        let slots = &self.slots[..count - 1];
        // The task must outlive every use of it, also if this thread's share panics.
        let _finish = OnDrop(|| {
            for (index, slot) in (1..).zip(slots) {
                slot.claim_and_run(index);
            }
            for slot in slots {
                let mut spins = 0;
                while slot.state.load(Acquire) % 3 != 0 {
                    pause(&mut spins);
                }
            }
        });
        for slot in slots {
            slot.task.store(std::ptr::from_ref(&task).cast_mut().cast(), Relaxed);
            slot.state.store(slot.state.load(Relaxed) + 1, Release);
        }
        task(0);
    }

    fn serve(&self, index: usize) {
        let (mut spins, mut idle_since) = (0, None);
        while !self.dismissed.load(Relaxed) {
            if self.slots[index - 1].claim_and_run(index) {
                (spins, idle_since) = (0, None);
            } else if spins >= SPINS
                && idle_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE
            {
                return;
            }
            pause(&mut spins);
        }
    }
}

impl Slot {
    fn claim_and_run(&self, index: usize) -> bool {
        let state = self.state.load(Relaxed);
        if state % 3 != 1 || self.state.compare_exchange(state, state + 1, AcqRel, Relaxed).is_err()
        {
            return false;
        }
        let _done = OnDrop(|| self.state.store(state + 2, Release));
        // SAFETY: `run` stored this pointer before it made the offer that was just claimed, and it
        // keeps the task alive until the slot is idle again.
        let task = unsafe { *self.task.load(Relaxed).cast::<&Task<'_>>() };
        task(index);
        true
    }
}

fn pause(spins: &mut u32) {
    if *spins < SPINS {
        *spins += 1;
        std::hint::spin_loop();
    } else {
        std::thread::yield_now();
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}
