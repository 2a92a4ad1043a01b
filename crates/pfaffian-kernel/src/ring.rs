use ndarray::ArrayView1;

use crate::slices::FloatKernels;

/// A commutative ring with one, as a context object.
///
/// The ring holds whatever its elements share, such as a modulus or a list of generators. Elements
/// may be zero divisors or nilpotent. Six methods are required. Of the others, some are shortcuts
/// that a ring may do faster, and three are capabilities that open more algorithms:
/// [`divide_by_integer`](Self::divide_by_integer), [`is_field`](Self::is_field) and
/// [`invert`](Self::invert). They are asked at run time, because a modulus decides them.
pub trait Ring: Send + Sync + 'static {
    /// The type of the elements.
    type Element: Clone + Send + Sync + 'static;

    /// The neutral element of addition.
    fn zero(&self) -> Self::Element;

    /// The neutral element of multiplication.
    fn one(&self) -> Self::Element;

    /// Whether `a` is zero.
    fn is_zero(&self, a: &Self::Element) -> bool;

    /// `a + b`.
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// `−a`.
    fn neg(&self, a: &Self::Element) -> Self::Element;

    /// `a · b`.
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// `a − b`.
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.add(a, &self.neg(b))
    }

    /// `sum += a`.
    fn add_assign(&self, sum: &mut Self::Element, a: &Self::Element) {
        *sum = self.add(sum, a);
    }

    /// The image of the integer `k`.
    fn integer(&self, k: i64) -> Self::Element {
        let magnitude = k.unsigned_abs();
        let mut image = self.zero();
        for bit in (0..u64::BITS - magnitude.leading_zeros()).rev() {
            image = self.add(&image, &image);
            if magnitude >> bit & 1 == 1 {
                self.add_assign(&mut image, &self.one());
            }
        }
        if k < 0 { self.neg(&image) } else { image }
    }

    /// `Σ aᵢ·bᵢ` over vectors of equal length. Products over the ring spend their time here.
    fn dot(
        &self,
        a: ArrayView1<'_, Self::Element>,
        b: ArrayView1<'_, Self::Element>,
    ) -> Self::Element {
        let mut sum = self.zero();
        for (a, b) in a.iter().zip(b) {
            if !self.is_zero(a) && !self.is_zero(b) {
                self.add_assign(&mut sum, &self.mul(a, b));
            }
        }
        sum
    }

    /// Whether a value of the element type belongs to this ring. Input is refused if it does not.
    fn contains(&self, _a: &Self::Element) -> bool {
        true
    }

    /// Whether `sum`, which is `aᵢⱼ + aⱼᵢ`, passes as zero beside `entry` in the test for skew
    /// symmetry. Only a ring that rounds has reason to override this.
    fn is_negligible(&self, sum: &Self::Element, _entry: &Self::Element) -> bool {
        self.is_zero(sum)
    }

    /// Roughly how many machine words `a` takes. It guides the choice of algorithm and threads.
    fn size(&self, _a: &Self::Element) -> usize {
        1
    }

    /// The one `x` with `k·x = a`, or `None` if there is no such `x` or more than one.
    ///
    /// Algorithms pass only multiples of `k`. They learn beforehand whether the ring can divide
    /// by `k` by passing zero.
    fn divide_by_integer(&self, _a: &Self::Element, _k: u64) -> Option<Self::Element> {
        None
    }

    /// Whether [`invert`](Self::invert) succeeds on every element but zero.
    fn is_field(&self) -> bool {
        false
    }

    /// `1 / a`, or `None` if it does not exist or the ring cannot find it.
    fn invert(&self, _a: &Self::Element) -> Option<Self::Element> {
        None
    }

    /// The vector code, if this is a ring of floats.
    #[doc(hidden)]
    fn float_kernels(&self) -> Option<&'static FloatKernels<Self>>
    where
        Self: Sized,
    {
        None
    }

    /// Tells generic code at compile time what it need not compile for this ring.
    #[doc(hidden)]
    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output
    where
        Self: Sized,
    {
        visitor.visit::<false, true>()
    }
}

/// Work that depends on what is known of a ring's type. Constants of [`Ring`] would do the same, but
/// then it could not be a trait object.
#[doc(hidden)]
pub trait RingVisitor {
    type Output;

    /// `IS_COMPILED` means that the `pfaffian` crate holds the ring's algorithms ready compiled.
    fn visit<const IS_COMPILED: bool, const MAY_BE_FIELD: bool>(self) -> Self::Output;
}
