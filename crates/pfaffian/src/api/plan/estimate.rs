//! What `auto` takes: the algorithm with the least estimated time.
//!
//! Times are in nanoseconds. Every constant here is set by `exact --sweep`, which times all the
//! algorithms beside `auto` over rings, sizes, densities and lengths of entries.

use ndarray::ArrayView2;

use super::first_missing_divisor;
use crate::base::{Algorithm, BigInt, Context, Quantity, Result, Ring};
use crate::exact::answer_len;
use crate::exact::laplace::{MAX_STEPS, Minors, dense_steps};
use crate::exact::pattern::Pattern;
use crate::modular::{MAX_BITS, Prime};
use crate::ring::{BigModular, Modular};

/// Finding one step of a plan for `laplace`, and walking it.
const STEP: f64 = 170.0;
/// The share of the best other estimate that may be spent on the search for a short plan.
const SEARCH_SHARE: f64 = 0.05;
/// Squares that are more than this many times as long mean polynomials in many variables.
const MILD_GROWTH: f64 = 3.0;
/// The most words that are squared to learn that.
const PROBE_WORDS: usize = 2048;

/// Up to this size `laplace` has the fewest products in every ring.
const LAPLACE_SIZE: usize = 4;
/// A fuller matrix has about as many minors as one without zeros.
const SPARSE_DENSITY: f64 = 0.8;
/// A product in a ring that is not built in, for each pair of words.
const UNKNOWN_PRODUCT: f64 = 50.0;
/// Polynomials stay this many times shorter in `division-free` than in `laplace`, if they are mild.
const SHORTER_OPERANDS: f64 = 3.0;
/// What a dot product or a product of matrices costs before its first term.
const DOT_CALL: f64 = 10.0;
const PRODUCT_CALL: f64 = 150.0;
/// Modulo a small prime: a product on the f64 kernel, the work on each column, and on each prime.
const FLOAT_PRODUCT: f64 = 0.06;
const FLOAT_COLUMN: f64 = 80.0;
const PRIME_SETUP: f64 = 1000.0;
/// Reducing one bit of an entry modulo one prime.
const RESIDUE_BIT: f64 = 0.008;
/// An inverse, for each bit of a modulus that fits a word and of one that does not.
const WORD_INVERSE: f64 = 8.0;
const LONG_INVERSE: f64 = 120.0;

/// What arithmetic costs in a ring, with operands of the sizes that the algorithms meet.
pub(super) struct Costs {
    /// The time of a product in a dot product.
    product: f64,
    inverse: f64,
    /// If the entries can be taken as integers: the mean bits of an entry, and of a row's longest.
    pub bits: Option<[f64; 2]>,
    is_small_prime: bool,
}

impl Costs {
    pub(super) fn unknown(pattern: &Pattern) -> Self {
        let product = UNKNOWN_PRODUCT * pattern.words * pattern.words;
        Self { product, inverse: 0.0, bits: None, is_small_prime: false }
    }

    pub(super) fn of_integers(a: ArrayView2<'_, BigInt>, pattern: &Pattern) -> Self {
        // An entry mostly meets a minor of a quarter of the size.
        let bits = lengths(a, pattern);
        let minor_words = pattern.n as f64 / 8.0 * bits[1] / 64.0;
        let product = long_product(pattern.words, minor_words.max(pattern.words));
        Self { product, inverse: 0.0, bits: Some(bits), is_small_prime: false }
    }

    pub(super) fn of_residues(ring: &Modular) -> Self {
        let (bits, is_small_prime) = ((ring.modulus() as f64).log2(), Prime::of(ring).is_some());
        Self { product: 1.0, inverse: WORD_INVERSE * bits, bits: Some([bits; 2]), is_small_prime }
    }

    pub(super) fn of_long_residues(ring: &BigModular, pattern: &Pattern) -> Self {
        let (bits, product) =
            (ring.modulus().bits() as f64, long_product(pattern.words, pattern.words));
        Self { product, inverse: LONG_INVERSE * bits, bits: Some([bits; 2]), is_small_prime: false }
    }
}

