"""The paper's Theorem 1 for any replacement rule, with π, τ and marginal effects derived."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any

import sympy
from flint import fmpq, fmpq_mat

from exactsg.algebra.dual import Dual
from exactsg.algebra.elimination import solve_for_ones
from exactsg.algebra.numbers import sign, to_rational
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import total
from exactsg.algebra.sparse import SparseMatrix
from exactsg.algebra.symbolic import latex_text, to_sympy
from exactsg.api.results import DIRECTIONS, Direction
from exactsg.errors import InputError, LimitError, quote
from exactsg.model.condition import unconditional_terms
from exactsg.model.goods import Exchange

MAX_VERTICES = 60

Events = Callable[[Mapping[Hashable, Any]], Iterable[tuple[Any, Mapping[Hashable, Any]]]]
Event = tuple[Dual, dict[int, dict[int, Dual]]]


@dataclass(frozen=True)
class Selection:
    """`derivative` = `benefit` − `cost` is d(ρ_A − ρ_B)/dδ at δ = 0.

    `ratio` is the factor on all benefits at which it vanishes, so (b/c)* for goods given at
    b = c = 1, and `direction` the side of that on which A is favoured.
    """

    derivative: sympy.Expr
    benefit: sympy.Expr
    cost: sympy.Expr
    ratio: sympy.Expr
    direction: Direction

    def _repr_latex_(self) -> str:
        return rf"$\rho_A' - \rho_B' = {latex_text(self.derivative)}$"


class ReplacementRule:
    """An update rule, given as its distribution over replacement events.

    `events(F)` takes a mapping from vertices to fecundities and yields pairs
    `(probability, parents)`. `parents` maps each vertex that is replaced to its parent, or to a
    mapping from parents to probabilities, drawn independently. It is called once, at F = 1, with
    numbers that carry their own derivatives, so use only + − * / and ** on them.

    Raises `InputError` if probabilities do not add up to 1 or the Fixation Axiom fails, and
    `LimitError` above 60 vertices.

    >>> def moran(F):
    ...     for parent in F:
    ...         for child in F:
    ...             yield F[parent] / sum(F.values()) / len(F), {child: parent}
    >>> ReplacementRule(range(4), moran).coalescence_times[0, 1]
    2
    """

    def __init__(self, vertices: Iterable[Hashable], events: Events) -> None:
        self.vertices = tuple(vertices)
        self._number = {vertex: i for i, vertex in enumerate(self.vertices)}
        size = len(self.vertices)
        if size < 2 or len(self._number) < size:
            raise InputError("a replacement rule needs two or more vertices, each given once")
        if size > MAX_VERTICES:
            raise LimitError(f"a rule of your own is limited to {MAX_VERTICES} vertices; use fewer")
        fecundity = {vertex: Dual(fmpq(1), {i: fmpq(1)}) for vertex, i in self._number.items()}
        try:
            self._events = [self._event(*event) for event in events(fecundity)]
        except (TypeError, AttributeError) as error:
            raise InputError(
                f"the rule failed ({error}); it must yield (probability, {{child: parent}}), and "
                "use only + − * / and ** on fecundities"
            ) from error
        _check_distribution((chance for chance, _ in self._events), "the events")
        self._transmission: dict[tuple[int, int], Dual] = defaultdict(lambda: Dual.of(0))
        for chance, parents in self._events:
            for child, choices in parents.items():
                for parent, share in choices.items():
                    self._transmission[parent, child] += chance * share
        self._pairs = {pair: n for n, pair in enumerate(combinations(range(size), 2))}
        self._moves = self._pair_moves()
        self._check_fixation_axiom()

    def _index(self, vertex: Hashable) -> int:
        if vertex not in self._number:
            raise InputError(f"{quote(vertex)} is not among the vertices; add it or correct it")
        return self._number[vertex]

    def _event(self, chance: object, parents: Mapping[Hashable, Any]) -> Event:
        choices = {}
        for child, given in parents.items():
            shares = given if isinstance(given, Mapping) else {given: 1}
            own = {self._index(parent): Dual.of(share) for parent, share in shares.items()}
            _check_distribution(own.values(), f"the parents of {quote(child)}")
            choices[self._index(child)] = own
        return Dual.of(chance), choices

    def _pair_moves(self) -> list[dict[int | None, fmpq]]:
        """For each pair, the neutral chance of each other pair of parents; None is one parent."""
        moves: list[dict[int | None, fmpq]] = [defaultdict(fmpq) for _ in self._pairs]
        for chance, parents in self._events:
            for pair, number in self._pairs.items():
                if chance.value and not parents.keys().isdisjoint(pair):
                    options = (parents.get(end, {end: Dual.of(1)}).items() for end in pair)
                    for (i, first), (j, second) in product(*options):
                        target = self._pairs.get((min(i, j), max(i, j)))
                        if target != number and first.value and second.value:
                            moves[number][target] += chance.value * first.value * second.value
        return moves

    def _check_fixation_axiom(self) -> None:
        """If every two lineages can meet, all can; the common ancestor must also be replaceable."""
        merging: set[int | None] = {None}
        while new := {
            n for n, own in enumerate(self._moves) if n not in merging and own.keys() & merging
        }:
            merging |= new
        for (i, j), number in self._pairs.items():
            if number not in merging:
                raise InputError(
                    f"the Fixation Axiom fails: {quote(self.vertices[i])} and "
                    f"{quote(self.vertices[j])} never share an ancestor; connect the population"
                )
        replaced = {child for (_, child), chance in self._transmission.items() if chance.value}
        for i, vertex in enumerate(self.vertices):
            if i not in replaced:
                raise InputError(
                    f"the Fixation Axiom fails: {quote(vertex)} is never replaced; "
                    "let it be, if only by its own offspring"
                )

    @cached_property
    def _values(self) -> list[fmpq]:
        size = len(self.vertices)
        balance = fmpq_mat(size, size, [1] * size + [0] * (size * size - size))
        for (parent, child), chance in self._transmission.items():
            for row, change in ((parent, chance.value), (child, -chance.value)):
                if row:
                    balance[row, child] += change
        return list(balance.solve(fmpq_mat(size, 1, [1] + [0] * (size - 1))).entries())

    @cached_property
    def _times(self) -> dict[tuple[int, int], fmpq]:
        size = len(self.vertices)
        rows = [
            {n: -size * chance for n, chance in own.items() if n is not None}
            | {number: size * total(own.values())}
            for number, own in enumerate(self._moves)
        ]
        times = dict(zip(self._pairs, solve_for_ones(rows).values()))
        return times | {(j, i): time for (i, j), time in times.items()}

    @property
    def reproductive_values(self) -> dict[Hashable, sympy.Expr]:
        """π: the chance that each vertex's lineage takes over under neutral drift."""
        return dict(zip(self.vertices, map(to_sympy, self._values)))

    @property
    def coalescence_times(self) -> dict[tuple[Hashable, Hashable], sympy.Expr]:
        """τ as in the SI, where every step adds 1/N; under DB that is half the usual τ."""
        return {
            (u, v): to_sympy(self._times.get((i, j), fmpq(0)))
            for (i, u), (j, v) in product(enumerate(self.vertices), repeat=2)
        }

    def marginal_effect(self, of: Hashable, parent: Hashable, child: Hashable) -> sympy.Expr:
        """m_k^{ij}: how the fecundity of k (`of`) changes the chance that i replaces j."""
        chance = self._transmission.get((self._index(parent), self._index(child)), Dual.of(0))
        return to_sympy(chance.slopes.get(self._index(of), fmpq(0)))

    def selection(
        self,
        benefits: object,
        costs: object,
        *,
        other_benefits: object = None,
        other_costs: object = None,
    ) -> Selection:
        """Theorem 1: type A at i pays `costs[i][j]` to give j `benefits[i][j]`; B the `other_`s.

        Each is a matrix in the order of `vertices`, or a mapping from pairs (i, j). An entry that
        is a mapping from amounts to probabilities is random, and counts by its mean.
        """
        size = len(self.vertices)
        rivalry = [[fmpq(0)] * size for _ in range(size)]
        for (parent, child), chance in self._transmission.items():
            for k, slope in chance.slopes.items():
                assert isinstance(k, int)
                rivalry[k][child] += 2 * self._values[child] * slope
                rivalry[k][parent] -= 2 * self._values[child] * slope
        given = self._matrix(benefits) - self._matrix(other_benefits)
        paid = self._matrix(costs) - self._matrix(other_costs)
        goods = Exchange(given, paid, given.identity(), None)
        cost, benefit = (
            total(entry * self._times.get(pair, 0) for pair, entry in kernel.entries())
            for kernel in unconditional_terms(SparseMatrix.from_table(rivalry), goods)
        )
        return Selection(
            derivative=to_sympy(benefit - cost),
            benefit=to_sympy(benefit),
            cost=to_sympy(cost),
            ratio=to_sympy(Quotient.of(cost, benefit)),
            direction=DIRECTIONS[sign(benefit)],
        )

    def _matrix(self, given: Any) -> SparseMatrix:
        size = len(self.vertices)
        if given is None or isinstance(given, Mapping):
            table: Any = [[0] * size for _ in range(size)]
            for (giver, taker), amount in (given or {}).items():
                table[self._index(giver)][self._index(taker)] = amount
        else:
            table = given.tolist() if hasattr(given, "tolist") else list(given)
        if len(table) != size or any(len(row) != size for row in table):
            raise InputError(f"benefits and costs must be {size}×{size}, one row for each vertex")
        return SparseMatrix.from_table(map(_mean, row) for row in table)


