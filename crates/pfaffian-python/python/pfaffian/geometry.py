"""The Euler form of a metric that is given in SymPy."""

from ._geometry import euler_form

__all__ = ["euler_form"]
