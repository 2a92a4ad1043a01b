//! A static that is made at its first use, without a lock: the child of a `fork` would wait for ever on one
//! that another thread held. Threads that race each make a value, and all take the first to be done.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::atomic::{AtomicPtr, Ordering};

pub(crate) struct Lazy<T> {
    value: AtomicPtr<T>,
    make: fn() -> T,
    /// Threads may share this only if they may share the value.
    shared: PhantomData<T>,
}

impl<T> Lazy<T> {
    pub(crate) const fn new(make: fn() -> T) -> Self {
        Self { value: AtomicPtr::new(std::ptr::null_mut()), make, shared: PhantomData }
    }

    #[cold]
    fn publish(&self) -> *mut T {
        let (none, new) = (std::ptr::null_mut(), Box::into_raw(Box::new((self.make)())));
        match self.value.compare_exchange(none, new, Ordering::AcqRel, Ordering::Acquire) {
            Ok(_) => new,
            Err(first) => {
                // SAFETY: no other thread has seen this box.
                drop(unsafe { Box::from_raw(new) });
                first
            }
        }
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        let value = self.value.load(Ordering::Acquire);
        // SAFETY: a value that was published is never changed or freed.
        unsafe { &*if value.is_null() { self.publish() } else { value } }
    }
}
