"""What is public must keep working for good, so nothing may become so by accident."""

import inspect
import pickle
import pkgutil
from types import ModuleType

import pytest
import scipy.sparse

import pfaffian

MODULES = [pfaffian, pfaffian.geometry, pfaffian.matchings, pfaffian.topology]


def test_the_public_modules() -> None:
    names = {module.name for module in pkgutil.iter_modules(pfaffian.__path__)}
    assert {name for name in names if name[0] != "_"} == {"geometry", "matchings", "topology"}


@pytest.mark.parametrize("module", MODULES)
def test_only_documented_names_are_public(module: ModuleType) -> None:
    assert {name for name in vars(module) if name[0] != "_"} == set(module.__all__)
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
