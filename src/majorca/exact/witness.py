"""A witness is a start and a path of coins to a bad end, which the reference engine can check."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, quote
from majorca.common.files import FilePath, blame, read_text, write_whole
from majorca.common.lattices import Cells, as_cells, as_rows
from majorca.common.shapes import Shape
from majorca.engine.layout import Lattices
from majorca.engine.reference import Reference
from majorca.reports.runs import Classification, Recording
from majorca.rules.rule import Array, Rule
from majorca.runs.classifying import conclude
from majorca.runs.given import run_of
from majorca.runs.recording import record
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.fit import plan_under
from majorca.schemes.scheme import Scheme
from majorca.trials.run import Run

FORMAT, VERSION = "majorca witness", 2  # which adds the depth, and is written only for 3D
_MAX_BYTES = 2**28
_MAX_STEPS = 10**5


class _Scripted(Reference):
    """This is the reference engine with given coins.

    It keeps its place among them in the counter of the lattice's stream, which is otherwise
    unused.
    """

    def __init__(self, coins: Sequence[Cells]) -> None:
        super().__init__()
        self.coins = coins

    def draw(self, lattices: Lattices, rules: Sequence[Rule]) -> list[Array]:
        used, more = int(lattices.streams[0, 3]) - 1, sum(len(rule.coins) for rule in rules)
        if used + more > len(self.coins):
            raise MajorcaError("the witness has too few coins")
        lattices.streams[0, 3] += more
        return [coin != 0 for coin in self.coins[used : used + more]]


@dataclass(frozen=True, eq=False)
class Witness:
    """A run in which a scheme fails, given by its start and the outcome of every coin.

    Attributes:
        scheme: The `Scheme`.
        start: The lattice.
        steps: The number T, which set how long the scheme could run.
        coins: The outcomes of the coins, in order. There is one array, shaped like the lattice, for
            each coin each time that a rule is applied.
        ending: "wrong" or "undecided".
    """

    scheme: Scheme
    start: Cells = field(repr=False)
    steps: int
    coins: list[Cells] = field(repr=False)
    ending: str

    def _run(self) -> Run:
        plan = plan_under(self.scheme, Shape.of_array(self.start.shape), self.steps, {})
        if not plan.is_plain:
            raise MajorcaError("a witness is a run on a synchronous torus, which its scheme is not")
        if plan.length > _MAX_STEPS:
            raise MajorcaError(f"a witness has at most {_MAX_STEPS:,} steps")
        return run_of(self.start, plan, 0, _Scripted(self.coins), ("s", *self.scheme.planes))

    def check(self) -> Classification:
        """Replay the run in plain NumPy, and raise `MajorcaError` if it does not end as it claims."""
        result = conclude(self._run(), self.scheme, int(self.start.sum()), None)
        reached = {None: "tied", True: "correct", False: "wrong"}[result.correct]
        if reached == "wrong" and result.verdict is None:
            reached = "undecided"
        if reached != self.ending:
            raise MajorcaError(
                f"the witness claims to end {quote(self.ending)}, but it ends {reached}"
            )
        return result

    def watch(self, *, frames: int = 80, at: Any = None, colours: str | None = None) -> Recording:
        """Record the run, so that you can play it or save it as a picture.

        Args:
            frames: About how many pictures to keep, as in `watch`.
            at: The steps to keep pictures of, as in `watch`.
            colours: "plain", "pairs" or "planes", as in `watch`.
        """
        return record(
            self._run(), self.scheme, None, ", witness", frames=frames, at=at, colours=colours
        )

    def summary(self) -> dict[str, Any]:
        """Its `start`, `steps` and `ending`, as `--json` prints them."""
        return {"start": as_rows(self.start), "steps": self.steps, "ending": self.ending}

    def save(self, path: FilePath) -> None:
        """Write the witness and its scheme to a file that `load_witness` reads.

        Args:
            path: The file, which is JSON.
        """
        document = {
            "format": FORMAT,
            "version": VERSION if self.start.ndim == 3 else 1,
            **({"depth": len(self.start)} if self.start.ndim == 3 else {}),
            "name": self.scheme.name,
            "scheme": self.scheme.definition,
            "parameters": dict(self.scheme.settings),
            **self.summary(),
            "coins": ["/".join(as_rows(coin)) for coin in self.coins],
        }
        with write_whole(path) as file:
            file.write(json.dumps(document, indent=1).encode() + b"\n")


def is_witness(path: FilePath) -> bool:
    """Say whether a file begins as a witness does."""
    if not os.path.isfile(path):
        return False
    with blame(path), open(path, "rb") as file:
        return FORMAT.encode() in file.read(400).replace(b"\0", b"")


def _cells(rows: Any) -> Cells:
    if not all(re.fullmatch("[01]+", row) for row in rows):
        raise MajorcaError("the witness is damaged: its rows must be 0s and 1s")
    return as_cells([np.frombuffer(row.encode(), np.uint8) & 1 for row in rows])


def load_witness(path: FilePath) -> Witness:
    """Read a witness: a failing run that `Witness.save` or `majorca exact --witness` saved.

    Args:
        path: The witness's file.
    """
    with blame(path):
        try:
            saved = json.loads(read_text(path, _MAX_BYTES))
            if saved["format"] != FORMAT or saved["version"] not in (1, VERSION):
                raise MajorcaError(f"this majorca reads witnesses of version 1 or {VERSION} only")
            settings = {name: str(value) for name, value in saved["parameters"].items()}
            scheme = parse_scheme(saved["scheme"], "its scheme", str(saved["name"]), settings)
            start, coins = _cells(saved["start"]), [_cells(c.split("/")) for c in saved["coins"]]
            if any(coin.shape != start.shape for coin in coins):
                raise MajorcaError("the witness is damaged: its coins and its start differ in size")
            if (depth := int(saved.get("depth", 1))) != 1:
                start, *coins = (
                    np.stack(np.split(each, max(depth, 1))) for each in (start, *coins)
                )
            return Witness(scheme, start, int(saved["steps"]), coins, saved["ending"])
        except MajorcaError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
            raise MajorcaError("this is no witness file, or it is damaged") from None
