"""The hashes of release 0.1.0 are still recognised, and looked for only where they can be."""

import hashlib
import json
import shutil
from itertools import islice

import numpy as np
import pytest
from faults import DATA, FAULTS
from release.observe import LATTICE

import majorca
from majorca.common.shapes import Shape
from majorca.compat import old_circuits
from majorca.schemes.files.scheme_file import parse_scheme

# For each file, a hash of the first 24 digests that release 0.2.0 would try.
RECORDED = json.loads((DATA / "old_digests.json").read_text())


@pytest.mark.parametrize("text", RECORDED, ids=range(len(RECORDED)))
def test_the_old_digests_are_those_of_the_last_release(text):
    digests = old_circuits.released_digests(parse_scheme(text, "", "a"), Shape(5, 5), 8)
    assert hashlib.sha256(" ".join(islice(digests, 24)).encode()).hexdigest()[:16] == RECORDED[text]


@pytest.fixture
def refuses_at_once(monkeypatch):
    def check(*arguments, **options):
        with pytest.raises(majorca.MajorcaError, match="other arguments"):
            majorca.classify(*arguments, **options)

    monkeypatch.setattr(old_circuits, "_as_released", lambda *_: pytest.fail("it was read again"))
    return check


def test_an_old_checkpoint_of_a_scheme_that_counts_no_coins(refuses_at_once, tmp_path):
    path = shutil.copy(DATA / "version-1.checkpoint", tmp_path)
    refuses_at_once(LATTICE, majorca.load_scheme("fuks-2d", T2=2), steps=101, checkpoint=path)


def test_an_old_checkpoint_of_another_lattice_or_seed(refuses_at_once, tmp_path):
    path = shutil.copy(DATA / "fleeting-hash.checkpoint", tmp_path)
    refuses_at_once(1 - np.eye(5), FAULTS / "tie.toml", steps=8, checkpoint=path)
    refuses_at_once(np.eye(5), FAULTS / "tie.toml", steps=8, seed=1, checkpoint=path)


def test_a_new_checkpoint_of_a_scheme_that_counts_coins(refuses_at_once, tmp_path):
    majorca.classify(np.eye(5), FAULTS / "tie.toml", steps=8, checkpoint=tmp_path / "c")
    refuses_at_once(np.eye(5), FAULTS / "tie.toml", steps=9, checkpoint=tmp_path / "c")
