use std::fmt::{Debug, Display, LowerExp};
use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, cast};
use num_complex::ComplexFloat;
use num_traits::NumAssign;
use pulp::Simd;

use crate::Native;

/// Zeros, ones, zeros: a window on it masks the rows before or after any index.
static MASKS: [[u64; 8]; 3] = [[0; 8], [u64::MAX; 8], [0; 8]];

/// `f32` or `f64`.
#[allow(missing_docs, reason = "each is documented on `Lanes`, or plain")]
pub trait Real:
    num_traits::Float + NumAssign + Pod + Debug + Display + LowerExp + Send + Sync + Instructions
{
    const MAX_EXPONENT: i32;
    const PRECISION: f64;

    fn widen(self) -> f64;
    fn narrow(value: f64) -> Self;
    /// The number with these bits, less any that do not fit.
    fn with_bits(bits: u64) -> Self;
    fn bits(self) -> u64;
}

/// Whether this is the portable code on a processor that may have just sixteen registers and no fused
/// multiply-add. pulp would emulate one, ten times more slowly than a product and a sum.
pub(super) const fn is_bare<S: Simd>() -> bool {
    size_of::<S::f64s>() == 16 && !cfg!(target_arch = "aarch64")
}

macro_rules! real {
    ($($type:ty),*) => {$(
        impl Real for $type {
            const MAX_EXPONENT: i32 = <$type>::MAX_EXP;
            const PRECISION: f64 = <$type>::EPSILON as f64;

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn with_bits(bits: u64) -> Self {
                Self::from_bits(bits as _)
            }

            #[inline(always)]
            fn bits(self) -> u64 {
                self.to_bits().into()
            }
        }
    )*};
}

real!(f32, f64);

