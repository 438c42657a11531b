"""Whole jobs, on one thread, as so many times the speed of a peer: tuned C, or the last release."""

import sys
from pathlib import Path

import release
from harness import SCRATCH, Process, baseline, majorca, summary, user_program

FEWEST_TRIALS = 512
COUNTS = ("correct", "wrong", "undecided", "consensus")


def require_equal(ours: object, theirs: object) -> None:
    if ours != theirs:
        sys.exit("the results differ from the peer's")


def against_c(size: int, steps: int, trials: int, repeats: int) -> str:
    """The same job in both programs, with the cache of kernels full and then empty."""
    options = ("--size", size, "--steps", steps, "--trials", trials, "--threads", 1, "--seed", 1)
    majorca("measure", "fuks-2d", *options)
    warm, cold = [], []
    for _ in range(repeats):
        ours = majorca("measure", "fuks-2d", *options)
        theirs = baseline(size, steps, trials)
        warm.append(theirs.seconds / ours.seconds)
        cold.append(theirs.seconds / majorca("measure", "fuks-2d", *options, is_cold=True).seconds)
    return f"{summary(warm)}, {ours.seconds:.3g} s; with an empty cache {summary(cold)}"


def measuring(arguments: tuple[object, ...], trials: int, repeats: int) -> str:
    """Each run begins with an empty cache, and must give the release's counts."""

    def run(source: Path | None) -> Process:
        options = ("--trials", trials, "--threads", 1, "--seed", 1, "--json")
        return majorca("measure", *arguments, *options, source=source, is_cold=True)

    def counts(process: Process) -> list[object]:
        return [row[key] for row in process.json for key in COUNTS]

    ratios = []
    for _ in range(repeats):
        theirs, ours = run(release.source()), run(None)
        require_equal(counts(ours), counts(theirs))
        ratios.append(theirs.seconds / ours.seconds)
    return f"{summary(ratios)}, {ours.seconds:.3g} s, {ours.megabytes:.0f} MB, {trials:,} trials"


def program(function: str, count: int, repeats: int) -> str:
    """One of the user's programs, which must give the release's results."""
    ratios = []
    for _ in range(repeats):
        theirs = user_program(function, count, source=release.source())
        ours = user_program(function, count)
        require_equal(ours.json, theirs.json)
        ratios.append(theirs.seconds / ours.seconds)
    return f"{summary(ratios)}, {ours.seconds:.3g} s"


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
    return f"{summary(ratios)}, {traced.seconds:.3g} s, {trials:,} trials"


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
