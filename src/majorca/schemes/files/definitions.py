"""Lists the words that a scheme file may use, and evaluates the names that it defines."""

import re
from collections.abc import Callable, Mapping
from keyword import iskeyword
from typing import Any

from majorca.common.errors import MajorcaError, at, quote, warn
from majorca.common.shapes import Shape
from majorca.rules import bits, chance, counts, geometry, neighbours, tables, tiles
from majorca.rules.expressions import NUMERIC, Budget, Expression, in_order
from majorca.rules.rule import Rule, as_rule
from majorca.schemes.files.document import SECTIONS, as_expression, known_keys, typed
from majorca.schemes.inline.forms import is_inline, understand
from majorca.schemes.scheme import SIZE_NAMES, check_settings
from majorca.schemes.sizing import sizes_of

_CONSTANTS: dict[str, Any] = {
    "s": bits.s,
    **{name: getattr(geometry, name) for name in ("up", "down", "left", "right")},
}
_TABLES: dict[str, Callable[..., Any]] = {
    "table": tables.table,
    "wolfram": tables.wolfram,
    "hex_table": tables.hex_table,
    "totalistic": tables.totalistic,
    "outer_totalistic": tables.outer_totalistic,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **NUMERIC,
    **_TABLES,
    **{f.__name__: f for f in (geometry.box, geometry.row, geometry.diamond, geometry.move)},
    **{f.__name__: f for f in (neighbours.neighbours, chance.pick)},
    **{f.__name__: f for f in (chance.coin, chance.mix, chance.asynchronous)},
    **{f.__name__: f for f in (counts.count, counts.majority, bits.where, tiles.tile)},
}


class Definitions:
    """Evaluates the names that a file defines, in the order of their dependencies.

    Only with a `shape` may the file's rules use the size.
    """

    def __init__(
        self,
        document: dict[str, Any],
        settings: Mapping[str, str],
        functions: Mapping[str, Any],
        shape: Shape | None = None,
    ) -> None:
        sizes = sizes_of(shape) if shape else {}
        self.functions = {**_FUNCTIONS, **functions}
        self.sections = {k: dict(typed(k, document.get(k, {}), dict)) for k in SECTIONS}
        parameters = self.sections["parameters"]
        check_settings(settings, parameters)
        parameters.update(settings)
        # Released files may have a `depth` or a `degree` of their own.
        own = {"depth", "degree"} & {name for entries in self.sections.values() for name in entries}
        sizes = {name: size for name, size in sizes.items() if name not in own}
        self.values: dict[str, Any] = _CONSTANTS | sizes
        if "degree" not in own:
            self.values["degree"] = neighbours.degree
        self.budget = Budget()
        self.section: dict[str, str] = {}
        self.parts: dict[str, dict[str, Expression]] = {}
        for section, entries in self.sections.items():
            for name, value in entries.items():
                self._declare(section, name, value)
        self.initial = {name: self.parts.pop(name) for name in self.sections["planes"]}
        self.values |= {name: bits.plane(name) for name in self.initial}
        self.unknown = set(SIZE_NAMES).difference(sizes)  # of these, only lengths can be made
        self.sized = dict.fromkeys(sizes)  # each after those that it uses
        self.uses_size = False
        self.applied: list[Expression] = []
        self.written = {name: [*parts.values()] for name, parts in self.parts.items()}
        self._defined = False

    def define_all(self) -> None:
        if self._defined:
            return
        self._defined = True
        for name in in_order(self.written):
            self._define(name)

    def _declare(self, section: str, name: str, value: Any) -> None:
        if not (name.isidentifier() and name.isascii()) or iskeyword(name):
            raise MajorcaError(f"{section}: {quote(name)} is no name: use letters, digits and _")
        if name in self.section or name == "s" or name in SIZE_NAMES:
            hint = ": set the default T with the top-level key steps" if name == "T" else ""
            raise MajorcaError(f"{section}.{name}: this name is already taken{hint}")
        self.section[name] = section
        key = f"{section}.{name}"
        texts = {key: value}
        if section == "rules" and isinstance(value, dict):
            planes = known_keys(key, value, ("s", *self.sections["planes"]))
            texts = {f"{key}.{plane}": text for plane, text in planes.items()}
        self.parts[name] = {}
        for place, item in texts.items():
            text = as_expression(place, item)
            with at(place):
                self.parts[name][place] = self._expression(text, is_rule=section == "rules")

    def _expression(self, text: str, is_rule: bool) -> Expression:
        """A rule may also be an inline form, unless that reads as the file's own names or a number."""
        names = {name for entries in self.sections.values() for name in entries}
        own = re.match(r"\s*[0-9]", text) or names.intersection(
            re.findall(r"^\s*(\w+)\s*(?:[/+]|$)", text)
        )
        if not is_rule or own or not is_inline(text):
            return Expression(text)
        understood = understand(text)
        for doubt in understood.doubts:
            warn(f"{quote(text)}: {doubt}")
        return Expression(understood.expression)

    def _define(self, name: str) -> None:
        section, parts = self.section[name], self.parts[name]
        used = {each for part in parts.values() for each in part.names}
        if section == "parameters" and used & self.unknown:
            self.unknown.add(name)
        elif section == "parameters" and not used.isdisjoint(self.sized):
            self.sized[name] = None
        elif f"{section}.{name}" in parts:
            self.values[name] = self.evaluate(*next(iter(parts.items())))
        else:
            planes = {key.split(".")[2]: self.bit(key, part) for key, part in parts.items()}
            with at(f"rules.{name}"):
                self.values[name] = Rule(**planes)

    def _define_sized(self, names: list[str]) -> None:
        """Parameters that depend on the size are worked out only once a rule needs them."""
        self.uses_size = True
        needed = set(names)
        for name in reversed(self.sized):
            if name in needed and name not in self.values:
                needed.update(self.written[name][0].names)
        for name in self.sized:
            if name in needed and name not in self.values:
                [part] = self.written[name]
                with at(f"parameters.{name}"):
                    self.values[name] = part.evaluate(self.values, self.functions, self.budget)

    def evaluate(self, key: str, expression: Expression) -> Any:
        self.define_all()
        names = expression.names
        if sized := [name for name in names if name in self.sized]:
            self._define_sized(sized)
        with at(key):
            if unknown := self.unknown.intersection(names):
                raise MajorcaError(f"{min(unknown)} can set a phase's length, but not a rule")
            return expression.evaluate(self.values, self.functions, self.budget)

    def bit(self, key: str, expression: Expression) -> bits.Bit:
        value = self.evaluate(key, expression)
        with at(key):
            return bits.as_bit(value)

    def rule(self, key: str, text: str) -> Rule:
        with at(key):
            expression = self._expression(text, is_rule=True)
        self.applied.append(expression)
        value = self.evaluate(key, expression)
        with at(f"rules.{text}" if self.section.get(text) == "rules" else key):
            rule = as_rule(value)
            self.budget.spend_on(rule)
            return rule
