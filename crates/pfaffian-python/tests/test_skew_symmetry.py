"""Rounded matrices that are nearly skew, in every kind of entry."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction

import dask.array as da
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from numpy.testing import assert_allclose
from support import random_skew, upper

import pfaffian as package
from pfaffian import NotSkewError, Updater, pfaffian, slogpf

x = sympy.Symbol("x")


def each(convert):
    return np.frompyfunc(convert, 1, 1)


# How a float64 matrix becomes each kind, its precision, and the keywords that it needs.
KINDS = {
    "float64": (np.asarray, 2.0**-52, {}),
    "complex128": (lambda a: a.astype(complex), 2.0**-52, {}),
    "sparse": (scipy.sparse.csr_array, 2.0**-52, {}),
    "dask": (da.from_array, 2.0**-52, {}),
    "exact": (np.asarray, 2.0**-52, {"exact": True}),
    "longdouble": (lambda a: a.astype(np.longdouble), float(np.finfo(np.longdouble).eps), {}),
    "Decimal": (each(Decimal), 1e-27, {}),
    "mpf": (each(mpmath.mpf), 2.0**-52, {}),
    "mpc": (each(mpmath.mpc), 2.0**-52, {}),
    "Float": (each(sympy.Float), 2.0**-52, {}),
}


def value_of(kind, a, **keywords):
    convert, _, needed = KINDS[kind]
    value = pfaffian(convert(a), **needed, **keywords)
    return complex(value.compute() if kind == "dask" else value)


def missing_by(miss, scale=1.0):
    """Its Pfaffian is 1 by the upper triangle, and 1 + miss/2 by the skew part."""
    a = upper(1.0, 0, 0, 0, 0, scale)
    a[1, 0] -= miss
    return a


@pytest.mark.parametrize("seed", range(3))
def test_a_computed_inverse_is_skew(seed):
    a = random_skew(seed, 400)
    sign, logabs = slogpf(np.linalg.inv(a))
    assert (sign, logabs) == (slogpf(a).sign, pytest.approx(-np.linalg.slogdet(a)[1] / 2, abs=1e-9))


@pytest.mark.parametrize("dtype", [np.float32, np.complex128])
def test_so_is_our_own_inverse_for_every_function(dtype):
    a = random_skew(0, 2, 60, dtype=dtype) / 8
    inverses, tolerance = package.inverse(a), np.finfo(dtype).eps ** 0.5
    assert_allclose(pfaffian(inverses) * pfaffian(a), [1, 1], rtol=tolerance)
    assert_allclose(Updater(inverses[0]).pfaffian() * pfaffian(a[0]), 1, rtol=tolerance)
    scaled = package.pfaffian_adjugate(inverses) * pfaffian(a)[:, None, None]
    assert_allclose(scaled, a, atol=tolerance)


@pytest.mark.parametrize("kind", KINDS)
def test_the_rule_is_the_same_for_every_kind(kind):
    root = KINDS[kind][1] ** 0.5
    assert value_of(kind, missing_by(root / 2)) == pytest.approx(1 + root / 4, rel=1e-15, abs=0)
    # The second bound is relative to the two rows, and not to the largest entry.
    for a in (missing_by(2 * root), missing_by(2 * root, scale=100.0)):
        with pytest.raises(NotSkewError, match="skew_tolerance=.*check=False") as caught:
            value_of(kind, a)
        assert caught.value.entry == (0, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_a_tolerance_replaces_the_rule(kind):
    assert value_of(kind, missing_by(1e-3), skew_tolerance=2e-3) == 1
    assert value_of(kind, missing_by(1e-3), skew_tolerance=np.float32("inf")) == 1
    for miss, tolerance in ((1e-3, 5e-4), (1e-15, 0)):
        with pytest.raises(NotSkewError):
            value_of(kind, missing_by(miss), skew_tolerance=tolerance)


@pytest.mark.parametrize("kind", KINDS)
def test_a_narrow_miss_has_figures_that_differ(kind):
    with pytest.raises(NotSkewError) as caught:
        value_of(kind, missing_by(1.00002e-6), skew_tolerance=1e-6)
    miss, allowed = re.search(r"a miss of (\S+) .* where (\S+) is", str(caught.value)).groups()
    assert float(miss) > float(allowed) == 1e-6
    assert not re.search("Options|::|`", str(caught.value))


def test_the_other_skew_functions_take_a_tolerance():
    a = missing_by(1e-3)
    for function in (slogpf, package.pfaffian_adjugate, package.pfaffian_polynomial):
        assert_allclose(function(a, skew_tolerance=1e-2), function(a, check=False))
        with pytest.raises(NotSkewError):
            function(a)
    chain = pickle.loads(pickle.dumps(Updater(a, skew_tolerance=1e-2)))
    assert chain.propose_rows([0, 1], 2 * a[:2]) == pytest.approx(2)


def test_symbols_beside_floats():
    found = pfaffian([[0, 1.0 * x], [-(1 + 1e-9) * x, 0]])
    assert found.coeff(x) == pytest.approx(1 + 5e-10, rel=1e-14, abs=0)
    with pytest.raises(NotSkewError):
        pfaffian([[0, sympy.exp(1e20 * x)], [0, 0]])


def test_exact_entries_have_no_tolerance():
    with pytest.raises(NotSkewError):
        pfaffian([[0, 1], [Fraction(1, 10**30) - 1, 0]], skew_tolerance=1.0)


@pytest.mark.parametrize("a", [upper(1.0), upper(1), da.zeros((3, 2, 2))])
@pytest.mark.parametrize("tolerance", [-1, np.nan, "1e-3"])
def test_a_bad_tolerance(a, tolerance):
    with pytest.raises(ValueError, match="skew_tolerance must be"):
        pfaffian(a, skew_tolerance=tolerance)


@pytest.mark.parametrize("name", ["slogpf", "certified_slogpf", "factorize", "ltl", "Updater"])
def test_half_precision_may_miss_by_eight_of_its_own_roundings(name):
    function = getattr(package, name)
    function(np.array([[0, 1], [-1 - 4 * 2**-10, 0]], np.float16))
    with pytest.raises(NotSkewError):
        function(np.array([[0, 1], [-1 - 12 * 2**-10, 0]], np.float16))
