import os
import signal
import time

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal
from support import kitaev_ring, random_skew

import pfaffian as package
from pfaffian import pfaffian, slogpf

SITES, SAMPLES, CHUNKS = 20, 16, 12


def forbid(*arguments, **keywords):
    raise AssertionError("something was computed")


@pytest.mark.parametrize("dtype", [np.float32, np.complex128, int])
@pytest.mark.parametrize(("shape", "chunks"), [((6,), 3), ((7, 6), (2, 6, 6)), ((3, 5, 6), 2)])
def test_stacks_stay_lazy(shape, chunks, dtype):
    stack = random_skew(0, *shape, dtype=dtype)
    for function in (pfaffian, slogpf, package.charpoly, package.pfaffian_adjugate):
        with dask.config.set(scheduler=forbid):
            lazy = function(da.from_array(stack, chunks))
        pairs = (
            zip(lazy, function(stack), strict=True)
            if function is slogpf
            else [(lazy, function(stack))]
        )
        for part, expected in pairs:
            assert isinstance(part, da.Array)
            assert part.shape == np.shape(expected)
            assert part.dtype == getattr(expected, "dtype", object)
            assert_allclose(
                np.array(part.compute(), complex), np.array(expected, complex), rtol=1e-4
            )


def test_arguments_reach_the_chunks_and_tell_graphs_apart():
    stack = random_skew(0, 4, 6, dtype=int)
    lazy = da.from_array(stack, (1, 6, 6))
    results = dask.compute(pfaffian(lazy, modulus=7), pfaffian(lazy, modulus=11))
    assert_array_equal(results, [pfaffian(stack) % 7, pfaffian(stack) % 11])
    assert pfaffian(lazy).name == pfaffian(lazy).name


def test_empty_stacks_and_unknown_lengths():
    assert pfaffian(da.zeros((0, 4, 4))).compute().shape == (0,)
    stack = random_skew(0, 9, 2)
    lazy = da.from_array(stack, (2, 2, 2))
    entries = stack[:, 0, 1]
    assert_array_equal(pfaffian(lazy[lazy[:, 0, 1] > 0]).compute(), entries[entries > 0])


def test_faults_that_need_no_entry_are_raised_at_once():
    with pytest.raises(ValueError, match="not square"):
        pfaffian(da.zeros((5, 2, 3)))
    with pytest.raises(ValueError, match="no algorithm"):
        slogpf(da.zeros((5, 2, 2)), algorithm="fast")


def disordered_rings(chunk):
    potentials = np.random.default_rng(chunk).uniform(-5.4, 5.4, (SAMPLES, SITES))
    return np.array([[kitaev_ring(row, sign) for sign in (1, -1)] for row in potentials])


def stalling_once(chunk, marker):
    """The first worker to reach the middle chunk says who it is, and waits to be stopped."""
    if chunk == CHUNKS // 2 and marker is not None and not marker.exists():
        marker.with_suffix(".new").write_text(str(os.getpid()))
        marker.with_suffix(".new").rename(marker)
        time.sleep(120)
    return disordered_rings(chunk)


def averages(stack):
    """The mean Majorana number and the mean logarithm, beside what they are the means of."""
    sign, logabs = slogpf(stack)
    return sign.prod(axis=1).mean(), logabs.mean(), sign, logabs


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # The scheduler serves a few HTTP routes even without a dashboard.
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_an_error_comes_back_from_a_worker_with_its_place_in_the_whole_stack(client):
    stack = random_skew(0, 4, 6, 4)
    stack[3, 4, 1, 2] += 1
    with pytest.raises(package.NotSkewError, match=r"matrix \[3, 4\] of the stack") as caught:
        pfaffian(da.from_array(stack, (2, 3, 4, 4))).compute()
    assert (caught.value.index, caught.value.entry) == ((3, 4), (1, 2))


@pytest.mark.parametrize("stops_a_worker", [False, True])
def test_a_disorder_average_on_two_processes_equals_the_serial_one(
    client, tmp_path, stops_a_worker
):
    workers = set(client.run(os.getpid).values())
    assert len(workers - {os.getpid()}) == 2
    marker = tmp_path / "stalled" if stops_a_worker else None
    shape = (SAMPLES, 2, 2 * SITES, 2 * SITES)
    chunks = [dask.delayed(stalling_once)(chunk, marker) for chunk in range(CHUNKS)]
    stack = da.concatenate([da.from_delayed(chunk, shape, float) for chunk in chunks])
    futures = client.compute(averages(stack))
    if stops_a_worker:
        deadline = time.monotonic() + 60
        while not marker.exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        stalled = int(marker.read_text())
        assert stalled in workers
        assert not futures[0].done()
        os.kill(stalled, signal.SIGKILL)
    number, logarithm, signs, logarithms = (future.result(timeout=90) for future in futures)

    expected = averages(np.concatenate([disordered_rings(chunk) for chunk in range(CHUNKS)]))
    assert -1 < number == expected[0] < 1
    assert logarithm == pytest.approx(expected[1], rel=1e-14)
    assert_array_equal(signs, expected[2])
    assert_array_equal(logarithms, expected[3])


def test_complex_objects_keep_their_phase() -> None:
    stack = np.array([[[0, x], [-x, 0]] for x in (1j, -1.0)], object)
    sign, logabs = slogpf(da.from_array(stack, chunks=(1, 2, 2)))
    assert (sign.compute().tolist(), logabs.compute().tolist()) == ([1j, -1], [0, 0])
