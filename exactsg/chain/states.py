"""Configurations of producers, lumped by the graph's symmetries."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from flint import fmpq

from exactsg.errors import LimitError
from exactsg.structure.graph import Graph

MAX_STATES = 2500
_MAX_UNLUMPED = 1 << 20

State = tuple[int, ...]
"""The number of producers in each class of twins."""


def too_many_states(at_least: int) -> LimitError:
    amount = f"{at_least:,}" if at_least < 10**12 else "10^12"
    return LimitError(
        f"the chain has {amount} states or more after lumping, past the limit of {MAX_STATES:,}; "
        "use a smaller or more symmetric graph, or `exactsg ratio` for weak selection"
    )


@dataclass(frozen=True, eq=False)
class Twins:
    """Classes of vertices that can be swapped with nothing else moving."""

    graph: Graph
    members: list[list[int]]
    links: list[list[fmpq]]
    """The weight between two different vertices of these classes."""

    @property
    def sizes(self) -> list[int]:
        return [len(own) for own in self.members]


def find_twins(graph: Graph, colours: Sequence[Hashable]) -> Twins:
    groups: dict[Hashable, list[int]] = {}
    for i, row in enumerate(graph.weights.rows):
        entries = [(j, int(weight.p), int(weight.q)) for j, weight in row.items()]
        around = frozenset(entries)
        groups.setdefault((colours[i], around), []).append(i)
        # Twins that are joined have the same neighbours once each counts itself as one.
        for inner in {entry[1:] for entry in entries}:
            groups.setdefault((colours[i], around | {(i, *inner)}), []).append(i)
    members = [group for group in groups.values() if len(group) > 1]
    paired = {i for group in members for i in group}
    members = sorted(members + [[i] for i in range(graph.size) if i not in paired])
    unlumped = math.prod(len(own) + 1 for own in members)
    if unlumped > _MAX_UNLUMPED:
        raise LimitError(
            f"the chain has too many states: the limit is {MAX_STATES:,} after lumping, and "
            f"{_MAX_UNLUMPED:,} with only twins lumped; use a smaller or more symmetric graph, "
            "or `exactsg ratio` for weak selection"
        )
    links = [[graph.weights.entry((a[0], b[-1])) for b in members] for a in members]
    return Twins(graph, members, links)


def _symmetries(twins: Twins, colours: Sequence[Hashable]) -> Iterator[list[list[int]]]:
    """For each class in turn, permutations of the classes that fix those before it and move it."""
    count = len(twins.members)
    plain = nx.Graph()
    plain.add_nodes_from(range(count))
    plain.add_edges_from(
        (a, b, {"weight": twins.links[a][b]})
        for a in range(count)
        for b in range(a)
        if twins.links[a][b]
    )
    kinds = [
        (len(own), colours[own[0]], twins.links[a][a], sorted(twins.links[a]))
        for a, own in enumerate(twins.members)
    ]

    def pinned(pins: list[int]) -> nx.Graph:
        marked = plain.copy()
        for a in marked:
            marked.nodes[a]["kind"] = (kinds[a], a in pins, [twins.links[a][p] for p in pins])
            marked.nodes[a]["pin"] = pins.index(a) if a in pins else None
        return marked

    for a in range(count):
        source = pinned([*range(a), a])
        found = []
        for b in range(a + 1, count):
            if kinds[a] == kinds[b] and twins.links[a][:a] == twins.links[b][:a]:
                matcher = nx.isomorphism.GraphMatcher(
                    source, pinned([*range(a), b]), dict.__eq__, dict.__eq__
                )
                if matcher.is_isomorphic():
                    found.append([matcher.mapping[x] for x in range(count)])
        yield found


class States:
    """One representative of each lumped state, in order of the number of producers."""

    def __init__(self, twins: Twins, colours: Sequence[Hashable]) -> None:
        shape = tuple(size + 1 for size in twins.sizes)
        levels = list(_symmetries(twins, colours))
        least = math.prod(shape) // math.prod(len(level) + 1 for level in levels)
        if least > MAX_STATES:
            raise too_many_states(least)
        codes = np.arange(math.prod(shape)).reshape(shape)
        images = [codes.transpose(order).ravel() for level in levels for order in level]
        smallest = codes.ravel()
        while True:
            before = smallest
            for image in images:
                smallest = np.minimum(smallest, smallest[image])
            if np.array_equal(before, smallest):
                break
        distinct = np.unique(smallest)
        if len(distinct) > MAX_STATES:
            raise too_many_states(len(distinct))
        counts = np.array(np.unravel_index(distinct, shape)).T
        order = np.argsort(counts.sum(axis=1), kind="stable")
        self.all: list[State] = [tuple(state) for state in counts[order].tolist()]
        self._numbers = np.argsort(order)[np.searchsorted(distinct, smallest)].reshape(shape)
        self.sizes = twins.sizes

    def after(self, state: State, group: int, change: int) -> int:
        """The number of the state with one producer more or less in a class."""
        return int(self._numbers[(*state[:group], state[group] + change, *state[group + 1 :])])

    def single_mutant(self, producer: bool) -> dict[int, fmpq]:
        """The distribution of states after one mutant arises at a uniformly random vertex."""
        resident, change = (self.all[0], 1) if producer else (self.all[-1], -1)
        counts: Counter[int] = Counter()
        for group, size in enumerate(self.sizes):
            counts[self.after(resident, group, change)] += size
        return {state: fmpq(count, sum(self.sizes)) for state, count in counts.items()}
