"""Release 0.1.0, frozen. Its programs keep working, its seeds keep their counts, its files open."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from release import observe

import majorca

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

FROZEN = Path(__file__).parent / "0.1.0"


def frozen(part):
    return json.loads((FROZEN / f"{part}.json").read_text())


SEEDED = frozen("seeded")
SCHEMES = [name.split()[1] for name in SEEDED if name.startswith("catalogue")]


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


def test_every_released_call_still_binds():
    today = observe.signatures()
    for name, released in frozen("signatures").items():
        now = today[name]
        assert released.items() <= now.items(), name
        assert positional(now)[: len(positional(released))] == positional(released), name
        added = [now[key] for key in now.keys() - released.keys()]
        assert all(default is not None or kind.startswith("VAR") for kind, default in added), name


def test_every_released_flag_is_there():
    today = observe.flags()
    for command, released in frozen("flags").items():
        assert released.items() <= today[command].items(), command


def test_every_released_key_is_printed():
    today = observe.output_keys()
    for line, released in frozen("keys").items():
        assert set(released) <= set(today[line]), line


@pytest.mark.parametrize("name", SEEDED)
def test_a_seed_gives_the_released_result(name):
    assert observe.seeded_cases(SCHEMES)[name]() == SEEDED[name]


def test_a_released_store_opens_and_resumes(tmp_path):
    path = shutil.copy(FROZEN / "store", tmp_path)
    fresh = majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=700, seed=1)
    stored = majorca.results(path)
    assert (stored, stored.comparisons) == (fresh, fresh.comparisons)
    assert Path(path).read_bytes() == (FROZEN / "store").read_bytes()
    # Fewer trials than it holds are asked for, so these rows can only come from the store.
    assert majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=1, store=path) == fresh
    more = majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=900, store=path)
    assert more == majorca.measure(observe.STORED_SCHEMES, **observe.STORED, trials=900, seed=1)
    assert majorca.results(path) == more


def test_a_released_checkpoint_of_classify_resumes(tmp_path):
    path = shutil.copy(FROZEN / "classify.checkpoint", tmp_path)
    resumed = majorca.classify(observe.LATTICE, "ballistic", steps=40, checkpoint=path)
    unbroken = majorca.classify(observe.LATTICE, "ballistic", steps=40, seed=5)
    assert resumed.as_dict() == unbroken.as_dict()
    np.testing.assert_array_equal(resumed.final, unbroken.final)


def test_a_released_checkpoint_of_search_resumes(tmp_path):
    path = shutil.copy(FROZEN / "search.checkpoint", tmp_path)
    with zipfile.ZipFile(path) as archive:
        history = [tuple(each) for each in json.loads(archive.read("header.json"))["history"]]
    found = majorca.search_rules("table-1d", **observe.SEARCH, generations=11, checkpoint=path)
    assert (found.generations, found.score.seed) == (11, 3)
    assert found.history[:-1] == history


def test_a_released_witness_checks():
    witness = majorca.load_witness(FROZEN / "witness.json")
    assert (witness.ending, witness.check().correct) == ("wrong", False)
