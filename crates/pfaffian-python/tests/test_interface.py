"""What is public must keep working for good, so nothing may become so by accident."""

import importlib
import inspect
import pickle
import pkgutil
import subprocess
import sys
from types import ModuleType

import pytest
import scipy.sparse

import pfaffian

MODULES = [pfaffian, pfaffian.geometry, pfaffian.matchings, pfaffian.topology]


def test_the_public_modules() -> None:
    names = {module.name for module in pkgutil.iter_modules(pfaffian.__path__)}
    assert {name for name in names if name[0] != "_"} == {
        "geometry",
        "jax",
        "matchings",
        "topology",
        "torch",
    }


def test_no_framework_is_imported() -> None:
    code = "import sys, pfaffian; sys.exit('jax' in sys.modules or 'torch' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["jax", "torch"])
def test_a_missing_framework_is_named(name: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"pfaffian.{name}", raising=False)
    with pytest.raises(ImportError, match=f"pfaffian.{name} needs {name}: pip install {name}"):
        importlib.import_module(f"pfaffian.{name}")


@pytest.mark.parametrize("module", MODULES)
def test_only_documented_names_are_public(module: ModuleType) -> None:
    # A framework's module is there only once it has been imported.
    assert {name for name in vars(module) if name[0] != "_"} - {"jax"} == set(module.__all__)
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


@pytest.mark.parametrize("module", MODULES)
def test_options_are_keywords(module: ModuleType) -> None:
    owners = (module, pfaffian.SparseAnalysis, pfaffian.Updater)
    members = [member for owner in owners for member in vars(owner).values()]
    functions = [member for member in members if inspect.isfunction(member)]
    assert functions
    assert [function for function in functions if function.__defaults__] == []


def test_pickles_name_no_private_module() -> None:
    results = [pfaffian.SlogpfResult(1, 0), pfaffian.topology.Z2Indices(1, (0, 0, 0))]
    results.append(pfaffian.SparseAnalysis(scipy.sparse.csr_array((2, 2))))
    for value in (*results, pfaffian.NotSkewError("why"), pfaffian.Updater([[0, 1], [-1, 0]])):
        assert b"pfaffian._" not in pickle.dumps(value)
