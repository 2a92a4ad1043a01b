import doctest
import importlib
import pkgutil
from pathlib import Path

import pfaffian

MANUAL = Path(__file__).parents[3] / "docs" / "python.md"


def test_the_manual_s_examples():
    # A blank line ends an example's output, where doctest would take the closing fence for more.
    text = MANUAL.read_text(encoding="utf-8").replace("\n```\n", "\n\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, MANUAL.name, str(MANUAL), 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


def test_the_docstrings_examples():
    names = [module.name for module in pkgutil.walk_packages(pfaffian.__path__, "pfaffian.")]
    # The frameworks' own tests run theirs.
    names = [name for name in names if not name.endswith(("jax", "torch", "xla"))]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["pfaffian", *names]]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 15
