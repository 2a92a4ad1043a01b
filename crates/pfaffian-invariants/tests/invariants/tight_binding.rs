//! Models from hoppings, against the parity criterion and against closings at known momenta.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use ndarray::{Array2, Array3, Axis, linalg::kron, s};
use num_complex::Complex64;
use pfaffian::Options;
use pfaffian_invariants::topology::{GapCheck, TightBinding, TopologyOptions};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::z2::{dirac, gamma, spin_flip};
use crate::{
    Matrix, adjoint, assert_close, expect_error, expect_invalid, random_unitary, rotate, seeded,
};

/// Each stands for T·exp(i·k·R) + h.c.
pub(crate) type Hops = Vec<([i64; 3], Matrix)>;

pub(crate) fn model(hops: &Hops) -> TightBinding {
    let both = hops.iter().flat_map(|(r, t)| [(*r, t.clone()), (r.map(|step| -step), adjoint(t))]);
    let (vectors, matrices): (Vec<_>, Vec<_>) = both.unzip();
    let views: Vec<_> = matrices.iter().map(|t| t.view()).collect();
    TightBinding::new(&Array2::from(vectors), ndarray::stack(Axis(0), &views).unwrap().view())
        .unwrap()
}

/// `cosine`·cos(k·R) + `sine`·sin(k·R).
fn wave(vector: [i64; 3], cosine: Matrix, sine: Matrix) -> ([i64; 3], Matrix) {
    (vector, (cosine - sine * Complex64::I) * 0.5)
}

fn mass_term(vector: [i64; 3], mass: f64) -> ([i64; 3], Matrix) {
    wave(vector, dirac([0.0; 3], mass), Matrix::zeros((4, 4)))
}

/// The Dirac model with the mass m + Σ tₐ·cos kₐ, along as many axes as there are `hops` tₐ.
pub(crate) fn lattice(mass: f64, hops: &[f64]) -> Hops {
    let along = hops.iter().enumerate().map(|(axis, &hop)| {
        let vector = [0, 1, 2].map(|i| i64::from(i == axis));
        wave(vector, dirac([0.0; 3], hop), dirac(vector.map(|step| step as f64), 0.0))
    });
    along.chain([mass_term([0; 3], mass)]).collect()
}

/// The layers in a random basis, with long hops between them that keep only time reversal and are too weak
/// to close a gap of 1. Time reversal comes with them.
fn scrambled(layers: &[Hops], dimension: usize, rng: &mut SmallRng) -> (TightBinding, Matrix) {
    let n = 4 * layers.len();
    let (reversal, change) =
        (kron(&Matrix::eye(layers.len()), &spin_flip()), random_unitary(n, 1.0, rng));
    let mut hops = Hops::new();
    for (layer, terms) in layers.iter().enumerate() {
        for (vector, term) in terms {
            let mut whole = Matrix::zeros((n, n));
            whole.slice_mut(s![4 * layer..4 * layer + 4, 4 * layer..4 * layer + 4]).assign(term);
            hops.push((*vector, whole));
        }
    }
    for mut vector in [[0, 0, 0], [1, -2, 1], [-3, 1, 2]] {
        vector[dimension..].fill(0);
        let random = random_unitary(n, 1.0, rng) * 0.03;
        hops.push((vector, rotate(&random.mapv(|z| z.conj()), &reversal) + random));
    }
    let hops = hops.into_iter().map(|(vector, term)| (vector, rotate(&term, &change))).collect();
    (model(&hops), change.dot(&reversal).dot(&change.t()))
}

fn index(hops: &Hops) -> Result<u8> {
    TopologyOptions::new().z2_invariant_tight_binding(&model(hops), &spin_flip(), 2)
}

pub(crate) fn distance(a: &Matrix, b: &Matrix) -> f64 {
    (a - b).iter().map(|z| z.norm_sqr()).sum::<f64>().sqrt()
}

