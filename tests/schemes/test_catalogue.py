"""The catalogue against figures from separate programs."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from sampling_error import assert_rate

import majorca

TABLES = json.loads((Path(__file__).parents[1] / "data/tables.json").read_text())["rules"]


@pytest.mark.parametrize("rule", TABLES, ids=lambda rule: rule["name"])
@pytest.mark.sampled
def test_radius_3_tables(rule):
    for case in rule["simulated"]:
        trials = 100_000 if case["size"] == 149 else 4096
        options = {"size": case["size"], "steps": case["steps"], "trials": trials, "seed": 1}
        [row] = majorca.measure(rule["name"], **options)
        assert_rate(row.correct, trials, case["score"], case["trials"])
    number = int(f"{int(rule['hex'], 16):0128b}"[::-1], 2)
    forms = (rule["name"], f"hex:{rule['hex']}", f"wolfram:r3:{number}")
    assert len({majorca.load_scheme(form).plan(149, 1) for form in forms}) == 1


@pytest.mark.parametrize(
    ("name", "parameters", "score", "trials", "mean_steps"),
    [
        ("traffic-majority", {"eta": 0.1}, 0.823, 20_000, 520),
        ("traffic-majority", {"eta": 0.01}, 0.911, 10_000, 4933),
        ("fuks-diffusive", {"p": 0.25}, 0.527, 10_000, None),
        ("toom", {}, 0.49, 10_000, None),
        ("majority-moore", {}, 0.0003, 10_000, None),
        ("majority-von-neumann", {}, 0.0, 10_000, None),
    ],
)
def test_other_rules(name, parameters, score, trials, mean_steps):
    [row] = majorca.measure(name, parameters=parameters, trials=10_000, seed=1)
    assert_rate(row.correct, row.trials, score, trials)
    if mean_steps:
        mean = row.as_dict()["consensus_mean"]
        variance = sum(n * (k - mean) ** 2 for k, n in row.consensus.items()) / row.trials
        assert abs(mean - mean_steps) < 4 * (variance * (1 / trials + 1 / row.trials)) ** 0.5


@pytest.mark.parametrize("shape", [(7, 12), (11, 4), (3, 67), (2, 5)])
@pytest.mark.parametrize(
    ("name", "offsets"),
    [
        ("majority-moore", [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1)]),
        ("majority-von-neumann", [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)]),
    ],
)
def test_local_majorities_against_numpy(name, offsets, shape):
    for start in np.random.default_rng(1).integers(0, 2, (5, *shape)):
        expected = start
        for steps in (1, 2, 3):
            ones = sum(np.roll(expected, offset, (0, 1)) for offset in offsets)
            expected = (2 * ones > len(offsets)).astype(int)
            found = majorca.classify(start, name, steps=steps).final
            np.testing.assert_array_equal(found, expected)


def test_the_diffusive_rule_ends_in_ones_as_often_as_the_density():
    [row] = majorca.measure("fuks-diffusive", size=20, start="ones:6", trials=50_000, seed=1)
    assert_rate(row.wrong, row.trials, 0.3)


def test_found_1d_mirrors_the_best_published_table():
    for ring in np.random.default_rng(1).integers(0, 2, (10, 1, 301), np.uint8):
        ours, theirs = (
            majorca.classify(cells, name, steps=1).final
            for cells, name in ((ring, "found-1d"), (ring[:, ::-1], "wolz-oliveira-4"))
        )
        np.testing.assert_array_equal(ours, theirs[:, ::-1])


@pytest.mark.parametrize(
    "name", ["found-1d", "found-2d", "found-lane-change", "found-radius-4", "found-3d"]
)
def test_finds_score_what_the_docs_say(name):
    page = (Path(__file__).parents[2] / "docs/catalogue.md").read_text(encoding="utf-8")
    score, power = re.search(rf"`{name}` \|.* \| ([\d.]+) \(.* 10\^(\d) \|", page).groups()
    [row] = majorca.measure(name, trials=4096, seed=3)
    assert_rate(row.correct, row.trials, float(score) / 100, 10 ** int(power))


@pytest.mark.parametrize("name", majorca.scheme_names())
def test_every_entry_says_where_it_is_from(name):
    assert {"description", "citation", "size"} <= majorca.load_scheme(name).describe().keys()
