"""Holds what the user asked of a reader, and words the advice on how to ask otherwise."""

import os
import shlex
from dataclasses import dataclass, field
from typing import Any

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath
from majorca.formats.graphs.listing import PREFIXES, Choices


@dataclass
class Request:
    """One reading of a graph.

    Attributes:
        choices: What the user said of the graph.
        path: The file, or None for one of Python's objects.
        guesses: A sentence on each thing that has been inferred or skipped so far.
    """

    choices: Choices
    path: FilePath | None = None
    guesses: list[str] = field(default_factory=list)

    def advice(self, **changes: Any) -> str:
        """Return what to type for these choices, together with those that the user has made."""
        wanted = self.choices._replace(**changes)._asdict()
        if self.path is None:
            given = (f"{key}={value!r}" for key, value in wanted.items() if value is not None)
            return f"majorca.load_graph(value, {', '.join(given)})".replace("'", '"')
        words = [word for word, sets in PREFIXES.items() if sets.items() <= wanted.items()]
        return "--graph " + shlex.quote(":".join([*words, os.fspath(self.path)]))

    def matrix_or_edges(self, rows: int, columns: int) -> MajorcaError:
        """Return the error for numbers that make sense in both forms."""
        return MajorcaError(
            f"these {rows} rows of {columns} numbers may be an adjacency matrix or a list of edges: "
            f"write {self.advice(form='matrix')} or {self.advice(form='edges')}"
        )
