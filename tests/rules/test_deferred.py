"""A table whose circuit is put off must answer as its circuit would."""

import pickle

import numpy as np
import pytest

import majorca
from majorca.notation import Rule, box, diamond, row, table
from majorca.rules.choices import tabulate
from majorca.rules.deferred import DeferredTable, deferred_table
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import as_rule

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")


def random_digits(seed, cells):
    return "".join(map(str, np.random.default_rng(seed).integers(0, 2, 1 << cells)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("cells", "reach"), [(box(1), (1, 1)), (diamond(1), (1, 1)), (row(2), (3, 0)), (row(3), (3, 0))]
)
def test_it_answers_as_its_circuit_does(cells, reach, seed):
    digits = random_digits(seed, len(cells))
    deferred, built = deferred_table(cells, digits), Rule(table(cells, digits))

    def answers(rule):
        uniform = [keeps_uniform(rule, value) for value in (0, 1)]
        return rule.reach, rule.planes, rule.coins, uniform, tabulate(rule, reach).tolist()

    assert answers(deferred) == answers(built)
    assert "ops" not in vars(deferred)
    copy = pickle.loads(pickle.dumps(deferred))
    assert (copy, copy.digest, copy.ops) == (deferred, built.digest, built.ops)


def test_a_table_that_ignores_a_cell_is_built_at_once():
    inner = np.array(list(random_digits(1, 3))).reshape(1, 8, 1)
    rule = as_rule(deferred_table(row(2), "".join(np.broadcast_to(inner, (2, 8, 2)).ravel())))
    assert not isinstance(rule, DeferredTable)
    assert rule.reach == (1, 0)


@pytest.fixture
def tables(tmp_path):
    """Return a file of Moore tables, and the same tables as inline forms."""
    digits = [f"0{random_digits(seed, 9)[1:-1]}1" for seed in range(4)]
    (tmp_path / "tables.txt").write_text("\n".join(digits))
    return f"moore:{tmp_path / 'tables.txt'}", [f"bits:moore:{each}" for each in digits]


def counts(rows):
    return [(row.correct, row.wrong, row.undecided, row.consensus, row.failures) for row in rows]


@pytest.mark.parametrize("options", [{}, {"noise": 0.1, "verdict": "majority"}])
@pytest.mark.sampled
def test_a_file_is_measured_as_its_tables_are(tables, options, monkeypatch):
    file, forms = tables
    options = {"size": "3x3", "steps": 30, "trials": 999, "seed": 1, **options}
    wanted = counts(majorca.measure(forms, **options, engine="reference"))
    if "noise" not in options:
        monkeypatch.delattr("majorca.rules.deferred.from_entries")  # no circuit may be built
    assert counts(majorca.measure(file, **options)) == wanted
    assert any(correct for correct, *_ in wanted)


def test_a_table_given_twice_is_not_counted_twice(tables, tmp_path):
    file, forms = tables
    options = {"size": "3x4", "steps": 9, "seed": 1}
    for trials in (100, 300):
        rows = majorca.measure([file, forms[1]], **options, trials=trials, store=tmp_path / "a.db")
        assert counts(rows) == counts(majorca.measure([*forms, forms[1]], **options, trials=trials))
    assert {row.trials for row in majorca.results(tmp_path / "a.db")} == {300}


def test_a_file_of_many_doubtful_tables_names_only_the_first(tmp_path):
    lines = [f"1{random_digits(seed, 7)[1:-1]}0" for seed in range(9)]
    (tmp_path / "a.txt").write_text("\n".join(lines))
    with pytest.warns(majorca.MajorcaWarning) as said:
        majorca.measure(tmp_path / "a.txt", size=9, trials=1)
    messages = [str(each.message) for each in said]
    assert sum("other bit order" in message for message in messages) == 3
    assert "there are 6 more such doubts" in messages
