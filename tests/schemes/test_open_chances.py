"""A scheme whose chances are left as arithmetic, for the player, runs as the file does."""

import pytest

import majorca
from majorca.schemes.files.open_chances import with_open_chances

FILE = """
[parameters]
p = 0.25
q = "p / 2"
k = 1
[values]
far = "s[k] ^ coin(p=q)"
[rules]
mixed = "mix((p, far), (2, s[-1]), (q**2, ~s), (0, s))"
[[phases]]
apply = ["mixed", "asynchronous(table(count(row(1)), [0, q, 1 - p, 1/3]), 1 - q)"]
"""


@pytest.mark.parametrize("value", ["0", "0.3"])
@pytest.mark.parametrize(
    ("name", "parameter", "fixed"),
    [("traffic-majority", "eta", set()), ("fuks-diffusive", "p", set()), ("own", "p", {"k"})],
)
def test_a_changed_parameter_gives_the_same_exact_score(name, parameter, fixed, value, tmp_path):
    if name == "own":
        (name := tmp_path / "own.toml").write_text(FILE)
    opened, found_fixed = with_open_chances(majorca.load_scheme(name))
    changed = opened.with_lengths({parameter: value})
    expected = majorca.load_scheme(name, **{parameter: value})
    scores = [
        majorca.exact_performance(scheme, size=4, steps=3).performance
        for scheme in (changed, expected)
    ]
    assert scores[0] == pytest.approx(scores[1], abs=1e-9) and scores[0] > 0
    assert found_fixed == fixed
