import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import random_skew, upper

import pfaffian as package
from pfaffian import pfaffian, slogpf

KINDS = [float, int, Fraction, Decimal, mpmath.mpf, mpmath.mpc, sympy.Integer, np.longdouble]


@pytest.mark.parametrize("function", [pfaffian, slogpf, package.pfaffian_adjugate])
@pytest.mark.parametrize(
    ("a", "message"),
    [
        (np.zeros((2, 3)), "not square: it is 2×3"),
        (np.zeros((0, 2, 3), int), "not square"),
        (np.zeros(4), r"shape is \(4,\)"),
        (3, "shape"),
        ([[0, 1], [1]], "not a matrix"),
        ([["0", "1"], ["-1", "0"]], "must be numbers"),
        ([[0, None], [None, 0]], "NoneType"),
        (np.array([[0, -1.0], [-1, 0]]), r"not skew-symmetric: entry \[0, 1\]"),
        (np.array([[0, -1e-13], [-1e-13, 0]]), "not skew-symmetric"),
        (np.array([[0, 1j], [1j, 0]]), "skew-Hermitian"),
        (np.eye(3), "diagonal"),
        (upper(1, 2, np.nan, 4, 5, 6), r"entry \[0, 3\] is NaN"),
        (upper(np.inf), "infinite"),
        (upper(sympy.Symbol("x") + sympy.oo), "infinite"),
        (upper(Decimal(2), 1j, 0, 0, 1, 1), "beside a complex number"),
        (np.array([[0, 255], [1, 0]], np.uint8), "not skew-symmetric"),
        ([[0, 10**400], [0.5, 0]], "does not fit"),
        (upper(Fraction(1, 10**400), 0, 0, 0, 0, 1e300), "does not fit"),
        ([[0, Decimal("1e999999999")], [Decimal("-1e999999999"), 0]], "exponent past the limit"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(function, a, message):
    with pytest.raises(ValueError, match=message):
        function(a)


@pytest.mark.parametrize("a", [upper(1.0), upper(1), np.zeros((0, 2, 2), int), upper(sympy.pi)])
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"algorithm": "fast"}, "choose from auto"),
        ({"algorithm": None}, "no algorithm"),
        ({"backend": "gpu"}, "choose from auto"),
        ({"threads": 0}, "threads"),
        ({"threads": -1}, "threads"),
        ({"threads": 1.5}, "threads"),
        ({"modulus": 1}, "at least 2"),
        ({"modulus": 7.0}, "integer"),
    ],
)
def test_bad_arguments(a, keywords, message):
    with pytest.raises(ValueError, match=message):
        pfaffian(a, **keywords)


def test_requests_that_do_not_suit_the_entries():
    for call, message in [
        (lambda: pfaffian(upper(1.0), modulus=5), "modulus needs integers"),
        (lambda: pfaffian(upper(Fraction(1, 5)), modulus=5), "no residue"),
        (lambda: slogpf(upper(1), modulus=5), "no sign"),
        (lambda: pfaffian(upper(1.0), algorithm="multimodular"), "use parlett-reid"),
        (lambda: pfaffian(upper(1), algorithm="householder"), "householder"),
        (lambda: package.pfaffian_polynomial(upper(1, 2, 3)), "even size"),
    ]:
        with pytest.raises(package.PfaffianError, match=message):
            call()


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_names_its_member_and_entry_and_pickles(kind):
    stack = random_skew(0, 2, 3, 4, dtype=int)
    stack[1, 2, 0, 3] += 1
    stack = np.array([kind(int(x)) for x in stack.flat]).reshape(stack.shape)
    for function in (pfaffian, package.pfaffian_adjugate):
        with pytest.raises(package.NotSkewError) as caught:
            function(stack)
        for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
            assert type(error) is package.NotSkewError
            assert (error.index, error.entry) == ((1, 2), (0, 3))
            assert str(error).startswith("matrix [1, 2] of the stack: the matrix is not skew")
        with pytest.raises(package.NotSkewError, match="^the matrix is not"):
            function(stack[1, 2])


@pytest.mark.parametrize("nan", [np.nan, Decimal("nan"), mpmath.nan, sympy.nan, sympy.oo])
def test_nan_is_refused_in_every_kind(nan):
    with pytest.raises(ValueError, match=r"entry \[0, 1\] is NaN or infinite"):
        pfaffian(upper(nan), exact=True)


def test_an_inaccurate_recursion_raises_with_its_value():
    with pytest.raises(package.InaccurateError) as caught:
        pfaffian(random_skew(0, 200) / 10, algorithm="faddeev-leverrier")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.residual > 1e-8
    assert isinstance(error.value, float)


@pytest.mark.parametrize("kind", KINDS)
def test_a_singular_matrix_has_no_inverse(kind):
    with pytest.raises(package.SingularError):
        package.inverse([[kind(1), kind(2)], [kind(2), kind(4)]])
    assert issubclass(package.SingularError, np.linalg.LinAlgError)
