"""What loops, repeats, directions, weights and components mean, for every format alike."""

from flint import fmpq

from exactsg.errors import InputError, quote
from exactsg.feedback import count_of, note
from exactsg.readers.listing import Entry, Listing
from exactsg.readers.weights import check_separators, number_in, place, weight_of
from exactsg.structure.graph import Graph

Edges = dict[tuple[int, int], fmpq]


def build_graph(
    listing: Listing, *, weighted: bool, undirected: bool, largest_component: bool
) -> Graph:
    entries = [entry for entry in listing.entries if entry.source != entry.target]
    if loops := len(listing.entries) - len(entries):
        note(f"dropped {count_of(loops, 'self-loop')}")
    weights = _weights(listing, entries) if weighted else _unit_weights(entries)
    if not undirected:
        _check_direction(entries)
    edges = _merged(listing, entries, weights)
    if not edges:
        raise InputError("the graph has no edges; give at least two vertices and an edge")
    graph = Graph.from_edges(listing.labels(), edges)

    largest, *others = _components(graph)
    if not others:
        return graph
    sizes = ", ".join(str(len(part)) for part in [largest, *others[:7]]) + ", …" * (len(others) > 7)
    if not largest_component:
        raise InputError(
            f"the graph is disconnected, with {len(others) + 1:,} components of {sizes} vertices; "
            f"add --largest-component to use the largest{listing.hint}"
        )
    which = "the first of the largest" if len(others[0]) == len(largest) else "the largest"
    note(f"using {which} of {len(others) + 1:,} components, which have {sizes} vertices")
    number = {old: new for new, old in enumerate(sorted(largest))}
    return Graph.from_edges(
        [graph.labels[old] for old in number],
        {(number[i], number[j]): weight for (i, j), weight in edges.items() if i in number},
    )


def _weights(listing: Listing, entries: list[Entry]) -> list[fmpq]:
    if listing.weight_problem:
        raise InputError(listing.weight_problem)
    check_separators(listing)
    if missing := sum(entry.weight is None for entry in entries):
        note(f"no weight is given for {count_of(missing, 'edge')}; using 1")
    return [weight_of(entry) for entry in entries]


def _unit_weights(entries: list[Entry]) -> list[fmpq]:
    def is_one(weight: object) -> bool:
        value = number_in(weight.strip()) if isinstance(weight, str) else weight
        return value is None or str(value) in ("1", "1.0", "True")

    if not all(is_one(entry.weight) for entry in entries):
        note("the graph has weights, which are ignored; add --weighted to use them")
    return [fmpq(1)] * len(entries)


def _check_direction(entries: list[Entry]) -> None:
    arcs = {(entry.source, entry.target) for entry in entries}
    arcs |= {(entry.target, entry.source) for entry in entries if not entry.directed}
    for entry in entries:
        if (entry.target, entry.source) not in arcs:
            where = f" (line {entry.line})" if entry.line else ""
            raise InputError(
                f"the graph is directed: {quote(entry.source, 20)} → {quote(entry.target, 20)}"
                f"{where} has no reverse; add --undirected to ignore directions"
            )


def _merged(listing: Listing, entries: list[Entry], weights: list[fmpq]) -> Edges:
    number = {key: i for i, key in enumerate(listing.vertices)}
    first: dict[tuple[int, int], tuple[fmpq, Entry]] = {}
    arcs = set()
    both_ways = 0
    for entry, weight in zip(entries, weights):
        i, j = number[entry.source], number[entry.target]
        both_ways += (j, i) in arcs and (i, j) not in arcs and not entry.directed
        arcs.add((i, j))
        known, earlier = first.setdefault((min(i, j), max(i, j)), (weight, entry))
        if known != weight:
            raise InputError(
                f"{place(entry)} repeats {place(earlier)} with another weight, {quote(weight, 20)} "
                f"for {quote(known, 20)}; keep one, or leave out --weighted"
            )
    if repeats := len(entries) - len(arcs):
        note(f"merged {count_of(repeats, 'repeated edge')}")
    if both_ways:
        rest = "; the others are listed one way" if both_ways < len(first) else ""
        note(f"read {count_of(both_ways, 'edge')} listed in both directions as one each{rest}")
    edges = {pair: weight for pair, (weight, _) in first.items() if weight}
    if zeros := len(first) - len(edges):
        note(f"dropped {count_of(zeros, 'edge')} of weight 0")
    return edges


def _components(graph: Graph) -> list[list[int]]:
    """Largest first. Written out, so that reading a file need not import NetworkX."""
    seen: set[int] = set()
    components = []
    for start in range(graph.size):
        if start not in seen:
            seen.add(start)
            component = [start]
            for vertex in component:
                fresh = [other for other in graph.weights.rows[vertex] if other not in seen]
                seen.update(fresh)
                component += fresh
            components.append(component)
    return sorted(components, key=len, reverse=True)
