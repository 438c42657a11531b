"""`measure` and `paper`: the share of random starts that schemes classify correctly."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

from majorca.catalogue import SchemeLike, load_scheme
from majorca.engine.streams import choose_seed
from majorca.errors import Interrupted, warn
from majorca.experiments.arguments import check_engine, integer, thread_count, warn_of_misfit
from majorca.experiments.campaign import Campaign, local_slots
from majorca.experiments.keeping import Keeper, Records
from majorca.experiments.results import Measurements
from majorca.experiments.rows import Ledger, Row, combinations, variants
from majorca.experiments.starts import parse_starts
from majorca.experiments.stopping import Stop, positive
from majorca.experiments.store import Store
from majorca.experiments.workers import open_workers
from majorca.files import FilePath
from majorca.lattice import Size
from majorca.limits import MAX_MINUTES, MAX_TRIALS
from majorca.progress import Progress

DEFAULT_TRIALS = 10_000


def _warn_of_rings(rows: list[Row]) -> None:
    """One 2D array is a list of rings, which is seldom meant for a 2D scheme."""
    arrays = rows[0].start.arrays
    flat = [row.scheme.name for row in rows if row.scheme.dimensions == 2]
    if flat and arrays is not None and len(arrays) > 1 and arrays.shape[1] == 1:
        count, _, width = arrays.shape
        warn(
            f"the start was read as {count:,} rings of {width:,} cells, but {flat[0]} is a 2D scheme: "
            f"for one {width}x{count} lattice, give start=[lattice]"
        )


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
    scheduler's address or file, "local" or a `Client`.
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
        ledger, save = Ledger(rows, [seed] * len(rows), goal, stop), lambda: None
        if store is not None:
            keeper = Keeper(store, {row.family: row.plan for row in rows})
            stack.enter_context(closing(keeper))

            def load(kept: Store) -> Records:
                nonlocal ledger
                seeds = [kept.seed(row.family) if seed is None else seed for row in rows]
                ledger = Ledger(rows, seeds, goal, stop)
                ledger.load(kept)
                return ledger.records()

            keeper.begin(load)
            save = lambda: keeper.save(ledger.records())  # noqa: E731
        if any(row.trials > goal for row in ledger.results()):
            warn(f"{store} holds more than {goal:,} trials, and all of them are reported")
        _warn_of_rings(rows)
        for case in dict.fromkeys((row.scheme, row.plan.width, row.plan.height) for row in rows):
            warn_of_misfit(*case)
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
