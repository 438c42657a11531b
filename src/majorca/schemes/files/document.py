"""Checks the TOML of a scheme file: its version, its keys and the types of their values."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from majorca.common.errors import MajorcaError, at, quote, suggest
from majorca.rules.expressions import number

VERSION = 3
MAX_BYTES = 256 * 1024

USUAL_CONDITIONS = ("task", "boundary", "order", "graph")
ABOUT = ("description", "citation", "size", *USUAL_CONDITIONS, "odd_width", "colours", "found")
SECTIONS = ("parameters", "planes", "values", "rules")
_KEYS = (
    "version",
    "name",
    "dimensions",
    "steps",
    "phases",
    "published",
    "legend",
    "search",
    *ABOUT,
    *SECTIONS,
)
_KINDS = {dict: "a table", list: "a list", str: "text", int: "a whole number", Decimal: "a number"}


def typed(key: str, value: Any, *kinds: type) -> Any:
    if not isinstance(value, kinds) or isinstance(value, bool):
        raise MajorcaError(f"{key}: must be {' or '.join(_KINDS[kind] for kind in kinds)}")
    return value


def as_expression(key: str, value: Any) -> str:
    """Return the text of an expression, which may have been written as a bare number."""
    if isinstance(value, int):
        with at(key):
            return str(number(value))
    return str(typed(key, value, str, int, Decimal))


def known_keys(key: str, value: Any, known: tuple[str, ...]) -> dict[str, Any]:
    for name in typed(key, value, dict):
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
    version = typed("version", document.get("version", VERSION), int)
    if not 1 <= version <= VERSION:
        raise MajorcaError(
            f"version: this majorca reads scheme files of versions 1 to {VERSION}, "
            f"not {quote(version)}"
        )
    return known_keys("", document, _KEYS)
