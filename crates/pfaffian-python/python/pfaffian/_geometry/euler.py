"""The Euler form det(g)^(-1/2)·pf(Ω), with Ωᵢⱼ = Σ_{k<l} Rᵢⱼₖₗ dxᵏ∧dxˡ in the coordinate frame.

    Γₘᵢⱼ  = ½(∂ᵢgₘⱼ + ∂ⱼgₘᵢ − ∂ₘgᵢⱼ)
    Rᵢⱼₖₗ = ½(∂ⱼ∂ₖgᵢₗ + ∂ᵢ∂ₗgⱼₖ − ∂ᵢ∂ₖgⱼₗ − ∂ⱼ∂ₗgᵢₖ) + Σₘ (Γᵐⱼₖ·Γₘᵢₗ − Γᵐⱼₗ·Γₘᵢₖ)

SymPy differentiates and supplies the coefficients' arithmetic. The determinant, the adjugate and
the Pfaffian in the exterior algebra are the library's.
"""

import operator
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import Any

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .. import _native
from .._domains.objects import Operations
from .._domains.symbolic.zero import is_zero
from .._errors import EntryTypeError, PfaffianError
from .._inputs import as_array, square_size
from .._request import Settings, whole_number
from .quotients import Field, Quotient
from .volume import count_negative_directions, over_volume

# The metric's entries and their derivatives, by (row, column, *coordinates), each part sorted.
Jet = dict[tuple[int, ...], Any]

_BY_SINE_AND_COSINE = {
    sympy.tan: lambda x: sympy.sin(x) / sympy.cos(x),
    sympy.cot: lambda x: sympy.cos(x) / sympy.sin(x),
    sympy.sec: lambda x: 1 / sympy.cos(x),
    sympy.csc: lambda x: 1 / sympy.sin(x),
    sympy.tanh: lambda x: sympy.sinh(x) / sympy.cosh(x),
    sympy.coth: lambda x: sympy.cosh(x) / sympy.sinh(x),
    sympy.sech: lambda x: 1 / sympy.cosh(x),
    sympy.csch: lambda x: 1 / sympy.sinh(x),
}


def evaluate(
    metric: Any, coordinates: list[Any], algorithm: str, absolute: bool, negative: int | None
) -> Any:
    settings = Settings(algorithm, check=False)
    _native.check_settings(settings)
    metric = _validated(metric, coordinates)
    if negative is not None:
        negative = whole_number(negative, "negative_directions", 0, len(coordinates))
    # SymPy takes a plain symbol to be complex, and then cannot differentiate |x| or find re(x).
    plain = [x for x in metric.free_symbols if x.is_real is None]
    real = {x: sympy.Dummy(x.name, **{**x.assumptions0, "real": True}) for x in plain}
    coordinates = [real.get(x, x) for x in coordinates]
    result = _form(_rewritten(metric.xreplace(real)), coordinates, settings, absolute, negative)
    return result.xreplace({stand_in: x for x, stand_in in real.items()})


def _form(
    metric: Any, coordinates: list[Any], settings: Settings, absolute: bool, negative: int | None
) -> Any:
    n = len(coordinates)
    if n == 0:
        return sympy.Integer(1)
    jet = _jet(metric, coordinates)
    field = Field([*coordinates, *jet.values()], metric)
    try:
        jet = {key: field.simplified(field(value)) for key, value in jet.items()}
    except ZeroDivisionError:
        raise PfaffianError("an entry of the metric has a denominator of zero") from None
    ring = Operations(is_zero=operator.not_, divide_by_integer=lambda x, k: field.simplified(x) / k)
    entries = [jet[min(i, j), max(i, j)] for i, j in product(range(n), repeat=2)]
    determinant = field.simplified(*_native.objects("det", entries, ring, Settings()))
    # The field does not know every relation among its variables.
    if is_zero(determinant.numerator.as_expr(), remedy="the metric must not be degenerate"):
        raise PfaffianError("the metric is degenerate: its determinant is zero")
    if n % 2:
        return sympy.Integer(0)
    adjugate, scale = _native.objects("adjugate", entries, ring, Settings()), determinant**-1
    inverse = [field.simplified(field.simplified(entry) * scale) for entry in adjugate]
    forms = _curvature(field, jet, inverse, n)
    pfaffian = field.simplified(_native.pfaffian_of_forms(forms, ring, settings))
    if not pfaffian:
        return sympy.Integer(0)
    if negative is None:
        negative = count_negative_directions(metric)
    result = over_volume(field.factored(pfaffian), field.factored(determinant), negative, absolute)
    # The field does not know what the square of a root is.
    return sympy.simplify(result) if any(x.is_Pow for x in field.ring.symbols) else result


