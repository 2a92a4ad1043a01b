"""Proved bounds and exact complex numbers, against the sum over matchings."""

import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy

import pfaffian as package
from pfaffian import ComplexFraction, certified_slogpf, pfaffian, slogpf


def matching_sum(a, rows):
    if not rows:
        return 1
    first, *others = rows
    rests = ((k, j, others[:k] + others[k + 1 :]) for k, j in enumerate(others))
    return sum((-1) ** k * a[first][j] * matching_sum(a, rest) for k, j, rest in rests)


def assert_holds(a, rtol=1e-9, matrix=None):
    sign, logabs, error = certified_slogpf(a if matrix is None else matrix, rtol=rtol)
    with mpmath.workprec(2000):
        entries = np.array([[mpmath.mpmathify(x) for x in row] for row in np.asarray(a).tolist()])
        exact = matching_sum((entries - entries.T) / 2, list(range(len(entries))))
        found = mpmath.mpmathify(sign.item()) * mpmath.exp(logabs.item())
        assert abs(exact / found - 1) <= error <= rtol
    return sign


def schur(dtype):
    x = 1 + np.arange(8) / 64 * (1 + 1j if np.dtype(dtype).kind == "c" else 1)
    return ((x[:, None] - x) / (x[:, None] + x)).astype(dtype)


@pytest.mark.parametrize("dtype", "efdFD")
@pytest.mark.parametrize("rtol", [1e-3, 1e-13])
def test_every_float_type_gets_double_precision(dtype, rtol):
    assert assert_holds(schur(dtype), rtol).dtype == np.result_type(dtype, float)


@pytest.mark.parametrize("dtype", "fdD")
def test_the_skew_part_is_not_rounded(dtype):
    a = schur(dtype)
    noise = np.random.default_rng(0).uniform(-1, 1, a.shape) * np.sqrt(np.finfo(dtype).eps) / 2
    assert_holds((a * (1 + noise)).astype(dtype))


def test_integers_and_fractions_are_not_rounded():
    for x in (3, 2**26 + 1, 2**60 + 1, 10**30, Fraction(1, 3)):
        a = [[0, x + 1, x, 0], [-x - 1, 0, 0, x], [-x, 0, 0, x - 1], [0, -x, 1 - x, 0]]
        for form in (a, np.array(a), np.array(a, object)):
            sign, logabs, error = certified_slogpf(form)
            assert sign == -1
            assert abs(logabs) <= error <= 1e-9
    assert certified_slogpf([[0, 2**60 + 1], [-(2**60) - 1, 0j]]).sign == 1 + 0j
    assert certified_slogpf([[0, Decimal("-0.1")], [Decimal("0.1"), 0]]).sign == -1
    with pytest.raises(package.NotSkewError):
        certified_slogpf([[0, 2**52], [1 - 2**52, 0]])


def test_stacks_sparse_matrices_and_zero():
    a = schur("d")
    assert_holds(a, matrix=scipy.sparse.csr_array(a))
    singular = np.triu(np.ones((8, 8)), 1) * (np.arange(8) - np.arange(8)[:, None])
    result = certified_slogpf(np.array([[a, singular - singular.T]] * 3))
    assert [part.shape for part in result] == [(3, 2)] * 3
    assert [part[2, 0] for part in result] == list(certified_slogpf(np.triu(a), check=False))
    assert [part[2, 1] for part in result] == [0, -np.inf, 0]
    assert b"pfaffian._" not in pickle.dumps(result)
    with pytest.raises(package.NotSkewError) as caught:
        certified_slogpf(np.array([a, abs(a)]))
    assert caught.value.index == (1,)


def test_what_cannot_be_proved_is_refused():
    for rtol, words in [(0, "above"), (np.nan, "above"), (1, "below 1"), (1e-15, "cannot be met")]:
        with pytest.raises(package.PfaffianError, match=words):
            certified_slogpf(schur("d"), rtol=rtol)
    with pytest.raises(package.EntryTypeError, match="a proof needs"):
        certified_slogpf([[0, sympy.Symbol("x")], [-sympy.Symbol("x"), 0]])


def as_sympy(z):
    return sympy.Rational(z.real) + sympy.I * sympy.Rational(z.imag)


@pytest.mark.parametrize("dtype", "FD")
def test_exact_mode_takes_complex_floats(dtype):
    a = schur(dtype)[:6, :6]
    exact = sympy.expand(matching_sum(np.vectorize(as_sympy)(a.astype(object)), list(range(6))))
    found = pfaffian(a, exact=True)
    assert as_sympy(found) == exact
    assert package.det(a, exact=True) == found * found
    assert (package.inverse(a, exact=True) @ a.astype(object) == np.eye(6)).all()
    assert (package.inverse(package.inverse(a, exact=True)) == a.astype(object)).all()
    sign, logabs = slogpf(a, exact=True)
    assert sign * np.exp(logabs) == pytest.approx(complex(exact), rel=1e-13, abs=0)
    with pytest.raises(package.NotSkewError):
        pfaffian(a + 1j * np.eye(6), exact=True)
    with pytest.raises(ValueError, match="NaN or infinite"):
        pfaffian([[0, complex(1, np.inf)], [0, 0]], exact=True)


def test_complex_fractions_are_numbers():
    z = ComplexFraction(Fraction(1, 2), -2)
    assert (z + 1, 1 - z, 2j * z, z / z, -z.conjugate()) == (
        1.5 - 2j,
        0.5 + 2j,
        4 + 1j,
        1,
        -0.5 - 2j,
    )
    assert 17 / z == 2 + 8j
    assert (complex(z), abs(z + 1), bool(z - z)) == (0.5 - 2j, 2.5, False)
    assert {z, 0.5 - 2j, pickle.loads(pickle.dumps(z))} == {z}
    assert z != "text"
