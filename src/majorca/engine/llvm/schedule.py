"""Plans one sweep that takes a whole step in place.

The sweep runs along each row, from the top; here dy points down. At each position every gate is
computed once, as far ahead as its readers need it, so readers only ever look back. Let the output need
a gate g here, to the left, and in the row below:

    row y        . . . a b . .      the output is being written at b
    row y + 1    . . . . c . .      g is being computed at c, a head start of one row

g at a and b was computed a row ago, and waits in a line buffer. What was computed earlier in the
same row waits in registers. A cell that the sweep has overwritten is kept likewise, by a gate that
copies it. Ghost cells around the lattice stand in for the torus, or for its boundary.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from majorca.common.shapes import Offset, Shape
from majorca.engine.coins import recipe
from majorca.engine.layout import columns
from majorca.engine.llvm.layers import unstack
from majorca.engine.llvm.lower import lower
from majorca.rules import logic
from majorca.rules.evaluation import Box, extents
from majorca.rules.rule import Rule

_MOST_PEELED = 400
_MOST_GATES_BESIDE_COIN = 40
# In gates, counting a wait in a register as four. Pieces run up to a third slower.
_MOST_IN_ONE_PIECE = 8000
_GATES_IN_A_PIECE = 1000

# The address of a row: a line buffer's depth and slot, or (0, 0) for the lattice.
Base = tuple[int, int]


class Storage(NamedTuple):
    """What a kernel is compiled for. `rows` is the height of a sliced lattice, or the most of a band."""

    planes: tuple[str, ...]
    shape: Shape
    rows: int
    packed: bool
    is_shared: bool = False  # whether several threads step one packed lattice
    boundary: str = "wrap"  # any other is only for sliced rings and squares, without coins or tiles

    @property
    def columns(self) -> int:
        return columns(self.shape.width) if self.packed else self.shape.width


class Read(NamedTuple):
    """A plane or coin at an offset from the sweep, or a gate's value of so long ago (x, y <= 0)."""

    kind: str
    number: int
    x: int
    y: int


@dataclass
class Gate:
    """A gate with its truth table, a choice with its number, an edge with its dy, or a coin."""

    number: int
    kind: str
    label: int
    reads: list[Read]
    box: Box

    @property
    def head_start(self) -> Offset:
        """How many columns and rows before the first output it must begin."""
        return self.box.span


class Shared(NamedTuple):
    """What sweeps must agree on to take turns on one workspace."""

    ghosts: Box
    first_coin_row: int
    coin_in_sweep: bool


