"""Implements `pfaffian.matchings`."""

import operator
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._domains.objects import unboxed
from ._errors import EntryTypeError, NotPlanarError, PfaffianError, require
from ._functions import SlogpfResult, pfaffian
from ._inputs import as_floats
from ._request import Settings

# The library's limits on a connected component: for numbers, and for other weights, whose matrix is
# dense.
_MAX_VERTICES = 32768
_MAX_DENSE_VERTICES = 4096


class _Drawing(NamedTuple):
    points: list[list[float]]
    edges: list[tuple[int, int]]


def count(graph: Any, *, weight: str | None = None, threads: int | None = None) -> Any:
    """The number of perfect matchings of a planar graph, exactly.

    Parameters
    ----------
    graph : networkx.Graph or networkx.MultiGraph
        It may be disconnected, with up to 32,768 vertices in each component, or 4096 if a weight
        is no plain number. Parallel edges count separately, and loops are in no matching.
        `slogcount` takes larger graphs.
    weight : str, optional
        The name of an edge attribute, which is 1 where it is missing. The result is then the sum
        over matchings of the product of their weights. Weights may be anything that `pfaffian`
        takes as entries. Real floats are summed exactly and rounded once. Complex ones give a
        sum that is right to a relative 1e-6.
    threads : int, optional
        As for `pfaffian`.

    Raises
    ------
    NotPlanarError
        If networkx finds no planar embedding.

    Examples
    --------
    >>> import networkx
    >>> count(networkx.grid_2d_graph(8, 8))
    12988816
    """
    networkx = _networkx_for(graph)
    edges, has_floats = _edges(graph, weight)
    simple = _simple_graph(networkx, len(graph), edges)
    rotations = _rotations(networkx, simple)
    components = list(networkx.connected_components(simple))
    largest = max(map(len, components), default=0)
    kinds = set(map(type, edges.values()))
    are_numbers = kinds <= {int, Fraction, float, complex}
    limit = _MAX_VERTICES if are_numbers else _MAX_DENSE_VERTICES
    if largest > limit:
        if any(len(component) % 2 for component in components):
            return 0.0 if has_floats else 0
        raise PfaffianError(
            f"a connected component has {largest} vertices, past the limit of {limit}; "
            "slogcount gives the logarithm of the count in floats, at any size"
        )
    if are_numbers:
        weights, settings = [edges[edge] for edge in sorted(edges)], Settings(threads=threads)
        if complex in kinds:
            return _complex_sum(rotations, weights, settings)
        exact = _native.matchings(rotations, weights, settings)
        return _rounded(exact) if has_floats else exact if Fraction in kinds else exact.numerator
    total: Any = 1
    for component in components:
        matrix = _kasteleyn_matrix(sorted(component), rotations, edges)
        factor = pfaffian(matrix, threads=threads, check=False)
        total = factor if type(total) is int and total == 1 else total * factor
    return total


def slogcount(
    graph: Any,
    *,
    weight: str | None = None,
    positions: Mapping[Any, Any] | None = None,
    threads: int | None = None,
) -> SlogpfResult:
    """The sign and the logarithm of `count`, in floats, for planar graphs of a million vertices.

    The sign is 1 unless a weight is negative, or there is no matching: that gives ``(0, -inf)``.

    Parameters
    ----------
    graph, weight, threads
        As for `count`, at any size. Weights must be real, and are rounded to float64.
    positions : mapping, optional
        A point (x, y) for each vertex, such that straight edges do not cross. It spares networkx
        the search for an embedding, which takes far longer than the rest.

    Raises
    ------
    InaccurateError
        If a relative error of 1e-6 needs so many bits that they would take minutes, as for a very
        large Aztec diamond.
    NotPlanarError
        If there is no embedding, or `positions` is none. Vertices are named by their place in the
        graph's order.

    Examples
    --------
    >>> import networkx
    >>> grid = networkx.grid_2d_graph(100, 100)
    >>> print(round(slogcount(grid, positions={vertex: vertex for vertex in grid}).logabs, 3))
    2885.887
    """
    networkx = _networkx_for(graph)
    totals, _ = _edges(graph, weight)
    edges = sorted(totals)
    weights = _float_weights([totals[edge] for edge in edges])
    embedding = (
        _rotations(networkx, _simple_graph(networkx, len(graph), edges))
        if positions is None
        else _Drawing(_points(graph, positions), edges)
    )
    settings = Settings(threads=threads)
    return SlogpfResult(*_native.approximate_matchings(embedding, weights, settings))


