"""The Z₂ indices of a Wannier90 model beside Z2Pack, and the localizer index of a large sample.

`scripts/bench materials --bi2se3 FILE` builds the package and runs this.
"""

import argparse
import logging
import math
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
import z2pack  # type: ignore[import-not-found, import-untyped, unused-ignore]
from numpy.typing import NDArray
from timing import row

from pfaffian.topology import TightBinding, localizer_index, z2_indices

BI2SE3_OCCUPIED = 18
BI2SE3_INDICES = (1, (0, 0, 0))
THREAD_COUNTS = sorted({1, os.cpu_count() or 1})

# By work, threads and contender.
Runs = dict[tuple[str, int, str], Callable[[], object]]


def take_turns(runs: Runs, n: int, expected: object, rounds: int) -> None:
    """The best time of each, so that a change in the machine's speed reaches all."""
    best = dict.fromkeys(runs, math.inf)
    for _ in range(rounds):
        for key, run in runs.items():
            start = time.perf_counter()
            found = run()
            best[key] = min(best[key], time.perf_counter() - start)
            if found != expected:
                sys.exit(f"{key} gave {found}, not {expected}")
    for (work, threads, contender), seconds in best.items():
        row(work, n, threads, contender, "seconds", seconds)


def z2pack_indices(
    vectors: NDArray[Any], hoppings: NDArray[Any]
) -> tuple[int, tuple[int, int, int]]:
    """With its default convergence, on the four planes that the indices need."""
    n, flat = hoppings.shape[1], hoppings.reshape(len(hoppings), -1)
    system = z2pack.hm.System(
        lambda k: (np.exp(2j * np.pi * (vectors @ k)) @ flat).reshape(n, n), bands=BI2SE3_OCCUPIED
    )

    def index(normal: int, level: float) -> int:
        result = z2pack.surface.run(
            system=system, surface=lambda s, t: np.roll([level, s / 2, t], normal)
        )
        return int(z2pack.invariant.z2(result))

    weak = (index(0, 0.5), index(1, 0.5), index(2, 0.5))
    return weak[2] ^ index(2, 0.0), weak


def bi2se3(path: Path, rounds: int) -> None:
    """Both start from the symmetrised hoppings in memory."""
    logging.getLogger("z2pack").setLevel(logging.ERROR)
    rough = TightBinding.from_wannier90(path)
    unitary = rough.time_reversal()
    model = rough.symmetrized(unitary)
    peer = partial(z2pack_indices, model.vectors.astype(float), model.hoppings)
    runs: Runs = {("bi2se3-planes", 1, "z2pack"): peer}
    for check in ("planes", "zone"):
        for threads in THREAD_COUNTS:
            runs[f"bi2se3-{check}", threads, "pfaffian"] = partial(
                z2_indices, model, unitary, BI2SE3_OCCUPIED, gap_check=check, threads=threads
            )
    take_turns(runs, len(unitary), BI2SE3_INDICES, rounds)


def localizer(side: int, rounds: int) -> None:
    """An open square of the BHZ model at m = 1, with potentials uniform in ±1."""
    one, x, z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
    y, kron = 1j * x @ z, partial(scipy.sparse.kron, format="csr")
    mass, shift, line = np.kron(one, z), scipy.sparse.eye(side, k=1), scipy.sparse.eye(side)
    hops = kron(kron(shift, line), (mass - 1j * np.kron(z, x)) / 2)
    hops += kron(kron(line, shift), (mass - 1j * np.kron(one, y)) / 2)
    potential = np.random.default_rng(1).uniform(-1, 1, side * side)
    on_site = scipy.sparse.diags((potential[:, None] + mass.diagonal()).ravel())
    positions = np.indices((side, side, 4))[:2].reshape(2, -1).T
    sample = (hops + hops.conj().T + on_site, positions, np.kron(1j * y, one))
    runs: Runs = {
        ("localizer-index", threads, "pfaffian"): partial(
            localizer_index, *sample, kappa=4 / side, threads=threads
        )
        for threads in THREAD_COUNTS
    }
    take_turns(runs, side * side, 1, rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--bi2se3", type=Path, help="a _hr.dat file with 18 occupied bands")
    arguments = parser.parse_args()
    if arguments.bi2se3:
        bi2se3(arguments.bi2se3, 1 if arguments.quick else 4)
    else:
        print("no --bi2se3 FILE was given, so the rows of Bi₂Se₃ are left out", file=sys.stderr)
    localizer(50 if arguments.quick else 200, 1 if arguments.quick else 2)


if __name__ == "__main__":
    main()
