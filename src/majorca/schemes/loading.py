"""Finds a scheme by its name, its path or an inline form."""

import os
import re
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from majorca.common.errors import MajorcaError, at, note, quote, suggest, warn
from majorca.common.files import blame, decode_file, display_name, read_bytes
from majorca.rules.bits import Bit
from majorca.rules.deferred import deferred_table
from majorca.rules.rule import Rule
from majorca.schemes.files.document import MAX_BYTES
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.inline.forms import is_inline, likely_form, understand
from majorca.schemes.inline.prefixes import Understood
from majorca.schemes.phases import Phase
from majorca.schemes.scheme import Scheme
from majorca.schemes.table_files.request import MAX_BYTES as MAX_TABLE_BYTES
from majorca.schemes.table_files.request import Request, locate

_MOST_DOUBTS = 3  # that are spelled out for one file

SchemeLike = Scheme | Rule | Bit | str | os.PathLike[str]

_FOLDER = Path(__file__).parent / "catalogue"


@cache
def scheme_names() -> tuple[str, ...]:
    """Return the names of the built-in schemes."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def _request_in(spec: str) -> Request | None:
    """Return the file that a string names, with its prefixes and choices, or None.

    A name in the catalogue wins over a file.
    """
    return None if spec in scheme_names() else locate(spec)


def file_of(scheme: object) -> str | os.PathLike[str] | None:
    """Return the path of the user's file from which a scheme is read, if there is one."""
    spec = scheme.origin if isinstance(scheme, Scheme) else scheme
    if isinstance(spec, str):
        request = _request_in(spec)
        return request.path if request and os.path.isfile(request.path) else None
    return spec if isinstance(spec, os.PathLike) else None


def _scheme_of(
    understood: Understood, name: str, settings: Mapping[str, str], words: Mapping[str, Any] = {}
) -> Scheme:
    """Return the scheme of an inline form. `words` replace those of the notation."""
    from majorca.schemes.writer import dump  # a scheme from a file never needs it

    document: dict[str, Any] = {"version": 1, "description": understood.description}
    document |= {"dimensions": understood.dimensions, "rules": {"rule": understood.expression}}
    return parse_scheme(dump(document), name, name, settings, words)


def _warn_of_doubts(tables: Iterable[tuple[str, Understood]]) -> None:
    doubts = [f"{quote(name)}: {doubt}" for name, table in tables for doubt in table.doubts]
    if len(doubts) > _MOST_DOUBTS + 1:
        doubts[_MOST_DOUBTS:] = [f"there are {len(doubts) - _MOST_DOUBTS:,} more such doubts"]
    for doubt in doubts:
        warn(doubt)


def _from_form(form: str, settings: Mapping[str, str]) -> Scheme:
    with at(quote(form, 60)):
        understood = understand(form)
    _warn_of_doubts([(form, understood)])
    scheme = _scheme_of(understood, form, settings)
    if not re.fullmatch(r"wolfram:[0-9]+", form):
        note(f"{quote(form)}: {understood.description}")
    return scheme


def _text_of(path: str, data: bytes) -> str:
    """Return the text of a file, or "" if it is binary, as an array or a workbook is."""
    if path.lower().endswith(".toml"):
        return decode_file(path, data)
    if data.startswith(b"BZh"):  # bzip2 may hold no zero byte, and would then pass for text
        return ""
    try:
        return decode_file(path, data)
    except MajorcaError:
        return ""


def _has_rules(path: str, text: str) -> bool:
    """Return whether some text is that of a scheme file.

    Whatever its name, such a file has TOML's keys, and among them its rules or phases.
    """
    if path.lower().endswith(".toml"):
        return True
    section = r"""\[+ *["']?[a-z]+["']? *(\.[^\n]*)?\]+[ \t]*(#|$)"""
    key = r"(version|name|phases|steps|size|rules)\b[^=\n]*="
    is_toml = re.search(rf"(?m)^[ \t]*({section}|{key})", text)
    is_list = re.search(r"(?m)^rules *= *(\[|[\w.]+\(|\{\s*[\[{]|\{[^=]*\Z)", text)
    return bool(is_toml and not is_list and re.search(r"\b(rules|phases)\b[^\n]*[\]=]", text))


def is_scheme_file(path: str) -> bool:
    """Return whether a path is that of a scheme file, without taking anything from a pipe."""
    if not os.path.isfile(path) or os.path.getsize(path) > MAX_BYTES:
        return False
    with blame(path):
        text = _text_of(path, read_bytes(path, MAX_BYTES))
    return "=" in text and _has_rules(path, text)  # a lattice may have any name, even x.toml


