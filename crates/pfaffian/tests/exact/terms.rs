//! Polynomial results that cannot fit are refused, and those that can are not.

use pfaffian::ndarray::Array2;
use pfaffian::ring::{Integers, Modular, Polynomial, Polynomials, Ring};
use pfaffian::{ErrorKind, Options, Result};

/// A matrix with a variable of its own wherever `is_used` says so.
fn generic<R: Ring>(
    base: R,
    n: usize,
    is_used: impl Fn(usize, usize) -> bool,
) -> (Polynomials<R>, Array2<Polynomial<R::Element>>) {
    let ring = Polynomials::new(base, (0..n * n).map(|k| format!("a{k}"))).unwrap();
    let a = Array2::from_shape_fn((n, n), |(i, j)| match is_used(i, j) {
        true => ring.variable(&format!("a{}", i * n + j)).unwrap(),
        false => ring.zero(),
    });
    (ring, a)
}

fn upper() -> Options {
    Options::new().trust(pfaffian::Triangle::Upper)
}

/// The decimal logarithm of the count of terms that the refusal names.
#[track_caller]
fn refused_digits<T>(result: Result<T>) -> f64 {
    let error = result.err().expect("refused");
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    let message = error.to_string();
    message.split(' ').find_map(|word| word.parse::<f64>().ok()).expect(&message).log10()
}

#[test]
fn the_refusal_names_nearly_the_number_of_terms() {
    let assert_near = |digits: f64, count: f64| {
        assert!((-1.5..0.5).contains(&(digits - count.log10())), "1e{digits} for {count:e}");
    };
    let (ring, mut a) = generic(Integers, 24, |_, _| true);
    let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
    let pairings: f64 = (1..24).step_by(2).map(f64::from).product();
    assert_near(refused_digits(upper().pfaffian_in(&ring, &a)), pairings);
    assert_near(refused_digits(Options::new().det_in(&ring, &a)), factorial(24));
    a.row_mut(0).fill(ring.one());
    assert_near(refused_digits(upper().pfaffian_in(&ring, &a)), pairings);
    assert_near(refused_digits(Options::new().det_in(&ring, &a)), factorial(24));

    // A tridiagonal determinant has a Fibonacci number of terms.
    let (ring, a) = generic(Integers, 70, |i, j| i.abs_diff(j) <= 1);
    assert_near(refused_digits(Options::new().det_in(&ring, &a)), 3.08e14);
    let (ring, a) = generic(Integers, 50, |i, j| i == j);
    assert_near(refused_digits(Options::new().charpoly_in(&ring, &a)), 2f64.powi(50));
}

#[test]
fn many_variables_with_few_terms_are_computed() {
    let (ring, a) = generic(Integers, 24, |i, j| i <= j);
    assert_eq!(Options::new().det_in(&ring, &a).unwrap().term_count(), 1);
    let (ring, a) = generic(Integers, 16, |i, j| i.abs_diff(j) <= 1);
    assert_eq!(Options::new().det_in(&ring, &a).unwrap().term_count(), 1597);
    let (ring, a) = generic(Integers, 24, |i, j| i + j >= 23);
    assert_eq!(upper().pfaffian_in(&ring, &a).unwrap().term_count(), 1);

    // Any product of two entries vanishes.
    let (ring, a) = generic(Modular::new(4).unwrap(), 24, |_, _| true);
    let doubled = a.map(|entry| ring.add(entry, entry));
    assert_eq!(Options::new().det_in(&ring, &doubled).unwrap().term_count(), 0);
}
