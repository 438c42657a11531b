"""What one step does to a lattice."""

from dataclasses import dataclass, field

from majorca.rules.rule import Rule, fuse

SYNCHRONOUS = "synchronous"
ONE_AT_A_TIME = ("random", "shuffled", "sweep")


@dataclass(frozen=True)
class Update:
    """The rules of one step, which are applied one after another.

    Attributes:
        rules: Each is applied to every cell before the next begins.
        added_rules: So many of the last rules are not the scheme's own, but come from a condition.
        order: The order of the cells, which `orders` describes.
        ordered_rules: So many of the first rules follow that order. The rest are synchronous.
    """

    rules: tuple[Rule, ...]
    added_rules: int = field(default=0, compare=False)
    order: str = SYNCHRONOUS
    ordered_rules: int = 0

    @property
    def orders(self) -> list[str]:
        """The order in which each rule takes the cells."""
        ordered = range(self.ordered_rules)
        return [self.order if k in ordered else SYNCHRONOUS for k in range(len(self.rules))]

    @property
    def is_synchronous(self) -> bool:
        return self.order == SYNCHRONOUS

    @property
    def has_random_order(self) -> bool:
        return self.order in ("random", "shuffled")

    @property
    def own_rules(self) -> int:
        return len(self.rules) - self.added_rules

    @property
    def is_random(self) -> bool:
        """Whether the step draws any random bits. Ask this, and never the rules' coins.

        If it draws none, a trial's future follows from its lattice alone. The trial may then be
        moved to any lane, and the steps of a cycle may be skipped.
        """
        return self.has_random_order or any(rule.coins for rule in self.rules)

    @property
    def gates(self) -> int:
        return sum(rule.gates for rule in self.rules)

    @property
    def circuit(self) -> Rule:
        """The whole step as one circuit, which does the same only if it is synchronous on a torus."""
        return fuse(self.rules)
