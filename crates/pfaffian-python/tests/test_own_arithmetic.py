"""Arrays and entries that mean more than the numbers they store keep that, or are refused."""

import enum
from fractions import Fraction

import dask.array as da
import flint
import galois
import mpmath
import networkx as nx
import numpy as np
import pint
import pytest
from support import PRIMES, matching_sum, random_skew, upper

import pfaffian as package
from pfaffian import EntryTypeError, det, inverse, pfaffian
from pfaffian.matchings import count
from pfaffian.topology import majorana_number

GF4, GF7 = (galois.GF(order, compile="python-calculate") for order in (4, 7))
PLAIN = upper(1.0, 2, 3, 4, 5, 6)


class Wrapping(np.ndarray):
    def __mul__(self, other):
        return super().__mul__(other) % 5


def modulo_seven(base):
    def reduced(operator):
        return lambda *operands: kind(getattr(int, operator)(*map(int, operands)) % 7)

    operators = ("__add__", "__radd__", "__mul__", "__rmul__", "__neg__")
    kind = type("ModuloSeven", (base,), {name: reduced(name) for name in operators})
    return kind


@pytest.mark.parametrize(
    "container",
    [lambda a: a, list, lambda a: [a, a], lambda a: [list(a)], np.ma.masked_array],
    ids=["whole", "rows", "stack", "stack of rows", "masked"],
)
@pytest.mark.parametrize(
    "a", [GF4([[2, 1], [1, 2]]), GF7([[1, 2], [4, 1]]), np.eye(2, dtype=int).view(Wrapping)]
)
def test_an_array_with_its_own_arithmetic_is_refused(a, container):
    for function in (det, inverse, pfaffian, package.Updater):
        with pytest.raises(EntryTypeError, match=r"arithmetic of its own.*numpy\.asarray"):
            function(container(a))


def test_the_remedies_keep_a_finite_field():
    value = det([list(row) for row in GF4([[2, 1], [1, 2]])])
    assert (type(value), value) == (GF4, 2)
    singular = GF7([[1, 2], [4, 1]])
    for a, modulus in ((singular, 7), ([list(row) for row in singular], None)):
        with pytest.raises(package.SingularError):
            inverse(a, modulus=modulus)
    assert det(GF7([[1, 2], [3, 4]]), modulus=7) == 5
    with pytest.raises(EntryTypeError):
        det(GF4([[2, 1], [1, 2]]), modulus=4)


def test_other_functions_refuse_or_keep_it_too():
    a = GF7([[0, 1], [6, 0]])
    with pytest.raises(EntryTypeError, match="arithmetic"):
        majorana_number(a, a)
    with pytest.raises(EntryTypeError, match="arithmetic"):
        det(da.ones((2, 2), dtype=int).map_blocks(GF7, meta=np.empty((0, 0), int))).compute()
    square = nx.cycle_graph(4)
    nx.set_edge_attributes(square, dict(zip(square.edges, GF7([2, 3, 4, 5]), strict=True)), "w")
    value = count(square, weight="w")
    assert (type(value), value) == (GF7, (2 * 5 + 3 * 4) % 7)


def test_units_are_kept_or_refused():
    metre = pint.UnitRegistry(None)
    metre.define("metre = [length]")
    a = metre.Quantity(PLAIN, "metre")
    for container in (a, list(a), [a, a]):
        with pytest.raises(EntryTypeError, match="unit.*magnitudes"):
            pfaffian(container)
    assert pfaffian([list(row) for row in a]) == metre.Quantity(8, "metre**2")


def test_masked_entries_are_refused_wherever_they_are():
    a = np.ma.masked_equal(PLAIN, 6)
    entries = [list(row) for row in a]
    for container in (
        list(a),
        [a, a],
        entries,
        np.fromiter(sum(entries, []), object).reshape(4, 4),
    ):
        with pytest.raises(ValueError, match="masked"):
            det(container)


@pytest.mark.parametrize("base", [int, float, Fraction, np.int64, np.float64])
def test_a_subclass_of_a_number_keeps_its_arithmetic(base):
    kind = modulo_seven(base)
    rows = [[kind(x % 7) for x in row] for row in upper(*PRIMES).tolist()]
    for a in (rows, np.fromiter(sum(rows, []), object).reshape(6, 6)):
        value = pfaffian(a)
        assert (type(value), value) == (kind, 5372 % 7)
        with pytest.raises(EntryTypeError, match="ModuloSeven"):
            package.Updater(a)


def test_harmless_subclasses_are_plain_numbers(tmp_path):
    class Labelled(np.ndarray):
        label = "mine"

    class Named(float):
        pass

    mapped = np.memmap(tmp_path / "a", float, "w+", shape=(4, 4))
    mapped[:] = PLAIN
    views = [PLAIN.view(kind) for kind in (np.matrix, np.recarray, np.ma.MaskedArray, Labelled)]
    for a in (mapped, *views, [list(map(Named, row)) for row in PLAIN]):
        assert (type(pfaffian(a)), pfaffian(a)) == (np.float64, 8)
        assert pfaffian([a, a]).tolist() == [8, 8]
    level = enum.IntEnum("Level", "LOW HIGH")
    assert det([[level.HIGH, level.LOW], [level.LOW, level.HIGH]]) == 3


INTERVALS = [flint.arb, flint.acb, mpmath.iv.mpf, mpmath.iv.mpc]


def thirds(kind, a):
    return np.array([[kind(x) / 3 for x in row] for row in a.tolist()], object)


def encloses(interval, exact):
    miss = interval * exact.denominator - exact.numerator
    return 0 in miss and abs(miss) < 1e-9 * exact.denominator * max(1, abs(float(exact)))


@pytest.mark.parametrize("algorithm", ["auto", "faddeev-leverrier", "parlett-reid"])
@pytest.mark.parametrize("kind", INTERVALS)
def test_intervals_give_an_enclosure(kind, algorithm):
    integers = np.triu(upper(*PRIMES))
    u = thirds(kind, integers)
    assert encloses(pfaffian(u - u.T, algorithm=algorithm), Fraction(5372, 27))
    with pytest.raises(package.NotSkewError, match="check=False"):
        pfaffian(u + u.T)


@pytest.mark.parametrize("kind", INTERVALS)
def test_plain_numbers_beside_intervals_are_enclosed_too(kind):
    a = upper(0.1, 0, kind(0), Fraction(1, 3), 0, 0.7, dtype=object)
    value = pfaffian(a)
    assert encloses(value, Fraction(0.1) * Fraction(0.7))
    assert not value == 0.1 * 0.7  # noqa: SIM201 - for intervals, != is not the opposite.


@pytest.mark.parametrize("kind", INTERVALS)
def test_intervals_are_inverted_only_if_no_matrix_in_them_is_singular(kind):
    a = random_skew(1, 4, dtype=int)
    found = inverse(thirds(kind, a))
    assert encloses(found[0, 1], Fraction(-3 * int(a[2, 3]), matching_sum(a)))
    with pytest.raises(package.SingularError, match="holds zero"):
        inverse(thirds(kind, np.array([[1, 2], [2, 4]])))
    with pytest.raises(ValueError, match=r"entry \[0, 0\] is NaN or infinite"):
        det([[kind(float("inf"))]])
