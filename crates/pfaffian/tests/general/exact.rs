//! Every algorithm over every exact ring that admits it.

use std::fmt::Debug;

use pfaffian::ndarray::{Array2, array};
use pfaffian::ring::{BigModular, Integers, Modular, Polynomials, Rationals, Ring};
use pfaffian::{Algorithm, Backend, BigInt, BigRational, BigUint, ErrorKind, Options};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::common::seeded;
use crate::oracle::{Answers, by_definition, families, planted, product};
use crate::{RECURSIONS, by, kind};

/// What the tests know of a ring without asking it.
#[derive(Clone, Copy)]
struct Known {
    /// The first integer that it cannot divide by.
    first_non_divisor: usize,
    is_field: bool,
    is_multimodular: bool,
}

const DOMAIN: Known =
    Known { first_non_divisor: usize::MAX, is_field: false, is_multimodular: false };

fn check<R: Ring<Element: PartialEq + Debug>>(
    ring: &R,
    known: Known,
    a: &Array2<R::Element>,
    expected: &Answers<R::Element>,
) {
    let n = a.nrows();
    let mut methods: Vec<_> = Algorithm::ALL.iter().map(|&name| (name, by(name))).collect();
    methods.extend([
        (Algorithm::PreparataSarwate, by(Algorithm::PreparataSarwate).max_powers(2)),
        (Algorithm::Berkowitz, by(Algorithm::Berkowitz).backend(Backend::Naive).threads(1)),
        (Algorithm::Lu, by(Algorithm::Lu).block_size(1)),
        (Algorithm::Auto, Options::new().threads(2).block_size(3)),
    ]);
    for (algorithm, options) in methods {
        if algorithm == Algorithm::Laplace && n > 8 {
            continue;
        }
        let admits = |elimination| match algorithm {
            Algorithm::Auto | Algorithm::Berkowitz | Algorithm::Laplace => true,
            Algorithm::Multimodular => known.is_multimodular,
            _ if RECURSIONS.contains(&algorithm) => n < known.first_non_divisor,
            _ => algorithm == elimination && known.is_field,
        };
        let context = format!("{algorithm} on {a:?}");
        let charpoly = options.charpoly_in(ring, a);
        if admits(Algorithm::Hessenberg) {
            assert_eq!(charpoly.unwrap(), expected.charpoly, "{context}");
        } else {
            assert_eq!(kind(charpoly), Some(ErrorKind::Unsupported), "{context}");
        }
        let (det, adjugate) = (options.det_in(ring, a), options.adjugate_in(ring, a));
        let inverse = options.inverse_in(ring, a);
        if !admits(Algorithm::Lu) {
            let kinds = [kind(det), kind(adjugate), kind(inverse)];
            assert_eq!(kinds, [Some(ErrorKind::Unsupported); 3], "{context}");
            continue;
        }
        assert_eq!(det.unwrap(), expected.det, "{context}");
        assert_eq!(adjugate.unwrap(), expected.adjugate, "{context}");
        let is_sign = [ring.one(), ring.integer(-1)].contains(&expected.det);
        if is_sign || ring.invert(&expected.det).is_some() {
            let identity = |(i, j)| ring.integer((i == j).into());
            let identity = Array2::from_shape_fn((n, n), identity);
            assert_eq!(product(ring, a, &inverse.unwrap()), identity, "{context}");
        } else {
            assert_eq!(kind(inverse), Some(ErrorKind::Singular), "{context}");
        }
    }
}

/// Against the definition up to size `small`, and against planted answers at size `large`.
fn check_ring<R: Ring<Element: PartialEq + Debug>>(
    ring: &R,
    known: Known,
    (small, large): (usize, usize),
    entry: &dyn Fn(&mut SmallRng) -> R::Element,
) {
    let rng = &mut seeded(large as u64);
    for n in 0..=small {
        for a in families(ring, rng, n, entry) {
            check(ring, known, &a, &by_definition(ring, &a));
        }
    }
    for zeros in 0..3 {
        let mut blocks = vec![array![[ring.zero()]]; zeros];
        blocks.extend((0..large / 2).map(|_| Array2::from_shape_simple_fn((2, 2), || entry(rng))));
        let (a, expected) = planted(ring, rng, &blocks);
        check(ring, known, &a, &expected);
    }
}

const INTEGERS: Known = Known { is_multimodular: true, ..DOMAIN };

#[test]
fn integers() {
    check_ring(&Integers, INTEGERS, (6, 16), &|rng| rng.random_range(-100..=100).into());
}

