"""`search_rules`: run a strategy within a budget, then score its winner on fresh starts."""

import hashlib
import math
import shlex
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from majorca.campaigns.measuring import measure
from majorca.common.arguments import integer, positive
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, MajorcaError, describe_count, quote, whole
from majorca.common.files import FilePath, write_whole
from majorca.common.limits import MAX_MINUTES, MAX_TRIALS
from majorca.common.outputs import File, check_outputs
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.compat.old_text import released_text
from majorca.engine import streams
from majorca.engine.layout import MOST_SLICED_CELLS
from majorca.plans.conditions import one_set_of_conditions
from majorca.reports.searches import Found
from majorca.runtime.checkpoints import Checkpoint
from majorca.runtime.workers import open_workers
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.fit import lattice_shape, warn_of_misfit, warn_of_noise
from majorca.schemes.loading import SchemeLike, file_of, load_scheme, load_schemes
from majorca.schemes.scheme import Scheme
from majorca.schemes.writer import dump
from majorca.search.evolution import Evolution, Exhaustive, Strategy
from majorca.search.generations import Generations, generator_of
from majorca.search.racing import Goal
from majorca.search.spaces import BitSpace, Level, Sequences, Tables
from majorca.search.template import Template
from majorca.search.tuning import Tuning
from majorca.starts.independent import UNBIASED
from majorca.starts.parsing import one_drawn_start

DEFAULT_MINUTES = 5
_OPTIONS = {
    "table-1d": ("radius", "symmetry"),
    "table-2d": ("neighbourhood", "symmetry"),
    "table-3d": ("symmetry",),
    "sequence": ("length",),
}


def _space(space: SchemeLike, options: dict[str, Any]) -> BitSpace | Template:
    name = space if isinstance(space, str) and space in _OPTIONS else ""
    for key, value in options.items():
        if value is not None and key not in _OPTIONS.get(name, ()):
            raise MajorcaError(f"--{key} does not apply to {name or 'a scheme file'}")
    if name == "sequence":
        return Sequences(options["length"])
    if name:
        return Tables(name, options["radius"], options["neighbourhood"], options["symmetry"])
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
    """A winner may replace an earlier find that it started from, and no other input."""

    def handwork(path: FilePath) -> str | None:
        found = "found" in load_schemes(Path(path))[0].about
        return None if found and checkpoint is None else "the scheme that the search starts from"

    inputs = [File("scheme", file_of(each), handwork) for each in known]
    if not (isinstance(space, str) and space in _OPTIONS):
        inputs.append(File("scheme", file_of(space), lambda _: "its [search] table"))
    check_outputs([File("scheme", out), File("checkpoint", checkpoint), File("plot", plot)], inputs)


def _strategy(space: BitSpace | Template, goal: Goal, known: list[Scheme], seed: int) -> Strategy:
    plan, rng = goal.plan(space.shell), generator_of(seed, -1)
    if plan.cells > MOST_SLICED_CELLS:
        raise MajorcaError(
            f"a search takes lattices of up to {MOST_SLICED_CELLS:,} cells, such as 512x512"
        )
    if isinstance(space, Template):
        return Tuning(space, goal, np.mean([space.read(s) for s in known or [space.shell]], 0), rng)
    if isinstance(space, Sequences) and space.phases <= 2 and not known:
        return Exhaustive(space, Level(plan, goal.start))
    return Evolution(space, Level(plan, goal.start), [space.read(scheme) for scheme in known], rng)


def _identity(space: BitSpace | Template, goal: tuple[object, ...], known: list[Scheme]) -> str:
    """Return the hash by which a checkpoint knows its search. It must not change between releases."""
    if isinstance(space, Template):
        name = f"file {released_text(space.shell)} {dict(space.shell.settings)}"
    else:
        name = space.name
    return hashlib.sha256(repr((name, goal, [*map(released_text, known)])).encode()).hexdigest()


def _how_far(run: Generations, checkpoint: FilePath | None) -> str:
    kept = f"{checkpoint} resumes it" if checkpoint else "--checkpoint would have kept it"
    return (
        f"the search stopped after {describe_count(run.header['generation'], 'generation')}; {kept}"
    )


