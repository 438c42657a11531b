"""This module calls the kernels that make starts. Each is compiled when first needed, for all sizes."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from majorca.common.arithmetic import ceil_div
from majorca.engine import streams
from majorca.engine.layout import BLOCK
from majorca.engine.llvm import buffers, native, target
from majorca.engine.llvm.emit.builder import Code
from majorca.engine.llvm.starts import kernels, philox
from majorca.engine.llvm.starts.philox import GROUP
from majorca.engine.streams import Purpose, Words


def _description(emit: Callable[..., None], constants: tuple[int, ...] = ()) -> native.Description:
    return "starts", emit.__name__, constants


def is_on_disk() -> bool:
    """Return whether the kernels that most starts need were compiled by an earlier process."""
    usual = kernels.emit_random, kernels.emit_count, kernels.emit_flip
    return all(native.is_on_disk(_description(emit), target.host()) for emit in usual)


@cache
def _compile(emit: Callable[..., None], arguments: int, *constants: int) -> Callable[..., int]:
    def as_ir() -> str:
        emit(code := Code(target.host(), kernels.OCTETS), *constants)
        return str(code.module)

    return native.load(_description(emit, constants), as_ir, target.host(), arguments)


def _run(emit: Callable[..., None], call: tuple[int, ...], *constants: int) -> None:
    """Call the kernel that `emit` writes for these constants, and compile it first if need be."""
    with native.compiling:
        kernel = _compile(emit, len(call), *constants)
    kernel(*call)


@lru_cache(maxsize=64)
def _round_keys(seed: int, purpose: Purpose) -> Words:
    return philox.round_keys(streams.philox(seed, purpose, 0).state["state"]["key"])


class CompiledDrawer:
    """This does the work of the `Drawer` in `majorca.starts` with kernels, and gives the same bits."""

    def random(self, seed: int, purpose: Purpose, first: int, blocks: int, each: int) -> Words:
        """Return `each` random words for each of some blocks, as `streams.words` does."""
        groups = ceil_div(each, GROUP)
        keys = _round_keys(seed, purpose)
        drawn = np.empty((blocks, groups * GROUP), np.uint64)
        call = kernels.RandomCall(
            into=drawn.ctypes.data,
            keys=keys.ctypes.data,
            position=first * groups,
            groups=blocks * groups,
        )
        _run(kernels.emit_random, call)
        return drawn[:, :each]

    def at_densities(
        self, seed: int, first: int, cells: int, densities: NDArray[np.int16], digits: int
    ) -> Words:
        """Return starts as [block, cell], in which a cell is 1 with its trial's density / 2^digits."""
        groups = ceil_div(cells * digits, GROUP)
        keys = _round_keys(seed, Purpose.START_CELLS)
        densities = np.ascontiguousarray(densities, np.int16)
        words = np.empty((len(densities) // BLOCK, cells), np.uint64)
        call = kernels.DensityCall(
            words=words.ctypes.data,
            blocks=len(words),
            cells=cells,
            densities=densities.ctypes.data,
            keys=keys.ctypes.data,
            position=first * groups,
            groups_per_block=groups,
        )
        _run(kernels.emit_density, call, digits)
        return words

    def count(self, words: Words) -> NDArray[np.int64]:
        """Return the number of ones in each trial of [block, cell]."""
        words = np.ascontiguousarray(words)
        ones = buffers.aligned(len(words) * BLOCK).view(np.int64)
        call = kernels.CountCall(
            words=words.ctypes.data, blocks=len(words), cells=words.shape[1], ones=ones.ctypes.data
        )
        _run(kernels.emit_count, call)
        return ones

    def flip(self, words: Words, needs: NDArray[np.int64], keys: Words) -> None:
        """Flip random cells in place, to add the ones that each trial needs, or remove them if
        negative.
        """
        assert words.flags.c_contiguous
        needs, keys = np.ascontiguousarray(needs, np.int64), np.ascontiguousarray(keys)
        call = kernels.FlipCall(
            words=words.ctypes.data,
            trials=len(needs),
            cells=words.shape[1],
            reciprocal=(2**64 - 1) // words.shape[1],
            needs=needs.ctypes.data,
            keys=keys.ctypes.data,
        )
        _run(kernels.emit_flip, call)
