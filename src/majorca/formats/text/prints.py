"""Read arrays as a console shows them, with labels around the cells and wide ones wrapped in blocks:

     [,1] [,2]          Columns 1 through 2         0  1  \\        2x3 Matrix{Int64}:
[1,]    0    1             0     1               0  0  1            0  1  1
[2,]    1    0             1     0               1  1  0            1  0  0
     [,3]               Column 3                    2
[1,]    1                  1                     0  1
[2,]    0                  0                     1  0
        R                 MATLAB, Octave          pandas              Julia

The labels and sizes are checked against the cells, so that a print with a part missing is refused.
"""

import re
from dataclasses import dataclass, field

from majorca.common.errors import MajorcaError, at
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import calls, held, nested
from majorca.formats.text.fields import COMMENT, Lines, clean, lines_of
from majorca.formats.text.held import Grid
from majorca.formats.text.words import OTHER, Codes, is_title

_PROMPT = re.compile(rf"{nested.PROMPT}(?: |$)")
_OUTPUT = re.compile(r"Out ?\[\d+\]: ?")
_NAME = re.compile(r"\w+ =|\[\[\d+\]\]|\$\w+")
_LAYER = re.compile(r"\w*[(\[]:, ?:, ?(\d+)(, ?\d+)*[)\]] =|, , (\d+)(, \d+)*")
_SIZE = re.compile(
    r"(\d{1,9}(?:[x\u00d7]\d{1,9})+) (?:\w+ (?:array|matrix|row vector|column vector)"
    r"|(?:Bit|Matrix|Array|adjoint|transpose|view|reshape)(?!.*\{(?:Vector|Matrix|Bit)).*:)"
)
_VECTOR = re.compile(r"(\d{1,9})-element (?:BitVector|(?:Vector|Array)\{(?!Bit)\w+(?:, ?1)?\}):")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?")
_R_COLUMNS = re.compile(r"\[,(\d{1,9})\](?:\s+\[,(\d{1,9})\])*")
_R_ROW = re.compile(r"\[(\d{1,9}),\]\s")
_R_VECTOR = re.compile(r"\[(\d{1,9})\] +(?=[^\s\[#,])")
_FRAME_SIZE = re.compile(r"\[(\d{1,9}) rows x (\d{1,9}) columns\]")
_SERIES_END = re.compile(r"(?:(?:Name|Length|Freq): .*, )?dtype: \w+")
_MARKS = (_LAYER, _SIZE, _VECTOR, _COLUMNS, _R_COLUMNS, _FRAME_SIZE, _SERIES_END)
_OMITTED = re.compile(
    r"reached .*max\.print.*?omitted|(?<!\S)(?:\.\.\.?|[\u2026\u22ee\u22f1])(?!\S)"
)
_OCTAVE_SPARSE = re.compile(r"(?m)^(?:# type: sparse |Compressed Column Sparse )")
_OCTAVE_AXES = re.compile(r"(?m)^# ndims: \d+\n *(\d{1,9}(?: \d{1,9})*) *\n([^#]*)")


@dataclass
class _Block:
    """A block holds some neighbouring columns."""

    line: int
    first_column: int | None = None
    last_column: int | None = None
    names: list[str] | None = None
    is_labelled: bool = False
    labels: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)


def _is_header(line: str, below: str) -> bool:
    """Tell whether a line names the columns of a data frame: it is flush right, and its index has
    no name.
    """
    line = line.rstrip(" \\")
    names, row = line.split(), below.split()
    codes = Codes()
    are_names = names in (["0"], ["0", "1"]) or any(codes[name] == OTHER for name in names)
    # pandas pads the numbers that name columns on the right, to the length of the longest.
    slack = range(5 if names and names[-1].isdigit() else 1)
    is_aligned = len(below.rstrip()) - len(line) in slack and len(row) == len(names) + 1
    return line.startswith("  ") and is_aligned and are_names and not re.search(r"[,;|\t]", line)


def _opens_data_frame(lines: list[str]) -> bool:
    """A title may happen to be flush right too, but then the rows below it have no index."""
    labels = [line.split()[0] for line in lines[1:] if len(line.split()) == len(lines[1].split())]
    has_cells = any(Codes()[word] != OTHER for word in lines[1].split()[1:100])
    return _is_header(lines[0], lines[1]) and has_cells and len(set(labels)) == len(labels)


