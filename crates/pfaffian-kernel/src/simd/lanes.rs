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

/// `f32` or `f64`: gives one name to the two precisions of each vector instruction.
#[allow(missing_docs, reason = "each is documented on `Lanes`")]
pub trait Real:
    num_traits::Float + NumAssign + Pod + Debug + Display + LowerExp + Send + Sync
{
    const MAX_EXPONENT: i32;
    const PRECISION: f64;
    type Vector<S: Simd>: Pod + Send + Sync;

    fn widen(self) -> f64;
    fn narrow(value: f64) -> Self;
    /// The number with these bits, less any that do not fit.
    fn with_bits(bits: u64) -> Self;
    fn bits(self) -> u64;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn unary<S: Simd>(simd: S, operation: Unary, a: Self::Vector<S>) -> Self::Vector<S>;
    fn binary<S: Simd>(
        simd: S,
        operation: Binary,
        operands: [Self::Vector<S>; 2],
    ) -> Self::Vector<S>;
    fn fused<S: Simd>(simd: S, negate: bool, operands: [Self::Vector<S>; 3]) -> Self::Vector<S>;
    fn select<S: Simd>(simd: S, test: Test, operands: [Self::Vector<S>; 4]) -> Self::Vector<S>;
    fn largest<S: Simd>(simd: S, a: Self::Vector<S>) -> Self;
    fn smallest<S: Simd>(simd: S, a: Self::Vector<S>) -> Self;
    fn total<S: Simd>(simd: S, a: Self::Vector<S>) -> Self;
    fn first_equal<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> usize;
    /// # Safety
    ///
    /// See [`Lanes::read_masked`].
    unsafe fn read_masked<S: Simd>(
        simd: S,
        source: *const Self,
        mask: Self::Vector<S>,
    ) -> Self::Vector<S>;
}

pub enum Unary {
    Abs,
    SwapPairs,
}

pub enum Test {
    Equal,
    Greater,
}

pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    MaxSize,
    MinNonzero,
    And,
    Or,
}

macro_rules! real {
    ($type:ty, $vector:ident, $splat:ident, $abs:ident, $swap:ident, $add:ident, $sub:ident,
     $mul:ident, $max:ident, $sub_bits:ident, $and:ident, $select:ident, $equal:ident, $first:ident,
     $fma:ident, $fnma:ident, $largest:ident, $smallest:ident, $total:ident,
     $greater:ident, $or:ident, $div:ident) => {
        impl Real for $type {
            const MAX_EXPONENT: i32 = <$type>::MAX_EXP;
            const PRECISION: f64 = <$type>::EPSILON as f64;
            type Vector<S: Simd> = S::$vector;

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

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            #[inline(always)]
            fn unary<S: Simd>(simd: S, operation: Unary, a: S::$vector) -> S::$vector {
                match operation {
                    Unary::Abs => simd.$abs(a),
                    Unary::SwapPairs => cast(simd.$swap(cast(a))),
                }
            }

            #[inline(always)]
            fn binary<S: Simd>(simd: S, operation: Binary, [a, b]: [S::$vector; 2]) -> S::$vector {
                match operation {
                    Binary::Add => simd.$add(a, b),
                    Binary::Sub => simd.$sub(a, b),
                    Binary::Mul => simd.$mul(a, b),
                    Binary::Div => simd.$div(a, b),
                    Binary::Max => simd.$max(a, b),
                    Binary::MaxSize => cast(simd.max_u32s(cast(a), cast(b))),
                    Binary::MinNonzero => {
                        // One less makes the bits of zero the largest.
                        let less = simd.$sub_bits(cast(b), cast(simd.$splat(Self::with_bits(1))));
                        cast(simd.min_u32s(cast(a), cast(less)))
                    }
                    Binary::And => simd.$and(a, b),
                    Binary::Or => simd.$or(a, b),
                }
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, negate: bool, [a, b, c]: [S::$vector; 3]) -> S::$vector {
                if negate { simd.$fnma(a, b, c) } else { simd.$fma(a, b, c) }
            }

            #[inline(always)]
            fn select<S: Simd>(simd: S, test: Test, [a, b, c, d]: [S::$vector; 4]) -> S::$vector {
                match test {
                    Test::Equal => simd.$select(simd.$equal(a, b), c, d),
                    Test::Greater => simd.$select(simd.$greater(a, b), c, d),
                }
            }

            #[inline(always)]
            fn largest<S: Simd>(simd: S, a: S::$vector) -> Self {
                simd.$largest(a)
            }

            #[inline(always)]
            fn smallest<S: Simd>(simd: S, a: S::$vector) -> Self {
                simd.$smallest(a)
            }

            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$vector) -> Self {
                simd.$total(a)
            }

            #[inline(always)]
            fn first_equal<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> usize {
                let equal = simd.$equal(a, b);
                let bytes = bytemuck::bytes_of(&equal);
                if bytes.len() == size_of_val(&a) {
                    return simd.$first(equal);
                }
                // A bit for each lane, as in AVX-512, which pulp 0.22 counts from the wrong end.
                let bits = bytes.iter().rfold(1u32, |bits, &byte| bits << 8 | u32::from(byte));
                bits.trailing_zeros() as usize
            }

            #[inline(always)]
            unsafe fn read_masked<S: Simd>(
                simd: S,
                source: *const Self,
                mask: S::$vector,
            ) -> S::$vector {
                let bits: S::u32s = cast(mask);
                let chosen = simd.equal_u32s(bits, simd.splat_u32s(u32::MAX));
                // SAFETY: the caller's promise.
                cast(unsafe { simd.mask_load_ptr_u32s(chosen.into(), source.cast()) })
            }
        }
    };
}

