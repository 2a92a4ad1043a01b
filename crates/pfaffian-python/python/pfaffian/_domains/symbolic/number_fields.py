"""Algebraic numbers, in the SymPy field that they generate, where division is exact."""

import math
from typing import Any

import sympy

from ... import _native
from ..._errors import PfaffianError
from ..._request import Request
from ..objects import ELIMINATIONS, Operations
from .polynomials import Variables
from .term_count import Terms

# A field of higher degree takes longer to build than most matrices take without it.
MAX_DEGREE = 32
# Up to this size, numbers are quicker and tidier as variables, unless they are powers of sums.
SMALL_SIZE = 6


def solve(
    entries: list[Any], polynomials: list[Terms], variables: Variables, request: Request
) -> list[Any] | None:
    """None unless the variables are algebraic numbers of a modest degree."""
    numbers = list(variables)
    if len(entries) <= SMALL_SIZE**2 and not any(x.is_Pow and x.base.is_Add for x in numbers):
        return None
    if not numbers or degree_bound(numbers) > MAX_DEGREE:
        return None
    generators = sorted({_uninverted(x) for x in numbers}, key=sympy.default_sort_key)
    minimal, weights, images = sympy.primitive_element(generators, ex=True, polys=True)
    root = sympy.Add(*(weight * x for weight, x in zip(weights, generators, strict=True)))
    field = sympy.QQ.algebraic_field((minimal, root))
    # A product is reduced by the minimal polynomial.
    known = {x: field(image) * field.one for x, image in zip(generators, images, strict=True)}
    if not all(known[_uninverted(x)] for x in numbers if x not in known):
        raise PfaffianError("an entry is infinite: its denominator is zero in disguise")
    values = [known[x] if x in known else field.one / known[_uninverted(x)] for x in numbers]

    def element(terms: Terms) -> Any:
        total = field.zero
        for factor, powers in terms:
            term = field([sympy.QQ(factor.numerator, factor.denominator)])
            total += math.prod((values[index] ** k for index, k in powers), start=term)
        return total

    results = _solve_in(field, list(map(element, polynomials)), request)
    return [field.to_sympy(result) for result in results]


def degree_bound(numbers: list[Any]) -> float:
    """On the degree of the field that they generate; infinite if unknown or past the limit."""
    roots: set[Any] = set()
    if not all(_gather_roots(x, roots) for x in numbers):
        return math.inf
    # Roots of integers may depend on each other, as √6 does on √2 and √3.
    products, degree = {sympy.S.One}, 1
    # Roots of unity, and their sines and cosines, all lie in one cyclotomic field.
    if orders := {root: order for root in roots if (order := _order(root))}:
        degree = int(sympy.totient(math.lcm(*orders.values())))
    for root in sorted(roots - orders.keys(), key=sympy.default_sort_key):
        if root is sympy.I or (root.is_Pow and root.base.is_Integer and root.exp.q <= MAX_DEGREE):
            if root not in products:
                powers = [root**k for k in range(_degree(root))]
                products = {(x * y).as_coeff_Mul()[1] for x in products for y in powers}
        else:
            degree *= _degree(root)
        if degree * len(products) > MAX_DEGREE:
            break
    return degree * len(products) if degree * len(products) <= MAX_DEGREE else math.inf


def _gather_roots(number: Any, roots: set[Any]) -> bool:
    """Whether it is made of rationals and roots, by arithmetic."""
    if number.is_Add or number.is_Mul:
        return all(_gather_roots(part, roots) for part in number.args)
    if number.is_Pow and number.exp.is_Rational:
        if not number.exp.is_Integer:
            roots.add(number.base ** sympy.Rational(1, number.exp.q))
        return _gather_roots(number.base, roots)
    if not number.is_Rational:
        roots.add(number)
    return bool(number.is_Rational or _degree(number) or _order(number))


def _degree(root: Any) -> int:
    """A bound on its degree over the numbers inside it, or 0 if it is not a known kind of root."""
    if root.is_Pow and root.exp.is_Rational:
        return int(root.exp.q)
    if root in (sympy.I, sympy.GoldenRatio):
        return 2
    if isinstance(root, sympy.CRootOf):
        return int(root.poly.degree())
    return 0


def _order(root: Any) -> int:
    """That of a root of unity in whose field it lies, or 0 if none is seen."""
    if isinstance(root, sympy.exp | sympy.cos | sympy.sin):
        turns = root.args[0] / (2 * sympy.pi * (sympy.I if isinstance(root, sympy.exp) else 1))
        if turns.is_Rational and turns.q <= MAX_DEGREE**2:
            return math.lcm(turns.q, 4 if isinstance(root, sympy.sin) else 1)
    return 0


def _uninverted(number: Any) -> Any:
    return number.base if number.is_Pow and number.exp == -1 else number


def _solve_in(field: Any, elements: list[Any], request: Request) -> list[Any]:
    settings = request.settings
    # The coefficients of a Hessenberg form swell far beyond those of the result.
    if settings.algorithm == "auto" and request.task in ("charpoly", "pfaffian_polynomial"):
        settings = settings._replace(algorithm="division-free" if request.is_skew else "berkowitz")
    divides = settings.algorithm in ("auto", *ELIMINATIONS) or request.task == "inverse"

    def lifted(x: Any) -> Any:
        return field.convert(x) if type(x) is int else x

    ring = Operations(
        add=lambda x, y: lifted(x) + lifted(y),
        multiply=lambda x, y: lifted(x) * lifted(y),
        is_zero=lambda x: not x,
        divide_by_integer=lambda x, k: lifted(x) * field([sympy.QQ(1, k)]),
        invert=(lambda x: field.one / lifted(x)) if divides else None,
    )
    return list(map(lifted, _native.objects(request.task, elements, ring, settings)))
