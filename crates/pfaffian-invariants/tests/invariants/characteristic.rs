//! Curvature by automatic differentiation, and Gauss–Bonnet–Chern.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use ndarray::{Array1, Array2, array};
use pfaffian::ring::Floats;
use pfaffian_invariants::ErrorKind;
use pfaffian_invariants::geometry::{
    Dual, DualNum, EvenExterior, QuadratureOptions, curvature, euler_characteristic, euler_form,
};

use crate::{assert_close, expect_error, expect_invalid};

type Metric = Array2<Dual>;

const SPHERE: [Range<f64>; 2] = [0.0..PI, 0.0..TAU];

fn diagonal(entries: impl IntoIterator<Item = Dual>) -> Metric {
    Array2::from_diag(&Array1::from_iter(entries))
}

/// The unit sphere in hyperspherical coordinates.
fn sphere(x: &[Dual]) -> Metric {
    diagonal((0..x.len()).map(|i| x[..i].iter().map(|angle| angle.sin().powi(2)).product()))
}

fn two_spheres(x: &[Dual]) -> Metric {
    diagonal(x.chunks(2).flat_map(|factor| sphere(factor).into_diag()))
}

/// Fubini–Study: dr² + ¼sin²r·(dθ² + sin²θ·dφ²) + ¼sin²r·cos²r·(dψ + cos θ·dφ)².
fn complex_projective_plane(x: &[Dual]) -> Metric {
    let (base, theta) = (x[0].sin().powi(2) / 4.0, x[1]);
    let fibre = base * x[0].cos().powi(2);
    let along_phi = base * theta.sin().powi(2) + fibre * theta.cos().powi(2);
    let mut g = diagonal([1.0.into(), base, along_phi, fibre]);
    g[[2, 3]] = fibre * theta.cos();
    g[[3, 2]] = g[[2, 3]];
    g
}

/// The surface at distance r(θ, φ) = 1 + 0.3·sin²θ·cos 2φ + 0.2·cos θ from the origin.
fn deformed_sphere(x: &[Dual]) -> Metric {
    let ((sin, cos), (sin_2phi, cos_2phi)) = (x[0].sin_cos(), (x[1] * 2.0).sin_cos());
    let r = sin * sin * cos_2phi * 0.3 + cos * 0.2 + 1.0;
    let (r_theta, r_phi) = (sin * cos * cos_2phi * 0.6 - sin * 0.2, sin * sin * sin_2phi * -0.6);
    array![
        [r * r + r_theta * r_theta, r_theta * r_phi],
        [r_theta * r_phi, (r * sin).powi(2) + r_phi * r_phi]
    ]
}

fn density(metric: fn(&[Dual]) -> Metric, point: &[f64]) -> f64 {
    let at = curvature(metric, point).unwrap();
    let forms = EvenExterior::new(Floats::<f64>::new(), point.len()).unwrap();
    let euler = euler_form(at.matrix(), at.metric()).unwrap();
    forms.top_coefficient(&euler) / pfaffian::det(at.metric()).unwrap().abs().sqrt()
}

#[track_caller]
fn assert_characteristic(metric: fn(&[Dual]) -> Metric, chart: &[Range<f64>], expected: i64) {
    let found = euler_characteristic(metric, chart).unwrap();
    assert!(found.error() <= 1e-6);
    assert_close(found.value(), expected as f64, found.error());
    assert_eq!(found.integer(), Some(expected));
}

#[test]
fn euler_forms_in_multiples_of_the_volume_form() {
    let point = [0.7, 1.1, 2.0, 0.4, 1.3, 0.9];
    for (n, expected) in [(2, 1.0), (4, 3.0), (6, 15.0)] {
        assert_close(density(sphere, &point[..n]), expected, 1e-11);
    }
    assert_close(density(two_spheres, &point[..4]), 1.0, 1e-12);
    assert_close(density(complex_projective_plane, &point[..4]), 24.0, 1e-11);
}

#[test]
fn schwarzschild_has_the_kretschmann_density() {
    // For a Ricci-flat metric the density is RᵢⱼₖₗRⁱʲᵏˡ/8 = 6M²/r⁶, times −1 for one negative direction.
    let schwarzschild = |x: &[Dual]| {
        let (r, lapse) = (x[1], -x[1].recip() * 2.0 + 1.0);
        diagonal([-lapse, lapse.recip(), r * r, (r * x[2].sin()).powi(2)])
    };
    assert_close(density(schwarzschild, &[0.0, 3.0, 1.0, 0.0]), -6.0 / 729.0, 1e-14);
}

