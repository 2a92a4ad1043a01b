//! The class DIII index, against the Majorana number of one of two time-reversed chains.

use ndarray::{array, linalg::kron, s};
use num_complex::Complex64;
use pfaffian_invariants::topology::{Nambu, ParticleHole, diii_invariant};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};
use rand::Rng;

use crate::z2::{gamma, spin_flip};
use crate::{
    Matrix, adjoint, assert_close, expect_error, expect_invalid, random_unitary, rotate, seeded,
};

/// Two Kitaev chains with t = 1 and hops of this `range`, in the basis spin ⊗ (c, c†).
fn chains(mu: f64, pairing: f64, range: f64) -> impl Fn(f64) -> Matrix {
    move |k| {
        gamma(0, 3) * (-mu - 2.0 * (range * k).cos()) + gamma(0, 2) * (pairing * (range * k).sin())
    }
}

fn interleaved() -> ParticleHole {
    ParticleHole::nambu(Nambu::Interleaved)
}

fn index(hamiltonian: impl Fn(f64) -> Matrix) -> Result<u8> {
    diii_invariant(hamiltonian, &spin_flip(), &interleaved())
}

#[test]
fn two_time_reversed_kitaev_chains() {
    for (mu, expected) in
        [(1.0, 1), (3.0, 0), (-1.0, 1), (-3.0, 0), (2.0 - 1e-9, 1), (2.0 + 1e-9, 0)]
    {
        assert_eq!(index(chains(mu, 0.5, 1.0)).unwrap(), expected, "μ = {mu}");
    }
    // Hops over r sites make r chains of each spin.
    for (range, expected) in [(2.0, 0), (3.0, 1), (16.0, 0), (33.0, 1)] {
        assert_eq!(index(chains(1.0, 1e-3, range)).unwrap(), expected, "range {range}");
    }
    expect_error(index(chains(2.0, 0.5, 1.0)), ErrorKind::ClosedGap);
    let metal = expect_error(index(chains(1.0, 0.0, 1.0)), ErrorKind::ClosedGap);
    assert_close(metal.point().unwrap()[0].cos(), -0.5, 1e-9);
}

#[test]
fn coupled_wires_in_a_random_basis_add_modulo_two() {
    let mut rng = seeded(11);
    for (potentials, expected) in
        [([1.0, 3.0, -3.0], 1), ([1.0, -1.0, 3.0], 0), ([1.0, 0.0, -1.0], 1)]
    {
        let [reversal, conjugation] =
            [spin_flip(), gamma(0, 1)].map(|cell| kron(&Matrix::eye(3), &cell));
        let image = |h: &Matrix, unitary| rotate(&h.mapv(|z| z.conj()), unitary);
        // It keeps both symmetries and no other, and is too weak to close a gap of 1.
        let random = random_unitary(12, 1.0, &mut rng) * 0.1;
        let even = image(&random, &reversal) + random;
        let hop = &even - image(&even, &conjugation);
        let change = random_unitary(12, 1.0, &mut rng);
        let wire = |k: f64| {
            let forward = &hop * Complex64::cis(2.0 * k);
            let mut h = adjoint(&forward) + forward;
            for (wire, mu) in potentials.into_iter().enumerate() {
                let mut block = h.slice_mut(s![4 * wire..4 * wire + 4, 4 * wire..4 * wire + 4]);
                block += &chains(mu, 2.0, 1.0)(k);
            }
            rotate(&h, &change)
        };
        let [reversal, conjugation] = [&reversal, &conjugation]
            .map(|u| change.dot(u).dot(&change.t()) * Complex64::cis(rng.random_range(0.0..6.0)));
        let found = diii_invariant(wire, &reversal, &ParticleHole::new(&conjugation).unwrap());
        assert_eq!(found.unwrap(), expected, "{potentials:?}");
    }
}

#[test]
fn each_symmetry_is_checked() {
    for (term, symmetry) in
        [(gamma(3, 3), Symmetry::TimeReversal), (gamma(0, 0), Symmetry::ParticleHole)]
    {
        let result = index(|k| chains(1.0, 0.5, 1.0)(k) + &term * 0.01);
        assert_eq!(expect_error(result, ErrorKind::BrokenSymmetry).symmetry(), Some(symmetry));
    }
    let wire = || chains(1.0, 0.5, 1.0);
    let phases = Matrix::from_diag(&array![Complex64::ONE, Complex64::cis(1.0)]);
    let twisted = ParticleHole::new(&kron(&Matrix::eye(2), &phases)).unwrap();
    expect_invalid(diii_invariant(wire(), &spin_flip(), &twisted), "must commute");
    expect_invalid(diii_invariant(wire(), &Matrix::eye(4), &interleaved()), "square to -1");
}
