//! The exterior algebra, and the Euler form at a point.

use ndarray::{Array2, Array3, Array4, array};
use pfaffian::ring::{Floats, Integers, Modular, Rationals, Ring};
use pfaffian::{Algorithm, BigInt, BigRational, Options};
use pfaffian_invariants::ErrorKind;
use pfaffian_invariants::geometry::{
    EvenExterior, Form, curvature_in, euler_form, euler_form_in, euler_form_rational,
};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::{assert_close, expect_error, expect_invalid, seeded};

fn rational(k: i64) -> BigRational {
    BigRational::from_integer(k.into())
}

fn random_two_form<R: Ring>(forms: &EvenExterior<R>, rng: &mut SmallRng) -> Form<R::Element> {
    let pairs = (0..forms.dimension()).flat_map(|j| (0..j).map(move |i| [i, j]));
    pairs.fold(forms.zero(), |sum, pair| {
        let coefficient = forms.base().integer(rng.random_range(-3..=3));
        forms.add(&sum, &forms.term(&pair, coefficient).unwrap())
    })
}

/// Unit spheres of these dimensions, multiplied, in an orthonormal frame: Ωᵢⱼ = eⁱ∧eʲ in a factor.
fn spheres<R: Ring>(forms: &EvenExterior<R>, dimensions: &[usize]) -> Array2<Form<R::Element>> {
    let factors = dimensions.iter().enumerate();
    let factor: Vec<usize> = factors.flat_map(|(index, &n)| vec![index; n]).collect();
    Array2::from_shape_fn((factor.len(), factor.len()), |(i, j)| {
        let coefficient = forms.base().integer((factor[i] == factor[j]).into());
        forms.term(&[i, j], coefficient).unwrap()
    })
}

/// Bᵀ·A·B.
fn in_frame<R: Ring>(ring: &R, a: &Array2<R::Element>, b: &Array2<i64>) -> Array2<R::Element> {
    let b = b.mapv(|k| ring.integer(k));
    let half = Array2::from_shape_fn(a.dim(), |(i, j)| ring.dot(a.row(i), b.column(j)));
    Array2::from_shape_fn(a.dim(), |(i, j)| ring.dot(b.column(i), half.column(j)))
}

fn oriented_frame(n: usize, rng: &mut SmallRng) -> Array2<i64> {
    loop {
        let frame = Array2::from_shape_fn((n, n), |_| rng.random_range(-3..=3));
        if pfaffian::det(&frame).unwrap() > BigInt::ZERO {
            return frame;
        }
    }
}

#[test]
fn the_wedge_product_has_the_right_signs() {
    let mut rng = seeded(1);
    let forms = EvenExterior::new(Integers, 6).unwrap();
    for _ in 0..10 {
        let [a, b, c] = [(); 3].map(|()| random_two_form(&forms, &mut rng));
        let b = forms.add(&b, &forms.integer(2));
        assert_eq!(forms.mul(&a, &b), forms.mul(&b, &a));
        assert_eq!(forms.mul(&forms.mul(&a, &b), &c), forms.mul(&a, &forms.mul(&b, &c)));
        // a³ = 3!·pf(a)·dx⁰∧…∧dx⁵, and a⁴ = 0.
        let matrix =
            Array2::from_shape_fn((6, 6), |(i, j)| forms.coefficient(&a, &[i, j]).unwrap());
        let cube = forms.mul(&a, &forms.mul(&a, &a));
        assert_eq!(forms.top_coefficient(&cube), pfaffian::pfaffian(&matrix).unwrap() * 6);
        assert!(forms.is_zero(&forms.mul(&cube, &a)));
    }
    let wide = EvenExterior::new(Integers, 64).unwrap();
    let term = wide.term(&[63, 0, 5, 7], 2.into()).unwrap();
    assert_eq!(term.terms().collect::<Vec<_>>(), [(vec![0, 5, 7, 63], &BigInt::from(-2))]);
    assert!(wide.contains(&term) && !forms.contains(&term));
    expect_invalid(forms.term(&[0], 1.into()), "even number");
    expect_invalid(forms.term(&[0, 6], 1.into()), "below 6");
    expect_error(EvenExterior::new(Integers, 65), ErrorKind::TooLarge);
}