def _filled(text: str) -> Lines:
    lines = ((k, _OUTPUT.sub("", line, 1)) for k, line in enumerate(lines_of(text), 1))
    return [(k, line) for k, line in lines if line.strip() and not COMMENT.match(line)]


def matches(text: str) -> bool:
    head, tail = _filled(text[:20_000])[:12], _filled(text[-200:])[-1:]
    lines = [line.strip() for _, line in head + tail]
    return (
        any(mark.fullmatch(line) for line in lines for mark in _MARKS)
        or any(_R_ROW.match(line) or _R_VECTOR.match(line) for line in lines)
        or any(
            _opens_data_frame([line for _, line in head[k : k + 4]]) for k in range(len(head) - 1)
        )
        or any(mark.search(text[:2000]) for mark in (_OCTAVE_AXES, _OCTAVE_SPARSE))
    )


def _joined(blocks: list[_Block]) -> Grid:
    """Make one lattice from its blocks of columns."""
    first = blocks[0]
    rows: list[list[str]] = [[] for _ in first.rows]
    for block in blocks:
        if len(block.rows) != len(rows) or block.labels != first.labels:
            raise MajorcaError(
                f"the columns from line {block.line} on have other rows than those from line "
                f"{first.line} on"
            )
        if block.first_column not in (None, len(rows[0]) + 1):
            raise MajorcaError(
                f"line {block.line} begins with column {block.first_column}, but column "
                f"{len(rows[0]) + 1} should be next"
            )
        width = len(block.names or block.rows[0])
        if block.first_column and block.last_column:
            width = block.last_column - block.first_column + 1
        for line, row, part in zip(block.lines, rows, block.rows):
            if len(part) != width:
                raise MajorcaError(
                    f"rows differ in length: line {line} has {len(part)} cells, not {width}"
                )
            row += part
    for k, label in enumerate(first.labels, 1):
        if _R_ROW.match(f"{label} ") and label != f"[{k},]":
            raise MajorcaError(
                f"line {first.lines[k - 1]} is row {label}, but row {k} should be next"
            )
    names = [clean(name) for block in blocks for name in block.names or ()]
    # A row that is wrapped stands on several lines, so a message gives its number instead.
    return Grid(rows, names or None, first.lines if len(blocks) == 1 else None)


