"""Decide which columns of a table hold cells.

    id,c0,c1,c2,c3,majority         the names of a family, c0 to c3, are the cells
    ic,label                        or one column holds a whole ring in each row, as in 0110111,1

The user may choose with `--columns` or `--drop`. Whatever is decided without them is said.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence

from majorca.common.errors import MajorcaError, describe_count, quote, suggest
from majorca.common.lattices import Cells
from majorca.formats.options import Reading

Names = Sequence[str] | None  # one for each column, if the table has a header

_LABELS = re.compile(r"(?i)(?:^|[\W_])(?:majority|label|class|target)(?:$|[\W_])")
_OTHER_FACTS = re.compile(
    r"(?i)(?:^|[\W_])(?:answer|correct|density|expected|id|maj|out|outcome|output|result|score"
    r"|seed|trial|truth|verdict|winner)(?:$|[\W_])"
)


def _listing(words: Sequence[str]) -> str:
    return ", ".join(words if len(words) <= 8 else [*words[:4], "...", *words[-3:]])


def _column(word: str, names: Names, count: int) -> int:
    """Find a column by its name or else by its number, from 1. The last is also -1."""
    for spell in (str, str.casefold):
        found = [k for k, name in enumerate(names or ()) if spell(name) == spell(word)]
        if len(found) == 1:
            return found[0]
        if found:
            raise MajorcaError(f"{len(found)} columns are named {quote(word)}: give their numbers")
    # Where the names are numbers themselves, counting as well would be ambiguous.
    counts = word.startswith("-") or not any(name.isdigit() for name in names or ())
    if counts and re.fullmatch(r"-?[0-9]{1,9}", word) and 0 < abs(int(word)) <= count:
        return int(word) - 1 if int(word) > 0 else count + int(word)
    if names is None:
        known = f"the file has no header, and its columns are numbered from 1 to {count:,}"
        raise MajorcaError(f"there is no column {quote(word)}: {known}")
    known = _listing([quote(name) for name in names])
    raise MajorcaError(
        f"there is no column {quote(word)}{suggest(word, names)}: the columns are {known}"
    )


def _named(words: Sequence[str], names: Names, count: int) -> list[int]:
    """Return the columns that some names, numbers and ranges such as c0..c8 stand for."""
    found: list[int] = []
    for word in words:
        first, dots, last = word.partition("..")
        if not dots or word in (names or ()):
            found.append(_column(word, names, count))
            continue
        start, end = _column(first, names, count), _column(last, names, count)
        step = 1 if start <= end else -1
        found += range(start, end + step, step)
    return list(dict.fromkeys(found))


def chosen(names: Names, count: int, reading: Reading) -> Sequence[int]:
    """Return the columns that `--columns` and `--drop` leave, counted from 0. Without them, all."""
    if not reading.chooses:
        return range(count)
    kept = _named(reading.columns, names, count) if reading.columns else range(count)
    dropped = set(_named(reading.drop, names, count))
    if dropped.issuperset(kept):
        raise MajorcaError("every column is dropped, so no cells are left")
    return [column for column in kept if column not in dropped]


def chosen_cells(cells: Cells, reading: Reading) -> Cells:
    """Return the chosen columns of a lattice or a stack whose columns have no names."""
    return cells.take(chosen(None, cells.shape[-1], reading), -1) if reading.chooses else cells


def advice(flag: str, some: Sequence[int], names: Names, count: int) -> str:
    """Return the flag that names these columns, as it is to be typed."""
    times = Counter(name.casefold() for name in names or ())

    def word(column: int) -> str:
        if names is None:
            return str(column + 1)
        name = names[column]
        is_plain = re.fullmatch(r"\w[\w :()-]*", name) and times[name.casefold()] == 1
        return name if is_plain else str(column - count)

    is_range = len(some) > 3 and list(some) == list(range(some[0], some[-1] + 1))
    words = f"{word(some[0])}..{word(some[-1])}" if is_range else ",".join(map(word, some))
    return f"{flag} {shlex.quote(words)}"


def describe(some: Sequence[int], names: Names) -> str:
    """Name some columns for a message, as in "column 'label'" or "columns 1, 4"."""
    words = [quote(names[k]) if names and names[k] else str(k + 1) for k in some]
    return f"column{'s' if len(some) > 1 else ''} {_listing(words)}"


def _family(name: str) -> str | None:
    """Return what c0 and c1 have in common, or a and b.

    Return None for a name that is a word of its own.
    """
    if re.search("[0-9]", name):
        return re.sub("[0-9]+", "#", name)
    return "letters" if re.fullmatch("[a-z]|[A-Z]{1,2}", name) and name != "ID" else None


def are_numbered(names: Sequence[str]) -> bool:
    """Tell whether most of these names are such as 0, 1, 2 or c0, c1, c2."""
    families = Counter(_family(name) for name in names if re.search("[0-9]", name))
    return 2 * max(families.values(), default=0) > len(names)


def check_order(kept: Sequence[int], names: Sequence[str], reading: Reading) -> None:
    """Warn if numbered columns are out of order, as when a program has put c10 before c2."""
    found = [re.fullmatch(r"(\D*)([0-9]{1,9})", names[column]) for column in kept]
    numbers = [int(name[2]) for name in found if name and found[0] and name[1] == found[0][1]]
    if len(set(numbers)) < len(kept) or sorted(numbers) in (numbers, numbers[::-1]):
        return
    in_order = [column for _, column in sorted(zip(numbers, kept))]
    reading.notes.append(
        "the columns were read as they stand, but their numbers are out of order: to sort them, "
        f"give {advice('--columns', in_order, names, len(names))}"
    )


def without_labels(
    kept: Sequence[int], names: Sequence[str], reading: Reading, holds_cells: Callable[[int], bool]
) -> Sequence[int]:
    """Leave out the columns whose names set them apart from the cells, and warn of doubtful ones."""
    numbers = [int(names[k]) for k in kept if re.fullmatch("[0-9]{1,9}", names[k])]
    if numbers != sorted(set(numbers)):  # such as "glider 5 5 5", which is a title
        return kept
    families = {column: _family(names[column]) for column in kept}
    sizes = Counter(families.values())
    odd = [k for k, family in families.items() if family is None or sizes[family] == 1]
    if len(kept) - len(odd) >= max(2, len(odd)):
        # Beside so few cells, left and right may well be cells too.
        surely = len(kept) - len(odd) > 2
        labels = [k for k in odd if surely or _LABELS.search(names[k])]
        doubtful = odd
    else:
        labels = [k for k in kept[1:][-1:] if _LABELS.search(names[k])]
        doubtful = [k for k in odd if _LABELS.search(names[k]) or _OTHER_FACTS.search(names[k])]
    doubtful = [k for k in doubtful if k not in labels]
    cells = sorted(set(kept) - set(labels)) if labels else kept
    if labels:
        possible = sorted([*cells, *filter(holds_cells, labels)])
        way_back = f": if not, give {advice('--columns', possible, names, len(names))}"
        reading.notes.append(
            f"{describe(labels, names)} {'was' if len(labels) == 1 else 'were'} skipped, since "
            f"the cells seem to be the {describe_count(len(cells), 'other column')}"
            f"{way_back if len(possible) > len(cells) else ''}"
        )
    if doubtful and len(doubtful) < len(cells):
        reading.notes.append(
            f"{describe(doubtful, names)} {'was' if len(doubtful) == 1 else 'were'} read as cells: "
            f"if that is wrong, give {advice('--drop', doubtful, names, len(names))}"
        )
    return cells
