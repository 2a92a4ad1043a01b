"""Tight-binding models, wires with time reversal, and the localizer, against other methods."""

import gzip
import itertools
import pickle

import numpy as np
import pytest
import scipy.sparse
from scipy.stats import unitary_group
from test_topology import GAMMAS, ONE, TIME_REVERSAL, X, Y, Z, dirac, kitaev

from pfaffian import BrokenSymmetryError, ClosedGapError, PfaffianError
from pfaffian.topology import (
    TightBinding,
    diii_invariant,
    localizer_index,
    z2_indices,
    z2_invariant,
)


def lattice(mass, dimension):
    """The vectors and hoppings of `dirac`."""
    forward = [(GAMMAS[3] - 1j * GAMMAS[axis]) / 2 for axis in range(dimension)]
    steps = np.eye(dimension, dtype=int)
    hoppings = [mass * GAMMAS[3], *forward, *(t.conj().T for t in forward)]
    return np.vstack([0 * steps[0], steps, -steps]), np.array(hoppings)


def random_model(rng, dimension, strength):
    """A Dirac model with random hoppings that keep only time reversal, in a random basis."""
    vectors, hoppings = lattice(rng.uniform(-3, 3), dimension)
    extra = rng.integers(-2, 3, (4, dimension))
    noise = strength * (rng.normal(size=(4, 4, 4)) + 1j * rng.normal(size=(4, 4, 4)))
    noise += TIME_REVERSAL @ noise.conj() @ TIME_REVERSAL.T
    hoppings = np.concatenate([hoppings, noise, noise.conj().swapaxes(1, 2)])
    change = unitary_group.rvs(4, random_state=rng)
    vectors = np.vstack([vectors, extra, -extra])
    return vectors, change @ hoppings @ change.conj().T, change @ TIME_REVERSAL @ change.T


def wannier_centre_flow(vectors, hoppings, normal=2, level=0.0):
    """How often the centres cross the middle of their largest gap, modulo 2."""
    along, across = np.linspace(0, 2 * np.pi, 60, endpoint=False), np.linspace(0, np.pi, 121)
    k = np.roll(np.broadcast_arrays(level, along, across[:, None]), normal, axis=0)
    waves = np.exp(1j * np.einsum("rd,dxy->xyr", vectors, k[: vectors.shape[1]]))
    frames = np.linalg.eigh(np.tensordot(waves, hoppings, 1))[1][..., :2]
    loops = np.eye(2)
    for j in range(len(along)):
        loops = loops @ frames[:, j - 1].conj().swapaxes(1, 2) @ frames[:, j]
    centres = np.sort(np.angle(np.linalg.eigvals(loops)))
    middles = centres.mean(axis=1) + np.pi * (np.diff(centres)[:, 0] < np.pi)
    start, end = middles[:-1, None], middles[1:, None]
    return int(((centres[1:] - start) % (2 * np.pi) < (end - start) % (2 * np.pi)).sum() % 2)


def test_random_layers_agree_with_the_flow_of_wannier_centres():
    rng, found = np.random.default_rng(1), []
    for _ in range(12):
        vectors, hoppings, unitary = random_model(rng, 2, 0.1)
        model = TightBinding(vectors, hoppings)
        found.append(z2_invariant(model, unitary, 2))
        assert found[-1] == wannier_centre_flow(vectors, hoppings)
    assert set(found) == {0, 1}
    assert z2_invariant(lambda kx, ky: model(kx, ky), unitary, 2) == found[-1]


def test_random_crystals_agree_with_the_flow_of_wannier_centres():
    rng, found = np.random.default_rng(4), set()
    for _ in range(3):
        vectors, hoppings, unitary = random_model(rng, 3, 0.02)
        weak = tuple(wannier_centre_flow(vectors, hoppings, axis, np.pi) for axis in range(3))
        expected = (weak[2] ^ wannier_centre_flow(vectors, hoppings), weak)
        for gap_check, threads in (("zone", 2), ("planes", 1)):
            model = TightBinding(vectors, hoppings)
            assert z2_indices(model, unitary, 2, gap_check=gap_check, threads=threads) == expected
        found.add(expected)
    assert len(found) > 1


