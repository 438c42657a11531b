"""`score` measures the performance of many tables, for an optimiser of the user's own."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.campaigns.rows import (
    DEFAULT_TRIALS,
    Row,
    combinations,
    size_and_trials,
    warn_of_misfits,
)
from majorca.common.arithmetic import ceil_div
from majorca.common.cores import thread_count
from majorca.common.errors import MajorcaError, warn
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine.layout import BLOCK, MOST_SLICED_CELLS
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import one_set_of_conditions
from majorca.rules import choices, logic
from majorca.rules.bits import Bit
from majorca.rules.geometry import row
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule
from majorca.rules.tables import MAX_INPUTS, checked
from majorca.runtime.dispatcher import run_all
from majorca.runtime.workers import Threads
from majorca.schemes.fit import USUAL_SIZES
from majorca.schemes.phases import Phase
from majorca.schemes.scheme import Scheme
from majorca.starts.parsing import parse_starts
from majorca.trials.candidates import CandidateJob, candidates_at_once

MAX_SCORED_CELLS = MOST_SLICED_CELLS
_JOB_WORDS = 1 << 18


def _checked(tables: Any) -> NDArray[Any]:
    """Return the tables as a [table, entry] array, and refuse any entry that is not 0 or 1."""
    try:
        array = np.atleast_2d(tables)
    except ValueError:
        raise MajorcaError("the tables differ in length") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise MajorcaError(
            "the tables are a [table, entry] array of 0s and 1s, "
            f"not {array.dtype} of shape {array.shape}"
        )
    for first in range(0, len(array), 4096):  # in pieces, so that no large copy is made
        part = array[first : first + 4096]
        if (bad := (part != 0) & (part != 1)).any():
            table, entry = np.unravel_index(bad.argmax(), bad.shape)
            raise MajorcaError(
                f"entry {entry} of table {first + table} is {part[table, entry]}, not 0 or 1: "
                "for probabilities, use measure"
            )
    return array


def _cells_for(entries: int, cells: Sequence[Bit] | None) -> list[Bit]:
    """Return the neighbourhood: the given cells, or else the row that fits so many entries."""
    if cells is None:
        radii = {2 ** (2 * radius + 1): radius for radius in range(MAX_INPUTS // 2 + 1)}
        if entries not in radii:
            raise MajorcaError(
                f"a table on a row has {', '.join(map(str, radii))} entries, not {entries}: give "
                "cells to say which cells the tables read, as in cells=diamond(1, dimensions=3)"
            )
        if entries == 512:
            warn(
                "tables of 512 entries were read as radius 4 on a ring: give cells=row(4) to "
                "confirm that, or cells=box(1) if they read a 3x3 block"
            )
        return row(radii[entries])
    listed_cells, _ = checked(cells, [0] * entries)
    if any(Rule(cell).coins or Rule(cell).planes - {"s"} for cell in listed_cells):
        raise MajorcaError("the cells of a scored table read only s: no coins, and no other plane")
    return listed_cells


def _absorbing_states(tables: NDArray[Any], cells: list[Bit]) -> NDArray[np.bool_]:
    """Return, as [table, value], whether a lattice that is full of that value stays so."""
    entries = [
        logic.index(bool(keeps_uniform(Rule(cell), value)) == value for cell in reversed(cells))
        for value in (0, 1)
    ]
    return tables[:, entries] == (0, 1)


def _jobs(
    asked: Row, tables: NDArray[Any], cells: list[Bit], trials: int, seed: int, threads: int
) -> Iterator[tuple[NDArray[np.intp], CandidateJob]]:
    """Yield each job, with the numbers of its tables. Those of a job have the same absorbing states."""
    shape, absorbing = asked.plan.shape, _absorbing_states(tables, cells)
    vectors_a_job = max(1, min(1024, _JOB_WORDS // (8 * shape.cells)))
    trials_a_job = 8 * BLOCK * vectors_a_job
    fitting = candidates_at_once(shape, min(trials, trials_a_job))
    tables_a_job = max(1, min(fitting, ceil_div(len(tables), threads)))
    for zeros_stay, ones_stay in itertools.product((False, True), repeat=2):
        plan = replace(asked.plan, stated_absorbing=(zeros_stay, ones_stay))
        members = np.flatnonzero((absorbing == (zeros_stay, ones_stay)).all(1))
        for k in range(0, len(members), tables_a_job):
            numbers = members[k : k + tables_a_job]
            encoded = choices.encode(tables[numbers].astype(np.uint8))
            for first in range(0, trials, trials_a_job):
                part = range(first, min(trials, first + trials_a_job))
                yield numbers, CandidateJob(plan, encoded, asked.start, seed, part)


def score(
    tables: Any,
    cells: Sequence[Bit] | None = None,
    *,
    size: Size | None = None,
    steps: int | float | str | None = None,
    trials: int | float | str | None = None,
    start: Any = "unbiased",
    task: str | None = None,
    boundary: int | str | None = None,
    right_cells: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> NDArray[np.float64]:
    """Score many rule tables at once, and return each one's share of correct trials.

    All the tables run on the same starts, and no time is spent on compiling each one. The scores
    equal those that `measure` gives with the same arguments and seed.

    Args:
        tables: An array of 0s and 1s with one table in each row. The entries are in the order that
            `table(cells, entries)` takes.
        cells: The cells that the tables read, such as `box(1)`. The default is a row of cells, whose
            radius follows from the length of the tables.
        size: The size of the lattice. The default is 149, 21x21 or 7x7x7, for `cells` of one, two or
            three dimensions.
        steps: The most steps that a trial may take. The default is twice the number of cells.
        trials: The number of trials for each table. The default is 10,000, or one for each start if
            you give your own.
        start: How starts are drawn, such as "unbiased" or "density:0.45". You can also give your own
            lattices, one for each trial.
        task: What the cells must work out: "density" (the default), "threshold:R", "parity" or
            "synchronise".
        boundary: What cells see beyond the edge: "wrap" (the default), "0", "1", "0:1" or "copy".
        right_cells: Give the mean share of cells that end with the right answer, in place of the
            performance. It equals a trace of `s == answer` at the last step.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        threads: The number of threads. The default is one for each core that this process may use.
        progress: Show a progress bar on standard error.
    """
    tables = _checked(tables)
    cells = _cells_for(tables.shape[1], cells)
    placeholder = Scheme([Phase(choices.lookup(cells, 0))], name="a table")
    placeholder.about = {"size": USUAL_SIZES[placeholder.dimensions or 1]}
    starts = parse_starts(start, [placeholder.dimensions])
    size, count = size_and_trials(starts[0], size, trials, DEFAULT_TRIALS)
    conditions = one_set_of_conditions(task=task, boundary=boundary)
    [asked, *others] = combinations([placeholder], size, steps, starts, [conditions])
    if right_cells:
        asked.plan.task.check_answer_in_cells()
    if others:
        raise MajorcaError("score takes one size, one T and one kind of start")
    shape, seed = asked.plan.shape, choose_seed(seed)
    if shape.cells > MAX_SCORED_CELLS:
        raise MajorcaError(f"score takes lattices of up to {MAX_SCORED_CELLS:,} cells: use measure")
    warn_of_misfits([asked])
    threads, correct = thread_count(threads), np.zeros(len(tables), np.int64)
    tables_of: dict[CandidateJob, NDArray[np.intp]] = {}

    def supply() -> Iterator[CandidateJob]:
        for numbers, job in _jobs(asked, tables, cells, count, seed, threads):
            job = replace(job, counts_cells=right_cells)
            tables_of[job] = numbers
            yield job

    with closing(Threads(threads)) as workers, Progress("scoring", progress) as bar:
        tick = bar.counter(len(tables) * count)
        for job, right in run_all(workers, supply()):
            correct[tables_of.pop(job)] += right
            tick(len(right) * len(job.trials))
    return correct / (count * shape.cells if right_cells else count)