#[test]
fn integers_of_many_words() {
    check_ring(&Integers, INTEGERS, (4, 6), &|rng| BigInt::from(rng.random::<i128>()).pow(3));
}

#[test]
fn rationals() {
    check_ring(&Rationals, Known { is_field: true, ..INTEGERS }, (5, 8), &|rng| {
        BigRational::new(rng.random_range(-9..=9).into(), rng.random_range(1..=9).into())
    });
}

#[test]
fn word_moduli() {
    let cases = [(2, 2), (3, 3), (6, 2), (25, 5), (37, 37), (37 * 41, 37), (u64::MAX, 3)];
    for (modulus, factor) in cases.into_iter().chain([(u64::MAX - 58, u64::MAX - 58)]) {
        let known =
            Known { first_non_divisor: factor as usize, is_field: factor == modulus, ..DOMAIN };
        let ring = Modular::new(modulus).unwrap();
        check_ring(&ring, known, (6, 20), &|rng| rng.random_range(0..modulus));
    }
}

#[test]
fn sums_longer_than_a_float_can_hold() {
    // Modulo the largest prime that is computed in floats, they hold 32 products of extreme residues.
    let (modulus, rng) = ((1 << 25) - 39, &mut seeded(5));
    let ring = Modular::new(modulus).unwrap();
    let a = Array2::from_shape_simple_fn((150, 150), || modulus / 2 - rng.random_range(0..99));
    let in_words = Options::new().backend(Backend::Naive);
    assert_eq!(
        Options::new().charpoly_in(&ring, &a).unwrap(),
        in_words.charpoly_in(&ring, &a).unwrap()
    );
    assert_eq!(
        Options::new().adjugate_in(&ring, &a).unwrap(),
        in_words.adjugate_in(&ring, &a).unwrap()
    );
}

#[test]
fn a_backend_for_floats_serves_at_every_size() {
    let (rng, ring) = (&mut seeded(6), Modular::new(101).unwrap());
    let (auto, faer) = (Options::new(), Options::new().backend(Backend::Faer));
    for n in [2, 20] {
        let a = Array2::from_shape_simple_fn((n, n), || rng.random_range(0..101u64));
        assert_eq!(faer.adjugate(&a).unwrap(), auto.adjugate(&a).unwrap());
        assert_eq!(faer.det_in(&ring, &a).unwrap(), ring.reduce(&auto.det(&a).unwrap()));
    }
}

#[test]
fn large_moduli() {
    let prime: BigUint = (BigUint::from(1u8) << 127) - 1u8;
    let composite = (&prime * 7u8, Known { first_non_divisor: 7, ..DOMAIN });
    for (modulus, known) in [composite, (prime, Known { is_field: true, ..DOMAIN })] {
        let ring = BigModular::new(modulus).unwrap();
        check_ring(&ring, known, (4, 10), &|rng| {
            ring.mul(&ring.integer(rng.random()), &ring.integer(rng.random()))
        });
    }
}

/// Most entries share a factor with the modulus, so that many columns have no unit.
#[test]
fn determinants_modulo_composites() {
    let (rng, mut nonzero) = (&mut seeded(7), 0);
    for modulus in [4, 6, 30, 1 << 28, 2 * 2 * 3 * 3 * 3 * 1_000_003, 6u64.pow(24), u64::MAX] {
        let ring = Modular::new(modulus).unwrap();
        for n in (6..40).flat_map(|n| [n; 3]) {
            let factors = [0, 2, 3, 5, 6, 1][..rng.random_range(3..7)].to_vec();
            let a = Array2::from_shape_simple_fn((n, n), || {
                factors[rng.random_range(0..factors.len())] * rng.random_range(-9..9i64)
            });
            let expected = ring.reduce(&pfaffian::det(&a).unwrap());
            assert_eq!(
                Options::new().det_in(&ring, &a.mapv(|x| ring.integer(x))).unwrap(),
                expected
            );
            nonzero += usize::from(expected != 0);
        }
    }
    assert!(nonzero > 500, "{nonzero}");
}

#[test]
fn polynomials() {
    let ring = Polynomials::new(Integers, ["x", "y"]).unwrap();
    let variables = [ring.variable("x").unwrap(), ring.variable("y").unwrap()];
    check_ring(&ring, DOMAIN, (4, 4), &|rng| {
        let term = ring.mul(&variables[rng.random_range(0..2)], &ring.integer(2));
        ring.add(&term, &ring.integer(rng.random_range(-3..=3)))
    });
}

