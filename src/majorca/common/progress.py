"""Shows a bar with the time left, on standard error or in a notebook. Short work shows nothing."""

import importlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar, NamedTuple, Self

_QUIET_SECONDS = 0.7
_LOG_SECONDS = 15
_PACE_SECONDS = 0.5  # the least work from which to judge the pace
_REDRAWS_A_SECOND = 4


def say(line: str) -> None:
    """Print to standard error. A closed pipe there is no reason to end long work."""
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115


def announce(line: str) -> None:
    """Say what holds up the work, if its progress is being shown."""
    if shown := [each for each in Progress.open if each.enabled]:
        say(f"{shown[-1].title}: {line}")


class _Mark(NamedTuple):
    fraction: float
    time: float


class _Pace:
    """Times the later part of the work, since it begins with start-up and compiling.

    The first advance is marked, and then an advance whenever the time since it has doubled.
    The pace is taken from the last mark but one.
    """

    def __init__(self) -> None:
        self.reached: float | None = None  # resumed work does not begin at 0
        self.marks: list[_Mark] = []

    def seconds_left(self, fraction: float, now: float) -> float:
        """Estimate the time that is left. It is infinite while it is too early to say."""
        if self.reached is not None and fraction > self.reached and self._mark_is_due(now):
            self.marks.append(_Mark(fraction, now))
        self.reached = fraction
        if fraction >= 1:
            return 0
        if len(self.marks) < 2 or fraction <= self.marks[-2].fraction:
            return math.inf
        since = self.marks[-2]
        return (now - since.time) * (1 - fraction) / (fraction - since.fraction)

    def _mark_is_due(self, now: float) -> bool:
        if not self.marks:
            return True
        first, last = self.marks[0].time, self.marks[-1].time
        return now - last >= max(_PACE_SECONDS, last - first)


class _TerminalBar:
    def __init__(self, title: str) -> None:
        from rich import progress
        from rich.console import Console

        self.bar = progress.Progress(
            progress.TextColumn(title, markup=False),
            progress.BarColumn(30),
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=_REDRAWS_A_SECOND,
        )
        self.task = self.bar.add_task("", total=1)

    def draw(self, fraction: float, text: str) -> None:
        self.bar.update(self.task, completed=fraction, description=text)
        self.bar.start()  # does nothing once started

    def stop(self) -> None:
        self.bar.stop()


class _NotebookBar:
    """Draws the bar as one output that is updated in place. Rich's bar would need ipywidgets."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.output: Any = None
        self.drawn = -math.inf

    def draw(self, fraction: float, text: str) -> None:
        import html

        if time.monotonic() - self.drawn < 1 / _REDRAWS_A_SECOND:
            return
        self.drawn = time.monotonic()
        bar = f'<progress value="{fraction:.4f}"></progress>'
        forms = {
            "text/html": f"{html.escape(self.title)} {bar} {html.escape(text)}",
            "text/plain": f"{self.title}: {text.strip()}",
        }
        if self.output is None:
            display = importlib.import_module("IPython.display").display
            self.output = display(forms, raw=True, display_id=True)
        else:
            self.output.update(forms, raw=True)

    def stop(self) -> None:
        if self.output is not None:
            self.output.update({"text/html": "", "text/plain": ""}, raw=True)


def _new_bar(title: str) -> _TerminalBar | _NotebookBar | None:
    """Return the bar that suits the output, or None where none can be redrawn, as in a log file."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _NotebookBar(title)
    return _TerminalBar(title) if sys.stderr.isatty() else None


class Progress:
    open: ClassVar[list["Progress"]] = []

    def __init__(self, title: str, enabled: bool) -> None:
        self.title, self.enabled = title, enabled
        self.began = self.logged = time.monotonic()
        self.pace = _Pace()
        self.bar: _TerminalBar | _NotebookBar | None = None
        self.done = 0

    def __enter__(self) -> Self:
        self.open.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.open.remove(self)
        if self.bar:
            self.bar.stop()

    def counter(self, total: int, done: int = 0) -> Callable[[int], None]:
        """Return a function that adds to the work done, and shows it as a share of the total."""

        def tick(more: int) -> None:
            self.done += more
            self.show(self.done / max(total, 1))

        self.done = done
        tick(0)
        return tick

    def show(self, fraction: float, note: str = "") -> None:
        now = time.monotonic()
        fraction = min(fraction, 1)  # work with a time limit may overrun it
        seconds = self.pace.seconds_left(fraction, now)
        if not self.enabled or now - self.began < _QUIET_SECONDS:
            return
        left = f"{timedelta(seconds=round(seconds))} left" if seconds < 1e9 else "time left unknown"
        text = f"{fraction:4.0%}, {left}"
        if note:
            text += f", {note}"
        if self.bar is None:
            self.bar = _new_bar(self.title)
        if self.bar:
            self.bar.draw(fraction, text)
        elif now - self.logged > _LOG_SECONDS:
            self.logged = now
            say(f"{self.title}: {text.strip()}")


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM for a moment, so that counts and files stay in step."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    kinds = [k for k in (signal.SIGINT, signal.SIGTERM) if callable(signal.getsignal(k))]
    handlers = {k: signal.signal(k, lambda number, _: held.append(number)) for k in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
    if held:
        signal.raise_signal(held[0])
