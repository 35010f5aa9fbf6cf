import gzip
import io
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from oracle import random_graph, shared

import exactsg
from exactsg import ExactsgError, InputError, LimitError, read_graph


def edges(graph):
    return {
        (frozenset((str(u), str(v))), Fraction(str(w)))
        for u, v, w in graph.edges(data="weight", default=1)
    }


def expected(*triples):
    return {(frozenset((u, v)), Fraction(w)) for u, v, w in triples}


@pytest.mark.parametrize(
    ("name", "counts"),
    {
        "ca-netscience.mtx": (379, 914), "ca-netscience-nobanner.mtx": (379, 914),
        "netscience.gml": (379, 914), "netscience.net": (379, 914), "karate.gml": (34, 78),
        "out.dolphins": (62, 159), "got-edges.csv": (107, 352), "quakers-network.graphml": (96, 162),
        "email-Eu-core.txt": (986, 16064), "celegansneural.gml": (297, 2148), "CA-GrQc.txt": (4158, 13422),
    }.items(),
)  # fmt: skip
def test_real_files_by_name_and_by_content(name, counts):
    path = shared(f"networks/{name}")
    for source in (path, io.BytesIO(path.read_bytes())):
        graph = read_graph(source, largest_component=True, undirected=name.startswith("celegans"))
        assert (len(graph), graph.size()) == counts


def test_the_four_copies_of_one_network_give_one_ratio():
    names = ("ca-netscience.mtx", "ca-netscience-nobanner.mtx", "netscience.gml", "netscience.net")
    options = {"largest_component": True, "digits": 20}
    assert (
        len({exactsg.critical_ratio(shared(f"networks/{n}"), "db", **options).value for n in names})
        == 1
    )


def matrix_of(graph):
    return nx.to_numpy_array(graph, nodelist=range(len(graph)))


WRITERS = {
    "edgelist": nx.write_edgelist,
    "weighted": nx.write_weighted_edgelist,
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "pajek": nx.write_pajek,
    "csv": lambda g, path: nx.to_pandas_edgelist(g).to_csv(path),
    "european": lambda g, path: nx.to_pandas_edgelist(g).to_csv(
        path, sep=";", decimal=",", index=False
    ),
    "tabs": lambda g, path: nx.to_pandas_edgelist(g).to_csv(
        path, sep="\t", index=False, header=False
    ),
    "savetxt": lambda g, path: np.savetxt(path, matrix_of(g)),
    "named": lambda g, path: nx.to_pandas_adjacency(g).to_csv(path),
    "columns": lambda g, path: pd.DataFrame(matrix_of(g)).to_csv(path, index=False),
    "blanks": lambda g, path: nx.to_pandas_adjacency(g, nonedge=np.nan).to_csv(path),
    "mtx": lambda g, path: scipy.io.mmwrite(path.open("wb"), scipy.sparse.coo_array(matrix_of(g))),
    "dense mtx": lambda g, path: scipy.io.mmwrite(path.open("wb"), matrix_of(g)),
    "graph6": nx.write_graph6,
    "sparse6": nx.write_sparse6,
}


@pytest.mark.parametrize("format", WRITERS)
def test_random_graphs_come_back(format, tmp_path):
    for seed in range(12):
        weight = None if format.endswith("6") else lambda draw: draw.randint(1, 40) / 8
        graph = random_graph(seed, 5 + seed, weight)
        WRITERS[format](graph, tmp_path / "data")
        found = read_graph(tmp_path / "data", weighted=True)
        if format in ("savetxt", "mtx", "dense mtx"):
            found = nx.relabel_nodes(found, lambda v: int(v) - 1)
        assert edges(found) == edges(graph)


@pytest.mark.parametrize("format", WRITERS)
def test_damaged_files_give_a_graph_or_our_error(format, tmp_path):
    draw = random.Random(format)
    WRITERS[format](random_graph(1, 6, lambda own: own.randint(1, 9) / 2), tmp_path / "data")
    clean = (tmp_path / "data").read_bytes()
    refused = 0
    for _ in range(400):
        data = bytearray(clean)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(data) + 1)
            junk = [
                bytes([draw.randrange(256)]),
                *b'0 9 - , ; " [ ] < # * % 1e400 99999999999'.split(),
                b"\n",
                b" ",
                b"\t",
                b"",
            ]
            data[at : at + draw.choice([0, 1, 1, 8, 9999])] = draw.choice(junk)
        forced = draw.choice([None] * 8 + ["edgelist", "matrix", "mtx", "gml", "pajek", "graph6"])
        try:
            assert nx.is_connected(
                read_graph(io.BytesIO(data), weighted=draw.random() < 0.5, input_format=forced)
            )
        except ExactsgError:
            refused += 1
    assert refused


