"""Find what else a text may be, when it is no plain grid: numbered frames, or a ring among numbers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import dropwhile, islice

from majorca.common.errors import MajorcaError, quote
from majorca.formats.text import nested
from majorca.formats.text.fields import COMMENT, Lines
from majorca.formats.text.words import is_title

_WHOLE_NUMBER = re.compile(r"\s*(0|[1-9][0-9]{0,17}):?[\s,;]*")
_PADDING = re.compile(r"[\s,;]+")
_SPACED_CELLS = re.compile(r"(?i)(?:[01]\.?0*|true|false)[ \t,]+(?:[01]|true|false|\.\.)")
_MOST_LINES = 10_000  # that are searched for the cause of an error


def _filled(raw: list[str]) -> Iterator[tuple[int, str]]:
    """Return the places and texts of the lines that are not blank, from below any titles and
    comments.
    """
    filled = ((k, line) for k, line in enumerate(raw) if line.strip(" \t,;"))
    return dropwhile(lambda item: COMMENT.match(item[1]) or is_title(item[1]), filled)


def with_frames_titled(raw: list[str]) -> list[str]:
    """Return the same lines, but with "frame=0" for 0 and so on, if a rising number heads each frame."""
    top = [line.strip(" \t,;") for _, line in islice(_filled(raw), 2)]
    if len(top) < 2 or not _WHOLE_NUMBER.fullmatch(top[0]) or len(top[0]) >= len(top[1]):
        return raw
    filled = list(_filled(raw))
    # A row such as 110 is a whole number too, but it is as long as the other rows.
    headings = (
        k
        for k, (_, line) in enumerate(filled[2:], 2)
        if _WHOLE_NUMBER.fullmatch(line) and len(line.strip(" \t,;")) != len(top[1])
    )
    period = next(headings, None)
    if period is None or len(filled) % period:
        return raw
    found = [_WHOLE_NUMBER.fullmatch(line) for _, line in filled[::period]]
    numbers = [int(each[1]) for each in found if each]
    if len(numbers) < len(found) or numbers != sorted(set(numbers)):
        return raw
    titled = list(raw)
    for (k, _), number in zip(filled[::period], numbers):
        titled[k] = f"frame={number}"
    return titled


def _abbreviation(lines: Lines) -> MajorcaError | None:
    """In a picture, dots are cells. Among numbers that stand apart, they mark what is left out."""
    if 2 * sum(bool(_SPACED_CELLS.search(line)) for _, line in lines) < len(lines):
        return None
    for number, line in lines:
        for word in _PADDING.split(line):
            if nested.ELLIPSIS.fullmatch(word):
                return nested.abbreviated(number, word)
    return None


def _lone_rows(lines: Lines) -> str | None:
    """Find where the cells seem to be, if all the other lines are a few numbers, such as parameters."""
    rows, others = {}, []
    for number, line in lines:
        symbols = _PADDING.sub("", line)
        if len(symbols) >= 5 and len(set(symbols)) <= 2 and not re.search("[2-9]", symbols):
            rows[number] = len(symbols)
        else:
            others.append(line)
    are_parameters = all(re.fullmatch(r"\s*(?:[-0-9.]+[\s,;]*){1,3}", line[:60]) for line in others)
    if not (rows and are_parameters and re.search("[2-9]", "".join(others))):
        return None
    first, last = min(rows), max(rows)
    if last - first + 1 != len(rows) or len(set(rows.values())) > 1:
        return None
    if first == last:
        return (
            f"only line {first} looks like cells, a ring of {rows[first]}: put it in a file alone"
        )
    return (
        f"only lines {first} to {last} look like cells, a lattice of {rows[first]}x{len(rows)}: "
        "put them in a file alone"
    )


def _two_words(lines: Lines) -> list[str]:
    """Return the two words that make up all the lines, such as alive and dead, or else none."""
    words = [word for _, line in lines for word in _PADDING.split(line) if word]
    distinct = sorted(set(words))
    are_cells = len(words) > 4 and all(word.isalpha() and len(word) > 1 for word in distinct)
    return distinct if are_cells and len(distinct) == 2 else []


@contextmanager
def explaining(raw: list[str]) -> Iterator[None]:
    """Give an error in reading these lines its likely cause, if a look at all of them shows one."""
    try:
        yield
    except MajorcaError as error:
        if len(raw) > _MOST_LINES:
            raise
        lines = enumerate(raw, 1)
        plain = [(k, line[:2000]) for k, line in lines if line.strip() and not COMMENT.match(line)]
        if abbreviation := _abbreviation(plain):
            raise abbreviation from None
        if words := _two_words(plain):
            raise MajorcaError(
                f"the cells are the words {quote(words[0])} and {quote(words[1])}: "
                "give --one WORD to name the one that is 1"
            ) from None
        if where := _lone_rows([(k, line) for k, line in plain if not is_title(line)]):
            raise MajorcaError(f"{str(error).partition('; ')[0]}; {where}") from None
        raise
