import math

import numpy as np
import pfapack.ctypes
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from support import blocks, matching_sum, random_skew, upper

import pfaffian as package
from pfaffian import pfaffian, slogpf

FLOATS = [np.float32, np.float64, np.complex64, np.complex128]
ALGORITHMS = ["auto", "parlett-reid", "householder", "faddeev-leverrier", "preparata-sarwate"]
PLAIN = upper(1.0, 2, 3, 4, 5, 6)
OTHERS = [
    package.pfaffian_adjugate,
    package.pfaffian_polynomial,
    package.det,
    package.charpoly,
    package.adjugate,
    package.inverse,
]


def close(expected, rel=1e-13):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("a", "expected"),
    [
        (PLAIN, 8),
        (blocks(2.0, 3), 6),
        (upper(0.0, 1, 0, 0, 1, 0), -1),
        (upper(1.0, 2, 3, 4, 5, 0), 2),
        (np.zeros((0, 0)), 1),
        (upper(1.0, 2, 3), 0),
        (blocks(1e200, 1e200, 1e-200, 1e-200), 1),
        (1e-9 * PLAIN, 8e-18),
        (upper(1 + 1j, 2, 3j, 4, 5 - 1j, 6), -4 + 20j),
        (np.array([[0, 1e8], [np.nextafter(-1e8, 0), 0]]), 1e8),
    ],
)
def test_known_answers(a, expected, algorithm):
    assert pfaffian(a, algorithm=algorithm) == close(expected)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize("n", [2, 4, 8, 14, 30, 64, 150])
def test_agrees_with_pfapack(n, dtype):
    for seed in range(3):
        a = random_skew(seed, n, dtype=dtype)
        expected = pfapack.ctypes.pfaffian(a.copy())
        assert pfaffian(a) == close(expected, 1e-10)
        sign, logabs = slogpf(a)
        assert sign * math.exp(logabs) == close(expected, 1e-10)


@pytest.mark.parametrize("backend", ["auto", "naive", "blocked", "faer"])
def test_backends_and_threads(backend):
    a = random_skew(0, 90)
    assert pfaffian(a, backend=backend, threads=2) == close(pfapack.ctypes.pfaffian(a), 1e-10)


@pytest.mark.parametrize("dtype", [*FLOATS, np.float16, np.longdouble])
def test_dtype_is_kept(dtype):
    a = PLAIN.astype(dtype)
    assert type(pfaffian(a)) is dtype
    assert pfaffian(a) == close(8, 1e-6)
    assert pfaffian([a, a]).dtype == dtype
    sign, logabs = slogpf(-a[:2, :2] * 3)
    assert (type(sign), logabs.dtype) == (dtype, a.real.dtype)
    assert (sign, logabs) == (-1, close(math.log(3), 1e-3))
    assert {function(a).dtype for function in OTHERS} == {np.dtype(dtype)}


def test_long_doubles_keep_their_digits():
    tiny = np.finfo(np.longdouble).eps
    assert pfaffian(upper(1 + tiny, 1, 0, 0, 1, 1, dtype=np.longdouble)) == tiny
    with pytest.raises(TypeError, match="clongdouble"):
        pfaffian(PLAIN.astype(np.clongdouble))


def layouts(a):
    n = a.shape[-1]
    padded = np.full((*a.shape[:-2], 2 * n + 1, 3 * n), np.nan, a.dtype)
    padded[..., 1::2, ::3] = a
    yield padded[..., 1::2, ::3]
    yield np.asfortranarray(a)
    yield np.flip(np.flip(a).copy())
    yield a.astype(a.dtype.newbyteorder())
    for padding in ("u1", a.real.dtype):
        records = np.zeros(a.shape, [("padding", padding), ("entry", a.dtype)])
        records["entry"] = a
        yield records["entry"]
    frozen = a.copy()
    frozen.flags.writeable = False
    yield frozen


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("shape", [(6,), (40,), (2, 3, 6)])
def test_any_layout_gives_the_same_and_is_left_alone(shape, dtype):
    a = random_skew(1, *shape, dtype=dtype) / 4
    for view in layouts(a):
        for function in (pfaffian, package.det):
            assert_allclose(function(view), function(a), rtol=2000 * np.finfo(dtype).eps)
            assert function(view).dtype == dtype
        assert_array_equal(view, a)


def test_other_containers():
    assert pfaffian(PLAIN.tolist()) == 8
    assert pfaffian(tuple(map(tuple, PLAIN))) == 8
    assert pfaffian(PLAIN.view(np.matrix)) == 8
    assert type(pfaffian(PLAIN.astype(object))) is np.float64
    assert pfaffian(np.ma.masked_array(PLAIN)) == 8
    with pytest.raises(ValueError, match="masked"):
        pfaffian(np.ma.masked_equal(PLAIN, 0))


def test_stacks():
    assert_array_equal(pfaffian([blocks(2.0, 3), np.zeros((4, 4)), PLAIN]), [6, 0, 8])
    assert_array_equal(pfaffian(np.broadcast_to(PLAIN, (2, 3, 4, 4))), np.full((2, 3), 8))
    stack = random_skew(2, 3, 50, 6)
    expected = np.array([[matching_sum(a) for a in row] for row in stack])
    assert_allclose(pfaffian(stack, threads=2), expected, rtol=1e-10, equal_nan=False)
    result = slogpf(stack)
    assert_array_equal(result.sign, np.sign(expected))
    assert_allclose(result.logabs, np.log(abs(expected)), atol=1e-10)


