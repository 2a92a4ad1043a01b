"""Turns the rows of a benchmark run into one CSV file, a Markdown report and plots."""

import argparse
import itertools
import math
import re
import shutil
from pathlib import Path

import machine
import plots
from results import Key, Results, rounded, table, with_unit
from targets import target_table

NOT_MEASURED = "Not measured."
PAGES = ("benchmarks.md", "timings.md", "accuracy.md")


def measurements(results: Results, pattern: str, title: str = "Work") -> str:
    """A table of the works that match, with a column for each contender."""
    keys = [key for key in results.values if re.fullmatch(pattern, key.work)]
    if not keys:
        return NOT_MEASURED

    def column(key: Key) -> str:
        notes = [f"{key.threads} threads"] * (key.threads > 1)
        notes += [key.quantity] * (key.quantity not in ("seconds", "error"))
        return ", ".join([key.contender, *notes])

    columns = list(dict.fromkeys(map(column, keys)))
    works = list(dict.fromkeys(key.work for key in keys))
    keys.sort(key=lambda key: (works.index(key.work), key.n))
    rows = []
    for (work, n), group in itertools.groupby(keys, lambda key: (key.work, key.n)):
        cells = {column(key): with_unit(results.values[key], key.quantity) for key in group}
        rows.append([work, f"{n:,}", *(cells.get(name, "–") for name in columns)])
    first = 0 if len(works) > 1 else 1
    return table([title, "n", *columns][first:], (row[first:] for row in rows))


def backends(results: Results) -> str:
    """Each algorithm on each backend, at the largest size of the sweep."""
    names = ["auto", "blocked", "faer", "openblas", "naive"]
    n = max(results.sizes("sweep-f64"), default=0)
    runs = dict.fromkeys(
        (key.work, key.contender.split("/")[0])
        for key in results.values
        if key.work.startswith("sweep-")
    )
    rows = (
        [
            work.removeprefix("sweep-"),
            algorithm,
            *(with_unit(results.get(work, n, f"{algorithm}/{name}")) for name in names),
        ]
        for work, algorithm in runs
    )
    return table(["Scalar", f"Algorithm, n = {n}", *names], rows)


def growth(results: Results) -> str:
    """The errors on structured matrices; a row's size is the number of matrices."""
    quantities = ["above 1e-10", "no right digit", "largest error"]
    rows = [
        [
            work.removeprefix("growth-"),
            f"{count:,}",
            contender,
            *(with_unit(results.get(work, count, contender, 1, name), name) for name in quantities),
        ]
        for work in ("growth-f64", "growth-c64")
        for count in results.sizes(work)
        for contender in ("pfaffian", "pfapack")
    ]
    header = ["Scalar", "Matrices", "Code", "Error above 1e-10", "No right digit", "Largest error"]
    return table(header, rows) if rows else NOT_MEASURED


def checked(results: Results) -> str:
    """The wrong and the refused results for each family of sparse matrices."""
    columns = [("pfaffian", name) for name in ("wrong", "refused", "largest error")]
    works = dict.fromkeys(
        (key.work, key.n) for key in results.values if key.work.startswith("checked-")
    )
    rows = [
        [
            work.removeprefix("checked-"),
            str(count),
            *(
                with_unit(results.values[Key(work, count, 1, contender, name)], name)
                for contender, name in [*columns, ("splu", "wrong")]
            ),
        ]
        for work, count in works
    ]
    header = ["Family", "Matrices", "Wrong", "Refused", "Largest error", "Wrong in `splu`"]
    return table(header, rows) if rows else NOT_MEASURED


def replay(results: Results) -> str:
    rows = []
    for n in results.sizes("replay"):
        for cores in (2, 16, 64):
            gain, path, traffic = (
                results.get("replay", n, threads=cores, quantity=name)
                for name in ("gain", "critical path", "bytes a second")
            )
            measured = results.get("threads", n) / results.get("threads", n, threads=cores)
            figures = [rounded(measured), rounded(gain), f"{rounded(100 * path)} %"]
            if not math.isnan(gain):
                rows.append([f"{n:,}", str(cores), *figures, f"{with_unit(traffic, 'bytes')}/s"])
    header = ["n", "Cores", "Measured gain", "Replayed gain", "Critical path", "Assumed traffic"]
    return table(header, rows) if rows else NOT_MEASURED


def sections(results: Results) -> dict[str, str]:
    """The tables, by the name that marks their place in the manual."""
    by_pattern = {
        "dense": "dense-.*",
        "ring": "ring",
        "portable": "portable",
        "products": "product",
        "turns": "turns",
        "blis": "blis",
        "threads": "threads|busy-core",
        "hand-over": "hand-over",
        "paper-table-2": "recursion",
        "batch": "batch",
        "frameworks": "gradient-.*|jax-.*",
        "band": "band-.*|sparse-.*",
        "lattices": "lattice-.*",
        "precision": "precision-.*",
        "singular": "singular-torus|tilings",
        "updates": "update-.*|factorize|skew-inverse|pf-adjugate",
        "certified": "certified-.*",
        "exact": "(integer|rational|grid|symbolic|exact)(-.*)?",
        "paper-table-1": "table-1",
        "division-free": "division-free-.*",
        "invariants": "majorana-.*|z2-.*|euler-.*|dominoes",
        "materials": "bi2se3-.*|localizer-index",
        "general": "(charpoly|det|inverse)-.*",
        "reading": "read.*",
        "relink": "relink-.*",
        "python": "python-.*",
    }
    return {
        "machine": table(["Part", "Version"], machine.describe()),
        "targets": target_table(results),
        "replay": replay(results),
        "backends": backends(results),
        "growth": growth(results),
        "checked": checked(results),
    } | {name: measurements(results, pattern) for name, pattern in by_pattern.items()}


def filled(page: Path, tables: dict[str, str]) -> str:
    """A page of the manual with these tables at its marks."""
    return re.sub(
        r"<!-- table: (\S+) -->.*?<!-- end -->",
        lambda found: f"<!-- table: {found[1]} -->\n{tables[found[1]]}\n<!-- end -->",
        page.read_text(),
        flags=re.DOTALL,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds suites/*.csv, and gets the report")
    parser.add_argument("--publish", action="store_true", help="also rewrite docs/")
    arguments = parser.parse_args()
    results = Results(arguments.folder / "suites")
    results.write_csv(arguments.folder / "results.csv")
    plots.draw_all(results, arguments.folder / "images")

    # The manual's pages are the templates, so that the method stands beside every run's figures.
    docs = machine.ROOT / "docs"
    tables = sections(results)
    pages = {name: filled(docs / name, tables) for name in PAGES}
    for name, text in pages.items():
        (arguments.folder / name).write_text(text)
    (arguments.folder / "report.md").write_text(f"{pages['benchmarks.md']}\n{pages['timings.md']}")
    if arguments.publish:
        if missing := [name for name, text in tables.items() if text == NOT_MEASURED]:
            parser.exit(1, f"not published, since these tables are empty: {', '.join(missing)}\n")
        for name, text in pages.items():
            (docs / name).write_text(text)
        shutil.copytree(arguments.folder / "images", docs / "images", dirs_exist_ok=True)
    print(f"{tables['targets']}\n\n{tables['growth']}\n\nAll tables are in {arguments.folder}")


if __name__ == "__main__":
    main()
