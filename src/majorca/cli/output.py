"""Printing results and messages."""

from __future__ import annotations

import json
import os
import signal
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from majorca.errors import Interrupted, MajorcaError
from majorca.views.tables import as_text, printable

if TYPE_CHECKING:
    from majorca.experiments.results import Measurements


_signals = [signal.SIGINT]


def stop_on_sigterm() -> None:
    """Treat a job scheduler's SIGTERM as Ctrl-C."""

    def stop(*_: Any) -> None:
        _signals.append(signal.SIGTERM)
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, stop)


def tell(message: str) -> None:
    print(f"majorca: {printable(message)}", file=sys.stderr)


def leave_interrupted(message: str) -> NoReturn:
    """Exit at once, without waiting for a thread that is inside the compiler."""
    sys.stdout.flush()
    tell(message)
    sys.stderr.flush()
    os._exit(128 + _signals[-1])


def print_json(value: Any) -> None:
    """A list is printed one row a line."""
    if isinstance(value, list):
        print("[\n" + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n]")
    else:
        print(json.dumps(value))


def print_result(result: Any, as_json: bool) -> None:
    print(json.dumps(result.as_dict()) if as_json else result)


def choose_form(**flags: bool) -> str:
    chosen = [name for name, given in flags.items() if given]
    if len(chosen) > 1:
        raise MajorcaError(f"give either --{chosen[0]} or --{chosen[1]}")
    return chosen[0] if chosen else "table"


def report(compute: Callable[[], Measurements], form: str, plot: str | None) -> None:
    """Print measurements, also those that Ctrl-C cut short."""
    from majorca.views import exports, figures

    if plot:
        figures.picture_format(plot)
    try:
        results, complete = compute(), True
    except Interrupted as stop:
        results, complete = stop.results, False
    if form == "json":
        print_json(results.as_dicts())
    elif not results:
        tell("no rows match")
    else:
        print({"csv": exports.as_csv, "latex": exports.as_latex, "table": as_text}[form](results))
    if not complete:
        leave_interrupted("interrupted: these are the counts so far")
    if plot and results:
        results.plot(plot)
