"""Models that are known by their hoppings."""

import os
from typing import Any

import numpy as np

from ._errors import PfaffianError
from ._inputs import Array, as_array, as_floats
from ._native import Model
from ._request import Settings

# Lattice vectors that were computed in floats are whole to far better than this.
_WHOLE = 1e-9
# Far beyond the longest hopping that the library takes, and within int64.
_LONGEST = 1e18


class TightBinding:
    """The Hamiltonian H(k) = Σ hoppings[r]·exp(i·k·vectors[r]), in up to three dimensions.

    ``model(kx, ky, kz)`` is the matrix at a reduced momentum; an axis along which nothing hops may
    be left out. `z2_invariant` and `z2_indices` evaluate such a model natively and in parallel,
    and prove that its gap is open.

    Parameters
    ----------
    vectors : (m, d) array_like of integers
        The lattice vectors R, each with its opposite.
    hoppings : (m, n, n) array_like
        That for -R must be the adjoint of that for R, to 1e-5 of the largest entry. Those for the
        same vector add up.

    Examples
    --------
    >>> chain = TightBinding([[-1], [1]], [[[0.5]], [[0.5]]])
    >>> print(chain(0.0))
    [[1.+0.j]]
    """

    def __init__(self, vectors: Any, hoppings: Any) -> None:
        matrices = as_floats(hoppings, np.complex128, "hoppings", ndim=3)
        self._model = Model(_lattice_vectors(vectors), matrices)

    @classmethod
    def from_wannier90(cls, path: str | os.PathLike[str]) -> "TightBinding":
        """Reads Wannier90's ``seedname_hr.dat``, plain or gzipped, with its degeneracy weights.

        A file that breaks the format raises `PfaffianError`, which gives the line.
        """
        name = os.fsdecode(path)
        try:
            return cls._wrapping(Model.read(name, Settings(threads=1)))
        except PfaffianError as error:
            error.args = (f"{name}, {error.args[0]}",)
            raise

    @property
    def vectors(self) -> Array:
        """The lattice vectors, each once and in ascending order."""
        return self._model.hoppings()[0]

    @property
    def hoppings(self) -> Array:
        """A copy of their matrices."""
        return self._model.hoppings()[1]

    def time_reversal(self) -> Array:
        """The unitary U of T = U·K: iσʸ on the spins, whether they alternate or form two blocks.

        Raises `BrokenSymmetryError` for a model that is magnetic or has no spin, which is one whose
        hoppings miss both forms by more than 3%.
        """
        return self._model.time_reversal()

    def symmetrized(self, time_reversal: Any) -> "TightBinding":
        """The mean of the model and its image under T = U·K. One cell's U is enough."""
        unitary = as_floats(time_reversal, np.complex128, "time_reversal")
        return self._wrapping(self._model.symmetrized(unitary))

    def __call__(self, *momentum: Any) -> Array:
        components = np.atleast_1d(as_array(momentum[0] if len(momentum) == 1 else momentum))
        return self._model.bloch(as_floats(components, np.float64, "the momentum", ndim=1).tolist())

    def __reduce__(self) -> tuple[type["TightBinding"], tuple[Array, Array]]:
        return type(self), self._model.hoppings()

    def __repr__(self) -> str:
        return f"<TightBinding of {self._model.orbitals()} orbitals>"

    @classmethod
    def _wrapping(cls, model: Model) -> "TightBinding":
        wrapper = cls.__new__(cls)
        wrapper._model = model
        return wrapper


def _lattice_vectors(vectors: Any) -> Array:
    given = as_array(vectors)
    steps = as_floats(given[:, None] if given.ndim == 1 else given, np.float64, "vectors")
    if not (np.abs(steps) < _LONGEST).all() or (np.abs(steps - steps.round()) > _WHOLE).any():
        raise PfaffianError(
            "vectors must be whole numbers of cells; leave the positions of the orbitals out of "
            "them, since the indices do not depend on those"
        )
    return steps.round().astype(np.int64)
