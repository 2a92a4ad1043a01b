"""Factorizations and normal forms, beside NumPy and SciPy."""

import pickle

import numpy as np
import pytest
import scipy.linalg

import pfaffian

DTYPES = [np.float32, np.float64, np.complex64, np.complex128]
SIZES = [0, 1, 2, 7, 40, 131]


def skew(n, dtype):
    rng = np.random.default_rng(n)
    a = rng.standard_normal((n, n))
    if np.dtype(dtype).kind == "c":
        a = a + 1j * rng.standard_normal((n, n))
    return (a - a.T).astype(dtype)


def assert_near(actual, expected, dtype):
    scale = max(np.abs(expected).max(initial=0), 1)
    bound = 8 * len(expected) * np.finfo(dtype).eps * scale
    np.testing.assert_allclose(actual, expected, rtol=0, atol=bound, equal_nan=False)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("n", SIZES)
def test_tridiagonal_forms_multiply_out(n, dtype):
    a = skew(n, dtype)
    t, lower, order = pfaffian.ltl(a)
    assert t.dtype == lower.dtype == dtype
    assert not np.triu(t, 2).any()
    assert np.array_equal(np.triu(lower), np.eye(n))
    assert_near(lower @ t @ lower.T, a[order][:, order], dtype)

    t, q = pfaffian.tridiagonalize(np.asfortranarray(a))
    assert not np.triu(t, 2).any()
    assert not t.imag.any()
    assert_near(q @ q.conj().T, np.eye(n), dtype)
    assert_near(q @ t @ q.T, a, dtype)


@pytest.mark.parametrize("dtype", DTYPES[:2])
@pytest.mark.parametrize("n", SIZES)
def test_the_canonical_form_has_the_spectrum(n, dtype):
    a = skew(n, dtype)
    values, q = pfaffian.canonical_form(a)
    assert values.dtype == q.dtype == dtype
    assert_near(values, np.linalg.eigvalsh(1j * a.astype(float))[::-1][: n // 2], dtype)
    blocks = [[[0, x], [-x, 0]] for x in values] + [np.zeros((n % 2, n % 2))]
    assert_near(q @ scipy.linalg.block_diag(*blocks) @ q.T, a, dtype)


@pytest.mark.parametrize("dtype", DTYPES)
def test_one_factorization_serves_all(dtype):
    a = skew(40, dtype)
    factors, b = pfaffian.factorize(a), skew(40, np.complex128)[:, :3]
    condition = np.linalg.cond(a, 1)
    tolerance = 40 * np.finfo(dtype).eps * condition
    sign, logabs = factors.slogpf()
    expected_sign, expected_logabs = np.linalg.slogdet(a.astype(complex))
    assert abs(sign**2 - expected_sign) + abs(2 * logabs - expected_logabs) < tolerance
    assert abs(sign - pfaffian.slogpf(a, algorithm="householder").sign) < tolerance
    for side in (b, b[:, 0], b.real, list(range(40))):
        assert np.abs(a @ factors.solve(side) - side).max() < tolerance
    assert np.abs(a @ factors.inverse() - np.eye(40)).max() < tolerance
    assert condition / 4 < factors.condition_estimate() < 1.01 * condition


def test_refusals():
    singular = pfaffian.factorize(skew(3, float))
    assert singular.slogpf() == (0, -np.inf)
    with pytest.raises(pfaffian.SingularError):
        singular.inverse()
    with pytest.raises(pfaffian.PfaffianError, match="3 rows"):
        pfaffian.factorize(skew(4, float)).solve([1, 2, 3])
    with pytest.raises(TypeError, match="send the matrix"):
        pickle.dumps(singular)
    with pytest.raises(pfaffian.PfaffianError, match="real matrices"):
        pfaffian.canonical_form(skew(4, complex))
    for function in (
        pfaffian.factorize,
        pfaffian.ltl,
        pfaffian.tridiagonalize,
        pfaffian.canonical_form,
    ):
        with pytest.raises(pfaffian.NotSkewError):
            function(np.ones((4, 4)))
        with pytest.raises(pfaffian.PfaffianError):
            function(np.zeros((2, 4, 4)))
