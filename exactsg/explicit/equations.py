"""The equations for the coalescence times of one walk on one graph."""

from __future__ import annotations

from functools import cached_property

from exactsg.explicit import planning
from exactsg.explicit.energy import whole_masses
from exactsg.explicit.integer_rates import IntegerRates
from exactsg.explicit.refinement import Refinement
from exactsg.feedback import progress
from exactsg.model.rules import ancestral_walk
from exactsg.structure.graph import Graph
from exactsg.structure.pair_classes import PairClasses, pair_classes


class PairEquations:
    """Shared by all goods, and by the rules that have the same walk."""

    def __init__(self, graph: Graph, rule: str) -> None:
        planning.check_size(graph.size)
        self.graph = graph
        self.walk = ancestral_walk(rule, graph.weights)
        self.generator = self.walk.generator
        self.rates = IntegerRates(self.generator)
        self.masses = whole_masses(self.walk.mass.diagonal_values())

    @cached_property
    def classes(self) -> PairClasses:
        with progress("finding symmetries", None):
            return pair_classes(self.generator)

    @cached_property
    def determinant_bits(self) -> int:
        return planning.determinant_bits(self.rates, *divmod(self.classes.first, self.graph.size))

    @cached_property
    def refinement(self) -> Refinement:
        with progress("diagonalising the walk", None, blocking=self.graph.size > 2500):
            return Refinement(self.walk, self.rates)
