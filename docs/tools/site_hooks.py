"""MkDocs hooks that make the README the site's home page."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    # The home page lies among the docs, and not above them.
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    for name in set(re.findall(r"\]\(([\w.]+)\)", readme)):
        if (ROOT / name).is_file():
            files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files
