import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import majorca
from majorca import notation as n
from majorca.notation import s
from majorca.schemes.files.scheme_file import parse_scheme

RETYPED = """
[rules]
vote = "majority(s[-1], s, s[1])"
flow = "s[1] if s else s[-1]"
spread = '''move((0, 1), when=coin(0.5)
    & (s[left] & s[right] | ~s[-1, 1] & ~s[1, 1]))'''
overtake = "move(up, s[right] and coin())"

[[phases]]
apply = ["overtake", "flow"]
[[phases]]
apply = ["spread", "vote"]
"""


def parse(text):
    scheme = parse_scheme(text, "mine.toml", "mine")
    scheme.plan(5, 4)
    return scheme


def one_rule(expression):
    return parse(f"[rules]\nr = {json.dumps(expression, ensure_ascii=False)}").phases[0].rules[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_papers_scheme_retyped_is_the_same_circuit(tmp_path, encoding):
    path = tmp_path / "mine.toml"
    path.write_bytes(("# Fatès" + RETYPED).replace("\n", "\r\n").encode(encoding))
    assert majorca.load_scheme(path).plan(8, 8) == majorca.load_scheme("fuks-2d").plan(8, 8)


@pytest.mark.parametrize(
    ("text", "python"),
    [
        ("not s or s[1, 0] and s[0, 1]", ~s | s[1] & s[0, 1]),
        (
            "2 <= count(box(1)) - s <= 3",
            (n.count(n.box(1)) - s >= 2) & (n.count(n.box(1)) - s <= 3),
        ),
        ("wolfram(2**127 + 1, radius=3)", n.wolfram(str(2**127 + 1), radius=3)),
        ("mix((0.1, s[1]), (9/10, ~s))", n.mix((0.1, s[1]), (0.9, ~s))),
        ("asynchronous(wolfram(110), 1/3)", n.asynchronous(n.wolfram(110), 1 / 3)),
        ("majority(row(1) + [s[0, 1]], tie=0)", n.majority(n.row(1), s[n.up], tie=0)),
    ],
    ids=range(6),
)
def test_files_and_python_share_their_words(text, python):
    assert one_rule(text) == n.Rule(python)


def test_lengths_are_arithmetic():
    scheme = parse(
        'steps = "3 * height"\n[parameters]\nk = "cells / 3"\n[rules]\nr = "s"\n'
        '[[phases]]\napply = "r"\nsteps = "T + k"\n[[phases]]\napply = "r"\nsteps = "width ** 1.5"'
    )
    assert [stage.steps for stage in scheme.plan(4, 5).stages] == [21, 8]


def test_until_consensus_ends_a_trial_that_would_change_again():
    text = '[[phases]]\napply = "wolfram(1)"\nuntil = "consensus"'
    result = majorca.classify([1, 0, 0, 1, 0], parse(text), steps=8)
    assert (result.verdict, result.steps_taken) == (0, 1)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("s & & s", "column 5: syntax error"),
        ("majority(s, s[1]", "syntax error"),
        ("s & sss", "column 5: unknown name 'sss'"),
        (
            "s |\n  majorty(s)",
            r"line 2, column 3: unknown function 'majorty' \(did you mean majority",
        ),
        ("table(row(1), '0101')", "column 1: .* needs 8 entries, not 4"),
        ("wolfram(256)", "below 2\\^8"),
        ("s & coin(1.5)", "column 5: a probability must lie between 0 and 1, not 1.5"),
        ("coin(1/0)", "column 6: division by zero"),
        ("__import__('os')", "column 1: unknown function"),
        ("s.__class__", "not part of the notation"),
        ("[x for x in s]", "not part of the notation"),
        ("s) & s", "column"),
        ("9**9**9**9", "too large"),
        ("coin(1e-999999999)", "out of range"),
        ("s[1000, 0]", "an offset must be"),
        ("s[64][64]", "128 cells away"),
        ("majority(s, s[1])", "can tie"),
        ("count(s) >= 3 & s", "brackets"),
        ("box(1)", "found a list"),
        ("coin(1 / T)", "T can set a phase's length"),
        pytest.param("(" * 5000 + "s" + ")" * 5000, "nested", id="brackets"),
        pytest.param("~" * 50_000 + "s", "nested", id="signs"),
        pytest.param("s|" * 20_000 + "s", "nested", id="chain"),
        pytest.param("[" + "box(32)," * 5000 + "]", "too large", id="wide"),
    ],
)
def test_bad_expressions_name_file_key_and_position(expression, message):
    with pytest.raises(majorca.MajorcaError, match=rf"^mine\.toml: rules\.r\b.*{message}"):
        one_rule(expression)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no \\[\\[phases"),
        ("rules = [", "not valid TOML"),
        ("version = 4", "versions 1 to 3, not '4'"),
        ("[rule]\nr = 's'", "did you mean rules"),
        ("[rules]\na = 'b'\nb = 'a'", "depends on itself"),
        ("[rules.r]\nt = 's'", "rules.r: unknown key 't'"),
        (
            "[rules]\nr = 's'\n[[phases]]\napply = ['q']",
            r"phases\[1\].apply, column 1: unknown name",
        ),
        ("[[phases]]\napply = 's'\nsteps = 'T - 99'", r"phases\[1\].steps: the number of steps"),
        ("[[phases]]\napply = 's'\nuntil = 'consensus'\n[[phases]]\napply = 's'", "only the last"),
        pytest.param("#" * 300_000, "larger than the limit", id="large"),
        pytest.param("a = " + "[" * 50_000, "nested too deeply", id="deep"),
        pytest.param("a." * 50_000 + "a = 1", "nested too deeply", id="dotted"),
        pytest.param(
            "[values]\nv0 = '[s]'\n" + "".join(f"v{k + 1} = '[v{k}, v{k}]'\n" for k in range(99)),
            "too large",
            id="doubling",
        ),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(majorca.MajorcaError, match=rf"^mine\.toml[:,] .*{message}"):
        parse(text)


ATOMS = st.one_of(
    st.sampled_from(["0", "1", "2", "-3", "0.5", "1e30", "'ab'", "'01'", "[]", "True", "1j"]),
    st.sampled_from(["s", "s[1]", "up", "row(1)", "count(s)", "coin()", "T"]),
)
FUNCTIONS = (
    "coin mix move table wolfram hex_table majority count box row diamond where asynchronous "
    "min sqrt log round"
)
OPERATORS = [*"&|^+-*/%<,", "//", "**", "==", ">=", "and", "or", "if s else"]
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds(
            "({} {} {})".format,
            inner,
            st.sampled_from(OPERATORS),
            inner,
        ),
        st.builds(
            "{}({})".format,
            st.sampled_from(FUNCTIONS.split()),
            st.lists(inner, max_size=3).map(",".join),
        ),
        st.builds("{}[{}]".format, inner, inner),
        st.builds("{}{}".format, st.sampled_from(["~", "-", "of=", "when=", "*"]), inner),
    ),
    max_leaves=8,
)


@settings(max_examples=1500)
@given(EXPRESSIONS | st.text(max_size=30))
@pytest.mark.slow
def test_any_expression_gives_a_rule_or_our_error(text):
    try:
        assert isinstance(one_rule(text), n.Rule)
    except majorca.MajorcaError as error:
        assert str(error).startswith("mine.toml: ")


@settings(max_examples=400)
@given(st.data())
def test_any_damaged_file_gives_a_scheme_or_our_error(data):
    text = majorca.load_scheme(
        data.draw(st.sampled_from(["fuks-2d", "gkl", "fuks-diffusive"]))
    ).text
    cut = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text(max_size=5) | st.sampled_from(["[]", "{}", "nan", "1979-05-27", '"']))
    with contextlib.suppress(majorca.MajorcaError):
        assert parse(text[:cut] + patch + text[cut + data.draw(st.integers(0, 12)) :]).phases
