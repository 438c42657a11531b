"""The releases, frozen. Their programs keep working, their seeds keep their counts, their files open."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from release import observe, observe_0_2

import majorca
from majorca.compat.old_text import released_text

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

RELEASES = ["0.1.0", "0.2.0"]
FIRST, SECOND = FOLDERS = [Path(__file__).parent / release for release in RELEASES]
each_release = pytest.mark.parametrize("folder", FOLDERS, ids=RELEASES)


def frozen(folder, part):
    return json.loads((folder / f"{part}.json").read_text())


def frozen_entries(part):
    return [entry for folder in FOLDERS for entry in frozen(folder, part).items()]


def schemes_in(prefix):
    return [name.removeprefix(prefix) for name in SEEDED if name.startswith(prefix)]


SEEDED = dict(frozen_entries("seeded"))
CASES = {
    **observe.seeded_cases(schemes_in("catalogue ")),
    **observe_0_2.seeded_cases(schemes_in("every call ")),
}
# To run the whole catalogue through every call takes a minute, so the README's tests take a sample.
SAMPLE = ["fuks-1d", "fuks-2d", "fuks-3d", "gkl", "hpp-memory", "lighthouse", "traffic-majority"]
SLOW = {f"every call {name}" for name in schemes_in("every call ") if name not in SAMPLE}


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


def test_every_released_call_still_binds():
    today = observe.signatures(observe_0_2.public_objects())
    for name, released in frozen_entries("signatures"):
        now = today[name]
        assert released.items() <= now.items(), name
        assert positional(now)[: len(positional(released))] == positional(released), name
        added = [now[key] for key in now.keys() - released.keys()]
        assert all(default is not None or kind.startswith("VAR") for kind, default in added), name


def test_every_released_flag_is_there():
    today = observe.flags(observe_0_2.COMMANDS)
    for command, released in frozen_entries("flags"):
        assert released.items() <= today[command].items(), command


@pytest.mark.slow
def test_every_released_key_is_printed():
    today = observe.output_keys(observe_0_2.OUTPUT_LINES)
    for line, released in frozen_entries("keys"):
        assert set(released) <= set(today[line]), line


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in SEEDED]
)
def test_a_seed_gives_the_released_result(name):
    assert CASES[name]() == SEEDED[name]


def test_a_store_of_version_1_opens_and_resumes(tmp_path):
    path = shutil.copy(FIRST / "store", tmp_path)
    fresh = majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=700, seed=1)
    stored = majorca.results(path)
    assert (stored, stored.comparisons) == (fresh, fresh.comparisons)
    assert Path(path).read_bytes() == (FIRST / "store").read_bytes()
    # Fewer trials than it holds are asked for, so these rows can only come from the store.
    assert majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=1, store=path) == fresh
    more = majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=900, store=path)
    assert more == majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=900, seed=1)
    assert majorca.results(path) == more


def test_a_store_of_version_2_opens_and_resumes(tmp_path):
    path, calls = shutil.copy(SECOND / "store", tmp_path), observe_0_2.stored_calls()
    for call in calls:
        fresh = majorca.measure(**call, trials=700, seed=1)
        stored = majorca.results(path, size=call["size"], steps=call["steps"], by=call.get("by"))
        assert (stored, stored.comparisons) == (fresh, fresh.comparisons)
    assert Path(path).read_bytes() == (SECOND / "store").read_bytes()
    for call in calls:
        resumed = majorca.measure(**call, trials=1, store=path)
        assert resumed == majorca.measure(**call, trials=700, seed=1)
        more = majorca.measure(**call, trials=900, store=path)
        fresh = majorca.measure(**call, trials=900, seed=1)
        assert (more, more.comparisons) == (fresh, fresh.comparisons)


@pytest.mark.parametrize("name", observe_0_2.schemes())
def test_a_scheme_file_of_version_2_gives_its_plan(name, tmp_path):
    (tmp_path / "a.toml").write_text(frozen(SECOND, "schemes")[name])
    scheme = majorca.load_scheme(tmp_path / "a.toml")
    width, height = map(int, observe_0_2.size_for(scheme).split("x"))
    assert scheme.plan(width, height, 120).digest[:16] == SEEDED[f"words {name}"]["plan"]


@pytest.mark.parametrize(
    ("folder", "call"),
    [
        (FIRST, {"lattice": observe.LATTICE, "scheme": "ballistic", "steps": 40}),
        (SECOND, observe_0_2.CLASSIFY),
    ],
    ids=RELEASES,
)
def test_a_released_checkpoint_of_classify_resumes(folder, call, tmp_path):
    path = shutil.copy(folder / "classify.checkpoint", tmp_path)
    resumed = majorca.classify(**call, checkpoint=path)
    unbroken = majorca.classify(**call, seed=5)
    assert resumed.as_dict() == unbroken.as_dict()
    np.testing.assert_array_equal(resumed.final, unbroken.final)


def test_checkpoints_know_the_catalogue_by_its_released_texts():
    for name, digest in frozen(SECOND, "catalogue-texts").items():
        text = released_text(majorca.load_scheme(name))
        assert hashlib.sha256(text.encode()).hexdigest().startswith(digest), name


@each_release
def test_a_released_checkpoint_of_search_resumes(folder, tmp_path):
    path = shutil.copy(folder / "search.checkpoint", tmp_path)
    with zipfile.ZipFile(path) as archive:
        history = [tuple(each) for each in json.loads(archive.read("header.json"))["history"]]
    found = majorca.search_rules("table-1d", **observe.SEARCH, generations=11, checkpoint=path)
    assert (found.generations, found.score.seed) == (11, 3)
    assert found.history[: len(history)] == history


@pytest.mark.parametrize(
    ("folder", "ending"), [(FIRST, "wrong"), (SECOND, "undecided")], ids=RELEASES
)
def test_a_released_witness_checks(folder, ending):
    witness = majorca.load_witness(folder / "witness.json")
    assert (witness.ending, witness.check().correct) == (ending, False)
