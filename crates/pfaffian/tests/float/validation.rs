use std::ops::ControlFlow;

use pfaffian::ndarray::{Array2, ArrayView2, ShapeBuilder, array};
use pfaffian::{Algorithm, Backend, Complex64, ErrorKind, Float, Options, Triangle, Workspace};

use crate::common::{random_skew, seeded};
use crate::{ELIMINATIONS, RECURSIONS, every_method};

#[test]
fn symmetric_at_any_scale() {
    for options in every_method() {
        for scale in [1.0, 1e-13, 1e-310, 1.7e308] {
            let error = options.pfaffian(&(array![[0.0, -1.0], [-1.0, 0.0]] * scale)).unwrap_err();
            assert_eq!((error.kind(), error.entry()), (ErrorKind::NotSkew, Some((0, 1))));
        }
    }
}

#[test]
fn diagonal_and_odd_sizes_are_checked() {
    let mut a = random_skew::<f64>(&mut seeded(1), 37);
    a[[20, 20]] = 1e-6;
    assert_eq!(pfaffian::pfaffian(&a).unwrap_err().entry(), Some((20, 20)));
    assert_eq!(Options::new().skew_tolerance(1e-5).pfaffian(&a).unwrap(), 0.0);
}

#[test]
fn skew_hermitian_is_named() {
    let a = array![[Complex64::ZERO, Complex64::I], [Complex64::I, Complex64::ZERO]];
    assert!(pfaffian::pfaffian(&a).unwrap_err().to_string().contains("skew-Hermitian"));
}

#[test]
fn skew_up_to_rounding() {
    assert_eq!(pfaffian::pfaffian(&[[0.0, 1e8], [(-1e8f64).next_up(), 0.0]]).unwrap(), 1e8);
}

fn every_bad_entry_is_found<T: Float>() {
    let bad = [f64::NAN, f64::INFINITY]
        .map(|x| T::from_c64(Complex64::new(if T::PARTS == 1 { x } else { 0.5 }, x)));
    for n in [2, 3, 4, 6, 8, 10, 16, 18, 42] {
        let good = random_skew::<T>(&mut seeded(2), n);
        for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
            let mut a = good.clone();
            a[[i, j]] = bad[(i + j) % 2];
            let trusting =
                Options::new().trust(if i < j { Triangle::Upper } else { Triangle::Lower });
            for options in [Options::new(), trusting].iter().take(if i == j { 1 } else { 2 }) {
                let mut copy = a.clone();
                let in_place =
                    options.scaled_pfaffian_in_place(copy.view_mut(), &mut Workspace::new());
                let batch = options.scaled_pfaffian_batch(
                    a.broadcast((if n <= 18 { 16 } else { 1 }, n, n)).unwrap(),
                );
                let single = options.scaled_pfaffian(&a);
                for error in [single.unwrap_err(), in_place.unwrap_err(), batch.unwrap_err()] {
                    assert_eq!((error.kind(), error.entry()), (ErrorKind::NotFinite, Some((i, j))));
                }
                copy[[i, j]] = good[[i, j]];
                assert_eq!(copy, good, "a refused matrix must be left as it was");
            }
        }
    }
}

for_each_float!(every_bad_entry_is_found);

#[test]
fn bad_shapes_and_options() {
    let kind = |options: Options| options.pfaffian(&[[0.0, 1.0], [-1.0, 0.0]]).unwrap_err().kind();
    assert_eq!(
        pfaffian::pfaffian(&Array2::<f64>::zeros((2, 3))).unwrap_err().kind(),
        ErrorKind::NotSquare
    );
    let endless = ArrayView2::from_shape((1 << 24, 1 << 24).strides((0, 0)), &[0.0]).unwrap();
    assert_eq!(pfaffian::pfaffian(&endless).unwrap_err().kind(), ErrorKind::TooLarge);
    for options in [
        Options::new().threads(0),
        Options::new().skew_tolerance(f64::NAN),
        Options::new().block_size(0),
    ] {
        assert_eq!(kind(options), ErrorKind::InvalidArgument);
    }
    assert_eq!(kind(Options::new().algorithm(Algorithm::Multimodular)), ErrorKind::Unsupported);
    if !cfg!(feature = "openblas") {
        assert_eq!(kind(Options::new().backend(Backend::OpenBlas)), ErrorKind::Unsupported);
    }
    assert!("gauss".parse::<Algorithm>().unwrap_err().to_string().contains("parlett-reid"));
    assert!(
        Algorithm::ALL
            .iter()
            .all(|algorithm| algorithm.to_string().parse().ok() == Some(*algorithm))
    );
}

#[test]
fn the_hook_cancels() {
    let a = random_skew::<f64>(&mut seeded(3), 300);
    for algorithm in [ELIMINATIONS, RECURSIONS].concat() {
        let options = Options::new().algorithm(algorithm).progress(|_, _| ControlFlow::Break(()));
        assert_eq!(options.scaled_pfaffian(&a).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
