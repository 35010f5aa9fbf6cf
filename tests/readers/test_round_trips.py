"""Random graphs, written by other programs in each format, come back or fail in our own words."""

import io
import json
import random
import re
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from oracle import random_graph
from reading import edges

from exactsg import ExactsgError, read_graph


def matrix(graph):
    return nx.to_numpy_array(graph, nodelist=range(len(graph)))


def sparse(graph):
    return scipy.sparse.csc_array(matrix(graph))


def table(graph):
    return nx.to_pandas_edgelist(graph)


def text(write):
    return lambda graph, file: file.write(write(graph).encode())


def rows(graph, between_cells, between_rows):
    return between_rows.join(between_cells.join(map(str, row)) for row in matrix(graph))


def zipped(graph, file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("net/net.gml", "\n".join(nx.generate_gml(graph)))
        archive.writestr("net/net.txt", "About this network")
        archive.writestr("__MACOSX/._net.gml", "\0")


def triples(graph):
    return list(graph.edges(data="weight"))


FROM_ZERO = {
    "edgelist": nx.write_edgelist,
    "weighted": nx.write_weighted_edgelist,
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "pajek": nx.write_pajek,
    "csv": lambda g, file: table(g).to_csv(file),
    "european": lambda g, file: table(g).to_csv(file, sep=";", decimal=",", index=False),
    "tabs": lambda g, file: table(g).to_csv(file, sep="\t", index=False, header=False),
    "hash": lambda g, file: np.savetxt(file, [(9, *e) for e in triples(g)], "%g", header="t i j w"),
    "named": lambda g, file: nx.to_pandas_adjacency(g).to_csv(file),
    "columns": lambda g, file: pd.DataFrame(matrix(g)).to_csv(file, index=False),
    "blanks": lambda g, file: nx.to_pandas_adjacency(g, nonedge=np.nan).to_csv(file),
    "node-link": text(lambda g: json.dumps(nx.node_link_data(g, edges="edges"), indent=1)),
    "cytoscape": text(lambda g: json.dumps(nx.cytoscape_data(g))),
    "adjacency json": text(lambda g: json.dumps(nx.adjacency_data(g))),
    "records": text(lambda g: table(g).to_json(orient="records")),
    "python": text(lambda g: str(triples(g))),
    "edge view": text(lambda g: repr(g.edges(data=True))),
    "scipy print": text(lambda g: str(scipy.sparse.triu(sparse(g)))),
    "npy": lambda g, file: np.save(file, matrix(g)),
    "npy edges": lambda g, file: np.save(file, triples(g)),
    "npz": lambda g, file: np.savez_compressed(file, A=matrix(g), size=len(g)),
    "sparse npz": lambda g, file: scipy.sparse.save_npz(file, sparse(g)),
    "xlsx": lambda g, file: table(g).to_excel(file, startrow=1, startcol=2),
    "xlsx matrix": lambda g, file: nx.to_pandas_adjacency(g).to_excel(file),
    "zip": zipped,
}
FROM_ONE = {
    "savetxt": lambda g, file: np.savetxt(file, matrix(g)),
    "mtx": lambda g, file: scipy.io.mmwrite(file, sparse(g)),
    "dense mtx": lambda g, file: scipy.io.mmwrite(file, matrix(g)),
    "numpy print": text(lambda g: str(matrix(g))),
    "numpy repr": text(lambda g: repr(matrix(g).astype("float32"))),
    "matlab": text(lambda g: f"A = [{rows(g, ' ', '; ')}];"),
    "matlab lines": text(lambda g: "% A\nA = [\n" + rows(g, ", ", " % row\n") + "\n]"),
    "mathematica": text(lambda g: "Out[1]= {{" + rows(g, ", ", "},\n {") + "}}"),
    "sage": text(lambda g: "[" + rows(g, "  ", "]\n[") + "]"),
    "triangle": text(
        lambda g: "\n".join(" ".join(map(str, r[: i + 1])) for i, r in enumerate(matrix(g)))
    ),
    "dl": text(lambda g: f"dl n={len(g)}\ndata:\n" + rows(g, " ", "\n")),
    "mat": lambda g, file: scipy.io.savemat(file, {"A": matrix(g), "N": len(g), "title": "x"}),
    "sparse mat": lambda g, file: scipy.io.savemat(file, {"A": sparse(g)}, do_compression=True),
    "struct": lambda g, file: scipy.io.savemat(file, {"Problem": {"A": sparse(g), "name": "x"}}),
}
UNWEIGHTED = {
    "graph6": nx.write_graph6,
    "sparse6": nx.write_sparse6,
    "adjlist": text(lambda g: "# GMT now\n" + "\n".join(nx.generate_adjlist(g))),
    "neighbours": text(lambda g: "\n".join(" ".join(map(str, [v, *g[v]])) for v in g)),
    "colons": text(
        lambda g: "Neighbours\n" + "\n".join(f"{v}: {', '.join(map(str, g[v]))}" for v in g)
    ),
    "nauty": text(lambda g: "\n".join(f"  {v} : {' '.join(map(str, g[v]))};" for v in g)),
    "dictionary": text(lambda g: str(nx.to_dict_of_lists(g))),
    "json lists": text(lambda g: json.dumps(nx.to_dict_of_lists(g))),
    "sage edges": text(lambda g: str([(u, v, None) for u, v in g.edges])),
    "rules": text(
        lambda g: "Graph[{" + ", ".join(rf"{u} \[UndirectedEdge] {v}" for u, v in g.edges) + "}]"
    ),
    "dashes": text(lambda g: "\n".join(f"{u}-{v}" for u, v in g.edges)),
    "nodelist": text(
        lambda g: (
            f"DL n={len(g)} format=nl1 labels embedded\ndata:\n" + "\n".join(nx.generate_adjlist(g))
        )
    ),
}
WRITERS = FROM_ZERO | FROM_ONE | UNWEIGHTED


def written(format, seed, size):
    weight = None if format in UNWEIGHTED else lambda draw: draw.randint(1, 40) / 8
    graph, file = random_graph(seed, size, weight), io.BytesIO()
    WRITERS[format](graph, file)
    return graph, file.getvalue()


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("seeds", [range(0, 12, 3), pytest.param(range(60), marks=pytest.mark.slow)], ids=["few", "many"])  # fmt: skip
def test_random_graphs_come_back(format, seeds):
    for seed in seeds:
        graph, content = written(format, seed, 5 + seed % 12)
        found = read_graph(io.BytesIO(content), weighted=True)
        if format in FROM_ONE:
            found = nx.relabel_nodes(found, lambda v: int(v) - 1)
        assert edges(found) == edges(graph)


@pytest.mark.parametrize(
    "format", [name for name in WRITERS if not re.search("np[yz]|xlsx|zip|mat$|struct", name)]
)
def test_texts_may_be_saved_again_in_any_way(format):
    _, content = written(format, 2, 7)
    original, plain = edges(read_graph(io.BytesIO(content), weighted=True)), content.decode()
    copies = [plain.encode("utf-16"), plain.replace("\n", "\r\n").encode("utf-8-sig")]
    copies += [f"```text\n{plain}\n```\n".encode(), plain.replace("\n", " \n").encode() + b"\n\n"]
    if not format.endswith("6"):
        copies.append(f"Our field network\n\n{plain}".encode())
    for copy in copies:
        assert edges(read_graph(io.BytesIO(copy), weighted=True)) == original


JUNK = [*b'0 9 - , ; : " [ ] { ( < # * % 1e400 99999999999'.split(), b"\n", b" ", b"\t", b""]
FORCED = [None] * 16 + [
    "edgelist",
    "matrix",
    "adjlist",
    "mtx",
    "gml",
    "pajek",
    "graph6",
    "dl",
    "json",
    "gexf",
]


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("rounds", [30, pytest.param(600, marks=pytest.mark.slow)])
def test_damaged_files_give_a_graph_or_our_error(format, rounds):
    draw = random.Random(format)
    _, clean = written(format, 1, 6)
    refused = 0
    for _ in range(rounds):
        data = bytearray(clean)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(data) + 1)
            junk = draw.choice([*JUNK, *[bytes([draw.randrange(256)])] * 8])
            data[at : at + draw.choice([0, 1, 1, 8, 9999])] = junk
        options = {"weighted": draw.random() < 0.5, "input_format": draw.choice(FORCED)}
        try:
            assert nx.is_connected(read_graph(io.BytesIO(data), **options))
        except ExactsgError:
            refused += 1
    assert refused


OBJECTS = {
    "edge frame": table,
    "reordered frame": lambda g: table(g)[["weight", "target", "source"]].assign(day=1),
    "bare frame": lambda g: pd.DataFrame(triples(g)),
    "matrix frame": lambda g: nx.to_pandas_adjacency(g).iloc[::-1],
    "frame from csv": lambda g: pd.read_csv(io.StringIO(nx.to_pandas_adjacency(g).to_csv())),
    "edge array": lambda g: np.array(triples(g)),
    "igraph": lambda g: igraph.Graph.TupleList(triples(g), weights=True),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_random_graphs_come_back_from_objects(kind):
    for seed in range(4):
        graph = random_graph(seed, 5 + seed, lambda draw: draw.randint(1, 40) / 10)
        found = read_graph(OBJECTS[kind](graph), weighted=True)
        assert edges(found) == edges(graph) and set(found) == set(graph)
