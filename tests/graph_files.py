"""One small graph, and helpers that write it in many ways and read it back."""

import io

import numpy as np
import pandas as pd
from openpyxl import Workbook

from majorca.formats.graphs import files
from majorca.formats.graphs.listing import PREFIXES, Choices
from majorca.spaces.graphs.graph import Graph

# A triangle with a tail, which most tests spell in some way. `shown` gives these texts for it.
PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
NUMBERS, WORDS = "0 1 2 3 | 0-1 0-2 1-2 2-3", "a b c d | a-b a-c b-c c-d"
FROM_ONE = "1 2 3 4 | 1-2 1-3 2-3 3-4"
MATRIX = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]])
LABELLED = pd.DataFrame(MATRIX, list("abcd"), list("abcd"))
TABLE = pd.DataFrame(PAIRS, columns=["source", "target"])


def shown(listing):
    """Return the nodes in their order, and then the edges."""
    graph = Graph.of_edges(len(listing.names), listing.edges, listing.directed)
    names, mark = [str(name) for name in listing.names], ">" if listing.directed else "-"
    edges = [names[a] + mark + names[b] for a, b in sorted(graph.edges.tolist())]
    return " ".join([*names, "|", *edges])


def lines(form, nodes=range(4)):
    return "".join(form.format(nodes[a], nodes[b], k=k) + "\n" for k, (a, b) in enumerate(PAIRS))


def saved(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def short(value):
    """Return a test's id for a text. Bytes are left to `pytest_make_parametrize_id`."""
    return None if isinstance(value, bytes) else ascii(value)[:30]


MARKET = "%%MatrixMarket matrix coordinate"
TWO_NODES = 'node [ id 7 label "a" ] node [ id 5 label "a" ]'


def graphml(body, keys="", default="undirected"):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    return f'<graphml>{keys}<graph edgedefault="{default}">{nodes}{body}</graph></graphml>'


def read_back(folder, content, *prefixes):
    path = folder / "my graph"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    choices = {key: value for word in prefixes for key, value in PREFIXES[word].items()}
    return files.read_graph(path, Choices(**choices))
