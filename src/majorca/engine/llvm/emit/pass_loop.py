"""Emits the kernel that takes blocks of trials through an update's passes, cell by cell.

It is called as a sliced kernel is, with the address of a `PassData`. The size of the lattice, the
boundary and the rewiring are all data, so one kernel serves them all.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, WordStream
from majorca.engine.llvm.emit.general_loop import differing_lanes
from majorca.engine.llvm.emit.groups import Group, Stretch
from majorca.engine.llvm.signatures import GroupData, PassData, SlicedCall
from majorca.engine.passes import Pass
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS
from majorca.rules.unrolling import Gate


class GroupMemory(NamedTuple):
    """What the kernel has of one group. The slots lie in its scratch, a vector each."""

    planes: tuple[str, ...]
    data: PassData[Value]
    own: GroupData[Value]
    slots: Pointer
    coin_streams: Pointer
    steps_taken: Value  # by earlier calls, which left the slots as they were


class Passes(ABC):
    """Emits the passes of one group, on a grid or on a graph."""

    def __init__(self, group: GroupMemory) -> None:
        self.planes, self.data, self.own, self.slots, self.coin_streams, self.steps_taken = group
        self.code = self.slots.code

    @abstractmethod
    def emit_step(self) -> None: ...

    def finish(self) -> None:  # noqa: B027
        """Emit whatever must follow the last step, so that each plane lies in its own slots."""

    def cells_of(self, plane: str) -> Pointer:
        return self.slots + self.data.cells * self.planes.index(plane)

    def draw_order(self, order: str) -> Pointer:
        """Emit the listing of the cells of a pass that takes them in turn, as `batches` draws it."""
        code, cells = self.code, self.data.cells
        drawn = code.vectors(self.data.drawn_cells).words
        stream = WordStream(code, self.own.order_stream)
        with code.loop(0, cells) as turn:
            if order == "shuffled":
                swap = stream.below(turn + 1)
                drawn[turn] = drawn[swap]
                drawn[swap] = turn
            else:
                drawn[turn] = turn if order == "sweep" else stream.below(cells)
        stream.save()
        return drawn

    @contextmanager
    def each_rank(self) -> Iterator[tuple[Pointer, Value]]:
        """Emit a loop over the ranks, and yield the list of one's cells with its length."""
        bounds = self.code.vectors(self.data.rank_bounds).words
        cells = self.code.vectors(self.own.ordered_cells).words
        with self.code.loop(0, self.data.ranks) as rank:
            yield cells + bounds[rank], bounds[rank + 1] - bounds[rank]


class _GridPasses(Passes):
    def __init__(self, passes: list[Pass], group: GroupMemory) -> None:
        super().__init__(group)
        self._passes = passes

    def emit_step(self) -> None:
        code, cells = self.code, self.data.cells
        table = code.vectors(self.own.tables).words
        for each in self._passes:
            generator = Generator(code, self.coin_streams)
            if each.order in ONE_AT_A_TIME:
                drawn = None if each.order == "sweep" else self.draw_order(each.order)
                with code.loop(0, cells) as turn:
                    cell = drawn[turn] if drawn else turn
                    self._store(self._new_values(each, table, generator, cell), cell)
            elif each.order == SYNCHRONOUS:
                self._update_together(each, table, None, cells, generator)
            else:
                with self.each_rank() as (of_rank, count):
                    self._update_together(each, table, of_rank, count, generator)
            generator.save()
            table += cells * len(each.looked_up)

    def _update_together(
        self, each: Pass, table: Pointer, cells: Pointer | None, count: Value, generator: Generator
    ) -> None:
        """Update some listed cells, or all of them. The new values wait until all are known."""
        self._toss_shared_coins(each, generator)
        waiting, written = self.slots + self.data.waiting, list(each.circuit.outputs)
        with self.code.loop(0, count) as turn:
            values = self._new_values(each, table, generator, cells[turn] if cells else turn)
            for k, plane in enumerate(written):
                waiting[turn * len(written) + k] = values[plane]
        with self.code.loop(0, count) as turn:
            values = {plane: waiting[turn * len(written) + k] for k, plane in enumerate(written)}
            self._store(values, cells[turn] if cells else turn)

    def _store(self, values: dict[str, Value], cell: Value) -> None:
        for plane, value in values.items():
            self.cells_of(plane)[cell] = value

    def _toss_shared_coins(self, each: Pass, generator: Generator) -> None:
        for number, how in enumerate(each.recipes if each.shares_coins else []):
            coins = self.slots + (self.data.first_coin + self.data.coin_places * number)
            with self.code.loop(0, self.data.coin_places) as place:
                coins[place] = generator.toss(how)

    def _new_values(
        self, each: Pass, table: Pointer, generator: Generator, cell: Value
    ) -> dict[str, Value]:
        looked_up = each.looked_up
        places = table + cell * len(looked_up)
        found = {read: self.slots[places[k]] for k, read in enumerate(looked_up)}
        for read in each.circuit.reads:
            if read not in found:
                found[read] = generator.toss(each.recipes[read.label])
        return each.circuit.evaluate([found[read] for read in each.circuit.reads], self._apply)

    def _apply(self, gate: Gate, inputs: list[Value]) -> Value:
        if gate.kind == "gate":
            return self.code.gate(gate.label, inputs)
        # A choice's entries are whole words, and each input selects half of those that are left.
        entries = self.code.vectors(self.own.choices).words + 4 * gate.label
        values = [self.code.splat(entries[k]) for k in range(1 << len(inputs))]
        for x in inputs:
            values = [low ^ x & (low ^ high) for low, high in zip(values[::2], values[1::2])]
        return values[0]


def emit_passes(code: Code, planes: tuple[str, ...], make: Callable[[GroupMemory], Passes]) -> None:
    with code.entry(SlicedCall) as call:
        data, slots = code.record(PassData, call.data), code.vectors(call.scratch)
        state_size = data.cells * len(planes)
        slots[state_size], slots[state_size + 1] = code.zero, ~code.zero
        state = Stretch(0, slots, state_size)
        with code.loop(call.first_group, call.end_group) as number:
            group = Group(code, call, number, state_size)
            own = code.record(GroupData, data.groups, number)
            group.load(lambda copy: copy(state))
            passes = make(GroupMemory(planes, data, own, slots, group.streams, call.start))
            cells = partial(passes.cells_of, "s")
            with group.each_step(lambda: differing_lanes(code, cells(), data.cells, group), cells):
                passes.emit_step()
            with code.when(group.is_done()):
                passes.finish()
            group.store(lambda copy: copy(state))
        code.finish()


def emit_grid_steps(code: Code, passes: list[Pass], planes: tuple[str, ...]) -> None:
    emit_passes(code, planes, partial(_GridPasses, passes))