/// Whether the caller has given a kernel for this very ring.
pub(super) fn has_own_kernel<R: Ring>(context: &Context, ring: &R) -> bool {
    context.kernel.is_some() && context.multiplier(ring).is_ok()
}

pub(super) fn fastest<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    pattern: &Pattern,
    costs: Costs,
) -> Result<Algorithm> {
    let estimates = Estimates {
        pattern,
        costs,
        has_own_kernel: has_own_kernel(context, ring),
        has_kernel: context.multiplier(ring).is_ok(),
        is_field: &|| ring.is_field(),
        divides: &|| first_missing_divisor(ring, pattern.n / 2).is_none(),
        growth: &|| growth(ring, a, pattern),
    };
    estimates.fastest(context)
}

/// What the estimates need to know of a ring and a matrix.
struct Estimates<'a> {
    pattern: &'a Pattern,
    costs: Costs,
    has_own_kernel: bool,
    /// False if the backend is only for floats.
    has_kernel: bool,
    /// These may take long to answer, so they are asked only if it matters.
    is_field: &'a dyn Fn() -> bool,
    divides: &'a dyn Fn() -> bool,
    growth: &'a dyn Fn() -> f64,
}

impl Estimates<'_> {
    fn fastest(&self, context: &Context) -> Result<Algorithm> {
        let (pattern, n, quantity) = (self.pattern, self.pattern.n as f64, self.pattern.quantity);
        if pattern.n % 2 == 1 || (pattern.n <= LAPLACE_SIZE && !self.has_own_kernel) {
            return Ok(Algorithm::Laplace);
        } else if !self.has_kernel {
            return Ok(if self.costs.is_small_prime {
                quantity.elimination()
            } else {
                Algorithm::Multimodular
            });
        }
        let order = pattern.order()?;
        let products = match quantity {
            Quantity::Pfaffian => pattern.elimination_work(&order),
            Quantity::PfaffianAdjugate => 0.8 * n.powi(3),
            _ => 4.0 * n.powi(3),
        };
        let in_floats = products * FLOAT_PRODUCT + n * (FLOAT_COLUMN + n * pattern.density());
        let in_field = products * self.costs.product
            + n * n * (DOT_CALL + self.costs.product)
            + n / 2.0 * self.costs.inverse;

        let eliminated = if self.costs.is_small_prime { in_floats } else { in_field };
        let mut best = (self.division_free(), Algorithm::DivisionFree);
        let others: [(f64, Algorithm, &dyn Fn() -> bool); 3] = [
            (self.multimodular(in_floats), Algorithm::Multimodular, &|| !self.has_own_kernel),
            (eliminated, quantity.elimination(), self.is_field),
            (self.recursion(), Algorithm::PreparataSarwate, self.divides),
        ];
        for (time, algorithm, is_possible) in others {
            if time < best.0 && is_possible() {
                best = (time, algorithm);
            }
        }
        if self.has_own_kernel {
            return Ok(best.1);
        }

        let step = STEP
            + self.costs.product
                * if quantity == Quantity::PfaffianPolynomial { n / 6.0 } else { 1.0 };
        let dense = dense_steps(pattern.n, quantity) * step;
        if dense > best.0 && self.is_symbolic() {
            best.0 *= ((self.growth)() / MILD_GROWTH).max(1.0).powf(n / 5.0);
        }
        let budget = (best.0 / step).min(best.0 * SEARCH_SHARE / STEP).min(MAX_STEPS as f64);
        let is_short = (dense.is_finite() && dense <= best.0)
            || (pattern.density() < SPARSE_DENSITY
                && Minors::new(context, pattern, &order, budget as usize)?.is_some());
        Ok(if is_short { Algorithm::Laplace } else { best.1 })
    }

    fn is_symbolic(&self) -> bool {
        self.costs.bits.is_none() && self.pattern.words > 1.0
    }

    /// `products` in `dots` dot products, in about n²/4 calls.
    fn walk(&self, products: f64, dots: f64) -> f64 {
        let calls = (self.pattern.n as f64).powi(2) / 4.0;
        products * self.costs.product
            + dots * (DOT_CALL + self.costs.product)
            + calls * PRODUCT_CALL
    }

    fn division_free(&self) -> f64 {
        let n = self.pattern.n as f64;
        let shorter = if self.is_symbolic() { SHORTER_OPERANDS } else { 1.0 };
        let coefficients = self.walk(n.powi(4) / 16.0, n.powi(3) / 6.0) / shorter;
        let is_adjugate = self.pattern.quantity == Quantity::PfaffianAdjugate;
        coefficients + if is_adjugate { self.walk(n.powi(4) / 4.0, n.powi(3) / 4.0) } else { 0.0 }
    }

    fn recursion(&self) -> f64 {
        // Its giant steps multiply operands that are both long, unless elements have one size.
        let n = self.pattern.n as f64;
        let longer = if self.pattern.words > 1.0 { n.sqrt() } else { 1.0 };
        self.walk(0.7 * n.powf(3.5) * longer, n.powi(3) / 2.0)
    }

    /// From the time of an elimination modulo one prime; infinite if it cannot be used.
    fn multimodular(&self, elimination: f64) -> f64 {
        let (pattern, n) = (self.pattern, self.pattern.n as f64);
        let Some([mean, longest]) = self.costs.bits else { return f64::INFINITY };
        let bits = n / 2.0 * (longest + (n * pattern.density()).max(1.0).log2() / 2.0);
        if bits > 0.9 * MAX_BITS {
            return f64::INFINITY;
        }
        let residues = pattern.places().len() as f64 * mean * RESIDUE_BIT;
        // The tree of products costs as much as four of the values.
        let values = answer_len(pattern.quantity, pattern.n) as f64 + 4.0;
        let remainders = values * 3.0 * long_product(bits / 128.0, bits / 64.0);
        (bits / 24.0 + 1.0) * (PRIME_SETUP + elimination + residues) + remainders
    }
}