def _validated(metric: Any, coordinates: list[Any]) -> Any:
    array, n = as_array(metric), len(coordinates)
    if square_size(array.shape) != n or array.ndim != 2:
        raise PfaffianError(f"there are {n} coordinates, but the metric's shape is {array.shape}")
    if not all(isinstance(x, sympy.Symbol) for x in coordinates) or len(set(coordinates)) < n:
        raise PfaffianError(f"the coordinates must be different SymPy symbols, not {coordinates}")
    try:
        matrix = sympy.ImmutableMatrix(n, n, [sympy.sympify(x, strict=True) for x in array.flat])
    except sympy.SympifyError as error:
        raise EntryTypeError(
            f"the metric must hold SymPy expressions, not {error.expr!r}"
        ) from None
    if matrix.has(sympy.nan, sympy.zoo) or {sympy.oo, -sympy.oo} & set(matrix):
        raise PfaffianError("the metric must be finite")
    for x, other in product(coordinates, matrix.free_symbols - set(coordinates)):
        if x.name == other.name:
            raise PfaffianError(f"the metric's {x} has other assumptions than the coordinate {x}")
    return matrix.xreplace({x: sympy.Rational(str(x)) for x in matrix.atoms(sympy.Float)})


def _real(entry: Any) -> Any:
    """A metric that comes from a Hermitian one is real, but may be written with I."""
    if not entry.has(sympy.I):
        return entry
    real, imaginary = entry.as_real_imag()
    if not is_zero(imaginary, "an imaginary part", "the metric must be real"):
        raise PfaffianError("the metric must be real")
    return sympy.factor(real)


def _rewritten(matrix: Any) -> Any:
    """The metric in the functions that a `Field` knows, if it is real and symmetric."""
    matrix = matrix.applyfunc(_real)
    for i, j in combinations(range(matrix.rows), 2):
        if not is_zero(matrix[i, j] - matrix[j, i], "gᵢⱼ − gⱼᵢ", "the metric must be symmetric"):
            message = f"the metric is not symmetric: entry [{i}, {j}] differs from [{j}, {i}]"
            raise PfaffianError(message, entry=(i, j))
    for function, rewritten in _BY_SINE_AND_COSINE.items():
        matrix = matrix.replace(function, rewritten)
    # sin 2θ beside sin θ must be written by it, or the field would take them as unrelated.
    angles = {x.args[0] for x in matrix.atoms(TrigonometricFunction, HyperbolicFunction)}
    if any(x.free_symbols & y.free_symbols for x, y in combinations(angles, 2)):
        return matrix.applyfunc(sympy.expand_trig)
    return matrix


def _jet(metric: Any, coordinates: list[Any]) -> Jet:
    jet: Jet = {}
    for i, j in combinations_with_replacement(range(len(coordinates)), 2):
        jet[i, j] = metric[i, j]
        for k, x in enumerate(coordinates):
            jet[i, j, k] = metric[i, j].diff(x)
            for m in range(k, len(coordinates)):
                # The curvature has no term with an index three times over.
                if max(map((i, j, k, m).count, (i, j))) < 3:
                    jet[i, j, k, m] = jet[i, j, k].diff(coordinates[m])
    return jet


def _curvature(
    field: Field, jet: Jet, inverse: list[Quotient], n: int
) -> list[list[tuple[tuple[int, int], Any]]]:
    """The upper triangle of Ω, by rows; each entry is a list of basis forms and coefficients."""

    def g(i: int, j: int, *by: int) -> Any:
        return jet[(min(i, j), max(i, j), *sorted(by))]

    @cache
    def lowered(m: int, i: int, j: int) -> Quotient:
        if i > j:
            return lowered(m, j, i)
        return field.sum([g(m, j, i), g(m, i, j), -g(i, j, m)]) / 2

    @cache
    def raised(m: int, i: int, j: int) -> Quotient:
        if i > j:
            return raised(m, j, i)
        return field.sum(inverse[m * n + p] * lowered(p, i, j) for p in range(n))

    @cache
    def riemann(first: tuple[int, int], second: tuple[int, int]) -> Quotient:
        if first > second:
            return riemann(second, first)
        (i, j), (k, p) = first, second
        terms = [(g(i, p, j, k) + g(j, k, i, p) - g(j, p, i, k) - g(i, k, j, p)) / 2]
        for m in range(n):
            terms += [raised(m, j, k) * lowered(m, i, p), -raised(m, j, p) * lowered(m, i, k)]
        return field.sum(terms)

    planes = list(combinations(range(n), 2))
    return [
        [(plane, riemann((i, j), plane)) for plane in planes if i < j]
        for i, j in product(range(n), repeat=2)
    ]
