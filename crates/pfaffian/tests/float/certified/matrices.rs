//! Matrices that floats find hard.

use pfaffian::ndarray::Array2;
use pfaffian::ring::Floats;
use pfaffian::{Complex64, Float, Scaled};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::common::{epsilon, planted, random, random_skew, skew_from};

pub(super) const KINDS: usize = 8;

/// With singular values from 1 down to 10^−`digits`, as far as rounding lets them.
pub(super) fn conditioned<T: Float>(rng: &mut SmallRng, n: usize, digits: f64) -> Array2<T> {
    let value = |k: usize| T::from_f64(0.1f64.powf(digits * k as f64 / (n / 2 - 1).max(1) as f64));
    planted(rng, &(0..n / 2).map(value).collect::<Vec<_>>()).0
}

/// Blocks of 0 or 1, mixed by a unimodular matrix until the integers have so many bits. A regular one has a
/// Pfaffian of 1, so its condition number is about 2 to the power of twice those bits, or more.
pub(super) fn unimodular<T: Float>(
    rng: &mut SmallRng,
    n: usize,
    rank: usize,
    bits: f64,
) -> Array2<T> {
    let block = |i: usize, j| T::from_f64((i ^ 1 == j && j < rank).into());
    let mut a = skew_from(&Floats::new(), n, block);
    for _ in 0..100 * n {
        let (i, shift) = (rng.random_range(0..n), rng.random_range(1..n));
        let units = [Complex64::ONE, -Complex64::ONE, Complex64::I];
        let (j, unit) = ((i + shift) % n, T::from_c64(units[rng.random_range(0..T::PARTS + 1)]));
        if a.row(i).iter().chain(a.row(j)).any(|entry| entry.to_c64().l1_norm() > bits.exp2()) {
            continue;
        }
        for k in (0..n).filter(|&k| k != i) {
            a[[i, k]] = a[[i, k]] + unit * a[[j, k]];
            a[[k, i]] = -a[[i, k]];
        }
    }
    a
}

/// Kasteleyn's cities for a ±J Ising model on a torus, whose bonds are tanh(β·J).
pub(super) fn spin_glass<T: Float>(rng: &mut SmallRng, side: usize, beta: f64) -> Array2<T> {
    let mut a = Array2::zeros((4 * side * side, 4 * side * side));
    let mut join = |i: usize, j: usize, x: f64| {
        a[[i, j]] += T::from_f64(x);
        a[[j, i]] -= T::from_f64(x);
    };
    for site in 0..side * side {
        for (i, j, x) in [(0, 1, 1), (0, 2, -1), (0, 3, -1), (1, 2, 1), (1, 3, -1), (2, 3, 1)] {
            join(4 * site + i, 4 * site + j, x.into());
        }
        let next = [site - site % side + (site + 1) % side, (site + side) % (side * side)];
        for (axis, next) in next.into_iter().enumerate() {
            let bond = if rng.random() { beta.tanh() } else { -beta.tanh() };
            join(4 * site + 2 * axis, 4 * next + 2 * axis + 1, bond);
        }
    }
    a
}

pub(super) fn of_kind<T: Float>(rng: &mut SmallRng, kind: usize) -> Array2<T> {
    let (n, digits) = (2 * rng.random_range(1..7), -epsilon::<T>().log10());
    let (bits, range) = (-epsilon::<T>().log2() - 2.0, if digits > 10.0 { 1022 } else { 126 });
    let (share, few) = (rng.random_range(0.0..1.0), n.min(8));
    let scaled = |a: Array2<T>, twos: &dyn Fn(usize, usize) -> i64| {
        let entry = |i, j| Scaled::new(a[[i, j]], twos(i, j)).saturating_value();
        skew_from(&Floats::new(), a.nrows(), entry)
    };
    match kind {
        0 => conditioned(rng, n, 1.2 * digits * share),
        1 => unimodular(rng, n, n, bits * share),
        2 => unimodular(rng, n + 2, n, bits * share),
        3 => {
            let most = 1 + (share * share * range as f64 / 2.0) as i64;
            let rows: Vec<_> = (0..few).map(|_| rng.random_range(-most..most)).collect();
            scaled(conditioned(rng, few, digits / 2.0), &|i, j| rows[i] + rows[j])
        }
        4 => {
            let tiny = -range - (share * bits) as i64;
            let places = Array2::from_shape_fn((few, few), |_| rng.random_bool(0.8));
            let some = rng.random_bool(0.3);
            scaled(random_skew(rng, few), &|i, j| if places[[i, j]] || !some { tiny } else { 0 })
        }
        5 => spin_glass(rng, if share < 0.02 { 3 } else { 2 }, 2.0 + 20.0 * share.min(0.4)),
        6 => {
            let points: Vec<T> =
                (0..n).map(|_| T::one() + random::<T>(rng) * T::from_f64(share)).collect();
            skew_from(&Floats::new(), n, |i, j| (points[i] - points[j]) / (points[i] + points[j]))
        }
        // Skew only up to rounding, so that the skew part needs two floats.
        _ => {
            let miss = T::from_f64(epsilon::<T>().sqrt() / 8.0);
            let mut a =
                conditioned::<T>(rng, n, digits * share).mapv(|a| a + a * miss * random(rng));
            let largest = a.row(0).fold(0.0, |most, a| a.to_c64().norm().max(most));
            a[[0, 0]] = miss * T::from_f64(largest);
            a
        }
    }
}
