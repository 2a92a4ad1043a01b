//! Bogoliubov–de Gennes input, as matrices and as a function of momentum.

use std::f64::consts::PI;

use ndarray::{Array2, Axis, array, linalg::kron};
use num_complex::Complex64;
use pfaffian_invariants::models::{KitaevChain, Nanowire};
use pfaffian_invariants::topology::{Boundary, Nambu, ParticleHole, TopologyOptions};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};

use crate::{
    Matrix, assert_close, dense, expect_error, expect_invalid, random_unitary, rotate, seeded,
};

fn entries(h: &Matrix) -> Vec<(usize, usize, Complex64)> {
    let nonzero = h.indexed_iter().filter(|(_, z)| z.norm() != 0.0);
    nonzero.map(|((i, j), &z)| (i, j, z)).collect()
}

fn dense_and_sparse([first, second]: &[Matrix; 2], operator: &ParticleHole) -> [Result<i32>; 2] {
    let options = TopologyOptions::new();
    [
        options.majorana_number_bdg(first, second, operator),
        options.majorana_number_bdg_sparse(
            first.nrows(),
            &entries(first),
            &entries(second),
            operator,
        ),
    ]
}

#[test]
fn kitaev_bloch_matrices() {
    let chain = KitaevChain::new(1.0, 0.6);
    let results = |mu| {
        let scanned = TopologyOptions::new().majorana_number_bloch(
            |k| chain.chemical_potential(mu).bloch(k),
            &chain.particle_hole(),
        );
        let [dense, sparse] = dense_and_sparse(
            &[0.0, PI].map(|k| chain.chemical_potential(mu).bloch(k)),
            &chain.particle_hole(),
        );
        [scanned, dense, sparse]
    };
    for (mu, expected) in [(1.0, -1), (3.0, 1), (2.0 - 1e-9, -1), (-2.0 - 1e-9, 1)] {
        results(mu).into_iter().for_each(|result| assert_eq!(result.unwrap(), expected));
    }
    for result in results(2.0) {
        expect_error(result, ErrorKind::ClosedGap);
    }
}

#[test]
fn a_gap_that_closes_at_the_fermi_momentum_is_found() {
    let number = |pairing, tilt: f64| {
        let chain = KitaevChain::new(1.0, pairing);
        let tilted =
            |k: f64| chain.chemical_potential(0.7).bloch(k) + Matrix::eye(2) * (tilt * k.sin());
        TopologyOptions::new().majorana_number_bloch(tilted, &chain.particle_hole())
    };
    let error = expect_error(number(0.0, 0.0), ErrorKind::ClosedGap);
    assert_close(error.point().unwrap()[0], (-0.35f64).acos(), 1e-9);
    assert_eq!(number(1e-8, 0.0).unwrap(), -1);
    // A current tilts the bands through zero while the direct gap stays open.
    assert_eq!(number(0.2, 0.399).unwrap(), -1);
    expect_error(number(0.2, 0.401), ErrorKind::ClosedGap);
}

/// The Bloch matrices of two channels: trivial at a field of 0.1, and topological at 0.5.
fn wire_pair(zeeman: f64) -> [Matrix; 2] {
    let wire = Nanowire::new(0.3, 0.2).channels(2).zeeman(zeeman);
    [0.0, PI].map(|k| wire.bloch(k))
}

#[test]
fn every_nambu_ordering_gives_the_same_number() {
    // From (c↑, c↓, c↓†, −c↑†) to (c↑, c↓, c↑†, c↓†).
    let cell = array![[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 0., -1.], [0., 0., 1., 0.]];
    let spinful = kron(&Array2::eye(2), &cell).mapv(Complex64::from);
    let orderings = [
        (Nambu::TimeReversed, Matrix::eye(8)),
        (Nambu::Interleaved, spinful.select(Axis(0), &[0, 2, 1, 3, 4, 6, 5, 7])),
        (Nambu::Blocks, spinful.select(Axis(0), &[0, 1, 4, 5, 2, 3, 6, 7])),
        (Nambu::Spinful, spinful),
    ];
    for (zeeman, expected) in [(0.1, 1), (0.5, -1)] {
        for (ordering, change) in &orderings {
            let pair = wire_pair(zeeman).map(|h| rotate(&h, change));
            for result in dense_and_sparse(&pair, &ParticleHole::nambu(*ordering)) {
                assert_eq!(result.unwrap(), expected, "{ordering:?}");
            }
        }
    }
    for result in dense_and_sparse(&wire_pair(0.5), &ParticleHole::nambu(Nambu::Blocks)) {
        let error = expect_error(result, ErrorKind::BrokenSymmetry);
        assert_eq!(error.symmetry(), Some(Symmetry::ParticleHole));
    }
}

