"""Graphs as people write them: each gives the right edges."""

import bz2
import csv
import gzip
import subprocess
import sys
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from graph_files import (
    FROM_ONE,
    LABELLED,
    MARKET,
    MATRIX,
    NUMBERS,
    PAIRS,
    TABLE,
    TWO_NODES,
    WORDS,
    graphml,
    lines,
    read_back,
    saved,
    short,
    shown,
    workbook,
)

from majorca.common.errors import MajorcaError
from majorca.formats.graphs import files
from majorca.spaces.graphs.graph import Graph

SAMPLES = Path(__file__).parents[3] / "shared/graphs"


@pytest.fixture
def read(tmp_path):
    return partial(read_back, tmp_path)


def check(listing, wanted, guess):
    """`guess` is a part of what must be said, or None if nothing may be."""
    assert shown(listing) == wanted
    assert guess in "; ".join(listing.guesses) if guess else not listing.guesses


@pytest.mark.skipif(not SAMPLES.exists(), reason="the public samples are not part of the project")
def test_public_samples():
    with open(SAMPLES / "manifest.tsv") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            listing = files.read_graph(SAMPLES / row["file"])
            graph = Graph.of_edges(len(listing.names), listing.edges, listing.directed)
            assert (graph.size, graph.edge_count) == (int(row["nodes"]), int(row["edges"])), row


@pytest.mark.parametrize(
    "form",
    [
        *(
            "{} {}",
            "{}\t{}",
            "{},{}",
            "{};{}",
            "{}, {}",
            "{},\t{}",
            "  {}   {} ",
            "{} {};",
            "{},{},",
        ),
        *(
            '"{}","{}"',
            "'{}' '{}'",
            ",,{},{}",
            "| {} | {} |",
            "{} {}\r",
            "{} {} # seen",
            "{} {} #seen",
            "{}\t\t{}",
        ),
        *("{} -- {}", "{}--{};", "{} - {}", "{} <-> {}", "{} {} {{}}", "{},{},{{}}", "{} {} 1"),
        *("{} {} 1,0", "{}.0 {}.0", "{}.000e+00 {}.000e+00", "({}, {})", "[{}, {}],", "{} {}\t1"),
    ],
)
def test_spellings_of_a_line(read, form):
    listing = read(lines(form))
    check(listing, NUMBERS, None)
    assert not listing.had_weights


