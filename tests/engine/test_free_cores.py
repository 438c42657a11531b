"""The choice of how many threads share a lattice, on a clock that the tests set."""

from types import SimpleNamespace

import pytest

from majorca.engine.llvm import free_cores
from majorca.engine.llvm.free_cores import FreeCores


@pytest.fixture
def work(monkeypatch):
    """Return a function that lets each thread work for a while, with some share of a core."""
    now = SimpleNamespace(seconds=0.0, cpu_seconds=0.0)
    clocks = SimpleNamespace(perf_counter=lambda: now.seconds, thread_time=lambda: now.cpu_seconds)
    monkeypatch.setattr(free_cores, "time", clocks)

    def work(cores, shares, seconds=0.3):
        for thread, share in enumerate(shares):
            with cores.timing(thread):
                now.seconds += seconds
                now.cpu_seconds += seconds * share
        return cores.reconsider()

    return work


@pytest.mark.parametrize(
    ("shares", "threads"),
    [
        ([1, 1], 2),
        ([0.9] * 64, 64),  # small losses do not add up
        ([1, 0.6], 1),
        ([1] * 15 + [0.4], 15),
        ([0.5] * 16, 8),
        ([0.1, 0.1], 1),
        ([0.3], 1),
    ],
)
def test_each_core_that_is_lacking_costs_a_thread(shares, threads, work):
    cores = FreeCores(len(shares))
    assert work(cores, shares) == (threads != len(shares))
    assert cores.threads == threads


def test_a_short_hold_up_changes_nothing(work):
    cores = FreeCores(2)
    assert not work(cores, [1, 0], seconds=0.02)
    assert not work(cores, [1, 1])


@pytest.mark.parametrize("share_when_alone", [1, 0.5])
def test_all_the_threads_are_tried_again(share_when_alone, work):
    cores = FreeCores(2)
    work(cores, [1, 0.4])
    assert [work(cores, [share_when_alone]) for _ in range(20)] == [False] * 19 + [True]
    assert cores.threads == 2
