"""Reports reach views only through this module, which they import when asked to show themselves.

Every command imports this module, so the views that a plain run does not print wait until they are
needed. Some of them use Matplotlib and Rich, which are slow to import.
"""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, write_whole
from majorca.views import figures, tables
from majorca.views.exact import describe_limit, describe_performance
from majorca.views.figures import lattice_png
from majorca.views.runs import describe_classification, describe_stack
from majorca.views.tables import as_text, describe_search

if TYPE_CHECKING:
    from majorca.reports.measurements import Measurements
    from majorca.reports.runs import Classification, Recording
    from majorca.reports.searches import Found
    from majorca.reports.stacks import Classifications
    from majorca.reports.traces import Trace

__all__ = [
    "as_text",
    "describe_classification",
    "describe_limit",
    "describe_performance",
    "describe_search",
    "describe_stack",
    "lattice_png",
]

RECORDING_FORMATS = ("html", *figures.RUN_FORMATS)


def _saved(figure: Any, path: FilePath | None) -> Any:
    if path is not None:
        figures.save_figure(figure, path)
    return figure


def plot_measurements(rows: Measurements, path: FilePath | None, ax: Any, show: str) -> Any:
    from majorca.views import plots

    return _saved(plots.measurements(rows, show, ax), path)


def measurements_csv(rows: Measurements, path: FilePath | None) -> str:
    from majorca.views import exports

    text = exports.as_csv(rows) + "\n"
    if path is not None:
        with write_whole(path) as file:
            file.write(text.encode(errors="replace"))
    return text


def measurements_frame(rows: Measurements) -> Any:
    from majorca.views import exports

    try:
        import pandas
    except ImportError:
        raise MajorcaError("to_pandas needs pandas: pip install pandas") from None
    flat = exports.flat_rows(rows)
    taken = [name for name in exports.LATER_COLUMNS if any(name in row.values for row in rows)]
    for cells, row in zip(flat, rows):
        cells |= {f"run_{name}": cells.pop(name) for name in taken}
        cells |= {f"set_{k}" if k in cells else k: value for k, value in row.values.items()}
    return pandas.DataFrame(flat)


def plot_search(found: Found, path: FilePath | None, ax: Any) -> Any:
    from majorca.views import plots

    return _saved(plots.search_history(found, ax), path)


def describe_trace(points: Trace) -> str:
    from majorca.views import traces

    return traces.describe_trace(points)


def plot_trace(points: Trace, path: FilePath | None, ax: Any) -> Any:
    from majorca.views import traces

    return _saved(traces.draw(points, ax), path)


def trace_html(points: Trace) -> str:
    picture = figures.image_tag(figures.encode(points.plot())) if points else ""
    return f"{picture}<pre>{html.escape(str(points))}</pre>"


def measurements_html(rows: Measurements) -> str:
    from majorca.views.curves import sweep_axis

    swept = sweep_axis(rows)
    return tables.as_html(rows) + (figures.image_tag(figures.encode(rows.plot())) if swept else "")


def classification_html(result: Classification) -> str:
    return f"<pre>{html.escape(str(result))}</pre>{figures.image_tag(lattice_png(result.final))}"


def stack_html(results: Classifications) -> str:
    return f"<pre>{html.escape(str(results))}</pre>"


def recording_html(recording: Recording) -> str:
    from majorca.views.player import page

    return page.as_iframe(recording)


def save_recording(recording: Recording, path: FilePath, fps: float) -> None:
    if figures.picture_format(path, RECORDING_FORMATS) == "html":
        from majorca.views.player import page

        page.save(recording, path, fps)
    else:
        from majorca.views.recordings import animation

        animation.save(recording, path, fps)


def save_bare_images(recording: Recording, path: FilePath, pixels: int | None) -> None:
    from majorca.views.recordings import bare

    figures.picture_format(path, ("png",))
    bare.save(recording, path, pixels)


def play(recording: Recording, fps: float) -> None:
    from majorca.views.recordings import terminal

    terminal.play(recording, fps)
