"""A file that is no graph, or that could be two, gives a message that names the cause."""

import pickle
import re
import shlex
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pytest
from graph_files import (
    LABELLED,
    MARKET,
    MATRIX,
    NUMBERS,
    PAIRS,
    TABLE,
    TWO_NODES,
    graphml,
    lines,
    read_back,
    saved,
    short,
    shown,
)

from majorca.common.errors import MajorcaError
from majorca.formats.graphs.listing import PREFIXES


@pytest.fixture
def read(tmp_path):
    return partial(read_back, tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("from;to\n1;2\n2;3\n3;1 500\n", "line 4 has '1 500'"),
        (lines("{} {},seen"), "line 1 has '1,seen'"),
        ("0 1\n1 2\n3\n2 4\n", "line 3 .* 1 field"),
        ("0 1 2 3\n1 0\n2 0\n3 0\n", "line 1 .*adjlist:"),
        ("0 1 2\n1 2 3\n2 3\n3 4 1\n4 0 1\n", "line 3 .*adjlist:"),
        (lines("{} {} 5 6 7"), "line 1 has 5 fields"),
        (lines("{} {} x", "abcd"), "line 1 has 'x' after two nodes"),
        (lines("{} {} 1") + "3 4 nan\n", "line 5 has the weight 'nan'"),
        ("from,to,weight\na,b,1\nb,c,\n", "line 3 .* no weight"),
        ("from,to\na,b\n,c\n", "line 3 .* lacks"),
        ("from,to\n1,2\n2,NA\n", "line 3 has 'NA'"),
        (lines("{},{}") + "Total,4\n", "line 5 has 'Total'"),
        ("0.5 0.25\n0.1 0.3\n0.7 0.2\n", "line 1 has '0.5'"),
        ("1.23457E+11,5\n5,6\n6,7\n", "rounded"),
        ('a,b\n"b,c\nc,d\n', "line 2 opens a quote"),
        ("a -> b -> c\n", "line 1"),
        ("a -> b 3\n", "line 1"),
        ("New York Boston {}\n", "line 1"),
        ("2\n" + lines("{} {}"), "line 1 .* nor is it their size"),
        ("99999999999\n" + lines("{} {}"), "too large"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "bipartite"),
        ("0 1 0\n1 0 1\n0 1 0\n1 1 0\n", "no square matrix"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n", "no square matrix"),
        ("0,1,1,0\n1,0,,0\n1,1,0,1\n0,0,1,0\n", "row 2, column 3"),
        ("0,1,1,0\n1,0,x,0\n1,1,0,1\n0,0,1,0\n", "line 2 has 'x'"),
        (LABELLED.rename(columns={"d": "e"}).to_csv(), "labelled 'd'"),
        (saved(np.save, np.where(MATRIX, 1, np.inf)), "is inf"),
        (saved(np.save, MATRIX[:2]), "square"),
        (saved(np.save, np.float32([[2**24, 1], [1, 2], [2, 3]])), "rounded"),
        (saved(np.savez, a=MATRIX, b=MATRIX), "several matrices"),
        (f"{MARKET} real general\n3 3 1\n1 2 0,5\n", "line 3"),
        (f"{MARKET} pattern general\n3 3 1\n1 2 0\n", "line 3"),
        (f"{MARKET} pattern general\n%\n3 3 1\n1 4\n", "Line 4"),
        (f"{MARKET} pattern general\n3 3 2\n1 2\n", "Truncated"),
        (f"{MARKET} pattern general\n3 4 1\n1 2\n", "square"),
        (f"{MARKET} pattern general\n3 3 {10**12}\n1 2\n", "too large"),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n1\n", "should have 6"),
        ("graph [ node [ id 1 ] ] node [ id 2 ]", "outside"),
        ("graph [ node [ id 1 ] ] graph [ ]", "more than one graph"),
        ("graph [\nnode [ id 1 ]\n$ ]", "line 3"),
        (graphml("</graph><graph>"), "2 graphs"),
        (graphml('<node id="d"><graph><node id="e"/></graph></node>'), "2 graphs"),
        (graphml('<edge source="a" target="z"/>'), "'z', which is no node"),
        (graphml("<hyperedge/>"), "hyperedges"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + graphml(""), "entities"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("*Vertices 2\n*Edges\n1 2\n*Partition x\n", "line 4"),
        ("*Vertices 99999999999\n", "too large"),
        ('<?xml version="1.0"?>\n<gexf></gexf>', "GEXF"),
        ("digraph G {\n a -> b;\n}", "DOT"),
        (nx.to_graph6_bytes(nx.petersen_graph(), header=False), "Graph6"),
        (pickle.dumps(PAIRS), "pickle"),
        (b"\x89PNG\r\n", "picture"),
        ('{"nodes": [{"id": 0}], "links": []}', "node-link"),
    ],
    ids=short,
)
def test_refusals(read, content, message):
    with pytest.raises(MajorcaError, match=f"my graph: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("0 1\n1 0\n", ["0 1 | 0>1 1>0", "0 1 | 0>1 1>0"]),
        ("0 1 1\n1 2 1\n0 0 0\n", ["0 1 2 | 0>1 0>2 1>0 1>2", "0 1 2 | 0>1 1>2"]),
        (saved(np.save, [[0, 2], [0, 5]]), ["0 1 | 0>1", "0 2 5 | 0>2 0>5"]),
        ("3 2\n2 1\n1 0\n", ["0 1 2 3 | 1>0 2>1 3>2", "0 1 2 | 1>0 2>1"]),
        (
            "0 1 2\n1 2 3\n2 3 0\n3 0 1\n",
            ["0 1 2 3 | 0>1 0>2 1>2 1>3 2>0 2>3 3>0 3>1", "0 1 2 3 | 0>1 1>2 3>0"],
        ),
        ("0 1 2\n1 2\n3\n", ["0 1 2 3 | 0>1 0>2 1>2"]),
        ("from,to,weight\na,b,1\nb,c,\n", ["a b c | a>b b>c"]),
        ("a b x\nb c y\n", ["a b x c y | a>b a>x b>c b>y", "a b c | a>b b>c"]),
        ("1 2\n2 3\n3 hub\n", ["1 2 3 hub | 1>2 2>3 3>hub"]),
        (
            "4 9\n" + lines("{} {}"),
            ["0 1 2 3 4 9 | 0>1 0>2 1>2 2>3 4>9", NUMBERS.replace("-", ">")],
        ),
        (
            "0 1 2 3\n1 0 1 0\n2 0 0 0\n3 0 0 0\n",
            ["1 2 3 | 1>2", "0 1 2 3 | 0>1 0>2 0>3 1>0 1>2 2>0 3>0"],
        ),
    ],
    ids=short,
)
def test_advice_works_as_typed(read, tmp_path, content, wanted):
    with pytest.raises(MajorcaError) as refusal:
        read(content, "directed")
    found = []
    for advice in re.findall(r"--graph ('[^']*')", str(refusal.value)):
        *prefixes, path = shlex.split(advice)[0].split(":")
        assert path == str(tmp_path / "my graph")
        found.append(shown(read(content, *prefixes)))
    assert found == wanted


