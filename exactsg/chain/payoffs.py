"""Payoffs in one configuration, from the definitions of the goods."""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from flint import fmpq

from exactsg.algebra.rational_function import total
from exactsg.chain.states import State, Twins
from exactsg.model.options import EVERYONE_ELSE, Model
from exactsg.structure.graph import Graph

Group = tuple[int, bool]
"""The producers, or the non-producers, of one class of twins."""

Table = dict[Group, tuple[fmpq, fmpq]]
"""What each group's members get per unit of b, and pay per unit of c."""


class Gift(NamedTuple):
    """What one producer gives to, and pays for, a vertex of each class and, last, itself."""

    chance: fmpq
    benefits: list[fmpq]
    costs: list[fmpq]


def producers_of(graph: Graph, model: Model) -> list[tuple[str, fmpq]]:
    """Each vertex's good and the factor on it."""
    goods, scale = dict(model.goods), dict(model.scale)
    kinds = graph.for_each_vertex(goods, goods.pop(EVERYONE_ELSE, None))
    return list(zip(kinds, graph.for_each_vertex(scale, scale.pop(EVERYONE_ELSE, fmpq(1)))))


def twin_colours(producers: Sequence[tuple[str, fmpq]]) -> list[Hashable]:
    """A random recipient is one particular vertex, so then no two vertices are twins."""
    if any(good == "random" for good, _ in producers):
        return list(range(len(producers)))
    return list(producers)


def groups_in(state: State, sizes: Sequence[int]) -> dict[Group, int]:
    counts = {(a, True): x for a, x in enumerate(state)}
    counts |= {(a, False): size - x for a, (size, x) in enumerate(zip(sizes, state))}
    return {group: count for group, count in counts.items() if count}


def _donations(graph: Graph, i: int, good: str) -> Iterator[tuple[fmpq, dict, dict]]:
    """With each probability, the benefit to and the cost for each vertex."""
    edges = graph.weights.rows[i]
    degree = total(edges.values())
    if good == "random":
        for j, weight in edges.items():
            yield weight / degree, {j: fmpq(1)}, {j: fmpq(1)}
    elif good.startswith("pgg"):
        stake = fmpq(1) if good == "pgg-game" else 1 / (degree + 1)
        shares: dict[int, fmpq] = {}
        for host, part in (edges | {i: fmpq(1)}).items():
            players = graph.weights.rows[host] | {host: fmpq(1)}
            pot = part * stake / total(players.values())
            for j, own in players.items():
                shares[j] = shares.get(j, 0) + pot * own
        yield fmpq(1), shares, shares
    else:
        amounts = {"p": edges, "f": {j: weight / degree for j, weight in edges.items()}}
        yield fmpq(1), amounts[good[0]], amounts[good[1]]


class Payoffs:
    def __init__(self, twins: Twins, model: Model) -> None:
        graph = twins.graph
        self.sizes = twins.sizes
        self.discount = model.discount
        self.divisors = [
            total(graph.weights.rows[own[0]].values()) if model.averaged else fmpq(1)
            for own in twins.members
        ]
        producers = producers_of(graph, model)
        self.gifts: list[list[Gift]] = []
        for i, *_ in twins.members:
            good, scale = producers[i]
            takers = [*(own[-1] for own in twins.members), i]
            self.gifts.append([])
            for chance, benefits, costs in _donations(graph, i, good):
                pooled = model.pool * total(benefits.values()) / graph.size
                given = [scale * ((1 - model.pool) * benefits.get(j, 0) + pooled) for j in takers]
                self.gifts[-1].append(
                    Gift(chance, given, [scale * costs.get(j, 0) for j in takers])
                )
        self.mean_gifts = [_mean(own) for own in self.gifts]

    def outcome_count(self, state: State) -> int:
        return math.prod(len(own) for own, x in zip(self.gifts, state) if x)

    def outcomes(self, state: State) -> Iterator[tuple[fmpq, Table]]:
        """Every way in which the producers can choose their recipients, with its probability."""
        options = (own if x else [mean] for own, mean, x in zip(self.gifts, self.mean_gifts, state))
        for gifts in product(*options):
            yield (
                math.prod((gift.chance for gift in gifts), start=fmpq(1)),
                self._table(state, gifts),
            )

    def expected(self, state: State) -> Table:
        return self._table(state, self.mean_gifts)

    def _table(self, state: State, gifts: Sequence[Gift]) -> Table:
        """All give in the first round. Later rounds, of weight λ, are among producers alone."""
        first_round = 1 - self.discount
        table = {}
        for a, produces in groups_in(state, self.sizes):
            partners = [x - (produces and a == b) for b, x in enumerate(state)]
            received = total(x * gift.benefits[a] for x, gift in zip(partners, gifts) if x)
            if produces:
                received += gifts[a].benefits[-1]
                paid = gifts[a].costs[-1] + total(
                    cost * (first_round * (size - (a == b)) + self.discount * x)
                    for b, (cost, size, x) in enumerate(zip(gifts[a].costs, self.sizes, partners))
                    if cost
                )
            else:
                received, paid = first_round * received, fmpq(0)
            table[a, produces] = (received / self.divisors[a], paid / self.divisors[a])
        return table


def _mean(gifts: Sequence[Gift]) -> Gift:
    columns = range(len(gifts[0].benefits))
    return Gift(
        fmpq(1),
        [total(gift.chance * gift.benefits[j] for gift in gifts) for j in columns],
        [total(gift.chance * gift.costs[j] for gift in gifts) for j in columns],
    )
