"""Decides how many threads should share a lattice, by how much of their cores they really get.

The threads wait for each other many times a millisecond. So if one of them must take turns on its core
with another program, it holds up them all, and fewer threads are quicker.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_TO_JUDGE = 0.25
_LEAST_SHARE = 0.75  # A thread that gets less of the time than this has no core to itself.
_JUDGEMENTS_TO_RETRY = 20


class FreeCores:
    """`threads` is the number to use now. It falls on a crowded machine, and later returns to `most`."""

    def __init__(self, most: int) -> None:
        self._most = self.threads = most
        self._good_judgements = 0
        self._forget()

    def _forget(self) -> None:
        self._seconds, self._cpu_seconds = [0.0] * self._most, [0.0] * self._most

    @contextmanager
    def timing(self, thread: int) -> Iterator[None]:
        """Time some work of one thread, which must be the thread that calls this."""
        began, cpu_began = time.perf_counter(), time.thread_time()
        yield
        self._cpu_seconds[thread] += time.thread_time() - cpu_began
        self._seconds[thread] += time.perf_counter() - began

    def reconsider(self) -> bool:
        """Change the number of threads if their times call for it, and return whether it changed."""
        before = self.threads
        if min(self._seconds[:before]) < _SECONDS_TO_JUDGE:
            return False
        shares = [self._cpu_seconds[thread] / self._seconds[thread] for thread in range(before)]
        cores_lacking = sum(1 - share for share in shares if share < _LEAST_SHARE)
        if cores_lacking and before > 1:
            self.threads = max(1, before - max(1, round(cores_lacking)))
            self._good_judgements = 0
        else:
            self._good_judgements += 1
            if self._good_judgements >= _JUDGEMENTS_TO_RETRY:
                self.threads = self._most
        self._forget()
        return self.threads != before
