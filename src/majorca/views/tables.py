"""Results as text and HTML. A user's names stay text in both."""

from __future__ import annotations

import html
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from majorca.common.errors import describe_count
from majorca.plans.conditions import DECLARED, Conditions
from majorca.views.layout import Table, printable, render

if TYPE_CHECKING:
    from majorca.reports.measurements import Measurement, Measurements
    from majorca.reports.runs import Classification, Recording, Sample
    from majorca.reports.searches import Found
    from majorca.reports.stacks import Classifications

_MOST_LISTED = 20


def percent(row: Measurement, value: float) -> str:
    """With enough digits that one failure shows."""
    digits = max(2, math.ceil(math.log10(max(row.trials, 1))) - 2)
    near_an_end = min(row.correct, row.trials - row.correct) * 1000 < row.trials
    return f"{100 * value:.{digits if near_an_end else min(digits, 3)}f}" if row.trials else "-"


def _group_name(row: Measurement) -> str:
    return (
        f"margin {row.group}" if row.by == "margin" else f"more {('zeros', 'ones')[row.group or 0]}"
    )


def phrase(key: str, value: str) -> str:
    """Return a part of a row's identity as a title says it. A default goes without saying."""
    if key in DECLARED:
        condition = DECLARED[key]
        return (
            "" if value == condition.as_text(condition.default) else condition.phrase.format(value)
        )
    special = {
        ("T", "unused"): "",
        ("seed", "several"): "several seeds",
        ("trials", "1"): "1 trial",
    }
    forms = {"T": "T = {}", "start": "{} starts", "seed": "seed {}", "trials": "{} trials"}
    return special.get((key, value), forms.get(key, "{}").format(value))


def identity(row: Measurement) -> dict[str, str]:
    return {
        "scheme": row.label,
        "size": str(row.shape),
        "T": str(row.steps) if row.work is None or row.work.uses_steps else "unused",
        "start": row.start,
        **Conditions.of(row).as_texts(),
        "group": "" if row.group is None else _group_name(row),
        "seed": "several" if row.seed is None else str(row.seed),
        "trials": f"{row.trials:,}",
    }


def _score(row: Measurement, published: bool) -> dict[str, str]:
    cells = {
        "correct": f"{row.correct:,}",
        "wrong": f"{row.wrong:,}",
        "undecided": f"{row.undecided:,}",
        "% correct": percent(row, row.performance),
        "95% interval": f"{percent(row, row.low)} to {percent(row, row.high)}",
    }
    if published:
        cells["published"] = f"{100 * row.published.score:.6g}" if row.published else ""
        cells[""] = "*" if row.differs else ""
    return cells


def _consensus(row: Measurement) -> dict[str, str]:
    values = row.as_dict()
    names = {"mean": "mean", "median": "median", "99%": "p99", "largest": "max"}
    found = {title: values[f"consensus_{key}"] for title, key in names.items()}
    more = " ..." if row.trials - row.correct > 5 else ""
    return {title: "-" if value is None else f"{value:.0f}" for title, value in found.items()} | {
        "first failing trials": " ".join(map(str, row.failures[:5])) + more
    }


def score_table(results: Measurements) -> tuple[Table, list[dict[str, str]]]:
    """The scores, and what tells each row from the others. What they share goes in the title."""
    keys = [identity(row) for row in results]
    shared = {k: v for k, v in keys[0].items() if all(key[k] == v for key in keys)}
    keys = [{k: v for k, v in key.items() if k not in shared} for key in keys]
    title = ", ".join(filter(None, (phrase(key, value) for key, value in shared.items())))
    published = any(row.published for row in results)
    note = (
        "* differs from the published value by more than sampling error (Fisher's test, p < 0.05)"
    )
    rows = [key | _score(row, published) for key, row in zip(keys, results)]
    return Table(title, rows, note if any(row.differs for row in results) else ""), keys


def _is_unfair(results: Measurements) -> bool:
    """Whether one T stands for unequal work, or for none."""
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
    pairs = defaultdict(list)
    for key, row in zip(keys, results):
        pairs[tuple(item for item in key.items() if item[0] != "group")].append(row)
    worse = {key: min(rows, key=lambda row: row.performance) for key, rows in pairs.items()}
    return [
        dict(key) | {"group": _group_name(row), "% correct": percent(row, row.performance)}
        for key, row in worse.items()
    ]


