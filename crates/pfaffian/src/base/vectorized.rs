//! Plain loops, compiled for the instruction set that the processor has.

use pfaffian_kernel::simd::{self, Simd, WithSimd};

/// The closure must be marked `#[inline(always)]`. It is compiled once for each instruction set.
#[inline(always)]
pub(crate) fn vectorized<V>(work: impl FnOnce() -> V) -> V {
    struct Loops<F>(F);

    impl<V, F: FnOnce() -> V> WithSimd for Loops<F> {
        type Output = V;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> V {
            self.0()
        }
    }
    simd::dispatch(Loops(work))
}

/// Calls [`vectorized`] for elements as small and plain as floats. For others the work is compiled only once.
#[inline(always)]
pub(crate) fn vectorized_for<E, V>(work: impl FnOnce() -> V) -> V {
    if const { size_of::<E>() <= 16 && !std::mem::needs_drop::<E>() } {
        vectorized(work)
    } else {
        work()
    }
}
