"""Two stored rows are the same task only if every condition is equal."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest
from faults import DATA, FAULTS, silent, tie_rule

import majorca
from majorca import notation as n
from majorca.notation import s
from majorca.plans.conditions import DECLARED

SPELLED = DATA / "stores" / "spelled.toml"
IN_PYTHON = n.where(n.coin(0.1), n.majority(s[-1], s, s[1]), n.where(s, s[1], s[-1]))
BASE = {"size": "9x1", "steps": 6, "trials": 300, "seed": 1}
# A new condition fails the tests below until it has another value here.
OTHER_VALUES = {
    "noise": 0.05,
    "verdict": "majority",
    "task": "parity",
    "boundary": "copy",
    "order": "random",
    "rewire": 0.5,
}
# The schemes here read offsets, so the graph has a test of its own.
ON_GRIDS = [name for name in DECLARED if name != "graph"]
CHANGES = [
    *({name: OTHER_VALUES[name]} for name in ON_GRIDS),
    OTHER_VALUES,
    *({"size": "11x1"}, {"size": "3x3"}, {"steps": 7}, {"start": "narrowest"}, {"seed": 2}),
]


def test_a_stored_uniform_row_does_not_answer_for_the_majority_verdict(tmp_path):
    options = {"size": 49, "steps": 50, "trials": 2000, "seed": 1, "store": tmp_path / "s.db"}
    majorca.measure(SPELLED, **options)
    [row] = majorca.measure(SPELLED, **options, verdict="majority")
    assert (row.correct, row.wrong, row.undecided) == (1710, 290, 0)
    with silent():
        stored = majorca.results(tmp_path / "s.db")
    assert [(row.verdict, row.correct) for row in stored] == [("uniform", 54), ("majority", 1710)]


@pytest.mark.parametrize(
    "scheme",
    ["gkl", "traffic-majority", SPELLED, FAULTS / "tie.toml", IN_PYTHON, tie_rule()],
    ids=["catalogue", "catalogue with coins", "spelled file", "file", "Python", "Python count"],
)
@pytest.mark.sampled
def test_each_changed_condition_gives_the_counts_of_a_fresh_run(scheme, tmp_path):
    store = tmp_path / "a.db"
    runs = [BASE, *(BASE | change for change in CHANGES)]
    fresh = [majorca.measure(scheme, **run, engine="reference")[0] for run in runs]
    assert len({(row.correct, row.wrong, row.failures) for row in fresh}) == len(runs)
    for run, row in zip(runs, fresh):
        assert majorca.measure(scheme, **run, engine="reference", store=store) == [row]
        assert majorca.measure(scheme, **BASE, engine="reference", store=store) == fresh[:1]
    assert majorca.results(store, by_seed=True) == fresh


def test_each_graph_gives_the_counts_of_a_fresh_run(tmp_path):
    graphs = ["grid", "complete", "random:3", "random:4", [(k, k + 1) for k in range(8)]]
    runs = [BASE | {"graph": graph} for graph in graphs]
    fresh = [majorca.measure("voter", **run)[0] for run in runs]
    assert len({(row.correct, row.wrong, row.failures) for row in fresh}) == len(runs)
    for run, row in zip(runs, fresh):
        assert majorca.measure("voter", **run, store=tmp_path / "a.db") == [row]
    assert majorca.results(tmp_path / "a.db", by_seed=True) == fresh


@pytest.mark.parametrize("name", ON_GRIDS)
def test_a_row_of_the_first_release_is_not_taken_for_other_conditions(name, tmp_path):
    store = shutil.copy(DATA / "fleeting-hashes.store", tmp_path)
    before = majorca.results(store)
    run = {"size": 5, "steps": 9, "trials": 50, "seed": 1, name: OTHER_VALUES[name]}
    fresh = majorca.measure(tie_rule(), **run)
    assert majorca.measure(tie_rule(), **run, store=store) == fresh
    assert [*map(counts, majorca.results(store))][:-1] == [*map(counts, before)]


def test_a_condition_of_a_later_release_is_refused(tmp_path):
    majorca.measure("gkl", **BASE, store=(store := tmp_path / "a.db"))
    with closing(sqlite3.connect(store)) as db, db:
        db.execute("""UPDATE labels SET conditions = '{"gravity":1}'""")
    with pytest.raises(majorca.MajorcaError, match=r"'gravity'.*upgrade majorca"):
        majorca.results(store)


@pytest.fixture
def mixed(tmp_path):
    """Release 0.2.0 ran spelled.toml on 49 cells, with these verdicts and trials at each T.

    50  uniform 600, majority 600                  53  majority 300, uniform 600, majority 600
    51  uniform 600, majority 900                  54  uniform 600
    52  uniform 600, majority 900, uniform 1000    55  majority 600
    """
    return shutil.copy(DATA / "stores" / "mixed-verdicts.store", tmp_path)


def named_by_results(*stores, **options):
    with pytest.warns(majorca.MajorcaWarning) as caught:
        rows = majorca.results(*stores, **options)
    named = [row.steps for row in rows if row.label == "mine#mixed"]
    assert len(caught) == len(named)
    for warning, steps in zip(caught, named):
        assert f"'mine#mixed' on 49x1, T = {steps}," in str(warning.message)
    return named, len(rows)


def test_results_names_the_rows_that_may_be_mixed(mixed, tmp_path):
    assert named_by_results(mixed, merge=tmp_path / "b.db") == ([50, 51, 52, 53], 6)
    assert named_by_results(tmp_path / "b.db") == ([50, 51, 52, 53], 6)
    majorca.measure("gkl", **BASE, store=mixed)  # this upgrades the store
    assert named_by_results(mixed) == ([50, 51, 52, 53], 7)


def test_merging_into_an_old_store_does_not_clear_its_mixed_rows(mixed, tmp_path):
    run = {"size": 49, "steps": 50, "trials": 700, "seed": 1, "verdict": "majority"}
    fresh = majorca.measure(SPELLED, **run, store=tmp_path / "b.db")
    majorca.results(tmp_path / "b.db", merge=mixed)
    assert named_by_results(mixed) == ([50, 51, 52, 53], 7)
    assert majorca.results(mixed, steps=50, verdict="majority") == fresh


def test_mixed_rows_are_never_extended_and_measuring_again_replaces_them(mixed):
    run = {"size": 49, "steps": "50..55", "trials": 1000, "seed": 1, "verdict": "uniform,majority"}
    fresh = majorca.measure(SPELLED, **run)
    with pytest.warns(majorca.MajorcaWarning, match="may have mixed two verdicts.*'mine'"):
        assert majorca.measure(SPELLED, **run, store=mixed) == fresh
    with silent():
        assert sorted(map(repr, map(counts, majorca.results(mixed)))) == sorted(
            map(repr, map(counts, fresh))
        )
        assert majorca.measure(SPELLED, **run, store=mixed) == fresh


def counts(row):
    return row.scheme, row.steps, row.verdict, row.trials, row.correct, row.wrong


@pytest.mark.slow
def test_a_large_scheme_from_python_is_not_called_misread(tmp_path):
    tables = np.random.default_rng(1).integers(0, 2, (64, 512))
    mixture = n.mix(*[(1, n.table(n.box(1), entries)) for entries in tables])
    store = tmp_path / "a.db"
    rows = majorca.measure(mixture, size=3, steps=0, trials=5, engine="reference", store=store)
    with silent():
        assert majorca.results(store) == rows
    with closing(sqlite3.connect(store)) as db, db:
        db.execute("UPDATE labels SET work = NULL")  # as release 0.1.0 would have stored it
    with silent():
        assert majorca.results(store) == rows


WITHOUT_LOCKS = """
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
static int call(int file, int command, long argument) {
    if (command != F_SETLK && command != F_SETLKW && command != F_GETLK)
        return syscall(SYS_fcntl, file, command, argument);
    errno = FAILURE;
    return -1;
}
int plain(int f, int c, long a) __asm__("fcntl");
int large(int f, int c, long a) __asm__("fcntl64");
int plain(int f, int c, long a) { return call(f, c, a); }
int large(int f, int c, long a) { return call(f, c, a); }
"""


@pytest.mark.skipif(not (shutil.which("gcc") and os.path.exists("/proc/self")), reason="needs gcc")
@pytest.mark.parametrize("failure", ["ENOSYS", "ENOLCK"])
def test_a_file_system_without_locks_is_named(cli, failure):
    """Every lock fails, as on Lustre without `flock`, or on NFS without its lock service."""
    library = cli.folder / "without_locks.so"
    build = ["gcc", "-shared", "-fPIC", f"-DFAILURE={failure}", "-o", library, "-x", "c", "-"]
    subprocess.run(build, input=WITHOUT_LOCKS, text=True, check=True)
    majorca.measure("gkl", **BASE, store=cli.folder / "old.db")
    without_locks = os.environ | {"LD_PRELOAD": str(library)}
    for words in (["measure", "gkl", "--store", "new.db"], ["results", "old.db"]):
        message = cli.error(*words, env=without_locks)
        assert "no file locks" in message and "local disk" in message and "full" not in message
