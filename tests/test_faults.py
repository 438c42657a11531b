"""Inputs that once gave a wrong answer without a word, lost a file, or ended a run."""

import os
import shutil
import signal
import sqlite3
import time
import warnings
from contextlib import closing, contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from sampling_error import assert_rate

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


# ---- Rules


@pytest.mark.parametrize(
    "rule",
    [
        "asynchronous(a, 1/2)",
        "asynchronous(1, 0)",
        "mix((1, a), (1, asynchronous(a[1], 1/3)))",
        "mix((1, a), (1, nothing))",
        "named[1] | a",
    ],
)
def test_a_cell_that_stays_keeps_its_own_plane(rule, tmp_path):
    text = f"""
        planes.a = 0
        values.named = "asynchronous(a, 1/2)"
        rules = {{ nothing = {{}}, r = {{ a = "{rule}" }} }}
        phases = [{{ apply = "r" }}]
    """
    for scheme in (scheme_from(tmp_path, text), FAULTS / "async_plane.toml"):
        assert not any(state.planes["a"].any() for state in majorca.run([0] + [1] * 20, scheme))


def test_a_plane_may_copy_the_next_s_but_two_planes_cannot_share_a_stay():
    after = n.asynchronous(~s, 0.5)
    with pytest.warns(majorca.MajorcaWarning, match="both take s"):
        scheme = n.Scheme([n.Phase(n.Rule(s=after, a=after))], planes={"a": 0})
    for state in list(majorca.run([0, 1] * 20, scheme, steps=3))[1:]:
        np.testing.assert_array_equal(state.planes["a"], state.lattice)
    with pytest.raises(majorca.MajorcaError, match="a and b share"):
        n.Rule(a=after, b=after)


def test_a_hash_does_not_depend_on_earlier_coins():
    plans = {majorca.load_scheme(FAULTS / "tie.toml").plan(5, 5) for _ in range(20)}
    plans |= {majorca.load_scheme(tie_rule()).plan(5, 5) for _ in range(20)}
    assert len(plans) == 1
    noisy = [n.count([cell ^ n.coin(0.1) for cell in n.box(1)]) >= 5 for _ in range(10)]
    assert len(set(map(n.Rule, noisy))) == 1


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("move(up, when=s[1] & coin(p))", "0,0.5"),
        ("s[1, p]", "0,1"),
        ("mix((p, s[way]), (1, s[1]))", "0,1"),
        ("majority(box(1, p))", "0,1"),
        ("majority(diamond(1)) if p else s[1]", "0,1"),
    ],
)
def test_a_parameter_does_not_change_the_dimensions(rule, values, tmp_path):
    path = scheme_from(tmp_path, f"parameters.p = 0\nvalues.way = '(1, -1)'\nrules.r = '{rule}'")
    for scheme, chosen in ((path, values), (FAULTS / "dims.toml", "0,0.5")):
        rows = majorca.measure(scheme, size=10, steps=1, trials=1, parameters={"p": chosen})
        assert [(row.width, row.height) for row in rows] == [(10, 10)] * 2


def test_a_ring_with_parameters_stays_a_ring(tmp_path):
    text = "parameters.p = 0\nrules.r = 'mix((p, s[1, 0]), (1, majority(box(1, 0))))'"
    assert majorca.load_scheme(scheme_from(tmp_path, text)).dimensions == 1


@pytest.mark.parametrize(
    "rule", ["s[-1] == 1 & s[1] == 0", "s == s[1] | s == s[2]", "count(row(1)) >= 1 & s"]
)
def test_comparisons_that_lack_brackets_are_refused(rule, tmp_path):
    for path in (scheme_from(tmp_path, f"rules.r = '{rule}'"), FAULTS / "chained.toml"):
        with pytest.raises(majorca.MajorcaError, match=r"rules\.r, column 1: .* brackets"):
            majorca.load_scheme(path)


def test_comparisons_with_one_meaning_are_kept(tmp_path):
    with silent():
        for rule in ("1 <= count(row(1)) <= 2", "(s & 1) == (s[1] | s[2]) == (s ^ s[3])"):
            majorca.load_scheme(scheme_from(tmp_path, f"rules.r = '{rule}'"))
    with pytest.warns(majorca.MajorcaWarning, match=r"read as \(a & b\) == c"):
        majorca.load_scheme(scheme_from(tmp_path, "rules.r = 's & s[1] == 0'"))


def test_a_guessed_encoding_is_named():
    with pytest.warns(majorca.MajorcaWarning, match="line 1 is not UTF-8.*cp1252"):
        majorca.load_scheme(FAULTS / "cp1251.toml")


