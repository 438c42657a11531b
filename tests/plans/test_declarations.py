"""A condition or a kind of start is declared once, and everything else follows from that."""

import inspect
from dataclasses import dataclass, fields

import numpy as np
import pytest

import majorca
from majorca.cli import app
from majorca.plans.conditions import DECLARED, Conditions
from majorca.reports.measurements import Measurement
from majorca.reports.traces import TracePoint
from majorca.starts import parsing
from majorca.starts.counted import Counted
from majorca.views.curves import sweep_axis

FUNCTIONS = {
    "measure": majorca.measure,
    "trace": majorca.trace,
    "watch": majorca.watch,
    "results": majorca.results,
    "search": majorca.search_rules,
    "classify": majorca.classify,
    "exact": majorca.exact_performance,
}
LEFT_OUT = {
    "search": ("order", "rewire", "graph"),
    "classify": ("noise", "verdict"),
    "exact": ("noise", "verdict", "rewire"),
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_condition_is_in_every_public_signature(name):
    for command, function in FUNCTIONS.items():
        is_taken = name not in LEFT_OUT.get(command, ())
        assert (name in inspect.signature(function).parameters) == is_taken
        assert (name in [flag.name for flag in app.get_command(None, command).params]) == is_taken
    assert all(name in [each.name for each in fields(row)] for row in (Measurement, TracePoint))


def test_the_defaults_change_no_plan():
    plan = majorca.load_scheme("gkl").plan(9, 1)
    parts = [plan.space, plan.task, plan.last.update]
    assert [Conditions().applied_to(part) for part in parts] == parts


@dataclass(frozen=True)
class Lonely(Counted):
    """One cell differs from all the others."""

    def choose_ones(self, picks, cells, tie):
        return np.where(picks & np.uint64(1), 1, cells - 1)


def test_a_new_kind_of_start_needs_only_its_class_and_its_declaration(monkeypatch, tmp_path):
    kind = parsing.Kind(lambda word: Lonely(f"lonely:{word}"), required=("WORD",))
    monkeypatch.setitem(parsing.KINDS, "lonely", kind)
    options = {"start": "lonely:a", "steps": 1}
    store = tmp_path / "a.db"
    rows = majorca.measure("wolfram:232", size=[7, 300_001], trials=3, store=store, **options)
    assert [row.correct for row in majorca.results(store)] == [3, 3]
    assert sweep_axis(rows).title == "side L"
    assert majorca.exact_performance("wolfram:232", size=7, **options).performance == 1
    assert majorca.watch(None, "wolfram:232", size=7, **options).result.ones in (1, 6)
    [point] = majorca.trace("wolfram:232", size=7, of="s != s[1]", at=0, trials=9, **options)
    assert point.mean == 2 / 7
