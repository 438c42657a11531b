"""Finds where a list of edges begins, and which of the rows above it is its header.

    Friends in 2024                 a title
    ,weight,from,to                 a header: an index, the weight, and the two ends
    0,2.5,Ann,Bo                    the first edge

Only the first rows are looked at, but for one test: a word that is a node further down is no header.
"""

import re
from collections import Counter
from collections.abc import Sequence

from majorca.common.errors import MajorcaError
from majorca.formats.graphs.columns import Layout, columns_of, key_of, named_ends, numbered_ends
from majorca.formats.graphs.edges import number_in
from majorca.formats.graphs.names import whole_number
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.sizes import size_in
from majorca.formats.graphs.table import SAMPLE, Table, split
from majorca.formats.text.fields import Row

MOST_TITLES = 10


def _is_node(name: str, row: Row, below: Sequence[Row]) -> bool:
    return any(name in other.fields and other.fields != row.fields for other in below)


def _is_numeric(column: int, rows: Sequence[Row]) -> bool:
    fields = [row.fields[column] for row in rows[:SAMPLE] if column < len(row.fields)]
    return bool(fields) and all(number_in(text) is not None for text in fields)


def _is_size(row: Row) -> bool:
    return len(row.fields) <= 3 and all(whole_number(text) is not None for text in row.fields)


def _is_header(row: Row, below: Sequence[Row], width: int) -> bool:
    fields = row.fields
    if len(fields) < 2:
        return False
    if ends := named_ends(fields):
        is_wide_enough = len(fields) >= width - 1
        return is_wide_enough and not any(_is_node(fields[k], row, below) for k in ends)
    if len(fields) not in (width, width - 1) or not below:
        return False
    if (ends := numbered_ends(fields)) and not any(_is_node(fields[k], row, below) for k in ends):
        # Above v3 v4, the line v1 v2 is an edge like the others.
        stem = key_of(fields[ends[0]])[:-1]
        nodes = (key_of(text) for other in below[:SAMPLE] for text in other.fields)
        return not any(re.fullmatch(rf"{stem}(?:[0-9]+|[a-z])", node) for node in nodes)
    if len(fields) != width:
        return False
    if not fields[0] and width > 2:  # the corner above an index
        return True
    is_counting = fields == [str(k) for k in range(width)]  # as pandas names columns by default
    if is_counting:
        return not any(
            number_in(text) is not None for each in below[:SAMPLE] for text in each.fields[:2]
        )
    if any(number_in(text) is not None for text in fields):
        return False
    # A header may come again, where files were joined.
    others = [other for other in below[:SAMPLE] if other.fields != fields]
    is_above_numbers = any(_is_numeric(k, others) for k in range(width))
    return is_above_numbers and not any(_is_node(text, row, below) for text in fields[:2])


def _header_place(table: Table, width: int, request: Request) -> int | None:
    """Return the place of the header among the rows. Those above it are titles or sizes."""
    if request.choices.header is False:
        return None
    rows, is_promised = table.rows, bool(request.choices.header)
    for k, row in enumerate(rows[:MOST_TITLES]):
        below = rows[k + 1 :]
        # Spaces also part the words of a title, such as: links from one page to another
        is_sentence = table.noun == "line" and not table.separator and len(row.fields) > width
        if not is_sentence and _is_header(row, below, width):
            return k
        if size_in([row]):
            is_promised = False  # This is the row that the user meant, and `sizes` deals with it.
        if is_promised and len(row.fields) == width:
            return k
        if len(row.fields) > 1 and _is_node(row.fields[0], row, below[:SAMPLE]):
            break
        if len(row.fields) == width and _is_size(row):
            break
    return None


def _fitted(header: list[str], body: Sequence[Row], width: int) -> list[str]:
    """Add a name for the column that a header lacks: R's index, or else the weights."""
    if len(header) >= width:
        return header
    firsts = [row.fields[0] for row in body[:SAMPLE]]
    is_index = len(set(firsts)) == len(firsts) and all(map(str.isdigit, firsts))
    if is_index and len(firsts) > 1 and _is_numeric(width - 1, body) and not _is_numeric(1, body):
        is_index = columns_of(header).weight is not None  # Else the last column would be a node.
    return ["", *header] if is_index else [*header, "weight"]


def _header_in_comment(table: Table, first: Row, width: int) -> list[str] | None:
    """Return the names in a comment just above the edges, such as: # source target weight"""
    above = [text for number, text in table.comments if number < first.number]
    for separator in (table.separator, None) if above else ():
        fields = split(above[-1].lstrip("#%/ ").replace('"', ""), separator)
        if len(fields) == width and named_ends(fields):
            return fields
    return None


def _opening(table: Table, width: int) -> int:
    """Return the number of titles and sizes above a list that has no header."""
    rows = table.rows
    later = rows[:SAMPLE][len(rows[:SAMPLE]) // 2 :]
    is_numeric = _is_numeric(0, later) and _is_numeric(1, later)
    has_words = all(number_in(text) is None for row in later for text in row.fields[:2])
    for k, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        first, is_as_wide = row.fields[0], len(row.fields) == width
        is_size = _is_size(row) and (not is_as_wide or (has_words and k == 0))
        is_title = (
            is_numeric and not re.match(r"[-+.]?[0-9]", first) and (not is_as_wide or ":" in first)
        )
        if not is_size and not (is_title and not _is_node(first, row, rows[k + 1 : SAMPLE])):
            return k
    return min(MOST_TITLES, len(rows) - 1)


def layout_of(table: Table, request: Request) -> Layout:
    """Return the layout of a list of edges, and say which rows above it are skipped."""
    rows = table.rows
    # Titles come first, so the later rows win a tie.
    width = Counter(len(row.fields) for row in rows[:SAMPLE][::-1]).most_common(1)[0][0]
    width = max(width, 2)
    place = _header_place(table, width, request)
    if place is not None:
        layout = columns_of(_fitted(rows[place].fields, rows[place + 1 :], width), place + 1)
    else:
        is_all_edges = request.choices.header is False or table.noun == "item"
        place = 0 if is_all_edges else _opening(table, width)
        layout = Layout(place, width, weight=2 if width > 2 else None)
        if header := _header_in_comment(table, rows[place], width):
            layout = columns_of(header, place)
    for row in rows[:place]:
        if _is_size(row):
            layout.sizes.append(row)
        else:
            request.guesses.append(f"{table.shown(row)} was skipped as a title")
    if place < layout.start and not request.choices.header:
        request.guesses.append(f"{table.shown(rows[place])} was skipped as a header")
    if layout.start == len(rows):
        raise MajorcaError("there are no edges below the header")
    return layout
