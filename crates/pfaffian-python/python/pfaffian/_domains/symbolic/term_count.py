"""Refuses a polynomial result that has too many terms to fit in memory.

A Pfaffian is a sum over the perfect matchings of a graph, and a determinant over those of a
bipartite one. Call an edge marked if it has a variable that occurs nowhere else. Two matchings with
different marked edges cannot cancel, so there is a term for each set of marked edges that leaves a
minor other than zero. Knuth's estimate counts those sets: walk down the tree of choices at random,
and multiply the numbers of branches. Matrices without such variables are never refused.
"""

import math
import random
from decimal import Decimal
from typing import Any, TypeAlias

from ... import _native
from ..._errors import PfaffianError
from ..._memory import fits, shortage
from ..._request import Request, Settings

Terms: TypeAlias = list[tuple[Any, list[tuple[int, int]]]]
"""A polynomial: each coefficient, with the index and exponent of the variables beside it."""
Graph: TypeAlias = dict[int, dict[int, Terms]]

# The peak for each term of a general 14×14 Pfaffian or 9×9 determinant, on its way to SymPy.
TERM_BYTES = 1500
WALKS = 16
PRIME = (1 << 61) - 1


def require_room(entries: list[Terms], request: Request) -> None:
    n = math.isqrt(len(entries))
    if fits(TERM_BYTES * math.factorial(n)):
        return
    count = _Matchings(entries, n, request.is_skew).estimate()
    if not fits(TERM_BYTES * count):
        raise PfaffianError(
            f"the result is too large: it has some {Decimal(count):.1e} terms or more, "
            f"so {shortage(TERM_BYTES * count)}; put numbers in place of some symbols"
        )


class _Matchings:
    def __init__(self, entries: list[Terms], n: int, is_skew: bool) -> None:
        self.random = random.Random(0)
        self.graph: Graph = {vertex: {} for vertex in range(n if is_skew else 2 * n)}
        # A variable that an entry shares only with its mirror image merges few terms.
        owners: dict[int, set[frozenset[int]]] = {}
        for place, terms in enumerate(entries):
            i, j = divmod(place, n)
            if terms and (i < j or not is_skew):
                column = j if is_skew else n + j
                self.graph[i][column] = self.graph[column][i] = terms
                for variable in _variables(terms):
                    owners.setdefault(variable, set()).add(frozenset((i, j)))
        self.marks = {variable for variable, places in owners.items() if len(places) == 1}
        self.marked = {
            u: {v for v, terms in edges.items() if self.marks & _variables(terms)}
            for u, edges in self.graph.items()
        }
        self.point = {x: 0 if x in self.marks else self.random.randrange(PRIME) for x in owners}

    def estimate(self) -> int:
        if fits(TERM_BYTES << len(self.marks)):
            return 0
        totals = [sum(self._walk(waits) for _ in range(WALKS)) for waits in (False, True)]
        return max(totals) // WALKS

    def _walk(self, waits: bool) -> int:
        """A vertex that takes no marked edge takes its first other one, or `waits` for the minor.

        The first misses some sets, and in a sparse graph the second seldom leaves a minor.
        """
        free = {vertex: set(neighbours) for vertex, neighbours in self.graph.items()}
        count, rest = 1, set[int]()
        while free:
            # The vertex with the fewest choices leads to the fewest dead ends.
            u = min(free, key=lambda vertex: len(free[vertex]))
            marked = self.marked[u]
            if waits:
                others = [u] * (len(marked) < len(self.graph[u]))
            else:
                others = sorted(free[u] - marked)[:1]
            branches = sorted(free[u] & marked) + others
            if not branches:
                return 0
            count, v = count * len(branches), self.random.choice(branches)
            for vertex in {u, v}:
                for neighbour in free.pop(vertex):
                    free[neighbour].discard(vertex)
                if v not in marked:
                    rest.add(vertex)
        return count if self._has_minor(sorted(rest)) else 0

    def _has_minor(self, vertices: list[int]) -> bool:
        """Tested at a random point, modulo a prime."""
        entries = [self._value(self.graph[u].get(v, [])) for u in vertices for v in vertices]
        return bool(_native.residues("pfaffian", entries, PRIME, Settings(check=False))[0])

    def _value(self, terms: Terms) -> int:
        return sum(
            int(factor.numerator)
            * pow(factor.denominator, PRIME - 2, PRIME)
            * math.prod(pow(self.point[x], exponent, PRIME) for x, exponent in powers)
            for factor, powers in terms
        )


def _variables(terms: Terms) -> set[int]:
    return {variable for _, powers in terms for variable, _ in powers}
