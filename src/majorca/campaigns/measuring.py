"""`measure` and `paper`: the share of random starts that schemes classify correctly."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

from majorca.campaigns.campaign import Campaign
from majorca.campaigns.feeding import Feeder
from majorca.campaigns.keeping import Keeper
from majorca.campaigns.pacing import local_slots
from majorca.campaigns.rows import (
    DEFAULT_TRIALS,
    combinations,
    size_and_trials,
    variants,
    warn_of_misfits,
)
from majorca.campaigns.stopping import Stop
from majorca.common.arguments import integer, positive
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, warn
from majorca.common.files import FilePath
from majorca.common.limits import MAX_MINUTES, MAX_TRIALS
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine.choosing import check_engine
from majorca.reports.measurements import Measurements
from majorca.runtime.workers import open_workers
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.trials.starts import parse_starts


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
    if max_failures is not None:
        max_failures = integer("max failures", max_failures, 1, MAX_TRIALS)
    stop = Stop(positive("the precision", precision, 0.5), max_failures)
    minutes = positive("minutes", minutes, MAX_MINUTES)
    starts, engine, threads = parse_starts(start), check_engine(engine), thread_count(threads)
    usual = MAX_TRIALS if stop or minutes else DEFAULT_TRIALS
    size, goal = size_and_trials(starts[0], size, trials, usual)
    rows = combinations(variants(schemes, parameters or {}), size, steps, starts)
    campaign = Campaign(rows, seed, goal, stop)
    with ExitStack() as stack:
        if store is not None:
            keeper = stack.enter_context(closing(Keeper(store, {r.family: r.plan for r in rows})))
            keeper.begin(campaign.resume)
            if any(row.trials > goal for row in campaign.results()):
                warn(f"{store} holds more than {goal:,} trials, and all of them are reported")

        def save() -> None:
            if store is not None:
                keeper.save(campaign.records())

        warn_of_misfits(rows)
        slots = local_slots(campaign.series, threads) if cluster is None else threads
        try:
            workers = stack.enter_context(closing(open_workers(cluster, slots)))
            feeder = Feeder(campaign.series, workers, engine, threads if cluster is None else 1)
            with Progress("measuring", progress) as bar:
                feeder.run(bar, save, minutes)
        except KeyboardInterrupt:
            raise Interrupted(campaign.results()) from None
    return campaign.results()


def paper(
    *, trials: int | str | None = None, seed: int | None = None, **options: Any
) -> Measurements:
    """Compute every cell of Table 1 in Fukś 2015. Other options are those of `measure`."""
    scheme = load_scheme("fuks-2d")
    sizes: list[Size] = list(dict.fromkeys(cell.size for cell in scheme.published))
    steps = sorted({cell.steps or 0 for cell in scheme.published})
    return measure(scheme, size=sizes, steps=steps, trials=trials, seed=seed, **options)
