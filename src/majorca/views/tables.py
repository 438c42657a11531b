"""Formats measurements as tables, in text and in HTML. A user's names stay text in both."""

from __future__ import annotations

import html
import math
from collections import defaultdict
from collections.abc import Container, Sequence
from typing import TYPE_CHECKING, Any

from majorca.common.errors import describe_count, printable
from majorca.plans.conditions import DECLARED, Conditions
from majorca.plans.graphs import GRID
from majorca.spaces.space import describe_size
from majorca.views.layout import Table, render

if TYPE_CHECKING:
    from majorca.reports.measurements import Comparison, Measurement, Measurements
    from majorca.reports.searches import Found

_FAILURES_LISTED = 5
BY_BATCH = (
    "A batch of trials shares its order, rewiring or graph, so intervals rest on the batches."
)
_DIFFERS = (
    "* differs from the published value by more than sampling error (Fisher's test, p < 0.05)"
)


def percent(row: Measurement, value: float) -> str:
    """Format a share as a percentage. Near 0 or 100, it has enough digits for one trial to show."""
    if not row.trials:
        return "-"
    digits = max(2, math.ceil(math.log10(row.trials)) - 2)
    rarer_outcome = min(row.correct, row.trials - row.correct)
    if rarer_outcome * 1000 >= row.trials:
        digits = min(digits, 3)
    return f"{100 * value:.{digits}f}"


def _group_name(row: Measurement) -> str:
    if row.by == "margin":
        return f"margin {row.group}"
    if row.task != "density":
        return f"answer {row.group}"
    return "more ones" if row.group else "more zeros"


def _without(cells: dict[str, str], titles: Container[str]) -> dict[str, str]:
    return {title: text for title, text in cells.items() if title not in titles}


def phrase(key: str, value: str) -> str:
    """Return a part of a row's identity as a title says it. A default goes without saying."""
    if key in DECLARED:
        condition = DECLARED[key]
        is_default = value == condition.as_text(condition.default)
        return "" if is_default else condition.phrase.format(value)
    special = {
        ("T", "unused"): "",
        ("seed", "several"): "several seeds",
        ("trials", "1"): "1 trial",
    }
    forms = {"T": "T = {}", "start": "{} starts", "seed": "seed {}", "trials": "{} trials"}
    return special.get((key, value), forms.get(key, "{}").format(value))


def size_of(result: Any) -> str:
    """Return the size of any kind of result: its sides, or its graph's nodes."""
    return describe_size(result.shape, is_graph=result.graph != GRID)


def identity(row: Measurement) -> dict[str, str]:
    """Return the cells that say which experiment a row is, by the titles of their columns."""
    return {
        "scheme": row.label,
        "size": size_of(row),
        "T": str(row.steps) if row.work is None or row.work.uses_steps else "unused",
        "start": row.start,
        **Conditions.of(row).as_texts(),
        "group": "" if row.group is None else _group_name(row),
        "seed": "several" if row.seed is None else str(row.seed),
        "trials": f"{row.trials:,}",
    }


def _score(row: Measurement, published: bool, by_batch: bool) -> dict[str, str]:
    cells = {
        "correct": f"{row.correct:,}",
        "wrong": f"{row.wrong:,}",
        "undecided": f"{row.undecided:,}",
        "% correct": percent(row, row.performance),
        "95% interval": f"{percent(row, row.low)} to {percent(row, row.high)}",
    }
    if by_batch:
        cells["batches"] = f"{row.batches:,}" if row.batches else "-"
    if published:
        cells["published"] = f"{100 * row.published.score:.6g}" if row.published else ""
        cells[""] = "*" if row.differs else ""
    return cells


def _consensus(row: Measurement) -> dict[str, str]:
    """Return the cells that give a row's steps to consensus, and its first failing trials."""
    values = row.as_dict()
    cells = {}
    for title, key in {"mean": "mean", "median": "median", "99%": "p99", "largest": "max"}.items():
        steps = values[f"consensus_{key}"]
        cells[title] = "-" if steps is None else f"{steps:.0f}"
    failures = " ".join(map(str, row.failures[:_FAILURES_LISTED]))
    if row.trials - row.correct > _FAILURES_LISTED:
        failures += " ..."
    cells["first failing trials"] = failures
    return cells


def score_table(results: Measurements) -> tuple[Table, list[dict[str, str]]]:
    """Return the table of scores, and each row's key: the cells that tell it from the other rows.

    What all the rows have in common goes in the title instead.
    """
    identities = [identity(row) for row in results]
    shared = {
        name: value
        for name, value in identities[0].items()
        if all(each[name] == value for each in identities)
    }
    keys = [_without(each, shared) for each in identities]
    phrases = [phrase(name, value) for name, value in shared.items()]
    title = ", ".join(filter(None, phrases))

    published = any(row.published for row in results)
    by_batch = any(row.batches for row in results)
    rows = [key | _score(row, published, by_batch) for key, row in zip(keys, results)]
    notes = [BY_BATCH] * by_batch + [_DIFFERS] * any(row.differs for row in results)
    note = "\n".join(notes)
    return Table(title, rows, note), keys


def _needs_work_table(results: Measurements) -> bool:
    """Return whether T misleads: some rows do unequal work for one T, or do not use T at all."""
    work = defaultdict(set)
    for row in results:
        if row.work:
            work[row.shape, row.steps].add((row.work.steps, row.work.applications))
    unused = any(row.work and not row.work.uses_steps for row in results)
    return unused or any(len(each) > 1 for each in work.values())


