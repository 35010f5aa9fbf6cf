"""Graphs in a form that the readers' tests can compare."""

from fractions import Fraction


def edges(graph):
    return {
        (frozenset((str(u), str(v))), Fraction(str(w)))
        for u, v, w in graph.edges(data="weight", default=1)
    }


def expected(*triples):
    return {(frozenset((u, v)), Fraction(w)) for u, v, w in triples}
