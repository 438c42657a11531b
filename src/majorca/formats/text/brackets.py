"""Read lattices in brackets: JSON, and arrays as programs print them or as their source code has them.

`nested` finds the lists. Their depth then says what they are: a ring, a lattice, a stack or a cube,
or a stack of cubes.
"""

import io
import re
from functools import partial
from typing import IO, Any

import numpy as np

from majorca.common.errors import MajorcaError, at, quote
from majorca.common.lattices import Cells
from majorca.common.shapes import Shape
from majorca.formats.frames import Frames
from majorca.formats.options import Reading
from majorca.formats.text import grid, held, nested, objects
from majorca.formats.text.calls import Value
from majorca.formats.text.fields import COMMENT, clean, number, without_comments
from majorca.formats.text.held import Grid
from majorca.formats.text.nested import Statement
from majorca.formats.text.words import is_title

_LEADING_COMMENTS = re.compile(r"(?:\s*+(?:(?://|#).*+|\(\*(?s:.*?)\*\)))*+\s*+")
_CLOSING = re.compile(r"[\]})]")
_QUOTED_ROW = re.compile(r"""(["'])[01]{2,}\1""")
_LAYER = re.compile(r"\w+ ?[(\[]:, ?:, ?([0-9]+)[)\]]")
_DECLARATION = re.compile(r"[\w. \t*]+|\w[\w \t*]*[ *]\w+(?:\[\w*\])+")  # such as int a[5][6]
_UNEVEN = "expected a list of rows in matching brackets, or a list of such lists"


def opens_with_bracket(text: str) -> bool:
    comments = _LEADING_COMMENTS.match(text, 0, 10_000)
    return comments is not None and text.startswith(("[", "{"), comments.end())


def _is_aside(line: str) -> bool:
    return "=" in line or is_title(line) or line.strip() in (">", ">>", ">>>")


def matches(text: str, reading: Reading) -> bool:
    """Tell whether brackets open after a name, a prompt or titles, and close on the last line."""
    last = without_comments(text[-2000:].split("\n"))[-3:]
    endings = [line for _, line in last if _CLOSING.search(line) or not _is_aside(line)]
    if not endings or not _CLOSING.search(endings[-1]):
        return False
    place = 0
    for line in text[:10_000].split("\n"):
        label = nested.LABEL.match(text, place)
        if label and (opening := nested.OPENING.match(text, label.end())):
            # Pairs such as (3, 4), one a line, may have a size above them, like any coordinates.
            return not (reading.coordinates and opening[0] == "(" and not label[0].strip())
        if line.strip() and not (COMMENT.match(line) or is_title(line)):
            return False
        place += len(line) + 1
    return False


def _skip_words(statement: Statement, is_after_cells: bool, reading: Reading) -> None:
    """A title is skipped. Anything that might hold cells or change them is refused."""
    words = statement.name.strip()
    if nested.ELLIPSIS.fullmatch(words):
        raise nested.abbreviated(statement.line, words)
    if re.fullmatch(nested.PROMPT, words):
        return
    is_code = is_after_cells and re.search(r"=|<-", words)
    if is_code or re.search(r"[\[(][01]\b.*[\])]", words) or not is_title(words):
        raise MajorcaError(
            f"line {statement.line} has {quote(words)} outside the brackets, which is not evaluated"
        )
    reading.notes.append(f"line {statement.line} was skipped as a title or header")


def _arrays(text: str, reading: Reading) -> tuple[list[Statement], dict[str, Any]]:
    """Return the values in brackets, and the constants beside them."""
    arrays: list[Statement] = []
    constants = {}
    for statement in nested.statements_of(text, reading.notes):
        line, name, value = statement
        if value is None:
            _skip_words(statement, bool(arrays), reading)
            continue
        layer = _LAYER.fullmatch(name)
        is_next_layer = layer and not isinstance(value, str) and int(layer[1]) == len(arrays) + 1
        if name and not (is_next_layer or _DECLARATION.fullmatch(name)):
            raise MajorcaError(
                f"line {line} sets {quote(name)}, a part of an array, which is not evaluated: "
                "print or save the whole array"
            )
        if isinstance(value, str):
            reading.notes.append(f"line {line}: the value of {quote(name)} was skipped")
            constants[name] = value
        else:
            arrays.append(statement)
    if not arrays:
        raise MajorcaError(_UNEVEN)
    return arrays, constants


