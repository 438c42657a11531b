"""A scheduler and workers on loopback that report other versions of Dask, and may drop tasks."""

import re
import threading
import time

import distributed
import pytest
from distributed import Client, LocalCluster, Scheduler, Worker

import majorca

pytestmark = pytest.mark.slow

OPTIONS = {"size": 11, "trials": 600, "seed": 1, "engine": "reference"}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
OURS = distributed.__version__


def report(version):
    return lambda *_, **__: {"host": {}, "packages": {"dask": version, "distributed": version}}


def drop(*_, **__):
    """What Dask does with a message that it cannot read."""


def start(workers=1):
    return LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, **LOOPBACK)


def refusal(cluster, theirs):
    began = time.monotonic()
    with pytest.raises(majorca.MajorcaError) as caught:
        majorca.measure("gkl", cluster=cluster, minutes=0.4, **OPTIONS)
    assert time.monotonic() - began < 20
    assert re.search(f"client has Dask {OURS}, but .* has Dask {theirs}", str(caught.value))
    assert f'pip install "dask[distributed]=={max(OURS, theirs)}"' in str(caught.value)
    return str(caught.value)


def test_a_scheduler_too_old_to_greet_the_client(monkeypatch):
    identity = Scheduler.identity
    monkeypatch.setattr(Scheduler, "versions", report("2024.8.0"))
    with start(0) as site:
        site.scheduler.handlers["identity"] = lambda: identity(site.scheduler)
        assert "the scheduler at" in refusal(site.scheduler_address, "2024.8.0")


@pytest.mark.parametrize("theirs", ["2024.8.0", "2099.1.0"])
def test_a_scheduler_that_drops_tasks_leaves_a_callers_client_open(monkeypatch, theirs):
    monkeypatch.setattr(Scheduler, "versions", report(theirs))
    with start(0) as site, Client(site) as client:
        site.scheduler.stream_handlers["update-graph"] = drop
        refusal(client, theirs)
        assert client.status == "running"


def test_a_worker_that_joins_later_and_drops_tasks(monkeypatch):
    monkeypatch.setattr(Worker, "versions", report("2024.8.0"))
    monkeypatch.setattr(Worker, "handle_stimulus", drop)
    with start(0) as site:
        joining = threading.Timer(1, site.scale, [1])
        joining.start()
        assert "but worker tcp://" in refusal(site.scheduler_address, "2024.8.0")
        joining.join()


def test_versions_that_work_together_are_used(monkeypatch):
    monkeypatch.setattr(Scheduler, "versions", report("2099.1.0"))
    monkeypatch.setattr(Worker, "versions", report("2098.1.0"))
    with start() as site:
        found = majorca.measure("gkl", cluster=site.scheduler_address, **OPTIONS)
    assert found == majorca.measure("gkl", **OPTIONS)
