//! Matrices with known answers.

use pfaffian::ndarray::Array2;
use pfaffian::ring::{BigModular, Integers, Modular, Polynomials, Rationals, Ring};
use pfaffian::{
    Algorithm, BigInt, BigRational, ErrorKind, Options, Quantity, Triangle, pfaffian_in,
};

use crate::common::{matching_sum, seeded, skew_from};
use crate::{by, grid, random_integer};

const PRIMES: [i64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

fn upper<R: Ring>(ring: &R, entries: &[i64]) -> Array2<R::Element> {
    let (n, mut entries) = ((2 * entries.len()).isqrt() + 1, entries.iter());
    skew_from(ring, n, |_, _| ring.integer(*entries.next().unwrap()))
}

#[test]
fn small_integer_matrices() {
    let cases: [(&[i64], i64); 6] = [
        (&[1, 2, 3, 4, 5, 6], 8),
        (&[2, 0, 0, 0, 0, 3], 6),
        (&[0, 1, 0, 0, 1, 0], -1),
        (&[1, 2, 3, 4, 5, 0], 2),
        (&[1, 2, 3], 0),
        (&PRIMES, 5372),
    ];
    use Algorithm::*;
    for algorithm in [Auto, FaddeevLeverrier, PreparataSarwate, Multimodular, DivisionFree, Laplace]
    {
        for (entries, expected) in cases {
            assert_eq!(
                by(algorithm).pfaffian(&upper(&Integers, entries)).unwrap(),
                expected.into()
            );
        }
        assert_eq!(by(algorithm).pfaffian(&Array2::<i8>::zeros((0, 0))).unwrap(), 1.into());
    }
}

#[test]
fn machine_integers_never_wrap() {
    let x = i64::MAX;
    let a = [[0, x, 0, 0], [-x, 0, 0, 0], [0, 0, 0, -x], [0, 0, x, 0]];
    assert_eq!(pfaffian::pfaffian(&a).unwrap(), -BigInt::from(x).pow(2));
    // In eight bits, −128 is its own negative.
    assert_eq!(
        pfaffian::pfaffian(&[[0, i8::MIN], [i8::MIN, 0]]).unwrap_err().kind(),
        ErrorKind::NotSkew
    );
}

#[test]
fn small_and_composite_moduli() {
    for (modulus, expected) in [(2, 0), (3, 2), (5, 2), (6, 2)] {
        let ring = Modular::new(modulus).unwrap();
        assert_eq!(pfaffian_in(&ring, &upper(&ring, &PRIMES)).unwrap(), expected);
        let ring = BigModular::new(modulus.into()).unwrap();
        assert_eq!(pfaffian_in(&ring, &upper(&ring, &PRIMES)).unwrap(), expected.into());
    }
}

#[test]
fn bad_entries_are_named() {
    let error = pfaffian_in(&Modular::new(2).unwrap(), &[[1, 0], [0, 1]]).unwrap_err();
    assert_eq!((error.kind(), error.entry()), (ErrorKind::NotSkew, Some((0, 0))));
    let error = pfaffian_in(&Modular::new(5).unwrap(), &[[0, 4], [6, 0]]).unwrap_err();
    assert_eq!((error.kind(), error.entry()), (ErrorKind::InvalidArgument, Some((1, 0))));
    let mut a = upper(&Rationals, &[1]);
    a[[0, 1]] = BigRational::new_raw(1.into(), 0.into());
    assert_eq!(pfaffian::pfaffian(&a).unwrap_err().entry(), Some((0, 1)));
}

#[test]
fn fractions_need_not_be_in_lowest_terms() {
    let raw = |top: i32, bottom: i32| BigRational::new_raw(top.into(), bottom.into());
    let a = [[raw(0, 5), raw(4, -6)], [raw(2, 3), raw(0, -1)]];
    assert_eq!(pfaffian::pfaffian(&a).unwrap().to_string(), "-2/3");
}

#[test]
fn symbolic_sign() {
    let ring = Polynomials::new(Integers, ["m", "D", "V"]).unwrap();
    let [m, d, v] = ["m", "D", "V"].map(|name| ring.variable(name).unwrap());
    let mut entries =
        [ring.add(&m, &v), ring.zero(), d.clone(), d, ring.zero(), ring.sub(&m, &v)].into_iter();
    let a = skew_from(&ring, 4, |_, _| entries.next().unwrap());
    assert_eq!(pfaffian_in(&ring, &a).unwrap().to_string(), "m^2 + D^2 - V^2");
}

#[test]
fn generic_symbolic_matrices() {
    for (n, terms) in [(8, 105), (12, 10_395)] {
        let names = (0..n * n).map(|k| format!("a{}_{}", k / n, k % n));
        let ring = Polynomials::new(Integers, names).unwrap();
        let a = skew_from(&ring, n, |i, j| ring.variable(&format!("a{i}_{j}")).unwrap());
        assert_eq!(
            Options::new().algorithm_in(&ring, &a, Quantity::Pfaffian).unwrap(),
            Algorithm::Laplace
        );
        let pf = pfaffian_in(&ring, &a).unwrap();
        assert_eq!(pf.term_count(), terms);
        let mut rng = seeded(1);
        let point: Vec<_> = (0..n * n).map(|_| random_integer(&mut rng, 30)).collect();
        let numbers = skew_from(&Integers, n, |i, j| point[i * n + j].clone());
        assert_eq!(ring.evaluate(&pf, &point).unwrap(), matching_sum(&Integers, numbers.view()));
    }
}

#[test]
fn gradient_at_a_singular_matrix() {
    let adjugate = pfaffian::pfaffian_adjugate(&upper(&Integers, &[3, 0, 0, 0, 0, 0])).unwrap();
    assert_eq!(adjugate, upper(&Integers, &[0, 0, 0, 0, 0, -3]));
}

#[test]
fn domino_tilings() {
    for (side, count) in [(8, 12_988_816), (12, 53_060_477_521_960_000i64)] {
        for algorithm in [Algorithm::Auto, Algorithm::Multimodular, Algorithm::Laplace] {
            assert_eq!(by(algorithm).pfaffian(&grid(&Integers, side, side)).unwrap(), count.into());
        }
    }
}

#[test]
fn entries_of_many_digits() {
    let mut rng = seeded(2);
    let a = skew_from(&Integers, 4, |_, _| random_integer(&mut rng, 332_000));
    assert_eq!(
        Options::new().algorithm_in(&Integers, &a, Quantity::Pfaffian).unwrap(),
        Algorithm::Laplace
    );
    assert!(pfaffian::pfaffian(&a).unwrap() == matching_sum(&Integers, a.view()));
}

#[test]
fn only_the_trusted_triangle_is_read() {
    let ring = Modular::new(7).unwrap();
    let a = [[99, 99], [3, 99]];
    assert_eq!(Options::new().trust(Triangle::Lower).pfaffian_in(&ring, &a).unwrap(), 4);
}
