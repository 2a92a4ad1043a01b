//! Exact and symbolic Pfaffians. `benches/python/exact.py` gives Sage and FLINT the same matrices.
//!
//! With `--sweep` it instead times every algorithm beside `auto`, and the cut-offs.

#[path = "../../../crates/pfaffian/tests/common/mod.rs"]
mod common;

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use common::{matching_sum, skew_from};
use ndarray::Array2;
use pfaffian::Algorithm::{
    self, Auto, DivisionFree, FaddeevLeverrier, Laplace, Multimodular, ParlettReid,
    PreparataSarwate,
};
use pfaffian::kernel::{Naive, Strassen};
use pfaffian::ring::{BigModular, Integers, Modular, Polynomial, Polynomials, Rationals, Ring};
use pfaffian::{BigInt, BigRational, BigUint, Options, Quantity};
use pfaffian_benches::{check, inputs, quick, row, selected, thread_counts, time};

/// Answers are checked modulo this prime, by an elimination that shares no arithmetic with theirs.
const PRIME: u64 = (1 << 61) - 1;

/// Numbers from `low` to `high`, from a generator that is as short in Python.
fn generator(seed: usize) -> impl FnMut(i64, i64) -> i64 {
    let mut state = seed as u64;
    move |low, high| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        low + (state >> 33) as i64 % (high - low + 1)
    }
}

fn integers(n: usize) -> Array2<BigInt> {
    let mut next = generator(n);
    skew_from(&Integers, n, |_, _| next(-100, 100).into())
}

fn fractions(n: usize) -> Array2<BigRational> {
    let mut next = generator(n);
    skew_from(&Rationals, n, |_, _| BigRational::new(next(-9, 9).into(), next(1, 9).into()))
}

fn long_integers(n: usize, bits: usize) -> Array2<BigInt> {
    let mut next = generator(n);
    skew_from(&Integers, n, |_, _| {
        let bytes: Vec<_> = (0..bits.div_ceil(8)).map(|_| next(0, 255) as u8).collect();
        BigInt::from_signed_bytes_le(&bytes)
    })
}

/// A Kasteleyn matrix of the square grid.
fn grid(side: usize) -> Array2<BigInt> {
    skew_from(&Integers, side * side, |i, j| match j - i {
        1 if j % side != 0 => 1.into(),
        step if step == side => (1 - 2 * (i % side % 2) as i32).into(),
        _ => BigInt::ZERO,
    })
}

/// Each entry has a constant and `terms` variables of the ring, taken in turn.
fn linear(ring: &Polynomials<Integers>, n: usize, terms: usize) -> Array2<Polynomial<BigInt>> {
    let (mut next, mut names) = (generator(n), ring.names().iter().cycle());
    skew_from(ring, n, |_, _| {
        names.by_ref().take(terms).fold(ring.integer(next(-9, 9)), |sum, name| {
            let term = ring.mul(&ring.integer(next(1, 9)), &ring.variable(name).unwrap());
            ring.add(&sum, &term)
        })
    })
}

fn variables(count: usize) -> Polynomials<Integers> {
    Polynomials::new(Integers, (0..count).map(|k| format!("x{k}"))).unwrap()
}

fn field() -> Modular {
    Modular::new(PRIME).unwrap()
}

fn by(algorithm: Algorithm) -> Options {
    Options::new().algorithm(algorithm).threads(1)
}

/// Times `auto` on any number of threads, and checks it through a map to the field.
fn measure<R: Ring>(
    work: &str,
    ring: &R,
    a: &Array2<R::Element>,
    image: &dyn Fn(&R::Element) -> u64,
) -> R::Element {
    let expected = by(ParlettReid).pfaffian_in(&field(), &a.map(image)).unwrap();
    let mut answer = ring.zero();
    for threads in thread_counts() {
        let (options, seconds) = (Options::new().threads(threads), &mut 0.0);
        (*seconds, answer) = time(|| options.pfaffian_in(ring, a).unwrap());
        assert_eq!(image(&answer), expected, "{work}");
        row(work, a.nrows(), threads, "pfaffian", "seconds", *seconds);
    }
    answer
}

/// Those of the sizes that the command line asks for; `--quick` takes the first few.
fn sizes(work: &str, all: &[usize], few: usize) -> Vec<usize> {
    let all = if quick() { &all[..few] } else { all };
    all.iter().copied().filter(|&n| selected(work, n)).collect()
}