def test_weyl_semimetals_are_refused_at_a_node_or_by_their_planes():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(4):
        vectors, hoppings, unitary = random_model(rng, 3, 0.1)
        model = TightBinding(vectors, hoppings)
        try:
            z2_indices(model, unitary, 2)
            continue
        except ClosedGapError as error:
            h = np.tensordot(np.exp(1j * vectors @ error.momentum), hoppings, 1)
            assert np.diff(np.linalg.eigvalsh(h))[1] < 1e-10
        try:
            z2_indices(model, unitary, 2, gap_check="planes")
            outcomes.add("passed")
        except ClosedGapError as error:
            assert "closes between them" in str(error)
            outcomes.add("refused")
    assert outcomes == {"passed", "refused"}


def hr_text(vectors, hoppings):
    degeneracies = 1 + np.abs(vectors).sum(axis=1)
    lines = ["a model", str(hoppings.shape[1]), str(len(vectors)), " ".join(map(str, degeneracies))]
    for vector, hopping in zip(vectors, hoppings * degeneracies[:, None, None], strict=True):
        for (j, i), z in np.ndenumerate(hopping.T):
            fields = "".join(f"{x:5}" for x in (*vector, 0, 0)[:3] + (i + 1, j + 1))
            lines.append(f"{fields}{z.real:12.6f}{z.imag:12.6f}")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3]])
def test_a_rough_file_is_read_symmetrised_and_classified(tmp_path, order):
    vectors, hoppings = lattice(1.0, 2)
    hoppings[0] += 0.004 * np.kron(X, ONE)
    path = tmp_path / "layer_hr.dat.gz"
    path.write_bytes(gzip.compress(hr_text(vectors, hoppings[:, order][:, :, order]).encode()))
    model = pickle.loads(pickle.dumps(TightBinding.from_wannier90(path)))
    unitary = model.time_reversal()
    assert np.array_equal(unitary, TIME_REVERSAL[order][:, order])
    with pytest.raises(BrokenSymmetryError, match="symmetrized") as caught:
        z2_invariant(model, unitary, 2)
    assert caught.value.size == pytest.approx(0.008)
    symmetric = model.symmetrized(unitary)
    for value in (symmetric(0.3, 2.0), symmetric(0.3, 2.0, 1.0), symmetric([0.3, 2.0, 1.0])):
        assert np.allclose(value, dirac(1.0)(0.3, 2.0)[order][:, order], rtol=0, atol=1e-14)
    assert z2_invariant(symmetric, unitary, 2) == 1
    assert symmetric.vectors.shape == (5, 3) and symmetric.hoppings.shape == (5, 4, 4)


def test_bad_models_and_files(tmp_path):
    vectors, hoppings = lattice(1.0, 2)
    model, short = TightBinding(vectors, hoppings), tmp_path / "short_hr.dat"
    short.write_text("\n".join(hr_text(vectors, hoppings).split("\n")[:30]))
    magnet = TightBinding([*vectors, [0, 0]], [*hoppings, np.kron(Z, ONE)])
    for call, message in [
        (lambda: TightBinding.from_wannier90(short), "short_hr.dat, line 30: the file ends"),
        (lambda: TightBinding(vectors / 3, hoppings), "whole numbers"),
        (lambda: TightBinding(vectors[:3], hoppings[:3]), "not Hermitian"),
        (lambda: TightBinding(vectors, hoppings[0]), "3-dimensional"),
        (magnet.time_reversal, "magnetic"),
        (TightBinding([-1, 1], [[[1]], [[1]]]).time_reversal, "no spin"),
        (lambda: model(1.0), "2 dimensions"),
        (lambda: z2_indices(model, TIME_REVERSAL, 2), "2 dimensions"),
        (lambda: z2_indices(dirac(2), TIME_REVERSAL, 2, gap_check="none"), "gap_check"),
        (lambda: z2_invariant(model, TIME_REVERSAL, 2, positions=np.zeros((4, 2))), "no positions"),
    ]:
        with pytest.raises(PfaffianError, match=message):
            call()
    with pytest.raises(FileNotFoundError, match="absent"):
        TightBinding.from_wannier90(tmp_path / "absent")


def test_positions_and_one_cell_of_time_reversal():
    order = [0, 2, 1, 3]

    def placed(mass, positions):
        def hamiltonian(*k):
            phases = np.exp(1j * positions @ k)
            return dirac(mass)(*k)[order][:, order] * np.outer(phases.conj(), phases)

        return hamiltonian

    flat, solid = (np.repeat([[0.0] * d, [1 / 3] * d], 2, axis=0) for d in (2, 3))
    assert z2_invariant(placed(1, flat), 1j * Y, 2, positions=flat) == 1
    found = z2_indices(placed(-2, solid), 1j * Y, 2, positions=solid, gap_check="planes")
    assert found == (1, (0, 0, 0))
    with pytest.raises(BrokenSymmetryError, match="positions"):
        z2_invariant(placed(1, flat), 1j * Y, 2)


