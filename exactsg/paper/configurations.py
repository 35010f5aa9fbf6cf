"""The SI's chains on configurations, written out for tiny graphs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import networkx as nx
from flint import fmpq, fmpq_mat

from exactsg.algebra.rational_function import total
from exactsg.api.replacement import ReplacementRule

State = tuple[int, ...]


def events(graph: nx.Graph, rule: str, fecundity: Mapping | Sequence) -> Iterator[tuple[Any, dict]]:
    """The replacement rules as SI.2 prints them."""
    size = len(graph)
    for i in graph:
        if rule == "pc":
            for j in graph[i]:
                for winner in (i, j):
                    odds = fecundity[winner] / (fecundity[i] + fecundity[j])
                    yield odds / (size * graph.degree[i]), {i: winner}
        else:
            rivals = [*graph[i], *[i] * (rule == "im")]
            for j in rivals:
                yield fecundity[j] / sum(fecundity[k] for k in rivals) / size, {i: j}


@cache
def printed_rule(graph: nx.Graph, rule: str) -> ReplacementRule:
    return ReplacementRule(graph, lambda fecundity: events(graph, rule, fecundity))


class Configurations:
    """The chain in which type A has the fecundity `advantage` and type B has 1."""

    def __init__(self, graph: nx.Graph, rule: str, advantage: int = 1) -> None:
        self.size = len(graph)
        self.states: list[State] = list(product((0, 1), repeat=self.size))
        self.step = fmpq_mat(len(self.states), len(self.states))
        for row, state in enumerate(self.states):
            for chance, parents in events(graph, rule, [fmpq(advantage) ** x for x in state]):
                after = tuple(state[parents.get(i, i)] for i in range(self.size))
                self.step[row, self.states.index(after)] += chance

    def _with(self, producers: int) -> list[int]:
        return [k for k, state in enumerate(self.states) if sum(state) == producers]

    def fixation(self) -> tuple[fmpq, fmpq]:
        count = len(self.states)
        system = (
            fmpq_mat(count, count, [int(i == j) for i in range(count) for j in range(count)])
            - self.step
        )
        system[0, 0] = system[count - 1, count - 1] = 1
        takeover = system.solve(fmpq_mat(count, 1, [0] * (count - 1) + [1])).entries()
        return (
            total(takeover[k] for k in self._with(1)) / self.size,
            total(1 - takeover[k] for k in self._with(self.size - 1)) / self.size,
        )

    def with_mutation(self, rate: fmpq, producers_after_all_a: int) -> list[fmpq]:
        """The stationary distribution, if all-A mutates to so many producers, and all-B alike."""
        count = len(self.states)
        step = fmpq_mat(self.step)
        for row, producers in (
            (count - 1, producers_after_all_a),
            (0, self.size - producers_after_all_a),
        ):
            step[row, row] -= rate
            for k in self._with(producers):
                step[row, k] += rate / self.size
        system = step.transpose()
        for k in range(count):
            system[k, k] -= 1
            system[0, k] = 1
        return list(system.solve(fmpq_mat(count, 1, [1] + [0] * (count - 1))).entries())

    def rare_mutation(self) -> tuple[Callable[[Callable[[State], Any]], fmpq], fmpq]:
        """Expectation under the RMC distribution, and K. Neither depends on the mutation rate."""
        rate = fmpq(1, 2)
        first, *mixed, last = self.with_mutation(rate, self.size - 1)

        def expect(function: Callable[[State], Any]) -> fmpq:
            return total(p * function(x) for p, x in zip(mixed, self.states[1:])) / total(mixed)

        return expect, rate * (first + last) / total(mixed)
