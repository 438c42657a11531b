"""Compiles a rule for a storage and a CPU, and keeps the kernel."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import NamedTuple

from majorca.common.progress import announce
from majorca.engine.base import Tick, no_tick
from majorca.engine.llvm import target as targets
from majorca.engine.llvm.emit.builder import Code, has_ternary
from majorca.engine.llvm.emit.packed_loop import emit_packed
from majorca.engine.llvm.emit.sliced_loop import emit_sliced
from majorca.engine.llvm.schedule import Schedule, Storage
from majorca.engine.llvm.signatures import PackedCall, SlicedCall
from majorca.engine.llvm.target import Target
from majorca.engine.llvm.tiers import Tiers
from majorca.rules.rule import Rule

_LARGE = 200  # operations
_announced: set[str] = set()
_compiling = threading.Lock()


class Kernel(NamedTuple):
    run: Callable[..., int]
    schedule: Schedule
    vector_words: int


def emit(rule: Rule, storage: Storage, target: Target, vector_words: int) -> tuple[str, Schedule]:
    code = Code(target, vector_words)
    schedule = Schedule(rule, storage, code.ternary)
    (emit_packed if storage.packed else emit_sliced)(code, schedule)
    return str(code.module), schedule


@lru_cache(maxsize=256)
def _tiers(rule: Rule, target: Target) -> Tiers:
    return Tiers(rule)


@lru_cache(maxsize=128)
def _compile(
    tiers: Tiers, circuit: Rule, storage: Storage, target: Target, vector_words: int
) -> Kernel:
    began = time.perf_counter()
    text, schedule = emit(circuit, storage, target, vector_words)
    signature = PackedCall if storage.packed else SlicedCall
    run = targets.load(text, target, len(signature._fields))
    tiers.seconds_compiling = time.perf_counter() - began
    return Kernel(tiers.timed(run), schedule, vector_words)


def _best_kernel(rule: Rule, storage: Storage, target: Target, vector_words: int) -> Kernel:
    with _compiling:  # threads that want the same kernel wait for one compilation
        tiers = _tiers(rule, target)
        effort = tiers.claim()
    # Meanwhile other threads carry on with the circuit that they have.
    found = tiers.search(effort, storage, has_ternary(target, vector_words)) if effort else None
    with _compiling:
        tiers.best = found or tiers.best
        return _compile(tiers, tiers.best, storage, target, vector_words)


def compile_kernel(
    rule: Rule, storage: Storage, target: Target, vector_words: int, tick: Tick = no_tick
) -> Kernel:
    """The best kernel so far. Ask again now and then: one that has run for long may be replaced.

    LLVM cannot be interrupted, so a large circuit goes to a thread that can be left behind.
    """
    if len(rule.ops) < _LARGE:
        return _best_kernel(rule, storage, target, vector_words)
    kernel: Future[Kernel] = Future()

    def work() -> None:
        try:
            kernel.set_result(_best_kernel(rule, storage, target, vector_words))
        except BaseException as error:
            kernel.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    began = time.monotonic()
    while not wait([kernel], 0.1).done:
        tick(0)
        if time.monotonic() > began + 1 and rule.digest not in _announced:
            _announced.add(rule.digest)
            announce(f"compiling a large circuit of {rule.gates:,} gates")
    return kernel.result()
