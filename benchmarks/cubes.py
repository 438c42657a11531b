"""Three dimensions: speed against two, and the memory of one large cube."""

import numpy as np
from harness import majorca, ratio
from workloads import FOLDER, needed_updates

_RULES_A_STEP = {"fuks-2d": 2, "fuks-3d": 4}


def _applications(scheme: str, size: str) -> float:
    """Rule applications a second, times the cells, for the whole process on one thread."""
    steps = 16_000 // _RULES_A_STEP[scheme]
    options = ("--size", size, "--steps", steps, "--trials", 8192, "--threads", 1, "--seed", 1)
    process = majorca("measure", scheme, *options, "--json")
    return _RULES_A_STEP[scheme] * needed_updates(process.json[0], steps) / process.seconds


def against_squares(repeats: int) -> str:
    return ratio(
        lambda: _applications("fuks-3d", "20x20x20"),
        lambda: _applications("fuks-2d", "90x90"),
        repeats,
    )


def memory(_: int) -> str:
    cells = np.lib.format.open_memmap(path := FOLDER / "cube.npy", "w+", np.uint8, (400, 400, 400))
    random = np.random.default_rng(1)
    for layer in cells:
        layer[:] = random.integers(0, 2, layer.shape)
    cells.flush()
    options = ("--scheme", "fuks-3d", "--steps", 100, "--seed", 1)
    return f"{majorca('classify', path, *options).megabytes:.0f} MB"
