"""Pictures of lattices, drawn as other programs draw them, and a reader that follows advice."""

import re
import warnings

import numpy as np
from PIL import Image

import majorca


def random_cells(width, height, seed=0, density=0.5):
    return (np.random.default_rng(seed).random((height, width)) < density).astype(np.uint8)


def draw(cells, side, line=0, ink=0, border=0, margin=0, paper=255):
    """Cells of `side` pixels, parted by lines, inside a border of the same ink and a margin."""
    levels = np.where(cells, 0, 255).astype(np.uint8)
    for axis, pixels in enumerate(np.broadcast_to(side, 2)):
        levels = levels.repeat(pixels + line, axis).swapaxes(0, axis)
        levels[np.arange(len(levels)) % (pixels + line) >= pixels] = ink
        levels = levels[: len(levels) - line].swapaxes(0, axis)
    levels = np.pad(np.pad(levels, border, constant_values=ink), margin, constant_values=paper)
    return Image.fromarray(levels)


def plot(path, cells, axis="on", title=None, lines=None, colorbar=False, save=None, **options):
    """A figure of matplotlib's, with ticks and labels unless the axis is off."""
    from matplotlib.figure import Figure

    figure = Figure()
    axes = figure.subplots()
    if lines:
        drawn = axes.pcolormesh(cells[::-1], cmap="binary", edgecolors=lines, linewidth=0.5)
    else:
        drawn = axes.imshow(cells, **{"cmap": "binary", "vmin": 0, "vmax": 1} | options)
    axes.axis(axis)
    axes.set_title(title)
    if colorbar:
        figure.colorbar(drawn)
    figure.savefig(path, **save or {})


def read(path, **options):
    """The cells, or None if the file is refused, and all that was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            cells = majorca.load(path, **options)
        except majorca.MajorcaError as error:
            return None, str(error)
    return cells, "\n".join(str(each.message) for each in caught)


def advised(message):
    """Each set of flags in a message, as the keywords of `load`."""
    found = re.findall(r"--cells (\d+x\d+)(?: --threshold (\d+))?", message)
    return [{"cells": size} | ({"threshold": int(level)} if level else {}) for size, level in found]


def follow(path, **options):
    """The cells that the first advice leads to."""
    _, message = read(path, **options)
    assert advised(message), f"no advice: {message}"
    cells, message = read(path, **options | advised(message)[0])
    assert cells is not None, message
    return cells
