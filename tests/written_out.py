"""Members of families written out vertex by vertex, and solved with no reduction."""

import itertools
import re

import networkx as nx
import sympy
from flint import fmpq, fmpq_mat
from oracle import exact

from exactsg.algebra.sparse import SparseMatrix
from exactsg.model.condition import kernels
from exactsg.model.rules import ancestral_walk
from exactsg.structure.graph import Graph
from exactsg.symbolic.reduced import with_baseline


def written_out(content, values, layer="replacement"):
    """A directed graph, from trying each rule with every value of its letters."""

    def number(formula):
        return sympy.sympify(str(formula), {n: sympy.Rational(str(v)) for n, v in values.items()})

    sizes = {
        name: int(number(size["ring"] if isinstance(size, dict) else size))
        for name, size in content.get("sets", {}).items()
    }
    graph = nx.DiGraph()
    for kind, sets in content["vertices"].items():
        indices = itertools.product(*(range(sizes[name]) for name in sets))
        graph.add_nodes_from((kind, *own) for own in indices)
    for rule in content["edges"]:
        weight = number(rule.get("weight", 1))
        if rule.get("layer", layer) != layer or not weight:
            continue
        ends = [re.findall(r"(\w+)([+-]\d)?", end) for end in rule["between"]]
        ends = [(kind, list(zip(own, content["vertices"][kind]))) for (kind, _), *own in ends]
        letters = {a: sizes[name] for _, own in ends for (a, _), name in own}
        for chosen in itertools.product(*map(range, letters.values())):
            at = dict(zip(letters, chosen))
            u, v = (
                (kind, *((at[a] + int(step or 0)) % letters[a] for (a, step), _ in own))
                for kind, own in ends
            )
            if u != v and all(len({at[a] for a in g}) == len(g) for g in rule.get("distinct", [])):
                pairs = [(u, v)] if rule.get("directed") else [(u, v), (v, u)]
                graph.add_edges_from(pairs, weight=weight)
    return graph


def as_graph(content, values):
    def matrix(layer):
        own = written_out(content, values, layer)
        place = {vertex: i for i, vertex in enumerate(own)}
        rows = [{place[v]: exact(edge["weight"]) for v, edge in own[u].items()} for u in own]
        return SparseMatrix(rows)

    labels = list(written_out(content, values))
    layer = matrix("interaction") if any("layer" in rule for rule in content["edges"]) else None
    return Graph(labels, matrix("replacement"), [label[0] for label in labels], layer)


def unreduced_terms(graph, model):
    """The package's model on sparse matrices, with one unknown for every pair of vertices."""
    model = with_baseline(model, graph.size)
    walk = ancestral_walk(model, graph)
    born = (walk.births or graph.weights.identity()).diagonal_values()
    pairs = list(itertools.combinations(range(graph.size), 2))
    place = {order: k for k, (i, j) in enumerate(pairs) for order in ((i, j), (j, i))}
    system = fmpq_mat(len(pairs), len(pairs))
    for (moving, resting), row in place.items():
        for k, rate in walk.rates.rows[moving].items():
            system[row, row] += rate
            if k != resting:
                system[row, place[k, resting]] -= rate
    times = system.solve(fmpq_mat([[born[i] + born[j]] for i, j in pairs])).entries()
    return tuple(
        sum((x * times[place[pair]] for pair, x in kernel.entries() if pair in place), fmpq(0))
        / sum(walk.mass.diagonal_values())
        for kernel in kernels([model], graph)
    )
