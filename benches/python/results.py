"""The rows that the benchmarks print, and how their figures are written."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple


class Key(NamedTuple):
    work: str
    n: int
    threads: int
    contender: str
    quantity: str


class Results:
    """Every measurement in a folder of CSV files: the least of its passes, or NaN if missing."""

    def __init__(self, folder: Path) -> None:
        self.values: dict[Key, float] = {}
        for path in sorted(folder.glob("*.csv")):
            for work, n, threads, contender, quantity, value in csv.reader(
                path.read_text().splitlines()
            ):
                key = Key(work, int(n), int(threads), contender, quantity)
                self.values[key] = min(float(value), self.values.get(key, math.inf))

    def get(
        self,
        work: str,
        n: int,
        contender: str = "pfaffian",
        threads: int = 1,
        quantity: str = "seconds",
    ) -> float:
        return self.values.get(Key(work, n, threads, contender, quantity), math.nan)

    def best(self, work: str, n: int, contenders: Iterable[str]) -> float:
        """The shortest time of any of the contenders, or NaN unless all were measured."""
        times = [self.get(work, n, contender) for contender in contenders]
        return math.nan if any(map(math.isnan, times)) else min(times)

    def sizes(self, work: str) -> list[int]:
        return sorted({key.n for key in self.values if key.work == work})

    def thread_counts(self, work: str) -> list[int]:
        return sorted({key.threads for key in self.values if key.work == work})

    def write_csv(self, path: Path) -> None:
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow([*Key._fields, "value"])
            writer.writerows([*key, value] for key, value in self.values.items())


def rounded(value: float) -> str:
    """Three digits, or all that are before the point."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def with_unit(value: float, quantity: str = "seconds") -> str:
    units = {
        "seconds": [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")],
        "bytes": [(1e9, "GB"), (1e6, "MB"), (1e3, "kB"), (1.0, "B")],
        "multiplications": [(1e6, "million"), (1e3, "thousand"), (1.0, "")],
    }.get(quantity)
    if math.isnan(value):
        return "–"
    if units is None:
        return f"{value:,.0f}" if value >= 1 and value.is_integer() else f"{value:.2g}"
    scale, unit = next((pair for pair in units if value >= pair[0]), units[-1])
    return f"{rounded(value / scale)} {unit}".rstrip()


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