def _networkx_for(graph: Any) -> Any:
    """The module, if the graph is an undirected one of its own."""
    networkx = require("networkx", "pfaffian.matchings")
    if not isinstance(graph, networkx.Graph):
        raise TypeError(f"a networkx graph is needed, not a {type(graph).__name__}")
    if graph.is_directed():
        raise PfaffianError("matchings need an undirected graph; see its `to_undirected`")
    return networkx


def _simple_graph(networkx: Any, vertices: int, edges: Iterable[tuple[int, int]]) -> Any:
    simple = networkx.empty_graph(vertices)
    simple.add_edges_from(edges)
    return simple


def _rotations(networkx: Any, simple: Any) -> list[list[int]]:
    is_planar, embedding = networkx.check_planarity(simple)
    if not is_planar:
        raise NotPlanarError("the graph is not planar, so its matchings are not one Pfaffian")
    return [list(embedding.neighbors_cw_order(vertex)) for vertex in range(len(simple))]


def _points(graph: Any, positions: Mapping[Any, Any]) -> list[list[float]]:
    points = []
    for vertex in graph:
        try:
            x, y = positions[vertex]
            points.append([float(x), float(y)])
        except (LookupError, TypeError, ValueError, OverflowError) as error:
            raise PfaffianError(f"positions has no point (x, y) for vertex {vertex!r}") from error
    return points


def _float_weights(weights: list[Any]) -> list[float]:
    given = np.fromiter(weights, object, len(weights))
    floats = as_floats(given, np.float64, "the list of weights", ndim=1)
    if given[floats == 0].astype(bool).any():
        raise EntryTypeError("a weight is too small for a float; scale the weights, or use count")
    return list(floats.tolist())


def _edges(graph: Any, weight: str | None) -> tuple[dict[tuple[int, int], Any], bool]:
    """The total weight between each two vertices, and whether floats were made fractions for it.

    Vertices are numbered in the graph's order.
    """
    numbers = {vertex: number for number, vertex in enumerate(graph)}
    parallel: dict[tuple[int, int], list[Any]] = {}
    for u, v, attributes in graph.edges(data=True):
        value = 1 if weight is None else attributes.get(weight, 1)
        value = unboxed(value)
        if isinstance(value, float | complex) and not np.isfinite(value):
            raise PfaffianError(f"the weight of edge {(u, v)} is NaN or infinite")
        i, j = sorted((numbers[u], numbers[v]))
        if i != j:
            parallel.setdefault((i, j), []).append(value)
    # Kasteleyn matrices can be so ill-conditioned that elimination in floats returns noise.
    others = {type(x) for xs in parallel.values() for x in xs if not hasattr(x, "denominator")}
    has_floats = others == {float}
    for xs in parallel.values() if has_floats else ():
        xs[:] = [Fraction(x) if type(x) is float else x for x in xs]
    return {edge: reduce(operator.add, xs) for edge, xs in parallel.items()}, has_floats


def _complex_sum(rotations: list[list[int]], weights: list[Any], settings: Settings) -> Any:
    """The weights belong to the edges (u, v) with u < v, sorted."""
    rows, columns = np.array(_native.kasteleyn_matrix(rotations), np.int64).T
    values = np.array(weights, np.complex128)
    entries = np.r_[rows, columns], np.r_[columns, rows], np.r_[values, -values]
    return _native.sparse("pfaffian", len(rotations), entries, False, settings)


def _kasteleyn_matrix(
    vertices: list[int], rotations: list[list[int]], edges: dict[tuple[int, int], Any]
) -> Any:
    """For one connected component."""
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    places = _native.kasteleyn_matrix([[numbers[v] for v in rotations[u]] for u in vertices])
    own_edges = sorted((u, v) for u in vertices for v in rotations[u] if u < v)
    matrix = np.zeros((len(vertices), len(vertices)), dtype=object)
    for (i, j), edge in zip(places, own_edges, strict=True):
        matrix[i, j], matrix[j, i] = edges[edge], -edges[edge]
    return matrix


def _rounded(total: Any) -> float:
    limits = np.finfo(float)
    if total and not float(limits.tiny) <= abs(total) <= float(limits.max):
        raise PfaffianError(
            "the weighted sum is outside the range of floats; give the weights as Fractions"
        )
    return float(total)
