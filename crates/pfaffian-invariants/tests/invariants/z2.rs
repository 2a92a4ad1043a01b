//! The Z₂ indices, against the models' phase diagrams and the parity criterion.

use std::f64::consts::PI;

use ndarray::{Array2, array, linalg::kron, s};
use num_complex::Complex64;
use pfaffian_invariants::models::{Bhz, KaneMele};
use pfaffian_invariants::topology::{
    GapCheck, TopologyOptions, Z2Indices, z2_indices, z2_invariant,
};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};
use rand::Rng;

use crate::{
    Matrix, adjoint, assert_close, expect_error, expect_invalid, random_unitary, rotate, seeded,
};

pub(crate) fn spin_flip() -> Matrix {
    Bhz::new(1.0).time_reversal()
}

/// spin ⊗ orbital, with Pauli matrices numbered from the identity.
pub(crate) fn gamma(spin: usize, orbital: usize) -> Matrix {
    let (o, l, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
    let pauli = |index| match index {
        0 => array![[l, o], [o, l]],
        1 => array![[o, l], [l, o]],
        2 => array![[o, -i], [i, o]],
        _ => array![[l, o], [o, -l]],
    };
    kron(&pauli(spin), &pauli(orbital))
}

/// Three terms that are odd under time reversal and a mass. The energies are ± their length.
pub(crate) fn dirac([x, y, z]: [f64; 3], mass: f64) -> Matrix {
    let mut h = Matrix::from_diag(&array![mass, -mass, mass, -mass].mapv(Complex64::from));
    h[[0, 3]] = Complex64::new(x, -y);
    h[[1, 2]] = Complex64::new(x, -y);
    h[[0, 1]] = z.into();
    h[[2, 3]] = (-z).into();
    for (i, j) in [(0, 3), (1, 2), (0, 1), (2, 3)] {
        h[[j, i]] = h[[i, j]].conj();
    }
    h
}

fn index(hamiltonian: impl Fn(f64, f64) -> Matrix) -> Result<u8> {
    z2_invariant(hamiltonian, &spin_flip(), 2)
}

fn bhz(mass: f64) -> Result<u8> {
    index(|kx, ky| Bhz::new(mass).bloch(kx, ky))
}

fn kane_mele(model: KaneMele) -> Result<u8> {
    z2_invariant(|k1, k2| model.bloch(k1, k2), &model.time_reversal(), 2)
}

#[test]
fn bhz_phases() {
    for (mass, expected) in
        [(1.0, 1), (3.0, 0), (-1.0, 1), (-3.0, 0), (2.0 - 1e-9, 1), (2.0 + 1e-9, 0), (1e-9, 1)]
    {
        assert_eq!(bhz(mass).unwrap(), expected, "m = {mass}");
    }
    for (mass, place) in [(0.0, [PI, 0.0]), (2.0, [PI, PI]), (-2.0, [0.0, 0.0])] {
        let error = expect_error(bhz(mass), ErrorKind::ClosedGap);
        assert_eq!(error.point().unwrap(), place);
        assert!(error.size().unwrap() < 1e-14);
    }
}

#[test]
fn kane_mele_changes_at_the_critical_potential() {
    for spin_orbit in [0.06, -0.2, 1e-4] {
        let critical = 27f64.sqrt() * spin_orbit;
        let index = |factor: f64| kane_mele(KaneMele::new(spin_orbit, critical * factor));
        for (factor, expected) in [(0.0, 1), (0.5, 1), (1.0 - 1e-6, 1), (1.0 + 1e-6, 0), (-2.0, 0)]
        {
            assert_eq!(index(factor).unwrap(), expected, "{spin_orbit}, {factor}");
        }
        // The Dirac points are on no mesh that is made by halving.
        let error = expect_error(index(1.0), ErrorKind::ClosedGap);
        let place = error.point().unwrap();
        assert_close(place[0], -2.0 * PI / 3.0, 1e-9);
        assert_close(place[1], 2.0 * PI / 3.0, 1e-9);
    }
}

#[test]
fn kane_mele_with_rashba_coupling() {
    // At a Dirac point the gap is |6√3·λ_SO − λᵥ − √(λᵥ² + 9λ_R²)|.
    let (spin_orbit, rashba) = (0.06, 0.05);
    let a = 108f64.sqrt() * spin_orbit;
    let critical = (a * a - 9.0 * rashba * rashba) / (2.0 * a);
    let index = |staggered| kane_mele(KaneMele::new(spin_orbit, staggered).rashba(rashba));
    for (staggered, expected) in [(0.1, 1), (critical - 1e-6, 1), (critical + 1e-6, 0), (0.4, 0)] {
        assert_eq!(index(staggered).unwrap(), expected, "λᵥ = {staggered}");
    }
    expect_error(index(critical), ErrorKind::ClosedGap);
}

#[test]
fn a_random_basis_and_any_scale_change_nothing() {
    let mut rng = seeded(1);
    for scale in [1.0, 1e-200, 1e200] {
        let change = random_unitary(4, 1.0, &mut rng);
        let time_reversal = change.dot(&spin_flip()).dot(&change.t());
        let index = |h: &dyn Fn(f64, f64) -> Matrix| {
            z2_invariant(|x, y| rotate(&h(x, y), &change) * scale, &time_reversal, 2)
        };
        for (mass, staggered, expected) in [(1.0, 0.1, 1), (3.0, 0.4, 0)] {
            assert_eq!(index(&|x, y| Bhz::new(mass).bloch(x, y)).unwrap(), expected);
            let model = KaneMele::new(0.06, staggered).rashba(0.05);
            assert_eq!(index(&|x, y| model.bloch(x, y)).unwrap(), expected);
        }
        expect_error(index(&|x, y| Bhz::new(2.0).bloch(x, y)), ErrorKind::ClosedGap);
    }
}

#[test]
fn indices_of_coupled_layers_add_modulo_two() {
    let mut rng = seeded(2);
    for (masses, expected) in [([1.0, 3.0, 3.0], 1), ([1.0, -1.0, 3.0], 0), ([1.0, 1.0, 1.0], 1)] {
        let time_reversal = kron(&Matrix::eye(3), &spin_flip());
        // A symmetric hop with no inversion symmetry, too weak to close a gap of 2.
        let random = random_unitary(12, 1.0, &mut rng);
        let hop = (rotate(&random.mapv(|z| z.conj()), &time_reversal) + random) * 0.1;
        let stack = |kx: f64, ky: f64| {
            let forward = &hop * Complex64::cis(kx - 2.0 * ky);
            let mut h = adjoint(&forward) + forward;
            for (layer, mass) in masses.into_iter().enumerate() {
                let rows = 4 * layer..4 * layer + 4;
                let mut block = h.slice_mut(s![rows.clone(), rows]);
                block += &Bhz::new(mass).bloch(kx, ky);
            }
            h
        };
        assert_eq!(z2_invariant(stack, &time_reversal, 6).unwrap(), expected);
    }
}

#[test]
fn many_bands_may_put_more_than_a_turn_of_flux_in_one_cell() {
    let model = KaneMele::new(0.3, 1.0);
    for copies in [6, 7, 8, 9] {
        let repeat = |block: Matrix| kron(&Matrix::eye(copies), &block);
        let coarse = TopologyOptions::new().initial_mesh(2);
        let found =
            coarse.z2_invariant(|x, y| repeat(model.bloch(x, y)), &repeat(spin_flip()), 2 * copies);
        assert_eq!(usize::from(found.unwrap()), copies % 2);
    }
}

/// Without inversion symmetry, the transition is at generic momenta and parameters.
#[test]
fn the_index_changes_only_through_a_closed_gap() {
    let mut rng = seeded(5);
    for _ in 0..2 {
        let hops = [(0.0, 0.0), (1.0, 0.0), (1.0, -2.0)].map(|direction| {
            let random = random_unitary(4, 1.0, &mut rng);
            (direction, (rotate(&random.mapv(|z| z.conj()), &spin_flip()) + random) * 0.08)
        });
        let index = |mass: f64| {
            index(|kx, ky| {
                hops.iter().fold(Bhz::new(mass).bloch(kx, ky), |h, ((x, y), hop)| {
                    let forward = hop * Complex64::cis(x * kx + y * ky);
                    h + adjoint(&forward) + forward
                })
            })
        };
        let mut masses: [f64; 2] = [3.0, 1.0];
        assert_eq!(masses.map(|mass| index(mass).unwrap()), [0, 1]);
        while let Ok(found) = index(masses[0].midpoint(masses[1])) {
            masses[usize::from(found)] = masses[0].midpoint(masses[1]);
            assert!(masses[0] - masses[1] > 1e-14, "the index changed with the gap open");
        }
        expect_error(index(masses[0].midpoint(masses[1])), ErrorKind::ClosedGap);
        assert!(masses[0] - masses[1] < 1e-7, "a gapped model was refused");
    }
}

#[test]
fn harmonics_that_alias_the_mesh_are_resolved() {
    // Repeating the zone m times multiplies the index by m.
    for (repeats, expected) in [(3.0, 1), (8.0, 0), (17.0, 1)] {
        assert_eq!(index(|kx, ky| Bhz::new(1.0).bloch(repeats * kx, ky)).unwrap(), expected);
    }
    // Constant on every mesh of up to `repeats` cells, but gapless between.
    for repeats in [16.0, 64.0, 1024.0] {
        let result = index(|kx, _| dirac([0.0; 3], 0.9 + (repeats * kx).cos()));
        expect_error(result, ErrorKind::ClosedGap);
    }
}

#[test]
fn closings_at_random_momenta_are_found_and_small_gaps_are_not_refused() {
    let mut rng = seeded(3);
    for _ in 0..6 {
        let (a, b): (f64, f64) = (rng.random_range(0.1..3.0), rng.random_range(0.1..3.0));
        // With the last term zero, this vanishes only at (±a, ±b).
        let model = |offset: f64| {
            move |kx: f64, ky: f64| {
                let (u, v) = (kx.cos() - a.cos(), ky.cos() - b.cos());
                dirac([v * kx.sin(), 0.0, offset * kx.sin()], u)
            }
        };
        let error = expect_error(index(model(0.0)), ErrorKind::ClosedGap);
        assert_close(error.point().unwrap()[0].abs(), a, 1e-8);
        assert_close(error.point().unwrap()[1], b, 1e-8);
        assert_eq!(index(model(1e-7)).unwrap(), 0);
    }
}

#[test]
fn nodal_lines_and_tangent_bands_are_closed_gaps() {
    let inverted = |mixing: f64| {
        move |x: f64, y: f64| {
            dirac([mixing * x.sin(), mixing * y.sin(), 0.0], 1.1 + x.cos() + y.cos())
        }
    };
    expect_error(index(inverted(0.0)), ErrorKind::ClosedGap);
    assert_eq!(index(inverted(0.01)).unwrap(), 1);
    let tangent =
        |x: f64, y: f64| dirac([0.0; 3], (x.cos() - 0.3).powi(2) + (y.cos() + 0.6).powi(2));
    expect_error(index(tangent), ErrorKind::ClosedGap);
}

#[test]
fn flattened_and_overlapping_bands_keep_their_index() {
    let flat = |mass: f64| {
        move |x: f64, y: f64| {
            let h = Bhz::new(mass).bloch(x, y);
            &h / h.dot(&h)[[0, 0]].re.sqrt()
        }
    };
    assert_eq!(index(flat(1.999)).unwrap(), 1);
    assert_eq!(index(flat(2.001)).unwrap(), 0);
    let overlapping = |x: f64, y: f64| Bhz::new(1.0).bloch(x, y) + gamma(0, 0) * (5.0 * x.cos());
    assert_eq!(index(overlapping).unwrap(), 1);
    let jumping = |x: f64, _| dirac([0.0; 3], (x.cos() - 0.3).signum());
    expect_error(index(jumping), ErrorKind::Unresolved);
}

#[test]
fn a_finer_initial_mesh_finds_a_narrow_feature() {
    let dip = |x: f64, y: f64| {
        let distance = (x.cos() - 0.3).hypot(y.cos() + 0.6);
        dirac([0.0; 3], 1.0 - 2.0 * (-(distance / 0.01).powi(2)).exp())
    };
    let result = TopologyOptions::new().initial_mesh(128).z2_invariant(dip, &spin_flip(), 2);
    expect_error(result, ErrorKind::ClosedGap);
}

#[test]
fn broken_symmetries_have_a_size_and_a_place() {
    let broken = |symmetry, term: &dyn Fn(f64, f64) -> Matrix| {
        let result = index(|x, y| Bhz::new(2.0).bloch(x, y) + term(x, y));
        let error = expect_error(result, ErrorKind::BrokenSymmetry);
        assert_eq!(error.symmetry(), Some(symmetry));
        assert_eq!(error.point().unwrap().len(), 2);
        error.size().unwrap()
    };
    assert_close(broken(Symmetry::TimeReversal, &|_, _| gamma(3, 0) * 1e-6), 2e-6, 1e-12);
    broken(Symmetry::TimeReversal, &|x, y| gamma(0, 3) * (8.0 * x).sin() * (8.0 * y).sin().powi(2));
    broken(Symmetry::Hermitian, &|_, _| gamma(2, 0) * Complex64::I);
    broken(Symmetry::Periodicity, &|_, y| gamma(0, 3) * (y * y));
}

#[test]
fn a_failing_callback_stops_the_run_and_keeps_its_error() {
    let mut calls = 0;
    let failing = |x, y| {
        calls += 1;
        if calls < 200 { Ok(Bhz::new(1.0).bloch(x, y)) } else { Err(std::fmt::Error) }
    };
    let error = expect_error(z2_invariant(failing, &spin_flip(), 2), ErrorKind::Callback);
    assert_eq!(calls, 200);
    assert!(error.into_source().unwrap().is::<std::fmt::Error>());
}

#[test]
fn bad_input_is_refused() {
    let model = |x, y| Bhz::new(1.0).bloch(x, y);
    for occupied in [0, 1, 4, 6] {
        expect_invalid(z2_invariant(model, &spin_flip(), occupied), "Kramers");
    }
    expect_invalid(z2_invariant(model, &Matrix::eye(4), 2), "square to -1");
    expect_invalid(z2_invariant(model, &(spin_flip() * 2.0), 2), "not unitary");
    expect_invalid(index(|_, _| Matrix::eye(6)), "6×6");
    expect_invalid(index(|x, y| model(x, y) * x.sqrt()), "not finite");
    expect_error(index(|_, _| Matrix::zeros((4, 4))), ErrorKind::ClosedGap);
    let with = |options: TopologyOptions| options.z2_invariant(model, &spin_flip(), 2);
    expect_error(with(TopologyOptions::new().max_evaluations(200)), ErrorKind::Unresolved);
    expect_invalid(with(TopologyOptions::new().initial_mesh(usize::MAX)), "initial mesh");
    expect_error(with(TopologyOptions::new().gap_tolerance(0.9)), ErrorKind::ClosedGap);
}

fn cubic(mass: f64, hops: [f64; 3], extra: &Matrix) -> Result<Z2Indices> {
    let change = random_unitary(4, 1.0, &mut seeded(4));
    let hamiltonian = |x: f64, y: f64, z: f64| {
        let mass = mass + hops[0] * x.cos() + hops[1] * y.cos() + hops[2] * z.cos();
        rotate(&(dirac([x, y, z].map(f64::sin), mass) + extra), &change)
    };
    z2_indices(hamiltonian, &change.dot(&spin_flip()).dot(&change.t()), 2)
}

#[test]
fn three_dimensional_indices_follow_the_parities() {
    let cases = [
        (-2.0, [1.0, 1.0, 1.0], "1;(000)"),
        (2.0, [1.0, 1.0, 1.0], "1;(111)"),
        (4.0, [1.0, 1.0, 1.0], "0;(000)"),
        (-1.0, [1.0, 1.0, 0.2], "0;(001)"),
        (-2.0, [-1.0, 1.0, 1.0], "1;(100)"),
        (-2.0 - 0.999999, [1.0, -1.0, 1.0], "1;(010)"),
    ];
    // Breaks inversion, too weakly to close any of these gaps.
    let polar = gamma(0, 1) * 1e-7;
    for (mass, hops, expected) in cases {
        let found = cubic(mass, hops, &polar).unwrap();
        assert_eq!(found.to_string(), expected);
        let inverted = |corner: &usize| {
            let signs = (0..3).map(|axis| hops[axis] * [1.0, -1.0][corner >> axis & 1]);
            mass + signs.sum::<f64>() > 0.0
        };
        let parity =
            |mask: usize| (0..8).filter(|c| c & mask == mask).filter(inverted).count() as u8 % 2;
        assert_eq!((found.strong(), found.weak()), (parity(0), [1, 2, 4].map(parity)));
    }
}

#[test]
fn a_semimetal_with_gapped_invariant_planes_has_no_indices() {
    let semimetal = |x: f64, y: f64, z: f64| {
        let odd = [(y.cos() - 0.2) * x.sin(), (z.cos() + 0.7) * x.sin(), 0.0];
        dirac(odd, x.cos() - 0.4)
    };
    let error = expect_error(z2_indices(semimetal, &spin_flip(), 2), ErrorKind::ClosedGap);
    for (k, cosine) in error.point().unwrap().iter().zip([0.4, 0.2, -0.7]) {
        assert_close(k.cos(), cosine, 1e-9);
    }
}

#[test]
fn a_check_of_the_planes_misses_only_the_closings_between_them() {
    let planes = TopologyOptions::new().gap_check(GapCheck::Planes);
    let dirac_points = |x: f64, y: f64, z: f64| {
        dirac([(y.cos() - 0.2) * x.sin(), (z.cos() + 0.7) * x.sin(), 0.0], x.cos() - 0.4)
    };
    assert_eq!(planes.z2_indices(dirac_points, &spin_flip(), 2).unwrap().to_string(), "0;(000)");
    let strong =
        |x: f64, y: f64, z: f64| dirac([x, y, z].map(f64::sin), x.cos() + y.cos() + z.cos() - 2.0);
    assert_eq!(planes.z2_indices(strong, &spin_flip(), 2).unwrap().to_string(), "1;(000)");
    let on_the_axis =
        |x: f64, y: f64, z: f64| dirac([x.sin(), y.sin(), 0.0], x.cos() + y.cos() + z.cos() - 2.0);
    expect_error(planes.z2_indices(on_the_axis, &spin_flip(), 2), ErrorKind::ClosedGap);
}

#[test]
fn positions_in_the_phases_are_removed_or_named() {
    let third = [1.0 / 3.0; 2];
    let positions = Array2::from(vec![[0.0; 2], third, [0.0; 2], third]);
    let model = |mass: f64| {
        let positions = positions.clone();
        move |x: f64, y: f64| {
            let (h, phases) = (Bhz::new(mass).bloch(x, y), positions.dot(&array![x, y]));
            Matrix::from_shape_fn((4, 4), |(i, j)| {
                h[[i, j]] * Complex64::cis(phases[j] - phases[i])
            })
        }
    };
    let with = |positions: &Array2<f64>, mass| {
        TopologyOptions::new().positions(positions).z2_invariant(model(mass), &spin_flip(), 2)
    };
    assert_eq!([1.0, 3.0].map(|mass| with(&positions, mass).unwrap()), [1, 0]);
    for (result, remedy) in
        [(index(model(1.0)), "as positions"), (with(&-&positions, 1.0), "negate them")]
    {
        let error = expect_error(result, ErrorKind::BrokenSymmetry);
        assert_eq!(error.symmetry(), Some(Symmetry::Periodicity));
        assert!(error.to_string().contains(remedy), "{error}");
    }
    expect_invalid(with(&Array2::zeros((2, 2)), 1.0), "must be 4×2");
    expect_invalid(with(&(&positions / 0.0), 1.0), "not finite");
}

#[test]
fn one_cell_of_time_reversal_is_enough() {
    let cell = array![[0.0, 1.0], [-1.0, 0.0]].mapv(Complex64::from);
    let exchange = [0, 2, 1, 3];
    for (mass, expected) in [(1.0, 1), (3.0, 0)] {
        let interleaved = |x, y| {
            let h = Bhz::new(mass).bloch(x, y);
            Matrix::from_shape_fn((4, 4), |(i, j)| h[[exchange[i], exchange[j]]])
        };
        assert_eq!(z2_invariant(interleaved, &cell, 2).unwrap(), expected);
    }
    let in_blocks = z2_invariant(|x, y| Bhz::new(1.0).bloch(x, y), &cell, 2);
    assert!(
        expect_error(in_blocks, ErrorKind::BrokenSymmetry).to_string().contains("repeats along")
    );
}

#[test]
fn a_rough_symmetry_is_not_a_closed_gap() {
    let with = |tolerance: f64, mass: f64| {
        let model = |x, y| Bhz::new(mass).bloch(x, y) + gamma(3, 0) * 0.01;
        TopologyOptions::new().symmetry_tolerance(tolerance).z2_invariant(model, &spin_flip(), 2)
    };
    assert_eq!(with(0.1, 1.0).unwrap(), 1);
    let error = expect_error(with(0.1, 1.975), ErrorKind::BrokenSymmetry);
    assert!(error.to_string().contains("too rough for the gap"), "{error}");
    assert_close(error.size().unwrap(), 0.02, 1e-12);

    // The figure in the message is the one to compare with the tolerance.
    let message = with(1e-3, 1.0).unwrap_err().to_string();
    let miss: f64 =
        message.split_once("broken by ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    assert_eq!(with(1.01 * miss, 1.0).unwrap(), 1);
    expect_error(with(0.99 * miss, 1.0), ErrorKind::BrokenSymmetry);
}
