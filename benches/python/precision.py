"""How often a sparse result is wrong, beside SciPy's LU, and what more precision costs."""

import argparse
import math
from functools import partial
from typing import Any

import families
import flint
import numpy as np
import scipy.sparse.linalg
from families import Known
from timing import best_time, row

import pfaffian

TOLERANCE = 1e-6


def error_of_splu(known: Known) -> float:
    """For a skew matrix only the magnitude counts, since a determinant has lost the sign."""
    try:
        lu = scipy.sparse.linalg.splu(scipy.sparse.csc_array(known.matrix))
    except RuntimeError:
        return known.error_of(0, -math.inf)
    found = families.from_factors(None, lu.U.diagonal())
    if known.is_skew:
        return known.error_of(known.sign or 1, found.logabs / 2)
    sign = found.sign * families.parity(lu.perm_r) * families.parity(lu.perm_c)
    return known.error_of(sign, found.logabs)


def count_errors(draws: int) -> None:
    for family in families.DRAWS:
        errors, refused, wrong_by_splu = [], 0, 0
        for seed in range(draws):
            known = families.draw(family, seed)
            with np.errstate(all="ignore"):
                wrong_by_splu += not error_of_splu(known) <= TOLERANCE
            try:
                result = (pfaffian.slogpf if known.is_skew else pfaffian.slogdet)(known.matrix)
                errors.append(known.error_of(*result))
            except pfaffian.InaccurateError:
                refused += 1
        report = partial(row, f"checked-{family}", draws, 1)
        report("pfaffian", "wrong", sum(not error <= TOLERANCE for error in errors))
        report("pfaffian", "refused", refused)
        report("pfaffian", "largest error", max(errors))
        report("splu", "wrong", wrong_by_splu)
        assert max(errors) <= TOLERANCE, f"a result for {family} is wrong"


def ising_torus(side: int) -> Any:
    """Of a ±J model at T = 1."""
    w = np.tanh(np.random.default_rng(0).choice([-1.0, 1.0], (2, side * side)))
    return families.cities(w, side, is_periodic=True)


def time_torus(side: int, runs: list[tuple[int, int]], quick: bool) -> None:
    """Each of the runs is a precision and a number of threads."""
    a = ising_torus(side)
    expected = Known(a, True, *pfaffian.slogpf(a))
    for bits, threads in runs:
        work = partial(pfaffian.slogpf, a, precision=bits, threads=threads)
        seconds, result = best_time(work, quick=quick)
        assert expected.error_of(*result) <= TOLERANCE
        row("precision-torus", a.shape[0], threads, f"{bits} bits", "seconds", seconds)


def time_dense(n: int, bits: int, quick: bool) -> None:
    a = np.triu(np.random.default_rng(0).standard_normal((n, n)), 1)
    a -= a.T
    ours, value = best_time(partial(pfaffian.pfaffian, a, precision=bits, threads=1), quick=quick)
    flint.ctx.threads, flint.ctx.prec = 1, bits
    theirs, det = best_time(flint.arb_mat(a.tolist()).det, quick=quick)
    assert abs((flint.arb(value.numerator) / value.denominator) ** 2 / det - 1) < 2.0 ** (40 - bits)
    row("precision-dense", n, 1, f"{bits} bits", "seconds", ours)
    row("precision-dense", n, 1, "arb", "seconds", theirs)


def time_singular(side: int, quick: bool) -> None:
    singular = families.kasteleyn_grid(side, is_periodic=True).tocoo()
    regular = singular.copy()
    regular.data[abs(regular.row - regular.col) > side] *= -1
    for name, a in {"singular": singular, "regular": regular}.items():
        seconds, result = best_time(partial(pfaffian.slogpf, a, threads=1), quick=quick)
        assert (result.sign == 0) == (name == "singular")
        row("singular-torus", a.shape[0], 1, name, "seconds", seconds)


def time_tilings(side: int, quick: bool) -> None:
    a = families.kasteleyn_grid(side, int)
    seconds, count = best_time(partial(pfaffian.pfaffian, a, threads=1), quick=quick)
    assert math.isclose(math.log(count), families.log_tilings(side), rel_tol=1e-13)
    row("tilings", a.shape[0], 1, "pfaffian", "seconds", seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    time_torus(64, [(53, 1), (128, 1), (256, 1), (1024, 1), (256, 2)], quick)
    for side in [50] if quick else [50, 158]:
        time_torus(side, [(256, 1)], quick)
    time_dense(200, 256, quick)
    time_singular(100 if quick else 500, quick)
    for side in [64] if quick else [64, 90, 142]:
        time_tilings(side, quick)
    count_errors(8 if quick else 240)


if __name__ == "__main__":
    main()
