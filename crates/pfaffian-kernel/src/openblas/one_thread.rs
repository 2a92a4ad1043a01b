//! Keeps OpenBLAS from starting threads of its own, and leaves the host's settings as they were.

use std::ffi::c_int;
use std::sync::{Mutex, PoisonError};

unsafe extern "C" {
    safe fn openblas_get_num_threads() -> c_int;
    safe fn openblas_set_num_threads(count: c_int);
    safe fn openblas_get_parallel() -> c_int;
}

/// How many products are running, and the thread count from before the first of them.
static RUNNING: Mutex<(usize, c_int)> = Mutex::new((0, 1));

/// What `openblas_get_parallel` says of a build for OpenMP.
const OPENMP: c_int = 2;

/// Keeps OpenBLAS on the calling thread for as long as it lives.
pub(super) enum OneThread {
    Process,
    /// A build for OpenMP follows the calling thread's own setting, which is to be restored to this. Its
    /// function for the whole process would change the host's.
    Thread(OpenMp, c_int),
}

#[derive(Clone, Copy)]
pub(super) struct OpenMp {
    get: extern "C" fn() -> c_int,
    set: extern "C" fn(c_int),
}

impl OpenMp {
    #[cfg(target_os = "linux")]
    fn find() -> Option<Self> {
        unsafe extern "C" {
            fn dlsym(handle: *mut (), name: *const std::ffi::c_char) -> *mut ();
        }
        // SAFETY: a null handle means any library, and OpenMP gives the two functions these types.
        unsafe {
            let [get, set] = [c"omp_get_max_threads", c"omp_set_num_threads"]
                .map(|name| dlsym(std::ptr::null_mut(), name.as_ptr()));
            let get = std::mem::transmute::<*mut (), Option<extern "C" fn() -> c_int>>(get)?;
            Some(Self {
                get,
                set: std::mem::transmute::<*mut (), Option<extern "C" fn(c_int)>>(set)?,
            })
        }
    }

    #[cfg(not(target_os = "linux"))]
    fn find() -> Option<Self> {
        None
    }
}

impl OneThread {
    pub(super) fn hold() -> Self {
        if let Some(runtime) = (openblas_get_parallel() == OPENMP).then(OpenMp::find).flatten() {
            let before = (runtime.get)();
            (runtime.set)(1);
            return Self::Thread(runtime, before);
        }
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        if running.0 == 0 {
            running.1 = openblas_get_num_threads();
            openblas_set_num_threads(1);
        }
        running.0 += 1;
        Self::Process
    }
}

impl Drop for OneThread {
    fn drop(&mut self) {
        if let Self::Thread(runtime, before) = *self {
            return (runtime.set)(before);
        }
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        running.0 -= 1;
        if running.0 == 0 {
            openblas_set_num_threads(running.1);
        }
    }
}
