"""The work that is timed. Rates are cell updates a second."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numpy as np
from harness import SCRATCH, baseline, majorca, ratio, seconds, timed

import majorca as library
from majorca.campaigns import pacing
from majorca.plans.tasks import Task
from majorca.plans.updates import Update

FOLDER = Path(SCRATCH.name)


def scheme_file(name: str, rule: str) -> Path:
    (path := FOLDER / f"{name}.toml").write_text(f'[rules]\nrule = "{rule}"')
    return path


def random_moore_table() -> Path:
    return scheme_file("moore", f"hex_table('{np.random.default_rng(1).bytes(64).hex()}', box(1))")


def random_moore_tables(count: int) -> str:
    rng = np.random.default_rng(1)
    (path := FOLDER / "tables.txt").write_text("\n".join(rng.bytes(64).hex() for _ in range(count)))
    return f"moore:{path}"


def fixed_traffic_majority() -> Path:
    return scheme_file("mixture", "mix((0.01, wolfram(232)), (0.99, wolfram(184)))")


def ten_table_mixture() -> Path:
    rng = np.random.default_rng(1)
    parts = (f"({k + 1}, hex_table('{rng.bytes(64).hex()}', box(1)))" for k in range(10))
    return scheme_file("ten", f"mix({', '.join(parts)})")


def needed_updates(row: dict, first_phase: int) -> int:
    """The cell updates that the trials needed: each counts only up to its own consensus."""
    ended = sum(trials for _, trials in row["consensus"])
    steps = sum(step * trials for step, trials in row["consensus"])
    steps += (row["trials"] - ended) * row["steps"] + row["trials"] * first_phase
    return steps * row["width"] * row["height"] * row.get("depth", 1)


def ensemble(scheme: object, size: int, steps: int, trials: int, threads: int = 1) -> float:
    """The whole process: imports, compilation, starts and counting."""
    options = ("--size", size, "--steps", steps, "--trials", trials, "--threads", threads)
    process = majorca("measure", scheme, *options, "--seed", 1, "--json")
    return needed_updates(process.json[0], steps * (scheme == "fuks-2d")) / process.seconds


def under(scheme: str, trials: int, *conditions: object) -> float:
    """The whole process, for a scheme of one phase at its usual size and T."""
    options = ("--trials", trials, "--threads", 1, "--seed", 1, "--json")
    process = majorca("measure", scheme, *conditions, *options)
    return needed_updates(process.json[0], 0) / process.seconds


def lattice_file(width: int, height: int) -> Path:
    cells = np.random.default_rng(1).integers(0, 2, (height, width), np.uint8)
    np.save(path := FOLDER / "lattice.npy", cells)
    return path


def one_lattice(width: int, height: int, steps: int, threads: int = 1) -> float:
    """The whole process of `classify` with fuks-2d."""
    path = lattice_file(width, height)
    process = majorca(
        "classify", path, "--steps", steps, "--threads", threads, "--seed", 1, "--json"
    )
    return width * height * process.json["steps_taken"] / process.seconds


def one_ring(width: int, steps: int, threads: int) -> float:
    """The whole process of `classify` with fuks-1d."""
    options = ("--steps", steps, "--threads", threads, "--json")
    process = majorca("classify", lattice_file(width, 1), *options)
    return width * process.json["steps_taken"] / process.seconds


def kernel_for(instruction_set: str) -> float:
    """Phase 1 alone at 100x100, compiled for a given instruction set."""
    from majorca.engine import layout
    from majorca.engine.llvm.compiled import Compiled
    from majorca.engine.llvm.target import named

    engine, rules = (
        Compiled(target=named(instruction_set)),
        library.load_scheme("fuks-2d").phases[0].rules,
    )
    start = np.random.default_rng(1).integers(0, 2**64, (8, 100, 100), np.uint64)
    lattices = layout.sliced(start, ("s",), 1, 0)
    engine.advance(lattices, Update(rules), 1)
    return 512 * 10**4 * 8000 / seconds(lambda: engine.advance(lattices, Update(rules), 8000))


def two_baselines(repeats: int) -> str:
    """What this machine's second core is worth to work that shares nothing."""

    def rate(copies: int) -> float:
        with ThreadPoolExecutor(copies) as pool:
            return copies / seconds(
                lambda: list(pool.map(lambda _: baseline(100, 8000, 4096), range(copies)))
            )

    baseline(10, 1, 1)
    return ratio(lambda: rate(2), lambda: rate(1), repeats)


