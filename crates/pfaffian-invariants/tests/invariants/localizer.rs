//! The localizer's index of open samples, against the parities of the clean models.

use ndarray::{Array2, array, linalg::kron};
use num_complex::Complex64;
use pfaffian_invariants::models::Bhz;
use pfaffian_invariants::topology::{Localizer, TopologyOptions, localizer_index};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};
use rand::Rng;

use crate::z2::{dirac, gamma, spin_flip};
use crate::{Matrix, adjoint, expect_error, expect_invalid, random_unitary, rotate, seeded};

type Entries = Vec<(usize, usize, Complex64)>;

fn add_block(entries: &mut Entries, (row, column): (usize, usize), block: &Matrix) {
    entries.extend(block.indexed_iter().map(|((i, j), &z)| (4 * row + i, 4 * column + j, z)));
}

/// A square or cube of the Dirac model in a random basis. Each site has a random potential, and a random
/// term that keeps no symmetry but time reversal.
fn disordered(dimension: usize, side: usize, mass: f64, kappa: f64) -> Result<u8> {
    let mut rng = seeded(21);
    let change = random_unitary(4, 1.0, &mut rng);
    let coordinate = |site: usize, axis: usize| site / side.pow(axis as u32) % side;
    let (sites, mut entries) = (side.pow(dimension as u32), Entries::new());
    for site in 0..sites {
        let noise = random_unitary(4, 1.0, &mut rng) * 0.05;
        let noise = rotate(&noise.mapv(|z| z.conj()), &spin_flip()) + noise;
        let on_site = dirac([0.0; 3], mass)
            + gamma(0, 0) * rng.random_range(-0.5..0.5)
            + adjoint(&noise)
            + noise;
        add_block(&mut entries, (site, site), &rotate(&on_site, &change));
        for axis in (0..dimension).filter(|&axis| coordinate(site, axis) + 1 < side) {
            let odd = dirac([0, 1, 2].map(|i| if i == axis { 0.5 } else { 0.0 }), 0.0);
            let hop = rotate(&(dirac([0.0; 3], 0.5) - odd * Complex64::I), &change);
            let next = site + side.pow(axis as u32);
            add_block(&mut entries, (site, next), &hop);
            add_block(&mut entries, (next, site), &adjoint(&hop));
        }
    }
    let positions =
        Array2::from_shape_fn((4 * sites, dimension), |(i, axis)| coordinate(i / 4, axis) as f64);
    let time_reversal = change.dot(&spin_flip()).dot(&change.t());
    localizer_index(&entries, &positions, &time_reversal, &Localizer::new(kappa))
}

fn bhz(mass: f64, side: usize, localizer: &Localizer) -> Result<u8> {
    let (entries, positions) = Bhz::new(mass).sample(&Array2::zeros((side, side)));
    localizer_index(&entries, &positions, &spin_flip(), localizer)
}

#[test]
fn weak_disorder_keeps_the_index_in_two_dimensions() {
    for (mass, expected) in [(-3.0, 0), (-1.0, 1), (1.0, 1), (3.0, 0)] {
        for (side, kappa) in [(11, 0.3), (16, 0.15), (16, 0.8)] {
            assert_eq!(
                disordered(2, side, mass, kappa).unwrap(),
                expected,
                "{mass}, {side}, {kappa}"
            );
        }
    }
}

#[test]
fn weak_disorder_keeps_the_strong_index_in_three_dimensions() {
    // At m = 0 the insulator is a weak one.
    for (mass, side, expected) in
        [(-4.0, 5, 0), (-2.0, 6, 1), (0.0, 6, 0), (2.0, 7, 1), (4.0, 6, 0)]
    {
        assert_eq!(disordered(3, side, mass, 0.6).unwrap(), expected, "m = {mass}");
    }
}

#[test]
fn the_index_belongs_to_a_place_and_an_energy() {
    let probe = || Localizer::new(0.4);
    assert_eq!(bhz(1.0, 12, &probe().center(&[4.0, 7.0]).energy(0.3)).unwrap(), 1);
    assert_eq!(bhz(1.0, 12, &probe().center(&[-4.0, 7.0])).unwrap(), 0);
    assert_eq!(bhz(1.0, 12, &probe().energy(5.0)).unwrap(), 0);

    let (entries, positions) = Bhz::new(1.0).sample(&Array2::from_elem((9, 12), 7.0));
    let whole = kron(&Matrix::eye(9 * 12), &spin_flip());
    for scale in [1.0, 1e-200, 1e200] {
        let scaled: Entries = entries.iter().map(|&(i, j, z)| (i, j, z * scale)).collect();
        let index = |energy: f64| {
            let probe = Localizer::new(0.04 * scale).energy(energy * scale);
            localizer_index(&scaled, &(&positions * 10.0 + 1e3), &whole, &probe).unwrap()
        };
        assert_eq!([7.0, 0.0].map(index), [1, 0]);
    }
}

