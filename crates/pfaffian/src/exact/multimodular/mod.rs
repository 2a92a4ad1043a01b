//! Integer results from their images modulo primes, found by elimination on the f64 kernel.
//!
//! Primes are taken until their product exceeds twice a bound, so the result is proved. From
//! pf² = det and Hadamard's inequality, with rᵢ the Euclidean norm of row i:
//!
//! ```text
//! |pf A| ≤ ∏ √rᵢ,    |Padj(A)ᵢⱼ| ≤ ∏ √max(rᵢ, 1),    |a coefficient of pf(t·J + A)| ≤ ∏ √(rᵢ + 1)
//! ```
//!
//! No prime is unlucky: the elimination pivots afresh for each, and is right at any rank. For b-bit
//! entries there are about n·(b + log₂√n)/48 primes, each at n³/3 flops.

mod elimination;
mod envelope;
mod update;

use ndarray::ArrayView2;
use num_traits::One;

use self::elimination::PrimeElimination;
use self::envelope::Shape;
use super::pattern::Pattern;
use crate::base::{BigInt, Context, Quantity, Result, allocate, tuning};
use crate::general::symplectic::pfaffian_polynomial_in_field;
use crate::graph::ordering::Order;
use crate::modular::{Limbs, Norm, Prime, SmallField, reconstruct};

/// A sparser matrix has many zero pivots, so one prime goes ahead to find an order that has none.
const SCOUTED_DENSITY: f64 = 0.6;
/// That pays only from this many bits on; set by the `exact` benchmark.
const SCOUTED_BITS: f64 = 150.0;

/// For an integer matrix of even size.
pub(crate) fn solve(
    context: &Context,
    a: ArrayView2<'_, BigInt>,
    pattern: &Pattern,
) -> Result<Vec<BigInt>> {
    let (n, bits) = (pattern.n, bound(a, pattern));
    let silent = context.sequential().silent();
    if pattern.quantity == Quantity::PfaffianPolynomial {
        let limbs = Limbs::new(a)?;
        return reconstruct(context, bits, n.pow(3) / 2, &|prime| {
            let mut residues = allocate::filled(n, n, 0.0)?;
            limbs.reduce(prime, residues.as_slice_mut().expect("it is row-major"));
            polynomial_modulo(&silent, prime, residues.view()).map(Some)
        });
    }
    let (zero, one) = (BigInt::ZERO, BigInt::one());
    let lay_out = |order: Order| -> Result<_> {
        let shape = Shape::new(pattern, order);
        let limbs = Limbs::of(&shape.gather([&zero, &one], |place| &a[place])?)?;
        Ok((shape, limbs))
    };
    let mut input = lay_out(pattern.order()?)?;
    let start = |(shape, limbs): &(Shape, Limbs), prime| {
        shape.filled(|residues| limbs.reduce(prime, residues))
    };
    if pattern.density() < SCOUTED_DENSITY && bits > SCOUTED_BITS {
        let prime = Prime::descending().next().expect("there are a million");
        let mut scout = PrimeElimination::new(&silent, prime, &input.0, start(&input, prime)?)?;
        scout.eliminate()?;
        input = lay_out(scout.into_order())?;
    }
    let work = 1000 + input.0.len() * (20 + n / 8) / 8 + input.1.len();
    reconstruct(context, bits, work, &|prime| {
        PrimeElimination::new(&silent, prime, &input.0, start(&input, prime)?)?.solve().map(Some)
    })
}

/// For a matrix of even size over a small prime field.
pub(crate) fn solve_modulo(
    context: &Context,
    prime: Prime,
    a: ArrayView2<'_, u64>,
    pattern: &Pattern,
) -> Result<Vec<u64>> {
    let residue = |place: (usize, usize)| prime.reduce(a[place] as f64);
    let values = if pattern.quantity == Quantity::PfaffianPolynomial {
        let residues = allocate::from_fn(pattern.n, pattern.n, |i, j| residue((i, j)))?;
        polynomial_modulo(context, prime, residues.view())?
    } else {
        let shape = Shape::new(pattern, pattern.order()?);
        let residues = shape.gather([0.0, 1.0], residue)?;
        let matrix = shape.filled(|target| target.copy_from_slice(&residues))?;
        let is_large = shape.len() as f64 >= tuning::WORDS;
        context.install(is_large, |context| {
            PrimeElimination::new(context, prime, &shape, matrix)?.solve()
        })?
    };
    Ok(values.into_iter().map(u64::from).collect())
}

fn polynomial_modulo(context: &Context, prime: Prime, a: ArrayView2<'_, f64>) -> Result<Vec<u32>> {
    let coefficients = pfaffian_polynomial_in_field(context, &SmallField::new(prime), a)?;
    Ok(coefficients.into_iter().map(|c| prime.canonical(c)).collect())
}

/// log₂ of the bound on every number in the answer.
fn bound(a: ArrayView2<'_, BigInt>, pattern: &Pattern) -> f64 {
    let mut norms = vec![Norm::default(); pattern.n];
    for (i, j) in pattern.places() {
        norms[i].include(&a[[i, j]]);
        norms[j].include(&a[[i, j]]);
    }
    let factor = |bits: f64| match pattern.quantity {
        Quantity::Pfaffian => bits,
        Quantity::PfaffianAdjugate => bits.max(0.0),
        _ => bits.max(0.0) + (1.0 + (-bits.abs()).exp2()).log2(),
    };
    norms.iter().map(|norm| factor(norm.log2()) / 2.0).sum()
}
