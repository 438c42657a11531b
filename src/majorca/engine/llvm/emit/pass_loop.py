"""Emits the kernel that takes blocks of trials through an update's passes, cell by cell.

It is called as a sliced kernel is, with the address of a `PassData`. The size of the lattice, the
boundary and the rewiring are all data, so one kernel serves them all.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator
from majorca.engine.llvm.emit.general_loop import differing_lanes, record_at
from majorca.engine.llvm.emit.groups import Group, Stretch
from majorca.engine.llvm.signatures import GroupData, PassData, SlicedCall
from majorca.engine.passes import Pass
from majorca.plans.updates import ONE_AT_A_TIME, SYNCHRONOUS
from majorca.rules.unrolling import Gate


class _OrderStream:
    """Emits draws from the SFC64 stream of a batch, as `batches.draw_order` makes them."""

    def __init__(self, code: Code, state: Pointer) -> None:
        self._state = state
        self._variables = [code.variable(state[k]) for k in range(4)]

    def below(self, limit: Value) -> Value:
        a, b, c, counter = (variable.get() for variable in self._variables)
        word = a + b + counter
        after = b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + word, counter + 1
        for variable, value in zip(self._variables, after):
            variable.set(value)
        return ((word >> 32) * limit + ((word & 0xFFFFFFFF) * limit >> 32)) >> 32

    def save(self) -> None:
        for k, variable in enumerate(self._variables):
            self._state[k] = variable.get()


class _Passes:
    """Emits the passes of one group. The slots lie in the kernel's scratch, a vector each."""

    def __init__(
        self,
        code: Code,
        planes: tuple[str, ...],
        data: PassData[Value],
        own: GroupData[Value],
        slots: Pointer,
        coin_streams: Pointer,
    ) -> None:
        self._code, self._planes, self._data, self._own = code, planes, data, own
        self._slots, self._coin_streams = slots, coin_streams

    def emit(self, passes: list[Pass]) -> None:
        tables = self._code.vectors(self._own.tables).words
        for each in passes:
            generator = Generator(self._code, self._coin_streams)
            if each.order in ONE_AT_A_TIME:
                with self._each_in_turn(each.order) as cell:
                    self._store(self._new_values(each, tables, cell, generator), cell)
            elif each.order == SYNCHRONOUS:
                self._update_together(each, tables, None, self._data.cells, generator)
            else:
                self._update_by_rank(each, tables, generator)
            generator.save()
            tables += self._data.cells * len(each.looked_up)

    @contextmanager
    def _each_in_turn(self, order: str) -> Iterator[Value]:
        """Emit a loop over the cells of a pass that takes them one at a time."""
        code, cells = self._code, self._data.cells
        if order == "sweep":
            with code.loop(0, cells) as cell:
                yield cell
            return
        stream = _OrderStream(code, code.vectors(self._own.order_stream).words)
        shuffled = code.vectors(self._data.ordered_cells).words
        if order == "shuffled":
            with code.loop(0, cells) as cell:
                swap = stream.below(cell + 1)
                shuffled[cell] = shuffled[swap]
                shuffled[swap] = cell
        with code.loop(0, cells) as turn:
            yield shuffled[turn] if order == "shuffled" else stream.below(cells)
        stream.save()

    def _update_by_rank(self, each: Pass, table: Pointer, generator: Generator) -> None:
        code, data = self._code, self._data
        bounds, cells = code.vectors(data.rank_bounds).words, code.vectors(data.ordered_cells).words
        with code.loop(0, data.ranks) as rank:
            count = bounds[rank + 1] - bounds[rank]
            self._update_together(each, table, cells + bounds[rank], count, generator)

    def _update_together(
        self, each: Pass, table: Pointer, cells: Pointer | None, count: Value, generator: Generator
    ) -> None:
        """Update some listed cells, or all of them. The new values wait until all are known."""
        code, data, written = self._code, self._data, list(each.circuit.outputs)
        if each.shares_coins:
            for number, how in enumerate(each.recipes):
                coins = self._slots + (data.first_coin + data.coin_places * number)
                with code.loop(0, data.coin_places) as place:
                    coins[place] = generator.toss(how)
        waiting = self._slots + data.waiting
        with code.loop(0, count) as turn:
            values = self._new_values(each, table, cells[turn] if cells else turn, generator)
            for k, plane in enumerate(written):
                waiting[turn * len(written) + k] = values[plane]
        with code.loop(0, count) as turn:
            values = {plane: waiting[turn * len(written) + k] for k, plane in enumerate(written)}
            self._store(values, cells[turn] if cells else turn)

    def _new_values(
        self, each: Pass, table: Pointer, cell: Value, generator: Generator
    ) -> dict[str, Value]:
        looked_up = each.looked_up
        places = table + cell * len(looked_up)
        found = {read: self._slots[places[k]] for k, read in enumerate(looked_up)}
        for read in each.circuit.reads:
            if read not in found:
                found[read] = generator.toss(each.recipes[read.label])
        return each.circuit.evaluate([found[read] for read in each.circuit.reads], self._apply)

    def _apply(self, gate: Gate, inputs: list[Value]) -> Value:
        if gate.kind == "gate":
            return self._code.gate(gate.label, inputs)
        # A choice's entries are whole words, and each input selects half of those that are left.
        entries = self._code.vectors(self._own.choices).words + 4 * gate.label
        values = [self._code.splat(entries[k]) for k in range(1 << len(inputs))]
        for x in inputs:
            values = [low ^ x & (low ^ high) for low, high in zip(values[::2], values[1::2])]
        return values[0]

    def _store(self, values: dict[str, Value], cell: Value) -> None:
        for plane, value in values.items():
            self._slots[self._data.cells * self._planes.index(plane) + cell] = value


def emit_passes(code: Code, passes: list[Pass], planes: tuple[str, ...]) -> None:
    with code.entry(SlicedCall) as call:
        data, slots = record_at(code, PassData, call.data), code.vectors(call.scratch)
        state_size = data.cells * len(planes)
        slots[state_size], slots[state_size + 1] = code.zero, ~code.zero
        state = Stretch(0, slots, state_size)
        with code.loop(call.first_group, call.end_group) as number:
            group = Group(code, call, number, state_size)
            own = record_at(code, GroupData, data.groups, number)
            group.load(lambda copy: copy(state))
            with group.each_step(lambda: differing_lanes(code, slots, data.cells, group), slots):
                _Passes(code, planes, data, own, slots, group.streams).emit(passes)
            group.store(lambda copy: copy(state))
        code.finish()
