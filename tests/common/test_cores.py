"""Core counts, on a pretended machine of 64 cores with its own /proc and cgroup folders."""

import os

import pytest

import majorca
from majorca.common import cores
from majorca.common.cores import thread_count
from majorca.engine.choosing import make_engine
from majorca.engine.llvm import compiled

V1 = "cgroup cgroup rw,cpu,cpuacct"
V2 = "cgroup2 cgroup2 rw"


@pytest.fixture(autouse=True)
def machine(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "_PROC", tmp_path)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)


@pytest.mark.parametrize("kind", [V1, V2])
@pytest.mark.parametrize(
    ("root", "group", "quotas", "expected"),
    [
        ("/", "/", {".": 2}, 2),
        ("/", "/", {".": None}, 64),
        ("/", "/", {".": 0.5}, 1),
        ("/", "/", {".": 2.5}, 3),
        ("/", "/", {".": 100}, 64),
        ("/", "/a/b", {"a": 8, "a/b": 4, "c": 1}, 4),
        ("/", "/a/b/c", {"a": 3, "a/b": None, "a/b/c": 6}, 3),
        ("/docker/x", "/docker/x", {".": 5}, 5),
        ("/docker/x", "/docker/x/job", {".": 5, "job": 2}, 2),
    ],
)
def test_quotas(tmp_path, kind, root, group, quotas, expected):
    mount = tmp_path / "c groups"
    for name, quota in quotas.items():
        (folder := mount / name).mkdir(parents=True, exist_ok=True)
        time = quota and int(quota * 50000)
        if kind == V2:
            (folder / "cpu.max").write_text(f"{time or 'max'} 50000\n")
        else:
            (folder / "cpu.cfs_quota_us").write_text(f"{time or -1}\n")
            (folder / "cpu.cfs_period_us").write_text("50000\n")
    line = f"0::{group}" if kind == V2 else f"2:cpu,cpuacct:{group}"
    (tmp_path / "cgroup").write_text(f"{line}\n1:cpuset:/c\n")
    escaped = str(mount).replace(" ", r"\040")
    (tmp_path / "mountinfo").write_text(f"33 32 0:30 {root} {escaped} rw shared:9 - {kind}\n")
    assert thread_count(None) == expected


@pytest.mark.parametrize(("text", "expected"), [("3", 3), ("99", 64), ("0", 64), ("x", 64)])
def test_slurm_limits_the_default_only(monkeypatch, text, expected):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", text)
    assert (thread_count(None), thread_count(70)) == (expected, 70)


def test_no_more_threads_share_a_lattice_than_there_are_cores(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    assert [make_engine("compiled", n).threads for n in (1, 3, 32)] == [1, 3, 4]


def test_large_lattices_side_by_side_share_the_cores(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    options = {"size": "3000001x1", "steps": 1, "trials": 2, "seed": 1}
    real, given = compiled.Compiled, set()

    def spy(threads, jobs_alike):
        given.add(threads)
        return real(1)

    monkeypatch.setattr(compiled, "Compiled", spy)
    majorca.measure("gkl", **options, threads=32)
    assert given == {2}
