"""The vocabulary of rules. Scheme files use the same words."""

from majorca.rules.bits import plane, s, where
from majorca.rules.chance import asynchronous, coin, mix
from majorca.rules.counts import count, majority
from majorca.rules.geometry import box, diamond, down, left, move, right, row, up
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
    "asynchronous",
    "box",
    "coin",
    "count",
    "diamond",
    "down",
    "hex_table",
    "left",
    "majority",
    "mix",
    "move",
    "outer_totalistic",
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