@pytest.mark.parametrize("dtype", [np.float32, complex, int, object])
@pytest.mark.parametrize("leading", [(0,), (3, 0), (0, 2)])
def test_empty_stacks(leading, dtype):
    a = np.zeros((*leading, 4, 4), dtype)
    assert pfaffian(a).shape == slogpf(a).sign.shape == slogpf(a).logabs.shape == leading
    shapes = [function(a).shape[len(leading) :] for function in OTHERS]
    assert shapes == [(4, 4), (3,), (), (5,), (4, 4), (4, 4)]
    assert pfaffian(np.zeros((2, 0, 0), dtype)).tolist() == [1, 1]


def test_sign_and_logarithm():
    assert slogpf(blocks(2.0, -3, 4)) == (-1, close(math.log(24)))
    assert slogpf(np.zeros((4, 4))) == (0, -math.inf)
    assert slogpf(blocks(2j)) == (1j, close(math.log(2)))


@pytest.mark.parametrize(("value", "saturated"), [(100.0, math.inf), (0.01, 0)])
def test_a_result_out_of_range_warns_at_the_caller(value, saturated):
    a = blocks(*[value] * 200)
    for form in (a, [a], scipy.sparse.csr_array(a)):
        with pytest.warns(RuntimeWarning, match=r"e-?400.*slogpf") as caught:
            assert pfaffian(form) == saturated
        assert [warning.filename for warning in caught] == [__file__]
        assert slogpf(form) == (1, close(200 * math.log(value)))
    for function in (package.det, package.charpoly, package.pfaffian_adjugate):
        with pytest.warns(RuntimeWarning, match="outside the range of float64"):
            function(a)
    with pytest.warns(RuntimeWarning, match="float16"):
        assert pfaffian(a[:12, :12].astype(np.float16)) == saturated


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
def test_identities(dtype):
    stack = random_skew(3, 2, 12, dtype=dtype)
    m = np.random.default_rng(3).standard_normal((12, 12))
    values, adjugates = pfaffian(stack), package.pfaffian_adjugate(stack)
    assert_allclose(pfaffian(m @ stack @ m.T), np.linalg.det(m) * values, rtol=1e-10)
    assert_allclose(stack @ adjugates / values[:, None, None], [np.eye(12)] * 2, atol=1e-12)
    assert_allclose(values[:, None, None] * adjugates, package.adjugate(stack), atol=1e-6)
    at_two = np.polyval(package.pfaffian_polynomial(stack[0]), 2)
    assert at_two == close(pfapack.ctypes.pfaffian(stack[0] + blocks(*[2] * 6)), 1e-10)
    general = stack[0] + m
    assert package.det(general) == close(np.linalg.det(general), 1e-11)
    assert_allclose(package.charpoly(general), np.poly(general), rtol=1e-9)
    assert_allclose(package.inverse(general), np.linalg.inv(general), atol=1e-11)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
def test_a_stack_of_gradients(dtype):
    a = random_skew(31, 3, 7, 6, dtype=dtype)
    expected = np.array([matching_sum(x) * np.linalg.inv(x) for x in a.reshape(21, 6, 6)])
    a[1, 2] *= 1e200
    a[2, 3, 0, 1] += 1
    with pytest.raises(package.NotSkewError, match=r"matrix \[2, 3\]"):
        package.pfaffian_adjugate(a)
    with pytest.warns(RuntimeWarning, match="outside the range"):
        adjugates = package.pfaffian_adjugate(a, invalid="nan").reshape(21, 6, 6)
    assert np.isinf(adjugates[9, 0, 1]) and np.isnan(adjugates[17]).all()
    assert_allclose(np.delete(adjugates, [9, 17], 0), np.delete(expected, [9, 17], 0), atol=1e-11)


def test_gradient_at_a_singular_matrix():
    gradient = package.pfaffian_adjugate(upper(3.0, 0, 0, 0, 0, 0)).T
    assert_array_equal(gradient, upper(0, 0, 0, 0, 0, 3))


def test_unchecked_reads_only_the_upper_triangle():
    a = np.where(np.tri(4), np.nan, PLAIN)
    assert pfaffian(a, check=False) == pfaffian(a, check=False, exact=True) == 8


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("dtype", [np.float32, np.complex128, np.int64])
def test_sparse(kind, form, dtype):
    dense = np.triu(np.tril(random_skew(4, 8, dtype=dtype), 3), -3)
    a = kind(dense).asformat(form)
    assert pfaffian(a) == close(matching_sum(dense), 1e-5)
    assert type(pfaffian(a)) is type(pfaffian(dense))
    assert package.det(a) == package.det(dense)
    assert pfaffian(a, algorithm="faddeev-leverrier") == close(matching_sum(dense), 1e-4)
    assert_array_equal(a.toarray(), dense)


def test_sparse_stays_sparse():
    n = 200_000
    half = scipy.sparse.diags_array([np.resize([-2.0, 0.5], n - 1)], offsets=[1]).tocoo()
    assert slogpf(half - half.T) == slogpf(half, check=False) == (1, close(n / 2 * math.log(2)))
    with pytest.raises(package.NotSkewError):
        slogpf(half)
    with pytest.raises(ValueError, match="needs a dense matrix"):
        package.inverse(half)


def test_sparse_duplicates_add_and_stay():
    a = scipy.sparse.coo_array(([1.0, 2.0, -3.0], ([0, 0, 1], [1, 1, 0])))
    assert pfaffian(a) == 3
    assert a.data.tolist() == [1, 2, -3]
