"""What one step does to a lattice."""

from dataclasses import dataclass, field

from majorca.rules.rule import Rule, fuse


@dataclass(frozen=True)
class Update:
    """The rules of one step, which are applied in order, each to all the cells at once.

    The last `added_rules` of them are not the scheme's own, but come from a condition such as noise.
    """

    rules: tuple[Rule, ...]
    added_rules: int = field(default=0, compare=False)

    @property
    def own_rules(self) -> int:
        return len(self.rules) - self.added_rules

    @property
    def is_random(self) -> bool:
        """Whether the step draws any random bits. Ask this, and never the rules' coins.

        If it draws none, a trial's future follows from its lattice alone. The trial may then be
        moved to any lane, and the steps of a cycle may be skipped.
        """
        return any(rule.coins for rule in self.rules)

    @property
    def circuit(self) -> Rule:
        """The whole step as one circuit."""
        return fuse(self.rules)
