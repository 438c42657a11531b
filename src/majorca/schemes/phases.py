"""Defines phases, and groups of phases that are repeated."""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

from majorca.common.errors import MajorcaError, quote
from majorca.rules.bits import Bit
from majorca.rules.rule import Rule, as_rule, fuse

MAX_PHASES = 64
MAX_RULES = 64


class Repetition(NamedTuple):
    """Says how many phases a group has, and how often it runs. The first of them holds this."""

    phases: int
    times: str


class Group(NamedTuple):
    """Gives the indices of a repeated group's phases, and the arithmetic for how often it runs.

    A phase that is in no repeated group makes a group of its own, whose `times` is None.
    """

    members: range
    times: str | None


class Phase:
    """A phase applies its rules in order, again and again. One pass through them is a step.

    Args:
        rules: The rules of one step.
        steps: How many steps the phase lasts: a number, or arithmetic on T, width, height, depth,
            cells and the scheme's parameters. T is the `steps` that the whole run is given.
        until: With "consensus", a trial ends as soon as all its cells agree, and `steps` is only an
            upper limit. Only the last phase can use this.
        name: Shown in pictures and descriptions.
    """

    def __init__(
        self, *rules: Rule | Bit, steps: int | str = "T", until: str | None = None, name: str = ""
    ) -> None:
        if not 1 <= len(rules) <= MAX_RULES:
            raise MajorcaError(f"a phase applies 1 to {MAX_RULES} rules, not {len(rules)}")
        if until not in (None, "consensus"):
            raise MajorcaError(f"until can only be 'consensus', not {quote(until)}")
        self.rules = tuple(map(as_rule, rules))
        self.steps, self.until, self.name = str(steps), until, name
        self.repetition: Repetition | None = None
        fuse(self.rules)  # a whole step has the same limits as a rule

    def __repr__(self) -> str:
        return f"<Phase: {len(self.rules)} rules for {self.steps} steps>"


class Repeat:
    """Phases that run in order, several times over.

    Args:
        phases: The phases. None may run until consensus.
        times: How many times the phases run: a number, or arithmetic such as "T // 10".
    """

    def __init__(self, *phases: Phase, times: int | str) -> None:
        if not phases or not all(isinstance(p, Phase) and not p.repetition for p in phases):
            raise MajorcaError("a repeated group holds one or more phases, and no other group")
        if any(phase.until for phase in phases):
            raise MajorcaError(
                "a repeated phase cannot run until consensus: put such a phase after the group"
            )
        self.phases, self.times = phases, str(times)

    def __repr__(self) -> str:
        return f"<Repeat: {len(self.phases)} phases, {self.times} times>"


def as_written(entries: object) -> tuple[Phase, ...]:
    """Return a scheme's phases in one flat tuple, with those of each group listed once."""
    phases: list[Any] = []
    for entry in entries if isinstance(entries, Sequence) else [entries]:
        if isinstance(entry, Repeat):
            first = copy(entry.phases[0])
            first.repetition = Repetition(len(entry.phases), entry.times)
            phases += [first, *entry.phases[1:]]
        else:
            phases.append(entry)
    if not 1 <= len(phases) <= MAX_PHASES or not all(isinstance(p, Phase) for p in phases):
        raise MajorcaError(f"a scheme is a list of 1 to {MAX_PHASES} phases")
    if any(phase.until for phase in phases[:-1]):
        raise MajorcaError("only the last phase can run until consensus")
    for members, times in groups(phases):
        later = phases[members.start + 1 : members.stop]
        broken = members.stop > len(phases) or any(p.repetition or p.until for p in later)
        if times is not None and broken:
            raise MajorcaError("a repeated group has lost some of its phases: use Repeat()")
    return tuple(phases)


def groups(phases: Sequence[Phase]) -> list[Group]:
    """Split a flat list of phases into its groups."""
    found: list[Group] = []
    first = 0
    while first < len(phases):
        count, times = phases[first].repetition or (1, None)
        found.append(Group(range(first, first + count), times))
        first += count
    return found
