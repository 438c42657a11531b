"""Runs the examples of the README and the docs, page by page.

A `toml` or `text` block that begins with `# NAME` is saved as that file. A `python` block is run,
and a `console` block's commands must print the lines shown. `sh` blocks take too long to run, so
their majorca commands are only parsed.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from majorca.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def check_console(cli, block):
    for command, shown in re.findall(r"^\$ majorca (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        printed = iter(cli(*shlex.split(command, comments=True)).splitlines())
        for line in shown.splitlines():
            assert line == "..." or line in printed, f"majorca {command}"


def check_flags(block):
    for line in re.findall(r"^(?:\S*/)?majorca (.*)", block.replace("\\\n", " "), re.MULTILINE):
        name, *arguments = shlex.split(line, comments=True)
        app.commands[name].make_context(name, arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli):
    text, program = page.read_text(encoding="utf-8"), []
    for link in re.findall(r"\]\((?!http|#)([^)#\s]+)", re.sub(r"(?s)```.*?```|`.*?`", "", text)):
        assert (page.parent / link).exists(), link
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if kind in ("toml", "text") and (name := re.match(r"# (\S+\.\w+)\n", block)):
            (cli.folder / name[1]).write_text(block, encoding="utf-8")
        elif kind == "console":
            check_console(cli, block)
        elif kind == "sh":
            check_flags(block)
        elif kind == "python":
            program.append(block)
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(program)], cwd=cli.folder, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
