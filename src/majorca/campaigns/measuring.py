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
from majorca.schemes.fit import USUAL_SCHEME, warn_of_noise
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
    schemes: SchemeLike | Sequence[SchemeLike] = USUAL_SCHEME,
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
    """Measure how often each scheme gets the right answer, over many trials.

    To try several values, give a list, or text with a range such as "10..50:10". This works for
    `size`, `steps`, `start`, `noise`, `verdict`, `task`, `boundary`, `order`, `rewire`, `graph` and
    the values of `parameters`. Each combination gives one row of results. At each size, all the
    schemes get the same starts, and each is compared with the first.

    Ctrl-C raises `Interrupted`, whose `results` are the rows so far. If a cluster or a disk fails
    part-way, the `MajorcaError` has such `results` too.

    Args:
        schemes: A scheme, or a list of schemes. Each is a name such as "gkl", or anything else that
            `load_scheme` takes. On a graph, the default is neighbour-majority.
        size: The size of the lattice. "50x40" or (50, 40) gives the width and height, and "7x5x3"
            adds a depth. A single number gives a ring, a square or a cube, whichever the scheme is
            made for. On a graph, it is the number of nodes. The default is the size in the scheme's
            file.
        steps: The number T, which sets how long the scheme runs. A scheme of one phase takes up to T
            steps. Give a number, or arithmetic such as "64*width". The default is the scheme's own T,
            which is most often twice the number of cells.
        trials: The number of trials for each row of results. The default is 10,000, or one for each
            start if you give your own. With `precision`, `max_failures` or `minutes`, the default is
            no limit.
        start: How starts are drawn, such as "unbiased" (each cell is 0 or 1 with equal chance),
            "density:0.45" or "margin:2". You can also give your own lattices, one for each trial, as
            an array or a path.
        parameters: Values for the schemes' parameters, by name.
        noise: The probability that a cell is flipped after each step.
        verdict: How a run's answer is read. With "uniform", all cells must end with the same value.
            With "majority", the answer is the commoner value at the end.
        task: What the cells must work out: "density", "threshold:R", "parity" or "synchronise". The
            default is "density", unless the scheme names another task.
        boundary: What cells see beyond the edge: "wrap" (the opposite edge), "0", "1", "0:1" (0 to
            the left and below, 1 to the right and above) or "copy" (the nearest cell). The default is
            "wrap", unless the scheme names another boundary.
        order: The order in which cells are updated: "synchronous" (all at once), "random", "shuffled"
            or "sweep". With "ranks:DIGITS", "ranks:FILE" or an array, you give each cell a number,
            and lower numbers go first. The default is "synchronous", unless the scheme names another
            order.
        rewire: The probability that each neighbour of a cell is replaced by a random cell.
        graph: A graph to run on instead of a grid: a family of random graphs such as
            "small-world:8:0.1", a file, or anything else that `load_graph` takes. The default is
            "grid", unless the scheme names a graph.
        by: Split the results into groups of trials. "majority" groups them by their right answer, and
            "margin" by how far one value outnumbered the other at the start.
        outcomes: True keeps each trial's outcome in `row.outcomes`. A .csv or .npz path writes them
            there.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        precision: Stop measuring a score once its 95% interval is no wider than plus or minus this.
        max_failures: Stop measuring a score once this many of its trials have failed.
        minutes: Stop the whole run after this many minutes.
        store: Keep the counts in this file, and resume from it.
        cluster: Run on a Dask cluster. Give the scheduler's address, its scheduler file or a
            `Client`, or "local" to start a cluster on this machine.
        threads: The number of threads. The default is one for each core that this process may use.
        engine: What runs the rules: "compiled" for machine code, or "reference" for plain NumPy.
            Their results are the same.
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
            "the task synchronise has no answer to group by: give --by margin instead"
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
    """Measure fuks-2d at every size and number of steps in Table 1 of Fukś's 2015 paper.

    Args:
        trials: The number of trials for each entry of the table. The default is 10,000, or no limit
            if you give `precision`, `max_failures` or `minutes`.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        beside: Other interpretations of the paper's rules to run on the same starts: "two-coins",
            "equations" or both. They are the schemes fuks-2d-two-coins and fuks-2d-equations.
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