def _from_file(request: Request, settings: Mapping[str, str]) -> list[Scheme]:
    path = request.path
    with blame(path):
        data = read_bytes(path, MAX_BYTES if path.endswith(".toml") else MAX_TABLE_BYTES)
        text = _text_of(path, data)
        has_rules = _has_rules(path, text)
        if has_rules and request != Request(path):
            raise MajorcaError(
                f"a scheme file takes no prefix and no choice: write {Request(path).typed} alone"
            )
    if has_rules:
        return [parse_scheme(text, path, Path(path).stem, settings)]
    # The readers of formats take long to import, and most commands never need them.
    from majorca.schemes.table_files.reading import read

    with blame(path):
        contents = read(request, data)
    _warn_of_doubts(contents.tables)
    words = {"table": deferred_table} if len(contents.tables) > 1 else {}
    schemes = [_scheme_of(table, name, settings, words) for name, table in contents.tables]
    tell = warn if contents.is_guess else note
    tell(f"{display_name(path)}: {contents.said}")
    return schemes


def _likely_meant(spec: str) -> str | None:
    """Return the inline form that an unknown name may stand for, if there is one."""
    number = re.fullmatch(r"(?i)(?:rule|eca|wolfram|[rw])?[-_ ]?([0-9]{1,3})", spec)
    if number and int(number[1]) < 256:
        return f"wolfram:{number[1]}"
    if half := re.fullmatch(r"(?i)B([0-8]+)|S([0-8]+)", spec):
        return f"B{half[1] or ''}/S{half[2] or ''}"
    if spec.lower() == "life":
        return "B3/S23"
    form = likely_form(spec) if len(spec) >= 8 or spec.isdigit() else None
    return form.typed if form else None


def _unknown(spec: str) -> MajorcaError:
    form = _likely_meant(spec)
    hint = f" (did you mean {form}?)" if form else suggest(spec.lower(), scheme_names())
    return MajorcaError(
        f"unknown scheme {quote(spec)}{hint}: give a name from `majorca schemes`, a file, "
        "or a form such as wolfram:184, hex:1d or B3/S23"
    )


def _find(spec: str | os.PathLike[str], settings: Mapping[str, str]) -> list[Scheme]:
    text = os.fspath(spec)
    request = _request_in(text) if isinstance(spec, str) else Request(text)
    if request is None and text.lower() in scheme_names():
        return [_own_copy(_from_catalogue(text.lower(), tuple(settings.items())))]
    if request is None and is_inline(text):
        return [_from_form(text, settings)]
    if request is None and not os.path.exists(text) and not re.search(r"[./\\]", text):
        raise _unknown(text)
    return _from_file(request or Request(text), settings)


def _one_is_needed(spec: str | os.PathLike[str], schemes: list[Scheme]) -> MajorcaError:
    text = os.fspath(spec)
    request = (locate(text) if isinstance(spec, str) else None) or Request(text)
    name = schemes[0].name.removeprefix(f"{Path(request.path).stem}:")
    is_plain = not re.search(r"^(sheet|column|key)=|[\x00-\x1f]", name)
    first = request._replace(wanted=name if is_plain else "1")
    return MajorcaError(
        f"{text} holds {len(schemes):,} tables, but one is needed here, so add its name or its "
        f"number: write {first.typed} for the first"
    )


def load_schemes(schemes: Any) -> list[Scheme]:
    """Load one scheme or a collection of them. A file of tables stands for all that it holds."""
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
    """Return a copy that the caller may change.

    Only its rules and bits, which are values, are shared.
    """
    own = copy(scheme)
    own.phases = tuple(map(copy, scheme.written))
    for name in ("planes", "parameters", "settings", "about", "legend", "published"):
        setattr(own, name, copy(getattr(scheme, name)))
    return own


def load_scheme(scheme: SchemeLike, /, **parameters: Any) -> Scheme:
    """Return a `Scheme`, given its name, its file or its rule.

    Args:
        scheme: The name of a built-in scheme, a path, a rule written out as text such as
            "wolfram:184", a rule built in Python, or a `Scheme`.
        parameters: Values for its parameters, as in `load_scheme("traffic-majority", eta=0.01)`.
    """
    settings = {name: str(value) for name, value in parameters.items()}
    if isinstance(scheme, Rule | Bit):
        scheme = Scheme([Phase(scheme)], name="rule")
    if isinstance(scheme, str | os.PathLike):
        found = _find(scheme, settings)
        if len(found) > 1:
            raise _one_is_needed(scheme, found)
        return found[0]
    if not isinstance(scheme, Scheme):
        raise MajorcaError(f"expected a scheme, a rule, a name or a path, not {quote(scheme)}")
    if not settings:
        return scheme
    if scheme.text:
        return parse_scheme(
            scheme.text, scheme.origin, scheme.name, {**scheme.settings, **settings}
        )
    return scheme.with_lengths(settings)
