"""Sparse matrices whose Pfaffians or determinants are known from a formula or a transfer matrix.

No oracle here eliminates an ill-conditioned matrix, and none uses the library.
"""

import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching


class Known(NamedTuple):
    """A matrix whose Pfaffian, or else whose determinant, is ``sign * exp(logabs)``."""

    matrix: Any
    is_skew: bool
    sign: complex
    logabs: float

    def error_of(self, sign: complex, logabs: float) -> float:
        """The relative error of a result. Only zero is right for zero."""
        if self.sign == 0 or sign == 0:
            return 0.0 if sign == self.sign else math.inf
        return abs(sign / self.sign * math.exp(min(logabs - self.logabs, 700)) - 1)

    def times(self, matrix: Any, sign: complex, logabs: float = 0) -> "Known":
        """For a matrix whose result is this one's times ``sign * exp(logabs)``."""
        return Known(matrix, self.is_skew, self.sign * sign, self.logabs + logabs)


def from_factors(matrix: Any, factors: Any, is_skew: bool = False) -> Known:
    factors = np.ravel(factors)
    if not factors.all():
        return Known(matrix, is_skew, 0, -math.inf)
    sign = complex(np.prod(factors / abs(factors)))
    return Known(matrix, is_skew, sign / abs(sign), math.fsum(np.log(abs(factors))))


def parity(permutation: Any) -> int:
    n = len(permutation)
    cycles, _ = connected_components(sp.csr_array((np.ones(n), (np.arange(n), permutation))))
    return -1 if (n - cycles) % 2 else 1


def shuffled(known: Known, rng: np.random.Generator) -> Known:
    a, n = sp.csr_array(known.matrix), known.matrix.shape[0]
    rows = rng.permutation(n)
    if known.is_skew:
        return known.times(a[rows][:, rows], parity(rows))
    columns = rng.permutation(n)
    return known.times(a[rows][:, columns], parity(rows) * parity(columns))


def with_phases(known: Known, rng: np.random.Generator) -> Known:
    """D·A·D for complex numbers in D whose products with real entries need no rounding."""
    d = rng.choice([1, 1j, -1, -1j, 1 + 1j, 1 - 1j], known.matrix.shape[0])
    factor = from_factors(None, d if known.is_skew else d * d)
    return known.times(sp.diags(d) @ known.matrix @ sp.diags(d), factor.sign, factor.logabs)


def as_skew(known: Known) -> Known:
    """The matrix [[0, M], [−Mᵀ, 0]], whose Pfaffian is ±det M."""
    m, n = known.matrix, known.matrix.shape[0]
    sign = -known.sign if n % 4 >= 2 else known.sign
    return Known(sp.bmat([[None, m], [-m.T, None]]), True, sign, known.logabs)


def cities(w: Any, width: int, is_periodic: bool = False) -> Any:
    """Kasteleyn's matrix of an Ising model with tanh(β·J) = w[0] along rows, w[1] across."""
    length = w.shape[1] // width

    def step(n: int) -> Any:
        return sp.eye(n, k=1) - is_periodic * sp.eye(n, k=1 - n)

    def link(i: int, j: int) -> Any:
        return sp.coo_array(([1.0], ([i], [j])), (4, 4))

    city = [[0, 1, -1, -1], [0, 0, 1, -1], [0, 0, 0, 1], [0, 0, 0, 0]]
    upper = sp.kron(sp.eye(w.shape[1]), city)
    upper += sp.kron(sp.diags(w[0]) @ sp.kron(sp.eye(length), step(width)), link(0, 1))
    upper += sp.kron(sp.diags(w[1]) @ sp.kron(step(length), sp.eye(width)), link(2, 3))
    matrix = sp.csr_array(upper - upper.T)
    matrix.eliminate_zeros()
    return matrix


