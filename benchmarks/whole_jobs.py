"""Whole jobs, on one thread, as so many times the speed of the release. Their results must agree.

Where only a share of a job is timed, the row says so. What a process costs before its first trials
is timed apart and counted once, so that scaling does not multiply it.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import release
from harness import SCRATCH, Process, majorca, summary, user_program

FEWEST_TRIALS = 512
COUNTS = ("correct", "wrong", "undecided", "consensus")


class Timed(NamedTuple):
    """The trials that are really run."""

    today: int
    release: int


def require_equal(ours: object, theirs: object) -> None:
    if ours != theirs:
        sys.exit("the results differ from the peer's")


def measuring(arguments: tuple[object, ...], trials: int, timed: Timed, repeats: int) -> str:
    def run(count: int, source: Path | None) -> Process:
        options = ("--trials", count, "--threads", 1, "--seed", 1, "--json")
        return majorca("measure", *arguments, *options, source=source)

    def whole_seconds(share: Process, count: int, source: Path | None) -> float:
        if count == trials:
            return share.seconds
        least = run(FEWEST_TRIALS, source).seconds
        each = max(0, share.seconds - least) / (count - FEWEST_TRIALS)
        return share.seconds + each * (trials - count)

    def counts(process: Process) -> list[object]:
        return [row[key] for row in process.json for key in COUNTS]

    source, ratios, peak = release.source(), [], 0.0
    for _ in range(repeats):
        theirs, ours = run(timed.release, source), run(timed.today, None)
        seconds = whole_seconds(ours, timed.today, None)
        ratios.append(whole_seconds(theirs, timed.release, source) / seconds)
        peak = max(peak, ours.megabytes)
    alike = ours if timed.today == timed.release else run(timed.release, None)
    require_equal(counts(alike), counts(theirs))
    scaled = [f"; {who} scaled from {n:,}" for who, n in timed._asdict().items() if n != trials]
    return f"{summary(ratios)}, {seconds:.3g} s, {peak:.0f} MB, {trials:,} trials{''.join(scaled)}"


def looping(function: str, count: int, looped: int, repeats: int) -> str:
    """One call today, against a loop in the release."""
    source, ratios = release.source(), []
    for _ in range(repeats):
        theirs = user_program(f"{function}_in_a_loop", looped, source=source)
        ours = user_program(f"{function}_at_once", count)
        require_equal(ours.json["results"][:looped], theirs.json["results"])
        rest = theirs.json["seconds_each"] * (count - looped)
        ratios.append((theirs.seconds + rest) / ours.seconds)
    return f"{summary(ratios)}, {ours.seconds:.3g} s; release scaled from {looped:,}"


def searching(generations: int, repeats: int) -> str:
    """The course of a search may differ between releases, so only rates are compared."""

    def rate(source: Path | None) -> float:
        (out := Path(SCRATCH.name, "winner.toml")).unlink(missing_ok=True)
        budget = ("--generations", generations, "--trials", FEWEST_TRIALS, "--threads", 1)
        options = ("--seed", 1, "--out", out, "--json")
        process = majorca("search", "table-1d", *budget, *options, source=source)
        return process.json["candidate_trials"] / process.seconds

    ratios = []
    for _ in range(repeats):
        theirs, ours = rate(release.source()), rate(None)
        ratios.append(ours / theirs)
    return f"{summary(ratios)}, {ours:.2g} a second over {generations} generations"


def stepping(repeats: int) -> str:
    ratios = [user_program("step_against_numpy", 20_000).json for _ in range(repeats)]
    return f"{summary(ratios)}, the loops alone"


def stack_against_measure(repeats: int) -> str:
    ratios = [user_program("stack_against_measure", 64).json for _ in range(repeats)]
    return f"{summary(ratios)}, the calls alone"


def score_memory(counts: tuple[int, ...], repeats: int) -> str:
    def peak(count: int) -> str:
        process = user_program("score_briefly", count)
        given = process.json["input_megabytes"]
        return f"{process.megabytes:.0f} MB for {count:,} tables of {given:.0f} MB"

    return f"{', '.join(map(peak, counts))}; T = 2"


def tracing(trials: int, repeats: int) -> str:
    """Two phases of 2,000 steps. The trace follows its three usual expressions."""
    options = ("--size", 100, "--steps", 2000, "--trials", trials, "--threads", 1, "--seed", 1)
    ratios = []
    for _ in range(repeats):
        plain = majorca("measure", "fuks-2d", *options)
        traced = majorca("trace", "fuks-2d", *options, "--at", "40..4000:40")
        ratios.append(traced.seconds / plain.seconds)
    return (
        f"{summary(ratios)}, {traced.seconds:.3g} s, {traced.megabytes:.0f} MB, {trials:,} trials"
    )


def outcomes(ending: str, trials: int, repeats: int) -> str:
    file = Path(SCRATCH.name, f"outcomes.{ending}")
    options = ("--size", 9, "--trials", trials, "--seed", 1, "--outcomes", file)
    process = majorca("measure", "gkl", *options)
    written = file.stat().st_size / 1e6
    file.unlink()
    return (
        f"{process.megabytes:.0f} MB, {process.seconds:.3g} s for {trials:,} trials, "
        f"in a file of {written:.0f} MB"
    )
