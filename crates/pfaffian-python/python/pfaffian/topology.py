"""Topological invariants of superconducting wires and of insulators.

A closed gap raises `ClosedGapError`, and a broken symmetry `BrokenSymmetryError`. Tolerances are
relative to the norm of the Hamiltonian.
"""

from ._localizer import localizer_index
from ._tight_binding import TightBinding
from ._topology import (
    Z2Indices,
    diii_invariant,
    majorana_number,
    majorana_number_bloch,
    z2_indices,
    z2_invariant,
)

__all__ = [
    "TightBinding",
    "Z2Indices",
    "diii_invariant",
    "localizer_index",
    "majorana_number",
    "majorana_number_bloch",
    "z2_indices",
    "z2_invariant",
]

# Pickles then name the public place.
TightBinding.__module__ = Z2Indices.__module__ = __name__
