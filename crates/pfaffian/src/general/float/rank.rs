//! Tells a singular matrix from one that is only very ill-conditioned.
//!
//! The check of a recursion fails on both. Elimination may answer for the first, since any value of
//! the size of rounding errors is right. For the second such a value would have no correct digit.

use ndarray::ArrayView2;

use crate::base::{
    Complex64, Context, Number, Quantity, Result, Ring, allocate, binary_exponent, power,
};
use crate::general::small_field;
use crate::modular::Prime;

/// A determinant that vanishes modulo this many primes of 24 bits is taken to be zero.
const PRIMES: usize = 3;

/// Whether a finite matrix is singular exactly, or but for the rounding of its entries. The `pivots`
/// are magnitudes from rook pivoting, with every row scaled to about 1.
pub(crate) fn is_singular<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    pivots: &[f64],
) -> Result<bool> {
    // Rounding errors grow with n, but a matrix that is merely ill-conditioned must not pass.
    let epsilon = T::EPSILON_F64;
    let noise = (4.0 * a.nrows().max(16) as f64 * epsilon).min(epsilon.powf(0.75));
    let (negligible, sound): (Vec<f64>, Vec<f64>) = pivots.iter().partition(|&&size| size <= noise);
    // The rank is clear if the pivots lose half their digits at once.
    let clear = negligible.iter().copied().fold(epsilon, f64::max) / epsilon.sqrt();
    if !negligible.is_empty() && sound.iter().all(|&size| size >= clear) {
        return Ok(true);
    }
    let entries = allocate::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]].to_c64())?;
    has_zero_determinant(context, entries.view())
}

/// Floats are fractions over powers of two, and i is a residue modulo a prime p ≡ 1 mod 4.
fn has_zero_determinant(context: &Context, a: ArrayView2<'_, Complex64>) -> Result<bool> {
    // A kernel of the caller's may be for another type than that of the residues.
    let context = Context { progress: context.progress.clone(), ..Context::default().sequential() };
    for prime in Prime::descending().filter(|prime| prime.get() % 4 == 1).take(PRIMES) {
        let field = prime.ring();
        let p = field.modulus();
        let mut roots = (2..p).map(|base| power(&field, &base, p / 4));
        let i = roots.find(|root| field.mul(root, root) == p - 1).expect("half of them are roots");
        // Every float times 2¹¹²⁶ is an integer of 53 bits times one of these.
        let twos = std::iter::successors(Some(1), |two| Some(field.add(two, two)));
        let twos: Vec<u64> = twos.take(2098).collect();
        let residue = |x: f64| {
            let exponent = if x == 0.0 { 0 } else { binary_exponent(x.abs()) };
            let digits = (x.times_power_of_two(52 - exponent) as i64).rem_euclid(p as i64);
            field.mul(&(digits as u64), &twos[(exponent + 1074) as usize])
        };
        let residues = allocate::from_fn(a.nrows(), a.ncols(), |row, column| {
            let z = a[[row, column]];
            prime.reduce(field.add(&residue(z.re), &field.mul(&i, &residue(z.im))) as f64)
        })?;
        if small_field::solve(&context, prime, residues, Quantity::Det)?[0] != 0.0 {
            return Ok(false);
        }
    }
    Ok(true)
}
