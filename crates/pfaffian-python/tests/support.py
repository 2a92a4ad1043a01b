"""Matrices with known answers, and oracles that share no code with the package."""

import doctest
import math
import re
from itertools import combinations
from pathlib import Path

import numpy as np

PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47]


def upper(*entries, dtype=None):
    """The skew matrix with this strict upper triangle, by rows."""
    n = (1 + math.isqrt(1 + 8 * len(entries))) // 2
    rows = [[0] * n for _ in range(n)]
    for (i, j), entry in zip(combinations(range(n), 2), entries, strict=True):
        rows[i][j], rows[j][i] = entry, -entry
    return np.array(rows, dtype=dtype)


def blocks(*values):
    return np.kron(np.diag(values), [[0, 1], [-1, 0]])


def random_skew(seed, *shape, dtype=np.float64):
    """The last size stands for both rows and columns."""
    rng, shape = np.random.default_rng(seed), (*shape, shape[-1])
    a = rng.integers(-9, 10, shape) if np.dtype(dtype).kind == "i" else rng.standard_normal(shape)
    if np.dtype(dtype).kind == "c":
        a = a + 1j * rng.standard_normal(shape)
    return (a - a.swapaxes(-1, -2)).astype(dtype)


def matching_sum(a):
    """The Pfaffian by its definition."""
    rows = a.tolist()

    def expand(left):
        if not left:
            return 1
        first, *rest = left
        return sum(
            (-1) ** k * rows[first][other] * expand(rest[:k] + rest[k + 1 :])
            for k, other in enumerate(rest)
        )

    return expand(list(range(len(rows))))


def kitaev_ring(potentials, sign, hopping=1.0, pairing=1.0):
    """In the Majorana basis. The bond that closes the ring is multiplied by `sign`."""
    sites = len(potentials)
    a = np.zeros((2 * sites, 2 * sites))
    for j, potential in enumerate(potentials):
        k, factor = (j + 1) % sites, sign if j == sites - 1 else 1
        a[2 * j, 2 * j + 1] -= potential
        a[2 * j + 1, 2 * k] += factor * (pairing + hopping)
        a[2 * j, 2 * k + 1] += factor * (pairing - hopping)
    return a - a.T


def random_general(seed, *shape, dtype=np.float64):
    """Square matrices that are not skew."""
    parts = np.random.default_rng(seed).standard_normal((2, *shape, shape[-1]))
    return (parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]).astype(dtype)


def of_rank(seed, n, rank, dtype):
    """A skew matrix of small integers, so that it has this even rank exactly."""
    x, y = np.round(random_general(seed, 2, n, dtype=dtype)[..., : rank // 2])
    a = x @ y.T - y @ x.T
    assert np.linalg.matrix_rank(a) == rank
    return a


def matching_terms(n):
    """The sign of each perfect matching, and the rows and the columns of its entries."""

    def expand(left):
        if not left:
            yield 1, []
        for k, other in enumerate(left[1:]):
            for sign, pairs in expand([i for i in left[1:] if i != other]):
                yield (-1) ** k * sign, [(left[0], other), *pairs]

    signs, pairs = map(np.array, zip(*expand(list(range(n))), strict=True))
    return signs, pairs[..., 0].copy(), pairs[..., 1].copy()


def run_examples(framework, module):
    """Those of the manual that import this framework, and those in a module's docstrings."""
    page = Path(__file__).parents[3] / "docs" / "frameworks.md"
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    text = "\n".join(block for block in blocks if f"import {framework}" in block)
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    for failed, attempted in (doctest.DocTestRunner().run(examples), doctest.testmod(module)):
        assert failed == 0 < attempted
