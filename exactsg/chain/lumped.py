"""The chain of one graph, with its states lumped by symmetry."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from flint import fmpq

from exactsg.algebra.enclosure import Enclosure
from exactsg.chain.payoffs import Payoffs, producers_of, twin_colours
from exactsg.chain.states import MAX_STATES, States, find_twins, too_many_states
from exactsg.chain.strong import fixation_enclosures, payoff_outcomes
from exactsg.chain.updates import Updates
from exactsg.chain.weak import NeutralChain, Slopes
from exactsg.feedback import progress
from exactsg.model.options import Model, make_model
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph
from exactsg.structure.members import explicit_graph


class Chain:
    """The lumped chain of one graph, for models that give the same vertices the same role."""

    def __init__(self, graph: Graph, model: Model) -> None:
        producers = producers_of(graph, model)
        self.twins = find_twins(graph, twin_colours(producers))
        self.states = States(self.twins, producers)
        self._neutral: dict[str, NeutralChain] = {}
        self._drift: dict[tuple[str, int], list[Enclosure]] = {}

    def neutral(self, rule: str) -> NeutralChain:
        if rule not in self._neutral:
            with progress("solving the neutral chain", None, blocking=len(self.states.all) > 500):
                self._neutral[rule] = NeutralChain(self.states, Updates(self.twins, rule))
        return self._neutral[rule]

    def slopes(self, model: Model) -> tuple[Slopes, Slopes]:
        payoffs = Payoffs(self.twins, model)
        tables = [payoffs.expected(state) for state in self.states.all[1:-1]]
        return self.neutral(model.rule).derivatives(tables)

    def terms(self, model: Model) -> Slopes:
        """d(ρ_A − ρ_B)/dδ at 0 is the first times b, less the second times c."""
        (gain, loss), (other_gain, other_loss) = self.slopes(model)
        return gain - other_gain, loss - other_loss

    def probabilities(self, model: Model, b: fmpq, c: fmpq, digits: int) -> list[Enclosure]:
        if not (b or c):
            # Without selection the goods make no difference, so one solve serves them all.
            if (model.rule, digits) not in self._drift:
                plain = make_model(model.rule, "pp")
                self._drift[model.rule, digits] = self._solved(plain, b, c, digits)
            return self._drift[model.rule, digits]
        return self._solved(model, b, c, digits)

    def _solved(self, model: Model, b: fmpq, c: fmpq, digits: int) -> list[Enclosure]:
        outcomes = payoff_outcomes(self.states, Payoffs(self.twins, model))
        updates = Updates(self.twins, model.rule)
        return fixation_enclosures(self.states, updates, outcomes, b, c, digits)


def chains_for(population: Graph | Family, models: Sequence[Model]) -> Iterator[Chain]:
    """One for each model; models that give the vertices the same roles share theirs."""
    if isinstance(population, Family):
        _refuse_large_member(population)
    graph = explicit_graph(population)
    if graph.size >= MAX_STATES:
        raise too_many_states(graph.size + 1)
    chains: dict[tuple, Chain] = {}
    for model in models:
        roles = producers_of(graph, model)
        key = (*map(roles.index, roles), any(good == "random" for good, _ in roles))
        chains[key] = chains.get(key) or Chain(graph, model)
        yield chains[key]


def _refuse_large_member(member: Family) -> None:
    """Before it is written out: vertices of unlike degree are never lumped together."""
    matrices = member.population()
    alike: Counter[fmpq] = Counter()
    degrees = matrices.weights.row_totals().diagonal_values()
    for degree, (_, count) in zip(degrees, matrices.vertex_classes()):
        alike[degree] += int(count)
    if (least := math.prod(count + 1 for count in alike.values())) > MAX_STATES:
        raise too_many_states(least)
