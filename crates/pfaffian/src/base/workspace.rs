use std::cell::Cell;
use std::fmt;

use pfaffian_kernel::simd::{aligned, words_for};

use super::{Number, Result, allocate};

/// A thread keeps the workspace of the plain functions if it is no larger than this many words.
const CACHED_WORDS: usize = 1 << 19;

thread_local! {
    static CACHED: Cell<Workspace> = const { Cell::new(Workspace::new()) };
}

/// Memory that [`Options::scaled_pfaffian_in_place`](crate::Options::scaled_pfaffian_in_place)
/// reuses from call to call. It grows as needed, and serves any size and float type.
#[derive(Default)]
pub struct Workspace {
    pub(crate) matrix: Vec<u64>,
    pub(crate) panel: Vec<u64>,
    /// Copies of some members of a batch.
    pub(crate) members: Vec<u64>,
}

impl Workspace {
    /// An empty workspace; it allocates on first use.
    pub const fn new() -> Self {
        Self { matrix: Vec::new(), panel: Vec::new(), members: Vec::new() }
    }

    fn words(&self) -> usize {
        self.matrix.capacity() + self.panel.len() + self.members.len()
    }

    pub(crate) fn with_cached<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut workspace = CACHED.try_with(Cell::take).unwrap_or_default();
        let result = work(&mut workspace);
        if workspace.words() <= CACHED_WORDS {
            // This fails only while the thread ends.
            let _ = CACHED.try_with(|cell| cell.set(workspace));
        }
        result
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").field("bytes", &(8 * self.words())).finish()
    }
}

/// `len` numbers of arbitrary value that start on a cache line.
#[inline]
pub(crate) fn borrow<T: bytemuck::Pod>(buffer: &mut Vec<u64>, len: usize) -> Result<&mut [T]> {
    if buffer.len() < words_for::<T>(len) {
        *buffer = Vec::new();
        *buffer = allocate::zeroed(words_for::<T>(len))?;
    }
    Ok(aligned(buffer, len))
}

/// Room for `len` numbers that starts on a cache line, and need not be initialised.
pub(crate) fn reserve<T: Number>(buffer: &mut Vec<u64>, len: usize) -> Result<*mut T> {
    if buffer.capacity() < words_for::<T>(len) {
        *buffer = Vec::new();
        *buffer = allocate::with_capacity(words_for::<T>(len))?;
    }
    let start = buffer.as_mut_ptr();
    Ok(start.wrapping_add(start.addr().wrapping_neg() % 64 / 8).cast())
}

/// Whether a thread keeps a buffer of `len` numbers from call to call.
pub(crate) fn is_kept<T>(len: usize) -> bool {
    words_for::<T>(len) <= CACHED_WORDS
}
