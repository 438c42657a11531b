"""Measures the rows of docs/catalogue.md again, and rewrites their scores. Names pick rows."""

import sys
from pathlib import Path

import majorca

PAGE = Path(__file__).parents[1] / "docs/catalogue.md"


def measured(name: str, trials_text: str) -> str:
    power = trials_text.removeprefix("10^")
    trials = int(trials_text.replace(",", "")) if power == trials_text else 10 ** int(power)
    seed = 3 if name.startswith("found") else 1  # no search has used this seed
    [row] = majorca.measure(name, trials=trials, seed=seed)
    digits = 4 if row.correct in (0, trials) and trials > 10**5 else 3 if trials > 10**4 else 2
    score, low, high = (f"{100 * x:.{digits}f}" for x in (row.performance, row.low, row.high))
    return f"{score} ({low} to {high})"


if __name__ == "__main__":
    lines = PAGE.read_text(encoding="utf-8").split("\n")
    for k, line in enumerate(lines):
        if line.startswith("| `"):
            *cells, _, trials, _ = line.split("|")
            name = cells[1].strip(" `")
            if name in sys.argv[1:] or not sys.argv[1:]:
                lines[k] = "|".join([*cells, f" {measured(name, trials.strip())} ", trials, ""])
                print(name, flush=True)
    PAGE.write_text("\n".join(lines), encoding="utf-8")