# ---- Exact analysis and search


def test_a_length_that_alternates_is_not_certified():
    result = majorca.exact_limit(FAULTS / "mod2.toml", size=7)
    assert (result.error_vanishes, result.witness.steps % 2) == (False, 1)


def test_exact_without_coins_past_64_bits():
    copies = dict.fromkeys("abcdefg", s)
    vote = n.Rule(s=n.majority(n.plane("g"), s[1], s[0, 1]), g=s)
    scheme = n.Scheme([n.Phase(vote)], planes=copies)
    exact = majorca.exact_performance(scheme, size=3, steps=4)
    starts = (np.arange(512)[:, None] >> np.arange(9) & 1).reshape(-1, 3, 3)
    assert exact.performance == majorca.measure(scheme, start=starts, steps=4)[0].performance
    assert not majorca.classify(exact.worst_start, scheme, steps=4).correct


def test_a_free_coin_in_a_count_can_be_searched():
    found = majorca.search_rules(FAULTS / "tie_search.toml", generations=1, trials=100, seed=1)
    assert 0.1 <= Fraction(found.scheme.parameters["p"]) <= 0.9


@pytest.mark.parametrize("k", [10, 14])
def test_the_rule_raced_is_the_rule_written(k, tmp_path):
    text = (FAULTS / "halving.toml").read_text().replace("10", str(k)).replace("4000", "2000")
    scheme_from(tmp_path, text)
    from majorca.experiments.starts import parse_starts
    from majorca.search.heats import Heat
    from majorca.search.template import Template

    plan, data = Template(majorca.load_scheme(tmp_path / "a.toml")).entrant(np.ones(1), 21, 1, None)
    [correct] = Heat(plan, data[None], parse_starts("unbiased")[0], 1, 0, 8)()
    [row] = majorca.measure(tmp_path / "a.toml", trials=4096, seed=2)
    assert_rate(correct, 4096, row.performance, row.trials)


def test_tuning_begins_again_when_the_optimiser_stops():
    from majorca.search.template import Template
    from majorca.search.tuning import Tuning

    space = Template(majorca.load_scheme(FAULTS / "wait.toml"))
    tuning = Tuning(space, (7, 1, None), np.array([0.25]), np.random.default_rng(1))
    ranks = np.random.default_rng(1).random((3000, tuning.count)).argsort(1)
    tuning.resume(tuning.state | {"ranks": ranks})
    assert tuning.optimiser.countiter < 3000
    assert np.isfinite(tuning.optimiser.ask()).all()


# ---- Arguments


def test_starts_in_any_memory_order():
    x = (np.random.default_rng(1).random((5, 7)) < 0.6).astype(np.uint8)
    for view in (x.T, x[::-1], np.asfortranarray(x)):
        rows = [majorca.measure("toom", start=[v, v], seed=1) for v in (view, view.copy())]
        assert rows[0] == rows[1]


@pytest.mark.parametrize(("size", "hint"), [("1x149", "a ring is 149x1"), ("50x50", "never meet")])
def test_a_rule_for_rings_on_rows_is_warned_of(size, hint):
    for scheme in ("gkl", n.wolfram(232)):
        with pytest.warns(majorca.MajorcaWarning, match=hint):
            majorca.measure(scheme, size=size, steps=1, trials=1)
    with pytest.warns(majorca.MajorcaWarning, match="never meet"):
        majorca.exact_performance("gkl", size="3x3", steps=1)


def test_one_array_taken_for_rings_is_warned_of():
    with pytest.warns(majorca.MajorcaWarning, match=r"21 rings .* start=\[lattice\]"):
        majorca.measure("toom", start=np.eye(21, dtype=int))
    with silent():
        majorca.measure("gkl", start=np.eye(21, dtype=int))


def test_thousands_are_no_list():
    with pytest.warns(majorca.MajorcaWarning, match="one number"):
        [row] = majorca.measure("gkl", size="1,001", steps="10,000", start="ones:1,000", trials=1)
    assert (row.width, row.steps, row.start) == (1001, 10_000, "ones:1000")
    assert len(majorca.measure("gkl", size=9, steps="250,500", trials=1)) == 2
    with pytest.raises(majorca.MajorcaError, match="commas part a list"):
        majorca.measure("gkl", steps="500,1,000")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("command", ["measure --trials 512", "classify ring.txt --scheme"])
def test_a_long_compilation_is_said_and_can_be_interrupted(cli, command):
    (cli.folder / "ring.txt").write_text("011" * 49)
    process = cli.start(*command.split(), FAULTS / "large_circuit.toml")
    assert "compiling a large circuit" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 130