def paper_against_baseline(repeats: int, trials: int = 4096) -> str:
    def theirs() -> float:
        return sum(baseline(L, 250 * 2**k, trials).seconds for L in (50, 100) for k in range(7))

    return ratio(
        lambda: majorca("paper", "--trials", trials, "--threads", 2).seconds, theirs, repeats
    )


def store_cost(repeats: int) -> str:
    """Saving is timed directly, since its cost is far below the noise between two runs."""
    from majorca.stores.database import Store

    spent, transaction = [], Store.transaction

    @contextmanager
    def timing(store: Store) -> Iterator[None]:
        began = time.perf_counter()
        with transaction(store):
            yield
        spent.append(time.perf_counter() - began)

    with patch.object(Store, "transaction", timing):
        path = FOLDER / "cost.store"
        whole = seconds(lambda: library.measure(size=10, steps=100, trials=5 * 10**7, store=path))
    return f"{sum(spent) / whole:.2%} of {whole:.0f} s"


def billion_trials(repeats: int) -> str:
    process = majorca(
        "measure", "gkl", "--size", 9, "--trials", "1e9", "--store", path := FOLDER / "big"
    )
    return f"{path.stat().st_size / 1000:.0f} kB store, {process.megabytes:.0f} MB process"


def cluster_against_threads(repeats: int) -> str:
    import_module("distributed")  # without Dask this row is skipped, and the later ones still run
    command = ("measure", "--size", 50, "--steps", 4000, "--trials", 10**6, "--threads", 2)
    local, remote = majorca(*command).seconds, majorca(*command, "--cluster", "local").seconds
    return f"{local / remote:.2f}, on a run of {local:.0f} s"


def cluster_job_cost(repeats: int) -> str:
    """Client and scheduler share this process, so its CPU time is their cost."""
    from majorca.runtime.cluster.dispatch import Cluster

    with closing(Cluster("local", 2)) as workers, patch.object(pacing, "_MOST_JOB_TRIALS", 512):
        began = time.process_time()
        library.measure(size=10, steps=10, trials=512 * 500, cluster=workers.client)
        return f"{(time.process_time() - began) / 500 * 1000:.1f} ms of client and scheduler CPU"


def candidates_against_measure(batches: int, repeats: int) -> str:
    """The same table, as data in the search's kernel and compiled in `measure`."""
    from majorca.rules.choices import encode
    from majorca.search.racing import BATCH
    from majorca.search.spaces import Tables
    from majorca.starts.parsing import parse_starts
    from majorca.trials.candidates import CandidateJob

    space, scheme = (
        Tables("table-1d", 3, None, None, Task()),
        library.load_scheme("wolz-oliveira-4"),
    )
    job = CandidateJob(
        replace(space.shell.plan(149, 1), stated_absorbing=(True, True)),
        encode(np.array([space.read(scheme)] * (200 // batches))),
        *parse_starts("unbiased"),
        1,
        range(BATCH * batches),
    )
    rates = []

    def searching() -> float:
        rates.append(5 * 200 * BATCH / seconds(lambda: [job() for _ in range(5)]))
        return rates[-1]

    def measuring() -> float:
        return 2e6 / seconds(lambda: library.measure(scheme, trials=2 * 10**6, threads=1))

    return f"{ratio(searching, measuring, repeats)}, {np.median(rates):.2g} candidate trials/s"


def against_numpy_import(arguments: str, repeats: int) -> str:
    words = [lattice_file(20, 20) if word == "FILE" else word for word in arguments.split()]
    importing = (sys.executable, "-c", "import numpy")
    return ratio(lambda: majorca(*words).seconds, lambda: timed(*importing).seconds, 3 * repeats)


def ensemble_memory(size: int, counts: tuple[int, ...], repeats: int) -> str:
    options = ("measure", "--size", size, "--steps", 10, "--trials")
    return ", ".join(f"{majorca(*options, n).megabytes:.0f} MB at {n:,} trials" for n in counts)


def lattice_memory(repeats: int) -> str:
    megabytes = majorca("classify", lattice_file(10_000, 10_000), "--steps", 10).megabytes
    return f"{megabytes / 100:.2f} bytes a cell, interpreter included"


def loading(ending: str, repeats: int) -> str:
    cells = np.random.default_rng(1).integers(0, 2, (4000, 4000), np.uint8)
    library.save(path := FOLDER / f"a.{ending}", cells)
    library.save(plain := FOLDER / "plain.tsv", cells)
    return ratio(
        lambda: seconds(lambda: library.load(path)),
        lambda: seconds(lambda: np.loadtxt(plain)),
        repeats,
    )
