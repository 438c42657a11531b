"""Emits one row of a sweep: a lead-in, a loop over the columns, and perhaps a tail.

    column    -2 -1 | 0 1 2 3 | 4 5 6 7 | 8 9 | 10 11
              lead-in   the loop, unrolled      tail

The lead-in computes the gates that must begin before column 0. If it tosses a coin, those tosses are
really of the row's last columns, so the tail uses them again.
"""

from collections import Counter
from collections.abc import Callable

from majorca.engine.llvm.emit import ghosts
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.emit.draw import Generator
from majorca.engine.llvm.schedule import Base, Gate, Read, Schedule

# States too large for the L2 cache are fetched some words ahead of the sweep.
_CACHED_WORDS, _AHEAD = 1 << 17, 512
# When tables are data, this many columns take each gate together, and share the load of its table.
_COLUMNS_PER_CHOICE = 2
# A turn of the loop should have about this many operations. A random word takes `_DRAW` of them.
_LOOP_LENGTH, _DRAW = 96, 9
_MOST_COLUMNS, _MOST_GATES_UNROLLED = 8, 40

Values = dict[int, Value]  # by the gate's number
Toss = Callable[[], Value]


class RowEmitter:
    """`bases` has the addresses of the rows that are read, and `generator` tosses a lone coin."""

    def __init__(
        self,
        code: Code,
        schedule: Schedule,
        y: Value,
        bases: dict[Base, Pointer],
        choices: Pointer,
        generator: Generator | None,
    ) -> None:
        self.code, self.schedule, self.bases, self.choices = code, schedule, bases, choices
        self._generator = generator
        # A gate's values in the last few columns wait in registers, the latest first.
        self.history = {
            number: [code.variable(code.zero) for _ in range(length)]
            for number, length in schedule.registers.items()
        }
        self.within_layer = ghosts.within_layer(schedule, y)
        self._lead_in_coins: list[Value] = []

    def emit(self, gates: list[Gate], writes: bool) -> None:
        """Compute some gates along the row. If it `writes`, also store the new cells."""
        self._emit_lead_in(gates)
        looped = self.schedule.storage.columns - len(self._lead_in_coins)
        together = _COLUMNS_PER_CHOICE if self.schedule.choices else 1
        unroll = self._unrolling(gates, writes)

        def emit_columns(first: Value, count: int, toss: Toss = self._toss) -> None:
            stretch = _Stretch(self, first, writes, toss)
            for x in range(0, count, together):
                stretch.emit(range(x, min(count, x + together)), gates)

        self.code.repeat(looped, max(unroll, together), emit_columns)
        if kept := self._lead_in_coins:
            emit_columns(self.code.word(looped), len(kept), iter(kept).__next__)

    def _unrolling(self, gates: list[Gate], writes: bool) -> int:
        """Return how many columns one turn of the loop takes. A light circuit needs the most."""
        schedule = self.schedule
        if len(gates) > _MOST_GATES_UNROLLED:
            return 1
        if not writes:  # the early rows are few
            return 2
        drawing = _DRAW * schedule.recipes[0].words if schedule.coin_in_sweep else 0
        return max(2, min(_MOST_COLUMNS, _LOOP_LENGTH // max(1, len(gates) + drawing)))

    def _emit_lead_in(self, gates: list[Gate]) -> None:
        schedule = self.schedule
        if schedule.peeled:
            stretch = _Stretch(self, self.code.word(0), False, self._toss_and_keep)
            for x in range(-schedule.early_columns, 0):
                stretch.emit(range(x, x + 1), [gate for gate in gates if gate.head_start.dx >= -x])
        else:
            early_gates = [gate for gate in gates if gate.head_start.dx]
            with self.code.loop(-schedule.early_columns, 0) as column:
                _Stretch(self, column, False, self._toss).emit(range(1), early_gates)

    def _toss(self) -> Value:
        assert self._generator
        return self._generator.toss(self.schedule.recipes[0])

    def _toss_and_keep(self) -> Value:
        self._lead_in_coins.append(self._toss())
        return self._lead_in_coins[-1]


class _Stretch:
    """Some columns that are emitted without a loop. They are counted from the column `first`."""

    def __init__(self, row: RowEmitter, first: Value, writes: bool, toss: Toss) -> None:
        self._row, self._first, self._writes, self._toss = row, first, writes, toss
        self._code, self._schedule = row.code, row.schedule
        self._bases: dict[Base, Pointer] = {}
        self._loaded: dict[Read, Value] = {}

    def emit(self, columns: range, gates: list[Gate]) -> None:
        """Compute some gates at some adjacent columns, and store what must be kept."""
        if self._writes:
            self._prefetch(columns)
        computed = self._compute(columns, gates)
        # The stores come last, since they may overwrite what these columns read.
        for x, values in computed.items():
            self._store(x, values)
        if self._schedule.coin_in_sweep and not self._code.ternary:
            self._forget_lone_reads(columns.stop, gates)

    def _forget_lone_reads(self, x: int, gates: list[Gate]) -> None:
        """Let column x load again each cell that it needs only once.

        Such a load becomes part of its gate's instruction, and leaves a register to the stream.
        """
        uses = Counter(read for gate in gates for read in gate.reads)
        for read, count in uses.items():
            if count == 1:
                self._loaded.pop(read._replace(x=x + read.x), None)

    def _address(self, read: Read) -> Pointer:
        base, offset = self._schedule.place(read)
        if base not in self._bases:
            self._bases[base] = self._row.bases[base] + self._first
        return self._bases[base] + offset

    def _prefetch(self, columns: range) -> None:
        schedule, vector_words = self._schedule, self._code.vector_words
        if schedule.group_size * vector_words <= _CACHED_WORDS:
            return
        for x in columns:
            if x * vector_words % 8 == 0:  # once for each cache line
                for plane in range(len(schedule.storage.planes)):
                    ahead = Read(
                        "plane", plane, x + _AHEAD // vector_words, schedule.ghosts.most.dy
                    )
                    self._code.prefetch(self._address(ahead))

    def _fetch(self, read: Read, x: int, computed: dict[int, Values]) -> Value:
        """Return an input of a gate at column x: just computed, in a register, or in memory."""
        column = x + read.x
        if read.kind == "gate" and not read.y:
            if column in computed:
                return computed[column][read.number]
            columns_ago = min(computed) - column
            return self._row.history[read.number][columns_ago - 1].get()
        read = read._replace(x=column)
        if read not in self._loaded:
            self._loaded[read] = self._address(read)[0]
        return self._loaded[read]

    def _compute(self, columns: range, gates: list[Gate]) -> dict[int, Values]:
        computed: dict[int, Values] = {x: {} for x in columns}
        functions: dict[tuple[int, tuple[Read, ...]], Pointer] = {}
        for gate in gates:
            chosen = self._row.choices.words[gate.label] if gate.kind == "choice" else None
            for x in columns:
                inputs = [self._fetch(read, x, computed) for read in gate.reads]
                if chosen is not None:
                    key = x, tuple(gate.reads)
                    if key not in functions:
                        functions[key] = self._every_function_of(inputs)
                    value = (functions[key].words + chosen).vectors[0]
                elif gate.kind == "edge":
                    value = self._row.within_layer[gate.number].select(*inputs)
                elif gate.kind == "coin":
                    value = self._toss()
                else:
                    value = self._code.gate(gate.label, inputs)
                computed[x][gate.number] = value
        return computed

    def _every_function_of(self, inputs: list[Value]) -> Pointer:
        """Store each function of some inputs, by its truth table. A choice loads the one it names."""
        count = 1 << (1 << len(inputs))
        functions = self._code.array(count)
        for table in range(count):
            functions[table] = self._code.gate(table, inputs)
        return functions

    def _store(self, x: int, values: Values) -> None:
        for number, value in values.items():
            if number in self._schedule.line_buffers:
                self._address(Read("gate", number, x, 0))[0] = value
            if registers := self._row.history.get(number):
                older = [register.get() for register in registers]
                for register, moved in zip(registers, [value, *older]):
                    register.set(moved)
        if self._writes:
            for plane, number in self._schedule.outputs.items():
                self._address(Read("plane", plane, x, 0))[0] = values[number]