#[test]
fn a_given_operator_in_a_random_basis() {
    let tau_sigma =
        array![[0., 0., 0., -1.], [0., 0., 1., 0.], [0., 1., 0., 0.], [-1., 0., 0., 0.]];
    let mut rng = seeded(1);
    for (size, zeeman, expected) in [(4, 0.1, 1), (4, 0.5, -1), (8, 0.1, 1), (8, 0.5, -1)] {
        let change = random_unitary(size, 1.0, &mut rng);
        let unitary = kron(&Array2::eye(size / 4), &tau_sigma).mapv(Complex64::from);
        let operator = ParticleHole::new(&change.dot(&unitary).dot(&change.t())).unwrap();
        let pair = wire_pair(zeeman).map(|h| rotate(&h, &kron(&Matrix::eye(8 / size), &change)));
        for result in dense_and_sparse(&pair, &operator) {
            assert_eq!(result.unwrap(), expected);
        }

        let skew = operator.to_majorana(&pair[0]).unwrap();
        let energies = pfaffian::det(&pair[0]).unwrap().norm();
        assert_close(pfaffian::pfaffian(&skew).unwrap().powi(2) / energies, 1.0, 1e-10);
        let sparse = dense(8, &operator.to_majorana_sparse(8, &entries(&pair[0])).unwrap());
        skew.iter().zip(sparse).for_each(|(&a, b)| assert_close(a, b, 1e-13));
    }
}

#[test]
fn rings_have_the_energies_of_their_bloch_matrices() {
    let (chain, sites) = (KitaevChain::new(0.8, 0.3), 5);
    let wire = Nanowire::new(0.3, 0.2).channels(2).zeeman(0.5).chemical_potential(0.7);
    for (ends, offset) in [(Boundary::Periodic, 0.0), (Boundary::Antiperiodic, PI)] {
        let compare = |ring: Array2<f64>, bloch: &dyn Fn(f64) -> Matrix| {
            let momenta = (0..sites).map(|j| (2.0 * PI * j as f64 + offset) / sites as f64);
            let expected: f64 = momenta.map(|k| pfaffian::det(&bloch(k)).unwrap().norm()).product();
            assert_close(pfaffian::det(&ring).unwrap() / expected, 1.0, 1e-10);
        };
        compare(dense(10, &chain.chemical_potential(0.25).ring(&[0.15; 5], ends)), &|k| {
            chain.chemical_potential(0.4).bloch(k)
        });
        let ring = wire.ring(&Array2::zeros((sites, 2)), ends).unwrap();
        compare(dense(40, &ring), &|k| wire.bloch(k));
    }
}

#[test]
fn broken_symmetries_have_a_size_and_a_place() {
    let operator = ParticleHole::nambu(Nambu::TimeReversed);
    for (symmetry, at) in [(Symmetry::ParticleHole, (5, 5)), (Symmetry::Hermitian, (5, 6))] {
        let mut pair = wire_pair(0.5);
        pair[1][at] += 1e-6;
        for result in dense_and_sparse(&pair, &operator) {
            let error = expect_error(result, ErrorKind::BrokenSymmetry);
            assert_eq!(error.symmetry(), Some(symmetry));
            assert_eq!(error.boundary(), Some(Boundary::Antiperiodic));
            assert_close(error.size().unwrap(), 1e-6, 1e-12);
            let (i, j) = error.entry().unwrap();
            assert!([i, j].iter().all(|index| (5..=6).contains(index)));
        }
    }
    // This term vanishes at k = 0 and π.
    let chain = KitaevChain::new(1.0, 1.0);
    let shifted =
        |k: f64| chain.chemical_potential(1.0).bloch(k) + Matrix::eye(2) * (1e-3 * k.sin().powi(2));
    let result = TopologyOptions::new().majorana_number_bloch(shifted, &chain.particle_hole());
    assert!(expect_error(result, ErrorKind::BrokenSymmetry).point().is_some());
}

#[test]
fn bad_operators_and_matrices_are_refused() {
    let operator = |a: Array2<f64>| ParticleHole::new(&a.mapv(Complex64::from));
    expect_invalid(operator(array![[0.0, 1.0], [-1.0, 0.0]]), "square to +1");
    expect_invalid(operator(array![[0.0, 2.0], [2.0, 0.0]]), "not unitary");
    expect_invalid(operator(array![[f64::NAN]]), "not finite");
    expect_invalid(operator(Array2::zeros((0, 0))), "empty");
    let spinful = ParticleHole::nambu(Nambu::Spinful);
    for result in dense_and_sparse(&[Matrix::eye(6), Matrix::eye(6)], &spinful) {
        expect_invalid(result, "multiple");
    }
    let mut pair = wire_pair(0.5);
    let exact = TopologyOptions::new().exact(true);
    expect_invalid(exact.majorana_number_bdg(&pair[0], &pair[1], &spinful), "exact mode");
    pair[0][[1, 2]] = f64::NAN.into();
    for result in dense_and_sparse(&pair, &spinful) {
        expect_invalid(result, "not finite");
    }
}
