"""`search_rules` runs a strategy within a budget, and then scores its winner on fresh starts."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from majorca.campaigns.measuring import measure
from majorca.common.arguments import integer, positive
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, MajorcaError, describe_count, quote, whole
from majorca.common.files import FilePath
from majorca.common.limits import MAX_MINUTES, MAX_TRIALS
from majorca.common.outputs import File, check_outputs
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.compat.old_text import released_text
from majorca.engine import streams
from majorca.engine.layout import MOST_SLICED_CELLS
from majorca.plans.conditions import one_set_of_conditions
from majorca.plans.tasks import Task
from majorca.reports.searches import Found
from majorca.runtime.checkpoints import Checkpoint
from majorca.runtime.workers import open_workers
from majorca.schemes.fit import conditions_for, lattice_shape, warn_of_misfit, warn_of_noise
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.loading import SchemeLike, file_of, load_scheme, load_schemes
from majorca.schemes.scheme import Scheme
from majorca.search.evolution import Evolution, Exhaustive, Strategy
from majorca.search.generations import BEFORE_THE_FIRST, Generations, generator_of, resuming_advice
from majorca.search.racing import Goal
from majorca.search.spaces import BitSpace, Level, Sequences, Tables
from majorca.search.template import Template
from majorca.search.tuning import Tuning
from majorca.search.winner import command_line, description, winner_document, write_winner
from majorca.starts.independent import UNBIASED
from majorca.starts.parsing import one_drawn_start

DEFAULT_MINUTES = 5
_OPTIONS = {
    "table-1d": ("radius", "symmetry"),
    "table-2d": ("neighbourhood", "symmetry"),
    "table-3d": ("symmetry",),
    "sequence": ("length",),
}


def _space(space: SchemeLike, options: dict[str, Any], task: Task) -> BitSpace | Template:
    """Return the search space that the user named, and refuse options that do not apply to it."""
    name = space if isinstance(space, str) and space in _OPTIONS else ""
    for key, value in options.items():
        if value is not None and key not in _OPTIONS.get(name, ()):
            raise MajorcaError(f"--{key} does not apply to {name or 'a scheme file'}")
    if name == "sequence":
        return Sequences(options["length"])
    if name:
        return Tables(name, options["radius"], options["neighbourhood"], options["symmetry"], task)
    if isinstance(space, str) and not Path(space).exists():
        raise MajorcaError(
            f"unknown space {quote(space)}: give {', '.join(_OPTIONS)} or a scheme file"
        )
    return Template(load_scheme(space))


def check_files(
    space: SchemeLike,
    known: Iterable[SchemeLike],
    out: FilePath | None,
    checkpoint: FilePath | None,
    plot: FilePath | None = None,
) -> None:
    """Refuse outputs that would destroy an input.

    The one exception is that a winner may replace an earlier winner from which the search started.
    """

    def what_would_be_lost(path: FilePath) -> str | None:
        found = "found" in load_schemes(Path(path))[0].about
        return None if found and checkpoint is None else "the scheme that the search starts from"

    inputs = [File("scheme", file_of(each), what_would_be_lost) for each in known]
    if not (isinstance(space, str) and space in _OPTIONS):
        inputs.append(File("scheme", file_of(space), lambda _: "its [search] table"))
    check_outputs([File("scheme", out), File("checkpoint", checkpoint), File("plot", plot)], inputs)


def _strategy(space: BitSpace | Template, goal: Goal, known: list[Scheme], seed: int) -> Strategy:
    plan, rng = goal.plan(space.shell), generator_of(seed, BEFORE_THE_FIRST)
    if plan.cells > MOST_SLICED_CELLS:
        raise MajorcaError(
            f"a search takes lattices of up to {MOST_SLICED_CELLS:,} cells, such as 512x512"
        )
    if isinstance(space, Template):
        points = [space.read(scheme) for scheme in known or [space.shell]]
        return Tuning(space, goal, np.mean(points, 0), rng)
    if isinstance(space, Sequences) and space.phases <= 2 and not known:
        return Exhaustive(space, Level(plan, goal.start))
    return Evolution(space, Level(plan, goal.start), [space.read(scheme) for scheme in known], rng)


def _identity(space: BitSpace | Template, goal: Goal, known: list[Scheme]) -> str:
    """Return the hash by which a checkpoint knows its search. It must not change between releases."""
    if isinstance(space, Template):
        name = f"file {released_text(space.shell)} {dict(space.shell.settings)}"
    else:
        name = space.name
    goal_parts = (*goal.shape.sides, goal.steps, *_unusual_settings(goal).items())
    known_texts = [released_text(scheme) for scheme in known]
    return hashlib.sha256(repr((name, goal_parts, known_texts)).encode()).hexdigest()


def _unusual_settings(goal: Goal) -> dict[str, Any]:
    """Return the start and the conditions as keywords of `measure`, where they are not the defaults.

    Defaults are left out so that the checkpoints of older releases are still recognised.
    """
    start = {} if goal.start == UNBIASED else {"start": goal.start.name}
    return {**start, **goal.conditions.unusual()}


def _seconds_allowed(minutes: float | None, generations: float) -> float:
    """Return the time limit. The default one applies only if nothing else would end the search."""
    if minutes:
        return 60 * minutes
    return 60 * DEFAULT_MINUTES if generations == math.inf else math.inf


@contextmanager
def _reporting_generations(search: Generations, checkpoint: FilePath | None) -> Iterator[None]:
    """Add to any failure in the block how far the search had come."""
    try:
        yield
    except MajorcaError as error:
        if not search.completed:
            raise
        done = describe_count(search.completed, "generation")
        finished = f"the search stopped after {done}; {resuming_advice(checkpoint)}"
        raise _part_way(error, finished) from None


@contextmanager
def _reporting_winner(out: FilePath | None) -> Iterator[None]:
    """Add to any failure or interruption in the block that the winner was found, and where it is."""
    where = f" and is in {out}" if out else ""
    finished = f"the winner was found{where}, but not scored"
    try:
        yield
    except Interrupted:
        raise Interrupted(finished) from None
    except MajorcaError as error:
        raise _part_way(error, finished) from None


def _part_way(error: MajorcaError, finished: str) -> MajorcaError:
    """Return the error, with what was finished added to its message and as its `results`."""
    told = MajorcaError(f"{error}; {finished}")
    told.results = finished
    return told


def search_rules(
    space: SchemeLike,
    *,
    size: Size | None = None,
    steps: int | float | str | None = None,
    minutes: float | None = None,
    generations: int | None = None,
    begin: SchemeLike | list[SchemeLike] | tuple[SchemeLike, ...] = (),
    radius: int | None = None,
    neighbourhood: str | None = None,
    symmetry: str | None = None,
    length: int | None = None,
    start: str = "unbiased",
    noise: float | str | None = None,
    verdict: str = "uniform",
    task: str | None = None,
    boundary: int | str | None = None,
    trials: int | float | str = 100_000,
    seed: int | None = None,
    out: FilePath | None = None,
    checkpoint: FilePath | None = None,
    cluster: Any = None,
    threads: int | None = None,
    progress: bool = False,
) -> Found:
    """Search for a better classifier, and score the winner on fresh starts.

    Args:
        space: What kind of scheme to look for. "table-1d" is a rule table on a ring, "table-2d" one
            on a torus, and "table-3d" one that reads 7 cells of a cube. "sequence" is elementary
            rules that run one after another. Or give a scheme file, to tune the numbers in its
            [search] table.
        size: The size of the lattice. The default is 149 for "table-1d", 21x21 for "table-2d", 7x7x7
            for "table-3d", or the size that the scheme file gives.
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        minutes: Search for this many minutes in all, including any time before a resumed checkpoint.
            The default is 5, unless you give `generations`.
        generations: Search for this many generations. The same number and seed always find the same
            winner, even if the search is interrupted and resumed.
        begin: Known schemes to start from. The command's flag is `--from`.
        radius: For "table-1d", how many cells a rule reads on each side, from 1 to 4. The default is
            3.
        neighbourhood: For "table-2d": "moore", the default, or "von-neumann".
        symmetry: Try only tables that stay the same when 0 and 1 are swapped and the lattice is
            mirrored ("reflection") or turned half round ("rotation").
        length: For "sequence": the number of rules. By default 2.
        start: How starts are drawn, such as "unbiased" or "density:0.45". Like `noise`, `verdict`,
            `task` and `boundary`, it applies both to the search and to the winner's final score.
        noise: The probability that a cell is flipped after each step.
        verdict: How a run's answer is read. With "uniform", all cells must end with the same value.
            With "majority", the answer is the commoner value at the end.
        task: What the cells must work out: "density", "threshold:R", "parity" or "synchronise". The
            default is "density", unless the scheme names another task.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        trials: Score the winner on this many new trials, which the search has not seen.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        out: Write the winner here, as a scheme file.
        checkpoint: Save the search here as it goes, and resume from it.
        cluster: Run on a Dask cluster. Give the scheduler's address, its scheduler file or a
            `Client`, or "local" to start a cluster on this machine.
        threads: The number of threads. The default is one for each core that this process may use.
        progress: Show a progress bar on standard error.
    """
    options = {
        "radius": radius,
        "neighbourhood": neighbourhood,
        "symmetry": symmetry,
        "length": length,
    }
    asked = one_set_of_conditions(noise=noise, verdict=verdict, task=task, boundary=boundary)
    with meant_for(task):
        candidates, known = (
            _space(space, options, Task(asked.get("task", "density"))),
            load_schemes(begin),
        )
    trials = integer("trials", trials, 1, MAX_TRIALS)
    shape = lattice_shape(size, candidates.shell, asked)
    kind = one_drawn_start(start, "a search takes one kind of start")
    goal = Goal(shape, steps, kind, conditions_for(candidates.shell, asked))
    plan = goal.plan(candidates.shell)
    if plan.space.graph is not None:
        raise MajorcaError(f"a search runs on a grid, not on the graph {goal.conditions.graph}")
    if not plan.last.update.is_synchronous:
        raise MajorcaError(
            f"a search updates all the cells at once, not in the order {goal.conditions.order}"
        )
    kind.check(plan.space, plan.task)
    warn_of_misfit(candidates.shell, shape)
    warn_of_noise([plan])
    minutes, threads = positive("minutes", minutes, MAX_MINUTES), thread_count(threads)
    limit = math.inf if generations is None else whole("generations", generations, 0, 10**9)
    check_files(space, known, out, checkpoint)

    saved = None
    if checkpoint is not None:
        saved = Checkpoint(checkpoint, "search", _identity(candidates, goal, known), seed)
    seed = streams.choose_seed(saved.seed if saved else seed)
    strategy = _strategy(candidates, goal, known, seed)
    search = Generations(strategy, seed, saved)
    limit = min(limit, strategy.last_generation)

    with closing(open_workers(cluster, threads)) as workers:
        with _reporting_generations(search, checkpoint), Progress("searching", progress) as bar:
            racer = search.run(workers, limit, _seconds_allowed(minutes, limit), bar)
            best, tied = strategy.finish(racer)

        settings = _unusual_settings(goal)
        flags = {**options, **settings, "generations": search.completed, "seed": seed}
        document = winner_document(best, goal, command_line(space, goal, flags, known))
        # The winner is also written before it is scored, so that an interruption cannot lose it.
        winner = write_winner(document, out)
        with _reporting_winner(out):
            [score] = measure(
                winner,
                trials=trials,
                **settings,
                seed=seed,
                cluster=getattr(workers, "client", None),
                threads=threads,
                progress=progress,
            )

    document["description"] = description(score)
    return Found(
        scheme=write_winner(document, out),
        score=score,
        generations=search.completed,
        candidate_trials=racer.trials,
        history=[(number, best_score) for number, best_score in search.header["history"]],
        tied=tied,
    )
