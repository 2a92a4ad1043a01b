#!/usr/bin/env python3
"""Fails if a module of the library imports from a layer that comes after its own.

The crate's root exports every layer, so nothing may be imported through it.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = [
    "base",
    "ring",
    "modular",
    "multiprecision",
    "graph",
    "scaling",
    "dense",
    "general",
    "recursion",
    "exact",
    "sparse",
    "updater",
    "certified",
    "api",
]
SOURCE = Path(__file__).resolve().parent.parent / "crates/pfaffian/src"


def faults(module: tuple[str, ...], text: str) -> Iterator[str]:
    """Every path that leaves a module for the root must go on to a layer that it may use."""
    if module[0] not in LAYERS:
        yield f"{module[0]} has no place among the layers"
        return
    allowed = LAYERS[: LAYERS.index(module[0]) + 1]
    code = re.sub(r"^\s*//.*$", "", text, flags=re.MULTILINE)
    to_root = rf"(?:crate|super(?:::super){{{len(module) - 1}}})"
    for found in re.finditer(rf"\b{to_root}(?:::(\w+|\S)| as\b)", code):
        if found[1] not in allowed:
            yield f"`{found[0]}` is not one of {', '.join(allowed)}"


def main() -> None:
    # A check that has stopped seeing faults must not pass.
    for bad in ("use crate::api::X;", "pub use crate::X;", "use crate::{a};", "super::super::api"):
        assert list(faults(("dense", "growth"), bad)), bad
    paths = sorted(set(SOURCE.rglob("*.rs")) - {SOURCE / "lib.rs"})
    assert paths, f"{SOURCE} has no modules"
    found = []
    for path in paths:
        module = (path.parent if path.stem == "mod" else path.with_suffix("")).relative_to(SOURCE)
        found += [f"{path}: {fault}" for fault in faults(module.parts, path.read_text())]
    if found:
        sys.exit("\n".join(found))
    print(f"{len(paths)} modules import in one direction")


if __name__ == "__main__":
    main()