def _work(row: Measurement) -> dict[str, str]:
    titles = ("steps", "rule applications", "mean steps", "mean applications")
    if not (row.work and row.mean_work):
        return dict.fromkeys(titles, "-")
    values = row.work.steps, row.work.applications, *row.mean_work
    return {title: f"{value:,.0f}" for title, value in zip(titles, values)}


def _worse_majorities(results: Measurements, keys: list[dict[str, str]]) -> list[dict[str, str]]:
    """Return a line for each experiment, with the majority on which it scored lower."""
    rows_by_experiment = defaultdict(list)
    for key, row in zip(keys, results):
        experiment = tuple(_without(key, ["group"]).items())
        rows_by_experiment[experiment].append(row)
    lines = []
    for experiment, rows in rows_by_experiment.items():
        worse = min(rows, key=lambda row: row.performance)
        cells = {"group": _group_name(worse), "% correct": percent(worse, worse.performance)}
        lines.append(dict(experiment) | cells)
    return lines


def _paired(comparison: Comparison) -> dict[str, str]:
    """Return the cells that compare a row with the first scheme's."""
    return {
        "against": comparison.first.label,
        "won": f"{comparison.only_second:,}",
        "lost": f"{comparison.only_first:,}",
        "gain, points": f"{100 * comparison.difference:+.3f}",
        "95% interval": f"{100 * comparison.low:+.3f} to {100 * comparison.high:+.3f}",
        "p": f"{comparison.p_value:.2g}" if comparison.p_value > 1e-300 else "<1e-300",
    }


def _tables(results: Measurements) -> list[Table]:
    """Return the tables that apply to some results, in the order in which they are shown."""
    if not results:
        return []
    scores, keys = score_table(results)
    tables = [scores]
    keys = [_without(key, ["trials"]) for key in keys]
    if results[0].by == "majority":
        tables.append(Table("The worse of the two majorities", _worse_majorities(results, keys)))
    steps = [key | _consensus(row) for key, row in zip(keys, results)]
    tables.append(Table("Steps of the last phase to consensus", steps))
    if _needs_work_table(results):
        work = [key | _work(row) for key, row in zip(keys, results)]
        tables.append(Table("Work of a trial: at most, and on average up to consensus", work))
    if results.comparisons:
        key_of = {id(row): key for key, row in zip(keys, results)}
        paired = [key_of[id(each.second)] | _paired(each) for each in results.comparisons]
        test = (
            "by batch"
            if any(each.batch_sums for each in results.comparisons)
            else "McNemar's exact test"
        )
        tables.append(Table(f"Paired on the same starts ({test})", paired))
    return tables


def as_text(results: Measurements) -> str:
    return "\n\n".join(map(render, _tables(results)))


def _readings_side_by_side(results: Measurements) -> Table:
    """Return a line for each cell of the paper's table, with a column for each reading."""
    lines: dict[tuple[str, int], dict[str, str]] = {}
    for row in results:
        published = f"{100 * row.published.score:.1f}" if row.published else ""
        first_columns = {"size": size_of(row), "T": str(row.steps), "published": published}
        line = lines.setdefault((size_of(row), row.steps), first_columns)
        score, low, high = (f"{100 * share:.2f}" for share in (row.performance, row.low, row.high))
        line[row.scheme] = f"{score} ({low} to {high}){'*' if row.differs else ' '}"
    title = f"% correct, with 95% intervals, on the same starts, seed {results[0].seed}"
    # An interrupted run may lack the later readings.
    blank = dict.fromkeys((name for line in lines.values() for name in line), "")
    return Table(title, [blank | line for line in lines.values()])


def as_paper(results: Measurements) -> str:
    """Return the scores alone, with a note on what they mean for the paper."""
    marked = [row for row in results if row.differs and row.published]
    lower = sum(row.performance < row.published.score for row in marked if row.published)
    note = "No value differs from the paper's by more than sampling error."
    if marked:
        note = (
            f"* Differs from the paper by more than sampling error (p < 0.05). "
            f"We score lower in {lower} "
            f"of these {len(marked)}; why the paper's short runs score higher is not known."
        )
    more = " Read docs/fuks.md, or add --details."
    has_readings = len({row.scheme for row in results}) > 1
    table = _readings_side_by_side(results) if has_readings else score_table(results)[0]
    return render(table._replace(note=note + more))


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def as_html(results: Measurements) -> str:
    parts = []
    for title, rows, note in _tables(results):
        parts.append('<table class="tex2jax_ignore mathjax_ignore">')
        parts.append(f"<caption>{html.escape(title)}</caption>")
        parts.append(_html_row("th", list(rows[0])))
        parts += [_html_row("td", list(row.values())) for row in rows]
        parts.append(f"</table><p>{html.escape(note)}</p>")
    return "".join(parts)


def describe_search(found: Found) -> str:
    row = found.score
    lines = [
        f"search   {printable(found.scheme.about['found'])}",
        f"work     {describe_count(found.generations, 'generation')}, "
        f"{found.candidate_trials:,} candidate trials",
        f"score    {percent(row, row.performance)}% correct ({percent(row, row.low)} to "
        f"{percent(row, row.high)}) on {describe_count(row.trials, 'fresh trial')}, T = {row.steps}",
    ]
    if found.tied:
        lines.append(f"best     {', '.join(found.tied)}")
    return "\n".join(lines)