#[test]
fn the_model_is_the_sum_of_its_hoppings() {
    let (cubic, k) = (model(&lattice(0.5, &[1.0, 2.0, 3.0])), [0.3, -1.1, 9.0f64]);
    let expected = dirac(k.map(f64::sin), 0.5 + k[0].cos() + 2.0 * k[1].cos() + 3.0 * k[2].cos());
    assert!(distance(&cubic.bloch(&k).unwrap(), &expected) < 1e-14);
    let (vectors, hoppings) = cubic.hoppings();
    assert_eq!(vectors.nrows(), 7);
    assert_eq!(TightBinding::new(&vectors, hoppings.view()).unwrap(), cubic);
    expect_invalid(cubic.bloch(&k[..2]), "has 3 dimensions");
    expect_invalid(cubic.bloch(&[f64::NAN; 3]), "not finite");

    // A layer in the plane of the first and the last axis.
    let upright =
        lattice(1.0, &[1.0; 2]).into_iter().map(|([x, y, _], term)| ([x, 0, y], term)).collect();
    assert_eq!(
        model(&upright).bloch(&k[..2]).unwrap(),
        model(&upright).bloch(&[k[0], 5.0, k[1]]).unwrap()
    );
    assert_eq!(index(&upright).unwrap(), 1);
    let stack = TopologyOptions::new().z2_indices_tight_binding(&model(&upright), &spin_flip(), 2);
    assert_eq!(stack.unwrap().to_string(), "0;(010)");
}

#[test]
fn scrambled_layers_add_modulo_two() {
    let mut rng = seeded(31);
    for (masses, expected) in [([1.0, 3.0, -3.0], 1), ([1.0, -1.0, 3.0], 0), ([1.0, 1.0, -1.0], 1)]
    {
        let (stack, reversal) =
            scrambled(&masses.map(|mass| lattice(mass, &[1.0; 2])), 2, &mut rng);
        let found = TopologyOptions::new().z2_invariant_tight_binding(&stack, &reversal, 6);
        assert_eq!(found.unwrap(), expected, "{masses:?}");
    }
    // More bands are occupied than empty, and then fewer.
    for (level, occupied) in [(-9.0, 6), (9.0, 2)] {
        let layers = [lattice(1.0, &[1.0; 2]), vec![([0; 3], gamma(0, 0) * level)]];
        let (stack, reversal) = scrambled(&layers, 2, &mut rng);
        assert_eq!(
            TopologyOptions::new().z2_invariant_tight_binding(&stack, &reversal, occupied).unwrap(),
            1
        );
    }
}

#[test]
fn scrambled_three_dimensional_indices_follow_the_parities() {
    let mut rng = seeded(32);
    for (mass, hops) in [
        (-2.0, [1.0, 1.0, 1.0]),
        (2.0, [1.0, 1.0, 1.0]),
        (4.0, [1.0, 1.0, 1.0]),
        (-1.0, [1.0, 1.0, 0.2]),
        (-2.0, [-1.0, 1.0, 1.0]),
        (-2.0, [1.0, -1.0, 1.0]),
    ] {
        let inverted = |corner: &usize| {
            mass + (0..3).map(|axis| hops[axis] * [1.0, -1.0][corner >> axis & 1]).sum::<f64>()
                > 0.0
        };
        let parity =
            |mask: usize| (0..8).filter(|c| c & mask == mask).filter(inverted).count() as u8 % 2;
        let (crystal, reversal) = scrambled(&[lattice(mass, &hops)], 3, &mut rng);
        for check in [GapCheck::Zone, GapCheck::Planes] {
            let options = TopologyOptions::new().gap_check(check);
            let found = options.z2_indices_tight_binding(&crystal, &reversal, 2).unwrap();
            assert_eq!(
                (found.strong(), found.weak()),
                (parity(0), [1, 2, 4].map(parity)),
                "{mass}, {hops:?}"
            );
        }
    }
}

#[test]
fn any_scale_and_a_tiny_gap_keep_the_index() {
    for scale in [1.0, 1e-200, 1e200] {
        let index = |mass| {
            index(&lattice(mass, &[1.0; 2]).into_iter().map(|(r, t)| (r, t * scale)).collect())
        };
        assert_eq!([2.0 - 1e-9, 2.0 + 1e-9].map(|mass| index(mass).unwrap()), [1, 0]);
        expect_error(index(2.0), ErrorKind::ClosedGap);
    }
}

