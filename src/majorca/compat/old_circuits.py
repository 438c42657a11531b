"""Reads a scheme file as release 0.1.0 did, only to recognise the hashes in its files.

That release built circuits differently in two ways.

- A cell that skipped a rule took the value of `s` on every plane. That was a fault.
- The adders of a count were ordered by the serial numbers of its coins, and so by how many coins the
  process had made before. That changed the hash, but no trial.

The words that toss coins are replaced here by versions that have those quirks, so `rules/` need not
know of them.
"""

import ast
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from typing import Any

from majorca.common.shapes import Shape
from majorca.rules import chance, tables
from majorca.rules.bits import Bit, Node, gate, s
from majorca.rules.expressions import Expression
from majorca.rules.rule import Rule
from majorca.schemes.files.definitions import Definitions
from majorca.schemes.files.document import read_document
from majorca.schemes.files.scheme_file import build_scheme, parse_scheme
from majorca.schemes.scheme import Scheme

_MOST_COINS_BEFORE = 512
_TOSSING_WORDS = ("coin", "mix", "asynchronous", "table")
_COUNTING_WORDS = ("count", "majority", "totalistic", "outer_totalistic")
TOSSES = re.compile(rf"\b({'|'.join(_TOSSING_WORDS)})\b")


def _old_mix(*options: Any) -> Bit | Rule:
    """Do as `mix` does, but let a cell that does nothing take `s` among bare expressions."""
    is_pairs = all(isinstance(option, tuple | list) and len(option) == 2 for option in options)
    rules = [rule for _, rule in options if isinstance(rule, Rule)] if is_pairs else []
    if 0 < len(rules) < len(options) and not any(rule.outputs for rule in rules):
        options = tuple((weight, s if isinstance(rule, Rule) else rule) for weight, rule in options)
    return chance.mix(*options)


def _old_asynchronous(rule: Bit | Rule, rate: Any) -> Bit | Rule:
    p = chance.probability(rate, "the rate")
    return _old_mix((p, rule), (1 - p, Rule()))


_WORDS: dict[str, Callable[..., Any]] = {
    "coin": chance.coin,
    "mix": _old_mix,
    "asynchronous": _old_asynchronous,
    "table": tables.table,
}


def _next_serial() -> int:
    """Use up one of today's serial numbers of coins, and return it."""
    return int(chance.coin().node.label[0])


def _renumbered(bit: Bit, shift: int, done: dict[str, Bit]) -> Bit:
    """Add a number to the serials of a bit's new coins, and let their keys order the adders."""
    node = bit.node
    if not node.fleeting:
        return bit
    if node.key not in done:
        if node.kind == "gate":
            done[node.key] = gate(node.label, [_renumbered(x, shift, done) for x in node.inputs])
        else:
            serial, odds = node.label
            done[node.key] = Bit(old_coin := Node("coin", (serial + shift, odds)))
            old_coin.fleeting = False
    made = done[node.key].shift(bit.offset)
    return ~made if bit.negated else made


def _words_after(coins_before: int) -> dict[str, Callable[..., Any]]:
    """Return the tossing words of a process that had already made so many coins."""
    coins_made = coins_before

    def with_old_serials(word: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(word)
        def call(*arguments: Any, **keywords: Any) -> Any:
            nonlocal coins_made
            first = _next_serial() + 1
            result = word(*arguments, **keywords)
            shift = coins_made - first
            coins_made += _next_serial() - first
            # A rule numbers its own coins, so only a bit shows their serials.
            return _renumbered(result, shift, {}) if isinstance(result, Bit) else result

        return call

    return {name: with_old_serials(word) for name, word in _WORDS.items()}


@lru_cache(maxsize=4 * _MOST_COINS_BEFORE)
def _as_released(text: str, settings: tuple[tuple[str, str], ...], before: int | None) -> Scheme:
    """Read a file after so many coins. None keeps today's order of adders."""
    words = _WORDS if before is None else _words_after(before)
    return parse_scheme(text, "", "", dict(settings), words)


def _counts_coins(scheme: Scheme, shape: Shape) -> bool:
    """Return whether anything that a scheme's file counts or compares may depend on a coin."""
    document = read_document(scheme.text)
    definitions = Definitions(document, scheme.settings, {}, shape)
    build_scheme(document, "", definitions)  # this gathers the expressions of its phases
    written = definitions.written

    def names_in(node: ast.AST) -> list[str]:
        return [part.id for part in ast.walk(node) if isinstance(part, ast.Name)]

    def may_toss(node: ast.AST) -> bool:
        names = names_in(node)
        for name in names:  # the list grows as the file's own names are met
            for part in written.get(name, ()):
                names += set(part.names).difference(names)
        return any(word in names for word in _TOSSING_WORDS)

    def is_count(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            return getattr(node.func, "id", None) in _COUNTING_WORDS
        return isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Add)

    expressions: list[Expression] = [
        *definitions.applied,
        *(part for parts in written.values() for part in parts),
        *(part for parts in definitions.initial.values() for part in parts.values()),
    ]
    nodes = (node for expression in expressions for node in ast.walk(expression.tree))
    return any(is_count(node) and may_toss(node) for node in nodes)


def released_digests(scheme: Scheme, shape: Shape, steps: int | None) -> Iterator[str]:
    """Yield the other digests that release 0.1.0 may have given a plan.

    There are none unless the scheme counts coins, and none if that release read its file as another
    rule. The digests cost a reading of the file each, so take no more than are needed.
    """

    def digest_after(coins_before: int | None) -> str:
        old = _as_released(scheme.text, tuple(scheme.settings.items()), coins_before)
        return old.plan_on(shape, steps).digest

    if not (TOSSES.search(scheme.text) and _counts_coins(scheme, shape)):
        return
    if digest_after(None) == scheme.plan_on(shape, steps).digest:
        yield from map(digest_after, range(_MOST_COINS_BEFORE))
