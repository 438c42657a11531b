"""Times majorca beside tuned C: `python benchmarks/run.py [WORD...]` runs the rows with those words."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import peers
from harness import SCRATCH, against_baseline, majorca, ratio, seconds

import majorca as library


def needed_updates(row: dict, first_phase: int) -> int:
    """The cell updates that the trials needed: each counts only up to its own consensus."""
    ended = sum(trials for _, trials in row["consensus"])
    steps = sum(step * trials for step, trials in row["consensus"])
    steps += (row["trials"] - ended) * row["steps"] + row["trials"] * first_phase
    return steps * row["width"] * row["height"]


def ensemble(scheme: object, size: int, steps: int, trials: int, threads: int = 1) -> float:
    options = ("--size", size, "--steps", steps, "--trials", trials, "--threads", threads)
    process = majorca("measure", scheme, *options, "--seed", 1, "--json")
    return needed_updates(process.json[0], steps * (scheme == "fuks-2d")) / process.seconds


def memory(repeats: int) -> str:
    peaks = [
        f"{majorca('measure', '--size', 100, '--steps', 10, '--trials', n).megabytes:.0f} MB at {n:,}"
        for n in (4096, 409_600)
    ]
    return ", ".join(peaks) + " trials"


def loading(ending: str, repeats: int) -> str:
    cells, folder = np.random.default_rng(1).integers(0, 2, (4000, 4000)), Path(SCRATCH.name)
    library.save(path := folder / f"a.{ending}", cells)
    library.save(plain := folder / "plain.tsv", cells)
    return ratio(
        lambda: seconds(lambda: library.load(path)),
        lambda: seconds(lambda: np.loadtxt(plain)),
        repeats,
    )


def rate_row(rate: Callable[..., float], *arguments: object) -> Callable[[int], str]:
    return partial(against_baseline, partial(rate, *arguments))


ROWS: dict[str, Callable[[int], str]] = {
    "ensemble fuks-2d 100x100": rate_row(ensemble, "fuks-2d", 100, 16000, 4096),
    "threads ensemble, two against one": partial(
        ratio, *(partial(ensemble, "fuks-2d", 100, 16000, 8192, n) for n in (2, 1))
    ),
    "memory ensemble 100x100": memory,
    **{
        f"load 4000x4000 .{ending}, time against loadtxt": partial(loading, ending)
        for ending in ("txt", "csv", "rle")
    },
    "peer NumPy": rate_row(peers.numpy_loop),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    for name, row in ROWS.items():
        if not given.words or any(word in name for word in given.words):
            print(f"{name:46}{row(given.repeats)}", flush=True)
