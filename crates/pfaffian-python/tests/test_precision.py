"""Ill-conditioned sparse matrices, results with more bits, and exact sparse results."""

import math
import pickle
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import dask.array
import mpmath
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
import sympy
from pytest import approx
from scipy.sparse.csgraph import maximum_bipartite_matching
from support import matching_sum, random_general, random_skew, upper

from pfaffian import (
    ComplexFraction,
    EntryTypeError,
    InaccurateError,
    NotSkewError,
    PfaffianError,
    SingularError,
    SparseAnalysis,
    Updater,
    det,
    factorize,
    pfaffian,
    slogdet,
    slogpf,
)
from pfaffian.matchings import count, slogcount

# The benchmarks draw from the same families.
sys.path.append(str(Path(__file__).parents[3] / "benches" / "python"))
import families  # noqa: E402


def right(sign, logabs):
    return approx((sign, logabs), abs=1e-6, rel=0)


def chain(length, h, j, dtype=float):
    a = np.diag(np.resize([h, j], 2 * length - 1), 1).astype(dtype)
    return a - a.T


@pytest.mark.parametrize("family", families.DRAWS)
def test_each_family_in_every_form(family):
    for seed in range(8):
        known = families.draw(family, seed)
        assert known.error_of(*(slogpf if known.is_skew else slogdet)(known.matrix)) <= 1e-6


def test_a_spin_glass():
    w = np.tanh(7 * np.random.default_rng(0).choice([-1.0, 1], (2, 32 * 32)))
    glass = families.cities(w, 32)
    assert slogpf(glass) == approx((1, -3234.43), abs=0.005)
    assert slogpf(glass) == factorize(glass).slogpf() == right(*slogpf(glass, precision=1024))


def test_honeycomb_flakes():
    flake = nx.hexagonal_lattice_graph(28, 28)
    rows, columns = ([v for v in flake if sum(v) % 2 == parity] for parity in (0, 1))
    m = nx.bipartite.biadjacency_matrix(flake, rows, columns, dtype=float)
    # Every matching of a honeycomb flake has the same sign.
    partners = maximum_bipartite_matching(m, perm_type="column")
    assert slogdet(m) == right(np.linalg.det(np.eye(len(rows))[partners]), 82.36289324)
    assert slogcount(nx.hexagonal_lattice_graph(60, 60)) == right(1, 220.290327650)


def test_an_aztec_diamond():
    diamond = families.as_skew(families.aztec_diamond(100))
    assert slogpf(diamond.matrix) == right(diamond.sign, 5050 * math.log(2))


def test_the_skin_effect():
    assert slogdet(families.skin_effect(100, 0.2, 0.5).matrix) == approx((1, 1203.98347), abs=1e-5)


def test_the_singular_pfaffian_of_a_torus():
    assert slogpf(families.kasteleyn_grid(500, is_periodic=True)) == (0, -math.inf)


def test_a_small_sparse_determinant_is_checked_too():
    lower = sp.eye(30) + 6 * sp.eye(30, k=-1)
    assert det(lower @ lower.T) == approx(1, rel=1e-6)


def test_what_needs_too_many_bits_is_refused():
    lower = sp.eye(450) + 2.0**20 * sp.eye(450, k=-1)
    with pytest.raises(InaccurateError, match="precision"):
        slogdet(lower @ lower.T)
    assert np.isnan(slogdet(lower @ lower.T, invalid="nan")).all()
    assert det(lower @ lower.T, exact=True) == 1


def test_spanning_trees_from_integers():
    laplacian = nx.laplacian_matrix(nx.grid_2d_graph(48, 48))[1:, 1:]
    levels = 2 - 2 * np.cos(np.pi * np.arange(48) / 48)
    expected = math.fsum(np.log(np.add.outer(levels, levels).ravel()[1:])) - math.log(48**2)
    assert laplacian.dtype.kind == "i"
    assert slogdet(laplacian) == (1, approx(expected, rel=1e-13))
    assert math.log(det(laplacian)) == approx(expected, rel=1e-13)


def test_tilings_from_integers():
    tilings = pfaffian(families.kasteleyn_grid(90, int))
    assert math.log(tilings) == approx(families.log_tilings(90), rel=1e-13)
    assert math.isqrt(tilings >> 45) ** 2 << 45 == tilings


def test_matchings_of_20_000_vertices():
    fibonacci = sympy.fibonacci(10_001)
    assert count(nx.ladder_graph(10_000)) == fibonacci
    ladder = nx.ladder_graph(3000)
    nx.set_edge_attributes(ladder, Fraction(1, 3), "w")
    assert count(ladder, weight="w") == Fraction(int(sympy.fibonacci(3001)), 3**3000)


