"""Plans one sweep that takes a whole step in place.

The sweep runs along each row, from the top. At each position every gate is computed once, as far
ahead as its readers need it, so readers only ever look back: along the row in registers, and at
earlier rows in small rings of rows. Ghost cells round the lattice stand in for the torus.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from majorca.engine.coins import recipe
from majorca.engine.layout import columns
from majorca.engine.native.lower import lower
from majorca.rules.rule import Box, Rule, extents

_HERE = Box(0, 0, 0, 0)
_MOST_PEELED = 400
_MOST_GATES_BESIDE_COIN = 40


class Shape(NamedTuple):
    """What a kernel is compiled for. `rows` is the height of a band, or of a sliced lattice."""

    planes: tuple[str, ...]
    width: int
    height: int
    rows: int
    packed: bool

    @property
    def columns(self) -> int:
        return columns(self.width) if self.packed else self.width


class Read(NamedTuple):
    """A plane or coin at an offset from the sweep, or a gate's value of so long ago (x, y <= 0)."""

    kind: str
    number: int
    x: int
    y: int


@dataclass
class Gate:
    """A gate with its truth table, a choice with its number, or a coin drawn in the sweep itself."""

    number: int
    kind: str
    label: int
    reads: list[Read]
    box: Box

    @property
    def head_start(self) -> tuple[int, int]:
        """How many columns and rows before the first output it must begin."""
        return self.box.right - self.box.left, self.box.high - self.box.low


def _cover(boxes: list[Box]) -> Box:
    left, right, low, high = zip(*boxes or [_HERE])
    return Box(min(left), max(right), min(low), max(high))


class Schedule:
    def __init__(self, rule: Rule, shape: Shape, ternary: bool) -> None:
        self.shape = shape
        self.recipes = [recipe(p) for p in rule.coins]
        self.outputs = {shape.planes.index(name): k for name, k in rule.outputs.items()}
        ops = lower(rule, shape.width, shape.height, ternary)
        boxes = extents(ops, rule.outputs.values())

        self.choices = 1 + max((op.label for op in ops if op.kind == "choice"), default=-1)
        self.coin_boxes = {ops[k].label: box for k, box in boxes.items() if ops[k].kind == "coin"}
        self.coin_box = _cover([*self.coin_boxes.values()])
        # Gates that start early are written out once for each column, if that stays small.
        self.peeled = (
            sum(b.right - b.left for k, b in boxes.items() if ops[k].inputs) <= _MOST_PEELED
        )
        # A lone coin need not pass through memory. Several must, as each is drawn a row at a time.
        self.coin_in_sweep = (
            len(self.recipes) == len(self.coin_boxes) == 1
            and self.peeled
            and not shape.packed
            and len(boxes) <= _MOST_GATES_BESIDE_COIN
            and self.coin_box.right - self.coin_box.left < min(shape.width, 8)
        )
        computed = ("gate", "choice", "coin") if self.coin_in_sweep else ("gate", "choice")

        def read(source: int, x: int, y: int) -> Read:
            kind, label, _ = ops[source]
            if kind in computed:
                return Read("gate", source, x - boxes[source].right, y - boxes[source].high)
            return Read(kind, shape.planes.index(label) if kind == "plane" else label, x, y)

        self.gates = [
            Gate(
                k,
                kind,
                label,
                [read(i, box.right + x, box.high + y) for i, x, y in inputs],
                box,
            )
            for k, (kind, label, inputs) in enumerate(ops)
            if kind in computed and (box := boxes.get(k))
        ]
        self.ghosts = _cover([_HERE, *(b for k, b in boxes.items() if ops[k].kind == "plane")])
        self._keep_overwritten(first_number=len(ops))
        self._plan_memory()

    @property
    def origin(self) -> tuple[int, int]:
        """The sliced lattice's row and column at which the sweep starts.

        It is where the first coin that the sweep needs is also the first in the stream.
        """
        column = -self.coin_box.left % self.shape.width if self.coin_in_sweep else 0
        return -self.coin_box.low % self.shape.height, column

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
                Box(read.x - gate.head_start[0], read.x, read.y - gate.head_start[1], 0)
                for gate, _, read in passed
            ]
            box, number = _cover([_HERE, *needs]), first_number + plane
            self.gates.insert(
                0, Gate(number, "gate", 0b10, [Read("plane", plane, box.right, 0)], box)
            )
            for gate, k, read in passed:
                gate.reads[k] = Read("gate", number, read.x - box.right, read.y)

    def _plan_memory(self) -> None:
        reads = [read for gate in self.gates for read in gate.reads]
        self.registers: defaultdict[int, int] = defaultdict(int)
        self.rings: defaultdict[int, int] = defaultdict(int)
        for kind, number, x, y in reads:
            if kind == "gate" and y:
                # A slot that is read only at the current column can be refilled straight away.
                self.rings[number] = max(self.rings[number], -y + (x < 0))
            elif kind == "gate" and x:
                self.registers[number] = max(self.registers[number], -x)
        coins = self.coin_box
        self.coin_depth = coins.high + 1 - min((r.y for r in reads if r.kind == "coin"), default=0)
        self.early_columns = max((gate.head_start[0] for gate in self.gates), default=0)
        self.early_rows = max((gate.head_start[1] for gate in self.gates), default=0)

        # All sizes are in vectors. Packed bands have a coin stream for each row, ghosts included.
        padding = _cover([self.ghosts, coins]) if self.shape.packed else self.ghosts
        self.top, self.left = -padding.low, -self.ghosts.left
        self.stored_rows = self.top + self.shape.rows + padding.high
        self.pitch = self.left + self.shape.columns + self.ghosts.right
        self.plane_size = self.stored_rows * self.pitch
        self.group_size = len(self.shape.planes) * self.plane_size
        self.ring_left = max(self.early_columns, -coins.left)
        self.ring_pitch = self.ring_left + self.shape.columns + max(coins.right, 0)

        # Rings of one depth share their slots' addresses: [depth][slot][ring][column].
        depths = {("gate", number): depth for number, depth in self.rings.items()}
        depths |= {
            ("coin", k): self.coin_depth for k in range(len(self.recipes) - self.coin_in_sweep)
        }
        self.ring_place: dict[tuple[str, int], tuple[int, int]] = {}
        self.slot_size: dict[int, int] = {}
        self.scratch_size = 0
        for depth in sorted(set(depths.values())):
            members = [ring for ring in depths if depths[ring] == depth]
            for k, ring in enumerate(members):
                offset = self.scratch_size + k * self.ring_pitch + self.ring_left
                self.ring_place[ring] = depth, offset
            self.slot_size[depth] = len(members) * self.ring_pitch
            self.scratch_size += depth * self.slot_size[depth]
        # Gates that start early read before their rows begin. Nothing uses what they get.
        self.slack = (self.early_rows + 1) * self.pitch * (
            self.early_rows > 0
        ) + 2 * self.early_columns