def _tables(results: Measurements) -> list[Table]:
    if not results:
        return []
    scores, keys = score_table(results)
    keys = [{k: v for k, v in key.items() if k != "trials"} for key in keys]
    steps = [key | _consensus(row) for key, row in zip(keys, results)]
    tables = [scores, Table("Steps of the last phase to consensus", steps)]
    if results[0].by == "majority":
        tables.insert(1, Table("The worse of the two majorities", _worse_majorities(results, keys)))
    if _is_unfair(results):
        work = [key | _work(row) for key, row in zip(keys, results)]
        tables.append(Table("Work of a trial: at most, and on average up to consensus", work))
    key_of = {id(row): key for key, row in zip(keys, results)}
    paired = [
        key_of[id(each.second)]
        | {
            "against": each.first.label,
            "won": f"{each.only_second:,}",
            "lost": f"{each.only_first:,}",
            "gain, points": f"{100 * each.difference:+.3f}",
            "95% interval": f"{100 * each.low:+.3f} to {100 * each.high:+.3f}",
            "p": f"{each.p_value:.2g}" if each.p_value > 1e-300 else "<1e-300",
        }
        for each in results.comparisons
    ]
    return tables + [Table("Paired on the same starts (McNemar's exact test)", paired)] * bool(
        paired
    )


def as_text(results: Measurements) -> str:
    return "\n\n".join(map(render, _tables(results)))


def as_paper(results: Measurements) -> str:
    """The scores alone, and what they mean for the paper."""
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
    return render(score_table(results)[0]._replace(note=note + more))


def as_html(results: Measurements) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "".join(
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(title)}</caption>'
        + line("th", list(rows[0]))
        + "".join(line("td", list(row.values())) for row in rows)
        + f"</table><p>{html.escape(note)}</p>"
        for title, rows, note in _tables(results)
    )


def outcome(result: Classification) -> str:
    if result.majority is None:
        return "TIED, so no verdict is right"
    if result.verdict is None:
        return "UNDECIDED, with no verdict"
    return "correct" if result.correct else "WRONG, the minority won"


def caption(recording: Recording, frame: Sample, named: bool = True) -> str:
    if not frame.step:
        return "start"
    name = next(span.name for span in recording.phases if span.number == frame.phase)
    return f"step {frame.step}, phase {frame.phase}" + f": {printable(name)[:40]}" * bool(
        named and name
    )


def describe_classification(result: Classification) -> str:
    cells, names = result.shape.cells, {0: "zeros", 1: "ones"}
    seed = "" if result.seed is None else f", seed {result.seed}"
    if result.verdict is None:
        verdict = (
            f"none: the lattice is not uniform after {describe_count(result.steps_taken, 'step')}"
        )
    else:
        share = "all" if result.final.min() == result.final.max() else "mostly"
        verdict = (
            f"{share} {names[result.verdict]}, after {describe_count(result.steps_taken, 'step')}"
        )
    return (
        f"lattice   {result.shape}, "
        f"{describe_count(result.ones, 'one')} in {describe_count(cells, 'cell')}\n"
        f"scheme    {printable(result.scheme)}, T = {result.steps}{seed}\n"
        f"majority  {'none' if result.majority is None else names[result.majority]}\n"
        f"verdict   {verdict}\n"
        f"result    {outcome(result)}"
    )


def describe_stack(results: Classifications) -> str:
    """The first lattices, and a count of them all."""
    count, names = len(results), {0: "zeros", 1: "ones", None: "none"}
    title = (
        f"{describe_count(count, 'lattice')} of {results.shape}, "
        f"{results.scheme}, T = {results.steps}, seed {results.seed}"
    )
    if not count:
        return printable(title)
    rows = [
        {
            "lattice": str(k),
            "ones": f"{each.ones:,}",
            "majority": names[each.majority],
            "verdict": names[each.verdict],
            "steps": f"{each.steps_taken:,}",
            "result": outcome(each).partition(",")[0],
        }
        for k, each in enumerate(results[:_MOST_LISTED])
    ]
    tied = results.majority < 0
    kinds = {
        "correct": results.correct,
        "wrong": ~tied & (results.verdict == 1 - results.majority),
        "undecided": ~tied & (results.verdict < 0),
        "tied": tied,
    }
    note = ", ".join(f"{members.sum():,} {kind}" for kind, members in kinds.items())
    if count > len(rows):
        note = f"... and {count - len(rows):,} more, which --json or as_dicts() lists\n{note}"
    return render(Table(title, rows, note))


def describe_search(found: Found) -> str:
    row = found.score
    lines = [
        f"search   {printable(found.scheme.about['found'])}",
        f"work     {describe_count(found.generations, 'generation')}, "
        f"{found.candidate_trials:,} candidate trials",
        f"score    {percent(row, row.performance)}% correct ({percent(row, row.low)} to "
        f"{percent(row, row.high)}) on {describe_count(row.trials, 'fresh trial')}, T = {row.steps}",
    ]
    return "\n".join(lines + [f"best     {', '.join(found.tied)}"] * bool(found.tied))
