import pickle
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import pytest
import scipy.sparse
from support import kitaev_ring, upper

from pfaffian import BrokenSymmetryError, ClosedGapError, EntryTypeError, UnresolvedError
from pfaffian.topology import majorana_number, majorana_number_bloch, z2_indices, z2_invariant

ONE, X, Y, Z = (
    np.eye(2),
    np.array([[0, 1], [1, 0]]),
    np.array([[0, -1j], [1j, 0]]),
    np.diag([1, -1]),
)
TIME_REVERSAL = np.kron(1j * Y, ONE)
# All anticommute, and only the last is even under time reversal.
GAMMAS = np.array([np.kron(Z, X), np.kron(ONE, Y), np.kron(X, X), np.kron(ONE, Z)])


def rings(potentials, **keywords):
    return [kitaev_ring(potentials, sign, **keywords) for sign in (1, -1)]


def kitaev(mu, pairing=0.5):
    return lambda k: (-mu - 2 * np.cos(k)) * Z + pairing * np.sin(k) * Y


def dirac(mass):
    """The BHZ model, and its like in three dimensions."""
    return lambda *k: (
        np.tensordot(np.sin(k), GAMMAS[: len(k)], 1) + (mass + np.cos(k).sum()) * GAMMAS[3]
    )


def kane_mele(staggering, spin_orbit=0.06):
    def hamiltonian(k1, k2):
        hopping = 1 + np.exp(1j * k1) + np.exp(1j * k2)
        flux = 2 * spin_orbit * (np.sin(k1) - np.sin(k2) - np.sin(k1 - k2))
        spinless = hopping.real * X + hopping.imag * Y + staggering * Z
        return np.kron(ONE, spinless) + flux * np.kron(Z, Z)

    return hamiltonian


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, scipy.sparse.csr_array])
def test_kitaev_chain(form):
    def number(mu):
        return majorana_number(*map(form, rings([mu] * 10, pairing=0.5)))

    assert (number(1), number(3)) == (-1, 1)
    with pytest.raises(ClosedGapError) as caught:
        number(2)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.boundary == "periodic"
    assert error.size < 1e-12


def test_disordered_chains():
    numbers = set()
    for potentials in np.random.default_rng(0).uniform(-5.4, 5.4, (40, 12)):
        expected = -1 if abs(potentials).prod() < 2**12 else 1
        assert majorana_number(*rings(potentials)) == expected
        numbers.add(expected)
    assert numbers == {-1, 1}


def test_exact_signs():
    pair = rings([np.nextafter(2, 0)] * 10)
    with pytest.raises(ClosedGapError):
        majorana_number(*pair)
    assert majorana_number(*pair, exact=True) == -1
    assert majorana_number(upper(Fraction(-1, 10**400)), upper(1)) == -1
    with pytest.raises(ClosedGapError):
        majorana_number(*rings([1.999] * 10), gap_tolerance=1e-2)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, scipy.sparse.csr_array])
def test_no_sign_is_proved_for_rounded_entries(form: Callable[[Any], Any]) -> None:
    # Its Pfaffian is 26, and -102 once the entries are floats.
    periodic = upper(2**60 + 128, 2**60, 102, -1, 1, 1)
    antiperiodic = upper(1.0, 0, 0, 0, 0, 1)
    assert majorana_number(periodic, antiperiodic.astype(int), exact=True) == 1
    with pytest.raises(EntryTypeError, match="without rounding"):
        majorana_number(form(periodic), form(antiperiodic), exact=True)
    assert majorana_number(form(upper(-3, 0, 0, 0, 0, 1)), form(antiperiodic), exact=True) == -1


@pytest.mark.parametrize("operator", ["blocks", "interleaved", X])
def test_bogoliubov_de_gennes(operator):
    for mu, expected in [(1, -1), (3, 1)]:
        assert majorana_number_bloch(kitaev(mu), operator) == expected
        for form in (np.asarray, scipy.sparse.coo_array):
            pair = [form(kitaev(mu)(k)) for k in (0, np.pi)]
            assert majorana_number(*pair, particle_hole=operator) == expected
    with pytest.raises(ClosedGapError) as caught:
        majorana_number_bloch(kitaev(1, pairing=0), operator)
    assert np.cos(caught.value.momentum) == pytest.approx([-0.5])


def test_insulators():
    assert [z2_invariant(dirac(mass), TIME_REVERSAL, 2) for mass in (1, 3)] == [1, 0]
    assert [z2_invariant(kane_mele(v), TIME_REVERSAL, 2) for v in (0.29, 0.33)] == [1, 0]
    for mass in (0, 2):
        with pytest.raises(ClosedGapError):
            z2_invariant(dirac(mass), TIME_REVERSAL, 2)
    assert z2_indices(dirac(-2), TIME_REVERSAL, 2) == (1, (0, 0, 0))
    assert z2_indices(dirac(2), TIME_REVERSAL, 2) == (1, (1, 1, 1))


def test_single_precision_has_its_own_tolerances():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(20, 20)))[0].astype(np.float32)

    def number(mu):
        return majorana_number(*(turn @ a.astype(np.float32) @ turn.T for a in rings([mu] * 10)))

    assert number(1) == -1
    with pytest.raises(ClosedGapError):
        number(2)
    assert z2_invariant(lambda *k: kane_mele(0.1)(*k).astype(np.complex64), TIME_REVERSAL, 2) == 1


def test_half_precision_has_its_own_tolerances() -> None:
    def number(mu: float) -> int:
        return majorana_number(*(a.astype(np.float16) for a in rings([mu] * 10)))

    assert (number(1), number(3)) == (-1, 1)
    with pytest.raises(ClosedGapError):
        number(1.999)


def test_a_hamiltonian_s_exception_arrives_intact():
    exception = LookupError("mine")

    def failing(kx, ky):
        if kx > 1:
            raise exception
        return dirac(1)(kx, ky)

    with pytest.raises(LookupError) as caught:
        z2_invariant(failing, TIME_REVERSAL, 2)
    assert caught.value is exception


def test_refusals():
    def magnetic(kx, ky):
        return dirac(1)(kx, ky) + 0.1 * np.kron(Z, ONE)

    with pytest.raises(BrokenSymmetryError, match="time-reversal"):
        z2_invariant(magnetic, TIME_REVERSAL, 2)
    with pytest.raises(BrokenSymmetryError, match="skew"):
        majorana_number(np.eye(2), upper(1.0))
    with pytest.raises(UnresolvedError):
        z2_invariant(dirac(1), TIME_REVERSAL, 2, max_evaluations=10)
    for call, message in [
        (lambda: z2_invariant(dirac(1), TIME_REVERSAL, 1), "Kramers"),
        (lambda: z2_invariant(dirac(1), TIME_REVERSAL, -2), "occupied"),
        (lambda: z2_invariant(lambda kx, ky: kx, TIME_REVERSAL, 2), "2-dimensional"),
        (lambda: majorana_number(upper(1), upper(1, 2, 3)), "same size"),
        (lambda: majorana_number(Y, Y), "particle_hole"),
        (lambda: majorana_number(Y, Y, particle_hole="nambu"), "choose from"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
