"""The text by which a search's checkpoint knows a scheme, as release 0.1.0 wrote it.

Before you edit a file of the catalogue that has been released, copy it to `old_catalogue/`.
"""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from majorca.schemes.scheme import Scheme

_OLD_CATALOGUE = Path(__file__).parent / "old_catalogue"


def released_text(scheme: Scheme) -> str:
    """Return its `definition`, which for a scheme built in Python had another layout."""

    def pairs(table: Mapping[str, Any]) -> list[str]:
        return [f"{key} = {written(value)}" for key, value in table.items()]

    def written(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(pairs(value)) + " }"
        return json.dumps(value, ensure_ascii=False)

    for old in _OLD_CATALOGUE.glob("*.toml"):
        if scheme.origin == old.stem:
            return old.read_text(encoding="utf-8")
    if scheme.text:
        return scheme.text
    head = tomllib.loads(scheme.definition)
    parts = [(f"[{key}]", head.pop(key)) for key in list(head) if isinstance(head[key], dict)]
    parts += [("[[phases]]", phase) for phase in head.pop("phases", ())]
    lines = [line for title, table in parts for line in ("", title, *pairs(table))]
    return "\n".join([*pairs(head), *lines, ""])
