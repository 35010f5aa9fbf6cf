"""The one way in for graphs: files, names, family members and Python objects."""

from fractions import Fraction
from typing import Any, TypedDict, Unpack

from exactsg.errors import InputError, LimitError
from exactsg.readers.formats import read_listing
from exactsg.readers.listing import MAX_EDGES, MAX_VERTICES
from exactsg.readers.policy import build_graph
from exactsg.structure.catalogue import load_member, names_family
from exactsg.structure.described import DescribedFamily
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph


class GraphOptions(TypedDict, total=False):
    weighted: bool | None
    weight_name: str | None
    largest_component: bool
    undirected: bool
    input_format: str | None


def split_options(options: Any) -> tuple[GraphOptions, Any]:
    """Those keyword arguments that say how to read a graph, and the others."""
    reading: Any = {k: v for k, v in options.items() if k in GraphOptions.__annotations__}
    return reading, {k: v for k, v in options.items() if k not in reading}


def load_population(source: object, **options: Unpack[GraphOptions]) -> Graph | Family:
    """An explicit graph, or a family member, which stays a description however large it is."""
    if isinstance(source, Graph):
        return source
    if not options.get("input_format") and names_family(source):
        return load_member(source)  # type: ignore[arg-type]
    name = options.get("weight_name")
    listing = read_listing(source, options.get("input_format"), name)
    weighted = options.get("weighted")
    return build_graph(
        listing,
        weighted=name is not None
        or (listing.weighted_by_default if weighted is None else weighted),
        undirected=bool(options.get("undirected")),
        largest_component=bool(options.get("largest_component")),
    )


def explicit_graph(population: Graph | Family) -> Graph:
    if isinstance(population, Graph):
        return population
    orbits = population.population()
    if not isinstance(population, DescribedFamily):
        raise InputError(f"{population.label} stands for many graphs; give one of them")
    if orbits.size > MAX_VERTICES or orbits.edge_count > MAX_EDGES:
        raise LimitError(
            f"{population.label} is too large to write out (the limits are {MAX_VERTICES:,} "
            f"vertices and {MAX_EDGES:,} edges); choose a smaller member"
        )
    vertices, edges = population.explicit()
    labels = [f"{kind}{list(indices) or ''}" for kind, indices in vertices]
    return Graph.from_edges(labels, edges, [vertex.kind for vertex in vertices])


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
