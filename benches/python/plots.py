"""The plots of a benchmark run."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, ScalarFormatter
from results import Results

# Okabe and Ito's palette, which stays distinct with any colour vision.
BLUE, SKY, GREEN, ORANGE, RED, GREY = (
    "#0072b2",
    "#56b4e9",
    "#009e73",
    "#e69f00",
    "#d55e00",
    "#555555",
)


def curve(
    axes: Axes, xs: Sequence[int], y: Callable[[int], float], label: str, colour: str, style: str
) -> None:
    points = [(x, y(x)) for x in xs if not math.isnan(y(x))]
    if points:
        axes.plot(*zip(*points, strict=True), style, color=colour, label=label, markersize=4)


def finish(axes: Axes, title: str, x_label: str, y_label: str, x_ticks: Sequence[int]) -> None:
    axes.set_xscale("log")
    axes.set_xticks(x_ticks)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.lines:
        axes.legend(frameon=False)


def speed(results: Results, figure: Figure) -> None:
    axes = figure.subplots()

    def rate(work: str, contender: str) -> Callable[[int], float]:
        return lambda n: n**3 / 3e9 / results.get(work, n, contender)

    for work, contender, label, colour, style in [
        ("dense-f64", "pfaffian", "pfaffian, in place", BLUE, "o-"),
        ("dense-f64", "pfaffian-validating", "pfaffian, with validation and a copy", SKY, "o--"),
        ("blis", "pfapack-blis", "PFAPACK on BLIS", GREEN, "D-"),
        ("dense-f64", "pfapack", "PFAPACK on OpenBLAS", RED, "s-"),
        ("dense-f64", "t4a-faer", "t4a-faer", ORANGE, "^-"),
    ]:
        curve(axes, results.sizes(work), rate(work, contender), label, colour, style)
    gemm = 2 * 2000**3 / 1e9 / results.best("product", 2000, ["faer", "openblas"])
    if not math.isnan(gemm):
        axes.axhline(gemm, color=GREY, linestyle=":", label="GEMM, the limit")
    axes.set_ylim(bottom=0)
    ticks = [4, 10, 32, 100, 200, 500, 1000, 2000, 4000]
    finish(axes, "Dense f64 Pfaffian on one thread", "n", "GFLOP/s, counting n³/3", ticks)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(0, 0.92))


def scaling(results: Results, figure: Figure) -> None:
    axes = figure.subplots()
    cores = sorted({1, *results.thread_counts("threads"), *results.thread_counts("replay")})

    def measured(n: int) -> Callable[[int], float]:
        return lambda count: results.get("threads", n) / results.get("threads", n, threads=count)

    def replayed(n: int) -> Callable[[int], float]:
        return lambda count: results.get("replay", n, threads=count, quantity="gain")

    for n, colour in zip(results.sizes("threads"), [SKY, GREEN, ORANGE, BLUE, RED], strict=False):
        if any(not math.isnan(measured(n)(count)) for count in cores[1:]):
            curve(axes, cores, measured(n), f"n = {n}, measured", colour, "o-")
        curve(axes, cores, replayed(n), f"n = {n}, replayed", colour, "x--")
    axes.plot(cores, cores, ":", color=GREY, label="ideal")
    axes.set_yscale("log")
    axes.set_yticks(cores, map(str, cores))
    axes.yaxis.set_minor_locator(NullLocator())
    finish(axes, "The plain call on a dense f64 matrix", "cores", "gain over one thread", cores)


def errors(results: Results, figure: Figure) -> None:
    def error(work: str, contender: str) -> Callable[[int], float]:
        # A logarithmic axis has no place for an exact answer.
        return lambda n: max(results.get(work, n, contender, quantity="error"), 1e-17)

    panels = [("error-condition-10", "10"), ("error-condition-1e6", "10⁶")]
    for axes, (work, condition) in zip(figure.subplots(1, 2), panels, strict=True):
        for contender, colour, style in [
            ("faddeev-leverrier", RED, "s-"),
            ("preparata-sarwate", ORANGE, "^--"),
            ("parlett-reid", BLUE, "o-"),
            ("householder", GREEN, "v-"),
            ("pfapack", GREY, "x:"),
        ]:
            curve(axes, results.sizes(work), error(work, contender), contender, colour, style)
        axes.axhline(2.0**-26, color=GREY, linewidth=0.8, label="√ε, the check's tolerance")
        axes.set(yscale="log", ylim=(1e-17, 1e3))
        title = f"Condition number {condition}"
        finish(axes, title, "n", "median relative error, f64", [4, 10, 30, 100, 200])
        axes.get_legend().remove()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def certified(results: Results, figure: Figure) -> None:
    axes = figure.subplots()

    def cost(n: int, contender: str) -> Callable[[int], float]:
        def at(digits: int) -> float:
            work = f"certified-1e{digits}"
            return results.get(work, n, contender) / results.get(work, n, "plain")

        return at

    for n, contender, label, colour, style in [
        (400, "pfaffian", "certified, n = 400", SKY, "o-"),
        (1000, "pfaffian", "certified, n = 1000", BLUE, "o-"),
        (400, "exact", "exact, n = 400", GREY, "x:"),
        (400, "arb", "Arb's determinant, n = 400", RED, "s"),
    ]:
        curve(axes, range(0, 17, 2), cost(n, contender), label, colour, style)
    axes.set_yscale("log")
    title = "A Pfaffian proved to 10⁻⁹"
    finish(axes, title, "log₁₀ of the condition number", "time over that of a plain Pfaffian", [])
    axes.set_xscale("linear")
    axes.set_xlim(-0.5, 16.5)


PLOTS = {"speed": speed, "scaling": scaling, "errors": errors, "certified": certified}


def draw_all(results: Results, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, draw in PLOTS.items():
        figure = Figure(figsize=(8, 4.4), layout="constrained")
        draw(results, figure)
        figure.savefig(folder / f"{name}.png", dpi=110)
