"""Batched gradients beside NumPy's inverse, and `pfaffian.jax` beside fermix, on one core.

`scripts/bench frameworks` builds the package and runs this. Times are for one matrix.
"""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import fermix
import jax
import numpy as np
from numpy.typing import NDArray
from timing import best_time, row

import pfaffian
import pfaffian.jax


def random_skew(count: int, n: int, is_complex: bool = False) -> NDArray[Any]:
    a: NDArray[Any] = np.random.default_rng(n).standard_normal((count, n, n * (1 + is_complex)))
    a = a.view(np.complex128) if is_complex else a
    return np.asarray(a - a.swapaxes(-1, -2))


def in_turns(work: str, a: Any, contenders: dict[str, Callable[..., Any]], quick: bool) -> Any:
    """Prints the times, and gives the results. A change in the machine's speed reaches all."""
    times, results = dict.fromkeys(contenders, math.inf), {}
    for _ in range(1 if quick else 5):
        for name, function in contenders.items():
            seconds, results[name] = best_time(function, a, quick=True)
            times[name] = min(times[name], seconds)
    for name, seconds in times.items():
        row(work, a.shape[-1], 1, name, "seconds", seconds / len(a))
    return results.values()


def require_same(ours: Any, theirs: Any, what: str) -> None:
    """Member by member. The worst of many random matrices is ill-conditioned."""
    ours, theirs = (np.reshape(x, (len(x), -1)) for x in (ours, theirs))
    if not (np.abs(ours - theirs).max(1) <= 1e-7 * np.abs(theirs).max(1)).all():
        sys.exit(f"the answers differ for {what}")


def batched_gradient(work: str, a: NDArray[Any], quick: bool) -> None:
    """Ours is the plain call, which tests for skew symmetry."""
    contenders: dict[str, Callable[..., Any]]
    contenders = {"pfaffian": partial(pfaffian.pfaffian_adjugate, threads=1)}
    adjugates, inverses = in_turns(work, a, contenders | {"numpy-inv": np.linalg.inv}, quick)
    values = pfaffian.pfaffian(a, algorithm="householder")
    require_same(adjugates, inverses * values[:, None, None], f"{work} at n = {a.shape[-1]}")


def value_and_gradient(slogpf: Callable[..., Any], a: jax.Array) -> Any:
    def total(a: jax.Array) -> Any:
        sign, logabs = slogpf(a)
        return logabs.sum(), (sign, logabs)

    gradient, value = jax.grad(total, has_aux=True)(a)
    return *value, gradient


def value(slogpf: Callable[..., Any], a: jax.Array) -> Any:
    return tuple(slogpf(a))


def finished(function: Callable[..., Any], a: jax.Array) -> Any:
    results = function(a)
    results[-1].block_until_ready()
    return results


def under_jit(work: str, task: Callable[..., Any], a: jax.Array, quick: bool) -> None:
    functions = {"pfaffian": pfaffian.jax.slogpf, "fermix": fermix.slogpf}
    compiled = {name: partial(finished, jax.jit(partial(task, f))) for name, f in functions.items()}
    for function in compiled.values():
        function(a)
    for ours, theirs in zip(*in_turns(work, a, dict(compiled), quick), strict=True):
        require_same(ours, theirs, f"{work} at n = {a.shape[-1]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    # XLA has no other setting for its threads.
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    jax.config.update("jax_enable_x64", True)
    warnings.filterwarnings("ignore", category=fermix.FermixFallbackWarning)
    for n in (8, 16, 32):
        batched_gradient("gradient-f64", random_skew(10_000, n), quick)
        batched_gradient("gradient-c64", random_skew(2000, n, is_complex=True), quick)
    for n, count in [(16, 1024), (64, 64), (256, 4)][: 1 if quick else None]:
        a = jax.numpy.asarray(random_skew(count, n))
        under_jit("jax-value", value, a, quick)
        under_jit("jax-gradient", value_and_gradient, a, quick)
    under_jit("jax-value-alone", value, jax.numpy.asarray(random_skew(1, 16)), quick)


if __name__ == "__main__":
    main()
