"""Golly's `bgolly` as a peer: Life on a random torus, from the same file, on one thread."""

import shutil
from pathlib import Path

import numpy as np
from harness import SCRATCH, Unavailable, summary, timed, user_program
from whole_jobs import require_equal

import majorca


def life(side: int, steps: int, repeats: int) -> str:
    if not shutil.which("bgolly"):
        raise Unavailable("needs bgolly, which comes with Golly")
    path, ratios = Path(SCRATCH.name, "soup.rle"), []
    majorca.save(path, np.random.default_rng(1).integers(0, 2, (side, side), np.uint8))
    for _ in range(repeats):
        # With one stride, it counts the population only at the end, as "generation: population".
        theirs = timed("bgolly", "--generation", steps, "--stepsize", steps, path)
        ours = user_program("life_population", path, steps)
        last = [int(number.replace(",", "")) for number in theirs.out.splitlines()[-1].split(":")]
        require_equal([steps, ours.json], last)
        ratios.append(theirs.seconds / ours.seconds)
    return f"{summary(ratios)} times its speed, both with {ours.json:,} alive at step {steps:,}"
