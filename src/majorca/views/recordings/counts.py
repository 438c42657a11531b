"""Chooses the counts that are charted below the density. They follow the colours of the cells."""

from typing import Any, NamedTuple

import numpy as np

from majorca.reports.runs import Recording
from majorca.views.figures import PLANE_COLOURS
from majorca.views.recordings.colours import key


class Counts(NamedTuple):
    """Holds some curves. `values` is [sample, curve]."""

    title: str
    names: tuple[str, ...]
    colours: tuple[str, ...]
    values: Any


def counts_of(recording: Recording) -> Counts:
    display, (colours, names) = recording.display, key(recording)
    is_grid = recording.result.graph == "grid"
    if display.colours == "planes":
        # The planes that have no colours of their own are added up.
        firsts = range(min(len(recording.planes), len(PLANE_COLOURS)))
        cells = np.add.reduceat(display.plane_counts, firsts, axis=1)
        return Counts(
            "cells" if is_grid else "nodes", names[2:], colours[2:], cells.reshape(len(cells), -1)
        )
    pairs = np.array([(each.pairs_00, each.pairs_11) for each in recording.samples])
    if display.colours == "pairs":
        return Counts("pairs", ("00 pairs", "11 pairs"), colours[2:], pairs)
    title = "0-1 borders" if is_grid else "0-1 edges"
    return Counts(title, (title,), ("#000000",), display.links - pairs.sum(1, keepdims=True))
