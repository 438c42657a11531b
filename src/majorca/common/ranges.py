"""Expands the ranges in a list of values. What stands before and after a range is kept.

100..400:100       100, 200, 300, 400       a step
16..128:x2         16, 32, 64, 128          a factor
0..1@5             0, 0.25, 0.5, 0.75, 1    a count of points
margin:2%..6%:2%   margin:2%, margin:4%, margin:6%
"""

import re
from decimal import Decimal

from majorca.common.errors import MajorcaError, at, quote, warn

MAX_POINTS = 2000
_EVERY_WHOLE_NUMBER = 300  # a bare range of more than these is thinned
_USUAL_POINTS = 10

_NUMBER = r"[0-9][0-9_]{0,30}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?"
_RANGE = re.compile(
    rf"(?P<before>(?:[a-z][-a-z]*:(?:[0-9.]+:)?)?)(?P<low>{_NUMBER})%?\.\.(?P<high>{_NUMBER})(?P<percent>%?)"
    rf"(?:(?P<how>:x|:|@)(?P<amount>{_NUMBER})%?)?(?P<after>[x:*].*)?"
)


def _points(low: Decimal, high: Decimal, how: str, amount: Decimal, whole: bool) -> list[Decimal]:
    if how == "@":
        if amount != int(amount) or not 2 <= amount <= MAX_POINTS:
            raise MajorcaError(f"the count of points is a whole number from 2 to {MAX_POINTS:,}")
        points = [low + (high - low) * k / (amount - 1) for k in range(int(amount))]
        return [round(each, 0 if whole else 10) for each in points]
    if amount <= (1 if how == ":x" else 0) or (how == ":x" and not low):
        raise MajorcaError("the values must grow: a step is above 0, and a factor above 1")
    points = [low]
    while (point := points[-1] * amount if how == ":x" else points[-1] + amount) <= high:
        points.append(point)
        if len(points) > MAX_POINTS:
            raise MajorcaError(f"a range has at most {MAX_POINTS:,} values")
    return [round(each, 0) if whole and how == ":x" else each for each in points]


def expand(text: str) -> list[str]:
    """Return the values of a range, or only the text itself if it is no range."""
    if ".." not in text:
        return [text]
    with at(f"range {quote(text)}"):
        if not (found := _RANGE.fullmatch("".join(text.split()))):
            raise MajorcaError(
                "write 100..1000:100 for a step, :x2 for a factor, or @10 for 10 points"
            )
        low, high = Decimal(found["low"]), Decimal(found["high"])
        if not low <= high < 10**15:
            raise MajorcaError("it must go from a lower number to a higher one, below 10^15")
        # 0..1 is a range of chances, and any other with whole ends counts things.
        whole = "." not in found["low"] + found["high"] and high > 1 and not found["percent"]
        how, amount = found["how"], Decimal(found["amount"] or 1)
        if not how and whole and high - low < _EVERY_WHOLE_NUMBER:
            how = ":"
        elif not how:
            how, amount = "@", Decimal(_USUAL_POINTS + 1 if low == 0 else _USUAL_POINTS)
            warn(
                f"the range {quote(text)} has no step, so it was given {amount} points: add :STEP "
                "or @POINTS to choose"
            )
        points = dict.fromkeys(_points(low, high, how, amount, whole))
    after = found["percent"] + (found["after"] or "")
    return [f"{found['before']}{each.normalize():f}{after}" for each in points]