class Schedule:
    """The order of a circuit's gates in a sweep, and the memory that the sweep needs.

    Attributes:
        gates: The gates in the order in which they are computed, each with what it reads.
        outputs: For the number of each plane that changes, the gate that gives its new value.
        recipes: How each coin is made of random words.
        coin_in_sweep: Whether the one coin is tossed where it is used, and never stored.
        ghosts: The offsets at which the planes are read, and so the ghost cells that they need.
        registers: For a gate, how many of its earlier columns wait in registers.
        line_buffers: For a gate, how many of its earlier rows wait in memory.
        early_columns, early_rows: How far before the first cell some gates must begin.
        peeled: Whether those early columns are written out one by one, and not as a loop.
        pieces: The gates cut into functions, if they are too many for one.
    """

    def __init__(
        self, rule: Rule, storage: Storage, ternary: bool, shared: Shared | None = None
    ) -> None:
        self.storage = storage
        self.planes, self.rows, self.columns = len(storage.planes), storage.rows, storage.columns
        self.recipes = [recipe(p) for p in rule.coins]
        torus = storage.shape if storage.boundary == "wrap" else None
        ops, outputs = lower(rule, torus, ternary), rule.outputs
        if storage.shape.depth > 1:
            ops, outputs = unstack(ops, outputs, storage.shape)
        self.outputs = {storage.planes.index(name): k for name, k in outputs.items()}
        boxes = extents(ops, outputs.values())

        for k, (least, most) in boxes.items():
            if shared and ops[k].kind == "coin":
                boxes[k] = Box(least._replace(dy=shared.first_coin_row), most)
        self.choices = 1 + max((op.label for op in ops if op.kind == "choice"), default=-1)
        self.coin_boxes = {ops[k].label: box for k, box in boxes.items() if ops[k].kind == "coin"}
        self.coin_box = Box.around(
            self.coin_boxes.values() or [Box(Offset(0, shared.first_coin_row if shared else 0))]
        )
        # Gates that start early are written out once for each column, if that stays small.
        self.peeled = sum(b.span.dx for k, b in boxes.items() if ops[k].inputs) <= _MOST_PEELED
        # A lone coin need not pass through memory. Several must, as each is drawn a row at a time.
        self.coin_in_sweep = (
            len(self.recipes) == len(self.coin_boxes) == 1
            and self.peeled
            and (shared is None or shared.coin_in_sweep)
            and not storage.packed
            and len(boxes) <= _MOST_GATES_BESIDE_COIN
            and self.coin_box.span.dx < min(storage.shape.width, 8)
        )
        computed = ["gate", "choice", "edge"] + (["coin"] if self.coin_in_sweep else [])

        def read(source: int, at: Offset) -> Read:
            kind, label, _ = ops[source]
            if kind in computed:
                ago = at.minus(boxes[source].most)
                return Read("gate", source, ago.dx, ago.dy)
            number = storage.planes.index(label) if kind == "plane" else label
            return Read(kind, number, at.dx, at.dy)

        self.gates = [
            Gate(k, kind, label, [read(i, box.most.plus(at)) for i, at in inputs], box)
            for k, (kind, label, inputs) in enumerate(ops)
            if kind in computed and (box := boxes.get(k))
        ]
        self.ghosts = Box.around([Box(), *(b for k, b in boxes.items() if ops[k].kind == "plane")])
        self.ghosts = shared.ghosts if shared else self.ghosts
        self._keep_overwritten(first_number=len(ops))
        self._plan_histories()
        self._plan_work()
        self._plan_scratch()
        self._plan_pieces()

    @property
    def operations(self) -> int:
        """About the machine instructions of one step of one group."""
        return (len(self.gates) + 12 * sum(how.words for how in self.recipes) + 4) * self.plane_size

    @property
    def ghost_rows(self) -> list[int]:
        """The ghost rows above and below the lattice."""
        rows = self.storage.rows
        return [*range(self.ghosts.least.dy, 0), *range(rows, rows + self.ghosts.most.dy)]

    @property
    def origin(self) -> tuple[int, int]:
        """The sliced lattice's row and column at which the sweep starts.

        It is where the first coin that the sweep needs is also the first in the stream.
        """
        column = -self.coin_box.least.dx % self.storage.shape.width if self.coin_in_sweep else 0
        return -self.coin_box.least.dy % self.storage.shape.rows, column

    def place(self, read: Read) -> tuple[Base, int]:
        """Return where a plane or line buffer holds a value, relative to the sweep's column."""
        if read.kind == "plane":
            return (0, 0), read.number * self.plane_size + read.y * self.pitch + read.x
        depth, offset = self.buffer_place[read.kind, read.number]
        return (depth, read.y % depth), offset + read.x

    def _keep_overwritten(self, first_number: int) -> None:
        """Route reads of cells that the sweep has already passed through a copying gate."""
        for plane in self.outputs:
            passed = [
                (gate, k, read)
                for gate in self.gates
                for k, read in enumerate(gate.reads)
                if read[:2] == ("plane", plane) and (read.y, read.x) < (0, 0)
            ]
            if not passed:
                continue
            needs = [
                Box(Offset(read.x, read.y).minus(gate.head_start), Offset(read.x))
                for gate, _, read in passed
            ]
            box, number = Box.around([Box(), *needs]), first_number + plane
            self.gates.insert(
                0, Gate(number, "gate", logic.COPY, [Read("plane", plane, box.most.dx, 0)], box)
            )
            for gate, k, read in passed:
                gate.reads[k] = Read("gate", number, read.x - box.most.dx, read.y)

    def _plan_histories(self) -> None:
        """Find how many earlier columns, or earlier rows, of each gate must be kept."""
        reads = [read for gate in self.gates for read in gate.reads]
        self.registers: defaultdict[int, int] = defaultdict(int)
        self.line_buffers: defaultdict[int, int] = defaultdict(int)
        for kind, number, x, y in reads:
            if kind == "gate" and y:
                # A slot that is read only at the current column can be refilled straight away.
                self.line_buffers[number] = max(self.line_buffers[number], -y + (x < 0))
            elif kind == "gate" and x:
                self.registers[number] = max(self.registers[number], -x)
        coins = self.coin_box
        self.coin_depth = (
            coins.most.dy + 1 - min((r.y for r in reads if r.kind == "coin"), default=0)
        )
        self.early_columns = max((gate.head_start.dx for gate in self.gates), default=0)
        self.early_rows = max((gate.head_start.dy for gate in self.gates), default=0)

    def _plan_work(self) -> None:
        """Lay out one plane of a group, in vectors. The planes follow each other.

        left  columns
        g g   g g g g   g     top
        g g   . . . .   g     rows
        g g   g g g g   g
        <---- pitch ---->
        """
        # Packed bands have a coin stream for each row, ghosts included.
        padding = Box.around([self.ghosts, self.coin_box]) if self.storage.packed else self.ghosts
        self.top, self.left = -padding.least.dy, -self.ghosts.least.dx
        self.stored_rows = self.top + self.storage.rows + padding.most.dy
        self.pitch = self.left + self.storage.columns + self.ghosts.most.dx
        self.plane_size = self.stored_rows * self.pitch
        self.group_size = len(self.storage.planes) * self.plane_size
        # Gates that start early read before their rows begin. Nothing uses what they get.
        rows_before = self.early_rows + 1 if self.early_rows else 0
        self.slack = rows_before * self.pitch + 2 * self.early_columns

    def _plan_scratch(self) -> None:
        """Lay out the line buffers. Row y is in slot y % depth, and those of one depth share slots.

        depth 1:  | slot 0: buffer a, buffer b |
        depth 2:  | slot 0: buffer c, buffer d | slot 1: buffer c, buffer d |
        """
        coins = self.coin_box
        self.buffer_left = max(self.early_columns, -coins.least.dx)
        self.buffer_pitch = self.buffer_left + self.storage.columns + max(coins.most.dx, 0)
        depths = {("gate", number): depth for number, depth in self.line_buffers.items()}
        depths |= {
            ("coin", k): self.coin_depth for k in range(len(self.recipes) - self.coin_in_sweep)
        }
        self.buffer_place: dict[tuple[str, int], tuple[int, int]] = {}
        self.slot_size: dict[int, int] = {}
        self.scratch_size = 0
        for depth in sorted(set(depths.values())):
            members = [buffer for buffer in depths if depths[buffer] == depth]
            for k, buffer in enumerate(members):
                offset = self.scratch_size + k * self.buffer_pitch + self.buffer_left
                self.buffer_place[buffer] = depth, offset
            self.slot_size[depth] = len(members) * self.buffer_pitch
            self.scratch_size += depth * self.slot_size[depth]

    def _plan_pieces(self) -> None:
        """Cut a large circuit into functions, since LLVM's time grows faster than a function's size.

        Values pass between pieces, and wait for later columns, in a window of scratch. It slides one
        place with each column, so nothing is moved. If gate a waits two columns and b none:

            column 5    a3 a4 a5 b5
            column 6       a4 a5 a6 b6
        """
        self.pieces: list[list[Gate]] = []
        self.window: dict[int, int] = {}
        size = len(self.gates) + 4 * sum(self.registers.values())
        if size <= _MOST_IN_ONE_PIECE or self.choices or self.coin_in_sweep:
            return
        passed = {*self.line_buffers, *self.registers, *self.outputs.values()}
        for first in range(0, len(self.gates), _GATES_IN_A_PIECE):
            self.pieces.append(piece := self.gates[first : first + _GATES_IN_A_PIECE])
            read = {read.number for gate in piece for read in gate.reads if read.kind == "gate"}
            passed |= read - {gate.number for gate in piece}
        self.scratch_size += self.early_columns
        for number in sorted(passed):
            self.window[number] = self.scratch_size + self.registers.get(number, 0)
            self.scratch_size = self.window[number] + 1
        self.scratch_size += self.storage.columns


def in_turn(rules: tuple[Rule, ...], storage: Storage, ternary: bool) -> list[Schedule]:
    """Plan a sweep for each circuit of a step. Any of them describes the memory of all."""
    alone = [Schedule(rule, storage, ternary) for rule in rules]
    if len(alone) == 1:
        return alone
    shared = Shared(
        Box.around(each.ghosts for each in alone),
        min(0, *(each.coin_box.least.dy for each in alone)),
        all(each.coin_in_sweep and each.origin[1] == alone[0].origin[1] for each in alone),
    )
    sweeps = [Schedule(rule, storage, ternary, shared) for rule in rules]
    for size in ("scratch_size", "slack", "choices"):
        most = max(getattr(each, size) for each in sweeps)
        for each in sweeps:
            setattr(each, size, most)
    return sweeps
