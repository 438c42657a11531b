"""Reads scheme files: versioned TOML whose values are expressions."""

import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from keyword import iskeyword
from typing import Any

from majorca.common.errors import MajorcaError, at, quote, suggest
from majorca.common.shapes import Shape, parse_size
from majorca.rules import bits, chance, counts, geometry, tables, tiles
from majorca.rules.rule import Rule, as_rule
from majorca.schemes.dimensions import may_be_2d
from majorca.schemes.expressions import NUMERIC, Budget, Expression, in_order, number
from majorca.schemes.phases import Phase, Repeat
from majorca.schemes.scheme import SIZE_NAMES, Published, Resizing, Scheme, check_settings
from majorca.schemes.sizing import sizes_of

VERSION = 2
MAX_BYTES = 256 * 1024

# Rules that depend on the size are checked at the usual size, or at the first of these that suits.
_EXAMPLES = (Shape(120, 120), Shape(4096, 4096), Shape(8, 8), Shape(120, 1))
_ABOUT = ("description", "citation", "size", "odd_width", "found")
_SECTIONS = ("parameters", "planes", "values", "rules")
_KEYS = (
    "version",
    "name",
    "dimensions",
    "steps",
    "phases",
    "published",
    "search",
    *_ABOUT,
    *_SECTIONS,
)
_CONSTANTS: dict[str, Any] = {
    "s": bits.s,
    **{name: getattr(geometry, name) for name in ("up", "down", "left", "right")},
}
_TABLES: dict[str, Callable[..., Any]] = {
    "table": tables.table,
    "wolfram": tables.wolfram,
    "hex_table": tables.hex_table,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **NUMERIC,
    **_TABLES,
    **{f.__name__: f for f in (geometry.box, geometry.row, geometry.diamond, geometry.move)},
    **{f.__name__: f for f in (chance.coin, chance.mix, chance.asynchronous)},
    **{f.__name__: f for f in (counts.count, counts.majority, bits.where, tiles.tile)},
}
_KINDS = {dict: "a table", list: "a list", str: "text", int: "a whole number", Decimal: "a number"}


def _typed(key: str, value: Any, *kinds: type) -> Any:
    if not isinstance(value, kinds) or isinstance(value, bool):
        raise MajorcaError(f"{key}: must be {' or '.join(_KINDS[kind] for kind in kinds)}")
    return value


def _text(key: str, value: Any) -> str:
    """An expression, which may have been written as a bare number."""
    if isinstance(value, int):
        with at(key):
            return str(number(value))
    return str(_typed(key, value, str, int, Decimal))


def _table(key: str, value: Any, known: tuple[str, ...]) -> dict[str, Any]:
    for name in _typed(key, value, dict):
        if name not in known:
            hint = suggest(name, known) or f" (the keys here are {', '.join(known)})"
            raise MajorcaError(f"{key}{key and ': '}unknown key {quote(name)}{hint}")
    return dict(value)


