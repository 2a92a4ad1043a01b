import decimal
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy
from support import PRIMES, blocks, matching_sum, random_skew, upper

import pfaffian as package
from pfaffian import pfaffian, slogpf

ANY_RING = ["auto", "faddeev-leverrier", "preparata-sarwate", "division-free", "laplace"]


def hilbert(n, kind=Fraction):
    """Skew, and exponentially ill-conditioned."""
    return np.array([[kind(j - i) / kind(i + j + 1) for j in range(n)] for i in range(n)])


def hilbert_pfaffian(n):
    """Schur's product."""
    return math.prod(Fraction(j - i, i + j + 1) for j in range(n) for i in range(j))


def fractions_of(a):
    return np.array([[Fraction(x) for x in row] for row in a])


@pytest.mark.parametrize("algorithm", [*ANY_RING, "multimodular"])
def test_integers_and_fractions(algorithm):
    value = pfaffian(upper(*PRIMES), algorithm=algorithm)
    assert (type(value), value) == (int, 5372)
    value = pfaffian(hilbert(8), algorithm=algorithm)
    assert (type(value), value) == (Fraction, hilbert_pfaffian(8))


@pytest.mark.parametrize("dtype", [np.int8, ">i2", np.int64, object])
def test_integers_never_wrap(dtype):
    assert pfaffian(blocks(*[127] * 20).astype(dtype)) == 127**20


@pytest.mark.parametrize("dtype", [np.int8, np.int64])
def test_sparse_duplicates_never_wrap(dtype: type[np.signedinteger]) -> None:
    top = int(np.iinfo(dtype).max)
    values = np.array([top, top, -top, -top], dtype)
    assert pfaffian(scipy.sparse.coo_array((values, ([0, 0, 1, 1], [1, 1, 0, 0])))) == 2 * top


def test_integers_at_the_edges_of_words():
    for value in (2**63 - 1, 2**63, 2**63 + 1, 2**64 + 1, 10**5000):
        assert pfaffian([[0, value], [-value, 0]]) == value
    assert package.det([[2**63 + 1, 1], [-1, 1]]) == 2**63 + 2
    assert package.det([[np.uint64(2**60 + 1), 1], [-1, 1]]) == 2**60 + 2
    assert package.det(np.array([[2**64 - 1, 0], [0, 2]], np.uint64)) == 2**65 - 2
    assert package.det(np.eye(3, dtype=bool)) == 1
    assert pfaffian([]) == 1


def test_stacks_hold_python_integers():
    stack = random_skew(0, 2, 3, 8, dtype=int)
    values = pfaffian(stack)
    assert values.tolist() == [[matching_sum(a) for a in row] for row in stack]
    assert {type(value) for value in values.flat} == {int}


def test_large_integers_obey_the_congruence_rule():
    m = np.triu(np.random.default_rng(0).integers(1, 5, (60, 60))).astype(object)
    assert pfaffian(m @ blocks(*[-3] * 29, 2) @ m.T) == math.prod(m.diagonal()) * -2 * 3**29


@pytest.mark.parametrize("modulus", [2, 3, 5, 6, np.int64(7), 2**64 - 59, 2**64, 2**127 - 1])
def test_moduli(modulus):
    assert pfaffian(upper(*PRIMES), modulus=modulus) == 5372 % modulus
    assert pfaffian(-upper(*PRIMES), modulus=modulus) == -5372 % int(modulus)


def test_skew_symmetry_is_judged_in_the_ring():
    assert pfaffian([[0, 1], [1, 0]], modulus=2) == 1
    assert pfaffian(upper(Fraction(1, 2)), modulus=7) == 4
    with pytest.raises(package.NotSkewError, match="diagonal"):
        pfaffian(np.eye(2, dtype=int), modulus=2)


@pytest.mark.parametrize("modulus", [None, 37])
def test_derogatory_characteristic_polynomial(modulus):
    a = scipy.linalg.block_diag(*(np.eye(size, k=1, dtype=int) for size in (13, 9, 7, 5, 1)))
    assert package.charpoly(a, modulus=modulus).tolist() == [1] + [0] * 35


def test_general_matrices():
    singular = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert package.adjugate(singular).tolist() == [[-3, 6, -3], [6, -12, 6], [-3, 6, -3]]
    a = np.random.default_rng(1).integers(-9, 10, (7, 7))
    expected = sympy.Matrix(a)
    assert package.det(a) == expected.det()
    assert package.charpoly(a).tolist() == expected.charpoly().all_coeffs()
    assert package.inverse(a).tolist() == expected.inv().tolist()
    assert package.inverse(a, modulus=101).tolist() == expected.inv_mod(101).tolist()


def test_logarithms_of_exact_values():
    assert slogpf(blocks(2, -3, 4)) == (-1, pytest.approx(math.log(24), rel=1e-15))
    assert slogpf(upper(Fraction(1, 10**999))) == (1, pytest.approx(-999 * math.log(10), rel=1e-15))
    assert slogpf(upper(1 + Fraction(1, 10**30))).logabs == pytest.approx(1e-30, rel=1e-15, abs=0)
    assert slogpf(upper(0)) == (0, -math.inf)


def test_floats_at_their_exact_values():
    a = hilbert(10, float)
    expected = matching_sum(fractions_of(a))
    assert pfaffian(a, exact=True) == expected != Fraction(pfaffian(a))
    assert slogpf(a, exact=True) == (np.sign(expected), pytest.approx(math.log(abs(expected))))
    assert (
        pfaffian(upper(0.5, 0, 0, 0, 0, 2**60 + 1, dtype=object).tolist(), exact=True) * 2
        == 2**60 + 1
    )
    assert pfaffian([[0, 1e8], [np.nextafter(-1e8, 0), 0]], exact=True) == 10**8
    with pytest.raises(package.NotSkewError):
        pfaffian([[0, 1e-13], [1e-13, 0]], exact=True)


def test_decimals_are_rounded_once():
    with decimal.localcontext(decimal.Context(prec=12)):
        a = hilbert(8, decimal.Decimal)
        expected = matching_sum(fractions_of(a))
        assert pfaffian(a, exact=True) == expected
        assert pfaffian(a) == decimal.Decimal(expected.numerator) / expected.denominator
        assert slogpf(upper(decimal.Decimal(-2))) == (-1, decimal.Decimal(2).ln())


@pytest.mark.parametrize("algorithm", ANY_RING)
@pytest.mark.parametrize("factor", ["1", "1+2j", "1e5000"])
def test_mpmath_loses_no_digit_to_cancellation(factor, algorithm):
    with mpmath.workdps(40):
        a = hilbert(8, mpmath.mpf) * mpmath.mpmathify(factor)
        with mpmath.workdps(400):
            expected = matching_sum(a)
        value = pfaffian(a, algorithm=algorithm)
        assert (type(value), value) == (type(expected), +expected)
        sign, logabs = slogpf(a)
        assert abs(sign * mpmath.exp(logabs) / expected - 1) < 1e-34


@pytest.mark.parametrize("factor", [1, 1j])
def test_mpmath_matrices(factor):
    with mpmath.workdps(50):
        m = mpmath.hilbert(4) * factor
        # A product is skew only up to rounding.
        a = m * mpmath.matrix(blocks(2, 3).tolist()) * m.T
        assert abs(pfaffian(a) / (6 * mpmath.det(m)) - 1) < 1e-40
        inverse = package.inverse(m)
        assert isinstance(inverse, mpmath.matrix)
        assert mpmath.norm(inverse * m - mpmath.eye(4)) < 1e-45
