import dataclasses
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import majorca
from majorca.campaigns import jobs, pacing
from majorca.reports import statistics

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

DATA = Path(__file__).parents[1] / "data"
SMALL = {"size": 10, "steps": [10, 100]}
BOTH = ["fuks-2d", "fuks-2d-equations"]


@pytest.fixture
def ran(monkeypatch):
    """The ranges of trials that were run."""
    seen, outcomes = [], jobs.Job.__call__

    def spy(job, tick):
        seen.append(job.trials)
        return outcomes(job, tick)

    monkeypatch.setattr(jobs.Job, "__call__", spy)
    return seen


def same(a, b):
    return a == b and a.comparisons == b.comparisons


def test_more_trials_add_only_what_is_missing(tmp_path, ran):
    path = tmp_path / "a.db"
    first = majorca.measure(BOTH, **SMALL, trials=1000, store=path)
    ran.clear()
    assert same(majorca.measure(BOTH, **SMALL, trials=1000, store=path), first)
    more = majorca.measure(BOTH, **SMALL, trials=5001, store=path)
    assert sorted(k for part in ran for k in part) == list(range(1000, 5001))
    assert same(more, majorca.measure(BOTH, **SMALL, trials=5001, seed=first[0].seed))
    assert same(majorca.results(path), more)


def test_rows_that_stand_at_different_trials_are_completed_and_paired(tmp_path):
    path = tmp_path / "a.db"
    majorca.measure(BOTH[0], size=10, steps=10, trials=777, store=path, seed=4)
    majorca.measure(BOTH[1], size=10, steps=100, trials=2100, store=path, seed=4)
    expected = majorca.measure(BOTH, **SMALL, trials=3000, seed=4)
    assert same(majorca.measure(BOTH, **SMALL, trials=3000, store=path), expected)


def test_a_task_is_known_by_its_circuits_not_its_name(tmp_path, ran):
    majorca.measure("wolfram:184", size=9, steps=5, trials=99, store=tmp_path / "a.db")
    (tmp_path / "mine.toml").write_text(
        "[rules]\ncars = 'move(right)'\n[[phases]]\napply = 'wolfram(184)'"
    )
    ran.clear()
    majorca.measure(tmp_path / "mine.toml", size=9, steps=5, trials=99, store=tmp_path / "a.db")
    assert not ran
    majorca.measure(tmp_path / "mine.toml", size=9, steps=6, trials=99, store=tmp_path / "a.db")
    assert ran


def test_merging_counts_shared_trials_once_and_pools_seeds(tmp_path):
    a, b, c, merged = (tmp_path / name for name in "abcd")
    runs = [
        majorca.measure(BOTH, **SMALL, trials=n, seed=seed, store=path)
        for path, n, seed in [(a, 900, 1), (b, 400, 1), (c, 300, 2)]
    ]
    pooled = majorca.results(b, a, c, a, merge=merged)
    assert [row.correct for row in pooled] == [
        x.correct + y.correct for x, y in zip(runs[0], runs[2])
    ]
    assert {(row.trials, row.seed) for row in pooled} == {(1200, None)}
    assert [each.trials for each in pooled.comparisons] == [1200, 1200]
    assert same(majorca.results(merged, b, merge=merged), pooled)
    assert majorca.results(merged, scheme="*equ*", steps=10, size=10, seed=2) == [runs[2][2]]
    assert len(majorca.results(merged, by_seed=True)) == 8


@pytest.mark.parametrize("rule", [{"max_failures": 300}, {"precision": 0.004}])
def test_stopping_rules_end_at_one_trial_whatever_the_scheduling(rule, tmp_path, monkeypatch):
    options = {"size": 10, "steps": [10, 25], "seed": 3}
    rows = majorca.measure(BOTH, **options, **rule, threads=1)
    monkeypatch.setattr(pacing, "_MOST_JOB_TRIALS", 2048)
    majorca.measure(BOTH, **options, **rule, trials=555, store=tmp_path / "a.db")
    assert same(majorca.measure(BOTH, **options, **rule, threads=3, store=tmp_path / "a.db"), rows)
    for row in rows:
        before, at = (
            majorca.measure(row.scheme, size=10, steps=row.steps, trials=n, seed=3)[0]
            for n in (row.trials - 1, row.trials)
        )
        assert at == row
        if "precision" in rule:
            assert (
                statistics.half_width(before.correct, before.trials)
                > 0.004
                >= (at.high - at.low) / 2
            )
        else:
            assert (before.trials - before.correct, at.trials - at.correct) == (299, 300)


@pytest.mark.slow
def test_minutes_end_an_endless_run():
    [row] = majorca.measure(size=10, steps=10, minutes=0.05, seed=1)
    assert majorca.measure(size=10, steps=10, trials=row.trials, seed=1) == [row]


def stored_trials(path):
    try:
        return sum(row.trials for row in majorca.results(path))
    except majorca.MajorcaError:
        return 0


