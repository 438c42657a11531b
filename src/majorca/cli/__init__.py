"""The command line has a module for each command, which parses, calls the library and prints.

`guide` lists the commands. `options` has the flags that they share, and `named_inputs` finds the scheme
and the files that they name. `reading` loads their lattices, and `output` does their printing.
A command imports what it needs only when it runs.
"""

import logging
import os
import sys
import warnings
from typing import Any

import click

import majorca
from majorca.cli import guide
from majorca.cli.output import leave_interrupted, stop_on_sigterm, tell


@click.group(
    cls=guide.Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(majorca.__version__, message="majorca %(version)s")
def app() -> None:
    """Majorca runs cellular automata on the density classification problem. Each cell of a lattice
    holds 0 or 1, and sees only its neighbours. Can the cells all end up with the value that most of
    them had at the start?

    A scheme is the recipe that the cells follow: one rule that is repeated, or several rules in
    turn. Many schemes are built in, such as gkl, the rule of Gács, Kurdyumov and Levin.

    \b
    Try these first:
      majorca watch gkl      # see one run in the terminal
      majorca measure gkl    # find out how often the scheme is right
      majorca schemes        # list the built-in schemes
      majorca help measure   # read about one command
    """


app.add_command(guide.help_command)
app.add_command(guide.completion_command)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")


def main() -> None:
    # Idle BLAS threads would spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
        # The output may be a scheme file, which must be UTF-8.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    stop_on_sigterm()
    notes = logging.getLogger("majorca")
    notes.handlers, notes.propagate = [_Notes()], False
    notes.setLevel(logging.INFO)
    warnings.showwarning = _show_warning
    try:
        # On Windows, Click would expand a pattern such as `--scheme 'g*'` into names of files.
        sys.exit(app(prog_name="majorca", standalone_mode=False, windows_expand_args=False))
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        tell(f"error: {error.format_message()}{guide.hint_for(sys.argv)}")
    except majorca.MajorcaError as error:
        tell(f"error: {error}{guide.hint_for(sys.argv)}")
    except MemoryError:
        tell("error: this machine has too little memory for that: try a smaller size")
    except OSError as error:
        tell(f"error: {error}")
    except (KeyboardInterrupt, click.Abort):
        leave_interrupted("interrupted")
    sys.exit(2)
