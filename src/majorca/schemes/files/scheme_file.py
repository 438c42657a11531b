"""Reads scheme files: versioned TOML whose values are expressions."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

from majorca.common.errors import MajorcaError, at
from majorca.common.shapes import Shape, parse_size
from majorca.plans.conditions import DECLARED
from majorca.plans.graphs import GRID, names_family
from majorca.schemes.dimensions import written_dimensions
from majorca.schemes.files.definitions import Definitions
from majorca.schemes.files.document import (
    ABOUT,
    USUAL_CONDITIONS,
    as_expression,
    known_keys,
    read_document,
    typed,
)
from majorca.schemes.inline.forms import meant_for
from majorca.schemes.phases import Phase, Repeat
from majorca.schemes.scheme import COLOURINGS, SIZE_NAMES, Published, Resizing, Scheme

# Rules that depend on the size are checked at the usual size, or at the first of these that suits.
_EXAMPLES = (Shape(120, 120), Shape(4096, 4096), Shape(8, 8), Shape(120, 1), Shape(24, 24, 24))


def _phase(key: str, entry: Any, definitions: Definitions) -> Phase:
    entry = known_keys(key, entry, ("apply", "steps", "until", "name"))
    listed = typed(f"{key}.apply", entry.get("apply"), list, str)
    listed = [listed] if isinstance(listed, str) else listed
    texts = [typed(f"{key}.apply", item, str) for item in listed]
    rules = [definitions.rule(f"{key}.apply", text) for text in texts]
    name = typed(f"{key}.name", entry.get("name", ", ".join(texts)[:60]), str)
    steps = as_expression(f"{key}.steps", entry.get("steps", "T"))
    with at(key):
        return Phase(*rules, steps=steps, until=entry.get("until"), name=name)


def _entry(key: str, entry: Any, definitions: Definitions) -> Phase | Repeat:
    if not _is_group(entry):
        return _phase(key, entry, definitions)
    if set(entry) != {"repeat", "phases"}:
        raise MajorcaError(
            f"{key}: a repeated group has just two keys: repeat, and its own list of phases"
        )
    listed = typed(f"{key}.phases", entry["phases"], list)
    if any(map(_is_group, listed)):
        raise MajorcaError(f"{key}.phases: a repeated group cannot hold another")
    phases = [_phase(f"{key}.phases[{k}]", each, definitions) for k, each in enumerate(listed, 1)]
    times = as_expression(f"{key}.repeat", entry["repeat"])
    with at(key):
        return Repeat(*phases, times=times)


def _is_group(entry: Any) -> bool:
    return isinstance(entry, dict) and ("repeat" in entry or "phases" in entry)


def _published(key: str, entry: Any) -> Published:
    entry = known_keys(key, entry, Published._fields)
    score = float(Decimal(typed(f"{key}.score", entry.get("score"), Decimal, int)))
    if not 0 <= score <= 1:
        raise MajorcaError(f"{key}.score: must be a fraction between 0 and 1")
    steps, trials = (
        entry.get(k) and typed(f"{key}.{k}", entry[k], int) for k in ("steps", "trials")
    )
    source = typed(f"{key}.source", entry.get("source", ""), str)
    return Published(as_expression(f"{key}.size", entry.get("size")), score, source, steps, trials)


def _usual_conditions(about: Mapping[str, str]) -> dict[str, str]:
    """Return the conditions that a file gives, each in its standard form."""
    usual = {name: about[name].strip() for name in USUAL_CONDITIONS if name in about}
    # A store keeps a scheme's text, so that must not depend on another file.
    if not re.fullmatch(r"(?i)[a-z]+|ranks:[0-9]+", usual.get("order", "sweep")):
        raise MajorcaError("order: give a word such as random, or digits such as ranks:10")
    if not names_family(usual.get("graph", GRID)):
        raise MajorcaError(
            "graph: give a family such as small-world:8:0.1, and a file with --graph"
        )
    for name, text in usual.items():
        with at(name):
            usual[name] = DECLARED[name].parse(text)
    return usual


def _legend(document: dict[str, Any], planes: Iterable[str]) -> dict[str, str]:
    """Check what a file says of its pictures, and return its words for the colours of planes."""
    if document.get("colours", "plain") not in COLOURINGS:
        raise MajorcaError(f"colours: must be one of {', '.join(COLOURINGS)}")
    legend = {}
    for plane, words in known_keys("legend", document.get("legend", {}), tuple(planes)).items():
        if len(typed(f"legend.{plane}", words, list)) != 2:
            raise MajorcaError(
                f"legend.{plane}: give two texts, for a cell that is 0 and for one that is 1"
            )
        for value, text in enumerate(words):
            legend[f"{plane} on {value}"] = typed(f"legend.{plane}", text, str)
    return legend


def build_scheme(document: dict[str, Any], name: str, definitions: Definitions) -> Scheme:
    definitions.define_all()
    phases = document.get("phases")
    if phases is None and len(definitions.sections["rules"]) == 1:
        phases = [{"apply": list(definitions.sections["rules"])}]
    if not phases:
        raise MajorcaError("there are no [[phases]], and not exactly one rule under [rules]")
    scheme = Scheme(
        [
            _entry(f"phases[{k}]", entry, definitions)
            for k, entry in enumerate(typed("phases", phases, list), 1)
        ],
        name=typed("name", document.get("name", name), str),
        planes={
            plane: definitions.bit(*next(iter(parts.items())))
            for plane, parts in definitions.initial.items()
        },
        steps=as_expression("steps", document.get("steps", "2 * cells")),
        parameters={k: as_expression(k, v) for k, v in definitions.sections["parameters"].items()},
        dimensions=document.get("dimensions"),
    )
    varying = [*scheme.parameters, *SIZE_NAMES, *{"depth"}.difference(definitions.section)]
    if "dimensions" not in document:
        written = written_dimensions(definitions.applied, definitions.written, varying)
        scheme.dimensions = max(scheme.dimensions or 1, written)
    scheme.about = {key: as_expression(key, document[key]) for key in ABOUT if key in document}
    scheme.about = {**scheme.about, **_usual_conditions(scheme.about)}
    scheme.legend = _legend(document, scheme.planes)
    scheme.published = [
        _published(f"published[{k}]", entry)
        for k, entry in enumerate(typed("published", document.get("published", []), list), 1)
    ]
    return scheme


def _examples(document: dict[str, Any]) -> list[Shape]:
    with suppress(MajorcaError):
        dimensions = {"1": 1, "3": 3}.get(str(document.get("dimensions")), 2)
        usual = parse_size(str(document.get("size")), 1 if "graph" in document else dimensions)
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
    """Return the scheme in a file's text, with some parameters set.

    `origin` begins each message.

    With `shape`, rules that depend on the size are fixed at that one.
    """
    with at(origin):
        document = read_document(text)
        faults = []
        for example in [shape] if shape else _examples(document):
            with meant_for(document.get("task")):
                definitions = Definitions(document, settings, functions, example)
                try:
                    scheme = build_scheme(document, name, definitions)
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
