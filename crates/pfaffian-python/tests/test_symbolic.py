"""Zeros in disguise, rational functions and algebraic numbers."""

import math
from itertools import combinations

import mpmath
import numpy as np
import pytest
import sympy
from support import matching_sum, upper
from sympy import I, Matrix, Rational, cancel, cos, exp, expand, log, pi, sin, sqrt

import pfaffian as package
from pfaffian import det, inverse, pfaffian
from pfaffian.geometry import euler_form

x, y, t = sympy.symbols("x y t")
f = sympy.Function("f")
p, k = sympy.Symbol("p", positive=True), sympy.Symbol("k", integer=True)
NESTED = sqrt(3 + 2 * sqrt(2))
HIDDEN_ZERO = NESTED - 1 - sqrt(2)
MACHIN = 4 * sympy.atan(Rational(1, 5)) - sympy.atan(Rational(1, 239))

EQUAL = [
    (NESTED, 1 + sqrt(2)),
    (sympy.cbrt(7 + 5 * sqrt(2)), 1 + sqrt(2)),
    (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7), Rational(1, 2)),
    (x * NESTED + pi * NESTED, (x + pi) * (1 + sqrt(2))),
    (NESTED / (x + 1), (1 + sqrt(2)) / (x + 1)),
    (1 / (x - 1) - 1 / (x + 1), 2 / (x**2 - 1)),
    (log(6), log(2) + log(3)),
    (exp(I * x), cos(x) + I * sin(x)),
    (sin(2 * f(x)), 2 * sin(f(x)) * cos(f(x))),
    (sympy.gamma(x + 1), x * sympy.gamma(x)),
]
DIFFERENT = [
    (NESTED, 1 + sqrt(2) + Rational(1, 10**80)),
    (exp(pi * sqrt(163)), 640320**3 + 744),
    (cos(Rational(1, 10**200)), 1),
    (sqrt(x**2), x),
    (log(x * y), log(x) + log(y)),
    (f(x).diff(x), f(y)),
    (sympy.besselj(k, p), sympy.erf(p)),
    (sympy.MatrixSymbol("A", 2, 2)[0, 1], sympy.IndexedBase("b")[k]),
    (sympy.Piecewise((1, p > 5), (p, True)), sin(p)),
    (sympy.Integral(exp(-(t**2)), (t, 0, 1)), 1),
    (sympy.Heaviside(p - 5), 0),
    (sympy.Function("g", negative=True)(x), x),
    (sympy.Max(p, 2), sympy.conjugate(x)),
]


@pytest.mark.parametrize(("left", "right"), EQUAL)
def test_a_zero_in_disguise_is_zero(left, right):
    with pytest.raises(package.SingularError):
        inverse(Matrix([[left, right], [1, 1]]))
    assert package.slogpf(upper(left, 1, 0, 0, right, 1)) == (0, -sympy.oo)
    assert pfaffian([[0, 1], [left - right - 1, 0]]) == 1


@pytest.mark.parametrize(("left", "right"), DIFFERENT)
def test_what_is_not_zero_is_inverted(left, right):
    found = inverse(Matrix([[left, right], [1, 1]]))
    one = found[0, 0] * (left - right)
    assert one == 1 or abs(one.evalf(30, maxn=2000) - 1) < 1e-25
    with pytest.raises(package.NotSkewError):
        pfaffian([[0, left], [-right, 0]])


@pytest.mark.parametrize(
    "zero",
    [
        MACHIN - pi / 4,
        x * (MACHIN - pi / 4),
        sympy.sign(MACHIN - pi / 4, evaluate=False),
        sqrt(MACHIN - pi / 4),
        sympy.besselj(0, x) + sympy.besselj(2, x) - 2 * sympy.besselj(1, x) / x + MACHIN - pi / 4,
    ],
)
def test_a_zero_that_cannot_be_decided_is_said_to_be(zero):
    with pytest.raises(package.PfaffianError, match="cannot be decided.*adjugate and det"):
        inverse(Matrix([[zero, 0], [0, 1]]))
    with pytest.raises(package.PfaffianError, match="cannot be decided.*check=False"):
        pfaffian([[0, 1], [zero - 1, 0]])


def test_a_denominator_that_is_zero_in_disguise():
    with pytest.raises(package.PfaffianError, match="denominator is zero"):
        det(Matrix([[1 / HIDDEN_ZERO]]))