real! {
    f32, f32s, splat_f32s, abs_f32s, swap_re_im_c32s, add_f32s, sub_f32s, mul_f32s, max_f32s,
    sub_u32s, and_f32s, select_f32s, equal_f32s, first_true_m32s, mul_add_e_f32s,
    negate_mul_add_e_f32s, reduce_max_f32s, reduce_min_f32s, reduce_sum_f32s, greater_than_f32s,
    or_f32s, div_f32s
}
real! {
    f64, f64s, splat_f64s, abs_f64s, swap_re_im_c64s, add_f64s, sub_f64s, mul_f64s, max_f64s,
    sub_u64s, and_f64s, select_f64s, equal_f64s, first_true_m64s, mul_add_e_f64s,
    negate_mul_add_e_f64s, reduce_max_f64s, reduce_min_f64s, reduce_sum_f64s, greater_than_f64s,
    or_f64s, div_f64s
}

/// The part of a result of [`Lanes::max_size`] or [`Lanes::min_nonzero`] that does not depend on the
/// order of the operands.
#[inline(always)]
pub fn leading_digits(size: f64) -> f64 {
    f64::from_bits(size.to_bits() >> 32 << 32)
}

/// A register of numbers of type `T`; complex ones alternate real and imaginary parts.
pub type Vector<T, S> = <<T as ComplexFloat>::Real as Real>::Vector<S>;

/// The instructions of the set `S` on vectors of `T`.
///
/// They act on each real lane alone, except those that take or return a `T`.
#[derive(Clone, Copy)]
pub struct Lanes<T, S>(S, PhantomData<T>);

macro_rules! binary {
    ($($(#[$doc:meta])* $name:ident: $operation:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, a: Vector<T, S>, b: Vector<T, S>) -> Vector<T, S> {
            T::Real::binary(self.0, Binary::$operation, [a, b])
        }
    )*};
}

impl<T: Native, S: Simd> Lanes<T, S> {
    /// How many numbers of type `T` a vector holds.
    pub const WIDTH: usize = size_of::<Vector<T, S>>() / size_of::<T>();

