import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from circuits import random_lattices
from sampling_error import assert_rate

import majorca
from majorca import notation as n
from majorca.common.shapes import Shape
from majorca.engine.layout import Candidates
from majorca.engine.llvm import kernels
from majorca.engine.llvm.compiled import Compiled
from majorca.engine.reference import Reference
from majorca.plans.conditions import Conditions
from majorca.plans.tasks import Task
from majorca.plans.updates import Update
from majorca.rules import choices
from majorca.schemes.writer import dump
from majorca.search.racing import Goal
from majorca.search.spaces import Tables
from majorca.search.template import Template
from majorca.starts.parsing import parse_starts
from majorca.trials.candidates import CandidateJob

LANE_CHANGE = Path(__file__).parents[2] / "docs/examples/lane-change.toml"
UNBIASED = parse_starts("unbiased")[0]
MIXTURE = """
steps = 300
[search]
eta = [0.02, 1]
wait = [0, 4, 1]
[parameters]
eta = 0.9
wait = 2
[[phases]]
apply = "wolfram(184)"
steps = "wait"
[[phases]]
apply = "mix((eta, wolfram(232)), (1 - eta, wolfram(184)))"
"""


@pytest.fixture
def mixture(tmp_path):
    (path := tmp_path / "mixture.toml").write_text(MIXTURE)
    return path


@pytest.mark.parametrize("width", [1, 2, 4, 8])
@pytest.mark.parametrize("cells", [[], [~n.s[1]], n.row(1), n.row(3), n.box(1)], ids=len)
@pytest.mark.sampled
def test_tables_as_data_equal_the_reference_and_compiled_tables(cells, width):
    entries = np.random.default_rng(1).integers(0, 2, (2, 2 ** len(cells)), np.uint8)
    start, rules = (
        random_lattices(1, 7, 3, blocks=16),
        (n.Rule(~n.s), n.Rule(choices.lookup(cells, 0))),
    )
    start.candidates = Candidates(np.repeat(choices.encode(entries), 8, axis=0), 512)
    ours, theirs = start.copy(), start.copy()
    Compiled(vector_words=width).advance(ours, Update(rules), 2)
    Reference().advance(theirs, Update(rules), 2)
    np.testing.assert_array_equal(ours.words, theirs.words)
    for k, table in enumerate(entries if cells else []):
        Reference().advance(
            plain := start.copy(), Update((rules[0], n.Rule(n.table(cells, table)))), 2
        )
        np.testing.assert_array_equal(ours.words[8 * k :][:8], plain.words[8 * k :][:8])


@pytest.mark.parametrize("size", [49, 121])
@pytest.mark.slow
def test_a_job_of_candidates_counts_what_measure_counts(size):
    space, names = Tables("table-1d", 3, None, None, Task()), ["gkl", "das", "phi-exp"]
    tables = np.array([space.read(majorca.load_scheme(name)) for name in names])
    job = CandidateJob(space.shell.plan(size, 1), choices.encode(tables), UNBIASED, 7, range(1536))
    expected = [row.correct for row in majorca.measure(names, size=size, trials=1536, seed=7)]
    assert job().tolist() == replace(job, engine="reference")().tolist() == expected


def test_free_numbers_as_data_score_as_the_written_file_does(mixture, tmp_path):
    for path, size in ((mixture, (21, 1)), (LANE_CHANGE, (20, 12))):
        space = Template(majorca.load_scheme(path))
        point = np.random.default_rng(2).random(space.size)
        plan, data = space.candidate(point, Goal(Shape(*size), 20, UNBIASED, Conditions()))
        [correct] = CandidateJob(plan, data[None], UNBIASED, 1, range(51_200))()
        (written := tmp_path / "written.toml").write_text(dump(space.document(point)))
        [row] = majorca.measure(written, size=size, steps=20, trials=51_200, seed=2)
        assert_rate(correct, 51_200, row.performance, row.trials)


def test_two_elementary_rules_rediscover_the_solution():
    found = majorca.search_rules("sequence", size=21, seed=1, trials=10_000)
    assert found.tied[:2] == ["184 then 232", "226 then 232"]
    assert found.score.performance == 1


def test_evolution_beats_chance_with_one_compiled_circuit():
    before = kernels._compile.cache_info().misses
    found = majorca.search_rules("table-1d", size=31, generations=25, seed=1, trials=20_000)
    assert found.score.low > 0.75
    assert kernels._compile.cache_info().misses - before <= 4