def test_a_metric_that_is_degenerate_in_disguise():
    with pytest.raises(ValueError, match="degenerate"):
        euler_form(sympy.diag(1, HIDDEN_ZERO * (1 + x**2)), [x, y])


def test_a_determinant_of_rational_functions_is_one_fraction():
    n = 8
    top, bottom = sympy.fraction(det(Matrix(n, n, lambda i, j: 1 / (x + i + j))))
    # Cauchy's product.
    expected = math.prod(sympy.Poly(x + i + j, x) for i in range(n) for j in range(n))
    assert top == math.prod((j - i) ** 2 for i, j in combinations(range(n), 2))
    assert sympy.Poly(bottom, x) == expected


def test_a_pfaffian_of_rational_functions_is_one_fraction():
    points = [x + i * y for i in range(6)]
    entries = [(a - b) / (a + b) for a, b in combinations(points, 2)]
    # Schur's product.
    assert pfaffian(upper(*entries)) == cancel(math.prod(entries))


@pytest.mark.parametrize(
    "entries",
    [
        (1 / (x + 1), x / (2 * x + 3), y, 1 / (x + 1) ** 2, Rational(1, 3), (x - y) / (x + y)),
        (sqrt(2) / (x + I), 1, 0, 1 / x, sin(x), 2),
        (sympy.cbrt(2), 1 / (1 + sqrt(2)), I, 3, 0, sqrt(2) / 3),
        (NESTED, 2, sqrt(2), 1, 5, 1 / NESTED),
    ],
)
def test_every_function_agrees_with_its_definition(entries):
    def close(found, expected):
        misses = (Matrix(found) - Matrix(expected)).subs({x: Rational(3, 7), y: 5}).evalf(40)
        return all(abs(miss) < 1e-30 for miss in misses)

    a = Matrix(upper(*entries))
    m = a + sympy.diag(entries[0], 0, 1, 2)
    numbers = m.subs({x: Rational(3, 7), y: 5}).evalf(60)
    value = matching_sum(a)
    assert close([pfaffian(a)], [value])
    assert close(a * package.pfaffian_adjugate(a), value * sympy.eye(4))
    assert close(package.pfaffian_polynomial(a), [1, a[0, 1] + a[2, 3], value])
    assert close([det(m)], [numbers.det()])
    assert close(package.adjugate(m), numbers.adjugate())
    assert close(inverse(m), numbers.inv())
    assert close(package.charpoly(m), numbers.charpoly().all_coeffs())


def test_many_denominators_stay_apart():
    a = upper(*(1 / (1 + symbol) for symbol in sympy.symbols("a:28")))
    assert len(pfaffian(a).args) == 105


def algebraic(n, basis):
    weights = np.random.default_rng(n).integers(-5, 6, (n, n, len(basis)))
    return Matrix(weights.astype(object) @ np.array(basis, object))


@pytest.mark.parametrize(
    ("n", "basis"), [(20, [1, sqrt(2), sqrt(3), sqrt(5)]), (8, [1, I, sqrt(2), I * sqrt(2)])]
)
def test_algebraic_numbers(n, basis):
    a = algebraic(n, basis)
    value = det(a)
    assert {term.as_coeff_Mul()[0].is_Integer for term in value.args} == {True}
    with mpmath.workdps(120):
        expected = mpmath.det(mpmath.matrix(a.evalf(120)))
        assert abs(mpmath.mpmathify(value.evalf(120)) / expected - 1) < 1e-100
    skew = (a - a.T)[:8, :8]
    assert pfaffian(skew) == expand(matching_sum(skew))


@pytest.mark.parametrize("algorithm", ["auto", "lu", "berkowitz", "faddeev-leverrier", "laplace"])
def test_algebraic_numbers_by_each_algorithm(algorithm):
    a = algebraic(3, [1, sqrt(1 + sqrt(3))])
    assert det(a, algorithm=algorithm) == expand(a.det(method="laplace"))
    assert expand(inverse(a, algorithm=algorithm) * a) == sympy.eye(3)
    a[2, :] = expand(a[0, :] * sqrt(3))
    assert package.adjugate(a, algorithm=algorithm) == expand(a.adjugate(method="laplace"))
