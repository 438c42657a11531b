"""Compiles a rule for a storage and a CPU, and keeps the kernel."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

from majorca.common.progress import announce
from majorca.engine.base import Tick, no_tick
from majorca.engine.llvm import native
from majorca.engine.llvm.buffers import Memory
from majorca.engine.llvm.schedule import Schedule, Storage, in_turn
from majorca.engine.llvm.signatures import PackedCall, SlicedCall
from majorca.engine.llvm.target import Target
from majorca.engine.llvm.tiers import Tiers
from majorca.rules.rule import Rule

T = TypeVar("T")

_LARGE = 200  # operations
_announced: set[str] = set()

Circuits = tuple[Rule, ...]  # one for each sweep of a step


class Kernel(NamedTuple):
    run: Callable[..., int]
    memory: Memory
    vector_words: int
    program: int = 0  # the address of a `Program`, or of a `PassData`


def emit(schedules: list[Schedule], target: Target, vector_words: int) -> str:
    """Return the IR of a kernel. The emitters are imported only if it is not on disk."""
    from majorca.engine.llvm.emit.builder import Code
    from majorca.engine.llvm.emit.packed_loop import emit_packed
    from majorca.engine.llvm.emit.sliced_loop import emit_sliced

    code = Code(target, vector_words)
    if schedules[0].storage.packed:
        emit_packed(code, *schedules)
    else:
        emit_sliced(code, schedules)
    return str(code.module)


def _description(circuits: Circuits, storage: Storage, vector_words: int) -> native.Description:
    return "sweep", [circuit.digest for circuit in circuits], storage, vector_words


def is_on_disk(circuits: Circuits, storage: Storage, target: Target, vector_words: int) -> bool:
    return native.is_on_disk(_description(circuits, storage, vector_words), target)


@lru_cache(maxsize=256)
def _tiers(rule: Rule, target: Target) -> Tiers:
    return Tiers(rule)


@lru_cache(maxsize=128)
def _compile(
    tiers: tuple[Tiers, ...],
    circuits: Circuits,
    storage: Storage,
    target: Target,
    vector_words: int,
) -> Kernel:
    began = time.perf_counter()
    schedules = in_turn(circuits, storage, target.has_ternary(vector_words))
    signature = PackedCall if storage.packed else SlicedCall
    run = native.load(
        _description(circuits, storage, vector_words),
        partial(emit, schedules, target, vector_words),
        target,
        len(signature._fields),
    )
    for each in tiers:
        each.seconds_compiling = time.perf_counter() - began
        run = each.timed(run)
    return Kernel(run, schedules[0], vector_words)


def _improved(rule: Rule, storage: Storage, target: Target, vector_words: int) -> Tiers:
    with native.compiling:
        tiers = _tiers(rule, target)
        effort = tiers.claim()
    # Meanwhile other threads carry on with the circuit that they have.
    if effort:
        tiers.best = tiers.search(effort, storage, target.has_ternary(vector_words))
    return tiers


def _best_kernel(circuits: Circuits, storage: Storage, target: Target, vector_words: int) -> Kernel:
    tiers = tuple(_improved(rule, storage, target, vector_words) for rule in circuits)
    with native.compiling:
        return _compile(tiers, tuple(each.best for each in tiers), storage, target, vector_words)


def compile_kernel(
    circuits: Circuits, storage: Storage, target: Target, vector_words: int, tick: Tick = no_tick
) -> Kernel:
    """Return the best kernel so far. Ask again at times, since one that runs long may be replaced."""
    return patiently(partial(_best_kernel, circuits, storage, target, vector_words), circuits, tick)


def patiently(compile_it: Callable[[], T], circuits: Circuits, tick: Tick) -> T:
    """Compile some circuits, and say so if it takes long.

    LLVM cannot be interrupted, so a large circuit goes to a thread that can be left behind.
    """
    rule = max(circuits, key=lambda each: len(each.ops))
    if len(rule.ops) < _LARGE:
        return compile_it()
    kernel: Future[T] = Future()

    def work() -> None:
        try:
            kernel.set_result(compile_it())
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
