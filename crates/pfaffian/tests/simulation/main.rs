//! Factorisations, gradients, updates, and band and sparse matrices.

/// A test that runs a generic function on each float type.
macro_rules! test_all_floats {
    ($($check:ident),*) => {
        mod all_floats {
            $(#[test]
            fn $check() {
                super::$check::<f64>();
                super::$check::<f32>();
                super::$check::<pfaffian::Complex64>();
                super::$check::<pfaffian::Complex32>();
            })*
        }
    };
}

mod band;
mod chains;
#[path = "../common/mod.rs"]
mod common;
mod decompositions;
mod factorization;
mod fronts;
mod gradient;
mod gradient_batch;
#[path = "../common/lattices.rs"]
mod lattices;
mod open_chains;
mod oracle;
mod precision;
mod process;
mod sparse;
#[path = "../common/structured.rs"]
mod structured;
mod updater;

use common::{epsilon, relative_error};
use pfaffian::ndarray::Array2;
use pfaffian::{Algorithm, Complex64, Float, Options, Scaled};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

type Entries<T> = Vec<(usize, usize, T)>;

fn wide<T: Float>(a: &Array2<T>) -> Array2<Complex64> {
    a.mapv(T::to_c64)
}

/// The Pfaffian in double precision by reflections, which share no code with what is tested here.
fn reference<T: Float>(a: &Array2<T>) -> Scaled<T> {
    let pf = Options::new().algorithm(Algorithm::Householder).scaled_pfaffian(&wide(a)).unwrap();
    Scaled::new(T::from_c64(pf.mantissa()), pf.exponent())
}

/// The Pfaffian's condition number: a relative change of ε in each entry moves it by up to ε times this.
/// It is 0 for a singular matrix, whose Pfaffian must then come out as exactly zero.
fn sensitivity<T: Float>(a: &Array2<T>) -> f64 {
    let a = wide(a);
    let factors = pfaffian::factorize(&a).unwrap();
    if factors.scaled_pfaffian().is_zero() {
        return 0.0;
    }
    (&a * &factors.inverse().unwrap()).mapv(|x| x.norm()).sum() / 2.0
}

/// The relative error, in units of ε, that a stable method stays within.
fn stable_units<T: Float>(a: &Array2<T>) -> f64 {
    4.0 * (a.nrows() as f64 + sensitivity(a))
}

/// The absolute error that a stable method stays within, also if the matrix is singular: n·ε times
/// Hadamard's bound on the Pfaffian, with no row taken as shorter than 1.
fn absolute_bound<T: Float>(a: &Array2<T>) -> f64 {
    let squares = wide(a).mapv(|x| x.norm_sqr()).sum_axis(pfaffian::ndarray::Axis(0));
    a.nrows() as f64
        * epsilon::<T>()
        * squares.fold(1.0, |bound, sum| bound * sum.max(1.0).powf(0.25))
}

/// Asserts a relative error of at most `units` times the precision, or that both are zero.
#[track_caller]
fn assert_close<T: Float>(actual: Scaled<T>, expected: Scaled<T>, units: f64, case: &str) {
    assert!(units * epsilon::<T>() < 0.25, "{case}: a bound of {units}·ε says too little");
    let error = relative_error(actual, expected);
    assert!(
        error <= units * epsilon::<T>() || actual.is_zero() && expected.is_zero(),
        "{case}: {actual} is not {expected}"
    );
}

/// The same strict upper triangle with its rows in a random order, both triangles listed, and the
/// sign that this gives the Pfaffian.
fn shuffled<T: Float>(rng: &mut SmallRng, n: usize, upper: &Entries<T>) -> (Entries<T>, Scaled<T>) {
    let (mut place, mut sign): (Vec<usize>, T) = ((0..n).collect(), T::one());
    for i in 1..n {
        let j = rand::Rng::random_range(rng, 0..=i);
        place.swap(i, j);
        sign = if i == j { sign } else { -sign };
    }
    let both = |&(i, j, a): &(usize, usize, T)| [(place[i], place[j], a), (place[j], place[i], -a)];
    let mut entries: Entries<T> = upper.iter().flat_map(both).collect();
    entries.shuffle(rng);
    (entries, sign.into())
}

fn upper_entries<T: Float>(a: &Array2<T>) -> Entries<T> {
    let upper = a.indexed_iter().filter(|((i, j), a)| i < j && !a.is_zero());
    upper.map(|((i, j), &a)| (i, j, a)).collect()
}

/// The largest modulus; NaN if an entry is.
fn largest(a: &Array2<Complex64>) -> f64 {
    a.fold(0.0, |most: f64, z| if z.norm() > most || z.is_nan() { z.norm() } else { most })
}

/// ‖A·X − B‖ / (n·‖A‖·‖X‖·ε) in the largest entries, which a stable solver keeps near 1.
fn residual<T: Float>(a: &Array2<T>, x: &Array2<T>, b: &Array2<T>) -> f64 {
    let (a, x) = (wide(a), wide(x));
    largest(&(a.dot(&x) - wide(b)))
        / (a.nrows() as f64 * largest(&a) * largest(&x) * epsilon::<T>())
}

/// Exponents from −`most` to `most`, where twice that nearly fills the range of `T`.
fn wild_exponents<T: Float>(rng: &mut SmallRng, n: usize) -> Vec<i64> {
    let most = if epsilon::<T>() > 1e-10 { 50 } else { 490 };
    (0..n).map(|_| rand::Rng::random_range(rng, -most..most)).collect()
}

/// D·A·D for the powers of two with these exponents.
fn graded<T: Float>(a: &Array2<T>, exponents: &[i64]) -> Array2<T> {
    Array2::from_shape_fn(a.dim(), |(i, j)| {
        Scaled::new(a[[i, j]], exponents[i] + exponents[j]).saturating_value()
    })
}
