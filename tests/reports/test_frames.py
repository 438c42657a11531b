import csv

import numpy as np
import pytest

import majorca
from majorca.notation import Phase, Rule, Scheme, coin


@pytest.fixture(scope="module")
def rows():
    options = {"size": 21, "steps": 50, "trials": 1e2, "seed": 1}
    return majorca.measure("traffic-majority", parameters={"eta": [0.1, 0.5, 1]}, **options)


def test_a_row_shows_its_score_and_its_numbers(rows):
    assert f"performance={rows[0].correct / 100}" in repr(rows[0])
    assert (rows[0].values, rows[0].parameters) == ({"eta": 0.1}, {"eta": "0.1"})


def test_a_slice_is_still_a_table(rows):
    assert "% correct" in str(rows[1:])
    assert len(rows[1:].plot().axes) == 1


def test_csv(rows, tmp_path):
    rows.to_csv(tmp_path / "rows.csv")
    read = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert [int(line["correct"]) for line in read] == [row.correct for row in rows]


def test_pandas_frames_have_the_score(rows):
    pandas = pytest.importorskip("pandas")
    for frame in (pandas.DataFrame(rows), rows.to_pandas()):
        assert list(frame["performance"]) == [row.correct / 100 for row in rows]
    assert list(rows.to_pandas()["eta"]) == [0.1, 0.5, 1]


def test_released_columns_keep_their_names_and_places():
    scheme = Scheme([Phase(Rule(coin("order")))], parameters={"order": 0.5})
    rows = majorca.measure(scheme, parameters={"order": [0.5, 1]}, size="9x1", trials=10)
    frame = rows.to_pandas()
    assert list(frame["order"]) == [0.5, 1] and list(frame["run_order"]) == ["synchronous"] * 2
    header = rows.to_csv().partition("\n")[0]
    assert ",verdict,group,depth,total_steps,rule_applications,failures,paired_against," in header


def test_pandas_objects_are_sizes_and_starts():
    pandas = pytest.importorskip("pandas")
    rows = majorca.measure("gkl", size=pandas.Series([11, 21]), trials=10)
    assert [row.width for row in rows] == [11, 21]
    rings = np.random.default_rng(1).integers(0, 2, (30, 21))
    [ours], [theirs] = (
        majorca.measure("gkl", start=x, seed=1) for x in (rings, pandas.DataFrame(rings))
    )
    assert (theirs.trials, theirs.correct) == (30, ours.correct)


def test_classify_takes_digits_and_paths(tmp_path):
    (tmp_path / "a.txt").write_text("0111\n1011\n")
    assert majorca.classify("0111/1011").ones == majorca.classify(tmp_path / "a.txt").ones == 6
