"""Works out which scheme and which files a command line names, before any of them is read."""

import os
import re
from pathlib import Path

from majorca.common.errors import MajorcaError, quote
from majorca.common.outputs import File


def one_scheme(argument: str | None, named: str | None) -> str | None:
    if argument and named:
        raise MajorcaError(
            f"give one scheme, not both {quote(argument)} and --scheme {quote(named)}"
        )
    return argument or named


def scheme_and_file(arguments: tuple[str, ...], named: str | None) -> tuple[str | None, str | None]:
    """Tell the scheme from the lattice's file, in `[SCHEME] [FILE]`.

    A single argument is the file, unless it can only be a scheme.
    """
    if len(arguments) > 2:
        raise MajorcaError(f"give a scheme and one file at most, not also {quote(arguments[2])}")
    if len(arguments) == 2:
        first, second = arguments
        if not named and _is_only_a_scheme(second) and not _is_only_a_scheme(first):
            return second, first
        return one_scheme(first, named), second
    if arguments and not named and _is_only_a_scheme(arguments[0]):
        return arguments[0], None
    return named, arguments[0] if arguments else None


def _is_only_a_scheme(text: str) -> bool:
    """Return whether an argument is a scheme file, or looks like a scheme's name and is no file."""
    from majorca.schemes.inline.forms import is_inline
    from majorca.schemes.loading import file_of, is_scheme_file

    if os.path.exists(text):
        return is_scheme_file(text)
    is_name = re.fullmatch(r"[A-Za-z0-9][\w-]*|.*\.toml", text)
    return bool(is_name or is_inline(text) or file_of(text))


def lattice_file(path: str | None) -> File:
    from majorca.formats.files import lost_by_rewriting

    return File("lattice", path, lost_by_rewriting)


def graph_files(graph: str | None) -> list[File]:
    """Return the files that --graph may name, whatever prefixes they have."""
    if not graph:
        return []
    parts = {graph, *graph.split(",")}
    paths = {part.split(":", k)[-1] for part in parts for k in range(4)}
    paths |= {path.rpartition("#")[0] for path in paths}
    return [File("graph", path) for path in sorted(paths) if Path(path).is_file()]


def scheme_file(scheme: str | None) -> File:
    from majorca.schemes.loading import file_of

    return File("scheme", file_of(scheme))
