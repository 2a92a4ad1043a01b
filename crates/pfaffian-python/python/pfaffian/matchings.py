"""Perfect matchings of planar graphs, as the Pfaffian of a Kasteleyn matrix."""

from ._matchings import count

__all__ = ["count"]
