//! How much memory this process can have.
//!
//! An allocation alone does not tell: most systems grant more than they have, and end the process
//! once it is used.

use std::path::Path;

use sysinfo::System;

use super::cgroup::Limits;

/// The bytes of memory that the machine has for this process.
///
/// On Linux both figures heed the process's control group and those above it, as in a container or
/// a job of a cluster. A figure that the system does not give is `u64::MAX`.
///
/// ```
/// let memory = pfaffian::Memory::now();
/// assert!(memory.free <= memory.total);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Memory {
    /// The most that it could ever hold, with swap.
    pub total: u64,
    /// The system's estimate of what is free without swapping, up to the control group's limit.
    pub free: u64,
}

impl Memory {
    /// Asks the system, which on Linux means reading several files.
    pub fn now() -> Self {
        let limits =
            if cfg!(target_os = "linux") { Limits::read(Path::new("/")) } else { Limits::NONE };
        let (ram, swap, free) = machine().unwrap_or((u64::MAX, 0, u64::MAX));
        let total = limits.total(ram, swap);
        Self { total, free: free.min(limits.total(ram, 0)) }
    }
}

/// The machine's RAM, its swap, and the RAM that is free.
fn machine() -> Option<(u64, u64, u64)> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let ram = system.total_memory();
    (ram > 0).then(|| (ram, system.total_swap(), system.available_memory()))
}
