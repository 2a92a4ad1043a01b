"""With invalid="nan", one bad member does not fail its stack."""

from decimal import Decimal

import dask.array as da
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from numpy.testing import assert_array_equal
from support import blocks, random_skew, upper

import pfaffian as package
from pfaffian import inverse, pfaffian, slogpf

SKEW = [pfaffian, package.pfaffian_adjugate, package.pfaffian_polynomial]
GENERAL = [package.det, package.charpoly, package.adjugate, inverse]


def assert_marks_only(bad, found, expected):
    found, expected = np.array(found, complex), np.array(expected, complex)
    assert np.isnan(found[bad]).all()
    found[bad] = expected[bad]
    assert np.isfinite(found).all()
    assert_array_equal(found, expected)


@pytest.mark.parametrize("function", SKEW + GENERAL)
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.longdouble])
@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_a_member_that_is_not_finite(fault, dtype, function):
    good = random_skew(0, 2, 3, 4, dtype=dtype)
    stack = good.copy()
    stack[1, 0, 0, 2] = fault
    found = function(stack, invalid="nan")
    assert found.dtype == dtype
    assert_marks_only((1, 0), found, function(good))
    assert np.isnan(function(stack[1, 0], invalid="nan")).all()
    with pytest.raises(ValueError, match=r"matrix \[1, 0\] of the stack"):
        function(stack)


@pytest.mark.parametrize("kind", [float, int, Decimal, mpmath.mpf, sympy.Integer])
def test_members_that_are_not_skew_or_singular(kind):
    good = np.array([upper(1, 2, 3, 4, 5, k) for k in (6, 7, 8)])
    unskew, singular = good.copy(), good.copy()
    unskew[1, 0, 1], singular[2] = 9, 0
    good, unskew, singular = map(np.frompyfunc(kind, 1, 1), (good, unskew, singular))
    for function in SKEW:
        assert_marks_only(1, function(unskew, invalid="nan"), function(good))
    for found, expected in zip(slogpf(unskew, invalid="nan"), slogpf(good), strict=True):
        assert_marks_only(1, found, expected)
    assert_marks_only(2, inverse(singular, invalid="nan"), inverse(good))
    assert pfaffian(singular, invalid="nan")[2] == 0


def test_a_long_stack_on_threads_and_in_dask():
    good = random_skew(0, 3000, 8)
    stack, bad = good.copy(), [0, 1234, 2999]
    stack[bad, 1, 2] = np.nan, 7, -np.inf
    assert_marks_only(bad, pfaffian(stack, invalid="nan", threads=2), pfaffian(good))
    lazy = da.from_array(stack, (1000, 8, 8))
    assert_marks_only(bad, slogpf(lazy, invalid="nan").logabs.compute(), slogpf(good).logabs)
    stack[1234] = 0
    lazy = da.from_array(stack, (1000, 8, 8))
    assert_marks_only(bad, inverse(lazy, invalid="nan").compute(), inverse(good))


def test_sparse_and_inaccurate_matrices():
    assert np.isnan(slogpf(scipy.sparse.eye_array(4), invalid="nan")).all()
    a = random_skew(0, 200) / 10
    assert np.isnan(pfaffian(a, algorithm="faddeev-leverrier", invalid="nan"))


def test_a_result_out_of_range_still_warns():
    stack = np.array([np.eye(4), blocks(1e200, 1e200)])
    with pytest.warns(RuntimeWarning, match="e400"):
        assert_array_equal(pfaffian(stack, invalid="nan"), [np.nan, np.inf])


def test_faults_of_the_call_still_raise():
    for a in (upper(1.0), upper(1), da.zeros((3, 2, 2))):
        with pytest.raises(ValueError, match='"raise" or "nan", not \'skip\''):
            pfaffian(a, invalid="skip")
        with pytest.raises(ValueError, match="not square"):
            inverse(a[..., :1], invalid="nan")
    for a, algorithm in ((upper(1), "householder"), ([upper(1.0)], "multimodular")):
        with pytest.raises(ValueError, match=algorithm):
            pfaffian(a, algorithm=algorithm, invalid="nan")
