//! The arithmetic of the rings, against that of `num-bigint` and `num-rational`.

use pfaffian::ndarray::{Array1, s};
use pfaffian::ring::{BigModular, Integers, Modular, Polynomial, Polynomials, Rationals, Ring};
use pfaffian::{BigInt, BigRational, BigUint, ErrorKind};
use rand::Rng;

use crate::common::seeded;
use crate::random_integer;

#[test]
fn residues_follow_the_integers() {
    let mut rng = seeded(13);
    for modulus in [2, 6, 1 << 32, (1 << 32) + 1, (1 << 63) + 9, u64::MAX - 58, u64::MAX] {
        let ring = Modular::new(modulus).unwrap();
        let reduce = |x: BigInt| u64::try_from((x % modulus + modulus) % modulus).unwrap();
        let mut integers = Array1::from_shape_fn(200, |_| random_integer(&mut rng, 150));
        integers.slice_mut(s![..20]).fill((-1).into());
        let residues = integers.map(|x| ring.reduce(x));
        for k in 1..200 {
            let (x, y, a, b) = (&integers[k - 1], &integers[k], &residues[k - 1], &residues[k]);
            assert_eq!(
                [ring.add(a, b), ring.sub(a, b), ring.mul(a, b)],
                [x + y, x - y, x * y].map(reduce)
            );
            assert_eq!(
                ring.invert(a).map(BigUint::from),
                BigUint::from(*a).modinv(&modulus.into())
            );
        }
        for slice in [s![..], s![..;-3]] {
            let squares = integers.slice(slice).iter().map(|x| x * x).sum();
            assert_eq!(ring.dot(residues.slice(slice), residues.slice(slice)), reduce(squares));
        }
        assert_eq!(ring.integer(i64::MIN), reduce(i64::MIN.into()));
    }
    assert_eq!(Modular::new(1).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(BigModular::new(0u8.into()).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn fields_are_recognised() {
    for k in 2..5000u64 {
        assert_eq!(Modular::new(k).unwrap().is_field(), (2..=k.isqrt()).all(|d| k % d != 0), "{k}");
    }
    // Strong pseudoprimes to the first few bases.
    for factors in [[2251, 11_251, 1], [151, 751, 28_351], [149_491, 747_451, 34_233_211]] {
        assert!(!Modular::new(factors.iter().product()).unwrap().is_field());
    }
    let is_field = |modulus| BigModular::new(modulus).unwrap().is_field();
    assert!(!is_field(BigUint::from(399_165_290_221u64) * 798_330_580_441u64));
    assert!(is_field((BigUint::from(1u8) << 255) - 19u8));
}

#[test]
fn sums_of_word_products_do_not_wrap() {
    let a = Array1::from_elem(9, BigInt::from(i64::MIN));
    assert_eq!(Integers.dot(a.view(), a.view()), BigInt::from(9) << 126);
}

#[test]
fn very_long_fractions_come_to_lowest_terms() {
    let rng = &mut seeded(40);
    for bits in [70, 9000, 20_000] {
        let shared = [0; 3].map(|_| random_integer(rng, bits));
        let a = crate::common::skew_from(&Rationals, 4, |i, j| {
            let top = random_integer(rng, bits) * &shared[(i + j) % 3];
            BigRational::new(top, random_integer(rng, bits) * &shared[i * j % 3])
        });
        let expected = &a[[0, 1]] * &a[[2, 3]] - &a[[0, 2]] * &a[[1, 3]] + &a[[0, 3]] * &a[[1, 2]];
        assert_eq!(pfaffian::pfaffian(&a).unwrap().into_raw(), expected.into_raw());
    }
}

#[test]
fn fractions_stay_in_lowest_terms() {
    let mut rng = seeded(14);
    for _ in 0..300 {
        let mut odd = |most| {
            2 * {
                let bits = rng.random_range(0..most);
                random_integer(&mut rng, bits)
            } + 1
        };
        let shared: BigInt = odd(300);
        let a = BigRational::new(odd(500) * &shared, odd(500) * 4);
        let b = BigRational::new(odd(500) * 2, odd(500) * &shared);
        let (x, y) = (Array1::from(vec![a.clone(), b.clone()]), Array1::from_elem(2, b.clone()));
        let actual =
            [Rationals.add(&a, &b), Rationals.mul(&a, &b), Rationals.dot(x.view(), y.view())];
        let expected = [&a + &b, &a * &b, (&a + &b) * &b];
        assert_eq!(actual.map(BigRational::into_raw), expected.map(BigRational::into_raw));
    }
}

#[test]
fn polynomials_follow_their_values() {
    let (base, mut rng) = (Modular::new(u64::MAX - 58).unwrap(), seeded(15));
    for (variables, exponent) in [(1, 5), (3, 1 << 37), (40, 3), (10_000, 300)] {
        let ring = Polynomials::new(base, (0..variables).map(|k| format!("x{k}"))).unwrap();
        let point: Vec<_> = (0..variables).map(|_| rng.random_range(0..base.modulus())).collect();
        let mut power = || {
            let variable = ring.variable(&ring.names()[rng.random_range(0..variables)]).unwrap();
            ring.pow(&variable, rng.random_range(0..exponent)).unwrap()
        };
        let [a, b] = [0; 2].map(|_| {
            (0..20).fold(ring.one(), |sum, _| ring.sub(&sum, &ring.mul(&power(), &power())))
        });
        let value = |p: &Polynomial<u64>| ring.evaluate(p, &point).unwrap();
        assert_eq!(value(&ring.mul(&a, &b)), base.mul(&value(&a), &value(&b)));
        assert_eq!(value(&ring.add(&a, &b)), base.add(&value(&a), &value(&b)));
        // Sums and products must order the terms alike.
        let difference = ring.sub(&ring.mul(&a, &a), &ring.mul(&b, &b));
        assert_eq!(ring.mul(&ring.add(&a, &b), &ring.sub(&a, &b)), difference);
    }
}

#[test]
fn polynomials_print_as_they_are_typed() {
    let ring = Polynomials::new(Rationals, ["x", "y"]).unwrap();
    let [x, y] = ["x", "y"].map(|name| ring.variable(name).unwrap());
    let third = ring.divide_by_integer(&ring.mul(&x, &y), 3).unwrap();
    let p = ring.sub(&ring.mul(&ring.integer(2), &ring.mul(&x, &x)), &y);
    assert_eq!(p.to_string(), "2*x^2 - y");
    assert_eq!(ring.sub(&ring.integer(-1), &third).to_string(), "-1/3*x*y - 1");
    assert_eq!([ring.zero(), ring.one(), ring.neg(&x)].map(|p| p.to_string()), ["0", "1", "-x"]);
    assert_eq!((p.degree(), ring.zero().degree()), (Some(2), None));
    let terms: Vec<_> =
        p.terms().map(|(powers, c)| (c.to_string(), powers.collect::<Vec<_>>())).collect();
    assert_eq!(terms, [("2".into(), vec![(0, 2)]), ("-1".into(), vec![(1, 1)])]);

    let outer = Polynomials::new(ring.clone(), ["t"]).unwrap();
    let nested = outer.mul(&outer.constant(ring.neg(&p)), &outer.variable("t").unwrap());
    assert_eq!(nested.to_string(), "(-2*x^2 + y)*t");
}

#[test]
fn limits_of_polynomials() {
    let ring = Polynomials::new(Integers, ["x", "y"]).unwrap();
    let [x, y] = ["x", "y"].map(|name| ring.variable(name).unwrap());
    let pair = |p: &Polynomial<BigInt>| [[ring.zero(), p.clone()], [ring.neg(p), ring.zero()]];
    let highest = ring.pow(&x, 1 << 40).unwrap();
    assert_eq!(ring.mul(&highest, &ring.mul(&highest, &y)).to_string(), "x^2199023255552*y");
    assert_eq!(pfaffian::pfaffian_in(&ring, &pair(&highest)).unwrap(), highest);
    assert_eq!(ring.pow(&highest, u64::MAX).unwrap_err().kind(), ErrorKind::TooLarge);
    let long = ring.constant(BigInt::from(1) << 10_000_000);
    assert_eq!(ring.pow(&long, 1_000_000).unwrap_err().kind(), ErrorKind::TooLarge);

    let foreign = Polynomials::new(Integers, ["t"]).unwrap().variable("t").unwrap();
    for entry in [ring.mul(&highest, &y), foreign] {
        assert_eq!(
            pfaffian::pfaffian_in(&ring, &pair(&entry)).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
    assert!(Polynomials::new(Integers, ["x", "x"]).is_err() && ring.variable("z").is_err());
    assert!(ring.evaluate(&x, &[1.into()]).is_err());
}