fn main() {
    if std::env::args().any(|argument| argument == "--sweep") {
        return sweep();
    }
    let field = field();
    let residue = |x: &BigInt| field.reduce(x);
    for n in sizes("integer", &[200, 500, 1000], 2) {
        measure("integer", &Integers, &integers(n), &residue);
    }
    for n in sizes("integer-derived", &[100, 200], 1) {
        let (a, options) = (integers(n), by(Auto));
        let pf = options.pfaffian(&a).unwrap();
        let (seconds, adjugate) = time(|| options.pfaffian_adjugate(&a).unwrap());
        assert!((0..n).all(|i| Integers.dot(a.row(i), adjugate.column(i)) == pf));
        row("integer-pf-adjugate", n, 1, "pfaffian", "seconds", seconds);
        let (seconds, coefficients) = time(|| options.pfaffian_polynomial(&a).unwrap());
        assert_eq!(coefficients[n / 2], pf);
        row("integer-pf-polynomial", n, 1, "pfaffian", "seconds", seconds);
    }
    let quotient = |x: &BigRational| {
        field.mul(&residue(x.numer()), &field.invert(&residue(x.denom())).unwrap())
    };
    for n in sizes("rational", &[20, 100], 2) {
        measure("rational", &Rationals, &fractions(n), &quotient);
    }
    for n in sizes("integer-100000-digits", &[4], 1) {
        measure("integer-100000-digits", &Integers, &long_integers(n, 332_193), &residue);
    }
    for n in sizes("rational-100000-digits", &[4], 0) {
        let (tops, bottoms) = (long_integers(n, 332_193), long_integers(n + 1, 332_193));
        let entry = |i, j| {
            let whole = |x: &BigInt| BigRational::from(x.clone());
            Rationals.mul(&whole(&tops[[i, j]]), &whole(&bottoms[[i, j]]).recip())
        };
        measure("rational-100000-digits", &Rationals, &skew_from(&Rationals, n, entry), &quotient);
    }
    for n in sizes("grid", &[1024, 4096], 1) {
        measure("grid", &Integers, &grid(n.isqrt()), &residue);
    }
    for n in sizes("symbolic", &[12], 1) {
        let ring = variables(n * (n - 1) / 2);
        let mut names = ring.names().iter();
        let a = skew_from(&ring, n, |_, _| ring.variable(names.next().unwrap()).unwrap());
        let mut next = generator(n);
        let point: Vec<_> = ring.names().iter().map(|_| next(1, 1 << 30).into()).collect();
        let pf = measure("symbolic", &ring, &a, &|p| residue(&ring.evaluate(p, &point).unwrap()));
        assert_eq!(pf.term_count(), (1..n).step_by(2).product());
    }
    for n in sizes("exact-f64", &[20, 100, 200], 2) {
        let (a, options) = (inputs::random::<f64>(1, n), by(Auto));
        let (seconds, pf) = time(|| options.exact_pfaffian(&a).unwrap());
        check("exact evaluation", pf, options.scaled_pfaffian(&a).unwrap(), 1e-10);
        row("exact-f64", n, 1, "pfaffian", "seconds", seconds);
    }
    for n in sizes("table-1", &[10, 20, 16], 2) {
        table_one(n);
    }
    for n in sizes("division-free", &[10, 20, 50, 100, 200], 3) {
        without_division(n);
    }
}

/// Table 1 of Bär's paper. As there, the sum over the 654,729,075 matchings at n = 20 is not run.
fn table_one(n: usize) {
    let a = fractions(n);
    let (seconds, pf) = time(|| by(FaddeevLeverrier).pfaffian(&a).unwrap());
    assert_eq!(pf, by(Multimodular).pfaffian(&a).unwrap());
    row("table-1", n, 1, "faddeev-leverrier", "seconds", seconds);
    if n < 20 {
        let (seconds, sum) = time(|| matching_sum(&Rationals, a.view()));
        assert_eq!(sum, pf);
        row("table-1", n, 1, "matching-sum", "seconds", seconds);
    }
}

/// The field, with a count of its multiplications. Products with a zero in a dot product are skipped.
struct Counted(Modular, AtomicU64);

impl Ring for Counted {
    type Element = u64;

    fn zero(&self) -> u64 {
        0
    }
    fn one(&self) -> u64 {
        1
    }
    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.0.add(a, b)
    }
    fn neg(&self, a: &u64) -> u64 {
        self.0.neg(a)
    }
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.mul(a, b)
    }
    fn divide_by_integer(&self, a: &u64, k: u64) -> Option<u64> {
        self.0.divide_by_integer(a, k)
    }
}

/// The paper's open question: the combinatorial algorithm beside the recursions.
fn without_division(n: usize) {
    let (a, ring) = (integers(n), Counted(field(), AtomicU64::new(0)));
    let (residues, pf) = (a.map(|x| ring.0.reduce(x)), by(Multimodular).pfaffian(&a).unwrap());
    for algorithm in [DivisionFree, FaddeevLeverrier, PreparataSarwate] {
        let (options, name) = (by(algorithm), algorithm.name());
        assert_eq!(options.pfaffian_in(&ring, &residues).unwrap(), ring.0.reduce(&pf));
        let count = ring.1.swap(0, Ordering::Relaxed) as f64;
        row("division-free-modular", n, 1, name, "multiplications", count);
        let (seconds, answer) = time(|| options.pfaffian_in(&ring.0, &residues).unwrap());
        assert_eq!(answer, ring.0.reduce(&pf));
        row("division-free-modular", n, 1, name, "seconds", seconds);
        if n <= 100 {
            let (seconds, answer) = time(|| options.pfaffian(&a).unwrap());
            assert_eq!(answer, pf);
            row("division-free-integer", n, 1, name, "seconds", seconds);
        }
    }
}

