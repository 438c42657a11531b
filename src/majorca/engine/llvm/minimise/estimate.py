"""This module estimates what a circuit costs at each cell, to tell if it is worth compiling."""

from majorca.engine.llvm.minimise.synthesis import DEPTH_COST, WAITING_COST
from majorca.engine.llvm.schedule import Read, Schedule
from majorca.rules import logic


def _instructions(form: logic.Formula, reads: list[Read], found: set[object]) -> tuple[object, int]:
    """Add a formula's instructions to `found`, and return a key for its value, with its depth.

    Equal instructions have equal keys, so they are counted once, as LLVM would compute them
    once.
    """
    if not isinstance(form, tuple):
        return reads[form] if isinstance(form, int) else form, 0
    names, depths = zip(*(_instructions(part, reads, found) for part in form[1:]))
    name = form[0], frozenset(names)
    if form[0] == "~":  # nearly always part of an and-not
        return name, max(depths)
    found.add(name)
    return name, 1 + max(depths)


def cost(schedule: Schedule, ternary: bool) -> float:
    """Estimate the instructions that a schedule takes at each cell, leaving out those for coins."""
    found: set[object] = set()
    depths: dict[int, int] = {}
    for gate in schedule.gates:
        if gate.kind != "gate" or (ternary and len(gate.reads) == 3):
            found.add(gate.number)
            own = 1
        else:
            _, own = _instructions(logic.formula(gate.label, len(gate.reads)), gate.reads, found)
        fresh = [n for kind, n, x, y in gate.reads if (kind, x, y) == ("gate", 0, 0)]
        depths[gate.number] = own + max((depths[number] for number in fresh), default=0)
    waiting = sum(schedule.registers.values()) + 2 * len(schedule.line_buffers)
    return len(found) + WAITING_COST * waiting + DEPTH_COST * max(depths.values(), default=0)