def spin_glass(rng: np.random.Generator, width: int, length: int, beta: float) -> Known:
    """A ±J strip. Its Pfaffian is the mean of Π (1 + w·s·s′) over spins, times −1 per city."""
    w = np.tanh(beta * rng.choice([-1.0, 1.0], (2, width * length)))
    along, across = w.reshape(2, length, width)
    spins = np.array(list(itertools.product([1, -1], repeat=width)))
    weights, logabs = np.ones(2**width), -width * length * math.log(2)
    for row in range(length):
        for k in range(width if row else 0):
            same, other = 1 + across[row - 1, k], 1 - across[row - 1, k]
            by_spin = weights.reshape(2**k, 2, -1)
            weights = (same * by_spin + other * by_spin[:, ::-1]).ravel()
        weights *= np.prod(1 + along[row, :-1] * spins[:, :-1] * spins[:, 1:], axis=1)
        logabs += math.log(weights.sum())
        weights /= weights.sum()
    return Known(cities(w, width), True, (-1) ** (width * length), logabs)


def _dimers(entries: dict[tuple[Any, Any], float], logabs: float) -> Known:
    """A Kasteleyn matrix from black to white vertices. Any one matching gives the sign of all."""
    black, white = ({v: k for k, v in enumerate(sorted(set(side)))} for side in zip(*entries))  # noqa: B905
    places = [black[b] for b, _ in entries], [white[w] for _, w in entries]
    m = sp.csr_matrix((list(entries.values()), places))
    partners = maximum_bipartite_matching(m, perm_type="column")
    sign = parity(partners) * np.prod(m[np.arange(len(partners)), partners])
    return Known(sp.csr_array(m), False, sign, logabs)


def aztec_diamond(order: int) -> Known:
    """It has 2^(n·(n + 1)/2) tilings."""
    span = range(-order, order)
    cells = {(x, y) for x in span for y in span if abs(x + 0.5) + abs(y + 0.5) <= order}
    entries: dict[tuple[Any, Any], float] = {
        ((x, y), (x + dx, y + dy)): -1.0 if dy and x % 2 else 1.0
        for x, y in cells
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if (x + y) % 2 and (x + dx, y + dy) in cells
    }
    return _dimers(entries, order * (order + 1) // 2 * math.log(2))


def honeycomb_flake(a: int, b: int, c: int) -> Known:
    """A hexagon with these sides, whose tilings by lozenges MacMahon's formula counts."""

    def triangles(total: int) -> set[tuple[int, int]]:
        places = itertools.product(range(a + b), range(a + c))
        return {(x, y) for x, y in places if 0 <= total - x - y < b + c}

    up, down = triangles(a + b + c - 1), triangles(a + b + c - 2)
    entries: dict[tuple[Any, Any], float] = {
        ((x, y), other): 1.0
        for x, y in up
        for other in ((x, y), (x - 1, y), (x, y - 1))
        if other in down
    }
    boxes = itertools.product(range(a), range(b))
    return _dimers(entries, math.fsum(math.log((i + j + c + 1) / (i + j + 1)) for i, j in boxes))


def _open_spectrum(n: int) -> Any:
    return 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))


def skin_effect(side: int, asymmetry: float, energy: complex) -> Known:
    """h ⊕ hᵀ − energy, for a chain h that favours one way. It is similar to a symmetric one."""
    up, down = math.exp(asymmetry), math.exp(-asymmetry)
    h = up * sp.eye(side, k=1) + down * sp.eye(side, k=-1)
    levels = math.sqrt(up * down) * _open_spectrum(side)
    matrix = sp.kronsum(h, h.T) - energy * sp.eye(side * side)
    return from_factors(matrix, np.add.outer(levels, levels) - energy)


def honeycomb_torus(side: int, twists: tuple[int, int]) -> Known:
    """One of the four determinants of its dimers. With no twist it is 0 if 3 divides the side."""
    shifts = [sp.eye(side, k=1) + (-1) ** twist * sp.eye(side, k=1 - side) for twist in twists]
    z, w = (np.exp(1j * np.pi * (2 * np.arange(side) + twist) / side) for twist in twists)
    factors = 1 + np.add.outer(z, w)
    factors[abs(factors) < 1e-12] = 0
    return from_factors(sp.eye(side * side) + sp.kronsum(*shifts), factors)


def coupled_chains(length: int, width: int, mass: float) -> Known:
    """Open chains side by side, with modes at their ends. The matrix is block triangular."""
    rung = mass * sp.eye(width) + 0.2 * (sp.eye(width, k=1) + sp.eye(width, k=-1))
    matrix = sp.kronsum(rung, sp.eye(length, k=-1))
    return from_factors(matrix, np.tile(mass + 0.2 * _open_spectrum(width), length))


