//! The structures of XLA's foreign function interface, as far as a handler on the CPU needs them.
//!
//! Their layouts are those of `xla/ffi/api/c_api.h` in jaxlib, and are the same in all [`VERSIONS`].
//! XLA's own may be longer.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ops::RangeInclusive;

/// Major and minor. Compare a later header with this file to add it.
pub(super) const VERSIONS: RangeInclusive<(c_int, c_int)> = (0, 1)..=(0, 5);

pub(super) const EXECUTE_STAGE: c_int = 3;
const METADATA_EXTENSION: c_int = 1;
const BUFFER: c_int = 1;

/// The codes of the element types.
pub(super) mod element {
    use std::ffi::c_int;

    pub(crate) const F32: c_int = 11;
    pub(crate) const F64: c_int = 12;
    pub(crate) const COMPLEX32: c_int = 15;
    pub(crate) const COMPLEX64: c_int = 18;
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) enum ErrorCode {
    InvalidArgument = 3,
    ResourceExhausted = 8,
    Internal = 13,
}

/// How most structures begin.
#[derive(Clone, Copy)]
#[repr(C)]
struct Head {
    size: usize,
    extension: *const Extension,
}

impl Head {
    fn of<T>() -> Self {
        Self { size: size_of::<T>(), extension: std::ptr::null() }
    }
}

#[repr(C)]
struct Extension {
    size: usize,
    kind: c_int,
    next: *const Extension,
}

#[repr(C)]
struct MetadataExtension {
    base: Extension,
    metadata: *mut Metadata,
}

#[repr(C)]
struct Metadata {
    size: usize,
    version: Version,
    traits: u32,
}

#[repr(C)]
struct Version {
    head: Head,
    numbers: [c_int; 2],
}

#[repr(C)]
struct Api {
    head: Head,
    version: Version,
    internal: *const c_void,
    create_error: unsafe extern "C" fn(*mut NewError) -> *mut c_void,
}

#[repr(C)]
struct NewError {
    head: Head,
    message: *const c_char,
    code: ErrorCode,
}

/// A dense array, by rows.
#[repr(C)]
pub(super) struct Buffer {
    head: Head,
    pub element: c_int,
    pub data: *mut c_void,
    rank: i64,
    shape: *const i64,
}

/// The arguments of a call, or its results.
#[repr(C)]
pub(super) struct Operands {
    head: Head,
    count: i64,
    kinds: *const c_int,
    buffers: *const *const Buffer,
}

/// Only XLA makes one of these, so its pointers are valid for as long as it can be borrowed.
#[repr(C)]
pub(super) struct Frame {
    head: Head,
    api: *const Api,
    context: *const c_void,
    pub stage: c_int,
    pub arguments: Operands,
    pub results: Operands,
}

impl Frame {
    /// If XLA only asks which version the handler speaks, answers and gives true. Such a frame may
    /// have nothing else, not even `api`.
    pub(super) fn answer_query(&self, (major, minor): (c_int, c_int)) -> bool {
        // SAFETY: the pointers are XLA's, and the kind of an extension tells its layout.
        unsafe {
            if self.head.extension.as_ref().is_none_or(|first| first.kind != METADATA_EXTENSION) {
                return false;
            }
            let metadata = (*self.head.extension.cast::<MetadataExtension>()).metadata;
            let version = Version { head: Head::of::<Version>(), numbers: [major, minor] };
            ((*metadata).version, (*metadata).traits) = (version, 0);
        }
        true
    }

    /// An error for the handler to return. XLA copies the message.
    pub(super) fn error(&self, code: ErrorCode, message: &CStr) -> *mut c_void {
        let mut new = NewError { head: Head::of::<NewError>(), message: message.as_ptr(), code };
        // SAFETY: the function is XLA's, and its argument outlives the call.
        unsafe { ((*self.api).create_error)(&raw mut new) }
    }
}

impl Operands {
    pub(super) fn len(&self) -> usize {
        self.count as usize
    }

    pub(super) fn buffer(&self, index: usize) -> Option<&Buffer> {
        // SAFETY: both lists have `count` entries, and the kind of an operand tells its layout.
        unsafe {
            (index < self.len() && *self.kinds.add(index) == BUFFER)
                .then(|| &**self.buffers.add(index))
        }
    }
}

impl Buffer {
    pub(super) fn shape(&self) -> &[i64] {
        if self.rank == 0 {
            return &[];
        }
        // SAFETY: the list has `rank` entries.
        unsafe { std::slice::from_raw_parts(self.shape, self.rank as usize) }
    }
}