# ---- Stores


def test_different_rules_under_one_name_are_told_apart(tmp_path):
    store, options = tmp_path / "a.db", {"size": 9, "trials": 50, "seed": 1}
    for text, steps in [("wolfram(184)'", "1,2"), ("wolfram(232)'", 3), ("wolfram(232)' # b", 4)]:
        majorca.measure(
            scheme_from(tmp_path, f"rules.r = '{text}"), steps=steps, store=store, **options
        )
    with pytest.warns(majorca.MajorcaWarning, match="different rules were stored as 'a'"):
        rows = majorca.results(store, scheme="a")
    first, second = rows[0].label, rows[2].label
    assert first != second
    assert [row.label for row in rows] == [first, first, second, second]
    assert [list(line.get_xdata()) for line in rows.plot().axes[0].lines] == [[1, 2], [3, 4]]
    unnamed = majorca.measure([n.wolfram(184), n.wolfram(232)], **options)
    assert unnamed[0].label != unnamed[1].label


def test_equal_plans_keep_their_labels(tmp_path):
    schemes = ["gkl", "hex:005f005f005f005f005fff5f005fff5f", "fuks-1d"]
    rows = majorca.measure(schemes, size=9, steps=[20, 30], trials=50, store=tmp_path / "a.db")
    for stored in (
        majorca.results(tmp_path / "a.db", merge=tmp_path / "b.db"),
        majorca.results(tmp_path / "b.db"),
    ):
        assert sorted(map(repr, stored.as_dicts())) == sorted(map(repr, rows.as_dicts()))


@pytest.mark.filterwarnings("ignore:.*holds more than")
def test_tasks_stored_under_fleeting_hashes_are_found(tmp_path):
    """0.1.0 stored tie.toml twice, 300 and 600 trials, and the same rule from Python at T = 9."""
    store = shutil.copy(DATA / "fleeting-hashes.store", tmp_path)
    assert [row.trials for row in majorca.results(store, scheme="tie")] == [600]
    for scheme, steps in ((FAULTS / "tie.toml", 8), (tie_rule(), 9)):
        [row] = majorca.measure(scheme, size=5, steps=steps, trials=1, store=store)
        assert [row] == majorca.measure(scheme, size=5, steps=steps, trials=600, seed=1)
    with pytest.warns(
        majorca.MajorcaWarning, match="'async_plane' was run by a release that misread"
    ):
        assert len(majorca.results(store)) == 3
    assert (
        majorca.measure(FAULTS / "async_plane.toml", size=5, trials=1, store=store)[0].trials == 1
    )


def test_a_checkpoint_under_a_fleeting_hash_resumes(tmp_path):
    path = shutil.copy(DATA / "fleeting-hash.checkpoint", tmp_path)
    assert majorca.classify(np.eye(5), FAULTS / "tie.toml", steps=8, checkpoint=path).seed == 77


@contextmanager
def open_cursor(path):
    with closing(sqlite3.connect(path)) as db:
        cursor = db.execute("SELECT * FROM tasks AS a, tasks AS b")
        cursor.fetchone()
        yield
        cursor.close()


def test_a_readers_cursor_does_not_end_a_run(tmp_path):
    store, options = tmp_path / "a.db", {"size": 9, "steps": [5, 6], "seed": 1}
    majorca.measure("gkl", **options, trials=10, store=store)
    with open_cursor(store), pytest.warns(majorca.MajorcaWarning, match="saved later|still locked"):
        rows = majorca.measure("gkl", **options, trials=900, store=store)
        assert majorca.results(store) == rows == majorca.measure("gkl", **options, trials=900)
    assert majorca.measure("gkl", **options, trials=900, store=store) == rows
    assert list(tmp_path.iterdir()) == [store]
    assert majorca.results(store) == rows


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_counts_are_saved_once_the_cursor_closes_and_sigterm_does_not_wait_for_it(cli):
    store = cli.folder / "a.db"
    majorca.measure("gkl", size=9, steps=[5, 6], trials=10, store=store)
    command = ("measure", "gkl", "--size", 9, "--steps", 5, "--trials", "1e14", "--store", store)
    with open_cursor(store):
        process = cli.start(*command, "--csv")
        assert "saved later" in process.stderr.readline()
    while majorca.results(store)[0].trials == 10:
        assert process.poll() is None
        time.sleep(0.1)
    with open_cursor(store):
        time.sleep(1.5)
        process.terminate()
        out, _ = process.communicate(timeout=30)
    assert process.returncode == 143
    assert f",{majorca.results(store)[0].trials}," in out


