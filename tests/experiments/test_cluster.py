"""A real scheduler and real worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

import majorca
from majorca.experiments import cluster

OPTIONS = {"size": 12, "steps": [20, 80], "seed": 1}
COMMAND = ("measure", "--size", 12, "--steps", "20,80", "--seed", 1, "--store", "a.db")


class Site:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "s.json")
        self.address = json.loads(wait_for(self._announced))["address"]

    def _announced(self):
        path = self.folder / "s.json"
        return path.exists() and path.read_text().strip().endswith("}") and path.read_text()

    def start(self, role, *arguments):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *arguments]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self, *arguments):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", *arguments)

    def trials(self):
        try:
            return min(row.trials for row in majorca.results(self.folder / "a.db"))
        except ValueError:  # no store or no rows yet
            return 0


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.1)
    raise TimeoutError


@pytest.fixture
def site(tmp_path):
    yield (site := Site(tmp_path))
    for process in site.processes:
        process.kill()
        process.wait()


def test_counts_survive_a_killed_worker_a_new_one_and_a_lost_scheduler(site, cli):
    workers = [site.worker(), site.worker()]
    process = cli.start(*COMMAND, "--trials", "1e12", "--cluster", site.address)
    wait_for(site.trials)
    workers[0].kill()
    site.worker()
    before = site.trials()
    wait_for(lambda: site.trials() > before)
    workers[1].kill()  # whatever is counted from now on needs the newcomer
    before = site.trials()
    wait_for(lambda: site.trials() > before + 2**20)
    site.scheduler.kill()
    _, errors = process.communicate(timeout=90)
    assert (process.returncode, "Traceback" in errors) == (2, False)
    assert f"scheduler at {site.address} was lost" in errors
    rows = majorca.results(cli.folder / "a.db")
    assert rows == majorca.measure(**OPTIONS, trials=rows[0].trials)


def test_a_client_from_python_and_a_worker_of_another_version(site):
    site.worker()
    with Client(site.address) as client:
        client.wait_for_workers(1, timeout=120)
        found = majorca.measure(**OPTIONS, max_failures=40, cluster=client)
        assert found == majorca.measure(**OPTIONS, max_failures=40)
        client.run(lambda: setattr(sys.modules["majorca"], "__version__", "0.0.1"))
        with pytest.raises(
            majorca.MajorcaError, match=r"refused: worker tcp.* has majorca 0\.0\.1"
        ):
            majorca.measure(**OPTIONS, cluster=client)


def test_a_local_cluster(cli):
    rows = cli.json(*COMMAND, "--cluster", "local", "--threads", 2)
    assert [row["consensus"] for row in rows] == [
        r["consensus"] for r in majorca.measure(**OPTIONS).as_dicts()
    ]
    assert cli.stderr == "" or "measuring" in cli.stderr


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "127.0.0.1", "tcp://127.0.0.1:port"])
def test_a_malformed_address(cli, address):
    assert "no Dask scheduler can be reached" in cli.error("measure", "--cluster", address)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_TIMEOUT", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound, but not listening
        with pytest.raises(majorca.MajorcaError, match="no Dask scheduler can be reached"):
            majorca.measure(**OPTIONS, cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
