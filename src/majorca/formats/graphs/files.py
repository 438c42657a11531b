"""Reads a graph from a file, whose content tells its format."""

import re
import unicodedata

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, decode, read_bytes
from majorca.formats import images
from majorca.formats.filler import check_filler
from majorca.formats.graphs import binary, forms, gml, graphml, market, pajek, printed, regular
from majorca.formats.graphs.listing import Choices, Listing
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import MOST_LINES, table_of
from majorca.formats.packing import decompressed

MAX_BYTES = 2**31

_INSTEAD = "save the graph as a list of edges, as GraphML or as GML"
_UNREAD_BYTES = {
    rb"\x80[\x02-\x05]|\(dp0\n|c(?:copy_reg|networkx)\S*\n": "a pickle, which is never loaded",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"PAR1\x15": "a Parquet file",
    rb"RD[XA][23]\n|X\n\0\0\0": "one of R's own files",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
    rb"P[14]\s+(?:#.*\s+)*[0-9]+ [0-9]+\s*\n|%PDF-": "a picture",
}
_UNREAD_TEXTS = {
    r"(?s)\s*<.{0,2000}<gexf\b|\s*<gexf\b": "GEXF",
    r"\s*<(?:\?xml|!DOCTYPE|!doctype|html|svg)": "XML or HTML, but no GraphML",
    r'(?i)(?:\s|//.*+|#.*+|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|\w+)?\s*\{': "DOT",
    r">>(?:di)?(?:graph|sparse)6<<|[:&]?[?-~]{2,}\s*\Z": "Graph6, or else a single word",
    r"(?:c\b.*\n)*+p \w+ [0-9]+ [0-9]+": "DIMACS",
    r"(?i)\s*dl[\s,]+n\s*=": "UCINET's DL",
    r"\s*nodedef>": "GDF",
    r"(?:#.*\n)*+LEDA\.GRAPH": "LEDA",
    r"(?:[0-9]+ [^\W\d].*\n)++#\n[0-9]+ [0-9]": "TGF",
    r"version https://git-lfs": "a pointer of Git LFS to a file that was not fetched",
}
# A list of edges could begin as these do.
_LOOK_ALIKES = {
    r"(?:# \S+\n(?:[^#\s]\S*\n)++){2}|(?:# \S+\n(?:[^#\s]\S* [-+.0-9e]+\n)++){3}": "LGL",
    r"(?:#.*\n)*+(?:\S+ 0\n)*\S+ [1-9][0-9]*\n\S+ \{.*\}\n": "a multiline adjacency list",
}
_DECLARING = (market, pajek, graphml, gml)


def _check_bytes(data: bytes) -> None:
    for pattern, what in _UNREAD_BYTES.items():
        if re.match(pattern, data[:1000]):
            raise MajorcaError(f"this is {what}: {_INSTEAD}")
    # A list may open with a node called P2, as a grey picture does.
    is_netpbm = re.match(rb"P[2356]\s+(?:#.*\s+)*[0-9]+ [0-9]+\s+[0-9]+\s", data[:1000])
    if is_netpbm or (images.matches(data) and not re.match(rb"P[0-9]", data)):
        raise MajorcaError(f"this is a picture: {_INSTEAD}")


def _text(data: bytes, request: Request) -> str:
    def tell_of_guess(line: int) -> None:
        request.guesses.append(
            f"line {line} is not UTF-8, so the file was read as Windows-1252 (cp1252): "
            "if its names look wrong, save it as UTF-8"
        )

    text = decode(data, tell_of_guess).rstrip("\x1a")
    if not text.isascii():  # Pasting and joining files leave marks that cannot be seen.
        text = text.replace("\u00a0", " ").replace("\ufeff", "").replace("\u200b", "")
        text = re.sub(r"\u2212(?=[0-9.])", "-", text)
        text = unicodedata.normalize("NFC", text)  # An accent may be a character of its own.
    return text


def _of_text(text: str, request: Request) -> Listing:
    for module in _DECLARING:
        if module.matches(text):
            if request.choices.form or request.choices.header is not None:
                request.guesses.append(
                    "the file says itself how it is laid out, so the prefix on that played no part"
                )
            return module.read(text, request)
    for pattern, what in _UNREAD_TEXTS.items():
        if re.match(pattern, text[: 1 << 14]):
            raise MajorcaError(f"this is {what}, which is not read: {_INSTEAD}")
    for pattern, what in _LOOK_ALIKES.items():
        if request.choices.form != "edges" and re.match(pattern, text[: 1 << 14]):
            raise MajorcaError(
                f"this looks like {what}, which is not read: {_INSTEAD}. If each line is an edge "
                f"after all, write {request.advice(form='edges')}"
            )
    is_printed = printed.matches(text)
    if not is_printed and (listing := regular.read(text, request)):
        return listing
    check_filler(text.encode())
    if text.count("\n") > MOST_LINES:
        raise regular.too_long()
    return forms.read(printed.table_of(text, request) if is_printed else table_of(text), request)


def read_graph(path: FilePath, choices: Choices = Choices()) -> Listing:  # noqa: B008
    """Return the nodes and edges in a file, or in standard input for "-"."""
    request = Request(choices, path)
    with blame(path):
        data = decompressed(read_bytes(path, MAX_BYTES))
        _check_bytes(data)
        if listing := binary.read(data, request):
            return listing
        text = _text(data, request)
        del data  # A long file is held only once.
        return _of_text(text, request)
