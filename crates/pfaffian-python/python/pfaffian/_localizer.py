"""The Z₂ index of a sample with no translation symmetry."""

from typing import Any

import numpy as np

from . import _native
from ._errors import PfaffianError
from ._inputs import Array, as_array, as_floats, coordinates, is_sparse, readable, square_size
from ._request import Settings
from ._topology import _Limits


def localizer_index(
    hamiltonian: Any,
    positions: Any,
    time_reversal: Any,
    *,
    kappa: float,
    energy: float = 0.0,
    center: Any = None,
    gap_tolerance: float | None = None,
    symmetry_tolerance: float | None = None,
    threads: int | None = None,
) -> int:
    """The spectral localizer's Z₂ index in class AII, for a sample with open edges.

    It is 1 for a quantum spin Hall insulator or a strong topological insulator, and otherwise 0.
    If the localizer's own gap is closed, this raises `ClosedGapError`.

    Parameters
    ----------
    hamiltonian : (n, n) array_like or SciPy sparse
        The Hermitian matrix of the whole sample.
    positions : (n, 2) or (n, 3) array_like
        The coordinates of each basis state. Kramers partners have the same ones.
    time_reversal : array_like or SciPy sparse
        The unitary U of T = U·K, with T² = -1, for the whole matrix or for one cell.
    kappa : float
        An energy per length. A good one is a few times the bulk gap divided by the sample's width,
        and the index stays the same over a wide range around it.
    energy : float
        The Fermi energy.
    center : array_like, optional
        The point whose surroundings are probed; by default the middle of the bounding box.
    gap_tolerance, symmetry_tolerance, threads
        As for `majorana_number`.
    """
    h, unitary = (a if is_sparse(a) else as_array(a) for a in (hamiltonian, time_reversal))
    limits = _Limits(gap_tolerance, symmetry_tolerance).suited_to(h, unitary)
    places = as_floats(positions, np.float64, "positions")
    n, entries = _listed(h, "the Hamiltonian")
    if len(places) != n:
        raise PfaffianError(
            f"the Hamiltonian has {n} rows and positions has {len(places)}; give a row for each "
            "basis state, as numpy.repeat(sites, orbitals, axis=0) does"
        )
    if center is not None:
        center = as_floats(center, np.float64, "center", ndim=1).tolist()
    probe = (_real(kappa, "kappa"), _real(energy, "energy"), center)
    reversal = _listed(unitary, "time_reversal")
    return _native.localizer_index(
        entries, places, reversal, probe, limits, Settings(threads=threads)
    )


def _real(number: Any, name: str) -> float:
    return float(as_floats(number, np.float64, name, ndim=0).item())


def _listed(a: Any, name: str) -> tuple[int, tuple[Array, Array, Array]]:
    """The size and the coordinates of a dense or sparse matrix."""
    if a.ndim != 2:
        raise PfaffianError(f"{name} must be a matrix, but its shape is {a.shape}")
    n = square_size(a.shape)
    if is_sparse(a):
        return n, coordinates(a, np.complex128, name)
    rows, columns = np.nonzero(a)
    values = as_floats(a[rows, columns], np.complex128, name, ndim=1)
    return n, (readable(rows, np.int64), readable(columns, np.int64), values)
