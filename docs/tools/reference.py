"""Writes docs/reference/ from the docstrings and the commands' help.

    python docs/tools/reference.py

A docstring is prose, then perhaps `Args:` and `Attributes:` in Google's style. A property that
`Attributes:` leaves out is described by its own docstring.
"""

import dataclasses
import inspect
import re
import sys
from pathlib import Path

import click

import majorca
from majorca import notation
from majorca.cli import app
from majorca.exact.witness import Witness
from majorca.reports import exact, measurements, runs, searches, stacks, traces
from majorca.rules.bits import Bit
from majorca.spaces.graphs.graph import Graph

FOLDER = Path(__file__).parents[1] / "reference"
NOTICE = "<!-- Written by docs/tools/reference.py. Edit the docstrings and help texts instead. -->"

RESULTS = [
    *(runs.Classification, stacks.Classifications, runs.State, runs.Recording),
    *(measurements.Measurements, measurements.Measurement, measurements.Comparison),
    *(traces.Trace, traces.TracePoint),
    *(exact.ExactPerformance, exact.ExactLimit, Witness, searches.Found, Graph),
]
# Members that only majorca's own folders use, though their names have no underscore.
INTERNAL = {
    "Measurement": "batch_sums groups of of_group work",
    "Comparison": "batch_sums groups",
    "TracePoint": "batch_sums",
    "Graph": "components digest edge_count is_random neighbours_of of_edges "
    "possible_degrees size source",
    "Recording": "display program",
    "Rule": "as_written build",
    "Scheme": "legend on origin plan plan_on resizing text tiles with_lengths written",
}
# Values have no docstring of their own.
DIRECTION = "A direction for `move`, or an offset as in `s[{}]`: `{}`."
VALUES = {
    "answer": "The right answer of each trial, which only an expression of `trace` can read.",
    "degree": "The number of a node's neighbours, as in `2 * count(neighbours()) > degree`.",
}
LATTICE = "The plane that holds the input and the answer. Like any expression, it is a `Bit`."


class UndescribedError(Exception):
    """A docstring or a help text is missing, or does not match its code."""


def parse(thing):
    """The prose of a docstring, and each of its sections as {name: description}."""
    text = inspect.cleandoc(thing.__doc__ or "")
    prose, *rest = re.split(r"^(Args|Attributes):\n", text, flags=re.MULTILINE)
    # A dataclass with no docstring is given its signature as one.
    if not prose or prose.startswith(f"{thing.__name__}("):
        raise UndescribedError(f"{thing.__qualname__} has no docstring")
    sections = {"Args": {}, "Attributes": {}}
    for title, body in zip(rest[::2], rest[1::2]):
        for name, words in re.findall(r"^    (\w+): (.+(?:\n {8}.+)*)", body, re.MULTILINE):
            sections[title][name] = " ".join(words.split())
    return prose.strip(), sections


