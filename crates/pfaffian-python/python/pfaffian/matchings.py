"""Perfect matchings of planar graphs, as the Pfaffian of a Kasteleyn matrix."""

from ._matchings import count, slogcount

__all__ = ["count", "slogcount"]
