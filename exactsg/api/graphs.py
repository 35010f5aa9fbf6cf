"""Graphs as the other functions read them."""

from fractions import Fraction
from typing import Any

from exactsg.readers.sources import load_population
from exactsg.structure.members import explicit_graph


def read_graph(
    source: object,
    *,
    weighted: bool | None = None,
    weight_name: str | None = None,
    largest_component: bool = False,
    undirected: bool = False,
    input_format: str | None = None,
) -> Any:
    """Read a graph as every command does, and give it as a connected NetworkX graph.

    `source` is a path, an open file, `"-"`, `"karate"`, `"graph6:TEXT"`, a family member, a
    NetworkX graph, a NumPy or SciPy matrix, or a list of edges. Weights are kept only with
    `weighted` or `weight_name`, and always for a family member. They are exact `Fraction`s, and
    the other functions use them without being asked again.

    Raises `InputError` for a malformed, ambiguous, directed or disconnected graph, and
    `LimitError` for one past the limits on size.

    >>> graph = read_graph([("a", "b", 0.1), ("b", "c", "1/3")], weighted=True)
    >>> graph["a"]["b"]["weight"]
    Fraction(1, 10)
    """
    import networkx

    graph = explicit_graph(
        load_population(
            source,
            weighted=weighted,
            weight_name=weight_name,
            largest_component=largest_component,
            undirected=undirected,
            input_format=input_format,
        )
    )
    edges = [(i, j, weight) for (i, j), weight in graph.weights.entries() if i < j]
    keep = bool(weighted or weight_name) or any(weight != 1 for *_, weight in edges)
    result = networkx.Graph(exactsg_weighted=True) if keep else networkx.Graph()
    result.add_nodes_from(graph.labels)
    for i, j, weight in edges:
        attributes = {"weight": Fraction(int(weight.p), int(weight.q))} if keep else {}
        result.add_edge(graph.labels[i], graph.labels[j], **attributes)
    return result
