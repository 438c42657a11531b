"""`measure` and `paper`: the share of random starts that schemes classify correctly."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from majorca.campaigns.campaign import Campaign
from majorca.campaigns.feeding import Feeder
from majorca.campaigns.keeping import Keeper
from majorca.campaigns.outcomes import files
from majorca.campaigns.outcomes.memory import Kept
from majorca.campaigns.pacing import local_slots
from majorca.campaigns.rows import (
    DEFAULT_TRIALS,
    check_grouping,
    combinations,
    size_and_trials,
    variants,
    warn_of_misfits,
)
from majorca.campaigns.stopping import Stop
from majorca.common.arguments import integer, positive
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, describe_count, warn
from majorca.common.files import FilePath
from majorca.common.limits import MAX_MINUTES, MAX_TRIALS
from majorca.common.outputs import File, check_outputs
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine.choosing import check_engine
from majorca.reports.measurements import Measurements, split_by_group
from majorca.runtime.workers import open_workers
from majorca.schemes.conditions import parse_conditions
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.trials.starts import parse_starts


@contextmanager
def _saving(campaign: Campaign, store: FilePath | None) -> Iterator[Callable[[], None]]:
    """Resume from a store, if there is one, and give the function that saves to it."""
    if store is None:
        yield lambda: None
        return
    with closing(Keeper(store, {row.family: row.plan for row in campaign.rows})) as keeper:
        keeper.begin(campaign.resume)
        if any(row.trials > campaign.goal for row in campaign.results()):
            warn(
                f"{store} holds more than {describe_count(campaign.goal, 'trial')}, "
                "and all of them are reported"
            )
        yield lambda: keeper.save(campaign.records())


def measure(
    schemes: SchemeLike | Sequence[SchemeLike] = "fuks-2d",
    *,
    size: Size | Iterable[Size] | None = None,
    steps: int | float | str | Iterable[int | float | str] | None = None,
    trials: int | float | str | None = None,
    start: Any = "unbiased",
    parameters: Mapping[str, Any] | None = None,
    noise: Any = None,
    verdict: str | Sequence[str] = "uniform",
    by: str | None = None,
    outcomes: bool | FilePath = False,
    seed: int | None = None,
    precision: float | None = None,
    max_failures: int | float | str | None = None,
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
    `steps` is T: a number, or arithmetic such as "64*width". Lists may hold ranges, as "10..50:10".
    `noise` flips each cell with that probability after every step. With `verdict="majority"` the
    answer is the commoner value at the end. `by` is "majority" or "margin", for a row a group.
    `outcomes=True` keeps each trial's in `row.outcomes`, and a .csv or .npz path writes them there.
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
    conditions, by = parse_conditions(noise, verdict), check_grouping(by)
    rows = combinations(variants(schemes, parameters or {}), size, steps, starts, conditions)
    kept, add, interrupted = None, None, False
    with ExitStack() as stack:
        if isinstance(outcomes, str | os.PathLike):
            files.check_name(outcomes)
            check_outputs([File("outcomes", outcomes), File("store", store)])
            add = stack.enter_context(files.writing(outcomes))
        elif outcomes:
            add = (kept := Kept(len(rows), None if stop or minutes else goal)).add
        campaign = Campaign(rows, seed, goal, stop, by, add)
        save = stack.enter_context(_saving(campaign, store))
        warn_of_misfits(rows)
        slots = local_slots(campaign.series, threads) if cluster is None else threads
        try:
            workers = stack.enter_context(closing(open_workers(cluster, slots)))
            feeder = Feeder(campaign.series, workers, engine, threads if cluster is None else 1)
            with Progress("measuring", progress) as bar:
                feeder.run(bar, save, minutes)
        except KeyboardInterrupt:
            interrupted = True  # raised below, so that the file of outcomes is finished first
    results = split_by_group(campaign.results(kept)) if by else campaign.results(kept)
    if interrupted:
        raise Interrupted(results)
    return results


def paper(
    *, trials: int | float | str | None = None, seed: int | None = None, **options: Any
) -> Measurements:
    """Compute every cell of Table 1 in Fukś 2015. Other options are those of `measure`."""
    scheme = load_scheme("fuks-2d")
    sizes: list[Size] = list(dict.fromkeys(cell.size for cell in scheme.published))
    steps = sorted({cell.steps or 0 for cell in scheme.published})
    return measure(scheme, size=sizes, steps=steps, trials=trials, seed=seed, **options)
