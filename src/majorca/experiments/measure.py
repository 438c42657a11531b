"""`measure` and `paper`: the share of random starts that schemes classify correctly."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

from majorca.catalogue import SchemeLike, load_scheme
from majorca.engine.streams import choose_seed
from majorca.errors import Interrupted, MajorcaWarning
from majorca.experiments.arguments import check_engine, integer, thread_count
from majorca.experiments.campaign import Campaign, local_slots
from majorca.experiments.results import Measurements
from majorca.experiments.rows import Ledger, combinations, variants
from majorca.experiments.starts import parse_starts
from majorca.experiments.stopping import Stop, positive
from majorca.experiments.store import Store
from majorca.experiments.workers import open_workers
from majorca.files import FilePath
from majorca.lattice import Size
from majorca.limits import MAX_MINUTES, MAX_TRIALS
from majorca.progress import Progress
from majorca.rules.scheme import Scheme

DEFAULT_TRIALS = 10_000


def warn_of_odd_width(scheme: Scheme, width: int) -> None:
    if width % 2 and "odd_width" in scheme.about:
        message = f"{scheme.name} on a width of {width}: {scheme.about['odd_width']}"
        warnings.warn(message, MajorcaWarning, stacklevel=3)


def measure(
    schemes: SchemeLike | Sequence[SchemeLike] = "fuks-2d",
    *,
    size: Size | Iterable[Size] | None = None,
    steps: int | str | Iterable[int] | None = None,
    trials: int | str | None = None,
    start: Any = "unbiased",
    parameters: Mapping[str, Any] | None = None,
    seed: int | None = None,
    precision: float | None = None,
    max_failures: int | None = None,
    minutes: float | None = None,
    store: FilePath | None = None,
    cluster: Any = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Measurements:
    """Measure each scheme at each size, T, kind of start and parameter value.

    `size` is 50, "50x40", (50, 40) or a list of them; by default, the scheme's usual size.
    `start` is a kind, a list of kinds, or your own lattices, one for each trial.
    Schemes of one size get the same starts, and each is compared with the first.
    A row ends at `trials`, at an interval of half-width `precision`, or at `max_failures`, and
    the run after `minutes`. `store` keeps the counts and resumes from them. `cluster` is a Dask
    scheduler's address, "local" or a `Client`.
    Ctrl-C raises `Interrupted`, whose `results` are the counts so far.
    """
    failures = (
        None if max_failures is None else integer("max failures", max_failures, 1, MAX_TRIALS)
    )
    stop, minutes = (
        Stop(positive("the precision", precision, 0.5), failures),
        positive("minutes", minutes, MAX_MINUTES),
    )
    starts, engine, threads = parse_starts(start), check_engine(engine), thread_count(threads)
    most, usual = MAX_TRIALS, MAX_TRIALS if stop or minutes else DEFAULT_TRIALS
    if (arrays := starts[0].arrays) is not None:
        most = usual = len(arrays)
        size = (arrays.shape[2], arrays.shape[1]) if size is None else size
    goal = integer("trials", usual if trials is None else trials, 1, most)
    rows = combinations(variants(schemes, parameters or {}), size, steps, starts)
    seed = None if seed is None else choose_seed(seed)
    with ExitStack() as stack:
        kept = None if store is None else stack.enter_context(closing(Store(store, write=True)))

        def save() -> None:
            if kept:
                with kept.transaction():
                    ledger.save(kept)

        if kept:
            # One transaction, so that two runs that begin together agree on their seed.
            with kept.transaction():
                seeds = [kept.seed(row.family) if seed is None else seed for row in rows]
                (ledger := Ledger(rows, seeds, goal, stop)).load(kept)
                ledger.save(kept)
        else:
            ledger = Ledger(rows, [seed] * len(rows), goal, stop)
        if any(row.trials > goal for row in ledger.results()):
            message = f"{store} holds more than {goal:,} trials, and all of them are reported"
            warnings.warn(message, MajorcaWarning, stacklevel=2)
        for scheme, width in dict.fromkeys((row.scheme, row.plan.width) for row in rows):
            warn_of_odd_width(scheme, width)
        slots = local_slots(ledger.series, threads) if cluster is None else threads
        try:
            with (
                closing(open_workers(cluster, slots)) as workers,
                Progress("measuring", progress) as bar,
            ):
                Campaign(ledger.series, workers, engine, threads // slots).run(bar, save, minutes)
        except KeyboardInterrupt:
            raise Interrupted(ledger.results()) from None
    return ledger.results()


def paper(
    *, trials: int | str | None = None, seed: int | None = None, **options: Any
) -> Measurements:
    """Compute every cell of Table 1 in Fukś 2015. Other options are those of `measure`."""
    scheme = load_scheme("fuks-2d")
    sizes: list[Size] = list(dict.fromkeys(cell.size for cell in scheme.published))
    steps = sorted({cell.steps or 0 for cell in scheme.published})
    return measure(scheme, size=sizes, steps=steps, trials=trials, seed=seed, **options)