def _with_rows_spelled_out(value: Any) -> Any:
    """Split texts such as those in ["0110", "1001"] into rows of cells."""
    if not isinstance(value, list) or not value:
        return value
    if isinstance(value[0], list):
        return [_with_rows_spelled_out(item) for item in value]
    if isinstance(value[0], str) and _QUOTED_ROW.fullmatch(value[0]):
        return [list(clean(item)) if isinstance(item, str) else item for item in value]
    return value


def _depth(value: Value) -> int:
    """Tell how deep the lists go, which must be the same everywhere."""
    if isinstance(value, dict):
        raise MajorcaError(_UNEVEN)
    if isinstance(value, str):
        return 0
    if set(map(type, value)) <= {str}:
        return 1
    depths = set(map(_depth, value))
    if len(depths) > 1:
        raise MajorcaError(_UNEVEN)
    return 1 + depths.pop()


def _check_sides(lists: Any, depth: int, beside: dict[str, Any]) -> None:
    """An object may give the size of its list."""
    layers = lists if depth == 3 else [lists]
    sides = [("depth", len(layers))] if depth == 3 else []
    sides += [side for rows in layers for side in (("width", len(rows[0])), ("height", len(rows)))]
    for key, size in sides:
        if key in beside and number(str(beside[key])) != size:
            parts = "layers" if key == "depth" else "rows"
            raise MajorcaError(
                f"the file's {key} differs from that of its {parts}, which is {size}"
            )


def _cubes(lists: Any, reading: Reading) -> Frames:
    def cube(layers: Frames, reading: Reading) -> Cells:
        return _joined([layers.pick(k, reading) for k in range(len(layers.each))], "layers")

    def whole(reading: Reading) -> Cells:
        return _joined([read(reading) for read in each], "cubes")

    each = []
    for k, layers in enumerate(lists):
        with at(f"cube {k}"):
            each.append(partial(cube, held.stack_of(list(map(Grid, layers)), reading, True)))
    sizes = str(Shape.of_array(each[0](reading).shape))
    return Frames(each, "cube", sizes=sizes, stacked=True, whole=whole)


def _joined(parts: list[Cells], noun: str) -> Cells:
    if len({part.shape for part in parts}) > 1:
        raise MajorcaError(f"the {noun} differ in size")
    return np.stack(parts)


def split(text: str, reading: Reading) -> Frames:
    arrays, beside = _arrays(text, reading)
    found: Any = [statement.value for statement in arrays]
    is_one_array = len(arrays) == 1 or all(_LAYER.fullmatch(each.name) for each in arrays)
    if len(arrays) == 1:
        found = found[0]
    elif len({re.sub("[0-9]", "", statement.name) for statement in arrays}) > 1:
        found = {f"{each.name or each.line}": each.value for each in arrays}
        if len(found) < len(arrays):
            raise MajorcaError("the file sets several arrays, some of them more than once")
        is_one_array = True
    if isinstance(found, dict):
        found, beside = objects.unpacked(found, reading)
    if objects.are_records(found):
        found = objects.from_records(found, reading)
    if isinstance(found, Grid):
        return held.lattice_of(found, reading)
    lists = _with_rows_spelled_out(found)
    depth = _depth(lists)
    if not 1 <= depth <= 4:
        raise MajorcaError(f"the lists are nested {depth} deep: {_UNEVEN}")
    if depth == 4:
        return _cubes(lists, reading)
    lists = [lists] if depth == 1 else lists
    _check_sides(lists, depth, beside)
    if depth == 3:
        return held.stack_of(list(map(Grid, lists)), reading, layered=is_one_array)
    return held.lattice_of(Grid(lists), reading)


def write(cells: Cells, file: IO[bytes], brackets: bytes) -> None:
    opening, closing, rows = brackets[:1], brackets[1:], io.BytesIO()
    if cells.ndim == 3:
        for k, layer in enumerate(cells):
            file.write(b"," if k else opening)
            write(layer, file, brackets)
        file.write(closing + b"\n")
        return
    grid.write(cells, rows, b",")
    inner = rows.getvalue()[:-1].replace(b"\n", closing + b",\n " + opening)
    file.write(opening * 2 + inner + closing * 2 + b"\n")
