"""Tell what the heading of a column, or a key, says of its values."""

import re
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    TABLE = auto()
    NAME = auto()
    INDEX = auto()
    """An index is a number that tells the rows apart. It names them if nothing else does."""
    SETTING = auto()
    """A setting changes the meaning of a table, as its radius does."""
    OUTPUT = auto()
    """This is the last column of a truth table."""
    ASIDE = auto()
    UNKNOWN = auto()


KINDS = {
    "bits": "bits",
    "binary": "bits",
    "bitstring": "bits",
    "hex": "hex",
    "hexadecimal": "hex",
    "wolfram": "wolfram",
    "decimal": "wolfram",
    "totalistic": "totalistic",
    "outertotalistic": "outer-totalistic",
}
SETTINGS = {
    "radius": "radius r range rad",
    "neighbourhood": "neighbourhood neighborhood neighbour neighbor neighbourhoodsize "
    "neighborhoodsize nbhd",
    "states": "state k color colour nstate numstate",
    "dimensions": "dimension dim ndim",
    "order": "order ordering bitorder endian endianness convention msbfirst lsbfirst",
    "kind": "kind format encoding type notation",
    "base": "base radix",
    "reversed": "reversed reverse",
    "mirrored": "mirrored mirror",
}
_WORDS = {
    Role.TABLE: "rule table ruletable lookup lookuptable lut truthtable genome genotype chromosome "
    f"rulenumber ruleno rulestring entry entrie eca {' '.join(KINDS)}",
    Role.NAME: "name label title rulename",
    Role.INDEX: "id index idx no nr unnamed rank generation gen run epoch iteration seed ruleid",
    Role.SETTING: " ".join(SETTINGS.values()),
    Role.OUTPUT: "out output next nextstate new newstate result",
    Role.ASIDE: "score fitness accuracy performance perf success correct error mean std lambda "
    "density size width length n cell step trial time date year author source citation reference "
    "comment note description version hash md checksum population count",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}


def _forms(heading: str) -> list[str]:
    """Return the heading as one word, such as "ruletable" for "Rule tables"."""
    word = re.sub("[^a-z]", "", heading.lower())
    return [word, word.removesuffix("s")]


def _parts(heading: str) -> list[str]:
    return re.findall("[A-Z]?[a-z]+|[A-Z]+", heading)


@lru_cache(maxsize=1024)
def role(heading: str) -> Role:
    for word in _forms(heading):
        if word in _ROLES:
            return _ROLES[word]
    # In a phrase, the narrower word decides: "rule score" is a score, and "best rule" is a rule.
    parts = [part for part in _parts(heading) if len(part) > 1]
    roles = {_ROLES.get(word) for part in parts for word in _forms(part)}
    if setting(heading):
        return Role.SETTING
    order = (Role.ASIDE, Role.NAME, Role.INDEX, Role.OUTPUT, Role.TABLE)
    return next((each for each in order if each in roles), Role.UNKNOWN)


def is_plain(heading: str) -> bool:
    """Tell whether it is a known word and no more.

    "run" is one, but "run3" and "best run" are names.
    """
    return not re.search("[0-9]", heading) and any(word in _ROLES for word in _forms(heading))


def setting(heading: str) -> str | None:
    """Return the setting that a heading names, such as "radius" for "r" and for "ca_radius"."""
    if re.search("[0-9]", heading):
        return None
    if "radius" in map(str.lower, _parts(heading)):
        return "radius"
    forms = set(_forms(heading))
    return next((name for name, words in SETTINGS.items() if forms & set(words.split())), None)


def kind(heading: str) -> str | None:
    """Return the kind of digits that a heading such as "Rule (hex)" names."""
    words = [word for part in (heading, *_parts(heading)) for word in _forms(part)]
    if "totalistic" in words:
        return "outer-totalistic" if "outer" in words else "totalistic"
    return next((KINDS[word] for word in words if word in KINDS), None)
