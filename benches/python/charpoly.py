"""FLINT and NumPy on the matrices of benches/src/bin/charpoly.rs, on one thread."""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import flint
import numpy as np
from timing import best_time, row

QUICK = "--quick" in sys.argv


def integers(n: int) -> list[list[int]]:
    """Entries within ±100."""
    state, entries = n, []
    for _ in range(n * n):
        state = (state * 6_364_136_223_846_793_005 + 1) % 2**64
        entries.append((state >> 33) % 201 - 100)
    return [entries[i * n : (i + 1) * n] for i in range(n)]


def exact(n: int) -> None:
    """The check is det(t·I - A) at one large t, modulo a prime."""
    a, prime, t = flint.fmpz_mat(integers(n)), 2**61 - 1, 123_456_789_012
    seconds, polynomial = best_time(a.charpoly, quick=QUICK)
    shifted = [[t * (i == j) - a[i, j] for j in range(n)] for i in range(n)]
    assert polynomial(t) % prime == int(flint.nmod_mat(shifted, prime).det())
    row("charpoly-integer", n, 1, "flint", "seconds", seconds)
    seconds, determinant = best_time(a.det, quick=QUICK)
    assert determinant == polynomial[0]
    row("det-integer", n, 1, "flint", "seconds", seconds)


def composite(n: int) -> None:
    """The modulus has 29 bits."""
    a, primes = integers(n), (20_011, 20_021)
    seconds, det = best_time(flint.nmod_mat(a, primes[0] * primes[1]).det, quick=QUICK)
    assert all(int(det) % prime == int(flint.nmod_mat(a, prime).det()) for prime in primes)
    row("det-composite", n, 1, "flint", "seconds", seconds)


def floats(n: int) -> None:
    """NumPy finds the polynomial from the eigenvalues."""
    a = np.array(integers(n)) / 35 / np.sqrt(n)
    seconds, (_, logarithm) = best_time(np.linalg.slogdet, a, quick=QUICK)
    row("det-f64", n, 1, "numpy", "seconds", seconds)
    seconds, coefficients = best_time(np.poly, a, quick=QUICK)
    assert abs(np.log(abs(coefficients[n])) - logarithm) < 1e-8
    row("charpoly-f64", n, 1, "numpy", "seconds", seconds)
    seconds, inverse = best_time(np.linalg.inv, a, quick=QUICK)
    assert abs(a[7] @ inverse[:, 7] - 1) < 1e-8
    row("inverse-f64", n, 1, "numpy", "seconds", seconds)


if __name__ == "__main__":
    flint.ctx.threads = 1
    for size in (50, 200) if QUICK else (20, 50, 100, 200, 400):
        exact(size)
    composite(500)
    for size in (100, 1000):
        floats(size)