#[test]
fn no_closing_hides_between_samples() {
    // Constant on every mesh of up to 1024 cells.
    expect_error(
        index(&vec![mass_term([0; 3], 0.9), mass_term([1024, 0, 0], 1.0)]),
        ErrorKind::ClosedGap,
    );
    // A mass of 1 with dips of the given depth at kx = ±1.234, and of width 0.02: Fejér's kernel.
    let dip = |depth: f64| -> Hops {
        let harmonic = |r: i64| {
            let weight = (1.0 - r as f64 / 300.0) / 300.0 * if r == 0 { 2.0 } else { 4.0 };
            mass_term([r, 0, 0], -depth * weight * (1.234 * r as f64).cos())
        };
        (0..300).map(harmonic).chain([mass_term([0; 3], 1.0)]).collect()
    };
    let error = expect_error(index(&dip(1.001)), ErrorKind::ClosedGap);
    assert_close(error.point().unwrap()[0].abs(), 1.234, 1e-3);
    assert_eq!(index(&dip(0.999)).unwrap(), 0);
}

#[test]
fn a_semimetal_passes_only_the_check_of_the_planes() {
    // The terms of `dirac` are (cos ky − 0.2)·sin kx, (cos kz + 0.7)·sin kx and cos kx − 0.4.
    let sine = |vector, odd| wave(vector, Matrix::zeros((4, 4)), dirac(odd, 0.0));
    let mut hops =
        vec![mass_term([0; 3], -0.4), mass_term([1, 0, 0], 1.0), sine([1, 0, 0], [-0.2, 0.7, 0.0])];
    for sign in [-1, 1] {
        hops.extend([sine([1, sign, 0], [0.5, 0.0, 0.0]), sine([1, 0, sign], [0.0, 0.5, 0.0])]);
    }
    let with =
        |options: TopologyOptions| options.z2_indices_tight_binding(&model(&hops), &spin_flip(), 2);
    let error = expect_error(with(TopologyOptions::new()), ErrorKind::ClosedGap);
    for (k, cosine) in error.point().unwrap().iter().zip([0.4, 0.2, -0.7]) {
        assert_close(k.cos(), cosine, 1e-9);
    }
    assert_eq!(
        with(TopologyOptions::new().gap_check(GapCheck::Planes)).unwrap().to_string(),
        "0;(000)"
    );
    expect_error(with(TopologyOptions::new().max_evaluations(500)), ErrorKind::Unresolved);
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads_and_can_be_cancelled() {
    let crystal = model(&lattice(-2.9, &[1.0; 3]));
    let report =
        |options| TopologyOptions::new().pfaffian_options(options).z2_of_material(&crystal, 2);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let alone = report(Options::new().threads(1).progress(move |done, total| {
        log.lock().unwrap().push(done as f64 / total as f64);
        ControlFlow::Continue(())
    }));
    let (alone, shared) = (alone.unwrap(), report(Options::new().threads(3)).unwrap());
    assert_eq!(
        (alone.gap, &alone.momentum, alone.indices),
        (shared.gap, &shared.momentum, shared.indices)
    );
    assert_close(alone.gap, 0.2, 1e-4);
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted() && (0.95..=1.0).contains(seen.last().unwrap()));
    let cancelled = report(Options::new().progress(|_, _| ControlFlow::Break(()))).unwrap_err();
    assert_eq!(cancelled.pfaffian_error().unwrap().kind(), pfaffian::ErrorKind::Cancelled);
}

#[test]
fn time_reversal_is_found_for_either_order_of_spins() {
    let mut rng = seeded(33);
    // Any real mixing of the orbitals keeps the operator.
    let mixing = kron(&Matrix::eye(2), &random_unitary(2, 0.0, &mut rng));
    let exchange = Matrix::eye(4).select(Axis(0), &[0, 2, 1, 3]);
    for order in [Matrix::eye(4), exchange] {
        let mut hops = lattice(1.0, &[1.0; 2]);
        hops.push(([2, 1, 0], random_unitary(4, 1.0, &mut rng) * 0.005));
        let rough =
            model(&hops.into_iter().map(|(r, t)| (r, rotate(&t, &order.dot(&mixing)))).collect());
        let unitary = rough.time_reversal().unwrap();
        assert_eq!(unitary, rotate(&spin_flip(), &order));

        let with = |options: TopologyOptions, model| {
            options.z2_invariant_tight_binding(model, &unitary, 2)
        };
        let error = expect_error(with(TopologyOptions::new(), &rough), ErrorKind::BrokenSymmetry);
        assert!(error.to_string().contains("symmetrized"), "{error}");
        assert_eq!(with(TopologyOptions::new().symmetry_tolerance(0.01), &rough).unwrap(), 1);
        let symmetric = rough.symmetrized(&unitary).unwrap();
        assert_eq!(with(TopologyOptions::new(), &symmetric).unwrap(), 1);
        let [here, opposite] =
            [1.0, -1.0].map(|sign| rough.bloch(&[sign * 0.4, sign * 2.0]).unwrap());
        let mean = (here + rotate(&opposite.mapv(|z| z.conj()), &unitary)) * 0.5;
        assert!(distance(&symmetric.bloch(&[0.4, 2.0]).unwrap(), &mean) < 1e-14);
    }
}

