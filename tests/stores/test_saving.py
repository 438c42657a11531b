"""Stores keep names, old hashes and counts, whatever else has them open."""

import os
import shutil
import sqlite3
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest
from faults import DATA, FAULTS, scheme_from, tie_rule

import majorca
from majorca import notation as n


def test_different_rules_under_one_name_are_told_apart(tmp_path):
    store, options = tmp_path / "a.db", {"size": 9, "trials": 50, "seed": 1}
    for text, steps in [("wolfram(184)'", "1,2"), ("wolfram(232)'", 3), ("wolfram(232)' # b", 4)]:
        majorca.measure(
            scheme_from(tmp_path, f"rules.r = '{text}"), steps=steps, store=store, **options
        )
    with pytest.warns(majorca.MajorcaWarning, match="different rules were stored as 'a'"):
        rows = majorca.results(store, scheme="a")
    first, second = rows[0].label, rows[2].label
    assert first != second
    assert [row.label for row in rows] == [first, first, second, second]
    assert [list(line.get_xdata()) for line in rows.plot().axes[0].lines] == [[1, 2], [3, 4]]
    unnamed = majorca.measure([n.wolfram(184), n.wolfram(232)], **options)
    assert unnamed[0].label != unnamed[1].label


def test_equal_plans_keep_their_labels(tmp_path):
    schemes = ["gkl", "hex:005f005f005f005f005fff5f005fff5f", "fuks-1d"]
    rows = majorca.measure(schemes, size=9, steps=[20, 30], trials=50, store=tmp_path / "a.db")
    for stored in (
        majorca.results(tmp_path / "a.db", merge=tmp_path / "b.db"),
        majorca.results(tmp_path / "b.db"),
    ):
        assert sorted(map(repr, stored.as_dicts())) == sorted(map(repr, rows.as_dicts()))


@pytest.mark.filterwarnings("ignore:.*holds more than")
def test_tasks_stored_under_fleeting_hashes_are_found(tmp_path):
    """0.1.0 stored tie.toml twice, 300 and 600 trials, and the same rule from Python at T = 9."""
    store = shutil.copy(DATA / "fleeting-hashes.store", tmp_path)
    assert [row.trials for row in majorca.results(store, scheme="tie")] == [600]
    for scheme, steps in ((FAULTS / "tie.toml", 8), (tie_rule(), 9)):
        [row] = majorca.measure(scheme, size=5, steps=steps, trials=1, store=store)
        assert [row] == majorca.measure(scheme, size=5, steps=steps, trials=600, seed=1)
    with pytest.warns(
        majorca.MajorcaWarning, match="'async_plane' was run by a release that misread"
    ):
        assert len(majorca.results(store)) == 3
    assert (
        majorca.measure(FAULTS / "async_plane.toml", size=5, trials=1, store=store)[0].trials == 1
    )


def test_a_checkpoint_under_a_fleeting_hash_resumes(tmp_path):
    path = shutil.copy(DATA / "fleeting-hash.checkpoint", tmp_path)
    assert majorca.classify(np.eye(5), FAULTS / "tie.toml", steps=8, checkpoint=path).seed == 77


@contextmanager
def open_cursor(path):
    with closing(sqlite3.connect(path)) as db:
        cursor = db.execute("SELECT * FROM tasks AS a, tasks AS b")
        cursor.fetchone()
        yield
        cursor.close()


@pytest.mark.slow
def test_a_readers_cursor_does_not_end_a_run(tmp_path):
    store, options = tmp_path / "a.db", {"size": 9, "steps": [5, 6], "seed": 1}
    majorca.measure("gkl", **options, trials=10, store=store)
    with open_cursor(store), pytest.warns(majorca.MajorcaWarning, match="saved later|still locked"):
        rows = majorca.measure("gkl", **options, trials=900, store=store)
        assert majorca.results(store) == rows == majorca.measure("gkl", **options, trials=900)
    assert majorca.measure("gkl", **options, trials=900, store=store) == rows
    assert list(tmp_path.iterdir()) == [store]
    assert majorca.results(store) == rows


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.slow
def test_counts_are_saved_once_the_cursor_closes_and_sigterm_does_not_wait_for_it(cli):
    store = cli.folder / "a.db"
    majorca.measure("gkl", size=9, steps=[5, 6], trials=10, store=store)
    command = ("measure", "gkl", "--size", 9, "--steps", 5, "--trials", "1e14", "--store", store)
    with open_cursor(store):
        process = cli.start(*command, "--csv")
        assert "saved later" in process.stderr.readline()
    while majorca.results(store)[0].trials == 10:
        assert process.poll() is None
        time.sleep(0.1)
    with open_cursor(store):
        time.sleep(1.5)
        process.terminate()
        out, _ = process.communicate(timeout=30)
    assert process.returncode == 143
    assert f",{majorca.results(store)[0].trials}," in out
