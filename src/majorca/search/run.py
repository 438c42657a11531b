"""`search_rules`: run a strategy within a budget, then score its winner on fresh starts."""

import hashlib
import math
import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from majorca.catalogue import SchemeLike, file_of, load_scheme
from majorca.engine import streams
from majorca.engine.layout import MOST_SLICED_CELLS
from majorca.errors import Interrupted, MajorcaError, quote, whole
from majorca.experiments.arguments import integer, lattice_size, thread_count, warn_of_misfit
from majorca.experiments.checkpoints import Checkpoint
from majorca.experiments.measure import measure
from majorca.experiments.results import Measurement
from majorca.experiments.stopping import positive
from majorca.experiments.workers import open_workers
from majorca.files import FilePath, write_whole
from majorca.lattice import Size
from majorca.limits import MAX_MINUTES, MAX_TRIALS
from majorca.outputs import File, check_outputs
from majorca.progress import Progress
from majorca.rules.scheme import Scheme
from majorca.rules.scheme_file import parse_scheme
from majorca.rules.writer import dump
from majorca.search.arena import Arena
from majorca.search.evolution import Evolution, Exhaustive, Strategy
from majorca.search.spaces import BitSpace, Sequences, Tables
from majorca.search.template import Template
from majorca.search.tuning import Tuning

