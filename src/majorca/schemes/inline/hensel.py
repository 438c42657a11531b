"""Reads Hensel's letters, as in B2-a/S12, which tell apart the arrangements of the neighbours.

Each letter stands for one arrangement, with its turns and reflections:

    . # #        . # .        . # .
    . . .        . . #        . . .
    . . .        . . .        . # .
     2a           2e           2i

With five to seven neighbours, a letter describes the three to one cells that are 0.
"""

import re

from majorca.common.errors import MajorcaError

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_READING_ORDER = ("NW", "N", "NE", "W", "C", "E", "SW", "S", "SE")
_LETTERS = {
    0: {},
    1: {"c": "NE", "e": "N"},
    2: {"a": "N NE", "c": "NE SE", "e": "N E", "i": "N S", "k": "N SE", "n": "NE SW"},
    3: {
        "a": "N NE E",
        "c": "NE SE SW",
        "e": "N E S",
        "i": "NE E SE",
        "j": "N E SE",
        "k": "N E SW",
        "n": "N NE SE",
        "q": "N NE SW",
        "r": "N NE S",
        "y": "N SE SW",
    },
    4: {
        "a": "N NE E SE",
        "c": "NE SE SW NW",
        "e": "N E S W",
        "i": "N NE SE S",
        "j": "N E S SW",
        "k": "N E SE SW",
        "n": "NE E SE SW",
        "q": "N NE E SW",
        "r": "N NE E S",
        "t": "N SE S SW",
        "w": "NE E S SW",
        "y": "N NE SE SW",
        "z": "N NE S SW",
    },
}

Arrangement = frozenset[str]
"""The neighbours that are 1."""


def _arrangements(count: int, letter: str) -> set[Arrangement]:
    known = _LETTERS[min(count, 8 - count)]
    if letter not in known:
        choice = f"only the letters {''.join(known)}" if known else "no letter"
        raise MajorcaError(f"{choice} can follow {count}, so {count}{letter} has no meaning")
    places = [_COMPASS.index(point) for point in known[letter].split()]
    images = {
        frozenset(_COMPASS[(side * place + turn) % 8] for place in places)
        for side in (1, -1)
        for turn in (0, 2, 4, 6)
    }
    return images if count <= 4 else {frozenset(_COMPASS) - image for image in images}


def _allowed(conditions: str, arrangements: list[Arrangement]) -> set[Arrangement]:
    """Return the arrangements that a string such as 2-a34q names."""
    terms = re.findall(r"([0-8])(-?)([a-z]*)", conditions)
    allowed: set[Arrangement] = set()
    for digit, minus, letters in terms:
        if len({(sign, bool(rest)) for other, sign, rest in terms if other == digit}) > 1 or (
            minus and conditions.count(digit) > 1
        ):
            raise MajorcaError(f"{conditions} gives the count {digit} twice: give it once")
        named = {each for letter in letters for each in _arrangements(int(digit), letter)}
        every = {each for each in arrangements if len(each) == int(digit)}
        allowed |= named if letters and not minus else every - named
    return allowed


def entries(born: str, survive: str) -> str:
    """Return the rule's table on Moore's neighbourhood, with entry 0 first."""
    live = [
        frozenset(point for point, bit in zip(_READING_ORDER, f"{k:09b}") if bit == "1")
        for k in range(512)
    ]
    arrangements = [each for each in live if "C" not in each]
    births, survivals = _allowed(born, arrangements), _allowed(survive, arrangements)
    return "".join(
        str(int(each - {"C"} in (survivals if "C" in each else births))) for each in live
    )