#[test]
fn the_index_changes_only_through_a_closed_gap() {
    let index = |mass| bhz(mass, 6, &Localizer::new(0.5));
    let mut masses: [f64; 2] = [3.0, 1.0];
    assert_eq!(masses.map(|mass| index(mass).unwrap()), [0, 1]);
    while let Ok(found) = index(masses[0].midpoint(masses[1])) {
        masses[usize::from(found)] = masses[0].midpoint(masses[1]);
        assert!(masses[0] - masses[1] > 1e-14, "the index changed with the gap open");
    }
    let error = expect_error(index(masses[0].midpoint(masses[1])), ErrorKind::ClosedGap);
    assert!(error.to_string().contains("localizer's gap"), "{error}");
    assert!(masses[0] - masses[1] < 1e-7, "a gapped localizer was refused");

    let (entries, positions) = Bhz::new(masses[1] - 1e-3).sample(&Array2::zeros((6, 6)));
    let with = |options: TopologyOptions, field: f64| {
        let field =
            (0..144).map(|i| (i, i, Complex64::from(if i % 4 < 2 { field } else { -field })));
        let entries: Entries = entries.iter().copied().chain(field).collect();
        options.localizer_index(&entries, &positions, &spin_flip(), &Localizer::new(0.5))
    };
    let lenient = || TopologyOptions::new().symmetry_tolerance(0.1);
    assert_eq!(with(lenient(), 1e-6).unwrap(), 1);
    assert!(
        expect_error(with(lenient(), 0.01), ErrorKind::BrokenSymmetry)
            .to_string()
            .contains("too rough")
    );
    expect_error(with(TopologyOptions::new().gap_tolerance(0.01), 0.0), ErrorKind::ClosedGap);
}

#[test]
fn bad_input_is_refused() {
    let (entries, positions) = Bhz::new(1.0).sample(&[[0.0; 3]; 3]);
    let probe = Localizer::new(0.5);
    let plus = |extra: (usize, usize, f64)| {
        let entries = [&entries[..], &[(extra.0, extra.1, extra.2.into())]].concat();
        localizer_index(&entries, &positions, &spin_flip(), &probe)
    };
    for (extra, symmetry) in
        [((0, 9, 1e-6), Symmetry::Hermitian), ((4, 4, 1e-6), Symmetry::TimeReversal)]
    {
        assert_eq!(expect_error(plus(extra), ErrorKind::BrokenSymmetry).symmetry(), Some(symmetry));
    }
    expect_invalid(plus((0, 0, f64::NAN)), "not finite");
    expect_invalid(plus((36, 0, 1.0)), "outside");

    let with = |positions: &Array2<f64>, unitary: &Matrix| {
        localizer_index(&entries, positions, unitary, &probe)
    };
    expect_invalid(with(&Array2::zeros((36, 1)), &spin_flip()), "2 or 3 coordinates");
    let tilted = positions.dot(&array![[0.6, 0.0, 0.8], [0.0, 1.0, 0.0]]) + 7.0;
    expect_invalid(with(&tilted, &spin_flip()), "lie in a plane");
    expect_invalid(with(&(&positions / 0.0), &spin_flip()), "not finite");
    expect_invalid(
        with(&Array2::from_shape_fn((36, 2), |(i, _)| i as f64), &spin_flip()),
        "positions differ",
    );
    expect_invalid(with(&positions, &Matrix::eye(4)), "square to -1");
    expect_invalid(with(&positions, &(spin_flip() * 2.0)), "be unitary");
    expect_invalid(with(&positions, &kron(&Matrix::eye(2), &spin_flip())), "36×36");
    for probe in
        [Localizer::new(0.0), Localizer::new(f64::NAN), Localizer::new(1.0).energy(f64::INFINITY)]
    {
        expect_invalid(bhz(1.0, 3, &probe), "kappa");
    }
    expect_invalid(bhz(1.0, 3, &Localizer::new(1.0).center(&[0.0; 3])), "2 finite coordinates");
    let cell = array![[0.0, 1.0], [-1.0, 0.0]].mapv(Complex64::from);
    expect_error(localizer_index(&[], &[[0.0; 2]; 2], &cell, &probe), ErrorKind::ClosedGap);
}
