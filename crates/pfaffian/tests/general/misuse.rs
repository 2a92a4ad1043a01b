//! Bad input, unsuited algorithms, cancellation and threads.

use std::ops::ControlFlow;
use std::thread::ThreadId;

use pfaffian::ndarray::{Array2, arr0};
use pfaffian::ring::{Floats, Integers, Modular, Ring};
use pfaffian::{Algorithm, BigInt, BigRational, ErrorKind, Options, Quantity, Triangle};
use rand::Rng;

use crate::common::seeded;
use crate::{RECURSIONS, by, kind};

/// The error of each task.
fn kinds<R: Ring>(options: &Options, ring: &R, a: &Array2<R::Element>) -> [Option<ErrorKind>; 4] {
    [
        kind(options.charpoly_in(ring, a)),
        kind(options.det_in(ring, a)),
        kind(options.adjugate_in(ring, a)),
        kind(options.inverse_in(ring, a)),
    ]
}

#[test]
fn bad_matrices() {
    let (options, floats) = (Options::new().trust(Triangle::Upper), Floats::<f64>::new());
    let wide = Array2::zeros((2, 3));
    assert_eq!(kinds(&options, &floats, &wide), [Some(ErrorKind::NotSquare); 4]);
    let mut a = Array2::eye(3);
    a[[2, 1]] = f64::NAN;
    assert_eq!(kinds(&options, &floats, &a), [Some(ErrorKind::NotFinite); 4]);
    assert_eq!(pfaffian::det(&a).unwrap_err().entry(), Some((2, 1)));
    let unreduced = Array2::from_elem((2, 2), 7);
    let invalid = Some(ErrorKind::InvalidArgument);
    assert_eq!(kinds(&options, &Modular::new(7).unwrap(), &unreduced), [invalid; 4]);
    assert_eq!(kind(pfaffian::det(&[[BigRational::new_raw(1.into(), 0.into())]])), invalid);
    assert_eq!(kind(Options::new().threads(0).inverse(&[[1]])), invalid);
    let one = arr0(1);
    let huge = one.broadcast((1 << 21, 1 << 21)).unwrap();
    assert_eq!(kind(pfaffian::det(&huge)), Some(ErrorKind::TooLarge));
    assert_eq!(kind(by(Algorithm::Laplace).det(&Array2::<i8>::eye(65))), Some(ErrorKind::TooLarge));
}

#[test]
fn an_unsuited_algorithm_names_one_that_works() {
    let (ring, a) = (Modular::new(3).unwrap(), Array2::eye(8));
    for algorithm in [RECURSIONS[0], RECURSIONS[1], Algorithm::Multimodular, Algorithm::Lu] {
        let message = by(algorithm).charpoly_in(&ring, &a).unwrap_err().to_string();
        let named = message.split("use ").nth(1).unwrap().split(',').next().unwrap();
        assert!(by(named.parse().unwrap()).charpoly_in(&ring, &a).is_ok(), "{message}");
    }
    for algorithm in [Algorithm::Laplace, Algorithm::Multimodular, Algorithm::ParlettReid] {
        let found = kinds(&by(algorithm), &Floats::<f32>::new(), &Array2::eye(2));
        assert_eq!(found, [Some(ErrorKind::Unsupported); 4]);
    }
}

#[test]
fn auto_says_what_it_takes() {
    let (options, floats) = (Options::new(), Floats::<f64>::new());
    assert_eq!(options.algorithm_in(&floats, &[[1.0]], Quantity::Det).unwrap(), Algorithm::Lu);
    assert_eq!(
        options.algorithm_in(&floats, &[[1.0]], Quantity::Charpoly).unwrap(),
        Algorithm::Hessenberg
    );
    let large = Array2::from_elem((30, 30), BigInt::from(7));
    assert_eq!(
        options.algorithm_in(&Integers, &large, Quantity::Inverse).unwrap(),
        Algorithm::Multimodular
    );
    let long = Array2::from_elem((4, 4), BigInt::from(7) << 300_000);
    assert_eq!(options.algorithm_in(&Integers, &long, Quantity::Det).unwrap(), Algorithm::Laplace);
    let (ring, a) = (Modular::new(6).unwrap(), Array2::eye(30));
    assert_eq!(options.algorithm_in(&ring, &a, Quantity::Adjugate).unwrap(), Algorithm::Berkowitz);
}

#[test]
fn every_algorithm_can_be_cancelled() {
    let rng = &mut seeded(1);
    let a = Array2::from_shape_simple_fn((12, 12), || rng.random_range(0..101u64));
    let cancelled = [Some(ErrorKind::Cancelled); 4];
    let stopping = |algorithm| by(algorithm).progress(|_, _| ControlFlow::Break(()));
    for options in
        [Algorithm::Auto, RECURSIONS[0], RECURSIONS[1], Algorithm::Berkowitz].map(stopping)
    {
        assert_eq!(kinds(&options, &Floats::<f64>::new(), &a.mapv(|x| x as f64)), cancelled);
        assert_eq!(kinds(&options, &Modular::new(101).unwrap(), &a), cancelled);
    }
    for options in [Algorithm::Multimodular, Algorithm::Laplace].map(stopping) {
        assert_eq!(kinds(&options, &Integers, &a.mapv(BigInt::from)), cancelled);
    }
}

/// The integers modulo 101, which may be used only on one thread, and which claim to be costly.
struct Confined(ThreadId);

impl Confined {
    fn reduce(&self, a: u64) -> u64 {
        assert_eq!(std::thread::current().id(), self.0);
        a % 101
    }
}

impl Ring for Confined {
    type Element = u64;

    fn zero(&self) -> u64 {
        self.reduce(0)
    }

    fn one(&self) -> u64 {
        self.reduce(1)
    }

    fn is_zero(&self, a: &u64) -> bool {
        self.reduce(*a) == 0
    }

    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.reduce(a + b)
    }

    fn neg(&self, a: &u64) -> u64 {
        self.reduce(101 - a)
    }

    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.reduce(a * b)
    }

    fn size(&self, _: &u64) -> usize {
        1 << 20
    }

    fn divide_by_integer(&self, a: &u64, k: u64) -> Option<u64> {
        Some(self.mul(a, &self.invert(&k)?))
    }

    fn is_field(&self) -> bool {
        true
    }

    fn invert(&self, a: &u64) -> Option<u64> {
        (1..101).find(|b| self.mul(a, b) == 1)
    }
}

#[test]
fn one_thread_means_the_calling_thread() {
    let (ring, rng) = (Confined(std::thread::current().id()), &mut seeded(2));
    let a = Array2::from_shape_simple_fn((11, 11), || rng.random_range(0..101));
    let anywhere = [Algorithm::Auto, Algorithm::Berkowitz, Algorithm::Laplace];
    for algorithm in anywhere.into_iter().chain(RECURSIONS) {
        assert_eq!(kinds(&by(algorithm).threads(1), &ring, &a), [None; 4]);
    }
}
