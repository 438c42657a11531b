"""Calls the kernels that draw graphs. Each is compiled when first needed, for all sizes."""

from collections.abc import Callable
from functools import cache

import numpy as np

from majorca.engine.llvm import native, target
from majorca.engine.llvm.emit.builder import Code
from majorca.engine.llvm.graphs import loop_kernels
from majorca.engine.llvm.graphs.loop_kernels import ComponentsCall, DrawCall
from majorca.engine.streams import Words
from majorca.spaces.graphs.graph import Graph, Nodes


@cache
def _compile(emit: Callable[[Code], None], arguments: int) -> Callable[..., int]:
    def as_ir() -> str:
        emit(code := Code(target.host(), 1))
        return str(code.module)

    return native.load(("graphs", emit.__name__), as_ir, target.host(), arguments)


def _run(emit: Callable[[Code], None], call: tuple[int, ...]) -> int:
    with native.compiling:
        kernel = _compile(emit, len(call))
    return kernel(*call)


def _draw(
    emit: Callable[[Code], None],
    state: Words,
    size: int,
    degree: int,
    *,
    edges: int,
    spare: int,
    pairs: int = 0,
    limit: int = 0,
) -> Nodes:
    """Run a kernel that makes so many edges, and needs room for so many spare nodes and pairs."""
    pair_bits = (pairs * 3 // 2 + 1).bit_length()
    state, table = np.ascontiguousarray(state), np.zeros(1 << pair_bits, np.uint64)
    ends, room = np.empty((edges, 2), np.int32), np.zeros(spare, np.int32)
    addresses = (array.ctypes.data for array in (ends, room, table))
    _run(emit, DrawCall(state.ctypes.data, size, degree, limit, *addresses, pair_bits))  # type: ignore[call-arg]
    return ends


class CompiledLoops:
    """This does the work of `PlainLoops` with kernels, and gives the same edges."""

    def small_world(self, state: Words, size: int, half: int, limit: int) -> Nodes:
        edges, emit = size * half, loop_kernels.emit_small_world
        return _draw(emit, state, size, half, edges=edges, spare=size, pairs=edges, limit=limit)

    def scale_free(self, state: Words, size: int, each: int) -> Nodes:
        edges = each * (size - each)
        return _draw(loop_kernels.emit_scale_free, state, size, each, edges=edges, spare=size)

    def regular(self, state: Words, size: int, degree: int) -> Nodes:
        edges, emit = size * degree // 2, loop_kernels.emit_regular
        return _draw(emit, state, size, degree, edges=edges, spare=2 * edges, pairs=edges)

    def components(self, graph: Graph) -> int:
        parents = np.arange(graph.size, dtype=np.int32)
        arrays = graph.starts, graph.sources, parents
        call = ComponentsCall(graph.size, *(array.ctypes.data for array in arrays))
        return _run(loop_kernels.emit_components, call)
