"""Turns an update into data for the general kernel, which interprets any circuit on any lattice.

That kernel is compiled once, so a short job need not wait for a kernel of its own. It works in slots,
each of which holds a vector for every cell. The planes come first, then the coins, and then the gates,
whose slots are reused. An instruction fills one slot. For traffic, `where(s, s[1], s[-1])`:

    slot 1  =  table 226 of  slot 0 here,  slot 0 at (1, 0),  slot 0 at (2, 0)
    slot 0  =  copy of       slot 1 at (-1, 0)

A cell finds its neighbour in a list of cell numbers, of which there is one for each offset.
"""

from functools import lru_cache
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from majorca.common.shapes import HERE, Offset
from majorca.engine.coins import MOST_HITS, Recipe, drawn_together, recipe
from majorca.engine.llvm.signatures import W
from majorca.plans.updates import Update
from majorca.rules import logic
from majorca.rules.evaluation import Wire
from majorca.rules.rule import Rule
from majorca.spaces.space import Space

INPUTS = 3


class Header(NamedTuple, Generic[W]):
    """The first words of a program. Each list is given by its address and its length."""

    cells: W
    state_size: W  # the vectors that the planes take
    draws: W
    draw_count: W
    instructions: W
    instruction_count: W


class Draw(NamedTuple, Generic[W]):
    """Tosses one coin for some consecutive cells."""

    first: W  # the first vector that it writes, counted from slot 0
    cells: W
    recipe: W  # the address of a `PackedRecipe`, which its thresholds follow


class PackedRecipe(NamedTuple, Generic[W]):
    digits: W  # one bit for each, the first lowest
    digit_count: W
    inverted: W  # all bits set, or none


class Instruction(NamedTuple, Generic[W]):
    """Computes one gate at every cell. Each input is a slot, read through a list of neighbours."""

    terms: (
        W  # the gate as an exclusive or of products; bit k stands for the inputs in the bits of k
    )
    output: W  # like the inputs' slots, it is counted in vectors
    slot_a: W
    neighbours_a: W
    slot_b: W
    neighbours_b: W
    slot_c: W
    neighbours_c: W


class _Step(NamedTuple):
    """An instruction that does not yet know the size of the lattice."""

    terms: int
    output: int
    inputs: tuple[Wire, ...]  # whose sources are slots


def _terms(table: int, inputs: int) -> int:
    """Return the algebraic normal form of a truth table."""
    for k, has_input in enumerate((0b10101010, 0b11001100, 0b11110000)):
        table ^= table << (1 << k) & has_input
    return table & (1 << (1 << inputs)) - 1


@lru_cache(maxsize=256)
def _steps(circuit: Rule, planes: tuple[str, ...]) -> tuple[list[_Step], int]:
    """Return a circuit's gates with slots for their values, and the number of slots."""
    ops = circuit.ops
    last_read = {wire.source: k for k, op in enumerate(ops) for wire in op.inputs}
    plane_last_read = {
        op.label: last_read.get(k, -1) for k, op in enumerate(ops) if op.kind == "plane"
    }
    output_of = {number: plane for plane, number in circuit.outputs.items()}
    slot_count, free_slots = len(planes) + len(circuit.coins), list[int]()
    slots: dict[int, int] = {}
    steps, copies = [], []
    for k, op in enumerate(ops):
        if op.kind != "gate":
            slots[k] = planes.index(op.label) if op.kind == "plane" else len(planes) + op.label
            continue
        plane = output_of.get(k)
        if plane is not None and plane_last_read.get(plane, -1) < k:
            slots[k] = planes.index(plane)  # its old values are no longer needed
        else:
            slots[k] = free_slots.pop() if free_slots else slot_count
            slot_count = max(slot_count, slots[k] + 1)
            if plane is not None:
                copy = _terms(logic.COPY, 1)
                copies.append(_Step(copy, planes.index(plane), (Wire(slots[k], HERE),)))
        inputs = tuple(Wire(slots[source], offset) for source, offset in op.inputs)
        steps.append(_Step(_terms(op.label, len(inputs)), slots[k], inputs))
        for source in {wire.source for wire in op.inputs}:
            if last_read[source] == k and ops[source].kind == "gate":
                free_slots.append(slots[source])
    return steps + copies, slot_count


