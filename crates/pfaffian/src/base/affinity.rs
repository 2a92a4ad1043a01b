//! The cores that threads may run on. A new thread inherits those of the one that starts it, which a
//! host may have pinned. Only Linux is asked; elsewhere every set is empty.

/// A bit for each of the first 1024 cores.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cores([u64; 16]);

impl Cores {
    pub(super) fn of_this_thread() -> Self {
        Self::of(0)
    }

    /// Those that any of its threads may run on.
    pub(super) fn of_the_process() -> Self {
        let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
        let ids = threads.filter_map(|thread| thread.file_name().to_str()?.parse().ok());
        ids.map(Self::of).fold(Self::of_this_thread(), Self::union)
    }

    fn of(_thread: i32) -> Self {
        #[cfg(target_os = "linux")]
        {
            let mut bits = [0; 16];
            // SAFETY: the call writes at most the given size. A failure leaves the set empty.
            unsafe {
                libc::sched_getaffinity(_thread, size_of::<Self>(), bits.as_mut_ptr().cast())
            };
            Self(bits)
        }
        #[cfg(not(target_os = "linux"))]
        Self([0; 16])
    }

    fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(super) fn include(&self, other: &Self) -> bool {
        self.union(*other) == *self
    }

    /// For the library's own threads.
    pub(super) fn admit_this_thread(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the call reads the given size. An empty set is refused, and changes nothing.
        let _ = unsafe { libc::sched_setaffinity(0, size_of::<Self>(), self.0.as_ptr().cast()) };
    }

    /// Runs `work` on a thread that has these cores, if one can be had.
    pub(super) fn run(self, work: fn() -> usize) -> Option<usize> {
        if self == Self::of_this_thread() {
            return Some(work());
        }
        let thread = std::thread::Builder::new().spawn(move || {
            self.admit_this_thread();
            work()
        });
        thread.ok()?.join().ok()
    }
}