/// The time of a product of integers of so many words, which is subquadratic from 32 on.
fn long_product(shorter: f64, longer: f64) -> f64 {
    30.0 + longer * if shorter <= 32.0 { shorter } else { 32.0 * (shorter / 32.0).powf(0.55) }
}

/// The mean bits of an entry that is not zero, and of the longest entry of a row.
fn lengths(a: ArrayView2<'_, BigInt>, pattern: &Pattern) -> [f64; 2] {
    let (mut total, mut longest) = (0, vec![0; pattern.n]);
    for (i, j) in pattern.places() {
        let bits = a[[i, j]].bits();
        total += bits;
        (longest[i], longest[j]) = (longest[i].max(bits), longest[j].max(bits));
    }
    [(total, pattern.places().len()), (longest.iter().sum(), pattern.n)]
        .map(|(sum, count)| sum as f64 / count.max(1) as f64)
}

/// How many times as long as a sum of entries its square is.
fn growth<R: Ring>(ring: &R, a: ArrayView2<'_, R::Element>, pattern: &Pattern) -> f64 {
    let mut sum = ring.zero();
    // About 32 entries, by multiples of the golden ratio, since a stride may meet few variables.
    let share = 32.0 / pattern.places().len() as f64;
    let is_sampled = |k: usize| (k as f64 * std::f64::consts::GOLDEN_RATIO).fract() < share;
    for (_, place) in pattern.places().enumerate().filter(|&(k, _)| is_sampled(k)) {
        if ring.size(&sum) + ring.size(&a[place]) <= PROBE_WORDS {
            ring.add_assign(&mut sum, &a[place]);
        }
    }
    if ring.is_zero(&sum) {
        // Entries that long seldom have few variables.
        return 2.0 * MILD_GROWTH;
    }
    ring.size(&ring.mul(&sum, &sum)) as f64 / ring.size(&sum).max(1) as f64
}
