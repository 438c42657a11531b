"""What the tests of files of tables share."""

import re
import shlex
import warnings

from majorca import MajorcaError
from majorca.schemes.loading import load_schemes

GKL_HEX = "005f005f005f005f005fff5f005fff5f"
DAS_HEX = "070007ff0f000fff0f0007ff0f310fff"
GKL, DAS = (f"{int(digits, 16):0128b}" for digits in (GKL_HEX, DAS_HEX))


def elementary(number):
    """The entries of an elementary rule, with entry 0 first."""
    return f"{number:08b}"[::-1]


def wolfram(entries):
    return int(entries[::-1], 2)


def grouped(text, size, joint=" "):
    return joint.join(text[k : k + size] for k in range(0, len(text), size))


def truth_table(entries, line="{cells} {out}", between=""):
    size = len(entries).bit_length() - 1
    return [
        line.format(k=k, cells=between.join(f"{k:0{size}b}"), out=out)
        for k, out in enumerate(entries)
    ]


def entries_of(scheme):
    """The table that a scheme was built from, or else the one that it prints."""
    written = re.search(r"'([01]+)'", scheme.text)
    return written[1] if written else scheme.forms["bits"].rpartition(":")[2]


def tables_in(spec):
    return [entries_of(scheme) for scheme in load_schemes(spec)]


def messages_for(spec, load=load_schemes):
    """The error and the warnings that loading a scheme gives."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            load(spec)
        except MajorcaError as error:
            return [str(error)]
    return [str(each.message) for each in caught]


def advice_in(message):
    """What a message says to type, as the shell would pass it on."""
    word = r"""(?:"[^"]*"|'[^']*'|[^\s"'?])+"""
    found = re.findall(rf"(?:\b[Ww]rite|did you mean) ({word}(?: --size \S+)?)", message)
    return [shlex.split(each) for each in found]
