"""Topological invariants of superconducting wires and of insulators.

A closed gap raises `ClosedGapError`, and a broken symmetry `BrokenSymmetryError`. Tolerances are
relative to the norm of the Hamiltonian.
"""

from ._topology import Z2Indices, majorana_number, majorana_number_bloch, z2_indices, z2_invariant

__all__ = ["Z2Indices", "majorana_number", "majorana_number_bloch", "z2_indices", "z2_invariant"]

# Pickles then name the public place.
Z2Indices.__module__ = __name__