#[test]
fn the_inverse_of_integers_has_fractions() {
    let rng = &mut seeded(1);
    for n in [0, 1, 3, 12] {
        let a = Array2::from_shape_simple_fn((n, n), || 6 * rng.random_range(1..50i32));
        let fractions = a.mapv(|entry| BigRational::from_integer(entry.into()));
        for algorithm in [Algorithm::Auto, Algorithm::Multimodular, Algorithm::Berkowitz] {
            let inverse = by(algorithm).inverse(&a).unwrap();
            assert_eq!(product(&Rationals, &fractions, &inverse), Array2::eye(n));
            // Equality of fractions does not see whether they are in lowest terms.
            assert!(inverse.iter().all(|entry| entry.reduced().denom() == entry.denom()));
        }
    }
}

#[test]
fn a_plain_inverse_has_the_bits_of_the_scaled_one() {
    let rng = &mut seeded(8);
    for (n, share) in [(1, 1.0), (9, 1.0), (40, 1.0), (40, 0.03), (210, 1.0)] {
        let entry = |(i, j): (usize, usize)| match i == j || rng.random_bool(share) {
            true => rng.random_range(0.5..1.0) * 3f64.powi(i as i32 % 7 - j as i32 % 5),
            false => 0.0,
        };
        let a = Array2::from_shape_fn((n, n), entry);
        for a in [a.view(), a.t()] {
            let scaled = Options::new().scaled_inverse(&a).unwrap();
            assert_eq!(pfaffian::inverse(&a).unwrap(), scaled.mapv(|x| x.saturating_value()));
        }
    }
}

#[test]
fn primes_that_divide_pivots_and_denominators() {
    // The multimodular primes start a little below a power of two.
    let is_prime = |p: &u64| (2..=p.isqrt()).all(|d| !p.is_multiple_of(d));
    let below = |bits: u32| (0..1u64 << bits).rev().filter(is_prime).take(5);
    let unlucky: BigInt = (23..=25).flat_map(below).map(BigInt::from).product();
    let rng = &mut seeded(2);
    for n in 2..=5 {
        let mut a = Array2::from_shape_simple_fn((n, n), || BigInt::from(rng.random_range(1..9)));
        a.column_mut(n / 2).map_inplace(|entry| *entry *= &unlucky);
        a[[0, 0]] *= &unlucky;
        a[[1, 0]] *= &unlucky;
        check(&Integers, INTEGERS, &a, &by_definition(&Integers, &a));
        let mut a = a.mapv(BigRational::from_integer);
        a[[n - 1, 0]] /= &unlucky;
        let known = Known { is_field: true, ..INTEGERS };
        check(&Rationals, known, &a, &by_definition(&Rationals, &a));
    }
}

#[test]
fn a_hadamard_matrix_reaches_the_bound() {
    for scale in (0..48).map(|bits| (1i64 << bits) * 3 / 2) {
        let entry = |(i, j): (usize, usize)| scale * (1 - 2 * i64::from((i & j).count_ones() % 2));
        let a = Array2::from_shape_fn((16, 16), entry);
        let det = by(Algorithm::Multimodular).det(&a).unwrap();
        assert_eq!(det, BigInt::from(4 * scale).pow(16));
    }
}

#[test]
fn multimodular_agrees_with_a_recursion_on_a_larger_matrix() {
    let rng = &mut seeded(3);
    let a = Array2::from_shape_simple_fn((45, 45), || rng.random_range(-100..=100i8));
    let (modular, recursion) = (by(Algorithm::Multimodular), by(Algorithm::PreparataSarwate));
    let charpoly = recursion.charpoly(&a).unwrap();
    assert_eq!(modular.charpoly(&a).unwrap(), charpoly);
    assert_eq!(modular.det(&a.t()).unwrap(), -&charpoly[45]);
    assert_eq!(modular.adjugate(&a).unwrap(), recursion.adjugate(&a).unwrap());
}

#[test]
fn the_adjugate_of_a_skew_matrix_is_the_pfaffian_times_the_pfaff_adjugate() {
    let rng = &mut seeded(4);
    let a = crate::common::skew_from(&Integers, 14, |_, _| rng.random_range(-9..=9).into());
    let pfaffian = pfaffian::pfaffian(&a).unwrap();
    let expected = pfaffian::pfaffian_adjugate(&a).unwrap().mapv(|entry| entry * &pfaffian);
    assert_eq!(pfaffian::adjugate(&a).unwrap(), expected);
    assert_eq!(pfaffian::det(&a).unwrap(), pfaffian.pow(2));
}