#[test]
fn surfaces() {
    assert_characteristic(sphere, &SPHERE, 2);
    assert_characteristic(deformed_sphere, &SPHERE, 2);
    let torus = |x: &[Dual]| diagonal([1.0.into(), (x[0].cos() + 2.0).powi(2)]);
    assert_characteristic(torus, &[0.0..TAU, 0.0..TAU], 0);
    assert_characteristic(|x| sphere(x).mapv(|g| g * -1e-30), &SPHERE, 2);
}

#[test]
fn infinite_charts() {
    let stereographic = |x: &[Dual]| diagonal([(x[0] * x[0] + x[1] * x[1] + 1.0).powi(-2); 2]);
    let line = f64::NEG_INFINITY..f64::INFINITY;
    assert_characteristic(stereographic, &[line.clone(), line], 2);
    let polar = |x: &[Dual]| {
        diagonal([1.0.into(), x[0] * x[0]].map(|g: Dual| g / (x[0] * x[0] + 1.0).powi(2)))
    };
    assert_characteristic(polar, &[0.0..f64::INFINITY, 0.0..TAU], 2);
}

#[test]
fn four_sphere() {
    assert_characteristic(sphere, &[0.0..PI, 0.0..PI, 0.0..PI, 0.0..TAU], 2);
}

#[test]
fn products_of_spheres_in_either_signature() {
    let chart = [SPHERE, SPHERE].concat();
    assert_characteristic(two_spheres, &chart, 4);
    let split = |x: &[Dual]| two_spheres(x) * diagonal([1.0, 1.0, -1.0, -1.0].map(Dual::from));
    assert_characteristic(split, &chart, 4);
}

#[test]
fn projective_plane() {
    let chart = [0.0..FRAC_PI_2, 0.0..PI, 0.0..TAU, 0.0..2.0 * TAU];
    assert_characteristic(complex_projective_plane, &chart, 3);
}

#[test]
fn the_error_estimate_covers_the_error_of_a_coarse_rule() {
    let coarse = QuadratureOptions::new().initial_nodes(3).tolerance(0.05);
    let found = coarse.euler_characteristic(deformed_sphere, &SPHERE).unwrap();
    assert!((found.value() - 2.0).abs() > 1e-9);
    assert_close(found.value(), 2.0, found.error());
}

#[test]
fn part_of_a_manifold_gives_no_integer() {
    let cap = euler_characteristic(sphere, &[0.0..1.0, 0.0..TAU]).unwrap();
    assert_close(cap.value(), 1.0 - 1f64.cos(), 1e-12);
    assert_eq!(cap.integer(), None);
}

#[test]
fn failures_are_reported() {
    let few = QuadratureOptions::new().initial_nodes(3).max_points(100);
    let error =
        expect_error(few.euler_characteristic(deformed_sphere, &SPHERE), ErrorKind::Unresolved);
    assert!(error.size().unwrap() > 1e-6);
    expect_error(euler_characteristic(sphere, &vec![0.0..1.0; 100]), ErrorKind::Unresolved);

    let on_sphere = |metric: fn(&[Dual]) -> Metric| euler_characteristic(metric, &SPHERE);
    expect_invalid(on_sphere(|x| diagonal([1.0.into(), x[0] - 1.0])), "signature");
    expect_invalid(on_sphere(|x| diagonal([1.0.into(), (x[0] - 1.0).sqrt()])), "not finite");
    expect_invalid(on_sphere(|x| diagonal([x[0], 0.0.into()])), "degenerate");
    expect_invalid(on_sphere(|x| diagonal([x[0]])), "2 coordinates");
    expect_invalid(euler_characteristic(sphere, &[0.0..PI, 0.0..f64::NAN]), "empty range");
    expect_invalid(euler_characteristic(sphere, &[]), "no coordinates");
    expect_invalid(
        QuadratureOptions::new().tolerance(0.0).euler_characteristic(sphere, &SPHERE),
        "positive",
    );
    let one_triangle = |x: &[Dual]| array![[1.0.into(), x[0]], [0.0.into(), Dual::from(1.0)]];
    expect_invalid(curvature(one_triangle, &[0.0, 0.0]), "not symmetric");
    let failing = |_: &[Dual]| Err::<Metric, _>("outside the chart");
    expect_error(euler_characteristic(failing, &SPHERE), ErrorKind::Callback);
}
