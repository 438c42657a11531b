"""A run that fails part-way keeps what it has finished, and blames the right thing."""

import errno
import json

import numpy as np
import pytest

import majorca
from majorca import cli as command_line
from majorca.campaigns import feeding, pacing
from majorca.campaigns.outcomes import files
from majorca.runtime.workers import Threads
from majorca.search import searching
from majorca.stores.saving import StoreWriter

LOST = "the Dask scheduler at tcp://127.0.0.1:1 was lost"
OPTIONS = {"size": 11, "steps": 6, "seed": 1, "engine": "reference", "threads": 1}
SEARCH = {"radius": 1, "size": 11, "seed": 1, "threads": 1}


class Failing(Threads):
    """Workers that are lost once they have been given so many jobs."""

    def __init__(self, jobs):
        super().__init__(1)
        self.jobs = jobs

    def submit(self, job, tick):
        if not self.jobs:
            raise majorca.MajorcaError(LOST)
        self.jobs -= 1
        return super().submit(job, tick)


@pytest.fixture
def lose_after(monkeypatch):
    monkeypatch.setattr(pacing.Pacer, "job_end", lambda self, slots, first: first + 512)

    def arrange(jobs):
        monkeypatch.setattr(feeding, "open_workers", lambda *_: Failing(jobs))

    return arrange


def failure(function, *arguments, **options):
    with pytest.raises(majorca.MajorcaError) as caught:
        function(*arguments, **options)
    return caught.value


def read_ones(path):
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return arrays["ones"].tolist()
    return np.genfromtxt(path, int, delimiter=",", names=True)["ones"].tolist()


@pytest.mark.parametrize("name", ["o.csv", "o.npz", None])
def test_counts_and_outcomes_so_far_are_kept(tmp_path, lose_after, name):
    [whole] = majorca.measure("gkl", trials=4096, outcomes=True, **OPTIONS)
    lose_after(6)
    outcomes = tmp_path / name if name else True
    error = failure(majorca.measure, "gkl", trials=10**6, outcomes=outcomes, **OPTIONS)
    [row] = error.results
    assert str(error) == LOST
    assert row.trials > 0
    assert row.correct == np.sum(
        (whole.outcomes.verdict == (whole.outcomes.ones > 5))[: row.trials]
    )
    ones = read_ones(outcomes) if name else row.outcomes.ones.tolist()
    assert ones == whole.outcomes.ones[: row.trials].tolist()


def test_a_failure_before_any_count_leaves_the_old_outcomes(tmp_path, lose_after):
    (path := tmp_path / "o.csv").write_text("old")
    lose_after(0)
    error = failure(majorca.measure, "gkl", outcomes=path, **OPTIONS)
    assert (str(error), error.results) == (LOST, None)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_bad_store_is_not_blamed_on_the_outcomes(tmp_path):
    (store := tmp_path / "a.db").write_text("no database " * 100)
    error = failure(majorca.measure, "gkl", outcomes=tmp_path / "o.csv", store=store, **OPTIONS)
    assert "a.db" in str(error)
    assert "o.csv" not in str(error)


def test_a_store_that_fails_part_way(tmp_path, monkeypatch):
    def save(*_):
        raise majorca.MajorcaError("a.db: the disk failed")

    monkeypatch.setattr(feeding, "_SAVE_SECONDS", 0)
    monkeypatch.setattr(StoreWriter, "save", save)
    paths = {"outcomes": tmp_path / "o.csv", "store": tmp_path / "a.db"}
    error = failure(majorca.measure, "gkl", trials=10**9, **paths, **OPTIONS)
    assert str(error) == "a.db: the disk failed"
    assert len(read_ones(paths["outcomes"])) == error.results[0].trials > 0


def test_outcomes_that_fail_part_way_are_blamed_and_the_counts_kept(
    tmp_path, lose_after, monkeypatch
):
    digits, calls = files._digits, iter(range(10**6))

    def fill_the_disk(*arguments):
        if next(calls) > 6:
            raise OSError(errno.ENOSPC, "No space left on device")
        return digits(*arguments)

    monkeypatch.setattr(files, "_digits", fill_the_disk)
    (path := tmp_path / "o.csv").write_text("old")
    error = failure(majorca.measure, "gkl", trials=10**6, outcomes=path, **OPTIONS)
    assert str(error) == f"{path}: No space left on device"
    assert error.results[0].trials == 512
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_outcomes_that_cannot_be_finished_do_not_lose_the_counts(tmp_path, monkeypatch):
    def fsync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    error = failure(majorca.measure, "gkl", trials=100, outcomes=tmp_path / "o.npz", **OPTIONS)
    assert str(error).endswith("o.npz: No space left on device")
    assert error.results == majorca.measure("gkl", trials=100, **OPTIONS)


def test_a_trace_keeps_its_trials(lose_after, monkeypatch):
    lose_after(6)
    error = failure(majorca.trace, "gkl", trials=10**6, **OPTIONS)
    monkeypatch.undo()
    whole = majorca.trace("gkl", trials=error.results[0].trials, **OPTIONS)
    assert error.results.as_dicts() == whole.as_dicts()


@pytest.mark.parametrize("words", ["measure gkl --size 11", "trace gkl --size 11", "paper"])
def test_commands_print_what_they_have_and_fail(lose_after, capsys, words):
    lose_after(3)
    words += " --trials 1e6 --json"
    with pytest.raises(majorca.MajorcaError, match=LOST):  # which `main` prints, and exits with 2
        command_line.app(words.split(), standalone_mode=False)
    printed = capsys.readouterr()
    assert max(row["trials"] for row in json.loads(printed.out)) > 0
    assert "so far" in printed.err


def test_a_search_says_how_to_resume(tmp_path, monkeypatch):
    monkeypatch.setattr(searching, "open_workers", lambda *_: Failing(60))
    checkpoint = tmp_path / "search.checkpoint"
    options = SEARCH | {"radius": 2, "checkpoint": checkpoint}
    error = failure(majorca.search_rules, "table-1d", generations=1000, **options)
    assert str(error) == f"{LOST}; {error.results}"
    assert error.results.endswith(f"{checkpoint} resumes it")
    monkeypatch.undo()
    assert majorca.search_rules("table-1d", generations=1, trials=1, **options).generations >= 1


def test_a_search_says_where_its_unscored_winner_is(tmp_path, lose_after):
    lose_after(0)
    out = tmp_path / "found.toml"
    error = failure(majorca.search_rules, "table-1d", generations=1, out=out, **SEARCH)
    assert str(error) == f"{LOST}; the winner was found and is in {out}, but not scored"
    assert majorca.load_scheme(out).about["found"]
