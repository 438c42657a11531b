"""Reads rules as Golly writes them.

B3/S23   23/3   B2/S013V   B2/S34H     birth and survival, by the number of neighbours
B2-a/S12                               by their arrangement, with the letters of `hensel`
MAPARYXfhZo...                         a whole table, in base 64
R4,C0,M1,S41..81,B41..81,NM            Larger than Life
1,3,3,3,4                              the same, as range, births and survivals

Rules of more than two states, and Golly's bounded grids, are recognised only to be refused.
"""

import base64
import math
import re

from majorca.common.errors import MajorcaError, whole
from majorca.rules.geometry import MAX_RADIUS
from majorca.schemes.inline import hensel
from majorca.schemes.inline.prefixes import MOORE, VON_NEUMANN, Neighbourhood, Understood, as_typed

# Golly skews the hexagon on to the square grid by leaving out NE and SW.
_HEXAGONAL = Neighbourhood(
    "the hexagonal neighbourhood", "[s[-1, 1], s[0, 1], s[-1], s, s[1], s[0, -1], s[1, -1]]", 7
)
# In a MAP string, Golly takes the hexagon's rows from the bottom: S, SE, W, C, E, NW, N.
_HEXAGONAL_MAP = _HEXAGONAL._replace(
    spelling="[s[0, -1], s[1, -1], s[-1], s, s[1], s[-1, 1], s[0, 1]]"
)

# These patterns are left as text, since to compile them would slow the start of every command.
_SOME = r"(?:[0-9]-?[aceijkmnopqrtwyz]*)"
_B, _S = f"(?P<born>{_SOME}*)", f"(?P<survive>{_SOME}*)"
_END = r"(?P<cells>[VH]?)(?:/[CG]?(?P<states>[0-9]{1,3})(?P<last>[VH]?))?"
# Unless both halves have their letter there must be a digit, so that s/2 and / are not rules.
_LIFE = [
    f"(?i){pattern}{_END}"
    for pattern in (
        f"B{_B}[/_]?S{_S}",
        f"S{_S}[/_]?B{_B}",
        f"(?:S(?=[0-9]))?(?=/?[0-9]){_S}/{_B}",
        f"B(?=[0-9]){_B}/{_S}",
        f"(?=[0-9]){_B}/S{_S}",
        f"(?=[0-9]){_S}/B{_B}",
    )
]
_MAP = r"MAP([A-Za-z0-9+/]{6,})=*"
_N = "[0-9]{1,7}"
_LARGER = (
    rf"(?i)R(?P<radius>{_N}),C(?P<states>{_N}),M(?P<middle>[01]),"
    rf"S(?P<s_low>{_N})\.\.(?P<s_high>{_N}),B(?P<b_low>{_N})\.\.(?P<b_high>{_N}),N(?P<shape>[MNC])"
)
_EVANS = rf"(?P<radius>{_N}),(?P<b_low>{_N}),(?P<b_high>{_N}),(?P<s_low>{_N}),(?P<s_high>{_N})"
_NEAR_LARGER = r"(?i)R[0-9]+, ?C[0-9]+,.*"
_NEAR_LIFE = r"(?i)B[0-8][-0-8a-z]*/S[-0-8a-z]*(/.*)?"
_GRIDS = {"P": "a plane with edges", "K": "a Klein bottle", "C": "a cross-surface", "S": "a sphere"}


def matches(text: str) -> bool:
    """Return whether the text is meant as one of Golly's rules, well written or not."""
    if not re.match(r"(?i)[BSR]?[0-9/_]|BS|SB|MAP", text):
        return False  # most texts end here, and so no pattern need be compiled
    rule, _, grid = text.partition(":")
    patterns = (*_LIFE, _MAP, _LARGER, _EVANS, _NEAR_LARGER, _NEAR_LIFE)
    is_grid = re.fullmatch(r"(?i)([TPKCS][-+*,0-9]*)?", grid)
    return bool(is_grid) and any(re.fullmatch(pattern, rule) for pattern in patterns)


def _check_states(states: int) -> None:
    if states > 2:
        raise MajorcaError(
            f"this is a Generations rule of {states} states, but a cell here is only 0 or 1"
        )


def _life(found: re.Match[str]) -> Understood:
    _check_states(int(found["states"] or 2))
    letter = (found["cells"] or found["last"] or "").upper()
    cells = {"": MOORE, "V": VON_NEUMANN, "H": _HEXAGONAL}[letter]
    born, survive = found["born"].lower(), found["survive"].lower()
    most = max(map(int, re.findall("[0-9]", born + survive)), default=0)
    if most >= cells.cells:
        raise MajorcaError(f"a cell has {cells.cells - 1} neighbours, not {most}")
    said = f"born with {born or 'none'}, surviving with {survive or 'none'}, on {cells.name}"
    if re.fullmatch("[0-9]*", born + survive):
        code = sum({1 << 2 * int(k) for k in born} | {2 << 2 * int(k) for k in survive})
        return Understood(f"outer_totalistic({code}, {cells.spelling})", said, 2)
    if cells != MOORE:
        raise MajorcaError(
            "letters after the counts are read only on Moore's neighbourhood: give the rule's "
            "MAP string"
        )
    return Understood(f"table({cells.spelling}, '{hensel.entries(born, survive)}')", said, 2)


