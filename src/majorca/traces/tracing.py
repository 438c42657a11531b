"""`trace` follows the mean of some expressions over an ensemble, at chosen steps."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from majorca.campaigns.feeding import Resources, feed
from majorca.campaigns.rows import DEFAULT_TRIALS, Row, parse_rows, variant_names, warn_of_misfits
from majorca.common.cores import thread_count
from majorca.common.errors import Interrupted, MajorcaError
from majorca.common.progress import Progress
from majorca.common.shapes import Size
from majorca.engine.choosing import check_engine
from majorca.engine.streams import choose_seed
from majorca.plans.conditions import parse_conditions
from majorca.reports.traces import Trace, TracePoint
from majorca.rules.bits import Bit
from majorca.schemes.fit import USUAL_SCHEME
from majorca.schemes.loading import SchemeLike
from majorca.traces import schedule
from majorca.traces.observables import make_observables, named_expressions, usual_expressions
from majorca.traces.summing import TraceSeries

MAX_POINTS = 10**6


def _looks(rows: list[Row], asked: list[int] | None) -> dict[Row, list[int]]:
    """Return the rows that have any steps to look at, with those steps."""
    if asked is None:
        return {row: schedule.usual_steps(row.plan) for row in rows}
    rows = [schedule.long_enough(row, asked[-1]) for row in rows]
    if (longest := max(row.plan.length for row in rows)) < asked[0]:
        raise MajorcaError(f"the run ends at step {longest:,}, before any step that --at lists")
    _check_points(len(rows) * len(asked))
    return {row: steps for row in rows if (steps := schedule.within_run(asked, row))}


def _check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise MajorcaError(
            f"a trace has at most {MAX_POINTS:,} rows: ask for fewer steps, expressions or schemes"
        )


def _points(series: TraceSeries, names: list[str], variant: str) -> Iterator[TracePoint]:
    row = series.row
    shared: dict[str, Any] = {
        "scheme": row.scheme.name,
        "variant": variant,
        "parameters": dict(row.scheme.settings),
        "shape": row.plan.shape,
        "steps": row.plan.T,
        "start": row.start.name,
        "seed": series.seed,
        "trials": series.added,
        "phase_ends": schedule.phase_ends(row.plan),
        **row.plan.conditions.as_dict(),
    }
    for k, name in enumerate(names):
        for step, sums in zip(series.steps, series.sums[:, k]):
            moments = sums.moments(series.added, row.plan.cells) if series.has_moments else {}
            yield TracePoint(
                name=name,
                step=step,
                total=sums.total,
                squares=sums.squares,
                holding=sums.holding,
                batch_sums=sums.batch_sums,
                **moments,
                **shared,
            )


def trace(
    schemes: SchemeLike | Sequence[SchemeLike] = USUAL_SCHEME,
    *,
    of: Mapping[str, str | Bit] | str | Sequence[str] | None = None,
    at: int | str | Iterable[int | str] | None = None,
    size: Size | Iterable[Size] | None = None,
    steps: int | str | Iterable[int | str] | None = None,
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
    moments: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    cluster: Any = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Trace:
    """Follow averages, such as the density, from step to step.

    This runs the same trials as `measure`. At the chosen steps, it finds the mean share of cells at
    which each expression is true.

    A trial that has already ended counts with its final lattice. Arguments take lists and ranges
    wherever those of `measure` do. Ctrl-C raises `Interrupted`, whose `results` are those of the
    trials so far. If a cluster fails part-way, the `MajorcaError` has such `results` too.

    Args:
        schemes: A scheme, or a list of schemes. Each is a name such as "gkl", or anything else that
            `load_scheme` takes. On a graph, the default is neighbour-majority.
        of: A dict from names to expressions. Each is a `Bit`, or text that may use the names in the
            scheme's file. The word `answer` is the trial's right answer. The default is the density,
            and the 00 and 11 pairs along rows. On a graph, it is the density and the nodes that have
            a neighbour of the other value.
        at: The steps to report, counted from the start of the run: numbers, or ranges such as
            "0..100:10". By default, the gaps between them grow as the run goes on.
        size: The size of the lattice, such as 149 or "50x40". The default is the size in the scheme's
            file.
        steps: The number T, which sets how long the scheme runs. The default is the scheme's own T,
            raised if necessary to reach every step of `at`. If you give it, any steps of `at` beyond
            the end of the run are left out, with a warning.
        trials: The number of trials to average over. The default is 10,000, or one for each start if
            you give your own.
        start: How starts are drawn, such as "unbiased" or "density:0.45". You can also give your own
            lattices, one for each trial.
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
        moments: Also compute `abs_m`, `m2`, `m4` and `binder`. They are moments of m = 2x - 1, where
            x is the share of a trial's cells at which the expression is true.
        seed: A number that fixes the random starts and the rules' random choices, so that the run can
            be repeated. By default, majorca picks one.
        threads: The number of threads. The default is one for each core that this process may use.
        cluster: Run on a Dask cluster. Give the scheduler's address, its scheduler file or a
            `Client`, or "local" to start a cluster on this machine.
        engine: What runs the rules: "compiled" for machine code, or "reference" for plain NumPy.
            Their results are the same.
        progress: Show a progress bar on standard error.
    """
    named, asked = None if of is None else named_expressions(of), schedule.parse_steps(at)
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
    seed = choose_seed(seed)
    rows, goal = parse_rows(
        schemes, parameters, size, steps, start, conditions, trials, DEFAULT_TRIALS
    )
    looks = _looks(rows, asked)
    expressions = named or usual_expressions(row.plan for row in rows)
    _check_points(len(expressions) * sum(map(len, looks.values())))
    series = [
        TraceSeries(
            row, make_observables(expressions, row.scheme, row.plan), chosen, seed, goal, moments
        )
        for row, chosen in looks.items()
    ]
    warn_of_misfits(list(looks))

    def results() -> Trace:
        variants = variant_names(list(looks))
        return Trace(
            point
            for each, variant in zip(series, variants)
            if each.added
            for point in _points(each, list(expressions), variant)
        )

    try:
        feed(series, resources, Progress("tracing", progress))
    except KeyboardInterrupt:
        raise Interrupted(results()) from None
    except MajorcaError as error:
        if any(each.added for each in series):
            error.results = results()
        raise
    return results()