PAW = expected(("a", "b", "1/10"), ("b", "c", 2), ("c", "a", "1/3"), ("c", "d", "1/400"))
PAW_TEXTS = [
    "a b 0.1\nb c 2\nc a 1/3\nc d 2.5e-3",
    "# comment\n\na\tb\t.1\t7\nb  c 2 8\n% more\n c a 1/3 9\nc d 0.0025 9 # why\n",
    "My network\n\nSource,Target,Weight\n,,\na, b, 0.1\n\"b\",\"c\",\"2\"\nc,a,1/3,\nc,d,0.0025\n",
    "Title;;\nFROM;TO;VALUE\na;b;0,1\nb;c;2\nc;a;1/3\nc;d;0,0025\n;;\n",
    "sep=;\nid;weight;target;source\n1;0,1;a;b\n2;2;b;c\n3;1/3;c;a\n4;0,0025;c;d",
    "a b 0,1\nb c 2\nc a 1/3\nc d 0,0025",
    '"from" "to" "weight"\n"1" "a" "b" 0.1\n"2" "b" "c" 2\n"3" "c" "a" 1/3\n"4" "c" "d" 0.0025',
    "a b {'weight': 0.1, 'k': 'x, y'}\nb c {'weight': np.int64(2)}\nc a {'weight': Fraction(1, 3)}\nc d {'weight': 0.0025}",
    "a b 0.1\nb a 0.10\nb c 2\nc a 1/3\nc d 0.0025\nc d 1/400\nd d 5",
    '"a" "b" "c" "d"\n"a" 0 0.1 1/3 0\n"b" 0.1 0 2 0\n"c" 1/3 2 0 0.0025\n"d" 0 0 0.0025 0',
    "Table 1\nname\tb\ta\tc\td\na\t0.1\t\t1/3\t\nb\t\t0.1\t2\t\nc\t2\t1/3\t\t0.0025\nd\t\t\t0.0025\t",
    "a;b;c;d\n0;0,1;1/3;0\n0,1;0;2;0\n1/3;2;0;0,0025\n0;0;0,0025;0",
    '*NETWORK x\n*vertices 4\n1 "a" 0.1 0.2\n2 b\n3 c\n4 d\n*Edges\n1 2 0.1\n*Arcs\n2 3 2 c Red\n3 2 2\n*edges\n3 1 1/3\n3 4 0.0025',
    'Graph [ edge [ source "a" target "b" Value 0.1 ] edge [ source "b" target "c" value 2 ] edge [ source "b" target "c" value 2 ]\n'
    'edge [ source "c" target "a" value "1/3" ] edge [ source "c" target "d" value 2.5E-3 ] ]',
    '<?xml version="1.0" encoding="UTF-16"?><graphml><key id="k" for="edge" attr.name="weight"><default>2</default></key>'
    '<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/><node id="d"/><edge source="b" target="c"/>'
    '<edge source="a" target="b"><data key="k">0.1</data></edge><edge source="c" target="a"><data key="k">1/3</data></edge>'
    '<edge source="c" target="d"><data key="k">0.0025</data></edge></graph></graphml>',
]  # fmt: skip


