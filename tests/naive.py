"""A plain NumPy simulator of scheme files, written from docs/notation.md. It imports no majorca.

An expression is a tree of `Term`s, which `text` prints and `Application.value` interprets.
Planes are Boolean arrays of [trial, row, column].
"""

import operator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

OPERATORS = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "==": operator.eq,
    ">=": operator.ge,
    "<": operator.lt,
}


class Term:
    """A word and its arguments. Terms that read alike are still distinct, as two coins are."""

    def __init__(self, word, *arguments):
        self.word = word
        self.arguments = arguments


def text(term):
    match term.word, term.arguments:
        case "name", [name]:
            return name
        case "coin", [chance]:
            return f"coin({chance})"
        case "at", [x, (dx, dy)]:
            return f"({text(x)})[{dx}, {dy}]"
        case "not", [x]:
            return f"(~{text(x)})"
        case "logic", [sign, x, y]:
            return f"({text(x)} {sign} {text(y)})"
        case "where", parts:
            return f"where({', '.join(map(text, parts))})"
        case "count", [cells, sign, bound]:
            return f"(count({', '.join(map(text, cells))}) {sign} {bound})"
        case "majority", [cells, tie]:
            return f"majority({', '.join(map(text, cells))}, tie={text(tie)})"
        case "move", [direction, when, of]:
            return f"move({direction}, when={text(when)}, of={text(of)})"
        case "mix", [weights, options]:
            return f"mix({', '.join(f'({w}, {text(x)})' for w, x in zip(weights, options))})"
        case "asynchronous", [x, rate]:
            return f"asynchronous({text(x)}, {rate})"
    raise ValueError(term.word)


def at(cells, dx, dy):
    """What each cell sees at an offset. Row 0 is on top, and dy points up."""
    return np.roll(cells, (dy, -dx), (1, 2))


class Application:
    """One application of a rule, in which each coin is tossed once."""

    def __init__(self, planes, values, random):
        self.planes = planes
        self.values = values
        self.random = random
        self.draws = {}

    def draw(self, term):
        if term not in self.draws:
            self.draws[term] = self.random.random(self.planes["s"].shape)
        return self.draws[term]

    def value(self, term, target):
        """`target` is the plane that is being computed."""

        def of(part):
            return self.value(part, target)

        match term.word, term.arguments:
            case "name", [name]:
                return self.planes[name] if name in self.planes else of(self.values[name])
            case "coin", [chance]:
                return self.draw(term) < float(Fraction(chance))
            case "at", [x, offset]:
                return at(of(x), *offset)
            case "not", [x]:
                return ~of(x)
            case "logic", [sign, x, y]:
                return OPERATORS[sign](of(x), of(y))
            case "where", parts:
                return np.where(*map(of, parts))
            case "count", [cells, sign, bound]:
                return OPERATORS[sign](sum(map(of, cells)), bound)
            case "majority", [cells, tie]:
                lead = 2 * sum(map(of, cells)) - len(cells)
                return np.where(lead == 0, of(tie), lead > 0)
            case "move", [(dx, dy), when, x]:
                cells = of(x)
                leaves = cells & of(when) & ~at(cells, dx, dy)
                return (cells & ~leaves) | at(leaves, -dx, -dy)
            case "mix", [weights, options]:
                picks = np.searchsorted(np.cumsum(weights), self.draw(term) * sum(weights))
                return np.choose(picks, [of(option) for option in options])
            case "asynchronous", [x, rate]:
                follows = self.draw(term) < float(Fraction(rate))
                return np.where(follows, of(x), self.planes[target])
        raise ValueError(term.word)


@dataclass
class Scheme:
    planes: dict  # the initial value of each extra plane
    values: dict
    rules: dict  # for each rule's name, a term for each plane that changes
    phases: list  # of (the names of rules, a number of steps or "T")
    until_consensus: bool

    def as_toml(self):
        tables = {"planes": self.planes, "values": self.values}
        tables |= {f"rules.{name}": rule for name, rule in self.rules.items()}
        lines = ["dimensions = 2"]
        for title, table in tables.items():
            lines += [f"[{title}]", *(f'{name} = "{text(x)}"' for name, x in table.items())]
        for names, steps in self.phases:
            lines += ["[[phases]]", f"apply = {names}", f'steps = "{steps}"']
        if self.until_consensus:
            lines.append('until = "consensus"')
        return "\n".join(lines) + "\n"

    def apply(self, rule, planes, random):
        application = Application(planes, self.values, random)
        return planes | {name: application.value(term, name) for name, term in rule.items()}

    def verdicts(self, starts, T, random):
        """For each start: 0 or 1 if it ends uniform, and otherwise -1."""
        planes = self.apply(self.planes, {"s": starts.astype(bool)}, random)
        for names, steps in self.phases:
            seen = [uniform_value(planes["s"])]
            for _ in range(T if steps == "T" else steps):
                for name in names:
                    planes = self.apply(self.rules[name], planes, random)
                seen.append(uniform_value(planes["s"]))
        if not self.until_consensus:
            return seen[-1]
        return np.select([each >= 0 for each in seen], seen, -1)


def uniform_value(cells):
    return np.select([cells.all((1, 2)), ~cells.any((1, 2))], [1, 0], -1)
