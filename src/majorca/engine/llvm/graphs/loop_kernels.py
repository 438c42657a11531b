"""Emits the loops of `engine/graphs/loops.py`, each of which is explained there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, NamedTuple

from majorca.engine.graphs.loops import CHANCE_BITS, PATIENCE
from majorca.engine.llvm.emit.builder import Code, Value
from majorca.engine.llvm.emit.draw import WordStream
from majorca.engine.llvm.signatures import W
from majorca.engine.streams import SCRAMBLE


class DrawCall(NamedTuple, Generic[W]):
    """Draws one graph. Its arrays of nodes hold 32 bits for each."""

    state: W
    size: W
    degree: W  # or the family's other whole number
    limit: W
    ends: W  # the result: the two ends of each edge in turn
    spare: W  # zeroed room for other nodes
    pairs: W  # zeroed room for a `_PairSet`
    pair_bits: W  # which has 2^pair_bits words


class ComponentsCall(NamedTuple, Generic[W]):
    size: W
    starts: W
    sources: W
    parents: W  # for each node, its own number


class _PairSet:
    """Emits a hash table of pairs of nodes, with open addressing. An empty place holds 0."""

    def __init__(self, code: Code, call: DrawCall[Value]) -> None:
        self._code, self._table, self._bits = code, code.vectors(call.pairs).words, call.pair_bits

    def clear(self) -> None:
        with self._code.loop(0, self._code.word(1) << self._bits) as place:
            self._table[place] = self._code.word(0)

    @contextmanager
    def adding(self, a: Value, b: Value) -> Iterator[None]:
        """Add a pair of two different nodes. The block is emitted for the case that it is new."""
        code = self._code
        key = a.test("<", b).select(a << 32 | b, b << 32 | a)
        place = code.variable(key * SCRAMBLE[0] >> code.word(64) - self._bits)
        with code.block(repeat=True) as leave_if:
            found = self._table[place.get()]
            leave_if(found.test("==", 0) | found.test("==", key))
            place.set(place.get() + 1 & (code.word(1) << self._bits) - 1)
        with code.when(self._table[place.get()].test("==", 0)):
            self._table[place.get()] = key
            yield


def emit_small_world(code: Code) -> None:
    """Edge (way - 1) x size + node begins as (node, node + way), so only moved ones need a set."""
    with code.entry(DrawCall) as call:
        size, half, stream = call.size, call.degree, WordStream(code, call.state)
        ends, degrees, moved = code.nodes(call.ends), code.nodes(call.spare), _PairSet(code, call)

        def wrapped(node: Value) -> Value:
            return node.test("<", size).select(node, node - size)

        def is_ring_edge(node: Value, other: Value) -> Value:
            way = wrapped(other + size - node) - 1
            is_near = way.below(half)
            return is_near & ends[(is_near.select(way, 0) * size + node) * 2 + 1].test("==", other)

        with code.loop(0, half) as way, code.loop(0, size) as node:
            edge = ends + (way * size + node) * 2
            edge[0], edge[1] = node, wrapped(node + way + 1)
        with code.loop(0, size) as node:
            degrees[node] = half * 2
        with code.loop(0, half * size) as number:
            node, old = ends[number * 2], ends[number * 2 + 1]
            is_moved = (stream.next() >> 64 - CHANCE_BITS).below(call.limit)
            has_room = degrees[node].test("!=", size - 1)
            with code.when(is_moved & has_room), code.block(repeat=True) as leave_if:
                new = stream.below(size)
                is_taken = new.test("==", node) | is_ring_edge(node, new) | is_ring_edge(new, node)
                with code.when(~is_taken), moved.adding(node, new):
                    ends[number * 2 + 1] = new
                    degrees[old] -= 1
                    degrees[new] += 1
                leave_if(ends[number * 2 + 1].test("!=", old))
        code.finish()


def emit_scale_free(code: Code) -> None:
    with code.entry(DrawCall) as call:
        each, stream = call.degree, WordStream(code, call.state)
        ends, last_chosen_by = code.nodes(call.ends), code.nodes(call.spare)
        with code.loop(0, each) as k:
            ends[k * 2], ends[k * 2 + 1] = k + 1, code.word(0)
        with code.loop(each + 1, call.size) as node:
            known = (node - each) * each * 2
            with (
                code.loop(known, known + each * 2, 2) as place,
                code.block(repeat=True) as leave_if,
            ):
                other = ends[stream.below(known)]
                ends[place], ends[place + 1] = node, other
                is_new = last_chosen_by[other].test("!=", node)
                last_chosen_by[other] = node
                leave_if(is_new)
        code.finish()


def emit_regular(code: Code) -> None:
    with code.entry(DrawCall) as call:
        stream, joined = WordStream(code, call.state), _PairSet(code, call)
        ends, free, total = code.nodes(call.ends), code.nodes(call.spare), call.size * call.degree
        with code.block(repeat=True) as finish_if:
            with code.loop(0, call.size) as node, code.loop(0, call.degree) as k:
                free[node * call.degree + k] = node
            left, stalls = code.variable(total), code.variable(0)
            with code.block(repeat=True) as leave_if:
                before = left.get()
                leave_if(before.test("==", 0) | stalls.get().test("==", PATIENCE))
                with code.loop(1, before) as k:
                    swap = stream.below(k + 1)
                    free[k], free[swap] = free[swap], free[k]
                left.set(code.word(0))
                with code.loop(0, before, 2) as k:
                    a, b, kept = free[k], free[k + 1], left.get()
                    free[kept], free[kept + 1] = a, b
                    left.set(kept + 2)
                    with code.when(a.test("!=", b)), joined.adding(a, b):
                        edge = ends + (total - before + k - kept)
                        edge[0], edge[1] = a, b
                        left.set(kept)
                stalls.set(left.get().test("==", before).select(stalls.get() + 1, 0))
            finish_if(left.get().test("==", 0))
            joined.clear()
        code.finish()


def emit_components(code: Code) -> None:
    """Emit a union-find, which stops as soon as one part is left."""
    with code.entry(ComponentsCall) as call:
        starts, sources, parents = map(code.nodes, (call.starts, call.sources, call.parents))
        parts = code.variable(call.size)

        def root_of(node: Value) -> Value:
            root = code.variable(node)
            with code.block(repeat=True) as leave_if:
                parent = parents[root.get()]
                leave_if(parent.test("==", root.get()))
                parents[root.get()] = parents[parent]  # this halves the path for later searches
                root.set(parents[parent])
            return root.get()

        with code.block() as leave_if, code.loop(0, call.size) as node:
            with code.loop(starts[node], starts[node + 1]) as k:
                a, b = root_of(node), root_of(sources[k])
                with code.when(a.test("!=", b)):
                    is_less = a.test("<", b)
                    parents[is_less.select(b, a)] = is_less.select(a, b)
                    parts.set(parts.get() - 1)
            leave_if(parts.get().test("==", 1))
        code.finish(parts.get())