@pytest.mark.parametrize("text", PAW_TEXTS, ids=range(len(PAW_TEXTS)))
def test_one_graph_however_it_is_written_and_saved(text):
    saved = [text.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")]
    saved += [text.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")]
    for content in [*saved, gzip.compress(text.encode())]:
        assert edges(read_graph(io.BytesIO(content), weighted=True)) == PAW


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_labels_stay_text(encoding):
    labels = ["007", "7", "C#", "NA", "van Dam", "Zoë", "7.0", "nan"]
    text = "\n".join(f"{u},{v}" for u, v in pairwise(labels))
    assert list(read_graph(io.BytesIO(text.encode(encoding)))) == labels


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("0 1\n1 2", (3, 2)), ("1 2 {}\n2 3 {}", (3, 2)), ("a b", (2, 1)), ("u v\nv w", (3, 2)),
        (",a,,b\n,b,,c\n", (3, 2)), ("a,b\n#a,c\nb,c", (3, 2)),

        ("0 1 1\n1 0 1\n1 1 0", (3, 3)), ("0 1 1\n1 2 1\n2 0 1", (3, 3)), ("u v\n1 2\n2 3", (3, 2)),
        ("   0.0000000e+00   1.0000000e+00\n   1.0000000e+00   0.0000000e+00\n", (2, 1)),
        ("     [,1] [,2] [,3]\n[1,]    0    1    0\n[2,]    1    0    1\n[3,]    0    1    0", (3, 2)),
        ('"","V1","V2","V3"\n"1",FALSE,TRUE,TRUE\n"2",TRUE,FALSE,FALSE\n"3",TRUE,FALSE,FALSE', (3, 2)),
        ("Edges of my network\n1 2\n2 3", (3, 2)), ("Karate club\n1 2\n2 3", (3, 2)),
        ("Network of 2019\nAnn Bob\nBob Cy\nCy Dee", (4, 3)), ("1 2\t5\n2 3\t6", (3, 2)),
        ("4 4 3\n2 1\n3 2\n4 3", (4, 3)), ("% bip unweighted\n1 1\n1 2\n2 2", (4, 3)),
        ("*Vertices 4\n*Edgeslist\n1 2 3\n3 4", (4, 3)), ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0", (3, 2)),
        (">>graph6<<DhC\r\n", (5, 4)), ("a b\nb c 2\nc d", (4, 3)), ("source,b\nb,target", (3, 2)),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0", (4, 4)), ("1 2 1 9\n2 3 1 9\n3 4 1 9\n4 5 1 9", (5, 4)),
    ],
)  # fmt: skip
def test_small_files_are_recognised(text, counts):
    graph = read_graph(io.StringIO(text))
    assert (len(graph), graph.size()) == counts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n3\n2 3", "line 2"), ("1,2\n2,\n2,3", "line 2"), ("a b\nvan Dam b\nb c", "line 2.*space"),
        ("0 1 2\n1 2\n2 3", "neighbours"), ('a,b\n"b,c\nc,d', "line 2.*quote"),
        ("1 2 3\n2 3 1\n3 1 2", "matrix.*edgelist"), ("3 2\n1 2\n2 3", "edgelist.*mtx"),
        ("0 1 0 1\n1 0 1\n0 1 0 1\n1 0 1 0", "line 2"), ("0 1 0 1\n1 0 1 0\n0 1 0 1", "square"),
        ("0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0", "undirected=True"), ("0 1 0\n1 0 -1\n0 -1 0", "negative"),
        ("0 1 0 1\n1 0 x 0\n0 1 0 1\n1 0 1 0", "line 2"), ("% asym\n1 2\n2 3", "undirected=True"),
        ("Source,Target,Type\na,b,Directed", "undirected=True"), ("1 2\n2 3\n4 5", "3, 2.*largest_component=True"),
        ("x,y\na,b\nb,c", "line 1 is a header"), ("source,target\na,b\nsource,target\nb,c", "line 3"),
        ("a,#b\n#b,c\nc,a", "line 2.*comment"), ("", "no data"),
        ("#a,b\nb,c", "line 1.*comment"), ("Source,Target", "no edges"),
        ("A binds B\nB binds C", "line 1.*after the second"), ("Jon Snow Ned Stark\nNed Stark Jon Arryn", "line 1"),
        ("A,B,C,D,x\n0,2,2,0,p\n2,0,1,0,q\n2,1,0,3,r\n0,0,3,0,s", "square"),
        ("1 1", "no edges"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 2\n2 3", "announced"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 2\n2 4", "line 4"),
        ("Dh\x7fC", "range"), ("DhCC", "3 characters"), ("DhC\nDhC", "census"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "'2'"), ("graph [\nnode [ id 1 ]", "never closed"),
        ("*Vertices 2\n*Edges\n1 3", "line 3"), ("<graphml><graph>\n<node id='a'>", "line 2"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"), ("PK\x03\x04", "spreadsheet"),
        ('{"nodes": []}', "JSON"), ("a b\x00\x01 and some more text\nb c", "binary"),
    ],
)  # fmt: skip
def test_what_cannot_be_read_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(io.BytesIO(text.encode()))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b 1\nb c -2", "line 2.*negative"), ("a b 1\nb c nan", "line 2.*finite"),
        ("a b 1\nb c", "line 2.*missing"), ("a b 1\nb a 2", "line 2 repeats line 1"),
        ('a,b,"1,234"\nb,c,5', "1.2340 or 1234"), ("a;b;1.234\nb;c;0,5", "1.2340 or 1234"),
        ("source,target,year\na,b,1999", "'year' with weight_name="),
        ("source,target,weight\na,b,0,5", "line 2.*header"),
    ],
)  # fmt: skip
def test_doubtful_weights_are_errors(text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(io.StringIO(text), weighted=True)


def test_weights_by_name_and_by_column():
    text = "source,target,year,calls\na,b,1999,3"
    for name in ("Calls", "4"):
        assert edges(read_graph(io.StringIO(text), weight_name=name)) == expected(("a", "b", 3))


@pytest.mark.parametrize("text", ["Ann,Bob\nann,Bob", "1,2\n2,1.0", "1,2\n2,3\n3,NaN"])
def test_likely_slips_in_labels_are_pointed_out(text, caplog):
    assert read_graph(io.StringIO(text)).size() == text.count(",")
    assert "labels are" in caplog.text


def test_notes_count_what_was_dropped(caplog):
    read_graph(io.StringIO("a b 2\nb a 2\na b 2\nc c 1\nb c 1\nx y 1"), largest_component=True)
    for said in (
        "1 self-loop",
        "1 repeated edge",
        "1 edge listed in both",
        "weighted=True",
        "3, 2 vertices",
    ):
        assert said in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        b"%%MatrixMarket matrix coordinate pattern symmetric\n999999999 999999999 1\n1 2",
        b"%%MatrixMarket matrix array real general\n100000 100000\n1",
        b"*Vertices 99999999999\n*Edges\n1 2", b":~~~~~~~~", b"graph [ " + b"a [ " * 1000,
        b"<graphml>" + b"<a>" * 1000, gzip.compress(b"1 2\n" * 250_000, 1) * 101,
    ],
    ids=range(7),
)  # fmt: skip
def test_claims_past_the_limits_are_refused(content):
    with pytest.raises(LimitError):
        read_graph(io.BytesIO(content))


