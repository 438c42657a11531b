"""Formats results for other programs, as CSV or LaTeX."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from majorca.common.errors import printable
from majorca.plans.conditions import OF_ONE_RUN
from majorca.views import latex
from majorca.views.tables import score_table

if TYPE_CHECKING:
    from majorca.reports.measurements import Measurements

# These columns come last, and give way to a parameter of the same name, since programs that were
# written before them expect the other columns to keep their places and their names.
LATER_COLUMNS = (*OF_ONE_RUN, "batches")


def as_latex(results: Measurements) -> str:
    """Return the scores as a LaTeX tabular that needs no package."""
    (title, rows, note), keys = score_table(results)

    def line(cells: Iterable[str]) -> str:
        return " & ".join(latex.escape(printable(cell)) for cell in cells) + r" \\"

    columns = "l" * len(keys[0]) + "r" * (len(rows[0]) - len(keys[0]))
    comments = [f"% {printable(text)}" for text in (title, *note.splitlines()) if text]
    body = [line(rows[0]), r"\hline", *(line(row.values()) for row in rows)]
    return "\n".join([*comments, rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"])


def spreadsheet_safe(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a name or rounding a long number."""
    if isinstance(value, int) and value >= 10**15:
        value = str(value)
    if not isinstance(value, str) or not value:
        return value
    return value if value[0].isalpha() and value.lower() not in ("true", "false") else f"'{value}"


def flat_rows(results: Measurements) -> list[dict[str, Any]]:
    rows = []
    for row in results.as_dicts():
        del row["consensus"]
        row["parameters"] = " ".join(f"{k}={v}" for k, v in row["parameters"].items())
        failures = " ".join(map(str, row.pop("failures")))
        paired = {f"paired_{k}": v for k, v in (row.pop("comparison") or {}).items()}
        rows.append(row | paired | {"failures": failures})
    return rows


def as_csv(results: Measurements) -> str:
    rows = [
        {k: v if k == "failures" else spreadsheet_safe(v) for k, v in row.items()}
        for row in flat_rows(results)
    ]
    names = dict.fromkeys(name for row in rows for name in row)
    file = io.StringIO()
    writer = csv.DictWriter(
        file, sorted(names, key=LATER_COLUMNS.__contains__), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().rstrip("\n")
