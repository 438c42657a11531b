"""Finds a scheme by its name, its path or an inline form."""

import os
import re
from copy import copy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from majorca.common.errors import MajorcaError, at, quote, suggest
from majorca.common.files import blame, read_text
from majorca.rules import tables
from majorca.rules.bits import Bit
from majorca.rules.rule import Rule
from majorca.schemes.scheme import Phase, Scheme
from majorca.schemes.scheme_file import MAX_BYTES, parse_scheme

SchemeLike = Scheme | Rule | Bit | str | os.PathLike[str]

_FOLDER = Path(__file__).parent / "catalogue"


@cache
def scheme_names() -> tuple[str, ...]:
    """The names in the catalogue."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def _inline(spec: str) -> str:
    """The file that an inline form stands for."""
    with at(quote(spec, 60)):
        if spec.startswith("hex:"):
            tables.hex_table(digits := "".join(spec[4:].split()).removeprefix("0x"))
            rule = f"hex_table('{digits}')"
        elif found := re.fullmatch(r"wolfram:(?:r([0-9]{1,3}):)?([0-9]+)", spec):
            tables.wolfram(found[2], radius=(radius := int(found[1] or 1)))
            rule = f"wolfram('{found[2]}', radius={radius})"
        else:
            raise MajorcaError(
                "write wolfram:184, or wolfram:r3:NUMBER with all the number's digits"
            )
    return f'version = 1\n\n[rules]\nrule = "{rule}"\n'


def file_of(scheme: object) -> str | os.PathLike[str] | None:
    """The user's file that a scheme is read from, if there is one."""
    spec = scheme.origin if isinstance(scheme, Scheme) else scheme
    if isinstance(spec, str) and (spec in scheme_names() or spec.startswith(("wolfram:", "hex:"))):
        return None
    return spec if spec and isinstance(spec, str | os.PathLike) else None


def _find(spec: str | os.PathLike[str]) -> tuple[str, str]:
    """A scheme's text and default name."""
    if isinstance(spec, str) and spec in scheme_names():
        return (_FOLDER / f"{spec}.toml").read_text(encoding="utf-8"), spec
    if isinstance(spec, str) and spec.startswith(("wolfram:", "hex:")):
        return _inline(spec), spec
    if isinstance(spec, str) and not os.path.exists(spec) and not re.search(r"[./\\]|^-$", spec):
        raise MajorcaError(
            f"unknown scheme {quote(spec)}{suggest(spec, scheme_names())}: give a name from "
            "`majorca schemes`, a scheme file, wolfram:NUMBER or hex:DIGITS"
        )
    with blame(spec):
        return read_text(spec, MAX_BYTES), Path(spec).stem


@lru_cache(maxsize=64)
def _from_catalogue(name: str, settings: tuple[tuple[str, str], ...]) -> Scheme:
    return parse_scheme(_find(name)[0], name, name, dict(settings))


def _own_copy(scheme: Scheme) -> Scheme:
    """A scheme that its caller may change. Only its rules and bits, which are values, are shared."""
    own = copy(scheme)
    own.phases = tuple(map(copy, scheme.written))
    for name in ("planes", "parameters", "settings", "about", "published"):
        setattr(own, name, copy(getattr(scheme, name)))
    return own


def load_scheme(scheme: SchemeLike, /, **parameters: Any) -> Scheme:
    """A scheme from the catalogue, a file, `wolfram:184`, `hex:DIGITS` or a single rule.

    Keyword arguments set its parameters, as in `load_scheme("traffic-majority", eta=0.01)`.
    """
    settings = {name: str(value) for name, value in parameters.items()}
    if isinstance(scheme, Rule | Bit):
        scheme = Scheme([Phase(scheme)], name="rule")
    if isinstance(scheme, str) and scheme in scheme_names():
        return _own_copy(_from_catalogue(scheme, tuple(settings.items())))
    if isinstance(scheme, str | os.PathLike):
        text, name = _find(scheme)
        return parse_scheme(text, os.fspath(scheme), name, settings)
    if not isinstance(scheme, Scheme):
        raise MajorcaError(f"expected a scheme, a rule, a name or a path, not {quote(scheme)}")
    if not settings:
        return scheme
    if scheme.text:
        return parse_scheme(
            scheme.text, scheme.origin, scheme.name, {**scheme.settings, **settings}
        )
    return scheme.with_lengths(settings)