#[test]
fn spheres_in_any_oriented_frame_and_of_either_sign() {
    let mut rng = seeded(2);
    for (dimensions, expected) in [(&[2][..], 1), (&[4], 3), (&[6], 15), (&[2, 2], 1), (&[3], 0)] {
        let n = dimensions.iter().sum();
        let frame = oriented_frame(n, &mut rng);
        let exact = EvenExterior::new(Rationals, n).unwrap();
        let floats = EvenExterior::new(Floats::<f64>::new(), n).unwrap();
        for sign in [1, -1] {
            let metric = frame.t().dot(&frame) * sign;
            let curvature = in_frame(&exact, &spheres(&exact, dimensions), &frame);
            let curvature = curvature.map(|form| exact.mul(form, &exact.integer(sign)));
            let found = euler_form_rational(&curvature, &metric.mapv(rational)).unwrap();
            assert_eq!(exact.top_coefficient(&found), rational(expected));

            let curvature = in_frame(&floats, &spheres(&floats, dimensions), &frame);
            let curvature = curvature.map(|form| floats.mul(form, &floats.integer(sign)));
            let found = euler_form(&curvature, &metric.mapv(|x| x as f64)).unwrap();
            assert_close(floats.top_coefficient(&found), expected as f64, 1e-9);
        }
    }
}

#[test]
fn a_bundle_of_any_signature_matches_the_expanded_pfaffian() {
    let mut rng = seeded(3);
    let exact = EvenExterior::new(Rationals, 5).unwrap();
    let floats = EvenExterior::new(Floats::<f64>::new(), 5).unwrap();
    let to_floats = |form: &Form<BigRational>| {
        form.terms().fold(floats.zero(), |sum, (indices, x)| {
            let x = num_traits::ToPrimitive::to_f64(x).unwrap();
            floats.add(&sum, &floats.term(&indices, x).unwrap())
        })
    };
    for (negative, sign) in [1, 1, -1, -1, 1].into_iter().enumerate() {
        let mut omega = Array2::from_elem((4, 4), exact.zero());
        for (i, j) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
            omega[[i, j]] = random_two_form(&exact, &mut rng);
            omega[[j, i]] = exact.neg(&omega[[i, j]]);
        }
        let pairings = [((0, 1), (2, 3)), ((0, 2), (3, 1)), ((0, 3), (1, 2))];
        let products = pairings.map(|(a, b)| exact.mul(&omega[a], &omega[b]));
        let sum = products.iter().fold(exact.zero(), |sum, x| exact.add(&sum, x));
        let expected = exact.mul(&sum, &exact.integer(sign));

        let frame = oriented_frame(4, &mut rng);
        let signs = Array2::from_diag(
            &(0..4).map(|i| if i < negative { -1 } else { 1 }).collect::<ndarray::Array1<i64>>(),
        );
        let metric = frame.t().dot(&signs).dot(&frame);
        let curvature = in_frame(&exact, &omega, &frame);
        assert_eq!(euler_form_rational(&curvature, &metric.mapv(rational)).unwrap(), expected);
        let found = euler_form(&curvature.map(to_floats), &metric.mapv(|x| x as f64)).unwrap();
        for (_, &miss) in floats.sub(&found, &to_floats(&expected)).terms() {
            assert_close(miss, 0.0, 1e-8);
        }
    }
}

#[test]
fn null_and_badly_scaled_frames() {
    let forms = EvenExterior::new(Floats::<f64>::new(), 2).unwrap();
    let density = |x: f64, metric: Array2<f64>| {
        let curvature =
            spheres(&forms, &[2]).map(|form| forms.mul(form, &forms.term(&[], x).unwrap()));
        forms.top_coefficient(&euler_form(&curvature, &metric).unwrap())
    };
    assert_close(density(6.0, array![[0.0, 2.0], [2.0, 1e-30]]), 3.0, 1e-14);
    assert_close(density(6.0, array![[1e-200, 0.0], [0.0, 4e200]]), 3.0, 1e-14);
}

