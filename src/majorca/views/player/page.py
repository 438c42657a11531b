"""Joins the page's files and a recording into one HTML file that can reach nothing else."""

import base64
import hashlib
import html
import json
import re
from pathlib import Path
from string import Template

from majorca.common.files import FilePath, write_whole
from majorca.reports.runs import Recording
from majorca.views.player.data import page_data

_HERE = Path(__file__).parent
_IMPORT = re.compile(r"^import [^;]*;\n|^export (?={|function|class|const|async)", re.MULTILINE)
_COMMENT = re.compile(r"/\*.*?\*/|^ *//[^\n]*", re.MULTILINE | re.DOTALL)
_LITERAL = re.compile(r"[\"'`/]")
_SPACED_SIGN = re.compile(r" ?([=,{}:?<>|&]+) ?")


def _compact(code: str) -> str:
    """Return code without its comments and its spacing, which are nearly half of it."""
    lines = (line.strip() for line in _COMMENT.sub("", code).splitlines())
    # A line that may hold a string or a regular expression keeps its inner spaces.
    kept = (line if _LITERAL.search(line) else _SPACED_SIGN.sub(r"\1", line) for line in lines)
    return re.sub(r"(?<=[{};])\n", "", "\n".join(line for line in kept if line))


def joined_scripts(folder: str = "scripts") -> str:
    """Return the modules as one script, without their imports. No two may define the same name."""
    paths = sorted((_HERE / folder).rglob("*.js"), key=lambda path: (path.stem == "main", path))
    return _compact("\n".join(_IMPORT.sub("", path.read_text("utf-8")) for path in paths))


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def as_page(recording: Recording, fps: float = 10) -> str:
    script, style = joined_scripts(), _compact((_HERE / "page.css").read_text("utf-8"))
    data = json.dumps(page_data(recording, fps), separators=(",", ":"))
    return Template(re.sub(r"\n +", "\n", (_HERE / "page.html").read_text("utf-8"))).substitute(
        policy=f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'",
        title=html.escape(recording.title.encode(errors="replace").decode()),
        style=f"<style>{style}</style>",
        data=data.replace("<", "\\u003c"),  # so that no name can end the element
        script=f'<script type="module">{script}</script>',
    )


def save(recording: Recording, path: FilePath, fps: float) -> None:
    page = as_page(recording, fps).encode()
    with write_whole(path) as file:
        file.write(page)


def as_iframe(recording: Recording) -> str:
    """Return the player for a notebook.

    The sandbox keeps players apart from each other and from the notebook.
    """
    return (
        '<iframe title="majorca player" sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: 760px; border: 0" srcdoc="{html.escape(as_page(recording))}">'
        "</iframe>"
    )
