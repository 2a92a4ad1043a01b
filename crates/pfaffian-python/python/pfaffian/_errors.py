"""The exceptions, and the one warning. The extension module raises them by name."""

import importlib
import os
import sys
import warnings
from types import FrameType
from typing import Any

import numpy as np

SKEW_REMEDY = "check=False reads only the upper triangle"


# In older releases of NumPy, a LinAlgError is not a ValueError.
class PfaffianError(np.linalg.LinAlgError, ValueError):
    """Input that cannot be used. It is a `ValueError`, and the base of this package's exceptions.

    Attributes
    ----------
    entry : (int, int) or None
        The row and column of the entry at fault.
    index : tuple of int or None
        The member of a stack that is at fault.
    """

    entry: tuple[int, int] | None = None
    index: tuple[int, ...] | None = None

    def __init__(self, message: str, **details: object) -> None:
        super().__init__(message)
        vars(self).update(details)

    def __str__(self) -> str:
        place = f"matrix {list(self.index)} of the stack: " if self.index else ""
        return place + super().__str__()


class EntryTypeError(PfaffianError, TypeError):
    """The entries are of a type that the computation cannot work with."""


class NotSkewError(PfaffianError):
    """The matrix is not skew-symmetric.

    For rounded entries, `residual` is the miss relative to the largest entry.
    """

    residual: float | None = None


class SingularError(PfaffianError):
    """The matrix has no inverse, or cannot be told from such a one at its precision."""


class InaccurateError(PfaffianError):
    """A floating-point computation failed its own check.

    `value` is the result that failed, and even its sign may be wrong. `residual` estimates its
    relative error.
    """

    value: float | complex | None = None
    residual: float | None = None


class NotPlanarError(PfaffianError):
    """The graph is not planar."""


class _InvariantError(PfaffianError):
    size: float | None = None
    momentum: tuple[float, ...] | None = None
    boundary: str | None = None


class ClosedGapError(_InvariantError):
    """The gap is closed, so there is no invariant.

    `size` is the gap. It was found at `momentum`, or in the matrix that `boundary` names.
    """


class BrokenSymmetryError(_InvariantError):
    """The Hamiltonian lacks a symmetry that the invariant needs.

    `size` is the miss. It was found at `momentum`, or in the matrix that `boundary` names.
    """


class UnresolvedError(_InvariantError):
    """The Hamiltonian jumps at `momentum`, or the evaluations ran out there."""


def not_finite(entry: tuple[int, int]) -> PfaffianError:
    return PfaffianError(f"entry {list(entry)} is NaN or infinite", entry=entry)


def is_fault_of_entries(error: PfaffianError) -> bool:
    """Whether one matrix's values are at fault, so that others of its stack may well succeed."""
    if isinstance(error, EntryTypeError):
        return False
    return error.entry is not None or isinstance(error, SingularError | InaccurateError)


def warn_out_of_range(value: str, dtype: object) -> None:
    """Warns at the line that called into this package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(
        f"the result {value} is outside the range of {dtype}; slogpf and slogdet give the sign and "
        "logarithm of a Pfaffian or a determinant at any magnitude",
        RuntimeWarning,
        stacklevel=level,
    )


def require(module: str, user: str) -> Any:
    """Imports an optional dependency."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"{user} needs {module}: pip install {module}", name=module) from error