@pytest.mark.parametrize(
    ("content", "wanted", "guess"),
    [
        ("source,target\n" + lines("{},{}", "abcd"), WORDS, "line 1 ('source,target') was skipped"),
        ("u v\n" + lines("{} {}"), NUMBERS, "header"),
        ("node1,node2\n" + lines("{},{}", "abcd"), WORDS, "header"),
        ("who,whom,times\n" + lines("{},{},3", "abcd"), WORDS, "'times' played no part"),
        ("weight,to,from\n" + lines("2,{1},{0}", "abcd"), WORDS, "columns 'from' and 'to'"),
        ("# weight source target\n" + lines("2 {} {}"), NUMBERS, "columns 'source' and 'target'"),
        ("id,a,b\n" + lines("{k},{},{}"), NUMBERS, "'id' played no part"),
        ("My graph\n\nfrom,to\n" + lines("{},{}", "abcd"), WORDS, "title"),
        ("The karate club\n" + lines("{} {}"), NUMBERS, "title"),
        (TABLE.to_csv(), NUMBERS, "header"),
        (TABLE.to_csv(sep="\t"), NUMBERS, "header"),
        (TABLE.to_string(), NUMBERS, "header"),
        (TABLE.to_json(orient="records"), NUMBERS, "header"),
        (pd.DataFrame(PAIRS).to_csv(), NUMBERS, "header"),
        ("0,1\n" + lines("{},{}", "abcd"), WORDS, "header"),
        ("0,1\n1,2\n2,3\n3,1\n", "0 1 2 3 | 0-1 1-2 1-3 2-3", "was taken as an edge"),
        ('"V1" "V2"\n' + lines('"{k}" "{}" "{}"', "abcd"), WORDS, "header"),
        ('"","from","to"\n' + lines('"{k}","{}","{}"', "abcd"), WORDS, "header"),
        ("a,b\n0,1\n0,2\na,b\n1,2\n2,3\n", NUMBERS, "comes again on line 4"),
        ("| from | to |\n|---|---|\n" + lines("| {} | {} |"), NUMBERS, "header"),
        (lines("{} {}", "abcd"), WORDS, None),
        ("who whom\na b\nb c\nc a\n", "who whom a b c | who-whom a-b a-c b-c", "taken as an edge"),
        ("source sink\nsource a\na sink\n", "source sink a | source-sink source-a sink-a", None),
        ("v1 v2\nv3 v4\nv3 v5\n", "v1 v2 v3 v4 v5 | v1-v2 v3-v4 v3-v5", "taken as an edge"),
        ("Links from here to there\n" + lines("{} {} 2"), NUMBERS, "title"),
        # Names
        ("a,b 3\nb,c 4\n", "a b 3 b c 4 | a-b 3 b-c 4", "joins 'a' and 'b 3'"),
        ("A B,C\nC,D E\nA B,D E\n", "A B C D E | A B-C A B-D E C-D E", None),
        ('"A, B",C\nC,D\nD,"A, B"\n', "A, B C D | A, B-C A, B-D C-D", None),
        ('"A B" C\nC D\nD "A B"\n', "A B C D | A B-C A B-D C-D", None),
        ("a a'\na' !b\n!b a\n", "a a' !b | a-a' a-!b a'-!b", None),
        ("P2 P3\nP3 P1\nP1 P2\n", "P2 P3 P1 | P2-P3 P2-P1 P3-P1", None),
        ("(0, 0) (0, 1) {}\n", "(0, 0) (0, 1) | (0, 0)-(0, 1)", None),
        ("30 10\n10 -5\n9 30\n", "-5 9 10 30 | -5-10 9-30 10-30", None),
        ("007 7\n7 1\n1 8\n", "1 007 7 8 | 1-7 1-8 007-7", "'007' and '7' are spelled differently"),
        ("1 2.0\n2 3.0\n1e+05 3\n", "1 2 3 100000 | 1-2 2-3 3-100000", "taken as one node"),
        (f"{2**64} {2**64 + 1}\n", f"{2**64} {2**64 + 1} | {2**64}-{2**64 + 1}", None),
        ("from,to\nNA,ZA\n", "NA ZA | NA-ZA", "'NA' for a node"),
        ("a,b\n#c,a\nb,d\na,d\n", "a b d | a-b a-d b-d", "from line 2 on"),
        ("é,b\nb,c\nc,é\n".encode("cp1252"), "é b c | é-b é-c b-c", "cp1252"),
        (lines("{} {}").encode("utf-16"), NUMBERS, None),
        (gzip.compress(bz2.compress(lines("{} {}").encode())), NUMBERS, None),
        # Sizes
        ("4\n" + lines("{} {}"), NUMBERS, "taken as the size"),
        ("4 4\n" + lines("{} {}", "1234"), FROM_ONE, "taken as the size"),
        ("4 4\n" + lines("{} {}", "abcd"), WORDS, "taken as the size"),
        ("4 4 4\n" + lines("{} {} 1", "1234"), FROM_ONE, "taken as the size"),
        ("6 4\n" + lines("{} {}"), "0 1 2 3 4 5 | 0-1 0-2 1-2 2-3", "adds 2 nodes"),
        ("5\n4\n" + lines("{} {}", "1234"), "1 2 3 4 5 | 1-2 1-3 2-3 3-4", "adds 1 node"),
        ("# Nodes: 5 Edges: 4\n" + lines("{} {}"), "0 1 2 3 4 | 0-1 0-2 1-2 2-3", "adds 1 node"),
        ("# Nodes: 5 Edges: 7\n" + lines("{} {}"), NUMBERS, "speaks of 5 nodes and 7 edges"),
        # Directions
        ("# Directed graph\n# FromNodeId\tToNodeId\n" + lines("{}\t{}"), NUMBERS, "directed:"),
        ("# Undirected graph\n" + lines("{} {}"), NUMBERS, None),
        ("% sym unweighted\n% 4 4 4\n" + lines("{} {}", "1234"), FROM_ONE, None),
        ("% asym positive\n" + lines("{} {} 1 1300000", "1234"), FROM_ONE, "directed:"),
        (lines("{} -> {}", "abcd"), WORDS, "directed:"),
        ("Source,Target,Type,Weight\n" + lines("{},{},Directed,1"), NUMBERS, "directed:"),
        # Weights
        (lines("{} {} 2.5") + "3 4 0\n", "0 1 2 3 4 | 0-1 0-2 1-2 2-3", "left out 1 pair"),
        (lines("{} {} {{'weight': -4, 'x': exit()}}"), NUMBERS, "negative on 4 edges"),
        ("from,to,year\n" + lines("{},{},0"), NUMBERS, "call that column weight"),
        ("0,5,6\n1,6,7\n2,5,7\n3,5,8\n", "0 1 2 3 5 6 | 0-5 1-6 2-5 3-5", "counts the rows"),
        # Lists in brackets, neighbours, and arrays
        (str(PAIRS), NUMBERS, None),
        ("[(0, 1), (1, 2)]", "0 1 2 | 0-1 1-2", None),
        ('[["a","b"],["a","c"],["b","c"],["c","d"]]', WORDS, None),
        ('{"edges": [[0, 1], [0, 2], [1, 2], [2, 3]]}', NUMBERS, None),
        ("[[0, 0, 1, 2], [1, 2, 2, 3]]", NUMBERS, "two lists"),
        ("[(0, 1, {'weight': 0}), (1, 2, {})]", "0 1 2 | 1-2", "left out 1 pair"),
        ("0: 1, 2\n1: 0, 2\n2: 0, 1, 3\n3: 2\n", NUMBERS, None),
        (saved(np.save, PAIRS), NUMBERS, None),
        (saved(np.save, np.transpose(PAIRS)), NUMBERS, "each column"),
        (
            workbook([[], [None, "From", "To"], *([None, *pair] for pair in PAIRS)]),
            NUMBERS,
            "row 2",
        ),
    ],
    ids=short,
)
def test_lists(read, content, wanted, guess):
    check(read(content), wanted, guess)


