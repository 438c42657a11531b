"""Steps to 99% against L, for the table and the plot in docs/conjecture.md.

    python benchmarks/scaling.py [SCHEME...]

All schemes take about half an hour. With names, the other columns are read back from the page.
"""

import math
import re
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import majorca

TRIALS = {16: 16384, 24: 16384, 32: 16384, 48: 8192, 64: 4096, 100: 2048, 200: 1024}
LARGE = {256: 2048, 512: 1024, 1024: 512}  # within reach of lighthouse alone
DOCS = Path(__file__).parents[1] / "docs"
COLOURS = ("#0072b2", "#56b4e9", "#000000", "#e69f00", "#d55e00")
PHASE_2 = "phase 2, median"
SEED, Z = 1, 1.96
# Rule applications for each unit of T.
COST = {"fuks-2d": 4, "monotone-2d": 5, "four-state": 2, "ballistic": 2, "lighthouse": 2}

Estimate = tuple[float, float]  # a value, and the standard error of its logarithm
Columns = dict[str, dict[int, Estimate]]  # by heading, then by L


def quantile(steps: np.ndarray, share: float) -> Estimate:
    """With an error from the order statistics that bound it."""
    spread = Z * math.sqrt(share * (1 - share) / len(steps))
    low, value, high = np.quantile(steps, [share - spread, share, min(1, share + spread)])
    return value, max(math.log(high / low) / (2 * Z), 0.3 / value)


def all_steps(row: object) -> np.ndarray:
    return np.repeat(list(row.consensus), list(row.consensus.values()))


def crossing(rows: list) -> Estimate:
    """Where 1% fail: a weighted line through log failures against log T, near that point."""
    near = sorted(rows, key=lambda row: abs(math.log((1.0001 - row.performance) / 0.01)))[:3]
    failures = np.array([row.trials - row.correct + 0.5 for row in near])
    x, y = np.log([row.steps for row in near]), np.log(failures / near[0].trials / 0.01)
    slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(failures))
    # The rows share their starts, so take the error of a single row at 1%.
    return math.exp(-intercept / slope), 1 / math.sqrt(0.01 * near[0].trials) / abs(slope)


def exponent(column: dict[int, Estimate]) -> str:
    """Weighted least squares. The error grows where a power law fits badly."""
    values, errors = np.array(list(column.values())).T
    x, y = np.log(list(column)), np.log(values)
    line, covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
    misfit = np.sum(((y - np.polyval(line, x)) / errors) ** 2) / (len(x) - 2)
    return f"{line[0]:.2f} ± {Z * math.sqrt(covariance[0, 0] * max(1, misfit)):.2f}"


def study(name: str) -> Columns:
    found: Columns = {name: {}}
    for size, trials in (TRIALS | LARGE if name == "lighthouse" else TRIALS).items():
        options = {"size": size, "trials": trials, "seed": SEED}
        if name in ("fuks-2d", "monotone-2d"):
            powers = (-1, 0, 1) if size > 100 else (-1, 0, 1, 2)
            rows = majorca.measure(
                name, steps=[round(0.42 * size**2 * 1.5**k) for k in powers], **options
            )
            found[name][size] = crossing(rows)
            if name == "fuks-2d":
                found.setdefault(PHASE_2, {})[size] = quantile(all_steps(rows[2]), 0.5)
        else:
            [row] = majorca.measure(name, **options)
            assert row.correct == trials
            found[name][size] = quantile(all_steps(row), 0.99)
        print(f"{name}, L = {size}: {found[name][size]}", file=sys.stderr)
    return found


def on_the_page() -> Columns:
    table = (
        (DOCS / "conjecture.md")
        .read_text(encoding="utf-8")
        .partition("\n| L |")[2]
        .split("\n\n")[0]
    )
    headings, *lines = (
        [cell.strip(" `") for cell in line.split("|")] for line in table.split("\n")
    )
    found: Columns = {}
    for _, size, *cells in lines:
        for heading, cell in zip(headings, cells):
            if figure := re.fullmatch(r"([\d,]+) ± (\d+)%", cell):
                estimate = float(figure[1].replace(",", "")), int(figure[2]) / 100 / Z
                found.setdefault(heading, {})[int(size)] = estimate
    return found


def print_table(found: Columns) -> None:
    columns = [found[heading] for heading in (*COST, PHASE_2)]
    print("| L | Trials |", *(f"`{name}` |" for name in COST), PHASE_2, "|")
    print("|" + "--:|" * (2 + len(columns)))
    for size, trials in (TRIALS | LARGE).items():
        cells = (f"{c[size][0]:,.0f} ± {Z * c[size][1]:.0%}" if size in c else "" for c in columns)
        print(f"| {size} | {trials:,} |", " | ".join(cells), "|")
    print("| Exponent | |", " | ".join(map(exponent, columns)), "|")


def draw(found: Columns) -> None:
    plot = Figure((5.2, 3.5), layout="constrained").add_subplot(xscale="log", yscale="log")
    for (name, cost), marker, colour in zip(COST.items(), "os^vD", COLOURS):
        values, errors = np.array(list(found[name].values())).T
        bars = cost * values * abs(np.exp(np.outer([-Z, Z], errors)) - 1)
        plot.errorbar(
            list(found[name]),
            cost * values,
            bars,
            color=colour,
            marker=marker,
            markersize=4,
            label=name,
        )
    plot.set(xlabel="side L", ylabel="rule applications for 99% correct")
    sides = [2**k for k in range(4, 11)]
    plot.set_xticks(sides, sides)
    plot.set_xticks([], minor=True)
    plot.legend(frameon=False, loc="upper right")
    plot.figure.savefig("scaling.png", dpi=150)


if __name__ == "__main__":
    found = on_the_page() if sys.argv[1:] else {}
    for name in sys.argv[1:] or COST:
        found |= study(name)
    print_table(found)
    draw(found)
