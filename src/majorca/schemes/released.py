"""The names by which release 0.1.0 knew a scheme in its stores and checkpoints."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from majorca.common.shapes import Shape
from majorca.rules.quirks import as_released
from majorca.schemes.files.scheme_file import parse_scheme
from majorca.schemes.scheme import Scheme

_MOST_COINS_BEFORE = 512
_COUNTS = re.compile(r"\b(count|majority)\b|[<>]|[=!]=")
TOSSES = re.compile(r"\b(coin|mix|asynchronous|table)\b")


@lru_cache(maxsize=4 * _MOST_COINS_BEFORE)
def _as_released(text: str, settings: tuple[tuple[str, str], ...], before: int | None) -> Scheme:
    with as_released(before):
        return parse_scheme(text, "", "", dict(settings))


def released_digests(scheme: Scheme, shape: Shape, steps: int | None) -> Iterator[str]:
    """The digests that 0.1.0 may have given a plan. None if it read the file as another rule."""

    def digest(before: int | None) -> str:
        old = _as_released(scheme.text, tuple(scheme.settings.items()), before)
        return old.plan_on(shape, steps).digest

    counts_coins = TOSSES.search(scheme.text) and _COUNTS.search(scheme.text)
    if counts_coins and digest(None) == scheme.plan_on(shape, steps).digest:
        yield from map(digest, range(_MOST_COINS_BEFORE))


def released_text(scheme: Scheme) -> str:
    """Its `definition`, which for a scheme built in Python had another layout."""

    def pairs(table: Mapping[str, Any]) -> list[str]:
        return [f"{key} = {written(value)}" for key, value in table.items()]

    def written(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(pairs(value)) + " }"
        return json.dumps(value, ensure_ascii=False)

    if scheme.text:
        return scheme.text
    head = tomllib.loads(scheme.definition)
    parts = [(f"[{key}]", head.pop(key)) for key in list(head) if isinstance(head[key], dict)]
    parts += [("[[phases]]", phase) for phase in head.pop("phases", ())]
    lines = [line for title, table in parts for line in ("", title, *pairs(table))]
    return "\n".join([*pairs(head), *lines, ""])
