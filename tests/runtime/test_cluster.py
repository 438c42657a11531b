"""A real scheduler and real worker processes, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import pytest
from distributed import Client, LocalCluster

import majorca
from majorca.runtime.cluster import attempt, connection, dispatch, serialisation, worker_list
from majorca.runtime.cluster.dispatch import Cluster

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


@pytest.mark.slow
def test_counts_survive_a_killed_worker_a_new_one_and_a_lost_scheduler(site, cli):
    workers = [site.worker(), site.worker()]
    process = cli.start(*COMMAND, "--trials", "1e12", "--cluster", "s.json")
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


@pytest.mark.slow
def test_a_lost_scheduler_leaves_the_counts_and_outcomes_so_far(site, cli):
    site.worker()
    more = ("--trials", "1e12", "--outcomes", "o.csv", "--json", "--cluster", "s.json")
    process = cli.start(*COMMAND, *more)
    wait_for(site.trials)
    site.scheduler.kill()
    out, errors = process.communicate(timeout=90)
    assert process.returncode == 2
    assert errors.endswith(f"error: the Dask scheduler at {site.address} was lost\n")
    with open(cli.folder / "o.csv") as file:
        assert sum(1 for _ in file) - 1 == sum(row["trials"] for row in json.loads(out)) > 0


@pytest.mark.slow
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
        client.run(lambda: sys.modules.update(majorca=None))
        with pytest.raises(majorca.MajorcaError, match=r"refused: worker tcp.* has no majorca"):
            majorca.measure(**OPTIONS, cluster=site.folder / "s.json")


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
    monkeypatch.setattr(connection, "_TIMEOUT", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound, but not listening
        with pytest.raises(majorca.MajorcaError, match="no Dask scheduler can be reached"):
            majorca.measure(**OPTIONS, cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


@pytest.mark.slow
def test_a_run_ends_although_a_worker_is_frozen(site, cli):
    frozen = site.worker()
    site.worker()
    with Client(site.address) as client:
        client.wait_for_workers(2, timeout=120)
        process = cli.start(*COMMAND, "--trials", "1e6", "--cluster", site.address)
        site.processes.append(process)
        wait_for(lambda: all(client.processing().values()))
    frozen.send_signal(signal.SIGSTOP)
    _, errors = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in errors) == (0, False)
    assert majorca.results(cli.folder / "a.db") == majorca.measure(**OPTIONS, trials="1e6")


@pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")
@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGSTOP])
@pytest.mark.slow
def test_the_only_worker_is_lost_holding_a_result_and_replaced(site, monkeypatch, sign):
    victims, fetch = [site.worker()], attempt.Attempt._fetch

    async def fetch_too_late(self):
        if victims:
            victims.pop().send_signal(sign)
            site.worker()
        await fetch(self)

    monkeypatch.setattr(attempt.Attempt, "_fetch", fetch_too_late)
    monkeypatch.setattr(worker_list, "_SILENT_SECONDS", 2)
    found = majorca.measure(**OPTIONS, cluster=site.address, minutes=1, trials=5000)
    assert not victims
    assert found == majorca.measure(**OPTIONS, trials=5000)


def answer(workers, job):
    future = workers.submit(job)
    wait_for(lambda: workers.slots() and future.done())
    return future.result()


@pytest.mark.slow
def test_a_job_that_hangs_on_a_live_worker_goes_to_another(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "_LATE_SECONDS", 1)
    hang_once = f"import os, time; os.mkdir({str(tmp_path / 'once')!r}); time.sleep(999)"
    hang_once = f"try: {hang_once}\nexcept FileExistsError: pass"
    with closing(Cluster("local", 2)) as workers:
        wait_for(lambda: workers.slots() == 2)
        workers._slowest = 0.1  # as after a quick job, but without the time of its imports
        assert answer(workers, partial(exec, hang_once, {})) is None
        # The worker that hangs gets no more jobs, and a killed one is replaced.
        [pid] = {answer(workers, os.getpid) for _ in range(4)}
        os.kill(pid, signal.SIGKILL)
        assert answer(workers, os.getpid) != pid
        with pytest.raises(majorca.MajorcaError, match=r"failed on worker .* ZeroDivisionError"):
            answer(workers, partial(divmod, 1, 0))


@pytest.mark.slow
def test_an_adaptive_cluster_grows_and_is_left_with_no_tasks():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as site,
        Client(site) as client,
    ):
        site.adapt(minimum=1, maximum=3, interval="200ms")
        with closing(Cluster(client, 1)) as workers:
            running = []

            def keep_busy():
                running[:] = [future for future in running if not future.done()]
                while len(running) < 2 * workers.slots():
                    running.append(workers.submit(partial(time.sleep, 0.3)))
                return workers.slots() == 3

            wait_for(keep_busy)
        wait_for(lambda: not site.scheduler.tasks)


def test_a_task_needs_neither_bytecode_nor_majorca_to_be_read():
    from distributed.protocol.pickle import dumps

    sent = dumps(serialisation.pack(int).as_task({}))
    read = "import pickle, sys; print(pickle.load(sys.stdin.buffer)[0].__name__)"
    # Without site-packages there is no cloudpickle either, which bytecode would need.
    bare = subprocess.run([sys.executable, "-IS", "-c", read], input=sent, capture_output=True)
    assert bare.stdout.strip() == b"eval"


@pytest.mark.slow
def test_a_local_cluster_in_a_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    call = f"majorca.measure(**{OPTIONS}, threads=1, cluster='local')"
    script.write_text(f"import majorca\nprint({call} == majorca.measure(**{OPTIONS}))")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("True\n", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "no such file"), ("", "is empty"), ("[1]", "no Dask scheduler file"), ("x", "JSON")],
)
def test_a_bad_scheduler_file(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(connection, "_TIMEOUT", 0)
    if text is not None:
        (tmp_path / "s.json").write_text(text)
    with pytest.raises(majorca.MajorcaError, match=message):
        majorca.measure(**OPTIONS, cluster=str(tmp_path / "s.json"))


def test_a_graph_is_sent_once_and_not_with_each_job(monkeypatch):
    graph = majorca.load_graph("regular:20", size=3000, seed=1)
    options = {"graph": graph, "steps": "1,2,3", "noise": "0.1,0.2", "trials": 1024, "seed": 1}
    pack_graph, as_task, sent, jobs = serialisation.pack_graph, serialisation.Packed.as_task, [], []
    monkeypatch.setattr(serialisation, "pack_graph", lambda g: sent.append(g) or pack_graph(g))
    monkeypatch.setattr(
        serialisation.Packed, "as_task", lambda job, *more: jobs.append(job) or as_task(job, *more)
    )
    options |= {"schemes": "voter", "verdict": "majority"}
    with (
        LocalCluster(n_workers=2, processes=False, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert majorca.measure(**options, cluster=client) == majorca.measure(**options)
    assert sent == [graph] and len(jobs) > 1
    assert max(len(job[0]) for job in jobs) < graph.sources.nbytes / 10
