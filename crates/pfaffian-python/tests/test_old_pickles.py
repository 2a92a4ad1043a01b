"""What release 0.1.0 pickled still loads."""

import pickle

import numpy as np

import pfaffian


def test_an_error():
    error = pickle.loads(
        b"cpfaffian\nNotSkewError\np0\n(Vthe matrix is not skew-symmetric: entry [0, 1] is not "
        b"minus entry [1, 0]\np1\ntp2\nRp3\n(dp4\nVentry\np5\n(I0\nI1\ntp6\nsVindex\np7\n(I0\ntp8\n"
        b"sb."
    )
    assert (type(error), error.entry, error.residual) == (pfaffian.NotSkewError, (0, 1), None)
    assert str(error).startswith("matrix [0] of the stack: the matrix is not skew")


def test_a_result():
    result = pickle.loads(
        b"ccopy_reg\n_reconstructor\np0\n(cpfaffian\nSlogpfResult\np1\nc__builtin__\ntuple\np2\n"
        b"(F-1.0\nF0.5\ntp3\ntp4\nRp5\n."
    )
    assert (result.sign, result.logabs) == (-1, 0.5)


def test_the_state_of_an_updater():
    keywords = {"delay": None, "backend": "auto", "threads": None, "check": True}
    chain = object.__new__(pfaffian.Updater)
    chain.__setstate__((np.array([[0.0, 2], [-2, 0]]), keywords))
    assert chain.pfaffian() == 2
