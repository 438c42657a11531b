"""`measure` and `paper`: the share of random starts that schemes classify correctly."""

import itertools
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from majorca.catalogue import SchemeLike, load_scheme
from majorca.engine.streams import choose_seed
from majorca.errors import Interrupted, MajorcaError, MajorcaWarning
from majorca.experiments import arguments
from majorca.experiments.arguments import integer, lattice_size, listed
from majorca.experiments.campaign import Campaign
from majorca.experiments.results import Comparison, Measurement, Measurements
from majorca.experiments.series import Series
from majorca.experiments.starts import Start, parse_starts
from majorca.experiments.tally import PairTally
from majorca.lattice import Size
from majorca.limits import MAX_STEPS, MAX_TRIALS
from majorca.progress import Progress
from majorca.rules.scheme import Published, Scheme

DEFAULT_TRIALS = 10_000
MAX_ROWS = 2000


class _Row(NamedTuple):
    scheme: Scheme
    steps: int
    series: Series
    task: int
    baseline: int | None  # the row that it is compared with


def warn_of_odd_width(scheme: Scheme, width: int) -> None:
    if width % 2 and "odd_width" in scheme.about:
        message = f"{scheme.name} on a width of {width}: {scheme.about['odd_width']}"
        warnings.warn(message, MajorcaWarning, stacklevel=3)


def variants(schemes: Any, parameters: Mapping[str, Any]) -> list[Scheme]:
    """Each scheme with each combination of the values given for its own parameters."""
    loaded = [load_scheme(s) for s in (schemes if isinstance(schemes, list | tuple) else [schemes])]
    found = []
    for scheme in loaded:
        # A name that no scheme has is passed on, to be refused with the list of real ones.
        sweep = {
            name: listed(values)
            for name, values in parameters.items()
            if name in scheme.parameters or not any(name in s.parameters for s in loaded)
        }
        for values in itertools.product(*sweep.values()):
            found.append(load_scheme(scheme, **dict(zip(sweep, values))))
            _check_rows(len(found))
    return found


def _check_rows(count: int) -> None:
    if not 1 <= count <= MAX_ROWS:
        raise MajorcaError(f"one run measures 1 to {MAX_ROWS:,} combinations, not {count:,}")


def _published(scheme: Scheme, size: tuple[int, int], steps: int, start: Start) -> Published | None:
    if scheme.settings or start.kind != "unbiased":
        return None
    same = [p for p in scheme.published if lattice_size(p.size, scheme) == size]
    unstated = [p for p in same if p.steps is None and steps == scheme.default_steps(*size)]
    return next(iter([p for p in same if p.steps == steps] + unstated), None)


def _lay_out(
    schemes: list[Scheme], size: Any, steps: Any, starts: list[Start], seed: int, trials: int
) -> list[_Row]:
    lengths = [None if T is None else integer("steps", T, 0, MAX_STEPS) for T in listed(steps)]
    sizes = arguments.sizes(size)
    _check_rows(len(schemes) * len(sizes) * len(lengths) * len(starts))
    rows: list[_Row] = []
    all_series: dict[object, Series] = {}
    baselines: dict[object, int] = {}
    for scheme, one_size, start, length in itertools.product(schemes, sizes, starts, lengths):
        shape = lattice_size(one_size, scheme)
        start.check(*shape)
        series = all_series.setdefault((shape, start), Series(start, seed, trials))
        task = series.include(scheme.plan(*shape, length))
        first = baselines.setdefault((shape, start, length), len(rows))
        baseline = first if first < len(rows) and rows[first].scheme is not scheme else None
        if baseline is not None:
            series.pairs[rows[baseline].task, task] = PairTally()
        steps = scheme.default_steps(*shape) if length is None else length
        rows.append(_Row(scheme, steps, series, task, baseline))
    return rows


def _collect(rows: list[_Row]) -> Measurements:
    found = Measurements()
    for scheme, steps, series, task, baseline in rows:
        plan, tally = series.plans[task], series.tallies[task]
        found.append(
            Measurement(
                scheme=scheme.name,
                parameters=dict(scheme.settings),
                width=plan.width,
                height=plan.height,
                steps=steps,
                start=series.start.name,
                seed=series.seed,
                trials=tally.trials,
                correct=tally.correct,
                wrong=tally.wrong,
                seconds=tally.seconds,
                failures=tuple(tally.failures),
                consensus=dict(sorted(tally.consensus.items())),
                published=_published(scheme, (plan.width, plan.height), steps, series.start),
            )
        )
        if baseline is not None:
            pair = series.pairs[rows[baseline].task, task]
            counts = pair.trials, pair.only_first, pair.only_second
            found.comparisons.append(Comparison(found[baseline], found[-1], *counts))
    return found


def measure(
    schemes: SchemeLike | Sequence[SchemeLike] = "fuks-2d",
    *,
    size: Size | Iterable[Size] | None = None,
    steps: int | str | Iterable[int] | None = None,
    trials: int | str | None = None,
    start: Any = "unbiased",
    parameters: Mapping[str, Any] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    engine: str = "compiled",
    progress: bool = False,
) -> Measurements:
    """Measure each scheme at each size, T, kind of start and parameter value.

    `size` is 50, "50x40", (50, 40) or a list of them; by default, the scheme's usual size.
    `start` is a kind, a list of kinds, or your own lattices, one for each trial.
    Schemes of one size get the same starts, and each is compared with the first.
    Ctrl-C raises `Interrupted`, whose `results` are the counts so far.
    """
    starts = parse_starts(start)
    most, usual = MAX_TRIALS, DEFAULT_TRIALS
    if (arrays := starts[0].arrays) is not None:
        most = usual = len(arrays)
        size = (arrays.shape[2], arrays.shape[1]) if size is None else size
    goal = integer("trials", usual if trials is None else trials, 1, most)
    rows = _lay_out(
        variants(schemes, parameters or {}), size, steps, starts, choose_seed(seed), goal
    )
    series = list(dict.fromkeys(row.series for row in rows))
    campaign = Campaign(series, arguments.check_engine(engine), arguments.thread_count(threads))
    for scheme, width in dict.fromkeys((row.scheme, row.series.plans[0].width) for row in rows):
        warn_of_odd_width(scheme, width)
    try:
        with Progress("measuring", progress) as bar:
            campaign.run(bar)
    except KeyboardInterrupt:
        raise Interrupted(_collect(rows)) from None
    return _collect(rows)


def paper(
    *, trials: int | str | None = None, seed: int | None = None, **options: Any
) -> Measurements:
    """Compute every cell of Table 1 in Fukś 2015. Other options are those of `measure`."""
    scheme = load_scheme("fuks-2d")
    sizes: list[Size] = list(dict.fromkeys(cell.size for cell in scheme.published))
    steps = sorted({cell.steps or 0 for cell in scheme.published})
    return measure(scheme, size=sizes, steps=steps, trials=trials, seed=seed, **options)
