"""Run `lighthouse` on every start of every shape up to 25 cells, and print a row a shape.

    python benchmarks/every_start.py [MOST_CELLS]

The rule has no coin and is the same at every cell, so translates of a start take the same steps to
the same verdict. Only the least of each set of translates is run. A start is a number whose bits
are its cells, here for 3x2:

    0 1 2
    3 4 5
"""

import argparse
import sys
import warnings
from collections.abc import Iterator
from itertools import product
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

import majorca

Numbers = NDArray[np.uint32]

_CHUNK = 2**16
_BATCH = 2**18


def translate(starts: Numbers, width: int, height: int, right: int, down: int) -> Numbers:
    cells = width * height
    every_cell = 2**cells - 1
    first_column = sum(1 << row * width for row in range(height))
    wrapped = first_column * (2**right - 1)
    starts = (starts << right) & (every_cell ^ wrapped) | (starts >> width - right) & wrapped
    return (starts << down * width) & every_cell | starts >> cells - down * width


def least_translates(width: int, height: int) -> Numbers:
    end = 2 ** (width * height)
    kept = []
    for first in range(0, end, _CHUNK):
        starts = np.arange(first, min(first + _CHUNK, end), dtype=np.uint32)
        for down, right in product(range(height), range(width)):
            starts = starts[starts <= translate(starts, width, height, right, down)]
            if not starts.size:
                break
        kept.append(starts)
    return np.concatenate(kept)


def sets_of_translates(width: int, height: int) -> int:
    """How many there are, by Burnside's lemma."""
    cells = width * height
    fixed = 0
    for down, right in product(range(height), range(width)):
        order = lcm(width // gcd(right, width), height // gcd(down, height))
        fixed += 2 ** (cells // order)
    return fixed // cells


def stacks(starts: Numbers, width: int, height: int) -> Iterator[NDArray[np.uint8]]:
    for first in range(0, len(starts), _BATCH):
        octets = starts[first : first + _BATCH].astype("<u4").view(np.uint8).reshape(-1, 4)
        cells = np.unpackbits(octets, axis=1, count=width * height, bitorder="little")
        yield cells.reshape(-1, height, width)


def proved_bound(width: int, height: int) -> int:
    if height == 1:
        return 3 * width + 1
    return (2 * width + height) * (width * height // 2 + 1)


def most_steps(width: int, height: int) -> int:
    """The steps of the slowest start. Exits at a start that is wrong, or undecided at the bound."""
    starts = least_translates(width, height)
    if len(starts) != sets_of_translates(width, height):
        sys.exit(f"{width}x{height}: the starts do not match the sets of translates")
    bound = proved_bound(width, height)
    most = 0
    for stack in stacks(starts, width, height):
        results = majorca.classify(stack, "lighthouse", each=True, steps=bound, threads=1)
        settled_tie = (results.majority < 0) & (results.verdict >= 0)
        failures = stack[~(results.correct | settled_tie)]
        if len(failures):
            sys.exit(f"{width}x{height} fails on\n{failures[0]}")
        most = max(most, int(results.steps_taken.max()))
    return most


def main() -> None:
    parser = argparse.ArgumentParser(description="Run lighthouse on every small start.")
    parser.add_argument("most_cells", nargs="?", type=int, default=25, choices=range(1, 29))
    most_cells = parser.parse_args().most_cells
    # A stack of rings draws a warning that it may have been meant as one lattice.
    warnings.filterwarnings("ignore", ".*taken as a ring", majorca.MajorcaWarning)
    shapes = [(w, h) for w in range(1, most_cells + 1) for h in range(1, most_cells // w + 1)]
    print("shape  most steps  bound")
    for width, height in shapes:
        steps = most_steps(width, height)
        print(f"{width:>2}x{height:<2}  {steps:>10}  {proved_bound(width, height):>5}", flush=True)
    starts = sum(2 ** (width * height) for width, height in shapes)
    print(f"No failure in {starts:,} starts of {len(shapes)} shapes.")


if __name__ == "__main__":
    main()
