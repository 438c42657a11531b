"""Short programs as a user would write them, each timed as a process: `user_programs.py NAME ARGS`.

Each prints JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import majorca
from majorca.notation import Phase, Rule, Scheme, box, table, wolfram

TRIALS = {"size": 149, "steps": 298, "trials": 100, "seed": 1, "threads": 1}


def random_rows(count: str, length: int) -> np.ndarray:
    """A smaller count gives the first rows of a larger one."""
    return np.random.default_rng(1).integers(0, 2, (int(count), length), np.uint8)


def score_at_once(count: str) -> dict[str, Any]:
    return {"results": majorca.score(random_rows(count, 128), **TRIALS).tolist()}


def score_briefly(count: str) -> dict[str, Any]:
    tables = random_rows(count, 128)
    majorca.score(tables, **TRIALS | {"steps": 2})
    return {"input_megabytes": tables.nbytes / 1e6}


def classify_at_once(count: str) -> dict[str, Any]:
    rings = random_rows(count, 149)[:, None]
    return {"results": majorca.classify(rings, each=True, threads=1).verdict.tolist()}


def stack_against_measure(count: str) -> float:
    """How many times as long a stack takes as `measure`, over rings that soon only travel."""
    rings, options = random_rows(count, 149), {"steps": 3 * 10**7, "threads": 1}

    def seconds(call: Callable[[], object]) -> float:
        call()  # the first call imports and compiles
        began = time.perf_counter()
        for _ in range(20):
            call()
        return time.perf_counter() - began

    stack = seconds(lambda: majorca.classify(rings, "wolfram:184", each=True, **options))
    return stack / seconds(lambda: majorca.measure("wolfram:184", start=rings, **options))


def step_against_numpy(steps: str) -> float:
    """How many times as fast as NumPy `step` is."""
    rule = Rule(wolfram(184))

    def by_hand(cells: np.ndarray) -> np.ndarray:
        left = np.roll(cells, 1, 1)
        right = np.roll(cells, -1, 1)
        return cells & right | ~cells & left

    def run(step: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, float]:
        cells, began = random_rows("100", 100), time.perf_counter()
        for _ in range(int(steps)):
            cells = step(cells)
        return cells, time.perf_counter() - began

    expected, theirs = run(by_hand)
    cells, ours = run(lambda cells: majorca.step(cells, rule))
    np.testing.assert_array_equal(cells, expected)
    return theirs / ours


def life_population(path: str, steps: str) -> int:
    life = table(box(1), lambda *cells: sum(cells) == 3 or (sum(cells) == 4 and cells[4] == 1))
    result = majorca.classify(
        majorca.load(path), Scheme([Phase(life)]), steps=int(steps), threads=1
    )
    return int(result.final.sum())


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
