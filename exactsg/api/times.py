"""Coalescence times, one for each class of pairs."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import sympy

from exactsg.algebra.enclosure import Enclosure, Interval
from exactsg.algebra.symbolic import to_sympy
from exactsg.algebra.typeset import escape_latex
from exactsg.api.results import value_latex, value_text
from exactsg.errors import InputError, quote
from exactsg.explicit.accuracy import Accuracy
from exactsg.model.options import make_model
from exactsg.readers.sources import GraphOptions, load_graph_or_family
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph
from exactsg.symbolic.exceptional_members import Exceptional, exceptional_times
from exactsg.symbolic.reduced import ReducedSolver

_SHOWN = 20


@dataclass(frozen=True, repr=False)
class PairTime:
    """The time `value` shared by `count` unordered pairs.

    `pairs` describes a family's orbits, or gives one pair of an explicit graph. `count` is None
    for `regular`, whose times are means over walks.
    """

    pairs: tuple[str, ...]
    count: sympy.Expr | None
    value: sympy.Expr | Enclosure

    def __repr__(self) -> str:
        return f"<τ({'; '.join(self.pairs)}) {value_text(self.value)}>"


@dataclass(frozen=True, repr=False)
class CoalescenceTimes:
    """`classes` holds one `PairTime` per class. On an explicit graph, `times[u, v]` is τ_uv."""

    rule: str
    classes: tuple[PairTime, ...]
    exceptions: tuple[Exceptional, ...] = ()
    _labels: Sequence[Hashable] = field(default=(), compare=False)
    _class_of: Any = field(default=None, compare=False)

    def __getitem__(self, pair: tuple[Hashable, Hashable]) -> sympy.Expr | Enclosure:
        if self._class_of is None:
            raise InputError("a family has classes of pairs, not vertices; read `classes`")
        for label in pair:
            if label not in self._labels:
                raise InputError(f"the graph has no vertex {quote(label)}; check the label")
        i, j = map(self._labels.index, pair)
        return sympy.Integer(0) if i == j else self.classes[self._class_of[i, j]].value

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.classes[:_SHOWN])) + ", …" * (len(self.classes) > _SHOWN)
        return f"<{self.rule.upper()}: {shown}>"

    def _repr_latex_(self) -> str:
        rows = []
        for time in self.classes[:_SHOWN]:
            pair = escape_latex(time.pairs[0].replace(" – ", ", "))
            rows.append(rf"\tau(\text{{{pair}}}) &{value_latex(time.value)}")
        rows += [r"&\vdots"] * (len(self.classes) > _SHOWN)
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"


def solve_times(population: Graph | Family, rule: str, accuracy: Accuracy) -> CoalescenceTimes:
    rule = make_model(rule, "pp").rule
    if isinstance(population, Graph):
        return _explicit_times(population, rule, accuracy)
    if accuracy.digits and population.domain:
        raise InputError(f"digits need numbers; give a value for {', '.join(population.domain)}")
    solver = ReducedSolver(population)
    walk = solver.walk(rule)
    present = _presenter(accuracy.digits)
    classes = (
        PairTime(
            own.members,
            None if own.count is None else to_sympy(own.count),
            present(Interval(time, time)),
        )
        for own, time in zip(walk.recurrence.classes, walk.solution.values())
    )
    return CoalescenceTimes(rule, tuple(classes), exceptional_times(solver, rule))


def _presenter(digits: int | None) -> Callable[[Interval], sympy.Expr | Enclosure]:
    return lambda bounds: bounds.rounded(digits) if digits else to_sympy(bounds.low)


def _explicit_times(graph: Graph, rule: str, accuracy: Accuracy) -> CoalescenceTimes:
    from exactsg.explicit.terms import explicit_times

    pairs, times, digits = explicit_times(graph, rule, accuracy)
    present = _presenter(digits)
    classes = (
        PairTime((f"{graph.labels[i]} – {graph.labels[j]}",), sympy.Integer(count), present(time))
        for (i, j), count, time in zip(pairs.examples(), pairs.counts(), times)
    )
    return CoalescenceTimes(rule, tuple(classes), (), graph.labels, pairs.of)


def coalescence_times(
    graph: object,
    rule: str = "pc",
    *,
    exact: bool = False,
    digits: int | None = None,
    **options: Unpack[GraphOptions],
) -> CoalescenceTimes:
    """The coalescence times τ of a graph, a family member, or a whole family.

    They solve τ_ii = 0 and τ_ij = 1 + ((Pτ)_ij + (Pτ)_ji)/2, where P is the graph's random walk
    (PC and DB) or that with a loop of weight 1 at each vertex (IM). For BD see docs/model.md.
    Options and errors are those of `critical_ratio`.

    >>> import networkx as nx
    >>> coalescence_times(nx.cycle_graph(5))[0, 2]
    6
    >>> coalescence_times("complete").classes[0].value
    N - 1
    """
    return solve_times(load_graph_or_family(graph, **options), rule, Accuracy(exact, digits))