fn sweep() {
    for bits in [8, 500, 8000, 100_000] {
        compare(&format!("integer-{bits}"), &Integers, &|n| long_integers(n, bits));
    }
    let band = |n| {
        let a = integers(n);
        skew_from(&Integers, n, |i, j| if j - i < 4 { a[[i, j]].clone() } else { BigInt::ZERO })
    };
    compare("integer-band", &Integers, &band);
    for modulus in [100, 101, 1_000_000_007, PRIME, u64::MAX] {
        let ring = Modular::new(modulus).unwrap();
        let matrix = |n| long_integers(n, 64).map(|x| ring.reduce(x));
        compare(&format!("modulo-{modulus}"), &ring, &matrix);
    }
    for less in [19u8, 20] {
        let ring = BigModular::new((BigUint::from(1u8) << 255) - less).unwrap();
        let matrix = |n| long_integers(n, 256).map(|x| ring.reduce(x));
        compare(&format!("modulo-2^255-{less}"), &ring, &matrix);
    }
    for (count, terms) in [(1, 1), (2, 2), (3, 3), (4, 4), (6, 1), (12, 1), (400, 1)] {
        let ring = variables(count);
        compare(&format!("variables-{count}"), &ring, &|n| linear(&ring, n, terms));
    }
    for n in [200, 1000].into_iter().filter(|&n| selected("panel", n)) {
        let ring = Modular::new(16_777_139).unwrap();
        let a = long_integers(n, 32).map(|x| ring.reduce(x));
        let expected = by(Auto).pfaffian_in(&ring, &a).unwrap();
        for columns in [16, 32, 64, 128] {
            let (seconds, pf) = time(|| by(Auto).block_size(columns).pfaffian_in(&ring, &a));
            assert_eq!(pf.unwrap(), expected);
            row("panel", n, 1, &format!("{columns}-columns"), "seconds", seconds);
        }
    }
    for bits in [256, 2048].into_iter().filter(|_| selected("strassen", 24)) {
        let a = long_integers(24, bits);
        let expected = by(Auto).pfaffian(&a).unwrap();
        for cutoff in [1, 2, 4, 8, 24] {
            let options =
                by(PreparataSarwate).kernel::<Integers>(Strassen::new(Naive).cutoff(cutoff));
            let (seconds, pf) = time(|| options.pfaffian(&a).unwrap());
            assert_eq!(pf, expected);
            row(
                &format!("strassen-{bits}"),
                24,
                1,
                &format!("cutoff-{cutoff}"),
                "seconds",
                seconds,
            );
        }
    }
}

/// Times the algorithms at growing sizes. Each drops out when it is refused or takes too long.
fn compare<R: Ring<Element: PartialEq + Debug>>(
    work: &str,
    ring: &R,
    matrix: &dyn Fn(usize) -> Array2<R::Element>,
) {
    let patience = if quick() { 0.1 } else { 1.0 };
    let mut running =
        vec![Auto, Laplace, DivisionFree, PreparataSarwate, ParlettReid, Multimodular];
    for n in [6, 8, 10, 12, 16, 20, 32, 64, 160].into_iter().filter(|&n| selected(work, n)) {
        if running.is_empty() {
            return;
        }
        let (a, mut expected) = (matrix(n), None);
        running.retain(|&algorithm| {
            let start = Instant::now();
            let limited = by(algorithm).progress(move |_, _| {
                let is_late = start.elapsed().as_secs_f64() > patience;
                if is_late { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            let Ok(pf) = limited.pfaffian_in(ring, &a) else { return false };
            let mut seconds = start.elapsed().as_secs_f64();
            assert_eq!(expected.get_or_insert_with(|| pf.clone()), &pf, "{work}: {algorithm}");
            for _ in 0..(0.005 / seconds).min(50.0) as usize {
                let start = Instant::now();
                assert!(by(algorithm).pfaffian_in(ring, &a).is_ok());
                seconds = seconds.min(start.elapsed().as_secs_f64());
            }
            let chosen = by(algorithm).algorithm_in(ring, &a, Quantity::Pfaffian).unwrap();
            let prefix = if algorithm == Auto { "auto=" } else { "" };
            row(work, n, 1, &format!("{prefix}{chosen}"), "seconds", seconds);
            true
        });
    }
}
