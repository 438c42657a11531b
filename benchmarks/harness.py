"""Timing of whole processes, and of the C baseline beside them."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).parent
SCRATCH = tempfile.TemporaryDirectory()


class Unavailable(Exception):
    """A row's peer is not on this machine."""


class Process(NamedTuple):
    out: str
    seconds: float
    megabytes: float

    @property
    def json(self) -> Any:
        return json.loads(self.out)


def timed(*command: object, source: Path | None = None) -> Process:
    """With `source`, Python finds majorca in that folder, not where it is installed."""
    environment = None if source is None else os.environ | {"PYTHONPATH": str(source)}
    began = time.perf_counter()
    words = list(map(str, command))
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
    ) as child:
        out = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Process(out, time.perf_counter() - began, usage.ru_maxrss * unit / 1e6)


def majorca(*arguments: object, source: Path | None = None) -> Process:
    return timed(sys.executable, "-m", "majorca", *arguments, source=source)


def user_program(name: str, *arguments: object, source: Path | None = None) -> Process:
    """One of the functions in `user_programs.py`."""
    return timed(sys.executable, HERE / "user_programs.py", name, *arguments, source=source)


@cache
def _program(cpu: str) -> Path:
    program = Path(SCRATCH.name, f"baseline-{cpu}")
    subprocess.run(["cc", "-O3", f"-march={cpu}", HERE / "baseline.c", "-o", program], check=True)
    return program


def baseline(size: int, steps: int, trials: int, cpu: str = "native") -> Process:
    return timed(_program(cpu), size, steps, trials)


def baseline_rate(cpu: str = "native") -> float:
    """Cell updates a second in phase 1 at 100x100."""
    return baseline(100, 8000, 512, cpu).json["phase1_updates_per_s"]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def summary(values: list[float]) -> str:
    spread = f" ({min(values):.3g} to {max(values):.3g})" if len(values) > 1 else ""
    return f"{statistics.median(values):.3g}{spread}"


def against_baseline(rate: Callable[[], float], repeats: int, cpu: str = "native") -> str:
    """A shared machine changes speed, so each run is set against the baseline just before and after."""
    before, rates, ratios = baseline_rate(cpu), [], []
    for _ in range(repeats):
        rates.append(rate())
        after = baseline_rate(cpu)
        ratios.append(2 * rates[-1] / (before + after))
        before = after
    return f"{summary(ratios)} of the baseline, {statistics.median(rates):.2g} updates/s"


def ratio(top: Callable[[], float], bottom: Callable[[], float], repeats: int) -> str:
    return summary([top() / bottom() for _ in range(repeats)])