    /// The instructions of `simd`.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(simd, PhantomData)
    }

    /// All zeros.
    #[inline(always)]
    pub fn zero(self) -> Vector<T, S> {
        bytemuck::Zeroable::zeroed()
    }

    /// `value` in every real lane.
    #[inline(always)]
    pub fn splat(self, value: T::Real) -> Vector<T, S> {
        T::Real::splat(self.0, value)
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
    /// Each lane of the mask must be all set or all clear, and the set ones readable.
    #[inline(always)]
    pub unsafe fn read_masked(self, source: *const T, mask: Vector<T, S>) -> Vector<T, S> {
        // SAFETY: the caller's promise.
        unsafe { T::Real::read_masked(self.0, source.cast(), mask) }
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

    binary! {
        /// `a + b`.
        add: Add;
        /// `a − b`.
        sub: Sub;
        /// `a · b`.
        mul: Mul;
        /// `a / b`.
        div: Div;
        /// The larger; unspecified for NaN.
        max: Max;
        /// The larger of two magnitudes, to six digits. It keeps a NaN and is quicker than `max`.
        max_size: MaxSize;
        /// The smaller of two magnitudes, to six digits, or `a` where `b` is zero.
        min_nonzero: MinNonzero;
        /// The bits that are set in both.
        and: And;
        /// The bits that are set in either.
        or: Or;
    }

    /// `|a|`.
    #[inline(always)]
    pub fn abs(self, a: Vector<T, S>) -> Vector<T, S> {
        T::Real::unary(self.0, Unary::Abs, a)
    }

    /// The larger of |re| and |im|, in both lanes of a complex number; unspecified for NaN.
    #[inline(always)]
    pub fn magnitude(self, a: Vector<T, S>) -> Vector<T, S> {
        let a = self.abs(a);
        if T::PARTS == 1 { a } else { self.max(a, T::Real::unary(self.0, Unary::SwapPairs, a)) }
    }

    /// `c + a·b`.
    #[inline(always)]
    pub fn mul_add(self, a: Vector<T, S>, b: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        T::Real::fused(self.0, false, [a, b, c])
    }

    /// `c − a·b`.
    #[inline(always)]
    pub fn mul_sub(self, a: Vector<T, S>, b: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        T::Real::fused(self.0, true, [a, b, c])
    }

    /// `i·a`, for complex `T`.
    #[inline(always)]
    pub fn times_i(self, a: Vector<T, S>) -> Vector<T, S> {
        let signs = [T::from_c64(num_complex::Complex64::new(-1.0, 1.0)); 16];
        self.mul(T::Real::unary(self.0, Unary::SwapPairs, a), self.load(&signs))
    }

    /// `c + i·a`, for complex `T`.
    #[inline(always)]
    pub fn add_times_i(self, a: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        let signs = [T::from_c64(num_complex::Complex64::new(-1.0, 1.0)); 16];
        self.mul_add(T::Real::unary(self.0, Unary::SwapPairs, a), self.load(&signs), c)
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
            sums[1] = self.mul_add(T::Real::unary(self.0, Unary::SwapPairs, a), b, sums[1]);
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

    /// Of `[a, b, c, d]`, `c` where `a > b`, and `d` elsewhere.
    #[inline(always)]
    pub fn select_greater(self, operands: [Vector<T, S>; 4]) -> Vector<T, S> {
        T::Real::select(self.0, Test::Greater, operands)
    }

    /// Of `[a, b, c, d]`, `c` where `a = b`, and `d` elsewhere.
    #[inline(always)]
    pub fn select_equal(self, operands: [Vector<T, S>; 4]) -> Vector<T, S> {
        T::Real::select(self.0, Test::Equal, operands)
    }

    /// The largest real lane.
    #[inline(always)]
    pub fn largest(self, a: Vector<T, S>) -> T::Real {
        T::Real::largest(self.0, a)
    }

    /// The smallest real lane, cut to the digits that [`min_nonzero`](Self::min_nonzero) keeps.
    #[inline(always)]
    pub fn smallest(self, a: Vector<T, S>) -> f64 {
        leading_digits(T::Real::smallest(self.0, a).widen())
    }

    /// The sum of the real lanes.
    #[inline(always)]
    pub fn total(self, a: Vector<T, S>) -> f64 {
        T::Real::total(self.0, a).widen()
    }

    /// The first number with a part that is equal in both vectors, or [`WIDTH`](Self::WIDTH).
    #[inline(always)]
    pub fn first_equal(self, a: Vector<T, S>, b: Vector<T, S>) -> usize {
        T::Real::first_equal(self.0, a, b) / T::PARTS
    }
}
