"""Arb's proved determinant, which loses the sign, of the matrix that `certified` has saved."""

import argparse
import math
from pathlib import Path

import flint
import numpy as np
from timing import best_time, row

# A Pfaffian's error counts twice in its square.
TOLERANCE = 2e-9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    numbers = np.fromfile(path)
    n = math.isqrt(len(numbers))
    a = flint.arb_mat(numbers[:-1].reshape(n, n).tolist())
    flint.ctx.threads = 1
    # Only the least precision that proves as much as we do is timed.
    for flint.ctx.prec in (53, 64, 96, 128):
        seconds, det = best_time(a.det)
        if det.rad() < TOLERANCE * det.mid():
            assert abs(float(det.log()) - 2 * numbers[-1]) < 2 * TOLERANCE
            row(path.stem, n, 1, "arb", "seconds", seconds)
            return
    raise SystemExit("Arb did not reach the tolerance")


if __name__ == "__main__":
    main()
