"""Implements `pfaffian.geometry`. SymPy is optional, so only the submodules import it."""

from collections.abc import Iterable
from typing import Any

from .._errors import require


def euler_form(
    metric: Any,
    coordinates: Iterable[Any],
    *,
    algorithm: str = "auto",
    absolute: bool = False,
    negative_directions: int | None = None,
) -> Any:
    """The Euler form pf(Ω), as the coefficient of dx¹∧…∧dxⁿ.

    Ω is the curvature in an oriented orthonormal frame. On a surface the result is K·√(det g). Over
    a closed manifold it integrates to (2π)^(n/2) times the Euler characteristic. It is 0 for odd n.

    Parameters
    ----------
    metric : (n, n) SymPy matrix or nested lists
        Real and symmetric. It may hold parameters and undefined functions.
    coordinates : n SymPy symbols
    algorithm : str
        For the Pfaffian of the matrix of 2-forms: "auto", "faddeev-leverrier", "preparata-sarwate",
        "division-free" or "laplace".
    absolute : bool
        √(det g) has absolute values in it, such as |sin θ|. By default the chart is taken to be
        connected, and to reach a point where its undefined functions, sines, cosines and symbols
        are positive, unless they are declared otherwise. Bars whose sign follows from that are
        dropped. If true, only SymPy's assumptions drop any.
    negative_directions : int, optional
        How many eigenvalues of the metric are negative. By default this is 0 if the metric is
        positive definite at some sample point, and otherwise what all the samples agree on.

    Examples
    --------
    >>> import sympy
    >>> theta, phi = sympy.symbols("theta phi")
    >>> euler_form(sympy.diag(1, sympy.sin(theta) ** 2), [theta, phi])
    sin(theta)
    """
    require("sympy", "pfaffian.geometry")
    from .euler import evaluate

    return evaluate(metric, list(coordinates), algorithm, absolute, negative_directions)
