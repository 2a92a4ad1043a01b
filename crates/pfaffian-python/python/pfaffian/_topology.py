"""Implements `pfaffian.topology`."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _domains, _native
from ._domains.rational import Rationals, exact_entries
from ._errors import EntryTypeError, PfaffianError
from ._inputs import (
    Array,
    as_array,
    as_floats,
    coordinates,
    is_library_float,
    is_sparse,
    square_size,
)
from ._memory import EXACT_ENTRY_BYTES, require_memory
from ._request import Request, Settings, whole_number
from ._tight_binding import TightBinding

# The default gap and symmetry tolerances of the dtypes that are coarser than float64: about 8 and
# 80 times the precision of float32, and 8 times that of float16, which has few bits to waive.
_COARSE_TOLERANCES = {"f": (1e-6, 1e-5), "F": (1e-6, 1e-5), "e": (8e-3, 8e-3)}


class Z2Indices(NamedTuple):
    """The indices ν₀; (ν₁ν₂ν₃) of a three-dimensional insulator."""

    strong: int
    """1 for a strong topological insulator, otherwise 0."""
    weak: tuple[int, int, int]
    """The indices of the planes k₁ = π, k₂ = π and k₃ = π."""


class _Limits(NamedTuple):
    gap_tolerance: float | None
    symmetry_tolerance: float | None
    initial_mesh: int | None = None
    max_evaluations: int | None = None
    exact: bool = False
    positions: Array | None = None
    only_planes: bool = False

    def with_positions(self, positions: Any) -> "_Limits":
        if positions is None:
            return self
        given = as_array(positions)
        places = given[:, None] if given.ndim == 1 else given
        return self._replace(positions=as_floats(places, np.float64, "positions"))

    def suited_to(self, *matrices: Any) -> "_Limits":
        """Validated, and with default tolerances that allow for the precision of the matrices."""
        for name in ("initial_mesh", "max_evaluations"):
            if getattr(self, name) is not None:
                whole_number(getattr(self, name), name, 1, sys.maxsize)
        coarse = {a.dtype.char for a in matrices} & _COARSE_TOLERANCES.keys()
        if self.exact or not coarse:
            return self
        gap, symmetry = max(_COARSE_TOLERANCES[char] for char in coarse)
        return self._replace(
            gap_tolerance=gap if self.gap_tolerance is None else self.gap_tolerance,
            symmetry_tolerance=(
                symmetry if self.symmetry_tolerance is None else self.symmetry_tolerance
            ),
        )


def majorana_number(
    periodic: Any,
    antiperiodic: Any,
    *,
    particle_hole: Any = None,
    exact: bool = False,
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    threads: int | None = None,
) -> int:
    """The Majorana number: -1 for a topological superconducting wire, and 1 for a trivial one.

    Parameters
    ----------
    periodic, antiperiodic : (n, n) array_like or SciPy sparse
        Real skew matrices in the same Majorana basis: a ring with periodic and with antiperiodic
        ends, or the Bloch matrices at k = 0 and π. Sparse ones take time linear in the length of
        the wire. Dense ones of integers or fractions are computed exactly.
    particle_hole : str or array_like, optional
        With this, the two are Bogoliubov–de Gennes matrices instead. It is the unitary U of the
        symmetry U·K, for the whole matrix or one cell, or the name of a Nambu ordering: "blocks"
        (c₁ … cₙ, c₁† … cₙ†), "interleaved" (c, c†), "spinful" (c↑, c↓, c↑†, c↓†) or
        "time-reversed" (c↑, c↓, c↓†, -c↑†).
    exact : bool
        Take floats at their exact values and prove the sign. Only a Pfaffian of exactly zero is
        then a closed gap.
    gap_tolerance : float, optional
        A gap of this size is closed; set it to the accuracy of your data. By default it is 0, or
        1e-6 in single precision and 8e-3 in half. A gap at the level of rounding is always closed.
    symmetry_tolerance : float, optional
        By how much an entry may miss a symmetry; by default 1e-10, or 1e-5 in single precision
        and 8e-3 in half.
    threads : int, optional
        As for `pfaffian`.

    Examples
    --------
    >>> majorana_number([[0, -3], [3, 0]], [[0, 1], [-1, 0]])
    -1
    """
    pair: list[Any] = [a if is_sparse(a) else as_array(a, exact) for a in (periodic, antiperiodic)]
    if any(a.ndim != 2 for a in pair) or pair[0].shape != pair[1].shape:
        shapes = f"{pair[0].shape} and {pair[1].shape}"
        raise PfaffianError(
            f"two matrices of the same size are needed, but the shapes are {shapes}"
        )
    n, settings = square_size(pair[0].shape), Settings(threads=threads)
    limits = _Limits(gap_tolerance, symmetry_tolerance, exact=bool(exact)).suited_to(*pair)
    dtype: type = np.float64
    if particle_hole is None:
        operator, name = None, "without particle_hole, the Hamiltonian"
    else:
        operator, dtype = _operator(particle_hole), np.complex128
        name = "the Hamiltonian"
    if all(map(is_sparse, pair)):
        entries = [coordinates(a, dtype, name) for a in pair]
        if exact:
            for a, (_, _, values) in zip(pair, entries, strict=True):
                _require_unrounded(a.tocoo().data, values)
        return _native.majorana_sparse(n, entries, operator, limits, settings)
    has_tolerance = gap_tolerance is not None or symmetry_tolerance is not None
    if operator is None and (exact or not has_tolerance) and all(map(_is_rational, pair)):
        require_memory(2 * n * n * EXACT_ENTRY_BYTES, (n, n))
        return _native.majorana_exact([exact_entries(a) for a in pair], settings)
    matrices = [as_floats(a, dtype, name) for a in pair]
    if exact:
        for a, matrix in zip(pair, matrices, strict=True):
            _require_unrounded(as_array(a), matrix)
    return _native.majorana_dense(matrices, operator, limits, settings)


def majorana_number_bloch(
    hamiltonian: Callable[[float], Any],
    particle_hole: Any,
    *,
    positions: Any = None,
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    initial_mesh: int | None = None,
    max_evaluations: int | None = None,
) -> int:
    """The Majorana number of a 2π-periodic Bogoliubov–de Gennes matrix ``hamiltonian(k)``.

    Two matrices cannot show a gap that closes away from k = 0 and π; this checks every momentum.
    See `majorana_number` for `particle_hole`, and `z2_invariant` for the other arguments.
    """
    limits = _Limits(gap_tolerance, symmetry_tolerance, initial_mesh, max_evaluations)
    limits = limits.with_positions(positions).suited_to(as_array(hamiltonian(0.0)))
    return _native.majorana_bloch(_sampler(hamiltonian), _operator(particle_hole), limits)


def diii_invariant(
    hamiltonian: Callable[[float], Any],
    time_reversal: Any,
    particle_hole: Any,
    *,
    positions: Any = None,
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    initial_mesh: int | None = None,
    max_evaluations: int | None = None,
) -> int:
    """The class DIII index of a wire: 1 if each end has a Kramers pair of Majorana modes, else 0.

    ``hamiltonian(k)`` is a 2π-periodic Bogoliubov–de Gennes matrix, whose gap is checked at every
    momentum. See `majorana_number` for `particle_hole`, and `z2_invariant` for the other arguments.
    """
    limits = _Limits(gap_tolerance, symmetry_tolerance, initial_mesh, max_evaluations)
    limits = limits.with_positions(positions)
    limits = limits.suited_to(as_array(hamiltonian(0.0)), as_array(time_reversal))
    operators = _unitary(time_reversal), _operator(particle_hole)
    return _native.diii_invariant(_sampler(hamiltonian), *operators, limits)


def z2_invariant(
    hamiltonian: Callable[[float, float], Any],
    time_reversal: Any,
    occupied: int,
    *,
    positions: Any = None,
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    initial_mesh: int | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
) -> int:
    """The Z₂ index of a two-dimensional insulator: 1 for a quantum spin Hall state, otherwise 0.

    It needs neither a smooth gauge nor inversion symmetry. The mesh refines itself until the direct
    gap is shown to be open throughout every cell.

    Parameters
    ----------
    hamiltonian : callable or TightBinding
        ``hamiltonian(kx, ky)`` is a Hermitian matrix, continuous and 2π-periodic in each argument.
        It is called on the caller's thread, and what it raises reaches the caller. A `TightBinding`
        is evaluated natively instead, and the bound on its gap is proved rather than sampled.
    time_reversal : array_like
        The unitary U of time reversal T = U·K, with T² = -1. One that is smaller than the
        Hamiltonian is taken as one cell's, and repeats along the diagonal.
    occupied : int
        How many of the lowest bands are filled.
    positions : (n, 2) array_like, optional
        For a function whose entry [i, j] carries exp(i·k·(r_j − r_i)), and so is not periodic: the
        r_i, in reduced coordinates.
    gap_tolerance, symmetry_tolerance : float, optional
        As for `majorana_number`.
    initial_mesh : int, optional
        Cells along each axis to start with; 8 by default. Raise it for a narrow feature.
    max_evaluations : int, optional
        After this many calls of `hamiltonian`, raise `UnresolvedError`; 2,000,000 by default.
    threads : int, optional
        As for `pfaffian`. Only a `TightBinding` uses more than one.
    """
    limits = _Limits(gap_tolerance, symmetry_tolerance, initial_mesh, max_evaluations)
    arguments = _insulator(hamiltonian, 2, time_reversal, occupied, positions, limits, threads)
    if isinstance(hamiltonian, TightBinding):
        return hamiltonian._model.z2_invariant(*arguments, Settings(threads=threads))
    return _native.z2_invariant(_sampler(hamiltonian), *arguments)


def z2_indices(
    hamiltonian: Callable[[float, float, float], Any],
    time_reversal: Any,
    occupied: int,
    *,
    positions: Any = None,
    gap_check: str = "zone",
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    initial_mesh: int | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
) -> Z2Indices:
    """As `z2_invariant`, for the four indices of ``hamiltonian(kx, ky, kz)``.

    The gap is checked in the whole zone, so a Weyl or Dirac semimetal raises `ClosedGapError`.
    ``gap_check="planes"`` checks only the six invariant planes, which is all that the indices need.
    """
    if gap_check not in ("zone", "planes"):
        raise PfaffianError(f'gap_check must be "zone" or "planes", not {gap_check!r}')
    limits = _Limits(gap_tolerance, symmetry_tolerance, initial_mesh, max_evaluations)
    limits = limits._replace(only_planes=gap_check == "planes")
    arguments = _insulator(hamiltonian, 3, time_reversal, occupied, positions, limits, threads)
    if isinstance(hamiltonian, TightBinding):
        return Z2Indices(*hamiltonian._model.z2_indices(*arguments, Settings(threads=threads)))
    return Z2Indices(*_native.z2_indices(_sampler(hamiltonian), *arguments))


def _is_rational(a: Any) -> bool:
    if is_sparse(a) or a.dtype.kind in "fc":
        return False
    if a.dtype == object and all(getattr(x, "is_Rational", False) for x in a.flat):
        return True
    domain = _domains.choose(a, Request("pfaffian", Settings()))
    return type(domain) is Rationals


def _require_unrounded(given: Array, floats: Array) -> None:
    """A sign that is proved for rounded entries says nothing of the given ones."""
    # Unlike NumPy, Python compares an integer with a float exactly.
    if not is_library_float(given.dtype) and (
        (given.astype(object) != floats)[np.isfinite(floats)].any()
    ):
        raise EntryTypeError(
            "exact=True needs entries that float64 holds without rounding, or else two dense "
            "matrices of integers or fractions"
        )


def _operator(particle_hole: Any) -> str | Array:
    if isinstance(particle_hole, str):
        return particle_hole
    return as_floats(particle_hole, np.complex128, "particle_hole")


def _sampler(hamiltonian: Callable[..., Any]) -> Callable[..., Array]:
    return lambda *k: as_floats(hamiltonian(*k), np.complex128, "the Hamiltonian")


def _unitary(time_reversal: Any) -> Array:
    return as_floats(time_reversal, np.complex128, "time_reversal")


def _insulator(
    hamiltonian: Callable[..., Any],
    dimension: int,
    time_reversal: Any,
    occupied: int,
    positions: Any,
    limits: _Limits,
    threads: int | None,
) -> tuple[Array, int, _Limits]:
    """The native functions' arguments after the Hamiltonian."""
    _native.check_settings(Settings(threads=threads))
    at_origin = as_array(hamiltonian(*[0.0] * dimension))
    limits = limits.with_positions(positions).suited_to(at_origin, as_array(time_reversal))
    return _unitary(time_reversal), whole_number(occupied, "occupied", 0, sys.maxsize), limits