/// From each instruction in both precisions, makes a trait that gives them one name, and a method of
/// [`Lanes`]. In a signature, `V` is a vector and `R` a real.
macro_rules! instructions {
    ($simd:ident; $($(#[$doc:meta])* $name:ident($($a:ident: $kind:tt),*) -> $result:tt = $single:expr, $double:expr;)*) => {
        #[allow(missing_docs, reason = "each is documented on `Lanes`")]
        pub trait Instructions: Sized {
            type Vector<S: Simd>: Pod + Send + Sync;
            $(fn $name<S: Simd>(simd: S, $($a: kind!($kind, Self)),*) -> kind!($result, Self);)*
        }

        impl Instructions for f32 {
            type Vector<S: Simd> = S::f32s;
            $(#[inline(always)]
            fn $name<S: Simd>($simd: S, $($a: kind!($kind, Self)),*) -> kind!($result, Self) { $single })*
        }

        impl Instructions for f64 {
            type Vector<S: Simd> = S::f64s;
            $(#[inline(always)]
            fn $name<S: Simd>($simd: S, $($a: kind!($kind, Self)),*) -> kind!($result, Self) { $double })*
        }

        impl<T: Native, S: Simd> Lanes<T, S> {
            $($(#[$doc])*
            #[inline(always)]
            pub fn $name(self, $($a: kind!($kind, T::Real)),*) -> kind!($result, T::Real) {
                <T::Real as Instructions>::$name(self.0, $($a),*)
            })*
        }
    };
}

macro_rules! kind {
    (V, $real:ty) => { <$real as Instructions>::Vector<S> };
    ([V; 4], $real:ty) => { [kind!(V, $real); 4] };
    (R, $real:ty) => { $real };
    ($other:tt, $real:ty) => { $other };
}

instructions! { simd;
    /// `value` in every real lane.
    splat(value: R) -> V = simd.splat_f32s(value), simd.splat_f64s(value);
    /// `|a|`. pulp's own is not always inlined, and then loses the instruction set.
    abs(a: V) -> V =
        simd.and_f32s(a, simd.splat_f32s(f32::from_bits(u32::MAX >> 1))),
        simd.and_f64s(a, simd.splat_f64s(f64::from_bits(u64::MAX >> 1)));
    /// Exchanges the real and the imaginary parts.
    swap_parts(a: V) -> V = cast(simd.swap_re_im_c32s(cast(a))), cast(simd.swap_re_im_c64s(cast(a)));
    /// `a + b`.
    add(a: V, b: V) -> V = simd.add_f32s(a, b), simd.add_f64s(a, b);
    /// `a − b`.
    sub(a: V, b: V) -> V = simd.sub_f32s(a, b), simd.sub_f64s(a, b);
    /// `a · b`.
    mul(a: V, b: V) -> V = simd.mul_f32s(a, b), simd.mul_f64s(a, b);
    /// `a / b`.
    div(a: V, b: V) -> V = simd.div_f32s(a, b), simd.div_f64s(a, b);
    /// The larger; unspecified for NaN.
    max(a: V, b: V) -> V = simd.max_f32s(a, b), simd.max_f64s(a, b);
    /// The larger of two magnitudes, to six digits. It keeps a NaN and is quicker than `max`.
    max_size(a: V, b: V) -> V = cast(simd.max_u32s(cast(a), cast(b))), cast(simd.max_u32s(cast(a), cast(b)));
    /// The smaller of two magnitudes, to six digits, or `a` where `b` is zero: one less makes the bits
    /// of zero the largest.
    min_nonzero(a: V, b: V) -> V =
        cast(simd.min_u32s(cast(a), simd.sub_u32s(cast(b), simd.splat_u32s(1)))),
        cast(simd.min_u32s(cast(a), cast(simd.sub_u64s(cast(b), simd.splat_u64s(1)))));
    /// The bits that are set in both.
    and(a: V, b: V) -> V = simd.and_f32s(a, b), simd.and_f64s(a, b);
    /// The bits that are set in either.
    or(a: V, b: V) -> V = simd.or_f32s(a, b), simd.or_f64s(a, b);
    /// `c + a·b`, rounded once.
    fused_add(a: V, b: V, c: V) -> V = simd.mul_add_e_f32s(a, b, c), simd.mul_add_e_f64s(a, b, c);
    /// `c − a·b`, rounded once.
    fused_sub(a: V, b: V, c: V) -> V = simd.negate_mul_add_e_f32s(a, b, c), simd.negate_mul_add_e_f64s(a, b, c);
    /// Of `[a, b, c, d]`, `c` where `a > b`, and `d` elsewhere.
    select_greater(v: [V; 4]) -> V =
        simd.select_f32s(simd.greater_than_f32s(v[0], v[1]), v[2], v[3]),
        simd.select_f64s(simd.greater_than_f64s(v[0], v[1]), v[2], v[3]);
    /// Of `[a, b, c, d]`, `c` where `a = b`, and `d` elsewhere.
    select_equal(v: [V; 4]) -> V =
        simd.select_f32s(simd.equal_f32s(v[0], v[1]), v[2], v[3]),
        simd.select_f64s(simd.equal_f64s(v[0], v[1]), v[2], v[3]);
    /// The largest real lane.
    largest(a: V) -> R = simd.reduce_max_f32s(a), simd.reduce_max_f64s(a);
    /// The smallest real lane, cut to the digits that [`min_nonzero`](Self::min_nonzero) keeps.
    smallest(a: V) -> f64 = leading_digits(simd.reduce_min_f32s(a).into()), leading_digits(simd.reduce_min_f64s(a));
    /// The sum of the real lanes.
    total(a: V) -> f64 = simd.reduce_sum_f32s(a).into(), simd.reduce_sum_f64s(a);
    /// The first real lane that is equal in both vectors, or the number of lanes.
    first_equal_lane(a: V, b: V) -> usize =
        if let Some(lane) = first_bit(simd.equal_f32s(a, b), a) { lane } else { simd.first_true_m32s(simd.equal_f32s(a, b)) },
        if let Some(lane) = first_bit(simd.equal_f64s(a, b), a) { lane } else { simd.first_true_m64s(simd.equal_f64s(a, b)) };
}

/// For a mask with a bit for each lane, as in AVX-512, which pulp 0.22 counts from the wrong end.
#[inline(always)]
fn first_bit<M: bytemuck::NoUninit, V>(mask: M, _: V) -> Option<usize> {
    let bytes = bytemuck::bytes_of(&mask);
    let bits = || bytes.iter().rfold(1u32, |bits, &byte| bits << 8 | u32::from(byte));
    (size_of::<M>() != size_of::<V>()).then(|| bits().trailing_zeros() as usize)
}

/// The part of a result of [`Lanes::max_size`] or [`Lanes::min_nonzero`] that does not depend on the
/// order of the operands.
#[inline(always)]
pub fn leading_digits(size: f64) -> f64 {
    f64::from_bits(size.to_bits() >> 32 << 32)
}

/// A register of numbers of type `T`; complex ones alternate real and imaginary parts.
pub type Vector<T, S> = <<T as ComplexFloat>::Real as Instructions>::Vector<S>;

/// The instructions of the set `S` on vectors of `T`.
///
/// They act on each real lane alone, except those that take or return a `T`.
#[derive(Clone, Copy)]
pub struct Lanes<T, S>(S, PhantomData<T>);

impl<T: Native, S: Simd> Lanes<T, S> {
    /// How many numbers of type `T` a vector holds.
    pub const WIDTH: usize = size_of::<Vector<T, S>>() / size_of::<T>();

    /// The instructions of `simd`, whose vectors must hold at least one number.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        assert!(Self::WIDTH > 0);
        Self(simd, PhantomData)
    }

    /// All zeros.
    #[inline(always)]
    pub fn zero(self) -> Vector<T, S> {
        bytemuck::Zeroable::zeroed()
    }

    /// The first [`WIDTH`](Self::WIDTH) numbers of a slice.
    #[inline(always)]
    pub fn load(self, source: &[T]) -> Vector<T, S> {
        // SAFETY: the slice has just been cut to the length of a vector.
        unsafe { self.read(source[..Self::WIDTH].as_ptr()) }
    }

    /// Overwrites the first [`WIDTH`](Self::WIDTH) numbers of a slice.
    #[inline(always)]
    pub fn store(self, target: &mut [T], a: Vector<T, S>) {
        // SAFETY: the slice has just been cut to the length of a vector.
        unsafe { self.write(target[..Self::WIDTH].as_mut_ptr(), a) }
    }

    /// [`load`](Self::load) from a pointer.
    ///
    /// # Safety
    ///
    /// [`WIDTH`](Self::WIDTH) numbers must be readable there.
    #[inline(always)]
    pub unsafe fn read(self, source: *const T) -> Vector<T, S> {
        // SAFETY: the caller's promise; any bits are a valid vector.
        unsafe { source.cast::<Vector<T, S>>().read_unaligned() }
    }

    /// Reads the lanes whose bits are all set in `mask`, and gives zero for the clear ones.
    ///
    /// # Safety
    ///
    /// Each lane of the mask must be all set or all clear, and the set ones readable. A pointer with any set
    /// lane must itself lie in the same allocation.
    #[inline(always)]
    pub unsafe fn read_masked(self, source: *const T, mask: Vector<T, S>) -> Vector<T, S> {
        let chosen = self.0.equal_u32s(cast(mask), self.0.splat_u32s(u32::MAX));
        // SAFETY: the caller's promise.
        cast(unsafe { self.0.mask_load_ptr_u32s(chosen.into(), source.cast()) })
    }

    /// All bits set in those lanes of the vector from row `i` that lie in `rows`.
    #[inline(always)]
    pub fn mask(self, i: usize, rows: &Range<usize>) -> Vector<T, S> {
        let masks: &[T] = bytemuck::cast_slice(MASKS.as_flattened());
        let third = masks.len() / 3;
        let before = rows.start.saturating_sub(i).min(Self::WIDTH);
        let within = rows.end.saturating_sub(i).min(Self::WIDTH);
        self.and(self.load(&masks[third - before..]), self.load(&masks[2 * third - within..]))
    }

    /// [`store`](Self::store) to a pointer.
    ///
    /// # Safety
    ///
    /// [`WIDTH`](Self::WIDTH) numbers must be writable there.
    #[inline(always)]
    pub unsafe fn write(self, target: *mut T, a: Vector<T, S>) {
        // SAFETY: the caller's promise.
        unsafe { target.cast::<Vector<T, S>>().write_unaligned(a) }
    }

    /// The larger of |re| and |im|, in both lanes of a complex number; unspecified for NaN.
    #[inline(always)]
    pub fn magnitude(self, a: Vector<T, S>) -> Vector<T, S> {
        let a = self.abs(a);
        if T::PARTS == 1 { a } else { self.max(a, self.swap_parts(a)) }
    }

    /// `c + a·b`.
    #[inline(always)]
    pub fn mul_add(self, a: Vector<T, S>, b: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        if const { is_bare::<S>() } { self.add(c, self.mul(a, b)) } else { self.fused_add(a, b, c) }
    }

    /// `c − a·b`.
    #[inline(always)]
    pub fn mul_sub(self, a: Vector<T, S>, b: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        if const { is_bare::<S>() } { self.sub(c, self.mul(a, b)) } else { self.fused_sub(a, b, c) }
    }

    /// `i·a`, for complex `T`.
    #[inline(always)]
    pub fn times_i(self, a: Vector<T, S>) -> Vector<T, S> {
        let signs = [T::from_c64(num_complex::Complex64::new(-1.0, 1.0)); 16];
        self.mul(self.swap_parts(a), self.load(&signs))
    }

    /// `c + i·a`, for complex `T`.
    #[inline(always)]
    pub fn add_times_i(self, a: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        let signs = [T::from_c64(num_complex::Complex64::new(-1.0, 1.0)); 16];
        self.mul_add(self.swap_parts(a), self.load(&signs), c)
    }

    /// `factor·a`.
    #[inline(always)]
    pub fn times(self, factor: T, a: Vector<T, S>) -> Vector<T, S> {
        let product = self.mul(self.splat(factor.re()), a);
        if T::PARTS == 1 {
            product
        } else {
            self.add_times_i(self.mul(self.splat(factor.im()), a), product)
        }
    }

    /// `c + factor·a`.
    #[inline(always)]
    pub fn add_multiple(self, factor: T, a: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        let sum = self.mul_add(self.splat(factor.re()), a, c);
        if T::PARTS == 1 {
            sum
        } else {
            self.add_times_i(self.mul(self.splat(factor.im()), a), sum)
        }
    }

    /// Adds `a·b`, without conjugation, to the running sums of a dot product.
    #[inline(always)]
    pub fn add_to_dot(self, a: Vector<T, S>, b: Vector<T, S>, sums: &mut [Vector<T, S>; 2]) {
        sums[0] = self.mul_add(a, b, sums[0]);
        if T::PARTS == 2 {
            sums[1] = self.mul_add(self.swap_parts(a), b, sums[1]);
        }
    }

    /// The dot product that [`add_to_dot`](Self::add_to_dot) has gathered.
    #[inline(always)]
    pub fn finish_dot(self, sums: [Vector<T, S>; 2]) -> T {
        use num_complex::Complex64;
        if T::PARTS == 1 {
            return T::from_f64(self.total(sums[0]));
        }
        let signs = [T::from_c64(Complex64::new(1.0, -1.0)); 16];
        let re = self.total(self.mul(sums[0], self.load(&signs)));
        T::from_c64(Complex64::new(re, self.total(sums[1])))
    }

    /// The first number with a part that is equal in both vectors, or [`WIDTH`](Self::WIDTH).
    #[inline(always)]
    pub fn first_equal(self, a: Vector<T, S>, b: Vector<T, S>) -> usize {
        self.first_equal_lane(a, b) / T::PARTS
    }
}