def ring(links: Any) -> Known:
    """It has two matchings, whose weights are multiplied out exactly."""
    n = len(links)
    upper = sp.diags([links[:-1], links[-1:]], [1, n - 1])
    total = sum(math.prod(map(Fraction, links[first::2])) for first in (0, 1))
    logabs = math.log(abs(total.numerator)) - math.log(total.denominator)
    return Known(upper - upper.T, True, 1 if total > 0 else -1, logabs)


def massive_laplacian(side: int, mass: float) -> Known:
    path = -sp.eye(side, k=1) - sp.eye(side, k=-1)
    levels = _open_spectrum(side)
    matrix = sp.kronsum(path, path) + (4 + mass) * sp.eye(side * side)
    return from_factors(matrix, (4 + mass) - np.add.outer(levels, levels))


def random_lattice(rng: np.random.Generator, side: int) -> Known:
    """Gaussian entries. It is well enough conditioned for LAPACK's dense determinant."""
    path = sp.eye(side, k=1) + sp.eye(side, k=-1) + sp.eye(side)
    matrix = sp.csr_array(sp.kronsum(path, path))
    matrix.data = rng.standard_normal(matrix.nnz)
    return Known(matrix, False, *np.linalg.slogdet(matrix.toarray()))


def kasteleyn_grid(side: int, dtype: Any = float, is_periodic: bool = False) -> Any:
    """The skew matrix of the dimers on a square grid. That of the torus is singular."""
    forward = sp.eye(side, k=1) + is_periodic * sp.eye(side, k=1 - side)
    path, signs = forward - forward.T, sp.diags(np.resize([1.0, -1.0], side))
    matrix = sp.csr_array(sp.kron(sp.eye(side), path) + sp.kron(path, signs)).astype(dtype)
    matrix.eliminate_zeros()
    return matrix


def log_tilings(side: int) -> float:
    """Kasteleyn's product for a square grid of even side."""
    squares = _open_spectrum(side)[: side // 2] ** 2
    return math.fsum(np.log(np.add.outer(squares, squares)).ravel())


def _domain_walls(rng: np.random.Generator) -> Known:
    n, walls = 4 * int(rng.integers(20, 400)), 2 * int(rng.integers(1, 4))
    is_weak = np.arange(n) % 2 == np.arange(n) * walls // n % 2
    return ring(np.where(is_weak, rng.uniform(0.05, 0.9), 1) * rng.uniform(0.9, 1.1, n))


def _pick(rng: np.random.Generator, least: int, most: int) -> int:
    return int(rng.integers(least, most + 1))


DRAWS: dict[str, Any] = {
    "spin-glass": lambda r: spin_glass(r, _pick(r, 2, 10), _pick(r, 8, 96), r.uniform(0.5, 12)),
    "aztec-diamond": lambda r: aztec_diamond(_pick(r, 4, 80)),
    "honeycomb-flake": lambda r: honeycomb_flake(*(_pick(r, 3, 50) for _ in range(3))),
    "skin-effect": lambda r: skin_effect(_pick(r, 8, 70), r.uniform(0, 1), r.uniform(-3, 3)),
    "dimer-torus": lambda r: honeycomb_torus(3 * _pick(r, 2, 24), (_pick(r, 0, 1), _pick(r, 0, 1))),
    "edge-modes": lambda r: coupled_chains(_pick(r, 20, 200), _pick(r, 2, 40), r.uniform(0.45, 1)),
    "domain-walls": _domain_walls,
    "laplacian": lambda r: massive_laplacian(_pick(r, 4, 70), r.uniform(-4, 1)),
    "random-lattice": lambda r: random_lattice(r, _pick(r, 4, 24)),
}


def draw(family: str, seed: int) -> Known:
    """The seed's last bits choose site order or shuffled, real or complex, det or Pfaffian."""
    rng = np.random.default_rng(seed)
    known: Known = DRAWS[family](rng)
    if seed & 4 and not known.is_skew:
        known = as_skew(known)
    known = with_phases(known, rng) if seed & 2 else known
    return shuffled(known, rng) if seed & 1 else known
