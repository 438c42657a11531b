"""`measure` and `paper` find the share of random starts that schemes classify correctly."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any

from majorca.campaigns.campaign import Campaign
from majorca.campaigns.feeding import Resources, feed
from majorca.campaigns.outcomes.memory import Kept
from majorca.campaigns.rows import DEFAULT_TRIALS, check_grouping, parse_rows, warn_of_misfits
from majorca.campaigns.stopping import Stop
from majorca.common.arguments import integer, listed, positive
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, MajorcaError, describe_count, quote, warn
from majorca.common.files import FilePath
from majorca.common.limits import MAX_MINUTES, MAX_TRIALS
from majorca.common.outputs import File, check_outputs
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine.choosing import check_engine
from majorca.plans.conditions import parse_conditions
from majorca.reports.measurements import Measurements, split_by_group
from majorca.schemes.fit import warn_of_noise
from majorca.schemes.loading import SchemeLike, load_scheme

if TYPE_CHECKING:
    from majorca.campaigns.outcomes import files


@contextmanager
def _saving(campaign: Campaign, store: FilePath | None) -> Iterator[Callable[[], None]]:
    """Resume from a store, if there is one, and give the function that saves to it."""
    if store is None:
        yield lambda: None
        return
    from majorca.stores.saving import StoreWriter

    with closing(StoreWriter(store, {row.family: row.plan for row in campaign.rows})) as writer:
        writer.begin(campaign.resume)
        if any(row.trials > campaign.goal for row in campaign.results()):
            warn(
                f"{store} holds more than {describe_count(campaign.goal, 'trial')}, "
                "and all of them are reported"
            )
        yield lambda: writer.save(campaign.records())


def _run(
    campaign: Campaign,
    store: FilePath | None,
    resources: Resources,
    minutes: float | None,
    progress: bool,
) -> KeyboardInterrupt | MajorcaError | None:
    """Run the trials. If Ctrl-C or a failure cuts them short, return that exception.

    It is returned, and not raised, so that the caller can first keep what was finished. It is raised
    if the store never opened, or if it is a failure that came before any trial was counted.
    """
    has_begun = False
    try:
        with _saving(campaign, store) as save:
            has_begun = True
            warn_of_misfits(campaign.rows)
            warn_of_noise(row.plan for row in campaign.rows)
            feed(campaign.series, resources, Progress("measuring", progress), save, minutes)
    except KeyboardInterrupt as interruption:
        if not has_begun:
            raise
        return interruption
    except MajorcaError as failure:
        if not has_begun or not any(row.trials for row in campaign.results()):
            raise
        return failure
    return None


def _finish_outcomes(
    writer: "files.Writer", earlier: KeyboardInterrupt | MajorcaError | None
) -> KeyboardInterrupt | MajorcaError | None:
    """Complete the file of outcomes, and return all that has gone wrong so far as one exception."""
    try:
        writer.finish()
    except MajorcaError as failure:
        if earlier is not None and str(earlier):
            return MajorcaError(f"{earlier}; and {failure}")
        return failure
    return earlier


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
    task: str | Sequence[str] | None = None,
    boundary: Any = None,
    order: Any = None,
    rewire: Any = None,
    graph: Any = None,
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

    Schemes of one size get the same starts, and each is compared with the first. `size`, `steps`,
    `start`, the arguments from `noise` to `graph`, and the values of `parameters` take lists. Text may
    hold ranges such as "10..50:10". Ctrl-C raises `Interrupted`, whose `results` are the rows so far. If
    a cluster or a disk fails part-way, the `MajorcaError` has such `results` too.

    Args:
        schemes: One or several of what `load_scheme` takes.
        size: "50x40" or (50, 40) is width and height, and "7x5x3" adds a depth. One number is a
            ring, a square or a cube, by the scheme, or a graph's nodes. By default, the scheme's
            usual size.
        steps: T: a number, or arithmetic such as "64*width". By default, the scheme's own.
        trials: Trials a row. By default 10,000, or one for each of your own starts, or no limit
            with `precision`, `max_failures` or `minutes`.
        start: A kind of start, such as "density:0.45" or "margin:2". Or your own lattices, one a
            trial, as a stack or a path.
        parameters: Values for the schemes' parameters, by name.
        noise: The probability that a cell is flipped after each step.
        verdict: "uniform": the lattice must end uniform. "majority": the commoner value at the end
            is the answer.
        task: "density", "threshold:R", "parity" or "synchronise". By default, the scheme's usual one.
        boundary: "wrap", "0", "1", "0:1" or "copy". By default, the scheme's usual one.
        order: "synchronous", "random", "shuffled", "sweep", "ranks:DIGITS", "ranks:FILE" or an array
            of ranks. By default, the scheme's usual one.
        rewire: The probability that a cell's read of a neighbour goes to a random cell instead.
        graph: A family such as "small-world:8:0.1", a file, or anything else that `load_graph` takes.
            By default, the scheme's usual one, or else "grid".
        by: "majority" or "margin", for a row for each such group of trials.
        outcomes: True keeps each trial's outcome in `row.outcomes`. A .csv or .npz path writes them
            there.
        seed: Fixes the starts and the coins. By default one is picked.
        precision: End a row when the half-width of its 95% interval is at most this.
        max_failures: End a row at this many trials that are not correct.
        minutes: End the run after this long.
        store: Keep the counts in this file, and resume from it.
        cluster: Run on Dask: a scheduler's address or file, a `Client`, or "local" to start one.
        threads: By default, the cores that this process may use.
        engine: "compiled", or "reference" for plain NumPy. Their results are equal.
        progress: Show a progress bar on standard error.
    """
    if max_failures is not None:
        max_failures = integer("max failures", max_failures, 1, MAX_TRIALS)
    stop = Stop(positive("the precision", precision, 0.5), max_failures)
    minutes = positive("minutes", minutes, MAX_MINUTES)
    resources = Resources(check_engine(engine), thread_count(threads), cluster)
    conditions = parse_conditions(
        noise=noise,
        verdict=verdict,
        task=task,
        boundary=boundary,
        order=order,
        rewire=rewire,
        graph=graph,
    )
    by = check_grouping(by)
    usual = MAX_TRIALS if stop or minutes else DEFAULT_TRIALS
    rows, goal = parse_rows(schemes, parameters, size, steps, start, conditions, trials, usual)
    if by == "majority" and any(row.plan.task.wants_blinking for row in rows):
        raise MajorcaError(
            "the task synchronise has no answer to group by: group by margin instead"
        )
    kept, writer, add_outcomes = None, None, None
    with ExitStack() as stack:
        if isinstance(outcomes, str | os.PathLike):
            from majorca.campaigns.outcomes import files

            files.check_name(outcomes)
            check_outputs([File("outcomes", outcomes), File("store", store)])
            writer = stack.enter_context(closing(files.Writer(outcomes)))
            add_outcomes = writer.add
        elif outcomes:
            kept = Kept(len(rows), None if stop or minutes else goal)
            add_outcomes = kept.add
        campaign = Campaign(rows, seed, goal, stop, by, add_outcomes)
        problem = _run(campaign, store, resources, minutes, progress)
        if writer:
            problem = _finish_outcomes(writer, problem)

    results = campaign.results(kept)
    if by:
        results = split_by_group(results)
    if isinstance(problem, MajorcaError):
        problem.results = results
        raise problem
    if isinstance(problem, KeyboardInterrupt):
        raise Interrupted(results)
    return results


_READINGS = ("two-coins", "equations")


def paper(
    *,
    trials: int | float | str | None = None,
    seed: int | None = None,
    beside: str | Sequence[str] = (),
    **options: Any,
) -> Measurements:
    """Compute every cell of Table 1 in Fukś 2015.

    Args:
        trials: Trials a cell, as in `measure`.
        seed: Fixes the starts and the coins. By default one is picked.
        beside: Other readings of the paper to run on the same starts: "two-coins", "equations" or
            both.
        options: Other arguments of `measure`, except `schemes`, `size` and `steps`.
    """
    scheme = load_scheme("fuks-2d")
    sizes: list[Size] = list(dict.fromkeys(cell.size for cell in scheme.published))
    steps = sorted({cell.steps or 0 for cell in scheme.published})
    schemes = [scheme]
    for reading in dict.fromkeys(str(each).removeprefix("fuks-2d-") for each in listed(beside)):
        if reading not in _READINGS:
            raise MajorcaError(
                f"the other readings are {' and '.join(_READINGS)}, not {quote(reading)}"
            )
        schemes.append(load_scheme(f"fuks-2d-{reading}"))
        schemes[-1].published = scheme.published
    return measure(schemes, size=sizes, steps=steps, trials=trials, seed=seed, **options)
