//! The choice of algorithm, kernels, threads, progress and cancellation.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, ThreadId};

use pfaffian::kernel::{Kernel, Naive, Product, Strassen};
use pfaffian::ndarray::Array2;
use pfaffian::ring::{Floats, Integers, Modular, Polynomials, Ring};
use pfaffian::{Algorithm, BigInt, ErrorKind, Options, Quantity};
use rand::Rng;

use crate::common::{seeded, skew_from};
use crate::{by, planted, random_integer};

/// A field of one's own that counts its products, and may be used on one thread only.
struct Watched {
    field: Modular,
    thread: ThreadId,
    products: AtomicUsize,
}

impl Watched {
    fn new() -> Self {
        let field = Modular::new(1_000_003).unwrap();
        Self { field, thread: thread::current().id(), products: AtomicUsize::new(0) }
    }
}

impl Ring for Watched {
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
        self.field.add(a, b)
    }
    fn neg(&self, a: &u64) -> u64 {
        self.field.neg(a)
    }
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        assert_eq!(thread::current().id(), self.thread);
        self.products.fetch_add(1, Ordering::Relaxed);
        self.field.mul(a, b)
    }
    // Large enough that every algorithm would use threads if it were allowed to.
    fn size(&self, _: &u64) -> usize {
        1000
    }
    fn divide_by_integer(&self, a: &u64, k: u64) -> Option<u64> {
        self.field.divide_by_integer(a, k)
    }
    fn is_field(&self) -> bool {
        true
    }
    fn invert(&self, a: &u64) -> Option<u64> {
        self.field.invert(a)
    }
}

struct Counting(Arc<AtomicUsize>);

impl<R: Ring> Kernel<R> for Counting {
    fn multiply(&self, ring: &R, product: Product<'_, R::Element>) {
        self.0.fetch_add(1, Ordering::Relaxed);
        Naive.multiply(ring, product);
    }
}

fn random_integers(n: usize, bits: usize) -> Array2<BigInt> {
    let mut rng = seeded(16);
    skew_from(&Integers, n, |_, _| random_integer(&mut rng, bits))
}

#[test]
fn one_thread_means_the_calling_one() {
    use Algorithm::*;
    let ring = Watched::new();
    let a = planted(&ring, &mut seeded(17), &[2, 3, 4, 5, 6, 7, 8], 80);
    for algorithm in [Auto, FaddeevLeverrier, PreparataSarwate, ParlettReid, DivisionFree, Laplace]
    {
        let options = by(algorithm).threads(1);
        assert_eq!(options.pfaffian_in(&ring, &a).unwrap(), 40_320);
        let adjugate = options.pfaffian_adjugate_in(&ring, &a).unwrap();
        assert_eq!(ring.dot(a.row(3), adjugate.column(3)), 40_320);
    }
    assert_eq!(by(Hessenberg).threads(1).pfaffian_polynomial_in(&ring, &a).unwrap()[7], 40_320);
}

#[test]
fn strassen_saves_products() {
    let (ring, mut rng) = (Watched::new(), seeded(18));
    let a = skew_from(&ring, 32, |_, _| rng.random_range(1..1000));
    let [plain, adapted] = [usize::MAX, 1].map(|cutoff| {
        let options =
            by(Algorithm::PreparataSarwate).kernel::<Watched>(Strassen::new(Naive).cutoff(cutoff));
        (
            options.threads(1).pfaffian_in(&ring, &a).unwrap(),
            ring.products.swap(0, Ordering::Relaxed),
        )
    });
    assert_eq!(plain.0, adapted.0);
    assert!(adapted.1 < plain.1 * 4 / 5, "{adapted:?} beside {plain:?}");
}

