"""Gives short jobs the general kernel, and decides when an update has earned a kernel of its own.

The general kernel is several times slower, but it is compiled only once for every circuit, size and
chance. An update keeps it until the time that it has lost would have paid for a compilation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

from majorca.common.arithmetic import ceil_div
from majorca.engine.layout import Lattices
from majorca.engine.llvm import native, program
from majorca.engine.llvm.kernels import Kernel
from majorca.engine.llvm.program import Program
from majorca.engine.llvm.signatures import SlicedCall
from majorca.engine.llvm.target import Target
from majorca.plans.updates import Update
from majorca.spaces.space import Space

# These are rough costs in machine instructions, so that their ratios hold on any CPU.
_COMPILING, _COMPILING_A_GATE = 3 * 10**8, 4 * 10**6
_LOADING_FROM_DISK, _LOADING_A_GATE = 2 * 10**7, 5 * 10**5
_MOST_VECTORS = 1 << 19  # of memory


@dataclass
class _Account:
    """The machine instructions that the general kernel has spent on one update and space."""

    spent: float = 0


@lru_cache(maxsize=1024)
def _account(update: Update, planes: tuple[str, ...], space: Space) -> _Account:
    return _Account()


@lru_cache(maxsize=64)
def _program(update: Update, planes: tuple[str, ...], space: Space) -> Program:
    return Program(update, planes, space)


@cache
def _interpreter(target: Target, vector_words: int) -> Callable[..., int]:
    def emit() -> str:
        from majorca.engine.llvm.emit.builder import Code
        from majorca.engine.llvm.emit.general_loop import emit_general

        emit_general(code := Code(target, vector_words))
        return str(code.module)

    return native.load(("general", vector_words), emit, target, len(SlicedCall._fields))


def suits(lattices: Lattices, update: Update) -> bool:
    """Return whether the general kernel can run an update on some sliced lattices."""
    if lattices.candidates is not None or not lattices.space.is_torus:
        return False
    return program.vectors_needed(update, lattices.planes, lattices.space) <= _MOST_VECTORS


def is_quicker(
    lattices: Lattices,
    update: Update,
    steps: int,
    vector_words: int,
    calls: float,
    is_on_disk: Callable[[], bool],
) -> bool:
    """Return whether to take some steps with the general kernel, and if so charge them to the update.

    `calls` is how many calls like this one are expected. `is_on_disk` says whether the update's own
    kernel only needs to be loaded.
    """
    account = _account(update, lattices.planes, lattices.space)
    vectors = ceil_div(len(lattices.words), vector_words) * lattices.space.cells
    cost = vectors * steps * program.operations_a_cell(update)
    expected, gates = account.spent + cost * calls, len(update.circuit.ops)
    repays_compiling = expected >= _COMPILING + _COMPILING_A_GATE * gates
    repays_loading = expected >= _LOADING_FROM_DISK + _LOADING_A_GATE * gates
    if repays_compiling or (repays_loading and is_on_disk()):
        account.spent = float("inf")  # once it has a kernel, it keeps it
        return False
    account.spent += cost
    return True


def kernel_for(lattices: Lattices, update: Update, target: Target, vector_words: int) -> Kernel:
    own = _program(update, lattices.planes, lattices.space)
    with native.compiling:
        run = _interpreter(target, vector_words)
    return Kernel(run, own, vector_words, own.address)