@pytest.mark.parametrize(
    ("content", "wanted", "guess"),
    [
        (saved(np.savetxt, MATRIX), NUMBERS, None),
        (saved(np.savetxt, MATRIX, "%d", ","), NUMBERS, None),
        (saved(np.savetxt, MATRIX, "%d", ""), NUMBERS, None),
        (b"4\n" + saved(np.savetxt, MATRIX, "%d"), NUMBERS, "above the matrix"),
        (LABELLED.to_csv(), WORDS, "line 1 and the first column"),
        ("My network\n" + LABELLED.to_csv(index_label="node"), WORDS, "above the matrix"),
        (LABELLED.to_csv(index=False), WORDS, "line 1"),
        (LABELLED.to_csv(header=False), WORDS, "first column"),
        (LABELLED.to_string(), WORDS, "line 1"),
        (LABELLED.astype(bool).to_csv(sep="\t"), WORDS, "line 1"),
        (LABELLED[list("dbca")].to_csv(), WORDS, "line 1"),
        (LABELLED.reset_index(drop=True).to_csv(), WORDS, "line 1"),
        (LABELLED.replace(0, np.nan).to_csv(), WORDS, "taken as no edge"),
        (LABELLED.astype(float).to_csv(sep=";", decimal=","), WORDS, "line 1"),
        (pd.DataFrame(MATRIX).to_csv(), NUMBERS, "line 1"),
        (pd.DataFrame(MATRIX).to_csv(index=False), NUMBERS, "line 1"),
        (pd.DataFrame(MATRIX, range(1, 5), ["V1", "V2", "V3", "V4"]).to_csv(), FROM_ONE, "line 1"),
        (",a,b\na,0,1\nb,1,0\n", "a b | a-b", "line 1"),
        (",20,3\n20,0,1\n3,0,0\n", "3 20 | 20>3", "triangular"),
        (",1,1,0\n1,,1,0\n1,1,,1\n0,0,1,\n", NUMBERS, "diagonal"),
        (saved(np.savetxt, 2 * MATRIX), NUMBERS, "were read as an adjacency matrix"),
        (str(MATRIX), NUMBERS, None),
        (repr(MATRIX), NUMBERS, None),
        (str(MATRIX.tolist()), NUMBERS, None),
        ("A = [0 1 1 0; 1 0 1 0; 1 1 0 1; 0 0 1 0];", NUMBERS, None),
        (saved(np.save, MATRIX.astype(bool)), NUMBERS, None),
        (saved(np.save, np.triu(MATRIX)), "0 1 2 3 | 0>1 0>2 1>2 2>3", "undirected:"),
        (saved(np.save, np.roll(np.eye(4), 1, 1)), "0 1 2 3 | 0>1 1>2 2>3 3>0", "not symmetric"),
        (saved(np.savez, graph=MATRIX, degrees=MATRIX.sum(0)), NUMBERS, "only 'graph'"),
        (saved(scipy.sparse.save_npz, scipy.sparse.csr_array(MATRIX)), NUMBERS, None),
        (saved(scipy.io.savemat, {"A": MATRIX, "title": "x"}), NUMBERS, "only 'A'"),
        (saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(MATRIX * 1.0)}), NUMBERS, None),
        (saved(scipy.io.mmwrite, MATRIX), FROM_ONE, None),
        (saved(scipy.io.mmwrite, scipy.sparse.coo_array(MATRIX)), FROM_ONE, None),
        (workbook([[None, *"abcd"], *LABELLED.reset_index().to_numpy().tolist()]), WORDS, "row 1"),
    ],
    ids=short,
)
def test_matrices(read, content, wanted, guess):
    listing = read(content)
    check(listing, wanted, guess)
    assert len(listing.edges) == len(wanted.partition("| ")[2].split()), "an edge is listed once"


