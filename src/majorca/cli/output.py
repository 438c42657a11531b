"""Prints results and messages."""

from __future__ import annotations

import json
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from majorca.common.errors import Interrupted, MajorcaError, printable
from majorca.common.outputs import File, check_outputs
from majorca.common.progress import say

if TYPE_CHECKING:
    from majorca.reports.measurements import Measurements

T = TypeVar("T")

_signals = [signal.SIGINT]


def stop_on_sigterm() -> None:
    """Treat a job scheduler's SIGTERM as Ctrl-C."""

    def stop(*_: Any) -> None:
        _signals.append(signal.SIGTERM)
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, stop)


def tell(message: str) -> None:
    say(f"majorca: {printable(message)}")


def leave_interrupted(message: str) -> NoReturn:
    """Exit at once, without waiting for a thread that is inside the compiler."""
    with suppress(OSError):
        sys.stdout.flush()
    tell(message)
    os._exit(128 + _signals[-1])


def print_json(value: Any) -> None:
    """Print a value as JSON. A list is printed one row a line."""
    if isinstance(value, list):
        print("[\n" + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n]")
    else:
        print(json.dumps(value))


def print_result(result: Any, as_json: bool) -> None:
    if not as_json:
        print(result)
    else:
        print_json(result.as_dicts() if hasattr(result, "as_dicts") else result.as_dict())


@contextmanager
def printing(result: Any, as_json: bool) -> Iterator[None]:
    """Print a result after the block has written its files, even if that fails.

    Printing first could lose the files, since a closed pipe, as in `| head`, ends the program.
    """
    try:
        yield
    finally:
        print_result(result, as_json)


@contextmanager
def so_far(compute: Callable[[], T], what: str) -> Iterator[tuple[T, bool]]:
    """Give the results of long work, and whether they are complete, to a block that prints them.

    If Ctrl-C or a failure cut the work short, the program ends after the block.
    """
    try:
        results = compute()
    except Interrupted as stop:
        yield stop.results, False
        leave_interrupted(f"interrupted: these are the {what} so far")
    except MajorcaError as error:
        if error.results is None:
            raise
        with suppress(OSError):  # a disk that is full for the output too must not hide the cause
            yield error.results, False
            sys.stdout.flush()
            tell(f"the run failed: these are the {what} so far")
        raise
    else:
        yield results, True


def choose_form(**flags: bool) -> str:
    chosen = [name for name, given in flags.items() if given]
    if len(chosen) > 1:
        raise MajorcaError(f"give either --{chosen[0]} or --{chosen[1]}")
    return chosen[0] if chosen else "table"


def report(
    compute: Callable[[], Measurements],
    form: str,
    plot: str | None,
    store: str | None,
    inputs: Iterable[File] = (),
    show: str = "score",
) -> None:
    """Plot and print measurements, also those that Ctrl-C or a failure cut short."""
    from majorca.views import figures

    check_outputs([File("store", store), File("plot", plot)], inputs)
    if plot:
        figures.picture_format(plot)
    with so_far(compute, "counts") as (results, complete):
        # Files come first, since a closed pipe ends the program; the counts follow even if they fail.
        try:
            if plot and results and complete:
                results.plot(plot, show=show)
        finally:
            _print_rows(results, form)


def _print_rows(results: Measurements, form: str) -> None:
    from majorca.views import tables

    if form == "json":
        print_json(results.as_dicts())
    elif not results:
        tell("no rows match")
    elif form in ("csv", "latex"):
        from majorca.views import exports

        print(exports.as_csv(results) if form == "csv" else exports.as_latex(results))
    else:
        print(tables.as_paper(results) if form == "paper" else tables.as_text(results))