def test_damage_gives_a_graph_or_a_message(read):
    rng = np.random.default_rng(1)
    contents = [
        "# Nodes: 4 Edges: 4\n,from,to,weight\n" + lines('{k},"{}",{},2'),
        "4 4\n" + lines("{} {} {{'weight': 1}}"),
        lines("{} -> {}"),
        LABELLED.to_csv(),
        LABELLED.to_string(),
        str(PAIRS),
        TABLE.to_json(orient="records"),
        f"{MARKET} real general\n3 3 2\n1 2 1\n2 3 1\n",
        f"graph [ {TWO_NODES} edge [ source 7 target 5 ] ]",
        graphml('<edge source="a" target="b"/>'),
        '*Vertices 3\n1 "a"\n*Arcs\n1 2 1\n*Edgeslist\n2 3\n',
    ]
    marks = ["", "", *'\n\n ,\t"#0019a-[]{}:*']
    for content in contents * 25:
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(content) + 1)
            content = content[:at] + rng.choice(marks) + content[at + rng.choice([0, 1, 9]) :]
        try:
            shown(read(content, *rng.choice([*PREFIXES], rng.integers(2))))
        except MajorcaError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize("weights", [None, [1, 2, 3]])
def test_formats_that_look_like_lists(read, tmp_path, weights):
    graph = igraph.Graph([(0, 1), (1, 2), (2, 3)], vertex_attrs={"name": list("1234")})
    graph.es["weight"] = weights or 1
    graph.write_lgl(str(tmp_path / "lgl"), weights="weight" if weights else None)
    with pytest.raises(MajorcaError, match="looks like LGL"):
        read((tmp_path / "lgl").read_bytes())
    with pytest.raises(MajorcaError, match="multiline adjacency list"):
        read(saved(partial(nx.write_multiline_adjlist, nx.Graph(graph.get_edgelist()))))
    assert shown(read("# a\n0 1\n# b\n0 2\n# c\n1 2\n2 3\n", "edges")) == NUMBERS
