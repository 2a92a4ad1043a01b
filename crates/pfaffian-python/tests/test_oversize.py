"""Work that cannot fit is refused before it starts. A child process has the cap on memory."""

import math
import os
import subprocess
import sys
import textwrap

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import sympy
from support import upper

from pfaffian import PfaffianError, det, pfaffian, slogpf
from pfaffian.matchings import count, slogcount

# A scan of any of these inputs would outlast the limit on processor time.
PRELUDE = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import numpy as np
from pfaffian import *

def refused(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except PfaffianError as error:
        print(error)
    else:
        print("accepted")
"""


def messages(code):
    if sys.platform != "linux":
        pytest.skip("needs a cap on the address space")
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    # Each thread of NumPy's BLAS reserves memory.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.splitlines()


def test_huge_views():
    found = messages("""
        for dtype in ("f8", "f4", "f2", "g", ">f8", "c16", "i8", "u1", "?", "O"):
            for n in (10**6, 10**5):
                a = np.broadcast_to(np.zeros((), dtype), (n, n))
                for function in (pfaffian, slogpf, det, inverse, Updater):
                    refused(function, a)
                refused(pfaffian, a, check=False, exact=True)
                refused(topology.majorana_number, a, a)
    """)
    assert len(found) == 140
    assert [message for message in found if "GB" not in message] == []


def test_other_inputs_that_claim_a_huge_size():
    found = messages("""
        import dask.array, mpmath, sympy
        n = 10**6
        view = np.broadcast_to(0.0, (n, n))
        for a in (
            [[0] * n] * n, [view, view], [view[0]] * n, view.view(np.matrix),
            np.ma.masked_array(view, np.broadcast_to(False, (n, n))),
            np.broadcast_to(1, (10**4, 10**4)), dask.array.zeros((n, n), chunks=n // 4),
            sympy.Identity(n), sympy.SparseMatrix(n, n, {}), mpmath.matrix(n),
        ):
            refused(det, a)
        refused(Updater([[0, 1], [-1, 0]]).propose_row, 0, np.broadcast_to(0.0, n * n))
    """)
    assert ["too large" in message for message in found] == [True] * 11


def test_huge_stacks():
    found = messages("""
        for dtype in ("f8", "f2", "i8", "O"):
            a = np.zeros((3, 4, 4), dtype)
            for shape in ((10**12, 3, 4, 4), (10**8, 3, 4, 4)):
                refused(slogpf, np.broadcast_to(a, shape))
            refused(inverse, np.broadcast_to(a[0], (10**8, 4, 4)))
            refused(det, np.broadcast_to(a[0, :0, :0], (10**12, 0, 0)))
    """)
    assert ["a part of the stack" in message for message in found] == [True] * 16


def test_symbolic_results_that_cannot_fit():
    found = messages("""
        import networkx, sympy
        a = sympy.Matrix(24, 24, sympy.symbols("a:576"))
        u = a.upper_triangular(1)
        refused(pfaffian, u - u.T)
        for function in (det, charpoly, adjugate, inverse):
            refused(function, a)
        refused(pfaffian_adjugate, u - u.T)
        refused(det, u + u.T)
        refused(det, sympy.MatrixSymbol("A", 12, 12))
        refused(det, a.applyfunc(lambda x: 1 / (1 + x)))
        refused(det, sympy.Matrix(30, 30, lambda i, j: a[i] if i == j else (i + 2) ** j % 101))
        grid = networkx.grid_2d_graph(12, 12)
        networkx.set_edge_attributes(grid, dict(zip(grid.edges, a)), "w")
        refused(matchings.count, grid, weight="w")
    """)
    assert ["terms or more" in message for message in found] == [True] * 11
    assert f"{math.prod(range(1, 24, 2)):.1e}" in found[0]
    assert f"{math.factorial(24):.1e}" in found[1]


def test_large_symbolic_matrices_with_small_results_are_computed():
    n, symbols = 40, sympy.symbols("a:40")
    chain = sympy.Matrix(n, n, lambda i, j: symbols[i] if j == i + 1 else 0)
    assert pfaffian(chain - chain.T) == math.prod(symbols[::2])
    assert (
        pfaffian(upper(*(symbols[j] - symbols[i] for i in range(14) for j in range(i + 1, 14))))
        == 0
    )
    a = sympy.Matrix(14, 14, sympy.symbols("b:196")).upper_triangular()
    assert det(a, algorithm="laplace") == math.prod(a.diagonal())


def test_the_remedy_for_a_large_graph_exists():
    n = 66
    for graph in (nx.grid_2d_graph(182, 182), nx.ladder_graph(16386)):
        with pytest.raises(PfaffianError, match="slogcount"):
            count(graph)
    assert count(nx.path_graph(4099)) == 0
    path = scipy.sparse.diags_array([np.ones(n - 1), -np.ones(n - 1)], offsets=[1, -1])
    signs = scipy.sparse.diags_array(np.resize([1.0, -1.0], n))
    kasteleyn = scipy.sparse.kron(path, signs) + scipy.sparse.kron(np.eye(n), path)
    squares = 4 * np.cos(np.pi * np.arange(1, n // 2 + 1) / (n + 1)) ** 2
    expected = np.log(np.add.outer(squares, squares)).sum()
    assert slogpf(kasteleyn).logabs == pytest.approx(expected, rel=1e-12)
    assert slogcount(nx.grid_2d_graph(n, n)) == (1, pytest.approx(expected, rel=1e-12))