@lru_cache(maxsize=256)
def _neighbours(space: Space, offset: Offset) -> NDArray[np.int64]:
    cells = np.arange(space.cells, dtype=np.int64).reshape(space.shape.rows, space.shape.width)
    return np.ascontiguousarray(space.at_neighbour(cells, offset)).ravel()


@lru_cache(maxsize=4096)
def packed_recipe(how: Recipe) -> NDArray[np.uint64]:
    """Return a recipe as words. A threshold of 0 is never met, so those stand for missing ones."""
    digits = sum(digit << k for k, digit in enumerate(how.digits))
    head = PackedRecipe(digits, len(how.digits), (2**64 - 1) * how.inverted)
    return np.array([*head, *how.thresholds, *[0] * (MOST_HITS - len(how.thresholds))], np.uint64)


def operations_a_cell(update: Update) -> int:
    """Estimate the machine instructions that the general kernel takes for one cell in one step."""
    circuit = update.circuit
    recipes = [recipe(p) for p in circuit.coins]
    return 20 * len(circuit.ops) + sum(
        14 * how.words + 30 * bool(how.thresholds) for how in recipes
    )


def vectors_needed(update: Update, planes: tuple[str, ...], space: Space) -> int:
    """Return about how much memory a program takes, counting a list of neighbours as a slot."""
    steps, slot_count = _steps(update.circuit, planes)
    offsets = {wire.offset for step in steps for wire in step.inputs}
    return (slot_count + len(offsets)) * space.cells


class Program:
    """An update on one space, as the general kernel reads it from `address`.

    It is also the `Memory` of that kernel, which keeps even the planes in its scratch.
    """

    def __init__(self, update: Update, planes: tuple[str, ...], space: Space) -> None:
        self._space = space
        self._arrays: list[NDArray[np.integer]] = []  # whatever the program points at must live on
        self.planes = len(planes)
        self.stored_rows = self.pitch = self.slack = self.choices = 0
        self.operations = operations_a_cell(update) * space.cells

        steps, slot_count = _steps(update.circuit, planes)
        self.scratch_size = slot_count * space.cells
        instructions = [self._instruction(step) for step in steps]
        draws = self._draws(update)
        header = Header(
            cells=space.cells,
            state_size=len(planes) * space.cells,
            draws=self._keep(np.array(draws, np.int64)),
            draw_count=len(draws),
            instructions=self._keep(np.array(instructions, np.int64)),
            instruction_count=len(instructions),
        )
        self.address = self._keep(np.array(header, np.int64))

    def _keep(self, array: NDArray[np.integer]) -> int:
        self._arrays.append(array)
        return array.ctypes.data

    def _instruction(self, step: _Step) -> Instruction[int]:
        cells, fields = self._space.cells, []
        unused = (Wire(0, HERE),) * (INPUTS - len(step.inputs))
        for slot, offset in step.inputs + unused:
            fields += [slot * cells, self._keep(_neighbours(self._space, offset))]
        return Instruction(step.terms, step.output * cells, *fields)

    def _draws(self, update: Update) -> list[Draw[int]]:
        """List the tosses of a step in the order of the stream: by row, and then by coin."""
        shape, draws, first_slot = self._space.shape, [], self.planes
        for rules in drawn_together(update.rules, by_rule=shape.depth > 1):
            recipes = [self._keep(packed_recipe(recipe(p))) for rule in rules for p in rule.coins]
            # The rows of a lone coin follow each other, so they are one draw.
            length = shape.cells if len(recipes) == 1 else shape.width
            for first_cell in range(0, shape.cells, length):
                for slot, address in enumerate(recipes, first_slot):
                    draws.append(Draw(slot * shape.cells + first_cell, length, address))
            first_slot += len(recipes)
        return draws