@pytest.mark.slow
def test_ten_kills_change_no_count(cli):
    command = ("measure", *BOTH, "--size", 12, "--steps", 60, "--store", "a.db", "--threads", 1)
    moments, seen = random.Random(1), [0]
    for kill in range(10):
        process = cli.start(*command, "--trials", "1e12")
        while kill % 5 == 4 and stored_trials(cli.folder / "a.db") == seen[-1]:
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(moments.uniform(0, 2) * (kill % 5 < 4))
        process.kill()
        process.communicate()
        seen.append(stored_trials(cli.folder / "a.db"))
    assert seen == sorted(seen) and len(set(seen)) > 2
    resumed = cli.json(*command, "--trials", trials := seen[-1] // 2 + 1000)
    unbroken = majorca.measure(BOTH, size=12, steps=60, trials=trials, seed=resumed[0]["seed"])
    assert [row | {"seconds": 0} for row in resumed] == [
        row | {"seconds": 0} for row in unbroken.as_dicts()
    ]


@pytest.mark.parametrize("sign", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow
def test_a_signal_saves_what_it_prints(cli, sign):
    process = cli.start("measure", "--size", 10, "--trials", "1e12", "--store", "a.db", "--csv")
    while not stored_trials(cli.folder / "a.db"):
        assert process.poll() is None
        time.sleep(0.1)
    process.send_signal(sign)
    out, _ = process.communicate(timeout=60)
    assert process.returncode == 128 + sign
    assert cli("results", "a.db", "--csv") == out


def test_two_processes_on_one_store(cli):
    command = ("measure", "--size", 10, "--steps", 50, "--store", "a.db", "--trials")
    for process in [cli.start(*command, n) for n in (2_000_000, 1_500_001)]:
        process.communicate(timeout=200)
        assert process.returncode == 0
    [row] = majorca.results(cli.folder / "a.db", by_seed=True)
    assert [row] == majorca.measure(size=10, steps=50, trials=2_000_000, seed=row.seed)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("0101\n" * 200), "no majorca store"),
        (lambda path: (path.unlink(), sql(path, "CREATE TABLE other (x)")), "no majorca store"),
        (lambda path: sql(path, "PRAGMA user_version = 99"), "version 99"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: path.chmod(0o444), "read-only"),
    ],
)
def test_an_unusable_store_is_left_as_it_was(tmp_path, spoil, cause):
    majorca.measure(size=4, trials=10, store=(path := tmp_path / "a.db"))
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(majorca.MajorcaError, match=f"a.db: .*{cause}"):
        majorca.measure(size=4, trials=20, store=path)
    assert path.read_bytes() == before


def test_a_full_disk_leaves_the_store_as_it_was(cli):
    majorca.measure(size=4, trials=10, store=(path := cli.folder / "a.db"))
    before = path.read_bytes()
    steps = ",".join(map(str, range(60)))

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 4096,) * 2)

    assert "full" in cli.error(
        "measure", "--size", 4, "--steps", steps, "--store", path, preexec_fn=limit
    )
    assert path.read_bytes() == before


def test_names_stay_text_in_every_export(cli):
    name = r"=A1'); DROP TABLE tasks;-- \input{x} 5% & $"
    scheme = dataclasses.replace(majorca.load_scheme("toom"), name=name)
    majorca.measure([scheme, "gkl"], size=5, trials=10, store=cli.folder / "a.db")
    assert cli.json("results", "a.db")[0]["scheme"] == name
    assert f"\n'{name}," in cli("results", "a.db", "--csv")
    assert r"\textbackslash{}input\{x\} 5\% \& \$ &" in cli("results", "a.db", "--latex")


def test_a_store_of_version_1_opens_and_resumes(tmp_path, ran):
    path = shutil.copy(DATA / "version-1.store", tmp_path)
    schemes, options = (
        ["fuks-2d", "four-state", "traffic-majority", "phi-par"],
        {"size": "11x4", "steps": 200},
    )
    assert same(majorca.results(path), majorca.measure(schemes, **options, trials=700, seed=1))
    ran.clear()
    majorca.measure(schemes, **options, trials=800, store=path)
    assert ran == [range(700, 800)]


LATTICE = np.arange(70 * 9).reshape(9, 70) ** 2 % 7 < 2


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    path = shutil.copy(DATA / "version-1.checkpoint", tmp_path)
    options = {"scheme": majorca.load_scheme("fuks-2d", T2=2), "steps": 100}
    resumed = majorca.classify(LATTICE, **options, checkpoint=path)
    np.testing.assert_array_equal(resumed.final, majorca.classify(LATTICE, **options, seed=5).final)
    assert (resumed.seed, resumed.verdict) == (5, None)
    for other in ({"steps": 101}, {"seed": 6}):
        with pytest.raises(majorca.MajorcaError, match="other arguments"):
            majorca.classify(LATTICE, **options | other, checkpoint=path)


@pytest.mark.slow
def test_a_killed_classification_resumes_to_the_same_lattice(cli):
    np.save(cli.folder / "a.npy", np.random.default_rng(1).integers(0, 2, (1001, 1000)))
    command = ("classify", "a.npy", "--steps", 60_000, "--set", "T2=3", "--threads", 1)
    process = cli.start(*command, "--checkpoint", "c")
    while not (cli.folder / "c").exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    assert process.communicate()[0] == ""
    resumed = cli.json(*command, "--checkpoint", "c", "--out", "x.npy")
    assert cli.json(*command, "--seed", resumed["seed"], "--out", "y.npy") == resumed
    assert (cli.folder / "x.npy").read_bytes() == (cli.folder / "y.npy").read_bytes()
    assert "no majorca checkpoint" in cli.error(*command, "--checkpoint", "x.npy")
