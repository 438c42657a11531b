"""Long edge lists have a fast reader, which must agree with the general one."""

from functools import partial

import numpy as np
import pytest
from graph_files import (
    read_back,
)

from majorca.common.errors import MajorcaError
from majorca.formats.graphs import files, regular


@pytest.fixture
def read(tmp_path):
    return partial(read_back, tmp_path)


@pytest.mark.parametrize(
    ("opening", "form", "last", "scale", "is_regular"),
    [
        ("", "{} {}", "", 1, True),
        ("", "{} {}", "", 10**6, True),
        ("", "{} {}", "-3 4", 10**14, True),
        ("# Directed\n# Nodes: 400 Edges: 1500\n", "{}\t{}", "# the end", 1, True),
        ("source,target\r\n", "{},{}\r", "#3,4\r", 1, True),
        ("Title\n,weight,to,from\n", "{k},{w},{},{}", "", 1, True),
        ("from;to;year\n", "{};{};{w}", "", 1, True),
        ("400 1500\n", "{} {} {w}", "", 1, True),
        ("400 1500\n", "{} {}", "", 1, True),
        ("", "{} {} {{}}", "1 2 {'weight': 0}\n", 1, True),
        ("", "{} {} 1.05e+00", "", 1, True),
        ("", "{} {}", "007 1", 1, False),
        ("", "{} {}", "+7 1", 1, False),
        ("", "{} {}", "-0 1", 1, False),
        ("", "{} {}", "7.0 1", 1, False),
        ("", "{} {}", f"{2**63} 1\n", 1, False),
        ("", "{},{}", "1,\n", 1, False),
        ("", "{} {}", "1", 1, False),
        ("", "{} {} 1", "1 2 nan", 1, False),
    ],
)
def test_fast_path_equals_the_general_one(
    read, monkeypatch, opening, form, last, scale, is_regular
):
    pairs = (np.random.default_rng(1).integers(0, 300, (1500, 2)) * scale).tolist()
    body = "".join(form.format(*pair, k=k, w=k % 5 - 1.0) + "\n" for k, pair in enumerate(pairs))
    monkeypatch.setattr(regular, "_PIECE", len(body) // 3)

    def outcome():
        try:
            listing = read(opening + body + last)
        except MajorcaError as error:
            return str(error)
        return list(listing.names), listing.edges.tolist(), listing.had_weights, listing.guesses

    with monkeypatch.context() as patch:
        if is_regular:
            patch.delattr(files, "table_of")
        fast = outcome()
    monkeypatch.setattr(regular, "read", lambda *_: None)
    assert fast == outcome()
    if is_regular and "{w}" not in form:
        assert np.array(fast[0])[fast[1]][:1500].tolist() == pairs


def test_a_text_too_long_for_the_general_reader_names_its_odd_line(read, monkeypatch):
    monkeypatch.setattr(regular, "MOST_LINES", 1000)
    with pytest.raises(MajorcaError, match="line 40,001 is not"):
        read("10 20\n" * 40_000 + "10 x\n")
