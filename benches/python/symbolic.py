"""Determinants of rational functions and of algebraic numbers, beside SymPy's `DomainMatrix`.

Both go from a SymPy matrix to a SymPy expression, and are timed in processor seconds. The contender
`domain-matrix-det` leaves out the peer's conversions. `binding.py` runs this.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix
from timing import row

from pfaffian import det


def least_cpu_time(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """SymPy's cache would spare every run but the first most of its work."""
    best = math.inf
    for _ in range(runs):
        clear_cache()
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def compare(work: str, a: Any, runs: int) -> None:
    def converted() -> Any:
        return DomainMatrix.from_Matrix(a, extension=True)

    def whole() -> Any:
        matrix = converted()
        return matrix.domain.to_sympy(matrix.det())

    ours, value = least_cpu_time(lambda: det(a, threads=1), runs)
    theirs, expected = least_cpu_time(whole, runs)
    if sympy.cancel(value - expected) != 0:
        raise SystemExit(f"the answers differ for {work}")
    row(work, a.rows, 1, "pfaffian", "seconds", ours)
    row(work, a.rows, 1, "domain-matrix", "seconds", theirs)
    row(work, a.rows, 1, "domain-matrix-det", "seconds", least_cpu_time(converted().det, runs)[0])


def compare_all(quick: bool) -> None:
    runs = 1 if quick else 3
    x = sympy.Symbol("x")
    compare("python-rational-functions", sympy.Matrix(8, 8, lambda i, j: 1 / (x + i + j)), runs)
    basis = np.array([1, *map(sympy.sqrt, (2, 3, 5))], object)
    weights = np.random.default_rng(0).integers(-5, 6, (20, 20, len(basis)))
    compare("python-algebraic-numbers", sympy.Matrix(weights.astype(object) @ basis), runs)
