"""Threads, signals and processes. What could hang runs in a child process with a time limit."""

import multiprocessing
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from support import random_skew

from pfaffian import pfaffian, slogpf

PRELUDE = f"""
import os, signal, sys, threading, time
import numpy as np
sys.path.insert(0, {str(Path(__file__).parent)!r})
from support import random_skew
import pfaffian as package
from pfaffian import pfaffian, slogpf
"""

# Each would take far longer than the time limit.
ENDLESS = {
    "recursion": "pfaffian(floats, algorithm='faddeev-leverrier', backend='naive', threads={})",
    "batch": "slogpf(np.broadcast_to(floats[:200, :200], (10**7, 200, 200)), threads={})",
    "stack": "package.det(np.broadcast_to(np.eye(50), (10**8, 50, 50)), threads={})",
    "integers": "pfaffian(integers, algorithm='division-free', threads={})",
    "objects": "pfaffian(objects, check=False, threads={})",
}


def run(code):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.split()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_stops_a_long_run(work, threads):
    # The timer is the system's, so the signal comes whether or not the GIL is free.
    assert run(f"""
        class Gaussian(complex):
            pass

        floats, integers = random_skew(0, 600) / 40, random_skew(0, 400, dtype=int)
        objects = np.frompyfunc(Gaussian, 1, 1)(floats[:400, :400])
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        try:
            {ENDLESS[work].format(threads)}
        except KeyboardInterrupt:
            print("stopped", pfaffian(floats[:2, :2]) == floats[0, 1])
    """) == ["stopped", "True"]


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_sparse_elimination_and_spares_its_analysis(threads):
    # The front has thousands of rows, so with this backend the run would outlast the time limit.
    assert run(f"""
        import scipy.sparse
        n, rng = 30_000, np.random.default_rng(0)
        rows = np.repeat(np.arange(n), 3)
        pairs = scipy.sparse.diags_array([np.resize([1.0, 0], n - 1)], offsets=[1]).tocsr()
        a = pairs + scipy.sparse.coo_array((rng.random(3 * n), (rows, rng.permutation(rows))))
        analysis = package.SparseAnalysis(a - a.T, backend="naive", threads={threads})
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        try:
            analysis.slogpf(a - a.T)
        except KeyboardInterrupt:
            print("stopped", analysis.pfaffian(0 * pairs))
    """) == ["stopped", "0.0"]


@pytest.mark.parametrize("work", ["recursion", "batch", "stack", "integers"])
def test_other_threads_run_meanwhile(work):
    assert run(f"""
        floats, integers = random_skew(0, 600) / 40, random_skew(0, 400, dtype=int)
        thread = threading.Thread(target=lambda: {ENDLESS[work].format(1)}, daemon=True)
        thread.start()
        for _ in range(30):
            time.sleep(0.01)
        print(thread.is_alive(), flush=True)
        os._exit(0)
    """) == ["True"]


@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
@pytest.mark.parametrize(("ours", "openmp", "started"), [("1", "2", False), ("", "2,1", True)])
def test_the_environment_sets_the_threads(ours: str, openmp: str, started: bool) -> None:
    assert run(f"""
        os.environ.update(PFAFFIAN_NUM_THREADS={ours!r}, OMP_NUM_THREADS={openmp!r})
        stack, before = random_skew(0, 2000, 20), len(os.listdir("/proc/self/task"))
        slogpf(stack)
        print(len(os.listdir("/proc/self/task")) >= before + 2)
    """) == [str(started)]


def test_threads_work_after_a_fork():
    assert run("""
        import warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        a, integers = random_skew(0, 1100), random_skew(0, 80, dtype=int)

        def everything():
            sign, logabs = slogpf(a, threads=2)
            default = slogpf(random_skew(0, 2000, 20)).sign.sum()
            return sign, round(logabs, 8), default, pfaffian(integers, threads=2)

        expected = everything()
        child = os.fork()
        if child == 0:
            signal.alarm(100)
            os._exit(everything() != expected)
        print(os.waitpid(child, 0)[1], everything() == expected)
    """) == ["0", "True"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing(method):
    stack = random_skew(0, 4, 10)
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(slogpf, stack).get(60)
        with pytest.raises(ValueError, match="diagonal"):
            pool.apply_async(pfaffian, [np.eye(2)]).get(60)
    assert results == [slogpf(a) for a in stack]
    assert results[0].logabs == results[0][1]


def test_only_numpy_is_needed():
    assert run("""
        optional = ["dask", "mpmath", "networkx", "scipy", "sympy"]
        print(sum(name in sys.modules for name in optional))
        sys.modules.update(dict.fromkeys(optional))
        print(pfaffian([[0, 3], [-3, 0]]), package.topology.majorana_number([], []))
        from pfaffian import geometry, matchings
        for call in (lambda: geometry.euler_form([], []), lambda: matchings.count(0)):
            try:
                call()
            except ImportError as error:
                print(str(error).split()[-1])
    """) == ["0", "3", "1", "sympy", "networkx"]