#[test]
fn a_rough_symmetry_is_not_a_closed_gap() {
    let hops = [lattice(1.99, &[1.0; 2]), vec![([0; 3], gamma(3, 0) * 0.004)]].concat();
    let lenient = TopologyOptions::new().symmetry_tolerance(0.1);
    let error = lenient.z2_invariant_tight_binding(&model(&hops), &spin_flip(), 2);
    assert!(
        expect_error(error, ErrorKind::BrokenSymmetry)
            .to_string()
            .contains("too rough for the gap")
    );
}

#[test]
fn a_magnet_and_a_model_without_spin_are_told_apart() {
    let cause = |hops: Hops| {
        let error = expect_error(model(&hops).time_reversal(), ErrorKind::BrokenSymmetry);
        assert_eq!(error.symmetry(), Some(Symmetry::TimeReversal));
        error.to_string()
    };
    for axis in 1..=3 {
        // A far Fermi level must not dilute the miss.
        let field = vec![([0; 3], gamma(axis, 0) * 0.05 + gamma(0, 0) * 1e3)];
        assert!(
            cause([lattice(1.0, &[1.0; 2]), field].concat()).starts_with("the model is magnetic")
        );
    }
    // Nor must one orbital that lies far below the other.
    let field = vec![([0; 3], gamma(3, 0) * 0.5 + gamma(0, 3) * 1e3)];
    assert!(cause([lattice(1.0, &[1.0; 2]), field].concat()).starts_with("the model is magnetic"));
    let mut rng = seeded(34);
    for n in [2, 3, 6] {
        let mut random = || Matrix::from_shape_fn((n, n), |_| rng.random_range(-1.0..1.0).into());
        let real = [[0; 3], [1, 0, 0], [0, 1, 0]].map(|r| (r, random()));
        assert!(cause(real.into()).starts_with("the model has no spin"), "{n} orbitals");
    }
}

#[test]
fn bad_input_is_refused() {
    let ones = |shape| Array3::from_elem(shape, Complex64::ONE);
    expect_invalid(TightBinding::new(&[[0i64; 4]], ones((1, 2, 2)).view()), "1 to 3 components");
    expect_invalid(TightBinding::new(&[[0i64]], ones((2, 2, 2)).view()), "2×2×2");
    expect_invalid(TightBinding::new(&[[0i64]], ones((1, 2, 3)).view()), "square");
    expect_invalid(TightBinding::new(&[[i64::MIN]], ones((1, 2, 2)).view()), "spans");
    expect_invalid(TightBinding::new(&[[0i64]], (ones((1, 2, 2)) * f64::NAN).view()), "not finite");
    let one_way = expect_error(
        TightBinding::new(&[[1i64]], ones((1, 2, 2)).view()),
        ErrorKind::BrokenSymmetry,
    );
    assert!(one_way.to_string().contains("must be listed too"));
    let huge = ones((1, 1, 1));
    expect_error(
        TightBinding::new(&[[0i64]], huge.broadcast((1, 1 << 20, 1 << 20)).unwrap()),
        ErrorKind::TooLarge,
    );

    let (layer, options) = (model(&lattice(1.0, &[1.0; 2])), TopologyOptions::new());
    expect_invalid(options.z2_invariant_tight_binding(&layer, &spin_flip(), 3), "Kramers");
    expect_invalid(layer.symmetrized(&Matrix::eye(4)), "square to -1");
    expect_invalid(layer.symmetrized(&Matrix::eye(3)), "3×3");
    let placed = options.positions(&[[0.0; 2]; 4]);
    expect_invalid(placed.z2_invariant_tight_binding(&layer, &spin_flip(), 2), "no positions");
}
