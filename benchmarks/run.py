"""Times majorca beside tuned C and its peers. Give words to run only the rows that hold one."""

import argparse
from collections.abc import Callable
from functools import partial

import cubes
import golly
import graph_loading
import graphs
import loading
import peers
import player
import whole_jobs as jobs
import workloads as w
from harness import Unavailable, against_baseline, ratio

Row = Callable[[int], str]

JOBS_AGAINST_C = [  # the size, T and the trials
    (21, 882, 500_000),
    (50, 250, 200_000),
    (50, 4000, 32_768),
    (100, 250, 40_960),
    (100, 16_000, 4096),
    (400, 1000, 1024),
]


def rate(work: Callable[..., float], *arguments: object) -> Row:
    return partial(against_baseline, partial(work, *arguments))


def two_threads(work: Callable[..., float], *arguments: object) -> Row:
    return partial(ratio, partial(work, *arguments, 2), partial(work, *arguments, 1))


def jobs_against_release(quick: bool) -> dict[str, Row]:
    def measure(*arguments: object, trials: int, quickly: int | None = None) -> Row:
        return partial(jobs.measuring, arguments, quickly if quick and quickly else trials)

    elementary = [f"wolfram:{number}" for number in range(256)]
    gkl = partial(measure, "gkl", "--start", trials=2 * 10**7, quickly=10**6)
    return {
        "release: majority-moore 100x100": measure(
            "majority-moore", "--size", 100, trials=10**4, quickly=2048
        ),
        "release: gkl, uniform starts": gkl("uniform"),
        "release: gkl, margin:41": gkl("margin:41"),
        "release: 256 elementary rules": measure(*elementary, "--size", 149, trials=1000),
        "release: sweep of 20 noise levels": measure(
            "gkl", "--noise", "0.0025..0.05:0.0025", "--verdict", "majority", trials=1000
        ),
        "release: sweep of 20 sizes": measure(
            "fuks-2d", "--size", "10..48:2", "--steps", 100, trials=512
        ),
        "release: sweep of 200 Moore tables": measure(
            w.random_moore_tables(200), "--size", 21, "--steps", 20, trials=64
        ),
        "release: wolz-oliveira-4": measure("wolz-oliveira-4", trials=10**7, quickly=10**6),
        "release: found-2d": measure("found-2d", trials=4 * 10**6, quickly=400_000),
        "release: random Moore table": measure(
            w.random_moore_table(), "--size", 21, trials=409_600, quickly=40_960
        ),
        "release: ten Moore tables mixed": measure(
            w.ten_table_mixture(), "--size", 21, trials=20_480, quickly=2048
        ),
        "release: score, 2,000 tables": partial(jobs.program, "score_at_once", 2000),
        "release: classify, 10,000 rings": partial(jobs.program, "classify_at_once", 10_000),
        "release: search, candidate trials a second": partial(jobs.searching, 2 if quick else 12),
        "memory, score": partial(jobs.score_memory, (10**4, 10**5) if quick else (10**5, 10**6)),
        **{
            f"memory, outcomes as .{end}": partial(jobs.outcomes, end, 10**6 if quick else 10**8)
            for end in ("npz", "csv")
        },
    }


def jobs_against_others(quick: bool) -> dict[str, Row]:
    steps = 40_000 if quick else 200_000
    return {
        "trace at 100 steps of 4,000, time against measure": partial(
            jobs.tracing, 8192 if quick else 40_960
        ),
        "classify 64 rings at T = 3e7, time against measure": jobs.stack_against_measure,
        "step 100x100 against three lines of NumPy": jobs.stepping,
        f"threads, two against one: 10^7 ring, T = {steps}": two_threads(w.one_ring, 10**7, steps),
        "peer Golly, Life 1024x1024": partial(golly.life, 1024, 500 if quick else 2000),
    }


