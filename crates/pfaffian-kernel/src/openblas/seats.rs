//! Limits how many threads are inside OpenBLAS at once.
//!
//! It keeps its buffers in a table of fixed size, and a build without threads does not lock that table.
//! Too many callers at once would corrupt it.

use std::ffi::{CStr, c_char};
use std::sync::{Condvar, Mutex, PoisonError};

unsafe extern "C" {
    fn openblas_get_config() -> *const c_char;
}

/// The seats that are free, once OpenBLAS has been asked how many it has.
static FREE: Mutex<Option<usize>> = Mutex::new(None);
static VACATED: Condvar = Condvar::new();

/// The right to call OpenBLAS, for as long as it lives. A thread may hold only one.
pub(super) struct Seat(());

impl Seat {
    /// Waits until one is free. Panics if this OpenBLAS has 64-bit integers, since it would misread every size.
    pub(super) fn take() -> Self {
        let mut free = FREE.lock().unwrap_or_else(PoisonError::into_inner);
        if free.is_none() {
            // SAFETY: it gives a static string, which it rewrites on each call; the lock orders our calls.
            let build = unsafe { CStr::from_ptr(openblas_get_config()) }.to_string_lossy();
            assert!(!build.contains("USE64BITINT"), "link an OpenBLAS with 32-bit integers");
            *free = Some(seats_of(&build));
        }
        let waited = VACATED.wait_while(free, |free| *free == Some(0));
        waited.unwrap_or_else(PoisonError::into_inner).iter_mut().for_each(|free| *free -= 1);
        Self(())
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        FREE.lock().unwrap_or_else(PoisonError::into_inner).iter_mut().for_each(|free| *free += 1);
        VACATED.notify_one();
    }
}

/// How many threads the build with this description was made for. One without threads names no number.
fn seats_of(build: &str) -> usize {
    let stated = build.split(' ').find_map(|word| word.strip_prefix("MAX_THREADS=")?.parse().ok());
    stated.unwrap_or(1).max(1)
}

#[test]
fn a_build_without_threads_has_one_seat() {
    assert_eq!(
        seats_of("OpenBLAS 0.3.21 NO_LAPACKE DYNAMIC_ARCH NO_AFFINITY Zen MAX_THREADS=64"),
        64
    );
    assert_eq!(seats_of("OpenBLAS 0.3.21 NO_LAPACKE DYNAMIC_ARCH Zen SINGLE_THREADED"), 1);
}
