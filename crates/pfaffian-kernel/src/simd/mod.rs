//! Vector arithmetic on the four float types, with the instruction set chosen at run time.
//!
//! Code that uses [`Lanes`] must be `#[inline(always)]` all the way up to its
//! [`WithSimd::with_simd`], and must not sit in a closure, or it is compiled without the
//! instruction set. For the same reason hot loops use `for`: the compiler may leave a `for_each`, or the `map`
//! of an array, as a call.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod lanes;
mod level_one;
mod mirror;
mod tile;

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

pub use lanes::{Lanes, Real, Vector, leading_digits};
pub(crate) use level_one::{AddMultiple, Dot};
pub use mirror::MIRROR_SIDE;
pub(crate) use mirror::mirror_lower;
use pulp::Arch;
pub use pulp::{Simd, WithSimd};
pub use tile::{MAX_TILE_VECTORS, Tile, tile_shape};

/// No vector holds more numbers than this.
pub const MAX_WIDTH: usize = 16;

/// The best instruction set, unless the environment variable `PFAFFIAN_SIMD` asks for less.
#[inline(always)]
fn arch() -> Arch {
    // No lock, which a child of a fork might find held.
    static CHOSEN: AtomicPtr<Arch> = AtomicPtr::new(std::ptr::null_mut());

    #[cold]
    fn choose() -> Arch {
        let arch = match std::env::var("PFAFFIAN_SIMD").as_deref() {
            Ok("portable") => Arch::Scalar,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
            _ => Arch::new(),
        };
        let own = Box::into_raw(Box::new(arch));
        if CHOSEN.compare_exchange(std::ptr::null_mut(), own, AcqRel, Acquire).is_err() {
            // SAFETY: another thread was first, so nothing else has this box.
            drop(unsafe { Box::from_raw(own) });
        }
        self::arch()
    }
    // SAFETY: the pointer is null or to a value that is never freed or changed.
    unsafe { CHOSEN.load(Acquire).as_ref() }.map_or_else(choose, |arch| *arch)
}

/// Whether the chosen instruction set has vectors of a whole cache line.
#[inline]
pub fn is_wide() -> bool {
    match arch() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(_) => true,
        _ => false,
    }
}

/// Runs `operation` with the chosen instruction set. A vector always holds a whole complex number.
#[inline(always)]
pub fn dispatch<Op: WithSimd>(operation: Op) -> Op::Output {
    match arch() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(simd) => Simd::vectorize(simd, operation),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V3(simd) => Simd::vectorize(simd, operation),
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(simd) => Simd::vectorize(simd, operation),
        _ => portable(operation),
    }
}

/// As [`dispatch`], for shortcuts, which are not worth compiling for an x86 processor without AVX2. There it
/// gives `None`.
#[inline(always)]
pub fn dispatch_shortcut<Op: WithSimd>(operation: Op) -> Option<Op::Output> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match arch() {
        Arch::V4(simd) => Some(Simd::vectorize(simd, operation)),
        Arch::V3(simd) => Some(Simd::vectorize(simd, operation)),
        _ => None,
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    Some(dispatch(operation))
}

/// As [`dispatch_shortcut`], with vectors of at most 32 bytes, which are quicker on very short columns.
#[inline(always)]
pub fn dispatch_narrow<T, Op: WithSimd<Output = Option<T>>>(operation: Op) -> Option<T> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match arch() {
        Arch::V4(simd) => Simd::vectorize(*simd, operation),
        Arch::V3(simd) => Simd::vectorize(simd, operation),
        _ => None,
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    dispatch(operation)
}

#[inline(never)]
fn portable<Op: WithSimd>(operation: Op) -> Op::Output {
    Simd::vectorize(pulp::Scalar128b, operation)
}

/// Asks for the cache line of `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and x86-64 always has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// The words of storage that [`aligned`] needs for `len` numbers.
pub fn words_for<T>(len: usize) -> usize {
    len.saturating_mul(size_of::<T>()).div_ceil(8) + 8
}

/// `len` numbers of arbitrary value that start on a cache line, from a buffer that grows to fit.
#[inline]
pub fn aligned<T: bytemuck::Pod>(buffer: &mut Vec<u64>, len: usize) -> &mut [T] {
    let words = words_for::<T>(len);
    if buffer.len() < words {
        *buffer = vec![0; words];
    }
    let skipped = buffer.as_ptr().addr().wrapping_neg() % 64 / 8;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut buffer[skipped..]);
    bytemuck::cast_slice_mut(&mut bytes[..len * size_of::<T>()])
}
