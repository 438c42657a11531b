"""Runs the examples of the README and the docs, page by page, each page in an empty folder.

| Block | What is done with it |
|---|---|
| `toml` or `text` that begins with `# NAME` | It is saved as that file. |
| `console` | Its commands are run as they stand, and must print the lines that are shown. |
| `sh` | Its commands are run, but with few trials, generations or steps. |
| `python` | It is run, after the page's earlier ones. |
"""

import re
import shlex
import socket
import subprocess
import sys
import time
import webbrowser
from contextlib import ExitStack, chdir
from pathlib import Path

import pytest
from click.testing import CliRunner

from majorca.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# Of two flags of one name, the later wins.
SMALL_BUDGETS = {
    **dict.fromkeys(("measure", "trace", "paper"), ("--trials", "2")),
    "search": ("--trials", "2", "--generations", "1"),
}
# .ci/run runs these, and the scripts in their quick form.
RUN_BY_CI = r"pip install |python -m pytest|python benchmarks/|\.ci/"


def run_majorca(words):
    words, saved_as = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    budget = SMALL_BUDGETS.get(words[0], ())
    if words[0] == "exact" and "--steps" in words:
        budget = "--steps", "2"
    done = CliRunner().invoke(app, [*words, *budget], catch_exceptions=False)
    assert done.exit_code == 0, (words, done.output)
    if saved_as:
        Path(saved_as).write_text(done.stdout, encoding="utf-8")


def start_dask(words, stack):
    quiet = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local = () if "--host" in words else ("--host", "127.0.0.1")
    command = [sys.executable, "-m", *words, *quiet, *local]
    process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
    stack.callback(process.terminate)
    if "--scheduler-file" in words:
        address = Path(words[words.index("--scheduler-file") + 1])
        while process.poll() is None and not address.exists():
            time.sleep(0.1)


def run_shell(block):
    with socket.create_server(("127.0.0.1", 0)) as free:
        block = block.replace("8786", str(free.getsockname()[1]))
    with ExitStack() as stack:
        for command in re.split(r"\n| && ", block.replace("\\\n", " ")):
            words = shlex.split(command.replace("python -m majorca", "majorca"), comments=True)
            if words[:1] == ["majorca"]:
                run_majorca(words[1:])
            elif words[:1] == ["dask"]:
                start_dask(words, stack)
            else:
                assert not words or re.match(RUN_BY_CI, command), f"nothing runs {command}"


def check_console(cli, block):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(command, comments=True)
        assert program == "majorca"
        printed = iter(cli(*words).splitlines())
        for line in shown.splitlines():
            assert line == "..." or line in printed, f"{command} does not print: {line}"


@each_page
def test_links(page):
    prose = re.sub(r"(?s)```.*?```|`.*?`", "", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!http|#)([^)#\s]+)", prose):
        assert (page.parent / link).exists(), link


@pytest.mark.slow
@each_page
def test_examples(page, cli, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda address: True)
    text, program = page.read_text(encoding="utf-8"), []
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if kind in ("toml", "text") and (name := re.match(r"# (\S+\.\w+)\n", block)):
            (cli.folder / name[1]).write_text(block, encoding="utf-8")
        elif kind == "console":
            check_console(cli, block)
        elif kind == "sh":
            with chdir(cli.folder):
                run_shell(block)
        elif kind == "python":
            program.append(block)
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(program)], cwd=cli.folder, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
