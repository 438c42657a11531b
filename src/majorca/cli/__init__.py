"""The command line. Each command parses, calls the library and prints; it imports what it needs."""

import os
import sys
import warnings
from typing import Annotated, Any

import typer

import majorca
from majorca.cli import classify, convert, measure, paper, schemes, watch
from majorca.cli.output import leave_interrupted, tell

app = typer.Typer(
    help="Majority cellular automata: can cells that see only their neighbours agree on whether "
    "the lattice began with more ones or more zeros?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for module in (classify, measure, paper, schemes, watch, convert):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"majorca {majorca.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options of the whole program."""


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")


def main() -> None:
    # Idle BLAS threads would spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        app(prog_name="majorca")
    except majorca.MajorcaError as error:
        tell(f"error: {error}")
    except MemoryError:
        tell("error: this machine has too little memory for that: try a smaller size")
    except OSError as error:
        tell(f"error: {error}")
    except KeyboardInterrupt:
        leave_interrupted("interrupted")
    sys.exit(2)
