"""Shows that an expression is not zero, by interval arithmetic at sample points.

Sums, products and integer powers are enclosed by `mpmath.iv`. Any other function is evaluated at
the corners of its arguments' intervals, and the range is widened. Those intervals are tiny, so that
encloses a function which is smooth there, and it spans any jump, pole or branch cut within them.
"""

import math
import random
from collections.abc import Iterable
from itertools import product
from typing import Any

import sympy
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import NoConvergence
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

# Of each sample point, the scales that its symbols prefer: some functions vanish on a half line.
SCALES = ((1,), (-1,), (1, -1), (1, -1), (100,), (-100,), (sympy.Rational(1, 100),))
# SymPy's value of a function is trusted to all digits but these.
GUARD_DIGITS = 10
# An interval that is wider than this, relative to its size, may hide an extremum of a function.
MAX_WIDTH = 1e-20


class _NoEnclosure(Exception):
    pass


def excludes_zero(expression: Any, digits: int) -> bool:
    """False proves nothing."""
    for seed, scales in enumerate(SCALES[:1] if expression.is_number else SCALES):
        try:
            value = _Point(random.Random(seed), scales, digits).value(expression)
        except (_NoEnclosure, ArithmeticError, NoConvergence, TypeError, ValueError):
            continue
        if 0 not in value:
            return True
    return False


class _Point:
    """A value for each symbol and undefined function, within what is assumed of it."""

    def __init__(self, source: random.Random, scales: tuple[Any, ...], digits: int) -> None:
        self.source, self.scales, self.digits = source, scales, digits
        self.context = MPIntervalContext()
        self.context.dps = digits
        self.samples: dict[Any, Any] = {}
        self.known: dict[Any, Any] = {}

    def value(self, expression: Any) -> Any:
        calls = expression.atoms(AppliedUndef)
        for function, count in sorted({(x.func, len(x.args)) for x in calls}, key=str):
            expression = self._with_sample_function(expression, function, count)
        if calls:
            expression = expression.replace(
                lambda x: isinstance(x, sympy.Derivative | sympy.Subs), lambda x: x.doit()
            )
        return self._enclose(expression)

    def _with_sample_function(self, expression: Any, function: Any, count: int) -> Any:
        """A function that obeys no simple differential equation takes its place."""
        arguments = sympy.symbols(f"x:{count}", cls=sympy.Dummy)
        factors = (sympy.pi, -sympy.pi, sympy.I * sympy.pi)
        factor = _first_fitting(factors, function.default_assumptions)
        waves = [sympy.sin(self._fraction() * x + self._fraction()) for x in arguments * 2]
        body = factor * sympy.exp(sympy.Add(self._fraction(), *waves))
        return expression.replace(
            lambda x: x.func == function and len(x.args) == count,
            lambda x: body.xreplace(dict(zip(arguments, x.args, strict=True))),
        )

    def _fraction(self) -> Any:
        return sympy.Rational(self.source.randrange(1 << 18, 1 << 21), (1 << 20) - 3)

    def _sample(self, symbol: Any) -> Any:
        if symbol not in self.samples:
            scale, prime = (
                self.source.choice(self.scales),
                sympy.prime(self.source.randrange(3, 20)),
            )
            fraction = self._fraction()
            sizes = (fraction, prime, prime + 1, fraction * sympy.sqrt(2), fraction * sympy.pi, 0)
            units = (scale, -scale, scale * sympy.I)
            candidates = (sympy.S(unit * size) for size in sizes for unit in units)
            self.samples[symbol] = _first_fitting(candidates, symbol.assumptions0)
        return self.samples[symbol]

    def _enclose(self, expression: Any) -> Any:
        if expression not in self.known:
            value = self._compute(expression)
            if not self.context.absmax(value) < math.inf:
                raise _NoEnclosure
            self.known[expression] = value
        return self.known[expression]

    def _compute(self, x: Any) -> Any:
        if x.is_Rational or x.is_Float:
            number = sympy.Rational(x)
            return self.context.mpc(self.context.mpf(number.p) / number.q)
        if _is_variable(x):
            return self._enclose(self._sample(x))
        if x.is_Add:
            return sum(map(self._enclose, x.args))
        if x.is_Mul:
            return math.prod(map(self._enclose, x.args))
        if x.is_Pow and x.exp.is_Integer:
            base = self._enclose(x.base)
            return (base if x.exp > 0 else 1 / base) ** abs(int(x.exp))
        if (x.is_Pow or x.is_Function) and all(isinstance(part, sympy.Expr) for part in x.args):
            return self._hull([x.func(*corner) for corner in product(*map(self._corners, x.args))])
        symbols = sorted(x.free_symbols, key=sympy.default_sort_key)
        if not symbols:
            return self._hull([x])
        closed = x.subs({symbol: self._sample(symbol) for symbol in symbols})
        if closed.free_symbols:
            raise _NoEnclosure
        return self._enclose(closed)

    def _corners(self, argument: Any) -> set[Any]:
        exact = self._sample(argument) if _is_variable(argument) else argument
        if exact.is_Integer:
            return {exact}
        value = self._enclose(argument)
        if not (value.real.delta + value.imag.delta).b < MAX_WIDTH:
            raise _NoEnclosure
        real, imaginary = ([self._float(end) for end in ends] for ends in value._mpci_)
        return {x + sympy.I * y for x in real for y in imaginary}

    def _float(self, raw: Any) -> Any:
        return sympy.Float._new(raw, self.context.prec)

    def _hull(self, values: list[Any]) -> Any:
        context = self.context
        parts = [x.evalf(self.digits, strict=True).as_real_imag() for x in values]
        if not all(x.is_Number and x.is_finite for pair in parts for x in pair):
            raise _NoEnclosure
        size = max(abs(x) for pair in parts for x in pair)
        error = context.mpf(size._to_mpmath(context.prec))
        error *= context.mpf(10) ** (GUARD_DIGITS - self.digits)
        sides = []
        for numbers in zip(*parts, strict=True):
            side = context.mpf([x._to_mpmath(context.prec) for x in (min(numbers), max(numbers))])
            # A real value stays real, and so on its side of a branch cut.
            margin = side.delta + error if any(numbers) else 0
            sides.append(side + margin * context.mpf([-1, 1]))
        return context.mpc(*sides)


def _first_fitting(candidates: Iterable[Any], assumptions: dict[str, bool]) -> Any:
    for candidate in candidates:
        if check_assumptions(candidate, **assumptions):
            return candidate
    raise _NoEnclosure


def _is_variable(x: Any) -> bool:
    return isinstance(x, sympy.Symbol | sympy.Indexed | MatrixElement)
