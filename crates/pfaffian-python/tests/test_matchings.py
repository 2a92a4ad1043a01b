import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

from pfaffian import NotPlanarError, PfaffianError
from pfaffian.matchings import count, slogcount


def by_search(graph):
    if not graph:
        return 1
    u = next(iter(graph))
    return sum(
        weight * by_search(graph.subgraph(set(graph) - {u, v}).copy())
        for _, v, weight in graph.edges(u, data="w", default=1)
        if v != u
    )


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.grid_2d_graph(8, 8), 12988816),
        (nx.grid_2d_graph(12, 12), 53060477521960000),
        (nx.dodecahedral_graph(), 36),
        (nx.Graph(), 1),
        (nx.empty_graph(2), 0),
        (nx.path_graph(5), 0),
        (nx.MultiGraph([("a", 1), ("a", 1), ("a", "a"), (2, 3)]), 2),
    ],
)
def test_known_counts(graph, expected):
    value = count(graph)
    assert (type(value), value) == (int, expected)
    sign, logabs = slogcount(graph)
    assert sign * math.exp(logabs) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("scale", [1, np.int64(1), Fraction(1, 3), 0.25, 1j, sympy.Symbol("z")])
def test_weights_of_any_sign_and_kind(scale):
    rng, nonzero = np.random.default_rng(0), 0
    for _ in range(8):
        graph = nx.disjoint_union(nx.triangular_lattice_graph(1, 6), nx.complete_graph(4))
        graph = nx.relabel_nodes(graph, dict(enumerate(rng.permutation(len(graph)))))
        for edge in list(graph.edges):
            graph.edges[edge]["w"] = int(rng.integers(-3, 6)) * scale
            if rng.random() < 0.1:
                graph.remove_edge(*edge)
        expected = by_search(graph)
        assert count(graph, weight="w") == (pytest.approx(expected) if scale == 1j else expected)
        nonzero += expected != 0
    assert nonzero >= 4


def test_parallel_floats_are_summed_exactly() -> None:
    graph = nx.MultiGraph([(0, 1, {"w": weight}) for weight in (1e16, 1.0, -1e16)])
    value = count(graph, weight="w")
    assert (type(value), value) == (float, 1)


def test_refusals():
    with pytest.raises(NotPlanarError):
        count(nx.complete_bipartite_graph(3, 3))
    with pytest.raises(ValueError, match="undirected"):
        count(nx.DiGraph([(0, 1)]))
    with pytest.raises(ValueError, match="NaN"):
        count(nx.Graph([(0, 1, {"w": math.nan})]), weight="w")
    with pytest.raises(ValueError, match="32768"):
        count(nx.path_graph(32770))
    with pytest.raises(ValueError, match="4096"):
        count(nx.Graph((k, k + 1, {"w": sympy.pi}) for k in range(4097)), weight="w")
    with pytest.raises(TypeError, match="networkx graph"):
        count([(0, 1)])


@pytest.mark.parametrize("scale", [1, Fraction(1, 3), 0.25])
def test_logarithms_of_weighted_sums(scale):
    rng, signs = np.random.default_rng(1), set()
    for _ in range(8):
        graph = nx.triangular_lattice_graph(1, 8)
        for edge in graph.edges:
            graph.edges[edge]["w"] = int(rng.integers(-99, 100)) * scale
        expected = by_search(graph)
        for positions in (None, nx.get_node_attributes(graph, "pos")):
            sign, logabs = slogcount(graph, weight="w", positions=positions)
            assert sign * math.exp(logabs) == pytest.approx(expected, rel=1e-10)
        signs.add(sign)
    assert signs == {1, -1}


def test_aztec_diamonds_are_right_or_refused():
    def logarithm(order):
        graph = nx.grid_2d_graph(*[range(1 - 2 * order, 2 * order, 2)] * 2)
        graph.remove_nodes_from([(x, y) for x, y in graph if abs(x) + abs(y) > 2 * order])
        return slogcount(graph, positions={vertex: vertex for vertex in graph})

    assert logarithm(12) == (1, pytest.approx(12 * 13 / 2 * math.log(2), rel=1e-12))
    assert logarithm(60) == (1, pytest.approx(60 * 61 / 2 * math.log(2), abs=1e-6))


def test_refusals_of_logarithms():
    square = nx.cycle_graph(4)
    with pytest.raises(NotPlanarError, match="cross"):
        slogcount(square, positions={0: (0, 0), 1: (1, 1), 2: (1, 0), 3: (0, 1)})
    with pytest.raises(PfaffianError, match="vertex 1"):
        slogcount(square, positions={0: (0, 0)})
    with pytest.raises(NotPlanarError):
        slogcount(nx.complete_bipartite_graph(3, 3))
    for weight, cause in [
        (1j, "real"),
        (math.inf, "infinite"),
        (10**400, "fit a float"),
        (Fraction(1, 10**400), "too small"),
        (sympy.Symbol("z"), "fit a float"),
    ]:
        with pytest.raises(PfaffianError, match=cause):
            slogcount(nx.Graph([(0, 1, {"w": weight})]), weight="w")
