"""The axes, curves and legends of plots."""

from dataclasses import replace
from itertools import pairwise

import pytest
from matplotlib.figure import Figure

import majorca
from majorca.reports.searches import Found
from majorca.views import plots

QUICK = {"trials": 64, "seed": 1, "engine": "reference"}


def sweep(scheme="gkl", **given):
    return majorca.measure(scheme, **{"size": 9, "steps": 6, **QUICK, **given})


def trace(schemes="gkl", **given):
    return majorca.trace(schemes, **{"size": 9, **QUICK, **given})


def found(generations):
    history = [(generation, 0.5 + generation / 100) for generation in range(generations)]
    return Found(
        scheme=majorca.load_scheme("gkl"),
        score=sweep()[0],
        generations=generations,
        candidate_trials=64,
        history=history,
        tied=[],
    )


def drawn(figure):
    figure.draw_without_rendering()
    [plot] = figure.axes
    return plot


def x_labels(plot):
    low, high = plot.get_xlim()
    return [label for label in plot.get_xticklabels() if low <= label.get_position()[0] <= high]


def with_steps(values):
    """A sweep over T, without the time that it would take to run."""
    [row] = sweep()
    return [replace(row, steps=steps) for steps in values]


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        (range(100, 3001, 100), "linear"),
        (range(1, 31), "linear"),
        ([10, 100, 200, 300], "linear"),
        ([10, 50, 90], "linear"),
        ([1, 10, 50], "log"),
        ([1, 10, 100], "log"),
        ([2**power for power in range(15)], "log"),
    ],
)
def test_a_sweep_gets_an_axis_that_suits_it_and_labels_that_do_not_collide(values, scale):
    plot = drawn(plots.measurements(with_steps(values)))
    assert plot.get_xscale() == scale
    assert list(plot.lines[0].get_xdata()) == list(values)
    boxes = [label.get_window_extent() for label in x_labels(plot)]
    assert len(boxes) >= 3
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_shapes_of_one_area_are_not_joined():
    plot = drawn(sweep("toom", size="4x4,8x2,8x8,16x4").plot())
    assert [list(line.get_xdata()) for line in plot.lines] == [[16, 64], [16, 64]]
    plot = drawn(sweep("toom", size="4x4,8x2,2x8").plot())
    assert [len(line.get_xdata()) for line in plot.lines] == [1, 1, 1]


MANY = [f"wolfram:{number}" for number in range(226, 236)]
CROWDED = {
    "score": lambda: sweep(MANY, steps="1,2").plot(),
    "error": lambda: sweep(MANY, steps="1,2").plot(show="error"),
    "consensus": lambda: sweep(MANY).plot(show="consensus"),
    "trace": lambda: trace(MANY[:2], size="9,11", start="narrowest,unbiased", of="s").plot(),
    "search": lambda: found(5).plot(),
}


@pytest.mark.parametrize("kind", CROWDED)
def test_a_legend_is_whole_and_covers_nothing_and_tells_the_curves_apart(kind):
    plot = drawn(CROWDED[kind]())
    [legend] = plot.figure.legends
    box, page = legend.get_window_extent(), plot.figure.bbox
    assert plot.get_legend() is None
    assert not box.overlaps(plot.get_tightbbox())
    assert page.contains(*box.min) and page.contains(*box.max)
    looks = [(x.get_color(), x.get_linestyle(), x.get_marker()) for x in legend.get_lines()]
    assert len(set(looks)) == len(looks) > 1


STEP_AXES = {
    "sweep": lambda: sweep(steps="1,2").plot(),
    "late sweep": lambda: plots.measurements(with_steps([100_001, 100_002])),
    "consensus": lambda: sweep(steps=2).plot(show="consensus"),
    "consensus at once": lambda: sweep(start="ones:0").plot(show="consensus"),
    "trace": lambda: trace(at="0..2").plot(),
    "trace of one step": lambda: trace(at=3).plot(),
    "spreading trace": lambda: trace(steps=200).plot(),
    "one generation": lambda: found(1).plot(),
}


@pytest.mark.parametrize("kind", STEP_AXES)
def test_a_step_axis_reads_in_whole_steps(kind):
    labels = x_labels(drawn(STEP_AXES[kind]()))
    assert labels
    for label in labels:
        assert label.get_text().isdigit()
        assert int(label.get_text()) == label.get_position()[0]


def test_errors_lie_on_a_log_axis():
    rows = sweep(steps="2,4,8")
    plot = drawn(rows.plot(show="error"))
    assert plot.get_yscale() == "log"
    assert list(plot.lines[0].get_ydata()) == [1 - row.performance for row in rows]
    assert drawn(sweep().plot(show="error")).get_xscale() == "log"


def test_a_row_without_errors_shows_its_upper_bound():
    rows = sweep("fuks-1d", size="9,11")
    bounds = [line for line in drawn(rows.plot(show="error")).lines if line.get_marker() == "v"]
    assert [y for line in bounds for y in line.get_ydata()] == [1 - row.low for row in rows]


ON_AXES = {
    "measurements": lambda ax: sweep(["gkl", "das"], steps="2,4").plot(ax=ax),
    "trace": lambda ax: trace().plot(ax=ax),
    "search": lambda ax: found(5).plot(ax=ax),
}


@pytest.mark.parametrize("kind", ON_AXES)
def test_a_plot_is_drawn_on_the_given_axes(kind):
    figure = Figure((8, 3))
    other, given = figure.subplots(1, 2)
    assert ON_AXES[kind](given) is figure
    assert given.lines and given.get_legend() and given.get_xlabel()
    assert not other.lines and not figure.legends
    assert figure.axes == [other, given]
    assert list(figure.get_size_inches()) == [8, 3]


def test_an_array_of_axes_is_refused():
    with pytest.raises(majorca.MajorcaError, match="one Matplotlib Axes, not ndarray"):
        sweep().plot(ax=Figure().subplots(1, 2))