def _mean(amount: object) -> fmpq:
    if not isinstance(amount, Mapping):
        return to_rational(amount, "a benefit or cost")
    _check_distribution(map(Dual.of, amount.values()), "a random amount")
    return total(_mean(outcome) * Dual.of(chance).value for outcome, chance in amount.items())


def _check_distribution(chances: Iterable[Dual], what: str) -> None:
    chances = list(chances)
    whole = sum(chances, Dual.of(0))
    if whole.value != 1 or any(whole.slopes.values()) or any(c.value < 0 for c in chances):
        raise InputError(
            f"the probabilities of {what} must be non-negative and add up to 1 for all "
            f"fecundities (they add up to {quote(whole.value, 30)} at F = 1); "
            "use Fraction, not floats, for shares such as 1/3"
        )


def wright_fisher(graph: Any, weight: str | None = None) -> ReplacementRule:
    """All vertices are replaced at once, each by a neighbour chosen by fecundity.

    `graph` is a NetworkX graph, used as it stands: a loop lets a vertex be its own parent, and
    offspring travel along the arcs of a directed graph. `weight` names the edges' attribute. On
    a bipartite graph without loops the Fixation Axiom fails, which raises `InputError`.

    >>> import networkx as nx
    >>> wright_fisher(nx.complete_graph(3)).reproductive_values
    {0: 1/3, 1: 1/3, 2: 1/3}
    """
    if graph.is_multigraph():
        raise InputError("the graph has parallel edges; merge them first")
    sources = graph.pred if graph.is_directed() else graph.adj

    def events(fecundity: Mapping[Hashable, Any]) -> Iterable[tuple[int, dict]]:
        parents = {}
        for child, edges in sources.items():
            bids = {parent: fecundity[parent] * own.get(weight, 1) for parent, own in edges.items()}
            whole = sum(bids.values(), Dual.of(0))
            if whole.value:
                parents[child] = {parent: bid / whole for parent, bid in bids.items()}
        yield 1, parents

    return ReplacementRule(graph.nodes, events)
