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
        raise MajorcaError(f"the run ends at step {longest:,}, before any step to look at")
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
    schemes: SchemeLike | Sequence[SchemeLike] = "fuks-2d",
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
    """Follow the mean share of cells at which some expressions hold, over the trials of `measure`.

    A trial that has ended counts with its final lattice. Lists and ranges are as in `measure`.
    Ctrl-C raises `Interrupted`, whose `results` are those of the trials so far. If a cluster fails
    part-way, the `MajorcaError` has such `results` too.

    Args:
        schemes: One or several of what `load_scheme` takes.
        of: The expressions by name: bits, or text that may use the names in the scheme's file. The
            word `answer` is the trial's right answer. By default the density,
            and the 00 and 11 pairs along rows or, on a graph, the nodes that have a neighbour of
            the other value.
        at: Steps from the start of the run, or ranges such as "0..100:10". By default they spread
            out.
        size: As in `measure`.
        steps: T. Without it, the scheme's own is raised if that is needed to reach `at`. With it,
            steps past the end are left out, with a warning.
        trials: Trials an ensemble. By default 10,000, or one for each of your own starts.
        start: Kinds of start, or your own lattices, as in `measure`.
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
        moments: Also give `abs_m`, `m2`, `m4` and `binder`, where m is twice a trial's share, less 1.
        seed: Fixes the starts and the coins. By default one is picked.
        threads: By default, the cores that this process may use.
        cluster: Run on Dask: a scheduler's address or file, a `Client`, or "local" to start one.
        engine: "compiled", or "reference" for plain NumPy. Their results are equal.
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