@pytest.mark.parametrize("particle_hole", ["spinful", "blocks", np.kron(X, ONE)])
def test_two_time_reversed_kitaev_chains(particle_hole):
    def index(mu):
        return diii_invariant(lambda k: np.kron(kitaev(mu)(k), ONE), 1j * Y, particle_hole)

    assert [index(1), index(3)] == [1, 0]
    with pytest.raises(ClosedGapError):
        index(2)


def sample(mass, dimension, side, disorder, rng):
    """An open sample with a random potential, and its positions."""
    sites = np.array(list(itertools.product(range(side), repeat=dimension)))
    h = np.kron(np.diag(rng.uniform(-disorder, disorder, len(sites)) / 2), np.eye(4)) + 0j
    for vector, hopping in zip(*lattice(mass, dimension), strict=True):
        h += np.kron((sites[None] - sites[:, None] == vector).all(axis=2), hopping)
    return h, np.repeat(sites, 4, axis=0)


def test_the_localizer_is_the_parity_of_one_spin_s_chern_number_at_any_disorder():
    rng, found = np.random.default_rng(5), set()
    for disorder in np.linspace(0, 14, 15):
        h, positions = sample(rng.uniform(0, 2.5), 2, 6, disorder, rng)
        up = np.arange(len(h)) % 4 < 2
        offsets = np.diag(0.4 * (positions[up] - 2.5) @ [1, 1j])
        block = h[up][:, up]
        levels = np.linalg.eigvalsh(np.block([[block, offsets.conj()], [offsets, -block]]))
        expected = int(np.sign(levels).sum()) // 2 % 2
        change = unitary_group.rvs(4, random_state=rng)
        whole = np.kron(np.eye(36), change)
        scrambled, unitary = whole @ h @ whole.conj().T, change @ TIME_REVERSAL @ change.T
        assert localizer_index(scrambled, positions, unitary, kappa=0.4) == expected
        found.add(expected)
    assert found == {0, 1}


def test_the_localizer_in_three_dimensions_is_the_sign_of_a_dense_determinant():
    rng, found = np.random.default_rng(6), set()
    for mass, disorder in ((-2, 1), (4, 1), (2, 4), (2, 8), (-2, 12), (0, 12)):
        h, positions = sample(mass, 3, 4, disorder, rng)
        offsets = 0.6 * (positions - 1.5)
        dirac_operator = sum(
            np.kron(np.diag(x), pauli) for x, pauli in zip(offsets.T, (X, Y, Z), strict=True)
        )
        sign = np.linalg.slogdet(np.kron(h, ONE) + 1j * dirac_operator)[0]
        index = localizer_index(scipy.sparse.csr_array(h), positions, TIME_REVERSAL, kappa=0.6)
        assert sign == pytest.approx((-1) ** index)
        found.add(index)
    assert found == {0, 1}


def test_the_localizer_s_forms_and_errors():
    h, positions = sample(1, 2, 8, 1, np.random.default_rng(7))
    order = np.argsort(np.arange(256) % 4 // 2, kind="stable")
    in_blocks = scipy.sparse.kron(1j * Y, scipy.sparse.identity(128))
    assert localizer_index(h[order][:, order], positions[order], in_blocks, kappa=0.5) == 1
    single = h.astype(np.complex64)
    for keywords, expected in (
        ({"center": (3, 4)}, 1),
        ({"center": (-5, 4)}, 0),
        ({"energy": 6}, 0),
    ):
        assert localizer_index(single, positions, TIME_REVERSAL, kappa=0.5, **keywords) == expected
    with pytest.raises(ClosedGapError, match="localizer"):
        localizer_index(0 * h, positions, TIME_REVERSAL, kappa=0.5, center=(3, 4))
    with pytest.raises(BrokenSymmetryError, match="time-reversal"):
        localizer_index(h, positions, 1j * Y, kappa=0.5)
    with pytest.raises(PfaffianError, match="a row for each"):
        localizer_index(h, positions[::4], TIME_REVERSAL, kappa=0.5)
    with pytest.raises(PfaffianError, match="kappa"):
        localizer_index(h, positions, TIME_REVERSAL, kappa=-1)
