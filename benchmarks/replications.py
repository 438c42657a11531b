"""Computes the table of docs/replications.md, from the claims in replications.toml.

With --quick it writes nothing. It runs each command with few trials, and fails if a result is far
from the one in the table.
"""

import argparse
import json
import math
import re
import shlex
import sys
import tomllib
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from click.testing import CliRunner

from majorca.cli import app

CLAIMS = Path(__file__).with_suffix(".toml")
PAGE = Path(__file__).parents[1] / "docs/replications.md"
HEADING = "| Claim | Source | Command | Published | Ours | Result |\n|---|---|---|--:|---|---|\n"
QUICK_TRIALS = 512
QUICK_BATCHES = 10  # where trials share a graph


class Claim(NamedTuple):
    claim: str
    source: str
    seen: str  # how we know the source: "read", "second-hand" or "recalled"
    command: str
    published: str  # in per cent, with the digits that were printed
    trials: int | None = None  # behind the published value, if known
    is_theorem: bool = False  # the value is exact, so no allowance is made for rounding
    is_lower_bound: bool = False
    crossing: str | None = None  # what is swept, if the value is where two Binder cumulants cross


class Estimate(NamedTuple):
    """In per cent."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.value:.6g}, exactly"
        return f"{self.value:.2f} ({self.low:.2f} to {self.high:.2f})"


def rows_of(command: str) -> list[dict]:
    done = CliRunner().invoke(app, [*shlex.split(command), "--json"], catch_exceptions=False)
    printed = json.loads(done.stdout)
    return printed if isinstance(printed, list) else [printed]


def crossing(rows: list[dict], swept: str) -> Estimate:
    """Return where the cumulants of two sizes cross, with the ends of the sweep as its bracket."""
    cumulants: dict[float, dict[int, float]] = {}
    for row in rows:
        value = 100 * float(row["parameters"].get(swept) or row[swept])
        cumulants.setdefault(value, {})[row["width"]] = row["binder"]
    values = sorted(cumulants)
    gaps = [by_size[max(by_size)] - by_size[min(by_size)] for by_size in map(cumulants.get, values)]
    slope, intercept = np.polyfit(values, gaps, 1)
    is_bracketed = gaps[0] > 0 > gaps[-1]
    return Estimate(-intercept / slope, *((values[0], values[-1]) if is_bracketed else (0, 100)))


def estimate(claim: Claim, command: str) -> Estimate:
    rows = rows_of(command)
    if claim.crossing:
        return crossing(rows, claim.crossing)
    [row] = rows
    value = row["mean" if "mean" in row else "performance"]
    return Estimate(
        *(100 * share for share in (value, row.get("low", value), row.get("high", value)))
    )


def judged(claim: Claim, ours: Estimate) -> str:
    """Allow for our interval, the published value's rounding and, if known, its sampling error."""
    published = float(claim.published)
    if claim.is_lower_bound:
        return "agrees" if ours.low > published else "**not above it**"
    decimals = len(claim.published.partition(".")[2])
    rounding = 1e-9 if claim.is_theorem else 0.5 * 10**-decimals
    theirs = 1.96 * math.sqrt(ours.value * (100 - ours.value) / claim.trials) if claim.trials else 0
    gap = ours.value - published
    our_error = ours.value - ours.low if gap > 0 else ours.high - ours.value
    if abs(gap) <= rounding + math.hypot(our_error, theirs):
        return "agrees"
    return f"**{abs(gap):.1f} {'higher' if gap > 0 else 'lower'}**"


def line_of(claim: Claim) -> str:
    ours = estimate(claim, claim.command)
    source = claim.source if claim.seen == "read" else f"{claim.source} ({claim.seen})"
    published = f"above {claim.published}" if claim.is_lower_bound else claim.published
    cells = claim.claim, source, f"`majorca {claim.command}`", published, ours, judged(claim, ours)
    return f"| {' | '.join(map(str, cells))} |\n"


def is_near_the_page(claim: Claim, page: str) -> bool:
    """Run a claim's command with few trials, and compare within about four standard errors."""
    [printed] = re.findall(rf"`majorca {re.escape(claim.command)}` \|[^|]*\| ([0-9.]+)", page)
    trials = QUICK_TRIALS * (QUICK_BATCHES if "--graph" in claim.command else 1)
    ours = estimate(claim, re.sub(r"--trials \S+", f"--trials {trials}", claim.command))
    print(f"{claim.claim}: {ours}, against {printed}", flush=True)
    return abs(ours.value - float(printed)) <= ours.high - ours.low + 1e-6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    warnings.simplefilter("ignore")
    claims = [Claim(**each) for each in tomllib.loads(CLAIMS.read_text("utf-8"))["claims"]]
    page = PAGE.read_text("utf-8")
    if not parser.parse_args().quick:
        before, _, after = re.split(r"((?:^\|.*\n)+)", page, maxsplit=1, flags=re.MULTILINE)
        table = HEADING + "".join(map(line_of, claims))
        PAGE.write_text(before + table + after, "utf-8")
    elif far := [claim.claim for claim in claims if not is_near_the_page(claim, page)]:
        sys.exit(f"far from the table: {'; '.join(far)}")


if __name__ == "__main__":
    main()
