"""Large sparse matrices, their determinants, and one analysis for many."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import dask.array
import numpy as np
import pfapack.ctypes
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

from pfaffian import (
    EntryTypeError,
    NotSkewError,
    PfaffianError,
    SparseAnalysis,
    det,
    pfaffian,
    slogdet,
    slogpf,
)

FLOATS = [(np.float32, 1e-3), (np.float64, 1e-10), (np.complex64, 1e-3), (np.complex128, 1e-10)]
# Past the limit of dense exact work, with an odd half.
LARGE = 8194


def noise(seed, shape, dtype):
    parts = np.random.default_rng(seed).standard_normal((2, *shape))
    return (parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]).astype(dtype)


def lattice(seed, side, dtype=np.float64):
    """Random entries on the bonds of a square lattice, in both directions."""
    path = scipy.sparse.diags_array([np.ones(side - 1)] * 2, offsets=[1, -1])
    a = scipy.sparse.csr_array(scipy.sparse.kronsum(path, path))
    return scipy.sparse.csr_array((noise(seed, (a.nnz,), dtype), a.indices, a.indptr))


def dimers(first, dtype=np.int64):
    """Above the diagonal: entry [0, 1] is the sum of `first`, and the other pairs have 1."""
    rows = np.array([0] * len(first) + list(range(2, LARGE, 2)))
    values = np.array([*first, *[1] * (LARGE // 2 - 1)], dtype)
    return scipy.sparse.coo_array((values, (rows, rows + 1)), shape=(LARGE, LARGE))


@pytest.mark.parametrize(("dtype", "tolerance"), FLOATS)
def test_slogdet_of_a_stack(dtype, tolerance):
    stack = noise(0, (2, 5, 7, 7), dtype)
    sign, logabs = slogdet(stack)
    expected = np.linalg.slogdet(stack)
    assert (sign.dtype, logabs.dtype) == (expected[0].dtype, expected[1].dtype)
    assert_allclose([sign, logabs], expected, atol=tolerance)
    assert slogdet(stack[1, 2]) == (sign[1, 2], logabs[1, 2])
    lazy = slogdet(dask.array.from_array(stack, chunks=(1, 2, 7, 7)))
    assert_array_equal(dask.compute(*lazy), [sign, logabs])


def test_slogdet_of_special_and_exact_matrices():
    assert slogdet(np.zeros((3, 3))) == (0, -math.inf)
    assert slogdet(np.zeros((0, 0))) == (1, 0)
    assert slogdet(-1e-200 * np.eye(5)) == (-1, approx(-1000 * math.log(10), rel=1e-14))
    assert slogdet([[10**30, 10**30 + 1], [10**30 - 1, 10**30]]) == (1, 0)
    assert slogdet([[0, Fraction(1, 3)], [1, 0]]) == (-1, approx(-math.log(3), rel=1e-14))
    assert_array_equal(
        slogdet([np.eye(2), np.full((2, 2), np.nan)], invalid="nan"), [[1, np.nan], [0, np.nan]]
    )
    with pytest.raises(PfaffianError, match="NaN"):
        slogdet([[np.nan]])


@pytest.mark.parametrize(("dtype", "tolerance"), FLOATS)
def test_sparse_determinants(dtype, tolerance):
    signs = set()
    for seed in range(6):
        a = lattice(seed, 24, dtype)
        sign, logabs = np.linalg.slogdet(a.toarray().astype(complex))
        assert slogdet(a) == approx((sign, logabs), abs=tolerance)
        assert slogdet(a).sign.dtype == dtype
        assert det(a * dtype(np.exp(-logabs / 576))) == approx(sign, abs=tolerance)
        signs.add(sign.real > 0)
    assert len(signs) == 2


@pytest.mark.parametrize("dtype", [np.float64, np.int8])
def test_a_determinant_too_large_to_be_dense(dtype):
    n = 100_001
    a = scipy.sparse.diags_array([-1, -2, -1], offsets=[-1, 0, 1], shape=(n, n), dtype=dtype)
    assert slogdet(a) == (-1, approx(math.log(n + 1), abs=1e-6))


@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_large_matrices_of_integers_have_logarithms(index):
    half = dimers([-5, 2])
    a = (half - half.T).tocoo()
    a.coords = tuple(axis.astype(index) for axis in a.coords)
    assert slogpf(a) == slogpf(half, check=False) == (-1, approx(math.log(3), abs=1e-12))
    assert slogdet(a) == (1, approx(math.log(9), abs=1e-12))
    assert (pfaffian(a), det(a), slogpf(a, exact=True)) == (-3, 9, slogpf(a))
    with pytest.raises(PfaffianError, match="needs a dense matrix.*slogpf"):
        pfaffian(a, modulus=7)


def test_large_integers_are_never_rounded():
    for first, dtype, total in [
        ([2**60 + 3, -(2**60)], np.int64, 3),
        ([2**63, 2**63], np.uint64, 2**64),
        ([100, 100], np.int8, 200),
        ([True, True], bool, 1),
    ]:
        assert slogpf(dimers(first, dtype), check=False) == (1, approx(math.log(total), abs=1e-12))
    assert slogpf(dimers([2**53 + 1]), check=False) == (1, approx(53 * math.log(2), rel=1e-15))
    with pytest.raises(EntryTypeError, match=r"\[0, 1\].*astype"):
        SparseAnalysis(dimers([2**53 + 1]), check=False)
    with pytest.raises(NotSkewError):
        slogpf(dimers([10**15]) - dimers([10**15 + 1]).T)


@pytest.mark.parametrize(("dtype", "tolerance"), FLOATS)
def test_one_analysis_serves_many_matrices(dtype, tolerance):
    samples = [a - a.T for a in (lattice(seed, 8, dtype) for seed in range(8))]
    expected = [pfapack.ctypes.pfaffian(a.toarray()) for a in samples]
    assert len({value.real > 0 for value in expected}) == 2
    analysis = SparseAnalysis(samples[0].real, threads=2)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(analysis.pfaffian, samples)) == approx(expected, rel=tolerance)
    sign, logabs = pickle.loads(pickle.dumps(analysis)).slogpf(samples[1].tocsc())
    assert sign.dtype == dtype
    assert sign * math.exp(logabs) == approx(expected[1], rel=tolerance)


def test_an_analysis_keeps_its_pattern_and_settings():
    def above(*values):
        return scipy.sparse.coo_array((values, ([0, 2, 0, 1], [1, 3, 2, 3])), shape=(4, 4))

    analysis = SparseAnalysis(above(1, 1, 0, 0), check=False, invalid="nan")
    for same in (analysis, pickle.loads(pickle.dumps(analysis))):
        assert same.pfaffian(above(2, 3, 5, 7)) == approx(2 * 3 - 5 * 7, rel=1e-14)
        assert np.isnan(same.pfaffian(above(2, 3, 5, np.inf)))
    with pytest.raises(PfaffianError, match=r"\[1, 2\] lies outside the pattern"):
        analysis.slogpf(scipy.sparse.eye_array(4, k=1))
    with pytest.raises(PfaffianError, match="6 rows"):
        analysis.slogpf(scipy.sparse.eye_array(6))
    with pytest.raises(EntryTypeError, match="SciPy sparse"):
        analysis.slogpf(np.zeros((4, 4)))
    with pytest.raises(EntryTypeError, match="astype"):
        analysis.slogpf(above(1, 1, 1, 1).astype(np.longdouble))
    with pytest.raises(NotSkewError):
        SparseAnalysis(above(1, 1, 0, 0))
    with pytest.raises(PfaffianError, match="threads"):
        SparseAnalysis(above(1, 1, 0, 0), threads=0)
