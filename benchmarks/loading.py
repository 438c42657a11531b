"""Loading a file of extreme proportions, against a square of as many cells."""

import math
import sys
from pathlib import Path

from harness import SCRATCH, Process, summary, timed

# Each runs in a process of its own, since a child's peak memory includes its parent's.
_WRITE = """
import sys, numpy
path, width, height, separator = sys.argv[1:]
cells = numpy.random.default_rng(1).integers(0, 2, (int(height), int(width)))
with open(path, "w") as file:
    file.writelines(separator.join(map("01".__getitem__, row)) + "\\n" for row in cells.tolist())
"""
_LOAD = """
import sys, time
from majorca import load
began = time.process_time()
load(sys.argv[1])
print(time.process_time() - began)
"""


def _written(width: int, height: int, separator: str) -> Path:
    path = Path(SCRATCH.name, f"{width}x{height}.txt")
    timed(sys.executable, "-c", _WRITE, path, width, height, separator)
    return path


def _loaded(path: Path) -> Process:
    return timed(sys.executable, "-c", _LOAD, path)


def against_square(width: int, height: int, separator: str, repeats: int) -> str:
    """The CPU time of `load` alone, and the peak memory of its process."""
    side = math.isqrt(width * height)
    narrow_file, square_file = _written(width, height, separator), _written(side, side, separator)
    times, memories = [], []
    for _ in range(repeats):
        narrow, square = _loaded(narrow_file), _loaded(square_file)
        times.append(narrow.json / square.json)
        memories.append(narrow.megabytes / square.megabytes)
    return (
        f"time {summary(times)}, memory {summary(memories)}; "
        f"{1000 * narrow.json:.2g} ms, {narrow.megabytes:.0f} MB"
    )