ROWS: dict[str, Row] = {
    "memory, ensemble 100x100": partial(w.ensemble_memory, 100, (4096, 204_800)),
    "memory, ensemble 4000x4000": partial(w.ensemble_memory, 4000, (4, 100)),
    "memory, graphs of 10^5 and 10^6 nodes": partial(graphs.growth, "small-world:20:0.5"),
    "memory, the same with no edge moved": partial(graphs.growth, "small-world:20:0"),
    "memory, store at 10^9 trials": w.billion_trials,
    "memory, lattice 10000x10000": w.lattice_memory,
    "memory, cube 400x400x400": cubes.memory,
    "load 2^20 one-cell rows against a square": partial(loading.against_square, 1, 2**20, ""),
    "load a one-line CSV of 10^7 against a square": partial(loading.against_square, 10**7, 1, ","),
    **{
        f"against C: {size}x{size}, T = {steps}": partial(jobs.against_c, size, steps, trials)
        for size, steps, trials in JOBS_AGAINST_C
    },
    "fuks-3d 20x20x20 against fuks-2d 90x90": cubes.against_squares,
    "lattice 100x100": rate(w.one_lattice, 100, 100, 8_000_000),
    "lattice 1001x1000": rate(w.one_lattice, 1001, 1000, 300_000),
    "lattice 2048x2048": rate(w.one_lattice, 2048, 2048, 80_000),
    "rule: radius-3 table, 149 cells": rate(w.ensemble, "wolz-oliveira-4", 149, 298, 10**7),
    "rule: random 512-entry table, 21x21": rate(
        w.ensemble, w.random_moore_table(), 21, 882, 102_400
    ),
    "rule: traffic-majority, eta 0.01": rate(
        w.ensemble, w.fixed_traffic_majority(), 149, 1000, 10**6
    ),
    "rule: mixture of ten 512-entry tables": rate(
        w.ensemble, w.ten_table_mixture(), 21, 882, 10_240
    ),
    "conditions: gkl between zeros against a ring": partial(
        ratio, partial(w.under, "gkl", 10**7, "--boundary", 0), partial(w.under, "gkl", 10**7)
    ),
    "conditions: majority-vote against graph-tool": partial(
        ratio,
        partial(w.under, "majority-vote", 40_960),
        partial(peers.graph_tool, "majority", "random", 0.15),
    ),
    **{
        f"graphs: {model}, {nodes} nodes, {order}": partial(
            graphs.against_peers, model, nodes, order
        )
        for model, order in [
            ("majority", "synchronous"),
            ("majority", "random"),
            ("voter", "random"),
        ]
        for nodes in (1000, 10_000)
    },
    **{
        f"graphs: drawing {nodes} nodes": partial(graphs.drawing, nodes) for nodes in (1000, 10_000)
    },
    "graphs: load an edge list against loadtxt": graph_loading.against_loadtxt,
    "kernel for AVX2, baseline also AVX2": partial(rate(w.kernel_for, "avx2"), cpu="haswell"),
    "threads, two against one: ensemble": two_threads(w.ensemble, "fuks-2d", 100, 16_000, 8192),
    "threads, two against one: 1402x1500": two_threads(w.one_lattice, 1402, 1500, 150_000),
    "threads, two baselines at once against one": w.two_baselines,
    "paper on two threads, time against baseline": w.paper_against_baseline,
    "scaling, cost at 3200x3200 against 1000x1000": partial(
        ratio,
        partial(w.one_lattice, 1000, 1000, 300_000),
        partial(w.one_lattice, 3200, 3200, 30_000),
    ),
    "start-up, --help against import numpy": partial(w.against_numpy_import, "--help"),
    "start-up, classify against import numpy": partial(w.against_numpy_import, "classify FILE"),
    "start-up, measure against import numpy": partial(
        w.against_numpy_import, "measure fuks-2d --size 10 --trials 64 --threads 1"
    ),
    **{
        f"load 4000x4000 .{end} against loadtxt": partial(w.loading, end)
        for end in ("txt", "csv", "rle")
    },
    "store, share of the time": w.store_cost,
    "cluster, two workers against two threads": w.cluster_against_threads,
    "cluster, cost of a job": w.cluster_job_cost,
    "search against measure, 512 trials each": partial(w.candidates_against_measure, 1),
    "search against measure, 4096 trials each": partial(w.candidates_against_measure, 8),
    "player, fuks-2d live on 200x200": player.live,
    "player, size of the page": player.page_size,
    "peer NumPy": rate(peers.numpy_loop),
    "peer Numba": rate(peers.numba_loop),
    "peer JAX": rate(peers.jax_loop),
    "peer CellPyLib": rate(peers.cellpylib_loop),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, help="default: 3")
    parser.add_argument(
        "--quick", action="store_true", help="time a small share of each whole job, once"
    )
    given = parser.parse_args()
    repeats = given.repeats or (1 if given.quick else 3)
    # Rows that report memory come first, since a child's peak includes this process's own.
    rows = jobs_against_release(given.quick) | ROWS | jobs_against_others(given.quick)
    for name, row in rows.items():
        if not given.words or any(word in name for word in given.words):
            try:
                print(f"{name:52}{row(repeats)}", flush=True)
            except ModuleNotFoundError as error:
                print(f'{name:52}needs {error.name}: pip install ".[bench]"')
            except Unavailable as error:
                print(f"{name:52}skipped: {error}")
