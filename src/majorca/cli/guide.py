"""Finds the commands, defines `help` and `completion`, and gives hints when a command goes wrong."""

import re
from importlib import import_module
from itertools import pairwise

import click
from click.shell_completion import get_completion_class

from majorca.common.errors import quote, suggest

# Each of these is the `command` of the module that has its name.
_IN_MODULES = (
    "classify",
    "convert",
    "exact",
    "measure",
    "paper",
    "results",
    "schemes",
    "search",
    "trace",
    "watch",
)


class Commands(click.Group):
    """Imports the module of a command only when that command is wanted, to start sooner."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*_IN_MODULES, *self.commands})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _IN_MODULES:
            command: click.Command = import_module(f"majorca.cli.{cmd_name}").command
            return command
        return super().get_command(ctx, cmd_name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, known = args[0].lower(), self.list_commands(ctx)
        if name not in known and not (name.startswith("-") or ctx.resilient_parsing):
            hint = suggest(name, known) or ": `majorca help` lists them"
            ctx.fail(f"unknown command {quote(args[0])}{hint}")
        return super().resolve_command(ctx, [name, *args[1:]])


def hint_for(words: list[str]) -> str:
    for flag, after in pairwise(words):
        if flag in ("--csv", "--json", "--latex") and re.search(r"\.(csv|json|tex)$", after):
            return f" ({flag} takes no file: did you mean {flag} > {after}?)"
    return ""


@click.command("help")
@click.argument("command", required=False)
@click.pass_context
def help_command(context: click.Context, command: str | None) -> None:
    """List the commands, or explain one of them.

    \b
    Example:
      majorca help measure
    """
    root = context.find_root()
    if command and isinstance(root.command, Commands):
        name, found, _ = root.command.resolve_command(root, [command])
        assert found
        root = click.Context(found, root, name)
    print(root.get_help())


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion_command(context: click.Context, shell: str) -> None:
    """Print a script that sets up tab completion in your shell.

    The script completes commands, options and the names of schemes. Save it, and source it from
    your shell's start-up file.

    \b
    Example:
      majorca completion bash > majorca.bash
    """
    completer = get_completion_class(shell)
    assert completer
    print(completer(context.find_root().command, {}, "majorca", "_MAJORCA_COMPLETE").source())
