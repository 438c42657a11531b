"""Defines `help` and `completion`, and the hints for a command line that went wrong."""

import re
from itertools import pairwise

import click
from click.shell_completion import get_completion_class

from majorca.common.errors import quote, suggest


class Commands(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0].lower()
        if name not in self.commands and not (name.startswith("-") or ctx.resilient_parsing):
            hint = suggest(name, self.commands) or ": `majorca help` lists them"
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