DEFAULT_MINUTES = 5
_OPTIONS = {
    "table-1d": ("radius", "symmetry"),
    "table-2d": ("neighbourhood", "symmetry"),
    "sequence": ("length",),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """`score` is from starts that the search never saw. `history` is its own, rougher, view."""

    scheme: Scheme
    score: Measurement
    generations: int
    candidate_trials: int
    history: list[tuple[int, float]] = field(repr=False)
    tied: list[str]

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        row = {key: value for key, value in self.score.as_dict().items() if key != "consensus"}
        own = {
            key: getattr(self, key)
            for key in ("generations", "candidate_trials", "tied", "history")
        }
        return row | own | {"definition": self.scheme.definition}

    def plot(self, path: FilePath | None = None) -> Any:
        """A Matplotlib figure of the best score by generation, saved if a path is given."""
        from majorca.views import figures, searches

        figure = searches.history(self)
        if path is not None:
            figures.save_figure(figure, path)
        return figure

    def __str__(self) -> str:
        from majorca.views.searches import describe

        return describe(self)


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
        found = "found" in load_scheme(Path(path)).about
        return None if found and checkpoint is None else "the scheme that the search starts from"

    inputs = [File("scheme", file_of(each), handwork) for each in known]
    if not (isinstance(space, str) and space in _OPTIONS):
        inputs.append(File("scheme", file_of(space), lambda _: "its [search] table"))
    check_outputs([File("scheme", out), File("checkpoint", checkpoint), File("plot", plot)], inputs)


def _generator(seed: int, generation: int) -> np.random.Generator:
    return np.random.Generator(streams.philox(seed, streams.Purpose.SEARCH, generation + 2 << 64))


def _strategy(
    space: BitSpace | Template, shape: tuple[int, int, int | None], known: list[Scheme], seed: int
) -> Strategy:
    plan, rng = space.shell.plan(*shape), _generator(seed, -1)
    if plan.cells > MOST_SLICED_CELLS:
        raise MajorcaError(
            f"a search takes lattices of up to {MOST_SLICED_CELLS:,} cells, such as 512x512"
        )
    if isinstance(space, Template):
        return Tuning(
            space, shape, np.mean([space.read(s) for s in known or [space.shell]], 0), rng
        )
    if isinstance(space, Sequences) and space.phases <= 2 and not known:
        return Exhaustive(space, plan)
    return Evolution(space, plan, [space.read(scheme) for scheme in known], rng)


class _Run:
    """Generations so far, and a checkpoint of the last whole one."""

    def __init__(self, strategy: Strategy, seed: int, saved: Checkpoint | None) -> None:
        self.strategy, self.seed, self.saved = strategy, seed, saved
        self.header: dict[str, Any] = {
            "seed": seed,
            "generation": 0,
            "seconds": 0.0,
            "lot": 0,
            "trials": 0,
            "history": [],
        }
        if saved and saved.header:
            try:
                self.header = {
                    key: type(value)(saved.header[key]) for key, value in self.header.items()
                }
                strategy.resume(saved.arrays)
            except (KeyError, ValueError, TypeError):
                raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None
        self.whole = self.header, strategy.state
        self.began = time.monotonic() - self.header["seconds"]

    def save(self) -> None:
        if self.saved:
            self.saved.save(*self.whole)

    def go(self, workers: Any, generations: float, seconds: float, bar: Progress) -> Arena:
        def pulse() -> None:
            number, history = self.header["generation"], self.header["history"]
            done = max(number / max(generations, 1), (time.monotonic() - self.began) / seconds)
            best = f", best {history[-1][1]:.1%}" if history else ""
            bar.show(min(1, done), f"generation {number}{best}")

        # The search has a seed of its own, so the winner's score is on starts that it never met.
        arena = Arena(workers, int(_generator(self.seed, -2).integers(2**63)), pulse)
        arena.lot, arena.trials = self.header["lot"], self.header["trials"]
        self.save()
        try:
            while (number := self.header["generation"]) < generations and self.header[
                "seconds"
            ] < seconds:
                score = self.strategy.step(number, _generator(self.seed, number), arena)
                self.header = self.header | {
                    "generation": number + 1,
                    "seconds": time.monotonic() - self.began,
                    "lot": arena.lot,
                    "trials": arena.trials,
                    "history": self.header["history"] + [(number + 1, score)] * (score is not None),
                }
                self.whole = self.header, self.strategy.state
                if self.saved and self.saved.due:
                    self.save()
        except KeyboardInterrupt:
            kept = (
                f"{self.saved.path} resumes it" if self.saved else "--checkpoint would have kept it"
            )
            raise Interrupted(
                f"stopped after {self.header['generation']} generations; {kept}"
            ) from None
        finally:
            self.save()
        return arena


def search_rules(
    space: SchemeLike,
    *,
    size: Size | None = None,
    steps: int | None = None,
    minutes: float | None = None,
    generations: int | None = None,
    begin: SchemeLike | list[SchemeLike] | tuple[SchemeLike, ...] = (),
    radius: int | None = None,
    neighbourhood: str | None = None,
    symmetry: str | None = None,
    length: int | None = None,
    trials: int | str = 100_000,
    seed: int | None = None,
    out: FilePath | None = None,
    checkpoint: FilePath | None = None,
    cluster: Any = None,
    threads: int | None = None,
    progress: bool = False,
) -> Found:
    """Search "table-1d", "table-2d", "sequence" or a scheme file with a [search] table.

    `begin` gives known schemes to start from. The winner is scored on `trials` fresh starts, and
    written to `out`. A seed and a number of generations fix it, also across a `checkpoint`.
    """
    options = {
        "radius": radius,
        "neighbourhood": neighbourhood,
        "symmetry": symmetry,
        "length": length,
    }
    chosen, trials = _space(space, options), integer("trials", trials, 1, MAX_TRIALS)
    known = [load_scheme(each) for each in (begin if isinstance(begin, list | tuple) else [begin])]
    shape = (*lattice_size(size, chosen.shell), steps)
    warn_of_misfit(chosen.shell, *shape[:2])
    minutes, threads = positive("minutes", minutes, MAX_MINUTES), thread_count(threads)
    most = math.inf if generations is None else whole("generations", generations, 0, 10**9)
    check_files(space, known, out, checkpoint)
    task = hashlib.sha256(repr((chosen.name, shape, [each.definition for each in known])).encode())
    saved = (
        None if checkpoint is None else Checkpoint(checkpoint, "search", [task.hexdigest()], seed)
    )
    seed = streams.choose_seed(saved.seed if saved else seed)
    strategy = _strategy(chosen, shape, known, seed)
    run, most = _Run(strategy, seed, saved), min(most, strategy.last_generation)
    seconds = 60 * (minutes or (DEFAULT_MINUTES if most == math.inf else math.inf))
    with closing(open_workers(cluster, threads)) as workers:
        with Progress("searching", progress) as bar:
            arena = run.go(workers, most, seconds, bar)
            document, tied = strategy.finish(arena)
        name = "found" if out is None else Path(out).stem
        source = space if isinstance(space, str | Path) else "FILE"
        words = [f"majorca search {source} --size {shape[0]}x{shape[1]}"]
        flags = {"steps": steps, **options, "generations": run.header["generation"], "seed": seed}
        words += [f"--{key} {value}" for key, value in flags.items() if value is not None]
        words += [f"--from {each.origin or each.name}" for each in known]
        inherited = {
            k: v
            for k, v in document.items()
            if k not in ("name", "published", "description", "citation")
        }
        document = {
            "version": 1,
            **inherited,
            "size": f"{shape[0]}x{shape[1]}",
            "found": " ".join(words),
        }
        document |= {} if steps is None else {"steps": steps}

        def write() -> Scheme:
            if out is not None:
                with write_whole(out) as file:
                    file.write(dump(document).encode())
            return parse_scheme(dump(document), name, name)

        # Written before it is scored as well, so that an interruption cannot lose it.
        client = getattr(workers, "client", None)
        try:
            [score] = measure(
                write(),
                trials=trials,
                seed=seed,
                cluster=client,
                threads=threads,
                progress=progress,
            )
        except Interrupted:
            raise Interrupted(
                f"the winner was found{f' and is in {out}' if out else ''}, but not scored"
            ) from None
    document["description"] = (
        f"Found by search: {score.performance:.4f} ({score.low:.4f} to {score.high:.4f}) "
        f"on {score.trials:,} fresh trials"
    )
    return Found(
        scheme=write(),
        score=score,
        generations=run.header["generation"],
        candidate_trials=arena.trials,
        history=[(number, best) for number, best in run.header["history"]],
        tied=tied,
    )
