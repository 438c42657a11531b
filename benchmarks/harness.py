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
# The user's own cache of kernels is left alone, and no run depends on what it holds.
os.environ["MAJORCA_CACHE"] = SCRATCH.name


class Unavailable(Exception):
    """A row's peer is not on this machine."""


class Process(NamedTuple):
    out: str
    seconds: float
    megabytes: float

    @property
    def json(self) -> Any:
        return json.loads(self.out)


def timed(*command: object, source: Path | None = None, is_cold: bool = False) -> Process:
    """With `source`, Python finds majorca in that folder. A cold process has an empty cache."""
    environment = os.environ.copy()
    if source is not None:
        environment["PYTHONPATH"] = str(source)
    if is_cold:
        environment["MAJORCA_CACHE"] = tempfile.mkdtemp(dir=SCRATCH.name)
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


def majorca(*arguments: object, source: Path | None = None, is_cold: bool = False) -> Process:
    return timed(sys.executable, "-m", "majorca", *arguments, source=source, is_cold=is_cold)


def user_program(name: str, *arguments: object, source: Path | None = None) -> Process:
    """One of the functions in `user_programs.py`."""
    return timed(sys.executable, HERE / "user_programs.py", name, *arguments, source=source)


@cache
def built(name: str, cpu: str = "native") -> list[Path]:
    """Build a peer in C for 256-bit vectors and, if the CPU has AVX-512, for 512-bit ones."""
    compiler = ["cc", "-O3", f"-march={cpu}"]
    macros = subprocess.check_output([*compiler, "-dM", "-E", "-x", "c", os.devnull], text=True)
    programs = []
    for words in (4, 8) if "__AVX512F__" in macros else (4,):
        programs.append(program := Path(SCRATCH.name, f"{name}-{cpu}-{words}"))
        source = HERE / f"{name}.c"
        subprocess.run([*compiler, f"-DWORDS={words}", source, "-o", program], check=True)
    return programs


def baseline(size: int, steps: int, trials: int, cpu: str = "native") -> Process:
    """Run each build of the baseline, and return the faster one's process."""
    processes = [timed(program, size, steps, trials) for program in built("baseline", cpu)]
    return min(processes, key=lambda process: process.seconds)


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
