"""docs/reference/ is current, and its generator refuses whatever is not described."""

import json
import runpy
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import click
import pytest

DOCS = Path(__file__).parents[1] / "docs"
generator = runpy.run_path(str(DOCS / "tools/reference.py"))


def test_pages_are_current():
    written = {path.name: path.read_text(encoding="utf-8") for path in DOCS.glob("reference/*.md")}
    # In a process of its own, since the help differs once other tests have used the commands.
    code = "import json, runpy, sys; print(json.dumps(runpy.run_path(sys.argv[1])['pages']()))"
    pages = subprocess.check_output([sys.executable, "-c", code, DOCS / "tools/reference.py"])
    assert written == json.loads(pages), "run python docs/tools/reference.py"


def no_docstring():
    pass


def missing_argument(size, seed):
    """Mentions `seed` in passing.

    Args:
        size: The size.
    """


def stale_argument():
    """Takes nothing.

    Args:
        size: The size.
    """


@dataclass
class NoDocstring:
    ones: int


@dataclass
class MissingField:
    """A result."""

    ones: int


class MissingMethod:
    """A result."""

    def plot(self):
        pass


@pytest.mark.parametrize(
    ("thing", "message"),
    [
        (no_docstring, "no_docstring has no docstring"),
        (missing_argument, r"Args for \['seed'\]"),
        (stale_argument, r"Args for \['size'\]"),
        (NoDocstring, "NoDocstring has no docstring"),
        (MissingField, "Attributes for ones"),
        (MissingMethod, "plot has no docstring"),
    ],
)
def test_what_is_not_described_is_refused(thing, message):
    with pytest.raises(generator["UndescribedError"], match=message):
        generator["blocks_of"](thing.__name__, thing)


def test_an_option_without_help_is_refused():
    command = click.Command("run", help="Run.", params=[click.Option(["--fast"])])
    with pytest.raises(generator["UndescribedError"], match="fast has no help"):
        generator["command_blocks"](click.Context(command, info_name="run"))