def test_python_objects():
    matrix = np.array([[0, 0.1, 0], [0.1, 0, 2], [0, 2, 0]])
    triples = [(0, 1, 0.1), (1, 2, 2)]
    sources = [
        matrix,
        matrix.astype("float32"),
        matrix.tolist(),
        scipy.sparse.csr_array(matrix),
        triples,
    ]
    sources += [
        nx.MultiGraph([(0, 1, {"weight": 0.1})] * 2 + [(1, 2, {"weight": 2})]),
        iter(triples),
    ]
    for source in sources:
        assert edges(read_graph(source, weighted=True)) == expected(
            ("0", "1", "1/10"), ("1", "2", 2)
        )
    assert (
        read_graph(matrix > 0).size() == read_graph(np.array([[0, 1], [1, 2], [2, 1]])).size() == 2
    )
    for bad in (
        nx.DiGraph([(0, 1)]),
        np.ones((2, 5)),
        [(0, 1), (2,)],
        7,
        nx.Graph(),
        matrix * np.nan,
    ):
        with pytest.raises(InputError):
            read_graph(bad)


def test_weights_once_read_are_used():
    graph = read_graph("karate", weighted=True)
    weighted = exactsg.critical_ratio("karate", weighted=True).value
    assert exactsg.critical_ratio(graph).value == weighted != exactsg.critical_ratio("karate").value


@pytest.mark.parametrize("header", ["d,c,b,a,", "d,c,b,a,name", "Kinship\nd,c,b,a"])
def test_a_matrix_may_have_its_names_on_the_right(write, header):
    path = write(f"{header}\n2,0,3,0,a\n0,1,0,3,b\n5,0,1,0,c\n0,5,0,2,d\n")
    edges = exactsg.read_graph(path, weighted=True).edges(data="weight")
    assert {"".join(sorted(u + v)): w for u, v, w in edges} == {"ab": 3, "ad": 2, "bc": 1, "cd": 5}
