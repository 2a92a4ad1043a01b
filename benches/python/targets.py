"""The project's speed targets, each a ratio of two measurements from one run."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from results import Results, rounded, table

PEERS = ("pfapack", "t4a-faer")


class Target(NamedTuple):
    work: str
    against: str
    sizes: Sequence[int]
    ratio: Callable[[int], float]
    must: float
    aim: float | None


def targets(results: Results) -> list[Target]:
    get = results.get

    def beside(work: str, *peers: str, ours: str = "pfaffian") -> Callable[[int], float]:
        return lambda n: results.best(work, n, peers) / get(work, n, ours)

    def gemm_share(n: int) -> float:
        gemm_rate = max(
            2 * size**3 / results.best("product", size, ["faer", "openblas"])
            for size in (1000, 2000)
        )
        return n**3 / 3 / get("dense-f64", n) / gemm_rate

    def two_threads(work: str, contender: str = "pfaffian") -> Callable[[int], float]:
        return lambda n: get(work, n, contender) / get(work, n, contender, threads=2)

    def replayed(cores: int) -> Callable[[int], float]:
        return lambda n: get("replay", n, threads=cores, quantity="gain")

    def tree(n: int) -> float:
        return get("lattice-chain", n) / get("lattice-tree", n)

    def law(work: str, start: int, power: float) -> Callable[[int], float]:
        return lambda n: get(work, start) * math.pow(n / start, power) / get(work, n)

    def z2pack(work: str) -> Callable[[int], float]:
        return lambda n: get("bi2se3-planes", n, "z2pack") / get(work, n)

    def wide(bits: int) -> Callable[[int], float]:
        return beside("precision-torus", "53 bits", ours=f"{bits} bits")

    wide_threads = two_threads("precision-torus", "256 bits")
    wide_dense = beside("precision-dense", "arb", ours="256 bits")
    singular = beside("singular-torus", "regular", ours="singular")
    grid, cube, localizer = "lattice-grid", "lattice-cube", "lattice-localizer"
    grids = [512**2, 10**6]
    plain, blis = two_threads("threads"), beside("blis", "pfapack-blis")
    plain_recursion = two_threads("recursion", "faddeev-leverrier")
    giant_recursion = two_threads("recursion", "preparata-sarwate")
    dense = beside("dense-f64", *PEERS)
    listing = beside("recursion", "numpy-listing", ours="faddeev-leverrier")
    giant_steps = beside("recursion", "faddeev-leverrier", ours="preparata-sarwate")
    blocked = beside("product", "openblas", ours="blocked")
    portable = beside("portable", "avx2", ours="portable")
    schur = beside("python-canonical", "scipy-schur")
    gradients = beside("gradient-f64", "numpy-inv")
    conditions = {"1": "1e0", "100": "1e2", "10⁴": "1e4"}
    certified = [(name, beside(f"certified-{key}", "plain")) for name, key in conditions.items()]
    large = [500, 1000, 2000]
    factorizations = [
        (f"`{routine.upper()}`, {mode}", beside(f"relink-{routine}-{mode}", "pfapack"))
        for routine in ("dsktrf", "zsktrf")
        for mode in ("full", "partial")
    ]
    rows = [
        ("Dense f64", "best peer", [4, 10, 32, 100], dense, 1.2, 2),
        ("Dense f64", "best peer", [200], dense, 1.5, 2.5),
        ("Dense f64", "best peer", [*large, 4000], dense, 2.2, 3),
        ("Dense f64, powers of two", "best peer", [512, 1024, 2048], dense, 2.2, 3),
        ("Dense f64, a ring", "a random matrix", [2000], beside("ring", "random matrix"), 0.6, 0.9),
        ("Dense f64, portable code", "AVX2", [1000], portable, 0.2, 0.33),
        ("Dense f64, flop rate", "GEMM", [4000], gemm_share, 0.75, 0.9),
        ("Dense f64", "PFAPACK on BLIS", [500], blis, 1.25, 2),
        ("Dense f64", "PFAPACK on BLIS", [1000], blis, 1.25, 1.6),
        ("Dense f64", "PFAPACK on BLIS", [2000], blis, 1.25, 1.5),
        ("Dense f64", "PFAPACK on BLIS", [4000], blis, 1.25, 1.4),
        ("Plain call, two threads", "one thread", [500], plain, 1, 1.4),
        ("Plain call, two threads", "one thread", [1000], plain, 1.4, 1.7),
        ("Plain call, two threads", "one thread", [2000], plain, 1.7, 1.9),
        ("Plain call, two threads", "one thread", [4000], plain, 1.8, 1.95),
        ("The same, one core busy", "one thread", [2000], two_threads("busy-core"), 0.9, 1.2),
        ("Replayed on 16 cores", "one thread", [4000], replayed(16), 11, 14),
        ("Replayed on 64 cores", "one thread", [16_000], replayed(64), 40, 55),
        ("`factorize`", "our Pfaffian", large, beside("factorize", "fresh"), 0.7, 0.9),
        ("Canonical form", "SciPy's Schur form", [1000], schur, 3, 5),
        *((work, "PFAPACK", [32, 100, 200], ratio, 1.3, 2) for work, ratio in factorizations),
        *((work, "PFAPACK", large, ratio, 2.2, 4) for work, ratio in factorizations),
        ("`DSKTRD`", "PFAPACK", [200, *large], beside("relink-dsktrd", "pfapack"), 1.2, 2),
        *(
            (f"Certified, condition {name}", "our Pfaffian", [1000], ratio, 0.0667, 0.125)
            for name, ratio in certified
        ),
        ("Certified, condition 10⁴", "Arb's det", [400], beside("certified-1e4", "arb"), 50, 150),
        ("Dense c64", "best peer", large, beside("dense-c64", *PEERS), 1.5, 3),
        ("Dense f32", "best peer", large, beside("dense-f32", *PEERS), 1.5, 3),
        ("Faddeev–LeVerrier f64", "the paper's loop", [100, 500], listing, 3, 4),
        ("Preparata–Sarwate f64", "our Faddeev–LeVerrier", [500], giant_steps, 4, 7),
        ("Faddeev–LeVerrier, two threads", "one thread", [500], plain_recursion, 1.7, 1.9),
        ("Preparata–Sarwate, two threads", "one thread", [500], giant_recursion, 1.7, 1.9),
        ("`blocked` product f64", "OpenBLAS", [1000], blocked, 0.7, 0.95),
        ("Batch of 10⁵", "PFAPACK loop", [4, 8, 16, 32], beside("batch", "pfapack"), 2, 5),
        ("Batched gradient", "NumPy's inverse", [8, 16, 32], gradients, 3, 6),
        ("JAX, value", "fermix", [16, 64, 256], beside("jax-value", "fermix"), 20, 100),
        ("JAX, with gradient", "fermix", [16, 64, 256], beside("jax-gradient", "fermix"), 10, 30),
        ("Band, kd = 8", "PFAPACK", [20_000], beside("band-kd8", "pfapack"), 50, 300),
        ("Band, kd = 32", "PFAPACK", [20_000], beside("band-kd32", "pfapack"), 50, 300),
        ("Sparse grids, 512² and 1000²", "UMFPACK", grids, beside(grid, "umfpack"), 1.5, 3),
        ("Sparse grid, 32³", "UMFPACK", [32**3], beside(cube, "umfpack"), 1.5, 3),
        ("Sparse 2-D localizer", "MUMPS", [320_000], beside(localizer, "mumps"), 1.5, 3),
        ("Sparse grids, two threads", "one thread", grids, two_threads(grid), 1.4, 1.8),
        ("Sparse 32³, two threads", "one thread", [32**3], two_threads(cube), 1.4, 1.8),
        (
            "Sparse localizer, two threads",
            "one thread",
            [320_000],
            two_threads(localizer),
            1.4,
            1.8,
        ),
        ("Sparse binary tree", "a chain", [10**6], tree, 0.3, 1),
        ("Sparse grid, from 10⁵ rows", "time as n^1.5", [10**6], law(grid, 316**2, 1.5), 0.83, 1),
        (
            "Sparse tree, from 10⁵ rows",
            "time as n",
            [10**6],
            law("lattice-tree", 10**5, 1),
            0.83,
            1,
        ),
        *(
            (f"Ising torus, {bits} bits", "53 bits", [16_384], wide(bits), 1 / must, 1 / aim)
            for bits, must, aim in [(128, 20, 5), (256, 40, 12), (1024, 400, 70)]
        ),
        ("The same, 256 bits, two threads", "one thread", [16_384], wide_threads, 1.6, 1.9),
        ("Dense, 256 bits", "Arb's det", [200], wide_dense, 2, 6),
        ("A singular dimer torus", "a regular one", [250_000], singular, 0.15, 0.4),
        ("Z₂ indices of Bi₂Se₃, planes only", "Z2Pack", [30], z2pack("bi2se3-planes"), 1, 4),
        ("Z₂ indices of Bi₂Se₃, whole zone", "Z2Pack", [30], z2pack("bi2se3-zone"), 0.3, 1),
        ("Row update, accepted", "fresh Pfaffian", [500], beside("update-move", "fresh"), 15, 50),
        ("Row update, ratio", "fresh Pfaffian", [500], beside("update-ratio", "fresh"), 1000, None),
        ("ℤ, entries within ±100", "SageMath", [200], beside("integer", "sage"), 200, 1000),
        ("ℤ, the same", "FLINT's det", [200, 500, 1000], beside("integer", "flint"), 2, 5),
        ("ℚ, one-digit fractions", "SageMath", [20], beside("rational", "sage"), 10, 50),
        ("ℚ, one-digit fractions", "SageMath", [100], beside("rational", "sage"), 100, 500),
        ("`det` f64", "NumPy", [100, 1000], beside("det-f64", "numpy"), 0.9, 1.3),
        ("`inverse` f64", "NumPy", [100, 1000], beside("inverse-f64", "numpy"), 0.9, 1.3),
        ("`det` modulo a composite", "FLINT", [500], beside("det-composite", "flint"), 0.7, 2),
        ("`det` over ℤ", "FLINT", [400], beside("det-integer", "flint"), 0.5, 1),
        ("Charpoly over ℤ", "FLINT", [200], beside("charpoly-integer", "flint"), 1, 2),
    ]
    return [Target(*row) for row in rows]


def verdict(target: Target, ratios: Sequence[float]) -> str:
    if any(ratio < target.must for ratio in ratios):
        return "**missed**"
    if any(map(math.isnan, ratios)):
        return "not measured" if all(map(math.isnan, ratios)) else "met where measured"
    return "aim met" if target.aim is not None and min(ratios) >= target.aim else "met"


def target_table(results: Results) -> str:
    rows = []
    for target in targets(results):
        ratios = [target.ratio(n) for n in target.sizes]
        rows.append(
            [
                target.work,
                target.against,
                " / ".join(f"{n:,}" if n > 9999 else str(n) for n in target.sizes),
                " / ".join(map(rounded, ratios)),
                f"{target.must:g}",
                "–" if target.aim is None else f"{target.aim:g}",
                verdict(target, ratios),
            ]
        )
    return table(["Work", "Against", "n", "Speed ratio", "Target", "Aim", "Status"], rows)