def read_document(text: str) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise MajorcaError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    # The TOML parser takes quadratic time on long dotted keys.
    if deep := re.search(r"""(?:\.[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){40}""", text):
        line = text.count("\n", 0, deep.start()) + 1
        raise MajorcaError(f"line {line}: the key is nested too deeply")
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise MajorcaError("lists or tables are nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        cause = error if isinstance(error, tomllib.TOMLDecodeError) else "a number is too long"
        raise MajorcaError(f"not valid TOML: {cause}") from None
    version = _typed("version", document.get("version", VERSION), int)
    if not 1 <= version <= VERSION:
        raise MajorcaError(
            f"version: this majorca reads scheme files of version 1 or {VERSION}, "
            f"not {quote(version)}"
        )
    return _table("", document, _KEYS)


class _Definitions:
    """The named things of a file, evaluated in the order of their dependencies.

    Only with a `shape` may its rules use the size.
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
        self.sections = {k: dict(_typed(k, document.get(k, {}), dict)) for k in _SECTIONS}
        parameters = self.sections["parameters"]
        check_settings(settings, parameters)
        parameters.update(settings)
        self.values: dict[str, Any] = _CONSTANTS | sizes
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
            planes = _table(key, value, ("s", *self.sections["planes"]))
            texts = {f"{key}.{plane}": text for plane, text in planes.items()}
        self.parts[name] = {}
        for place, item in texts.items():
            text = _text(place, item)
            with at(place):
                self.parts[name][place] = Expression(text)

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
            expression = Expression(text)
        self.applied.append(expression)
        value = self.evaluate(key, expression)
        with at(f"rules.{text}" if self.section.get(text) == "rules" else key):
            rule = as_rule(value)
            self.budget.spend(len(rule.ops))
            return rule


def _phase(key: str, entry: Any, definitions: _Definitions) -> Phase:
    entry = _table(key, entry, ("apply", "steps", "until", "name"))
    listed = _typed(f"{key}.apply", entry.get("apply"), list, str)
    listed = [listed] if isinstance(listed, str) else listed
    texts = [_typed(f"{key}.apply", item, str) for item in listed]
    rules = [definitions.rule(f"{key}.apply", text) for text in texts]
    name = _typed(f"{key}.name", entry.get("name", ", ".join(texts)[:60]), str)
    steps = _text(f"{key}.steps", entry.get("steps", "T"))
    with at(key):
        return Phase(*rules, steps=steps, until=entry.get("until"), name=name)


def _entry(key: str, entry: Any, definitions: _Definitions) -> Phase | Repeat:
    if not _is_group(entry):
        return _phase(key, entry, definitions)
    if set(entry) != {"repeat", "phases"}:
        raise MajorcaError(
            f"{key}: a repeated group has just two keys: repeat, and its own list of phases"
        )
    listed = _typed(f"{key}.phases", entry["phases"], list)
    if any(map(_is_group, listed)):
        raise MajorcaError(f"{key}.phases: a repeated group cannot hold another")
    phases = [_phase(f"{key}.phases[{k}]", each, definitions) for k, each in enumerate(listed, 1)]
    times = _text(f"{key}.repeat", entry["repeat"])
    with at(key):
        return Repeat(*phases, times=times)


def _is_group(entry: Any) -> bool:
    return isinstance(entry, dict) and ("repeat" in entry or "phases" in entry)


def _published(key: str, entry: Any) -> Published:
    entry = _table(key, entry, Published._fields)
    score = float(
        _typed(f"{key}.score", entry.get("score"), Decimal, int) and Decimal(entry["score"])
    )
    if not 0 <= score <= 1:
        raise MajorcaError(f"{key}.score: must be a fraction between 0 and 1")
    steps, trials = (
        entry.get(k) and _typed(f"{key}.{k}", entry[k], int) for k in ("steps", "trials")
    )
    source = _typed(f"{key}.source", entry.get("source", ""), str)
    return Published(_text(f"{key}.size", entry.get("size")), score, source, steps, trials)


def _build(document: dict[str, Any], name: str, definitions: _Definitions) -> Scheme:
    definitions.define_all()
    phases = document.get("phases")
    if phases is None and len(definitions.sections["rules"]) == 1:
        phases = [{"apply": list(definitions.sections["rules"])}]
    if not phases:
        raise MajorcaError("there are no [[phases]], and not exactly one rule under [rules]")
    scheme = Scheme(
        [
            _entry(f"phases[{k}]", entry, definitions)
            for k, entry in enumerate(_typed("phases", phases, list), 1)
        ],
        name=_typed("name", document.get("name", name), str),
        planes={
            plane: definitions.bit(*next(iter(parts.items())))
            for plane, parts in definitions.initial.items()
        },
        steps=_text("steps", document.get("steps", "2 * cells")),
        parameters={k: _text(k, v) for k, v in definitions.sections["parameters"].items()},
        dimensions=document.get("dimensions"),
    )
    varying = [*scheme.parameters, *SIZE_NAMES]
    if "dimensions" not in document and may_be_2d(
        definitions.applied, definitions.written, varying
    ):
        scheme.dimensions = 2
    scheme.about = {key: _text(key, document[key]) for key in _ABOUT if key in document}
    scheme.published = [
        _published(f"published[{k}]", entry)
        for k, entry in enumerate(_typed("published", document.get("published", []), list), 1)
    ]
    return scheme


def _examples(document: dict[str, Any]) -> list[Shape]:
    with suppress(MajorcaError):
        usual = parse_size(str(document.get("size")), 1 if document.get("dimensions") == 1 else 2)
        return [usual, *_EXAMPLES]
    return list(_EXAMPLES)


def parse_scheme(
    text: str,
    origin: str,
    name: str,
    settings: Mapping[str, str] = {},
    functions: Mapping[str, Any] = {},
    shape: Shape | None = None,
) -> Scheme:
    """The scheme in a file's text, with some parameters set. `origin` begins each message.

    With `shape`, rules that depend on the size are fixed at that one.
    """
    with at(origin):
        document = read_document(text)
        faults = []
        for example in [shape] if shape else _examples(document):
            definitions = _Definitions(document, settings, functions, example)
            try:
                scheme = _build(document, name, definitions)
                break
            except MajorcaError as fault:
                if not definitions.uses_size:
                    raise
                faults.append(f"{fault} (on {example})")
        else:
            raise MajorcaError(faults[0])
    scheme.text, scheme.origin, scheme.settings = text, origin, dict(settings)
    if definitions.uses_size and shape is None:
        read_for = partial(parse_scheme, text, origin, name, dict(settings), dict(functions))
        fingerprint = repr((definitions.sections, [each.text for each in definitions.applied]))
        scheme.resizing = Resizing(example, read_for, fingerprint)
    return scheme