#[test]
fn every_algorithm_works_over_the_exterior_algebra() {
    let frame = oriented_frame(6, &mut seeded(4));
    let volume = pfaffian::det(&frame).unwrap();
    let metric = frame.t().dot(&frame);
    let forms = EvenExterior::new(Rationals, 6).unwrap();
    let curvature = in_frame(&forms, &spheres(&forms, &[6]), &frame);
    for algorithm in [
        Algorithm::Auto,
        Algorithm::FaddeevLeverrier,
        Algorithm::PreparataSarwate,
        Algorithm::DivisionFree,
        Algorithm::Laplace,
    ] {
        let options = Options::new().algorithm(algorithm);
        let parts = euler_form_in(&forms, &curvature, &metric.mapv(rational), &options).unwrap();
        assert_eq!(forms.top_coefficient(parts.pfaffian()), (&volume * 15i32).into());
        assert_eq!(*parts.metric_determinant(), volume.pow(2).into());
    }

    // The integers modulo 4 cannot divide by 2, and neither can their forms.
    let forms = EvenExterior::new(Modular::new(4).unwrap(), 6).unwrap();
    let parts = |options| euler_form_in(&forms, &spheres(&forms, &[6]), &Array2::eye(6), &options);
    assert_eq!(forms.top_coefficient(parts(Options::new()).unwrap().pfaffian()), 15 % 4);
    expect_error(parts(Options::new().algorithm(Algorithm::FaddeevLeverrier)), ErrorKind::Pfaffian);
}

#[test]
fn exact_curvature_of_the_hyperbolic_plane() {
    // g = (dx² + dy²)/y², at y = 1.
    let forms = EvenExterior::new(Rationals, 2).unwrap();
    let metric = Array2::<i64>::eye(2).mapv(rational);
    let first =
        Array3::from_shape_fn((2, 2, 2), |(k, i, j)| rational(-2 * i64::from(k == 1 && i == j)));
    let second = Array4::from_shape_fn((2, 2, 2, 2), |(k, l, i, j)| {
        rational(6 * i64::from(k + l == 2 && i == j))
    });
    let curvature = curvature_in(&forms, &metric, first.view(), second.view()).unwrap();
    let euler = euler_form_rational(&curvature, &metric).unwrap();
    assert_eq!(forms.top_coefficient(&euler), rational(-1));
    let space = EvenExterior::new(Rationals, 3).unwrap();
    expect_invalid(curvature_in(&space, &metric, first.view(), second.view()), "shapes");
}

#[test]
fn bad_input_is_refused() {
    let forms = EvenExterior::new(Floats::<f64>::new(), 2).unwrap();
    let sphere = spheres(&forms, &[2]);
    expect_invalid(euler_form(&sphere, &[[1.0, 0.5], [0.0, 1.0]]), "not symmetric");
    expect_invalid(euler_form(&sphere, &[[1.0, 0.3], [0.3, 0.09]]), "degenerate");
    expect_invalid(euler_form(&sphere, &[[1.0, 0.0], [0.0, f64::NAN]]), "not finite");
    expect_invalid(euler_form(&sphere, &Array2::eye(3)), "3×3");
    for (entry, cause) in [(2.0, "not skew"), (f64::NAN, "not finite")] {
        let mut curvature = sphere.clone();
        curvature[[0, 1]] = forms.term(&[0, 1], entry).unwrap();
        expect_invalid(euler_form(&curvature, &Array2::eye(2)), cause);
    }
    let point = euler_form(&spheres(&forms, &[]), &Array2::eye(0)).unwrap();
    assert_eq!(point, forms.one());

    let sphere = spheres(&EvenExterior::new(Rationals, 2).unwrap(), &[2]);
    let exact = |metric: Array2<i64>| euler_form_rational(&sphere, &metric.mapv(rational));
    expect_invalid(exact(array![[2, 0], [0, 1]]), "square root");
    expect_invalid(exact(array![[1, 1], [1, 1]]), "degenerate");
    expect_invalid(exact(array![[1, 1], [0, 1]]), "not symmetric");
}
