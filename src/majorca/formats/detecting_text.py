"""Find whether a text is one of Golly's patterns, an array that a program printed, or a grid."""

import re
from collections.abc import Callable
from functools import partial

from majorca.common.lattices import Cells
from majorca.formats.frames import Frames
from majorca.formats.golly import life, macrocell, rle
from majorca.formats.options import Reading
from majorca.formats.text import brackets, grid, prints

_YAML_ROW = re.compile(r"(?m)^ *- (?=\[)")


def _patterns(read: Callable[[str, Reading], Cells], texts: list[str]) -> Frames:
    return Frames([partial(read, text) for text in texts], "pattern", drawn=True)


def _golly_patterns(content: str, reading: Reading) -> Frames | None:
    if macrocell.matches(content):
        return _patterns(macrocell.read, [content])
    if life.is_life(content):
        return _patterns(life.read_life, life.split_life(content))
    if brackets.opens_with_bracket(content):
        return None
    if rle.matches(content):
        return _patterns(rle.read, rle.split(content))
    if life.is_cells(content):
        patterns = life.split_cells(content)
        if reading.several and len(patterns) == 1:
            patterns = life.split_blocks(content)
        return _patterns(life.read_cells, patterns)
    return None


def _printed_array(content: str, reading: Reading) -> Frames | None:
    if prints.matches(content):
        return prints.split(content, reading)
    if _YAML_ROW.search(content[:1000]):
        content = _YAML_ROW.sub("", content)
    if brackets.opens_with_bracket(content) or brackets.matches(content, reading):
        return brackets.split(content, reading)
    return None


def _array_or_grid(content: str, reading: Reading) -> Frames:
    return _printed_array(content, reading) or grid.split(content, reading)


def frames_in_text(content: str, reading: Reading) -> Frames:
    if reading.one is not None:
        return _array_or_grid(content, reading)
    # An array that is called x opens as the header of an RLE file does, but with no number.
    if re.search(r"(?m)^[ \t]*x *=\s*[^\s0-9]", content[:1000]) and (
        array := _printed_array(content, reading)
    ):
        return array
    if re.match(r"\s*(?:>> .*\s+)?x =[ \t]*\n", content):  # as MATLAB and Octave display it
        return _array_or_grid(content, reading)
    if patterns := _golly_patterns(content, reading):
        return patterns.without_columns(reading)
    return _array_or_grid(content, reading)