class _Print:
    """This sorts the lines of a print into lattices, each a list of blocks."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.lattices: list[list[_Block]] = [[]]
        self.vectors: list[list[str]] = []
        self.sides: list[int] | None = None
        self.layers = 0

    def end_lattice(self) -> None:
        if self.lattices[-1]:
            self.lattices.append([])

    def begin(self, block: _Block) -> None:
        blocks = self.lattices[-1]
        if blocks and (block.first_column == 1 or (block.names and block.names == blocks[0].names)):
            self.end_lattice()
        self.lattices[-1].append(block)

    def add_row(self, number: int, text: str) -> None:
        if not self.lattices[-1]:
            self.begin(_Block(number, is_labelled=bool(_R_ROW.match(text))))
        block, fields = self.lattices[-1][-1], text.split()
        if block.is_labelled:
            block.labels.append(fields.pop(0))
        block.lines.append(number)
        block.rows.append(fields)

    def add_to_vector(self, number: int, position: int, fields: list[str]) -> None:
        if position == 1:
            self.vectors.append([])
        if not self.vectors or position != len(self.vectors[-1]) + 1:
            raise MajorcaError(f"line {number} begins with cell {position}, which is not the next")
        self.vectors[-1] += fields

    def end_series(self) -> None:
        """End a pandas Series, whose rows were each an index and a value."""
        blocks, self.lattices[-1] = self.lattices[-1], []
        if not blocks or len((rows := _joined(blocks).rows)[0]) != 2:
            raise MajorcaError("a Series has an index and one value in each row, but this has not")
        self.vectors.append([value for _, value in rows])

    def take(self, number: int, line: str, below: str) -> None:
        text = line.strip()
        if _PROMPT.match(text) or _NAME.fullmatch(text):
            self.end_lattice()
        elif (omitted := _OMITTED.search(text)) and (
            len(omitted[0]) > 3 or self.is_among_cells(text)
        ):
            raise nested.abbreviated(number, "omitted" if len(omitted[0]) > 3 else omitted[0])
        elif layer := _LAYER.fullmatch(text):
            if layer[2] or layer[4]:
                raise MajorcaError(
                    f"line {number}: a print of four axes is not read: save the array"
                )
            self.layers += 1
            if int(layer[1] or layer[3]) != self.layers:
                raise MajorcaError(f"line {number} should begin layer {self.layers}")
            self.end_lattice()
        elif size := _SIZE.fullmatch(text) or _VECTOR.fullmatch(text):
            self.end_lattice()
            self.sides = [int(side) for side in re.split("[x\u00d7]", size[1])]
        elif size := _FRAME_SIZE.fullmatch(text):
            self.end_lattice()
            self.sides = [int(size[1]), int(size[2])]
        elif _SERIES_END.fullmatch(text):
            self.end_series()
        elif heading := _COLUMNS.fullmatch(text) or _R_COLUMNS.fullmatch(text):
            first, last = int(heading[1]), int(heading[2] or heading[1])
            self.begin(_Block(number, first, last, is_labelled=heading.re is _R_COLUMNS))
        elif _is_header(line, below):
            self.begin(_Block(number, names=text.rstrip("\\").split(), is_labelled=True))
        elif (label := _R_VECTOR.match(text)) and not is_title(text[label.end() :]):
            self.add_to_vector(number, int(label[1]), text[label.end() :].split())
        elif is_title(text) and not self.continues_block(text):
            self.reading.notes.append(f"line {number} was skipped as a title or header")
            self.end_lattice()
        else:
            self.add_row(number, text)

    def is_among_cells(self, text: str) -> bool:
        """Tell whether the dots in a line stand for cells. A title may end in dots too."""
        return not (is_title(text) and text.endswith(".."))

    def continues_block(self, text: str) -> bool:
        """Tell whether a line with words in it is a row, whose name or label they are."""
        block = self.lattices[-1][-1] if self.lattices[-1] else None
        if block is None or not block.is_labelled:
            return False
        return len(text.split()) == 1 + len(block.names or (block.rows or [text.split()[1:]])[0])

    def grids(self) -> list[Grid]:
        lattices = [blocks for blocks in self.lattices if blocks]
        if empty := [block for blocks in lattices for block in blocks if not block.rows]:
            raise MajorcaError(f"line {empty[0].line} has no rows below it")
        if self.vectors and lattices:
            raise MajorcaError("the print holds both vectors and matrices: keep one kind")
        grids = [Grid(self.vectors)] if self.vectors else list(map(_joined, lattices))
        if not grids:
            raise MajorcaError("there are no cells in it: expected rows of 0s and 1s")
        if self.sides:
            self.check_size(grids, self.sides)
        # Julia shows a vector as a column. With --transpose, the user has already allowed for that.
        if self.sides and len(self.sides) == 1 and not self.reading.transpose:
            grids = [Grid([[cell for row in grid.rows for cell in row]]) for grid in grids]
        return grids

    def check_size(self, grids: list[Grid], sides: list[int]) -> None:
        found = [len(grids[-1].rows), len(grids[-1].rows[0]), len(grids)][: len(sides)]
        if found != sides or (len(sides) == 1 and len(grids[-1].rows[0]) > 1):
            said, held = ("x".join(map(str, each)) for each in (sides, found))
            raise MajorcaError(f"the print gives its size as {said}, rows first, but holds {held}")


def _octave_grids(text: str) -> list[Grid]:
    """Octave saves logical and integer arrays, and any of three axes, down their columns."""
    (sides, cells), *others = _OCTAVE_AXES.findall(text)
    if others or text.count("# name:") > 1 or len(sides.split()) not in (2, 3):
        raise MajorcaError("expected one array of two or three axes in this file of Octave's")
    with at("the saved array"):
        layers = calls.by_columns(cells.split(), [*map(int, sides.split()), 1][:3])
    return [Grid(rows) for rows in layers]  # type: ignore[arg-type]


def split(text: str, reading: Reading) -> Frames:
    if _OCTAVE_SPARSE.search(text[:2000]):
        raise MajorcaError(
            "this is Octave's text for a sparse matrix: make it dense with full(), "
            "or write it with save -v7"
        )
    if _OCTAVE_AXES.search(text[:2000]):
        grids = _octave_grids(text)
        layered = len(grids) > 1
    else:
        shown, lines = _Print(reading), _filled(text)
        for (number, line), (_, below) in zip(lines, [*lines[1:], (0, "")]):
            shown.take(number, line, below)
        grids, layered = shown.grids(), shown.layers > 0
    if len(grids) == 1 and not layered:
        return held.lattice_of(grids[0], reading)
    return held.stack_of(grids, reading, layered)
