"""The Python package beside pfapack and SymPy, and beside the Rust interface that it wraps.

`scripts/bench binding` builds both and runs this.
"""

import argparse
import math
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pfapack.ctypes
import scipy.linalg
import symbolic
from numpy.typing import NDArray
from timing import best_time, row

from pfaffian import canonical_form, pfaffian, slogpf

TARGET = Path(__file__).resolve().parents[2] / os.environ.get("CARGO_TARGET_DIR", "target")


def random_skew(*shape: int) -> NDArray[np.float64]:
    a = np.random.default_rng(shape[-1]).standard_normal((*shape, shape[-1]))
    return a - a.swapaxes(-1, -2)


def require(agrees: bool, what: str) -> None:
    if not agrees:
        sys.exit(f"the answers differ for {what}")


def single_call(n: int, quick: bool) -> None:
    """With every default, so ours tests for skew symmetry and the peer does not."""
    a = random_skew(n)
    ours, value = best_time(pfaffian, a, quick=quick)
    theirs, expected = best_time(pfapack.ctypes.pfaffian, a, quick=quick)
    require(math.isclose(value, expected, rel_tol=1e-10), f"one call at n = {n}")
    row("python-call", n, 1, "pfaffian", "seconds", ours)
    row("python-call", n, 1, "pfapack-ctypes", "seconds", theirs)


def large(n: int, threads: int, command: Path, quick: bool) -> None:
    """The two take turns, so that a change in the machine's speed reaches both."""
    a, ours, rust = random_skew(n), math.inf, math.inf
    for _ in range(1 if quick else 3):
        seconds, (sign, logabs) = best_time(partial(slogpf, threads=threads), a, quick=quick)
        arguments = [str(command), str(threads), *["--quick"] * quick]
        output = subprocess.run(arguments, input=a.tobytes(), stdout=subprocess.PIPE, check=True)
        rust_seconds, rust_sign, rust_logabs = map(float, output.stdout.split())
        require(sign == rust_sign and abs(logabs - rust_logabs) < 1e-9, f"n = {n}")
        ours, rust = min(ours, seconds), min(rust, rust_seconds)
    row("python-large", n, threads, "pfaffian", "seconds", ours)
    row("python-large", n, threads, "rust", "seconds", rust)


def canonical(n: int, quick: bool) -> None:
    a = random_skew(n)
    ours, (values, q) = best_time(partial(canonical_form, threads=1), a, quick=quick)
    theirs, (blocks, _) = best_time(scipy.linalg.schur, a, quick=quick)
    expected = np.sort(np.abs(np.diag(blocks, 1)[::2]))[::-1]
    is_basis = np.allclose(a @ q[:, 1::2], q[:, ::2] * values, rtol=0, atol=1e-10)
    require(is_basis and np.allclose(values, expected, rtol=0, atol=1e-10), "the canonical form")
    row("python-canonical", n, 1, "pfaffian", "seconds", ours)
    row("python-canonical", n, 1, "scipy-schur", "seconds", theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--command", type=Path, default=TARGET / "release" / "binding")
    arguments = parser.parse_args()
    for n in (4, 8, 16, 32):
        single_call(n, arguments.quick)
    for n in (500, 1000, 2000):
        for threads in sorted({1, os.cpu_count() or 1}):
            large(n, threads, arguments.command, arguments.quick)
    canonical(1000, arguments.quick)
    symbolic.compare_all(arguments.quick)


if __name__ == "__main__":
    main()