def test_sparse_matrices_stay_sparse(read):
    size = 200_000
    matrix = scipy.sparse.csc_array(([1.0], ([0], [size - 1])), (size, size))
    for content in (
        saved(scipy.sparse.save_npz, matrix),
        saved(scipy.io.savemat, {"A": matrix}),
        saved(scipy.io.mmwrite, matrix),
    ):
        listing = read(content)
        assert (len(listing.names), listing.edges.tolist()) == (size, [[0, size - 1]])


@pytest.mark.parametrize(
    ("content", "wanted", "guess"),
    [
        (f"{MARKET} integer general\n3 3 2\n1 2 0.5\n2 3 0", "1 2 3 | 1>2", "left out 1 pair"),
        (f"{MARKET[1:]} pattern symmetric\n% x\n2 2 1\n2 1 \n", "1 2 | 1-2", None),
        (f"graph [ {TWO_NODES} {'edge [ source 7 target 5 ] ' * 2}]", "5 7 | 5-7", "their ids"),
        ("graph[directed 1 node[id 1] node[id 2] edge[source 2 target 1]]", "1 2 | 2>1", None),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 value 0e0 ] ]",
            "1 2 |",
            "0",
        ),
        (
            graphml('<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>'),
            "a b c | a>b b>c c>b",
            "both directions",
        ),
        (
            graphml(
                '<edge source="a" target="b"/><edge source="b" target="c"><data key="w">1</data></edge>',
                '<key id="w" for="edge" attr.name="weight"><default>0</default></key>',
            ),
            "a b c | b-c",
            "left out 1 pair",
        ),
        ("*Vertices 4\n*Edgeslist\n1 2 3\n3 2 4\n", FROM_ONE, None),
        ("*Vertices 4\n*Arcs\n*Edges\n" + lines("{} {} 1 c Blue", "1234"), FROM_ONE, None),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "1 2 3 | 1>2 2>3 3>2", "both directions"),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Arcslist\n2 1\n', "1 2 | 2>1", "their numbers"),
        ('% x\n*Network y\n*vertices 2\n1 "A B"\n2 c\n*Matrix\n0 1\n1 0\n', "A B c | A B-c", None),
    ],
    ids=short,
)
def test_formats_that_declare_their_nodes(read, content, wanted, guess):
    check(read(content), wanted, guess)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("format", ["gml", "graphml", "pajek"])
def test_what_the_libraries_write(read, tmp_path, format, directed):
    pairs = [("abcd"[a], "abcd"[b], 1e-5) for a, b in PAIRS]
    wanted = WORDS.replace("-", ">") if directed else WORDS
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from(pairs)
    getattr(nx, f"write_{format}")(graph, tmp_path / "first")
    other = igraph.Graph.TupleList(pairs, directed, weights=True)
    other.vs["label"] = other.vs["id"] = other.vs["name"]
    if format == "gml":
        del other.vs["id"], other.vs["label"]
    other.write(str(tmp_path / "second"), format)
    for name in ("first", "second"):
        listing = read((tmp_path / name).read_bytes())
        check(listing, wanted, None)
        assert listing.had_weights
        assert shown(read((tmp_path / name).read_bytes(), "undirected")) == WORDS


def test_choices(read):
    for content in ("9", "3 3"):
        with pytest.raises(MajorcaError):
            read(content, "edges", "header")
    assert shown(read("0,1,2\n" + lines("{},{},1"), "header", "edges")) == NUMBERS
    assert shown(read("9 9\n" + lines("{} {} 1"), "header")) == NUMBERS
    assert shown(read("who whom\na b\nb c\n", "header")) == "a b c | a-b b-c"
    assert shown(read("from to\na b\n", "no-header")) == "from to a b | from-to a-b"
    assert shown(read("a <- b\nb -- c\n", "directed")) == "b a c | b>a b>c c>b"
    assert shown(read("0\n1 0\n1 1 0\n0 0 1 0\n", "matrix", "undirected")) == NUMBERS
    assert shown(read("\n".join(nx.generate_adjlist(nx.Graph(PAIRS))), "adjlist")) == NUMBERS


def test_standard_input_needs_no_heavy_library():
    program = (
        "import sys; from majorca.formats.graphs.files import read_graph; "
        "print(read_graph('-').edges.tolist(), {'scipy', 'networkx', 'pandas'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], input=b"5 7\n", capture_output=True)
    assert done.stdout.decode().strip() == "[[0, 1]] set()"