def _map(letters: str) -> Understood:
    cells = {86: MOORE, 22: _HEXAGONAL_MAP, 6: VON_NEUMANN}.get(len(letters))
    if cells is None:
        raise MajorcaError(f"MAP is followed by 86, 22 or 6 characters, not {len(letters)}")
    entries = "".join(f"{byte:08b}" for byte in base64.b64decode(letters + "=="))
    return Understood(
        f"table({cells.spelling}, '{entries}')", f"{cells.name}, {len(entries)} entries", 2
    )


def _large_neighbourhood(shape: str, radius: int) -> Neighbourhood:
    if shape == "M":
        return Neighbourhood("box", f"box({radius})", (2 * radius + 1) ** 2)
    if shape == "N":
        return Neighbourhood("diamond", f"diamond({radius})", 2 * radius * (radius + 1) + 1)
    # A disc holds the cells that are nearer than radius + 1/2.
    reaches = {dy: math.isqrt(radius**2 + radius - dy**2) for dy in range(-radius, radius + 1)}
    rows = ", ".join(f"row({reach}, of=s[0, {dy}])" for dy, reach in reaches.items())
    return Neighbourhood("disc", rows, sum(2 * reach + 1 for reach in reaches.values()))


def _count_within(cells: Neighbourhood, low: int, high: int) -> str:
    at_least = f"count({cells.spelling}) >= {low}"
    return (
        at_least if high >= cells.cells else f"({at_least}) & (count({cells.spelling}) <= {high})"
    )


def _larger_than_life(found: re.Match[str]) -> Understood:
    given = {"states": "2", "middle": "1", "shape": "M"} | found.groupdict()
    _check_states(int(given["states"]))
    radius = whole("the range", int(given["radius"]), 1, MAX_RADIUS)
    cells = _large_neighbourhood(given["shape"].upper(), radius)
    uncounted = 1 - int(given["middle"])
    born, survive = ((int(given[f"{key}_low"]), int(given[f"{key}_high"])) for key in "bs")
    for low, high in (born, survive):
        if not low <= high <= cells.cells - uncounted:
            raise MajorcaError(
                f"the limits {low}..{high} must be in rising order, and at most the "
                f"{cells.cells - uncounted} cells that are counted"
            )
    # The count below always includes the middle cell, which is 1 wherever survival is asked.
    births = _count_within(cells, *born)
    survivals = _count_within(cells, survive[0] + uncounted, survive[1] + uncounted)
    said = (
        f"born with {born[0]} to {born[1]}, surviving with {survive[0]} to {survive[1]}, "
        f"in a {cells.name} of radius {radius} {'without' if uncounted else 'with'} its middle cell"
    )
    return Understood(
        births if births == survivals else f"where(s, {survivals}, {births})", said, 2
    )


def _bounded_grid(rule: str, grid: str) -> MajorcaError:
    """Return the error for a suffix such as :T8,7.

    To ignore it would run the rule on another grid.
    """
    torus = re.fullmatch(r"(?i)T([1-9][0-9]*)(?:,([1-9][0-9]*))?", grid)
    if torus:
        return MajorcaError(
            f":{grid} is Golly's name for a torus, whose size is no part of a rule here: "
            f"write {as_typed(rule)} --size {torus[1]}x{torus[2] or torus[1]}"
        )
    what = _GRIDS.get(grid[0].upper(), "a shifted or endless torus")
    return MajorcaError(
        f":{grid} is Golly's name for {what}, but every lattice here is a plain torus: "
        f"write {as_typed(rule)} to run the rule on that"
    )


def _unbounded(rule: str) -> Understood:
    for pattern in _LIFE:
        if life := re.fullmatch(pattern, rule):
            return _life(life)
    if letters := re.fullmatch(_MAP, rule):
        return _map(letters[1])
    if larger := re.fullmatch(_LARGER, rule) or re.fullmatch(_EVANS, rule):
        return _larger_than_life(larger)
    if re.fullmatch(_NEAR_LARGER, rule):
        raise MajorcaError(
            "a rule of Larger than Life is read with one range each for S and B, and with NM, NN "
            "or NC, as in R4,C0,M1,S41..81,B41..81,NM"
        )
    raise MajorcaError(
        "B and S are followed by counts, which may have Hensel's letters, as in B2-a/S12"
    )


def understand(text: str) -> Understood:
    rule, _, grid = text.partition(":")
    understood = _unbounded(rule)
    if grid:
        raise _bounded_grid(rule, grid)
    return understood