def _part_way(error: MajorcaError, finished: str) -> MajorcaError:
    """The error, with what was finished in its message and as its `results`."""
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
        space: "table-1d", "table-2d", "table-3d" (over 7 cells), "sequence" (of elementary rules),
            or a scheme file with a [search] table.
        size: By default 149, 21x21 or 7x7x7 for a table, or the file's own.
        steps: T: a number, or arithmetic such as "64*width". By default, the scheme's own.
        minutes: Search this long, over all resumptions. By default 5, unless `generations` is
            given.
        generations: Search for this many. With a seed they fix the winner, also across a
            checkpoint.
        begin: Known schemes to start from. The command's flag is `--from`.
        radius: For "table-1d": 1 to 4. By default 3.
        neighbourhood: For "table-2d": "moore", the default, or "von-neumann".
        symmetry: Only tables unchanged by complement with "reflection", or with "rotation".
        length: For "sequence": the number of rules. By default 2.
        start: One kind of start, as in `measure`. Like `noise` and `verdict`, it holds for the
            search and for the score.
        noise: The probability that a cell is flipped after each step.
        verdict: "uniform": the lattice must end uniform. "majority": the commoner value at the end
            is the answer.
        trials: Fresh trials for the winner's score.
        seed: Fixes the starts and the coins. By default one is picked.
        out: Write the winner here, as a scheme file.
        checkpoint: Save the search here as it goes, and resume from it.
        cluster: Run on Dask: a scheduler's address or file, a `Client`, or "local" to start one.
        threads: By default, the cores that this process may use.
        progress: Show a progress bar on standard error.
    """
    options = {
        "radius": radius,
        "neighbourhood": neighbourhood,
        "symmetry": symmetry,
        "length": length,
    }
    chosen, trials = _space(space, options), integer("trials", trials, 1, MAX_TRIALS)
    known = load_schemes(begin)
    shape = lattice_shape(size, chosen.shell)
    kind = one_drawn_start(start, "a search takes one kind of start")
    goal = Goal(shape, steps, kind, one_set_of_conditions(noise=noise, verdict=verdict))
    plan = goal.plan(chosen.shell)
    kind.check(plan.space, plan.task)
    # Only what differs from the defaults is named, so that older checkpoints are still recognised.
    unusual: dict[str, Any] = {} if kind == UNBIASED else {"start": kind.name}
    unusual |= goal.conditions.unusual()
    warn_of_misfit(chosen.shell, shape)
    warn_of_noise([plan])
    minutes, threads = positive("minutes", minutes, MAX_MINUTES), thread_count(threads)
    most = math.inf if generations is None else whole("generations", generations, 0, 10**9)
    check_files(space, known, out, checkpoint)
    saved = None
    if checkpoint is not None:
        goal_parts = (*shape.sides, steps, *unusual.items())
        saved = Checkpoint(checkpoint, "search", _identity(chosen, goal_parts, known), seed)
    seed = streams.choose_seed(saved.seed if saved else seed)
    strategy = _strategy(chosen, goal, known, seed)
    run, most = Generations(strategy, seed, saved), min(most, strategy.last_generation)
    seconds = 60 * (minutes or (DEFAULT_MINUTES if most == math.inf else math.inf))
    with closing(open_workers(cluster, threads)) as workers:
        try:
            with Progress("searching", progress) as bar:
                racer = run.go(workers, most, seconds, bar)
                document, tied = strategy.finish(racer)
        except MajorcaError as error:
            if not run.header["generation"]:
                raise
            raise _part_way(error, _how_far(run, checkpoint)) from None
        name = "found" if out is None else Path(out).stem
        source = space if isinstance(space, str | Path) else "FILE"
        words = [f"majorca search {source} --size {shape}"]
        flags = {
            "steps": steps,
            **options,
            **unusual,
            "generations": run.header["generation"],
            "seed": seed,
        }
        words += [
            f"--{key} {shlex.quote(str(value))}"
            for key, value in flags.items()
            if value is not None
        ]
        words += [f"--from {each.origin or each.name}" for each in known]
        inherited = {
            k: v
            for k, v in document.items()
            if k not in ("name", "published", "description", "citation")
        }
        document = {"version": 1, **inherited, "size": str(shape), "found": " ".join(words)}
        document |= {} if steps is None else {"steps": steps}

        def write() -> Scheme:
            if out is not None:
                with write_whole(out) as file:
                    file.write(dump(document).encode())
            return parse_scheme(dump(document), name, name)

        # Written before it is scored as well, so that an interruption cannot lose it.
        client = getattr(workers, "client", None)
        winner = write()
        unscored = f"the winner was found{f' and is in {out}' if out else ''}, but not scored"
        try:
            [score] = measure(
                winner,
                trials=trials,
                **unusual,
                seed=seed,
                cluster=client,
                threads=threads,
                progress=progress,
            )
        except Interrupted:
            raise Interrupted(unscored) from None
        except MajorcaError as error:
            raise _part_way(error, unscored) from None
    document["description"] = (
        f"Found by search: {score.performance:.4f} ({score.low:.4f} to {score.high:.4f}) "
        f"on {score.trials:,} fresh trials"
    )
    return Found(
        scheme=write(),
        score=score,
        generations=run.header["generation"],
        candidate_trials=racer.trials,
        history=[(number, best) for number, best in run.header["history"]],
        tied=tied,
    )