def test_open_chains_keep_their_value():
    for length, dtype in [(700, np.float64), (100, np.float32)]:
        a = chain(length, 1, 3, dtype)
        assert factorize(a).slogpf() == approx((1, 0), abs=1e-4)
        assert factorize(sp.csr_array(a)).slogpf() == approx((1, 0), abs=1e-4)
    m = sp.diags([-1.9, -1, -0.1], [-1, 0, 1], (150, 150)).toarray()
    a = np.kron(m, [[0, 1], [0, 0]]).astype(np.float32)
    assert Updater(a - a.T).slogpf() == approx((1, -43.7468), abs=1e-3)


def exact_value(z):
    return ComplexFraction(z.real, z.imag) if isinstance(z, complex) else Fraction(z)


def assert_has_bits(actual, expected, bits):
    assert type(actual) is type(expected)
    assert abs((actual - expected) * 2**bits / expected) <= 1


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.complex64, np.complex128])
def test_a_precision_gives_all_its_digits(dtype):
    a, m = random_skew(0, 10, dtype=dtype), random_general(0, 6, dtype=dtype)
    expected = matching_sum(np.frompyfunc(exact_value, 1, 1)(a.astype(object)))
    assert_has_bits(pfaffian(a, precision=200), expected, 195)
    assert_has_bits(det(m, precision=200), det(m, exact=True), 195)
    assert pfaffian(np.stack([a, a]), precision=200).tolist() == [pfaffian(a, precision=200)] * 2
    assert slogpf(a, precision=200).sign.dtype == dtype
    if dtype != np.float16:
        assert_has_bits(pfaffian(sp.csr_array(a), precision=200), expected, 195)
        assert_has_bits(det(sp.csr_array(m), precision=200), det(m, exact=True), 195)
        analysis = pickle.loads(pickle.dumps(SparseAnalysis(sp.csr_array(a), precision=200)))
        assert_has_bits(analysis.pfaffian(sp.csr_array(a)), expected, 195)
        assert_has_bits(analysis.pfaffian(sp.csr_array(a), precision=300), expected, 295)


def test_a_precision_for_other_entries():
    third = Fraction(1, 3)
    assert_has_bits(pfaffian(upper(third), precision=100), third, 100)
    assert pfaffian(upper(third), precision=100) != third
    assert pfaffian(upper(Decimal("0.5")), precision=100) == Fraction(1, 2)
    assert pfaffian(upper(mpmath.mpf(3)), precision=100) == 3
    assert pfaffian(families.kasteleyn_grid(8, int), precision=100) == 12_988_816
    lazy = pfaffian(dask.array.from_array(np.stack([upper(0.5)] * 2)), precision=100)
    assert lazy.compute().tolist() == [Fraction(1, 2)] * 2


def test_a_precision_that_cannot_be_used():
    for bits in (52, 16385, 100.5, "high"):
        with pytest.raises(PfaffianError, match="from 53 to 16384"):
            slogpf(upper(1.0), precision=bits)
    with pytest.raises(PfaffianError, match="leave one of the two out"):
        pfaffian(upper(1), precision=64, modulus=7)
    with pytest.raises(EntryTypeError, match="needs numbers"):
        pfaffian(upper(sympy.Symbol("x")), precision=64)
    for a in (np.ones((2, 2)), sp.csr_array(np.ones((2, 2))), sp.csr_array(np.ones((2, 2), int))):
        with pytest.raises(NotSkewError):
            pfaffian(a, precision=64)
        assert math.isnan(pfaffian(a, precision=64, invalid="nan"))


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128, int])
def test_a_sparse_factorization(dtype):
    a = families.kasteleyn_grid(20, dtype)
    a = a * (1 + 2j) if a.dtype.kind == "c" else a
    factors, tolerance = factorize(a), 1e-4 if a.dtype.char in "fF" else 1e-12
    x = random_general(0, 400, dtype=np.complex128)[:, :3]
    assert factors.solve(a @ x) == approx(x, abs=tolerance)
    assert factors.solve(a @ x[:, 0].real) == approx(x[:, 0].real, abs=tolerance)
    assert factors.slogpf() == approx(tuple(slogpf(a)), rel=tolerance)
    assert 1 / 3 < factors.condition_estimate() / np.linalg.cond(a.toarray(), 1) < 1.001
    assert a @ factors.inverse() == approx(np.eye(400), abs=tolerance)
    with pytest.raises(PfaffianError, match="400"):
        factors.solve(np.ones(3))


def test_a_singular_sparse_factorization():
    factors = factorize(sp.csr_array(upper(1.0, 1, 0, 0, 1, 1)))
    assert (factors.slogpf(), factors.condition_estimate()) == ((0, -math.inf), math.inf)
    with pytest.raises(SingularError):
        factors.solve(np.ones(4))
