"""Emits one step: the sweep that a schedule plans. It is the same for both layouts."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cache

from majorca.engine.llvm.emit import seams
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator, draw_row
from majorca.engine.llvm.emit.pieces import sweep_in_pieces
from majorca.engine.llvm.schedule import Base, Gate, Read, Schedule

# Added to row numbers, so that a remainder is never taken of a negative one.
_ROW_BIAS = 1 << 30
# States too large for the L2 cache are fetched some words ahead of the sweep.
_CACHED_WORDS, _AHEAD = 1 << 17, 512

# Columns that take a gate together when tables are data, so that they share its choice.
_ABREAST = 2

Menus = dict[tuple[Read, ...], Pointer]


class Sweep:
    """Begins by filling a group's ghost columns. `cells` points at row 0, column 0 of its plane `s`."""

    def __init__(self, code: Code, schedule: Schedule, group: Pointer, scratch: Value) -> None:
        self.code, self.schedule, self.storage = code, schedule, schedule.storage
        self.cells = group + (schedule.top * schedule.pitch + schedule.left)
        self.scratch = code.vectors(scratch)
        self.choices = self.scratch  # a sliced kernel points this at its group's data
        with code.loop(0, self.storage.rows) as y:
            self.wrap(y, list(range(len(self.storage.planes))))

    def wrap(self, y: Value, planes: list[int]) -> None:
        schedule = self.schedule
        ghosts = seams.ghost_columns(self.storage, schedule.ghosts)
        for plane in planes:
            seams.fill(
                self.cells + y * schedule.pitch + plane * schedule.plane_size, self.storage, ghosts
            )

    def step(self, streams: Pointer, after_row: Callable[[Value], None]) -> None:
        """Update rows 0 to `storage.rows`, given their ghost rows."""
        code, schedule = self.code, self.schedule
        coin_rows = schedule.coin_box.span.dy
        # A sliced block has one stream. Rows past the last replay it from where the step began.
        replays = bool(schedule.recipes and coin_rows and not self.storage.packed)
        generator = Generator(code, streams) if replays or schedule.coin_in_sweep else None
        state = generator.variables if generator and replays else []
        began, ended = ([code.variable(part.get()) for part in state] for _ in range(2))
        with code.loop(-max(schedule.early_rows, coin_rows), self.storage.rows) as y:
            drawn = y + coin_rows
            with code.when(drawn.test(">=", 0)):
                if replays:
                    with code.when((drawn % self.storage.rows).test("==", 0)):
                        for now, first, last in zip(state, began, ended):
                            last.set(now.get())
                            now.set(first.get())
                if schedule.recipes and not schedule.coin_in_sweep:
                    with generator.lent() if generator else nullcontext():
                        self._draw(y, streams)
            if schedule.pieces:
                with code.when(y.test(">=", -schedule.early_rows)):
                    sweep_in_pieces(code, schedule, self._bases(y, schedule.gates), self.scratch, y)
            elif early := [gate for gate in schedule.gates if gate.head_start.dy]:
                with code.when(y.test("<", 0) & y.test(">=", -schedule.early_rows)):
                    self._row(y, early, generator, write=False)
            with code.when(y.test(">=", 0)):
                if not schedule.pieces:
                    self._row(y, schedule.gates, generator, write=True)
                self.wrap(y, list(schedule.outputs))
                after_row(y)
        for now, last in zip(state, ended):
            now.set(last.get())
        if generator:
            generator.save()

    def _slot(self, depth: int, y: Value) -> Pointer:
        if depth == 1:
            return self.scratch
        return self.scratch + (y + _ROW_BIAS) % depth * self.schedule.slot_size[depth]

    def _draw(self, y: Value, streams: Pointer) -> None:
        schedule, storage = self.schedule, self.storage
        row = y + schedule.coin_box.most.dy
        slot = self._slot(schedule.coin_depth, row)
        rows = [slot + schedule.ring_place["coin", k][1] for k in range(len(schedule.recipes))]
        state = streams + (row + schedule.top) * 4 if storage.packed else streams
        ahead = self.cells + (y + schedule.ghosts.most.dy) * schedule.pitch
        draw_row(self.code, schedule.recipes, storage.columns, state, rows, ahead)
        for k, box in schedule.coin_boxes.items():
            # Cells that are held twice, in a packed row's last word, must see the same coin.
            ghosts = seams.ghost_columns(storage, box)
            seams.fill(rows[k], storage, [*ghosts, storage.columns - 1])

    def _choose(self, gate: Gate, inputs: list[Value], menus: Menus, offset: Value) -> Value:
        """Every function of the inputs is worked out once, and each choice loads the one it names."""
        code, key = self.code, tuple(gate.reads)
        if key not in menus:
            menus[key] = code.array(1 << (1 << len(inputs)))
            for table in range(1 << (1 << len(inputs))):
                menus[key][table] = code.gate(table, inputs)
        return Pointer(code, (menus[key].words + offset).raw, code.vector)[0]

    def _bases(self, y: Value, gates: list[Gate]) -> dict[Base, Pointer]:
        """Row addresses, worked out once outside the loop over columns."""
        schedule = self.schedule
        bases = {(0, 0): self.cells + y * schedule.pitch}
        touched = {(read.kind, read.number, read.y) for gate in gates for read in gate.reads}
        for kind, number, dy in sorted(touched | {("gate", n, 0) for n in schedule.rings}):
            if place := schedule.ring_place.get((kind, number)):
                key = place[0], dy % place[0]
                bases[key] = bases.get(key) or self._slot(place[0], y + dy)
        return bases

    def _row(self, y: Value, gates: list[Gate], generator: Generator | None, write: bool) -> None:
        code, schedule = self.code, self.schedule
        history = {
            number: [code.variable(code.zero) for _ in range(length)]
            for number, length in schedule.registers.items()
        }
        streaming = schedule.group_size * code.vector_words > _CACHED_WORDS
        bases = self._bases(y, gates)
        within = seams.within_layer(schedule, y)
        opening: list[Value] = []

        def toss() -> Value:
            assert generator
            return generator.toss(schedule.recipes[0])

        def toss_and_keep() -> Value:
            opening.append(toss())
            return opening[-1]

        def emit(
            first: Value,
            positions: list[tuple[list[int], list[Gate]]],
            write: bool,
            tossed: Callable[[], Value] = toss,
        ) -> None:
            at = cache(lambda key: bases[key] + first)
            loaded: dict[Read, Value] = {}

            def address(kind: str, number: int, x: int, dy: int) -> Pointer:
                base, offset = schedule.place(Read(kind, number, x, dy))
                return at(base) + offset

            def fetch(read: Read, x: int, now: dict[int, dict[int, Value]]) -> Value:
                if read.kind == "gate" and not read.y:
                    if x + read.x in now:
                        return now[x + read.x][read.number]
                    return history[read.number][min(now) - x - read.x - 1].get()
                read = read._replace(x=read.x + x)
                if read not in loaded:
                    loaded[read] = address(*read)[0]
                return loaded[read]

            def compute(columns: list[int], active: list[Gate]) -> dict[int, dict[int, Value]]:
                now: dict[int, dict[int, Value]] = {x: {} for x in columns}
                menus: dict[int, Menus] = {x: {} for x in columns}
                for gate in active:
                    offset = self.choices.words[gate.label] if gate.kind == "choice" else None
                    for x in columns:
                        inputs = [fetch(read, x, now) for read in gate.reads]
                        if offset is not None:
                            value = self._choose(gate, inputs, menus[x], offset)
                        elif gate.kind == "edge":
                            value = within[gate.number].select(*inputs)
                        elif gate.kind == "coin":
                            value = tossed()
                        else:
                            value = code.gate(gate.label, inputs)
                        now[x][gate.number] = value
                return now

            def store(x: int, values: dict[int, Value]) -> None:
                for number, value in values.items():
                    if number in schedule.rings:
                        address("gate", number, x, 0)[0] = value
                    if number in history:
                        older = [variable.get() for variable in history[number]]
                        for variable, moved in zip(history[number], [value, *older]):
                            variable.set(moved)
                for plane, number in schedule.outputs.items() if write else ():
                    address("plane", plane, x, 0)[0] = values[number]

            for columns, active in positions:
                for x in columns if write and streaming else ():
                    for plane in (
                        range(len(self.storage.planes)) if x * code.vector_words % 8 == 0 else ()
                    ):
                        ahead = x + _AHEAD // code.vector_words
                        code.prefetch(address("plane", plane, ahead, schedule.ghosts.most.dy))
                # Stores come last, since they may overwrite what these columns read.
                for x, values in compute(columns, active).items():
                    store(x, values)

        def in_turn(length: int) -> list[tuple[list[int], list[Gate]]]:
            return [
                ([*range(x, min(length, x + abreast))], gates) for x in range(0, length, abreast)
            ]

        abreast = _ABREAST if schedule.choices else 1

        if schedule.peeled:
            lead_in = [
                ([x], [gate for gate in gates if gate.head_start.dx >= -x])
                for x in range(-schedule.early_columns, 0)
            ]
            emit(code.word(0), lead_in, False, toss_and_keep)
        else:
            with code.loop(-schedule.early_columns, 0) as x:
                emit(x, [([0], [gate for gate in gates if gate.head_start.dx])], False)
        unroll = 1 if len(gates) > 40 else 2 if len(gates) > 16 or not write else 4
        fresh = self.storage.columns - len(opening)
        code.repeat(
            fresh,
            max(unroll, abreast),
            lambda first, length: emit(first, in_turn(length), write),
        )
        if opening:
            # The row's last coins are its first ones again.
            emit(
                code.word(fresh),
                in_turn(len(opening)),
                write,
                iter(opening).__next__,
            )
