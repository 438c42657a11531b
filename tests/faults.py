"""Shared by the tests of inputs that once gave a wrong answer without a word."""

import warnings
from contextlib import contextmanager
from pathlib import Path

import majorca
from majorca import notation as n
from majorca.notation import s

DATA = Path(__file__).parent / "data"
FAULTS = DATA / "faults"


@contextmanager
def silent():
    with warnings.catch_warnings(action="error", category=majorca.MajorcaWarning):
        yield


def scheme_from(tmp_path, text, name="a.toml"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def tie_rule():
    return n.majority(s[n.up], s[n.down], s[n.left], s[n.right], tie=n.coin())