@pytest.mark.parametrize(
    ("symmetry", "image"), [("rotation", np.s_[::-1, ::-1]), ("reflection", np.s_[:, ::-1])]
)
def test_a_symmetric_search_gives_a_symmetric_rule(symmetry, image):
    found = majorca.search_rules(
        "table-2d",
        neighbourhood="von-neumann",
        symmetry=symmetry,
        size=5,
        generations=6,
        trials=1,
        seed=1,
    )
    rule, cells = found.scheme.phases[0].rules[0], np.random.default_rng(1).integers(0, 2, (30, 31))
    np.testing.assert_array_equal(
        majorca.step(1 - cells[image], rule), 1 - majorca.step(cells, rule)[image]
    )


def test_a_search_can_begin_from_a_known_rule():
    found = majorca.search_rules("table-1d", begin="gkl", generations=0, trials=100, seed=1)
    assert found.scheme.plan(149, 1) == majorca.load_scheme("gkl").plan(149, 1)
    assert found.scheme.about["found"].endswith("--generations 0 --seed 1 --from gkl")


@pytest.mark.slow
def test_tuning_lowers_eta_and_resumes_to_the_same_winner(mixture, tmp_path):
    options = {"size": 21, "seed": 3, "trials": 5000}
    found = majorca.search_rules(mixture, **options, generations=12)
    assert found.score.low > majorca.measure(mixture, **options)[0].high
    for generations in (7, 12):
        resumed = majorca.search_rules(
            mixture, **options, generations=generations, checkpoint=tmp_path / "c", threads=1
        )
    assert (resumed.scheme.definition, resumed.history) == (found.scheme.definition, found.history)


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.slow
def test_a_killed_search_resumes_to_the_same_file(cli, sign):
    command = ("search", "table-1d", "--size", 25, "--generations", 42, "--trials", 1000)
    process = cli.start(*command, "--out", "a.toml", "--checkpoint", "c", "--threads", 1)
    while not (cli.folder / "c").exists():
        assert process.poll() is None
        time.sleep(0.02)
    time.sleep(2.5 if sign == signal.SIGKILL else 1)
    process.send_signal(sign)
    process.communicate()
    resumed = cli.json(*command, "--out", "a.toml", "--checkpoint", "c", "--plot", "a.png")
    more = ("--cluster", "local") * (sign == signal.SIGTERM)
    cli(*command, "--out", "b.toml", "--seed", resumed["seed"], *more)
    assert (cli.folder / "a.toml").read_text() == (cli.folder / "b.toml").read_text()
    [row] = cli.json("measure", "a.toml", "--trials", 1000, "--seed", resumed["seed"])
    assert [row[key] for key in ("performance", "low", "high")] == [
        resumed[key] for key in ("performance", "low", "high")
    ]


@pytest.mark.parametrize(
    ("space", "options", "cause"),
    [
        ("tables", {}, "unknown space"),
        ("table-1d", {"radius": 5}, "radius must be"),
        ("table-2d", {"radius": 1}, "does not apply"),
        ("table-1d", {"begin": "toom"}, "no table over"),
        ("table-1d", {"begin": "traffic-majority"}, "no table over"),
        ("table-2d", {"size": 1000}, "up to 262,144 cells"),
        ("[rules]\nr = 's'", {}, "names no numbers to tune"),
        ("[search]\nq = [0, 1]\n[rules]\nr = 's'", {}, "'q' is no parameter"),
        (
            "[search]\nk = [0, 255, 1]\n[parameters]\nk = 1\n[rules]\nr = 'wolfram(k)'",
            {},
            "changes the circuit",
        ),
        (
            "[search]\np = [0, 2]\n[parameters]\np = 1\n[rules]\nr = 'coin(p)'",
            {},
            "between 0 and 1",
        ),
    ],
)
def test_refusals(space, options, cause, tmp_path):
    if "\n" in space:
        (tmp_path / "a.toml").write_text(space)
        space = tmp_path / "a.toml"
    with pytest.raises(majorca.MajorcaError, match=cause):
        majorca.search_rules(space, **{"size": 9, "generations": 1} | options)


@pytest.mark.parametrize("space", ["table-1d", "sequence"])
def test_the_plot_has_a_point_for_every_generation(space):
    options = {"length": 3} if space == "sequence" else {"radius": 2}
    found = majorca.search_rules(space, size=11, generations=7, trials=9, seed=1, **options)
    assert list(found.plot().axes[0].lines[0].get_xdata()) == [1, 2, 3, 4, 5, 6, 7]
