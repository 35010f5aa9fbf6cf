"""Solves a family, or one member, on its orbits."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactsg.algebra.elimination import Solution, solve_system
from exactsg.algebra.rational_function import Scalar
from exactsg.model.condition import kernels
from exactsg.model.options import Model
from exactsg.model.rules import WALK_OF, ancestral_walk
from exactsg.structure.family import Family


class ReducedWalk:
    def __init__(self, population: Any, rule: str) -> None:
        self.walk = ancestral_walk(rule, population.weights)
        self.recurrence = population.recurrence(self.walk.generator)

    @cached_property
    def solution(self) -> Solution:
        return self.recurrence.given or solve_system(self.recurrence.rows)

    def weigh(self, kernel: object) -> Scalar:
        """Σ K_ij τ_ij, with reproductive values that add up to 1."""
        return self.solution.combination(self.recurrence.fold(kernel)) / self.walk.mass.total()


class ReducedSolver:
    """Solves each walk once, for all rules and goods that use it."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.population = family.population()
        self._walks: dict[str, ReducedWalk] = {}

    def walk(self, rule: str) -> ReducedWalk:
        if WALK_OF[rule] not in self._walks:
            self._walks[WALK_OF[rule]] = ReducedWalk(self.population, rule)
        return self._walks[WALK_OF[rule]]

    def terms(self, models: Sequence[Model]) -> list[tuple[Scalar, Scalar]]:
        """The numerator and the denominator of each model's threshold."""
        matrices = kernels([model.at(self.family.fixed) for model in models], self.population)
        return [
            (self.walk(m.rule).weigh(next(matrices)), self.walk(m.rule).weigh(next(matrices)))
            for m in models
        ]
