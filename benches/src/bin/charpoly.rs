//! General matrices. `benches/python/charpoly.py` gives FLINT and NumPy the same ones.
//!
//! With `--sweep` it instead compares the algorithms that `auto` chooses among.

use ndarray::Array2;
use pfaffian::ring::{Integers, Modular, Polynomials, Ring};
use pfaffian::{Algorithm, BigInt, Options, Quantity, Scaled};
use pfaffian_benches::{check, quick, row, selected, thread_counts, time};

/// Entries within ±100, from a generator that is as short in Python.
fn integers(n: usize) -> Array2<i64> {
    let mut state = n as u64;
    Array2::from_shape_simple_fn((n, n), || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as i64 % 201 - 100
    })
}

fn main() {
    if std::env::args().any(|argument| argument == "--sweep") {
        return sweep();
    }
    let sizes: &[usize] = if quick() { &[50, 200] } else { &[20, 50, 100, 200, 400] };
    for &n in sizes.iter().filter(|&&n| selected("charpoly-integer", n)) {
        exact(n);
    }
    if selected("det-composite", 500) {
        composite(500);
    }
    for n in [100, 1000].into_iter().filter(|&n| selected("general-f64", n)) {
        floats(n);
    }
}

/// The check is det(t·I − A) at one large t, by elimination modulo a prime that the methods do not use.
fn exact(n: usize) {
    let (a, ring, t) = (integers(n), Modular::new((1 << 61) - 1).unwrap(), 123_456_789_012);
    let shifted = (Array2::<i64>::eye(n) * t - &a).mapv(|entry| ring.integer(entry));
    let expected = Options::new().det_in(&ring, &shifted).unwrap();
    for threads in thread_counts() {
        let options = Options::new().threads(threads);
        let (seconds, coefficients) = time(|| options.charpoly(&a).unwrap());
        let value = coefficients.iter().fold(BigInt::ZERO, |sum, c| sum * t + c);
        assert_eq!(ring.reduce(&value), expected);
        row("charpoly-integer", n, threads, "pfaffian", "seconds", seconds);
        let (seconds, determinant) = time(|| options.det(&a).unwrap());
        assert_eq!(determinant, coefficients[n]);
        row("det-integer", n, threads, "pfaffian", "seconds", seconds);
    }
}

/// The check is by elimination modulo each of the two primes.
fn composite(n: usize) {
    let (a, primes) = (integers(n), [20_011, 20_021]);
    let modulo = |modulus: u64| {
        let ring = Modular::new(modulus).unwrap();
        let a = a.mapv(|entry| ring.integer(entry));
        move || Options::new().threads(1).det_in(&ring, &a).unwrap()
    };
    let (seconds, det) = time(modulo(primes[0] * primes[1]));
    assert_eq!(primes.map(|prime| det % prime), primes.map(|prime| modulo(prime)()));
    row("det-composite", n, 1, "pfaffian", "seconds", seconds);
}

fn floats(n: usize) {
    let (a, options) =
        (integers(n).mapv(|x| x as f64 / 35.0 / (n as f64).sqrt()), Options::new().threads(1));
    let (seconds, determinant) = time(|| options.scaled_det(&a).unwrap());
    row("det-f64", n, 1, "pfaffian", "seconds", seconds);
    let (seconds, coefficients) = time(|| options.scaled_charpoly(&a).unwrap());
    check::<f64>("hessenberg", coefficients[n], determinant, 1e-8);
    row("charpoly-f64", n, 1, "pfaffian", "seconds", seconds);
    let (seconds, inverse) = time(|| options.inverse(&a).unwrap());
    check("the inverse", Scaled::from(a.row(7).dot(&inverse.column(7))), 1.0.into(), 1e-8);
    row("inverse-f64", n, 1, "pfaffian", "seconds", seconds);
}

fn sweep() {
    for (words, sizes) in
        [(0, &[3, 4, 5, 6, 8, 12][..]), (16, &[4, 6, 8, 12, 16]), (256, &[4, 6, 8])]
    {
        for &n in sizes {
            let a =
                integers(n).mapv(|x| BigInt::from(x) + BigInt::from(x + 357).pow(words * 15 / 2));
            compare(&format!("integer-{words}-words"), &Integers, &a);
        }
    }
    let ring = Modular::new(1009 * 1013).unwrap();
    for n in [4, 6, 8, 10, 32, 64, 128] {
        compare("composite", &ring, &integers(n).mapv(|entry| ring.integer(entry)));
    }
    let names: Vec<_> = (0..6).map(|k| format!("x{k}")).collect();
    let ring = Polynomials::new(Integers, names.clone()).unwrap();
    for (variables, sizes) in [(1, [6, 8, 10]), (6, [4, 6, 8])] {
        for n in sizes {
            let a = integers(n).mapv(|entry| {
                let variable = ring.variable(&names[entry.rem_euclid(variables) as usize]).unwrap();
                ring.add(&variable, &ring.integer(entry))
            });
            compare(&format!("{variables}-variables"), &ring, &a);
        }
    }
}

fn compare<R: Ring<Element: PartialEq>>(work: &str, ring: &R, a: &Array2<R::Element>) {
    use Algorithm::{Auto, Berkowitz, Laplace, Multimodular, PreparataSarwate};
    let n = a.nrows();
    if !selected(work, n) {
        return;
    }
    for task in ["det", "charpoly", "adjugate"] {
        let mut first = None;
        for algorithm in [Auto, Laplace, Berkowitz, PreparataSarwate, Multimodular] {
            let options = Options::new().algorithm(algorithm).threads(1);
            if options.algorithm_in(ring, a, Quantity::Det).is_err()
                || (algorithm == Laplace && n > 12)
            {
                continue;
            }
            let (seconds, answer) = time(|| match task {
                "det" => vec![options.det_in(ring, a).unwrap()],
                "charpoly" => options.charpoly_in(ring, a).unwrap(),
                _ => options.adjugate_in(ring, a).unwrap().into_iter().collect(),
            });
            assert!(
                *first.get_or_insert_with(|| answer.clone()) == answer,
                "{algorithm} disagrees"
            );
            row(&format!("{task}-{work}"), n, 1, algorithm.name(), "seconds", seconds);
        }
    }
}
