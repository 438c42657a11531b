"""Find frames in a text or a sheet. A block is a run of rows with nothing between them:

# step 0     heading
0 1 0        block 1
1 1 0
             a blank line, a comment, a title or a ruler ends a block
# step 1     heading
0 0 1        block 2
0 1 1
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from majorca.common.errors import MajorcaError
from majorca.common.lattices import Cells
from majorca.formats.frames import CHOICE_OF_FRAMES, Frames
from majorca.formats.options import Reading
from majorca.formats.text.fields import Lines
from majorca.formats.text.words import is_title

Parser = Callable[[Lines, Reading], Cells]
HEADING = "# lattice"  # with its number, above each lattice of a saved stack
# A ruler repeats one mark, or is the line below the header of a table in Markdown.
RULER = re.compile(r"\s*(?:([-=_~*+])\1+|(?:\| ?:?-{2,}:? ?)+\|)\s*")
_NO_FIELDS = re.compile(r"[\s,;]*")
_LETTER = re.compile(r"[^\W\d_eE]")  # e is part of numbers


@dataclass
class _Block:
    heading: str  # the last words above it, without their numbers
    titles: Lines
    rows: Lines = field(default_factory=list)


def _blocks(lines: Lines, raw: Sequence[str], reading: Reading) -> list[_Block]:
    blocks: list[_Block] = []
    titles: Lines = []
    last_row = 0
    for number, line in lines:
        if reading.empty is None and _NO_FIELDS.fullmatch(line):
            continue
        if _LETTER.search(line, 0, 200) and is_title(line[:200]):
            titles.append((number, line))
            continue
        if not blocks or number > last_row + 1:
            above = (re.sub(r"[\W\d]", "", text) for text in reversed(raw[last_row : number - 1]))
            blocks.append(_Block(next(filter(None, above), ""), titles))
            titles = []
        blocks[-1].rows.append((number, line))
        last_row = number
    return blocks


def _headed_alike(blocks: list[_Block]) -> bool:
    heading = blocks[0].heading
    names_a_frame = heading.lower() not in ("", "row", "rows", "line", "y")
    return names_a_frame and all(block.heading == heading for block in blocks)


def _shape(block: _Block, parse: Parser, reading: Reading) -> tuple[int, ...] | None:
    try:
        return parse(block.titles + block.rows, replace(reading, notes=[])).shape
    except MajorcaError:
        return None


def _check_spins(blocks: list[_Block], parse: Parser, reading: Reading) -> None:
    """Refuse frames of -1 and 1 with both the flags that they need."""
    as_spins = replace(reading, spins=True)
    if all(_shape(block, parse, as_spins) for block in blocks):
        raise MajorcaError(
            f"the file holds {len(blocks):,} frames, whose cells are -1 and 1: give --spins, "
            f"along with {CHOICE_OF_FRAMES}"
        )


def _as_frames(blocks: list[_Block], parse: Parser, reading: Reading) -> Frames | None:
    """Blocks are frames if they are headed alike, are equal, or cannot be stacked."""
    surely = reading.several or _headed_alike(blocks)
    if not surely and any(len(block.rows) == 1 for block in blocks):
        return None
    each = [partial(parse, block.titles + block.rows) for block in blocks]
    shapes = [shape for block in blocks if (shape := _shape(block, parse, reading))]
    if len(shapes) < len(blocks):
        if surely and not (reading.several or reading.spins):
            _check_spins(blocks, parse, reading)
        # Where frames are expected, a bad one reports its own fault when it is read.
        return Frames(each) if reading.several else None
    sizes = list(dict.fromkeys(f"{width}x{height}" for height, width in shapes))
    unstackable = len({width for _, width in shapes}) > 1
    if not surely and (reading.coordinates or not (len(sizes) == 1 or unstackable)):
        return None
    return Frames(each, sizes=", ".join(sizes[:3]) + (", ..." if len(sizes) > 3 else ""))


def find_frames(
    lines: Lines, raw: Sequence[str], parse: Parser, reading: Reading, unit: str
) -> Frames:
    """Return the frames among `lines`, which are the `raw` lines that are neither blank nor comments."""
    blocks = _blocks(lines, raw, reading)
    if len(blocks) > 1 and len(blocks[0].rows) == 1 and not _shape(blocks[0], parse, reading):
        blocks = blocks[1:]  # a size or a header, set apart from the cells
    if len(blocks) > 1:
        if frames := _as_frames(blocks, parse, reading):
            return frames
        reading.notes.append(
            f"{len(blocks):,} blocks of rows, the first ending at {unit} {blocks[0].rows[-1][0]}, "
            "were read as one lattice: --frame K or --each reads them as frames"
        )
    return Frames([partial(parse, lines)], stacked=raw[0].rstrip() == f"{HEADING} 0")
