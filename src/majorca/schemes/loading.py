"""Finds a scheme by its name, its path or an inline form."""

import os
import re
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from majorca.common.errors import MajorcaError, at, describe_count, note, quote, suggest, warn
from majorca.common.files import blame, read_text
from majorca.rules.bits import Bit
from majorca.rules.rule import Rule
from majorca.schemes.files.document import MAX_BYTES
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.inline import table_files
from majorca.schemes.inline.forms import is_inline, take_apart, understand
from majorca.schemes.phases import Phase
from majorca.schemes.scheme import Scheme
from majorca.schemes.writer import dump

SchemeLike = Scheme | Rule | Bit | str | os.PathLike[str]

MAX_TABLES = 2000
_FOLDER = Path(__file__).parent / "catalogue"


@cache
def scheme_names() -> tuple[str, ...]:
    """The names in the catalogue."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def _path_in(spec: str) -> tuple[str, str] | None:
    """The file in `FILE`, `hex:moore:FILE` or `FILE:NAME`, and the name. Released forms come first."""
    rest = take_apart(spec).rest if is_inline(spec) else spec
    if spec in scheme_names() or (rest != spec and re.fullmatch(r"(0x)?[0-9a-fA-F\s]+", rest)):
        return None
    file, _, name = rest.rpartition(":")
    return next(
        ((f, n) for f, n in ((spec, ""), (rest, ""), (file, name)) if os.path.isfile(f)), None
    )


def file_of(scheme: object) -> str | os.PathLike[str] | None:
    """The user's file that a scheme is read from, if there is one."""
    spec = scheme.origin if isinstance(scheme, Scheme) else scheme
    if isinstance(spec, str):
        return (_path_in(spec) or [None])[0]
    return spec if isinstance(spec, os.PathLike) else None


def _from_form(form: str, name: str, settings: Mapping[str, str]) -> Scheme:
    with at(quote(name, 60)):
        understood = understand(form)
    for doubt in understood.doubts:
        warn(f"{quote(name)}: {doubt}")
    document: dict[str, Any] = {"version": 1, "description": understood.description}
    document |= {"dimensions": understood.dimensions, "rules": {"rule": understood.expression}}
    return parse_scheme(dump(document), name, name, settings)


def _from_tables(
    path: str, text: str, spec: str, wanted: str, settings: Mapping[str, str]
) -> list[Scheme]:
    declared, stem = take_apart(spec if is_inline(spec) else ""), Path(path).stem
    with blame(path):
        rows, prefix = table_files.read(text, declared)
        forms = {name or str(k): form for k, (name, form) in enumerate(rows, 1)}
        if len(forms) < len(rows):
            raise MajorcaError("two of its tables have the same name")
        if wanted and wanted not in forms:
            raise MajorcaError(f"it has no table {quote(wanted)}{suggest(wanted, forms)}")
        if not wanted and len(forms) > MAX_TABLES:
            raise MajorcaError(
                f"it holds {len(forms):,} tables: for over {MAX_TABLES:,}, use majorca.score"
            )
    schemes = [
        _from_form(form, name or (f"{stem}:{key}" if len(rows) > 1 else stem), settings)
        for (name, _), (key, form) in zip(rows, forms.items())
        if wanted in ("", key)
    ]
    said = f"{path}: {describe_count(len(schemes), 'table')} of {schemes[0].about['description']}"
    if prefix and not (declared.kind and declared.cells):
        warn(f"{said}, read as {prefix}...; prefixes say otherwise, as in moore:reversed:FILE")
    else:
        note(said)
    return schemes


def _unknown(spec: str) -> MajorcaError:
    hint = suggest(spec.lower(), scheme_names())
    if number := re.fullmatch(r"(?i)(?:rule|eca|wolfram|[rw])?[-_ ]?([0-9]{1,3})", spec):
        hint = f" (did you mean wolfram:{number[1]}?)"
    elif re.fullmatch(r"[0-9a-fA-F]{8,}", spec):
        kind = "hex" if not spec.isdigit() else "wolfram:r3" if spec.strip("01") else "bits"
        hint = f" (did you mean {kind}:{spec[:8]}...?)"
    elif spec.lower() == "life":
        hint = " (did you mean B3/S23?)"
    return MajorcaError(
        f"unknown scheme {quote(spec)}{hint}: give a name from `majorca schemes`, a file, "
        "or a form such as wolfram:184, hex:DIGITS or B3/S23"
    )


def _find(spec: str | os.PathLike[str], settings: Mapping[str, str]) -> list[Scheme]:
    text = os.fspath(spec)
    found = _path_in(text) if isinstance(spec, str) else (text, "")
    if found is None and text.lower() in scheme_names():
        return [_own_copy(_from_catalogue(text.lower(), tuple(settings.items())))]
    if found is None and is_inline(text):
        scheme = _from_form(text, text, settings)
        if not re.fullmatch(r"wolfram:[0-9]+", text):
            note(f"{quote(text)}: {scheme.about['description']}")
        return [scheme]
    if found is None and not os.path.exists(text) and not re.search(r"[./\\]|^-$", text):
        raise _unknown(text)
    path, wanted = found or (text, "")
    with blame(path):
        content = read_text(path, MAX_BYTES if path.endswith(".toml") else table_files.MAX_BYTES)
    if path == text and table_files.is_scheme_file(path, content):
        return [parse_scheme(content, text, Path(path).stem, settings)]
    return _from_tables(path, content, "" if path == text else text, wanted, settings)


def load_schemes(schemes: Any) -> list[Scheme]:
    """One scheme or a collection of them, where a file of tables stands for all that it holds."""
    if isinstance(schemes, str | os.PathLike):
        return _find(schemes, {})
    if isinstance(schemes, Iterable):
        return [scheme for each in schemes for scheme in load_schemes(each)]
    return [load_scheme(schemes)]


@lru_cache(maxsize=64)
def _from_catalogue(name: str, settings: tuple[tuple[str, str], ...]) -> Scheme:
    return parse_scheme(
        (_FOLDER / f"{name}.toml").read_text(encoding="utf-8"), name, name, dict(settings)
    )


def _own_copy(scheme: Scheme) -> Scheme:
    """A scheme that its caller may change. Only its rules and bits, which are values, are shared."""
    own = copy(scheme)
    own.phases = tuple(map(copy, scheme.written))
    for name in ("planes", "parameters", "settings", "about", "published"):
        setattr(own, name, copy(getattr(scheme, name)))
    return own


def load_scheme(scheme: SchemeLike, /, **parameters: Any) -> Scheme:
    """Find or read a scheme.

    Args:
        scheme: A name in the catalogue, a path, an inline form such as "wolfram:184", a single
            rule, or a `Scheme`.
        parameters: Values for its parameters, as in `load_scheme("traffic-majority", eta=0.01)`.
    """
    settings = {name: str(value) for name, value in parameters.items()}
    if isinstance(scheme, Rule | Bit):
        scheme = Scheme([Phase(scheme)], name="rule")
    if isinstance(scheme, str | os.PathLike):
        first, *others = _find(scheme, settings)
        if others:
            raise MajorcaError(
                f"{scheme} holds {1 + len(others):,} tables, but one is needed here: "
                "add its name or its number, as in FILE:1"
            )
        return first
    if not isinstance(scheme, Scheme):
        raise MajorcaError(f"expected a scheme, a rule, a name or a path, not {quote(scheme)}")
    if not settings:
        return scheme
    if scheme.text:
        return parse_scheme(
            scheme.text, scheme.origin, scheme.name, {**scheme.settings, **settings}
        )
    return scheme.with_lengths(settings)
