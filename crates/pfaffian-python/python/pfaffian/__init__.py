"""Fast, checked Pfaffians of skew-symmetric matrices, in floats and over any commutative ring.

>>> import numpy as np
>>> from pfaffian import pfaffian
>>> upper = np.array([[0, 1, 2, 3], [0, 0, 4, 5], [0, 0, 0, 6], [0, 0, 0, 0]])
>>> pfaffian(upper - upper.T)
8

The functions follow `numpy.linalg`, and `pfaffian.pfaffian` describes what they all take. The
modules `topology`, `geometry` and `matchings` hold applications. `pfaffian.jax` and
`pfaffian.torch` have derivatives, and are imported by name.
"""

from . import geometry, matchings, topology
from ._analysis import SparseAnalysis
from ._certified import CertifiedResult, certified_slogpf
from ._complex_fraction import ComplexFraction
from ._decompositions import Factorization, canonical_form, factorize, ltl, tridiagonalize
from ._errors import (
    BrokenSymmetryError,
    ClosedGapError,
    EntryTypeError,
    InaccurateError,
    NotPlanarError,
    NotSkewError,
    PfaffianError,
    SingularError,
    UnresolvedError,
)
from ._functions import (
    SlogpfResult,
    adjugate,
    charpoly,
    det,
    inverse,
    pfaffian,
    pfaffian_adjugate,
    pfaffian_polynomial,
    slogdet,
    slogpf,
)
from ._native import VERSION as _VERSION
from ._updater import Updater

__version__ = _VERSION

__all__ = [
    "BrokenSymmetryError",
    "CertifiedResult",
    "ClosedGapError",
    "ComplexFraction",
    "EntryTypeError",
    "Factorization",
    "InaccurateError",
    "NotPlanarError",
    "NotSkewError",
    "PfaffianError",
    "SingularError",
    "SlogpfResult",
    "SparseAnalysis",
    "UnresolvedError",
    "Updater",
    "adjugate",
    "canonical_form",
    "certified_slogpf",
    "charpoly",
    "det",
    "factorize",
    "geometry",
    "inverse",
    "ltl",
    "matchings",
    "pfaffian",
    "pfaffian_adjugate",
    "pfaffian_polynomial",
    "slogdet",
    "slogpf",
    "topology",
    "tridiagonalize",
]

# Tracebacks and pickles then name the public place, which outlives any private one.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
