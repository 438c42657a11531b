"""The vocabulary of rules. Scheme files use the same words."""

from majorca.rules.bits import answer, plane, s, where
from majorca.rules.chance import asynchronous, coin, mix, pick
from majorca.rules.counts import count, majority
from majorca.rules.geometry import box, diamond, down, left, move, right, row, up
from majorca.rules.neighbours import degree, neighbours
from majorca.rules.rule import Rule
from majorca.rules.tables import hex_table, outer_totalistic, table, totalistic, wolfram
from majorca.rules.tiles import tile
from majorca.schemes.phases import Phase, Repeat
from majorca.schemes.scheme import Scheme

__all__ = [
    "Phase",
    "Repeat",
    "Rule",
    "Scheme",
    "answer",
    "asynchronous",
    "box",
    "coin",
    "count",
    "degree",
    "diamond",
    "down",
    "hex_table",
    "left",
    "majority",
    "mix",
    "move",
    "neighbours",
    "outer_totalistic",
    "pick",
    "plane",
    "right",
    "row",
    "s",
    "table",
    "tile",
    "totalistic",
    "up",
    "where",
    "wolfram",
]