def markdown(text):
    """Escapes what would be read as markup, outside code."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"([*|])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def table(heading, rows):
    if not rows:
        return ""
    if any("|" in text for text in rows.values()):
        # GitHub and MkDocs disagree on a bar inside code in a table.
        return "\n".join(f"- `{name}`: {markdown(text)}" for name, text in rows.items())
    lines = [f"| `{name}` | {markdown(text)} |" for name, text in rows.items()]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines])


def parameters_of(thing):
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return []
    return [each for each in inspect.signature(thing).parameters.values() if each.name != "self"]


def signature(name, thing):
    """The call, with defaults and without types."""
    bare = [each.replace(annotation=each.empty) for each in parameters_of(thing)]
    call = f"{name}{inspect.Signature(bare)}".replace("<factory>", "{}")
    return "```python\n" + click.wrap_text(call, 88, subsequent_indent="    ") + "\n```"


def arguments(thing, described):
    names = [each.name for each in parameters_of(thing)]
    if unmatched := set(names) ^ set(described):
        raise UndescribedError(f"{thing.__qualname__}: check Args for {sorted(unmatched)}")
    return table("Argument", {name: described[name] for name in names})


def returns(function):
    annotation = str(inspect.signature(function).return_annotation)
    names = [each.__name__ for each in RESULTS if re.search(rf"\b{each.__name__}\b", annotation)]
    links = [f"[`{name}`](results.md#{name.lower()})" for name in names]
    verb = "Yields" if "Iterator" in annotation else "Returns"
    return f"{verb} {' or '.join(links)}." if links else ""


def function_blocks(name, function, level="##"):
    prose, sections = parse(function)
    return [
        f"{level} {name}",
        signature(name.split(".")[-1], function),
        markdown(prose),
        arguments(function, sections["Args"]),
        returns(function),
    ]


def members_of(cls):
    """By name: its methods, its properties, and None for each field."""
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    members = vars(cls) | {field.name: None for field in fields}
    hidden = INTERNAL.get(cls.__name__, "").split()
    return {name: each for name, each in members.items() if name[0] != "_" and name not in hidden}


def class_blocks(name, cls):
    prose, sections = parse(cls)
    attributes, methods = sections["Attributes"], []
    for key, member in members_of(cls).items():
        if inspect.isfunction(member):
            methods += function_blocks(f"{name}.{key}", member, "###")
        elif isinstance(member, property) and member.__doc__:
            attributes.setdefault(key, " ".join(member.__doc__.split()))
        elif key not in attributes and key not in sections["Args"]:
            raise UndescribedError(f"{name}: check Attributes for {key}")
    is_made_by_users = cls not in RESULTS and parameters_of(cls)
    return [
        f"## {name}",
        signature(name, cls) if is_made_by_users else "",
        markdown(prose),
        f"A kind of `{cls.__base__.__name__}`." if issubclass(cls, BaseException) else "",
        arguments(cls, sections["Args"]) if is_made_by_users else "",
        table("Attribute", attributes),
        *methods,
    ]


def blocks_of(name, thing):
    if name in VALUES:
        return [f"## {name}", VALUES[name]]
    if isinstance(thing, Bit):
        return [f"## {name}", LATTICE, markdown(parse(Bit)[0])]
    if isinstance(thing, tuple):
        return [f"## {name}", DIRECTION.format(name, thing)]
    return class_blocks(name, thing) if inspect.isclass(thing) else function_blocks(name, thing)


def command_blocks(context):
    for each in [context.command, *context.command.params]:
        if not isinstance(each, click.Argument) and not each.help:
            raise UndescribedError(f"{context.command_path}: {each.name} has no help")
    return [f"## {context.info_name}", f"```text\n{context.get_help()}\n```"]


def page(title, introduction, entries):
    index = ", ".join(f"[`{name}`](#{name.lower()})" for name in entries)
    blocks = [block for entry in entries.values() for block in entry if block]
    return "\n\n".join([f"# {title}", NOTICE, introduction, index, *blocks]) + "\n"


def names_in(module):
    names = sorted(module.__all__, key=lambda name: (name[0].isupper(), name))
    return {name: blocks_of(name, getattr(module, name)) for name in names}


def pages():
    """The text of each page, by its file's name."""
    root = click.Context(app, info_name="majorca", terminal_width=88, **app.context_settings)
    commands = {"majorca": command_blocks(root)}
    for name in app.list_commands(None):
        command = app.get_command(None, name)
        commands[name] = command_blocks(click.Context(command, root, name))
    return {
        "commands.md": page("Commands", "What `majorca COMMAND --help` prints.", commands),
        "functions.md": page(
            "Functions",
            "The names in `majorca`. [Python](../python.md) introduces them.",
            names_in(majorca),
        ),
        "notation.md": page(
            "Words of the notation",
            "The names in `majorca.notation`. [Writing rules](../notation.md) shows them in use.",
            names_in(notation),
        ),
        "results.md": page(
            "Results",
            "What the [functions](functions.md) return. You need not import these classes.",
            {cls.__name__: class_blocks(cls.__name__, cls) for cls in RESULTS},
        ),
    }


if __name__ == "__main__":
    try:
        for file, text in pages().items():
            (FOLDER / file).write_text(text, encoding="utf-8", newline="\n")
    except UndescribedError as error:
        sys.exit(str(error))
