"""Times majorca beside tuned C and its peers. Give words to run only the rows that hold one."""

import argparse
from collections.abc import Callable
from functools import partial

import peers
import workloads as w
from harness import against_baseline, ratio

Row = Callable[[int], str]


def rate(work: Callable[..., float], *arguments: object) -> Row:
    return partial(against_baseline, partial(work, *arguments))


def two_threads(work: Callable[..., float], *arguments: object) -> Row:
    return partial(ratio, partial(work, *arguments, 2), partial(work, *arguments, 1))


ROWS: dict[str, Row] = {
    # These come first, since a child's peak memory includes this process's own.
    "memory, ensemble 100x100": partial(w.ensemble_memory, 100, (4096, 204_800)),
    "memory, ensemble 4000x4000": partial(w.ensemble_memory, 4000, (4, 100)),
    "memory, store at 10^9 trials": w.billion_trials,
    "memory, lattice 10000x10000": w.lattice_memory,
    "ensemble fuks-2d 21x21": rate(w.ensemble, "fuks-2d", 21, 882, 1_500_000),
    "ensemble fuks-2d 50x50": rate(w.ensemble, "fuks-2d", 50, 4000, 81_920),
    "ensemble fuks-2d 100x100": rate(w.ensemble, "fuks-2d", 100, 16_000, 4096),
    "ensemble fuks-2d 100x100, long": rate(w.ensemble, "fuks-2d", 100, 16_000, 16_384),
    "ensemble fuks-2d 400x400, T = 4000": rate(w.ensemble, "fuks-2d", 400, 4000, 512),
    "ensemble fuks-2d 400x400, T = 1000": rate(w.ensemble, "fuks-2d", 400, 1000, 1536),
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
    "kernel for AVX2, baseline also AVX2": partial(rate(w.kernel_for, "avx2"), cpu="haswell"),
    "threads, two against one: ensemble": two_threads(w.ensemble, "fuks-2d", 100, 16_000, 8192),
    "threads, two against one: 2048x2048": two_threads(w.one_lattice, 2048, 2048, 200_000),
    "threads, two baselines at once against one": w.two_baselines,
    "paper on two threads, time against baseline": w.paper_against_baseline,
    "scaling, cost at 3200x3200 against 1000x1000": partial(
        ratio,
        partial(w.one_lattice, 1000, 1000, 300_000),
        partial(w.one_lattice, 3200, 3200, 30_000),
    ),
    "start-up, --help against import numpy": partial(w.against_numpy_import, "--help"),
    "start-up, classify against import numpy": partial(w.against_numpy_import, "classify FILE"),
    "start-up, measure against import numpy": partial(w.against_numpy_import, "measure --size 10"),
    **{
        f"load 4000x4000 .{end} against loadtxt": partial(w.loading, end)
        for end in ("txt", "csv", "rle")
    },
    "store, share of the time": w.store_cost,
    "cluster, two workers against two threads": w.cluster_against_threads,
    "cluster, cost of a job": w.cluster_job_cost,
    "search against measure, 512 trials each": partial(w.candidates_against_measure, 1),
    "search against measure, 4096 trials each": partial(w.candidates_against_measure, 8),
    "peer NumPy": rate(peers.numpy_loop),
    "peer Numba": rate(peers.numba_loop),
    "peer JAX": rate(peers.jax_loop),
    "peer CellPyLib": rate(peers.cellpylib_loop),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    for name, row in ROWS.items():
        if not given.words or any(word in name for word in given.words):
            try:
                print(f"{name:48}{row(given.repeats)}", flush=True)
            except ModuleNotFoundError as error:
                print(f'{name:48}needs {error.name}: pip install ".[bench]"')
