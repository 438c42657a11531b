"""A progress bar with the time left, on standard error. Short work shows nothing."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar, Self

_QUIET_SECONDS = 0.7
_LOG_SECONDS = 15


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


class Progress:
    open: ClassVar[list["Progress"]] = []

    def __init__(self, title: str, enabled: bool) -> None:
        self.title, self.enabled = title, enabled
        self.began = self.logged = time.monotonic()
        self.first: float | None = None
        self.bar: Any = None
        self.done = 0

    def __enter__(self) -> Self:
        self.open.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.open.remove(self)
        if self.bar:
            self.bar.stop()

    def counter(self, total: int, done: int = 0) -> Callable[[int], None]:
        """A function that adds to the work done."""

        def tick(more: int) -> None:
            self.done += more
            self.show(self.done / max(total, 1))

        self.done = done
        tick(0)
        return tick

    def show(self, fraction: float, note: str = "") -> None:
        if self.first is None:  # resumed work does not begin at 0
            self.first = fraction
        elapsed = time.monotonic() - self.began
        if not self.enabled or elapsed < _QUIET_SECONDS:
            return
        done = fraction - self.first
        seconds = elapsed * (1 - fraction) / done if done > 0 else float("inf")
        left = f"{timedelta(seconds=round(seconds))} left" if seconds < 1e9 else "time left unknown"
        text = f"{fraction:4.0%}, {left}{note and ', '}{note}"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._draw(fraction, text)
        elif time.monotonic() - self.logged > _LOG_SECONDS:
            self.logged = time.monotonic()
            say(f"{self.title}: {text.strip()}")

    def _draw(self, fraction: float, text: str) -> None:
        if self.bar is None:
            from rich import progress
            from rich.console import Console

            self.bar = progress.Progress(
                progress.TextColumn(self.title, markup=False),
                progress.BarColumn(30),
                progress.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
                refresh_per_second=4,
            )
            self.bar.add_task(text, total=1)
            self.bar.start()
        self.bar.update(0, completed=fraction, description=text)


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