# ---- Lost files


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("exact s.toml --size 3 --limit --witness s.toml", "would replace the scheme"),
        ("exact --lattice g.png --limit --witness ./g.png", "would replace the lattice"),
        ("search s.toml --out s.toml", "lose its [search] table"),
        ("search table-1d --from s.toml --out link.toml", "lose the scheme"),
        ("search table-1d --out new --checkpoint new", "overwrite each other"),
        ("search table-1d --out new.png --plot new.png", "overwrite each other"),
        ("watch g.png --out g.png", "would replace the lattice"),
        ("measure --store new.png --plot new.png", "overwrite each other"),
        ("paper --store new.png --plot new.png", "overwrite each other"),
        ("results r.png --plot r.png", "would replace the store"),
        ("measure --plot r.png", "would replace a store"),
        ("classify g.png --out new.txt --checkpoint new.txt", "overwrite each other"),
        ("classify b.xlsx --out b.xlsx", "would lose"),
        ("convert b.xlsx b.xlsx", "would lose"),
        ("convert two.rle two.rle", "would lose 1 further pattern"),
    ],
)
def test_an_output_that_would_destroy_a_file_is_refused(cli, command, cause):
    from openpyxl import Workbook

    shutil.copy(FAULTS / "wait.toml", cli.folder / "s.toml")
    shutil.copy(FAULTS / "two.rle", cli.folder)
    os.link(cli.folder / "s.toml", cli.folder / "link.toml")
    majorca.save(cli.folder / "g.png", np.eye(3))
    shutil.copy(DATA / "version-1.store", cli.folder / "r.png")
    book = Workbook()
    book.active.append([0, 1, 1])
    book.create_sheet("notes").append(["keep me"])
    book.save(cli.folder / "b.xlsx")
    before = {path: path.read_bytes() for path in cli.folder.iterdir()}
    assert cause in cli.error(*command.split())
    assert {path: path.read_bytes() for path in cli.folder.iterdir()} == before


def test_a_plain_lattice_is_stepped_in_place(cli):
    (cli.folder / "a.txt").write_text("00100\n")
    cli("classify", "a.txt", "--scheme", "wolfram:184", "--steps", 1, "--out", "a.txt")
    assert (cli.folder / "a.txt").read_text() == "00010\n"


@pytest.mark.parametrize(
    "command",
    [
        "measure gkl --size 9 --trials 9 --plot out.png",
        "classify a.txt --out out.png",
        "exact --size 3 --limit --witness out.png",
        "search table-1d --size 9 --generations 1 --trials 9 --out f.toml --plot out.png",
    ],
)
def test_a_closed_pipe_loses_no_file(cli, command):
    (cli.folder / "a.txt").write_text("00100\n")
    process = cli.start(*command.split(), env=os.environ | {"PYTHONUNBUFFERED": "1"})
    process.stdout.close()
    process.stderr.close()
    process.wait(timeout=100)
    assert (cli.folder / "out.png").exists()


# ---- Windows, as its docs describe it


def test_a_folder_that_only_looks_read_only_is_written(tmp_path, monkeypatch):
    real = os.stat

    def stat(path, **options):
        mode, *rest = real(path, **options)
        return os.stat_result([mode & ~0o222 if str(path) == str(tmp_path) else mode, *rest])

    monkeypatch.setattr(os, "stat", stat)
    majorca.save(tmp_path / "a.txt", [0, 1])
    assert (tmp_path / "a.txt").read_text() == "01\n"


def test_a_file_that_a_scanner_holds_is_replaced_when_it_lets_go(tmp_path, monkeypatch):
    real, refusals = os.replace, [PermissionError(13, "Access is denied")] * 3

    def replace(source, target):
        if refusals:
            raise refusals.pop()
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    majorca.save(tmp_path / "a.txt", [0, 1])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["01\n"]


def test_a_store_is_opened_by_its_path_since_a_unc_path_is_no_uri(tmp_path, monkeypatch):
    real, asked = sqlite3.connect, []
    monkeypatch.setattr(sqlite3, "connect", lambda path, **o: asked.append(path) or real(path, **o))
    majorca.measure("gkl", size=9, trials=1, store=tmp_path / "a?b#c.db")
    assert asked == [str(tmp_path / "a?b#c.db")]


def test_click_is_told_not_to_expand_patterns(monkeypatch):
    from majorca import cli

    asked = {}
    monkeypatch.setattr(cli, "app", lambda **options: asked.update(options))
    monkeypatch.setattr(cli, "stop_on_sigterm", lambda: None)
    with pytest.raises(SystemExit), warnings.catch_warnings():
        cli.main()
    assert asked["windows_expand_args"] is False
