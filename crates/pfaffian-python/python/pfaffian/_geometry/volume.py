"""The square root of a symbolic metric's determinant, with its sign.

With q negative directions it is (-1)^⌊q/2⌋·|det g|^(1/2). For even q, that makes g and -g have
the same Euler form, as the Gauss–Bonnet–Chern theorem needs. For odd q the sign is a convention.
"""

import math
import random
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

from .._errors import PfaffianError
from .quotients import Factored

# Points at which the signature is looked at. They spread over ever more orders of magnitude.
SAMPLES = 96


def over_volume(form: Factored, determinant: Factored, negative: int, absolute: bool) -> Any:
    """The form divided by the root of the determinant."""
    constant, above = form[0] * (-1) ** (negative // 2), dict(form[1])
    radicand, below = determinant[0] * (-1) ** negative, determinant[1]
    # An odd power can stay under the root, so nothing need be presumed about its sign.
    signs = {factor: _sign(factor, absolute or k % 2 == 1) for factor, k in below.items()}
    radicand *= math.prod(signs[factor] ** abs(k) for factor, k in below.items() if signs[factor])
    unknown = [factor for factor, k in below.items() if k % 2 and not signs[factor]]
    if len(unknown) == 1:
        # The radicand is positive, which leaves this factor no choice.
        signs[unknown[0]], radicand = sympy.sign(radicand), abs(radicand)
    parts = []
    for factor, k in below.items():
        if signs[factor]:
            power = above.pop(factor, 0)
            constant *= signs[factor] ** abs(power)
            parts.append((signs[factor] * factor) ** (power - sympy.Rational(k, 2)))
        elif k % 2:
            radicand *= factor**k
        else:
            parts.append((sympy.Abs(factor, evaluate=False) if k % 4 else factor) ** -(k // 2))
    if radicand.is_negative:
        raise PfaffianError(f"the determinant does not allow {negative} negative directions")
    parts += [factor**k for factor, k in above.items()]
    return sympy.Mul(constant, *parts, 1 / sympy.sqrt(radicand))


def _sign(factor: Any, absolute: bool) -> int:
    """0 if it is not evident."""
    stand_ins = {}
    for leaf in sympy.Poly(factor).gens if factor.free_symbols else ():
        positive = sympy.Dummy(positive=True)
        if leaf.is_number:
            continue
        if leaf.is_negative or (leaf.is_nonpositive and not absolute):
            stand_ins[leaf] = -positive
        elif leaf.is_positive or isinstance(leaf, sympy.exp | sympy.cosh):
            stand_ins[leaf] = positive
        elif absolute or not _is_presumed_positive(leaf):
            stand_ins[leaf] = sympy.Dummy(real=True)
        elif isinstance(leaf, sympy.sin | sympy.cos):
            stand_ins[leaf] = 1 / (1 + positive)
        else:
            stand_ins[leaf] = positive
    numerator, denominator = sympy.fraction(sympy.cancel(factor.xreplace(stand_ins)))
    product = numerator * denominator
    return 1 if product.is_positive else -1 if product.is_negative else 0


def _is_presumed_positive(leaf: Any) -> bool:
    if isinstance(leaf, sympy.sinh):
        return _sign(leaf.args[0], absolute=False) > 0
    return isinstance(leaf, sympy.Symbol | AppliedUndef | sympy.sin | sympy.cos | sympy.Pow)


def count_negative_directions(metric: Any) -> int:
    unknowns = metric.free_symbols | metric.atoms(
        AppliedUndef, sympy.Derivative, sympy.Subs, sympy.Integral
    )
    unknowns, numbers, counts = (
        sorted(unknowns, key=sympy.default_sort_key),
        random.Random(0),
        set(),
    )
    for sample in range(SAMPLES):
        spread = 1 + sample / 12
        point = {
            x: sympy.Float(2 ** numbers.uniform(-spread, spread)) * (-1 if x.is_nonpositive else 1)
            for x in unknowns
        }
        count = _negative_eigenvalues(metric.xreplace(point))
        if count == 0:
            return 0
        counts.add(count)
    counts.discard(None)
    if len(counts) != 1:
        raise PfaffianError("the signature of the metric is not evident; give negative_directions")
    return int(counts.pop() or 0)


def _negative_eigenvalues(metric: Any) -> int | None:
    """`None` unless the matrix is real, finite and clearly regular."""
    try:
        values = np.array(metric.evalf().tolist(), dtype=float)
    except (TypeError, OverflowError):
        return None
    if not np.isfinite(values).all() or not values.any(axis=1).all():
        return None
    scales = np.sqrt(np.abs(values).max(axis=1))
    eigenvalues = np.linalg.eigvalsh(values / scales / scales[:, None])
    return int((eigenvalues < 0).sum()) if np.abs(eigenvalues).min() > 1e-9 else None