#[test]
fn a_given_kernel_is_used() {
    let (a, calls) = (random_integers(30, 7), Arc::new(AtomicUsize::new(0)));
    let expected = pfaffian::pfaffian(&a).unwrap();
    let own = Options::new().kernel::<Integers>(Counting(calls.clone()));
    for options in [own.clone(), Options::new().kernel::<Floats<f64>>(Counting(calls.clone()))] {
        assert_eq!(options.pfaffian(&a).unwrap(), expected);
        assert!(calls.swap(0, Ordering::Relaxed) > 0);
    }
    let error = own.algorithm(Algorithm::Multimodular).pfaffian(&a).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
fn auto_follows_ring_size_and_sparsity() {
    let options = Options::new();
    let a = random_integers(60, 30);
    assert_eq!(
        options.algorithm_in(&Integers, &a, Quantity::Pfaffian).unwrap(),
        Algorithm::Multimodular
    );
    for (modulus, expected) in [(101, Algorithm::ParlettReid), (100, Algorithm::Multimodular)] {
        let ring = Modular::new(modulus).unwrap();
        assert_eq!(
            options.algorithm_in(&ring, &a.map(|x| ring.reduce(x)), Quantity::Pfaffian).unwrap(),
            expected
        );
    }
    let ring = Polynomials::new(Integers, ["x"]).unwrap();
    let x = ring.variable("x").unwrap();
    for (band, expected) in [(3, Algorithm::Laplace), (30, Algorithm::DivisionFree)] {
        let entry = |i, j| ring.add(&x, &ring.constant(a[[i, j]].clone()));
        let a = skew_from(&ring, 30, |i, j| if j - i <= band { entry(i, j) } else { ring.zero() });
        assert_eq!(options.algorithm_in(&ring, &a, Quantity::Pfaffian).unwrap(), expected);
    }
    let (floats, a) = (Floats::new(), [[0.0, 1.0], [-1.0, 0.0]]);
    assert_eq!(
        options.algorithm_in(&floats, &a, Quantity::PfaffianAdjugate).unwrap(),
        Algorithm::ParlettReid
    );
    assert_eq!(
        options.algorithm_in(&floats, &a, Quantity::PfaffianPolynomial).unwrap(),
        Algorithm::Hessenberg
    );
}

#[test]
fn a_float_backend_works_at_every_size() {
    let options = Options::new().backend(pfaffian::Backend::Faer);
    for n in (0..=14).step_by(2) {
        let (a, ring) = (random_integers(n, 500), Modular::new(100).unwrap());
        let pf = pfaffian::pfaffian(&a).unwrap();
        assert_eq!(
            options.pfaffian_in(&ring, &a.map(|x| ring.reduce(x))).unwrap(),
            ring.reduce(&pf)
        );
        assert_eq!(options.pfaffian(&a).unwrap(), pf);
    }
}

#[test]
fn auto_sees_a_few_long_entries() {
    let mut a = random_integers(40, 5);
    a[[0, 1]] = BigInt::from(1) << 30_000_000;
    a[[1, 0]] = -&a[[0, 1]];
    assert_ne!(
        Options::new().algorithm_in(&Integers, &a, Quantity::Pfaffian).unwrap(),
        Algorithm::Multimodular
    );
}

#[test]
fn refusals_name_an_algorithm_that_works() {
    let ring = Modular::new(3).unwrap();
    let a = random_integers(8, 5).map(|x| ring.reduce(x));
    let message = by(Algorithm::FaddeevLeverrier).pfaffian_in(&ring, &a).unwrap_err().to_string();
    assert!(message.contains("divide by 3") && message.contains("use parlett-reid"), "{message}");

    let error = by(Algorithm::Laplace).pfaffian(&random_integers(60, 40)).unwrap_err();
    assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains("division-free"));
    let a = planted(&Integers, &mut seeded(0), &[BigInt::from(1) << 30_000_000], 0);
    assert_eq!(by(Algorithm::Multimodular).pfaffian(&a).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn progress_is_reported_and_can_cancel() {
    use Algorithm::*;
    let integers = random_integers(14, 40);
    for modulus in [10_007, (1 << 61) - 1] {
        let ring = Modular::new(modulus).unwrap();
        let a = integers.map(|x| ring.reduce(x));
        for algorithm in
            [FaddeevLeverrier, PreparataSarwate, ParlettReid, Multimodular, DivisionFree, Laplace]
        {
            let ends = Arc::new(AtomicUsize::new(0));
            let seen = ends.clone();
            let watching = by(algorithm).progress(move |done, total| {
                assert!(done <= total && total > 0);
                seen.fetch_add((done == total).into(), Ordering::Relaxed);
                ControlFlow::Continue(())
            });
            watching.pfaffian_in(&ring, &a).unwrap();
            assert!(ends.load(Ordering::Relaxed) > 0, "{algorithm}");

            let stopping = by(algorithm).progress(|done, total| {
                if done < total { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert_eq!(stopping.pfaffian_in(&ring, &a).unwrap_err().kind(), ErrorKind::Cancelled);
            assert_eq!(
                stopping.pfaffian_adjugate_in(&ring, &a).unwrap_err().kind(),
                ErrorKind::Cancelled
            );
        }
    }
}
