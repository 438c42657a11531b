"""Fit the readers' advice to whoever is reading, so that it can be followed as it is written.

The readers name flags as `convert` has them. A command that lacks one must not advise it, and in
Python each is a keyword of `load`.
"""

import os
import re
import shlex
from collections.abc import Callable

from majorca.common.files import FilePath

Wording = Callable[[str], str]

_EACH = re.compile(r", or --each to read all| or --each(?= reads)")
_CUBE = re.compile(r"(?:, as does| or) convert --cube(?: \(in load, dimensions=3\))?")
_NEEDS_TWO = ", along with --"
_NAMES = r"'[^']+'|[\w.,-]*\w"
# For each flag, the values that a message may put after it. None is for a flag that takes none.
_VALUES = {
    "size": r"[0-9]+(?:x[0-9]+)*",
    "cells": r"[0-9]+x[0-9]+",
    "threshold": r"[0-9]+(?:\.[0-9]+)?",
    "coordinates": "xy|rc",
    "empty": "[01]",
    "frame": "-?[0-9]+",
    "one": "(?!)",
    "columns": _NAMES,
    "drop": _NAMES,
    "spins": None,
    "transpose": None,
    "each": None,
}


def for_command(has_each: bool, has_cube: bool) -> Wording:
    def reworded(message: str) -> str:
        message = message if has_each else _EACH.sub("", message)
        return message if has_cube else _CUBE.sub("", message)

    return reworded


def _keywords(message: str) -> list[str]:
    """Return the flags that a message advises, as keywords: spins=True for --spins."""
    keywords = []
    for flag in re.finditer(rf"(?<= )(?<!without )--({'|'.join(_VALUES)})\b", message):
        name, pattern = flag[1], _VALUES[flag[1]]
        rest = message[flag.end() :]
        if re.match(r" (?:must|is) | '[^']*':", rest):  # the user's own flag is at fault
            continue
        if pattern is None:
            value = "True"
        elif given := re.match(f" ({pattern})", rest):
            is_number = name in ("threshold", "empty", "frame")
            value = given[1] if is_number else repr(shlex.split(given[1])[0])
        else:
            value = "0" if name == "frame" else "..."
        keywords.append(f"{name}={value}")
    return list(dict.fromkeys(keywords))


def for_load(message: str) -> str:
    keywords = _keywords(message)
    if _NEEDS_TWO in message:
        keywords[:2] = [f"{keywords[0]}, along with {keywords[1]}"]
    return f"{message} (in Python, {' or '.join(keywords)})" if keywords else message


def for_argument(name: str, path: FilePath, each: bool, dimensions: int | None) -> Wording:
    """Word the advice for a function that takes a path, but none of the keywords of `load`."""
    usual = ["each=True"] if each else []
    if dimensions == 3:
        usual.append("dimensions=3")

    def reworded(message: str) -> str:
        message = for_command(has_each=False, has_cube=False)(message)
        keywords = _keywords(message)
        if not keywords:
            return message
        if _NEEDS_TWO in message:
            keywords[:2] = [f"{keywords[0]}, {keywords[1]}"]
        if each and keywords[0].startswith("frame="):  # one lattice is then a stack of one
            call = f"[majorca.load({os.fspath(path)!r}, {keywords[0]})]"
        else:
            call = f"majorca.load({', '.join([repr(os.fspath(path)), *usual, keywords[0]])})"
        return f"{message} (in Python, {name}={call})"

    return reworded
