"""Families given by index sets, classes of vertices and rules for edges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from flint import fmpq

from exactsg.algebra.rational_function import Scalar, factorize
from exactsg.errors import InputError
from exactsg.structure.family import Critical, DegenerateError, Family, NotAMemberError
from exactsg.structure.orbit_population import OrbitPopulation
from exactsg.structure.orbits import Orbit, Orbits
from exactsg.structure.patterns import Patterns, Vertex, patterns_of

End = tuple[str, tuple[str, ...]]
"""A class of vertices and a letter for each of its indices."""


@dataclass(frozen=True)
class EdgeRule:
    entry: str
    ends: tuple[End, End]
    distinct: tuple[tuple[str, ...], ...]
    weight: Scalar

    def joins(self, u: Vertex, v: Vertex) -> bool:
        return u != v and (self._matches(u, v) or self._matches(v, u))

    def _matches(self, *vertices: Vertex) -> bool:
        bound: dict[str, int] = {}
        for (kind, letters), vertex in zip(self.ends, vertices):
            if kind != vertex.kind:
                return False
            if any(bound.setdefault(a, i) != i for a, i in zip(letters, vertex.indices)):
                return False
        return self.allows(bound)

    def allows(self, bound: Mapping[str, int]) -> bool:
        return all(len({bound[a] for a in group}) == len(group) for group in self.distinct)


@dataclass(frozen=True, kw_only=True)
class DescribedFamily(Family):
    sets: Mapping[str, Scalar]
    vertices: Mapping[str, tuple[str, ...]]
    edges: tuple[EdgeRule, ...]

    @property
    def patterns(self) -> Patterns:
        return patterns_of(tuple(self.vertices.items()))

    @cached_property
    def sizes(self) -> dict[str, Scalar]:
        return {name: self.value(size) for name, size in self.sets.items()}

    @cached_property
    def orbits(self) -> Orbits:
        return Orbits(self.patterns, self.sizes)

    def size(self) -> Scalar:
        return self.orbits.size

    def population(self) -> OrbitPopulation:
        for name, size in self.sizes.items():
            if isinstance(size, fmpq) and size < 0:
                raise NotAMemberError(
                    f"{self.label}: [sets] {name} has the size {size}; choose other values"
                )
        weights = self._weights(self.orbits)
        if self.size() in (0, 1):
            reason = "a single vertex" if self.size() else "no vertices"
            raise DegenerateError(f"{self.label} has {reason}; it needs two or more", reason)
        if apart := self.orbits.unreached(weights):
            raise DegenerateError(
                f"{self.label} is disconnected: no path joins {self.orbits.describe(apart[0])}; "
                + ("add [[edges]] that do" if not self.fixed else "choose other values"),
                "disconnected",
            )
        matrix = self.orbits.matrix(weights.items())
        return OrbitPopulation(matrix, matrix)

    def _weights(self, orbits: Orbits) -> dict[Orbit, Scalar]:
        """The non-zero weight on each orbit of edges."""
        chosen: dict[Orbit, EdgeRule] = {}
        for rule, orbit in product(self.edges, orbits.counts):
            if rule.joins(*orbits.pair(orbit)):
                first = chosen.setdefault(orbit, rule)
                if first.weight != rule.weight:
                    raise InputError(
                        f"{self.name}: {first.entry} and {rule.entry} give "
                        f"{orbits.describe(orbit)} the weights {first.weight} and {rule.weight}; "
                        "separate them with `distinct`"
                    )
        weights = {orbit: self._weight(rule) for orbit, rule in chosen.items()}
        return {orbit: weight for orbit, weight in weights.items() if weight != 0}

    def _weight(self, rule: EdgeRule) -> Scalar:
        try:
            weight = self.value(rule.weight)
        except ZeroDivisionError:
            raise DegenerateError(
                f"{self.label}: the weight of {rule.entry} divides by zero; choose other values",
                "a weight divides by zero",
            ) from None
        if isinstance(weight, fmpq) and weight < 0:
            raise NotAMemberError(
                f"{self.label}: {rule.entry} has the weight {weight}; choose other values"
            )
        return weight

    def critical(self) -> Iterator[Critical]:
        slots = {s: max(sets.count(s) for sets in self.vertices.values()) for s in self.sets}
        for name, size in self.sizes.items():
            yield Critical(size, range(2 * slots[name]), True)
        # On a single edge, cost and benefit can both vanish.
        yield Critical(self.size(), range(3), True)
        try:
            weights = self._weights(self.orbits)
        except (DegenerateError, NotAMemberError):
            return
        for weight in dict.fromkeys(weights.values()):
            for factor, _ in factorize(weight)[1]:
                yield Critical(factor, range(1), False)
        # A path may need an index that neither of its ends uses.
        least = {
            name: size if isinstance(size, fmpq) else fmpq(2 * slots[name])
            for name, size in self.sizes.items()
        }
        if Orbits(self.patterns, least).unreached(weights):
            for name, size in self.sizes.items():
                yield Critical(size, range(3 * slots[name]), True)

    def _never_negative(self) -> list[Scalar]:
        return [*self.sizes.values(), *self._weights(self.orbits).values()]

    def explicit(self) -> tuple[list[Vertex], dict[tuple[int, int], fmpq]]:
        """The vertices of a member, and the weight of each edge (i, j) with i < j."""
        members = {name: range(int(size.p)) for name, size in self.sizes.items()}
        vertices = [
            Vertex(kind, indices)
            for kind, sets in self.vertices.items()
            if all(members[name] for name in sets)
            for indices in product(*(members[name] for name in sets))
        ]
        number = {vertex: i for i, vertex in enumerate(vertices)}
        edges = {}
        for rule in self.edges:
            if not any(rule.joins(*self.orbits.pair(orbit)) for orbit in self.orbits.counts):
                continue
            weight = self._weight(rule)
            letters = {
                letter: members[name]
                for kind, own in rule.ends
                for letter, name in zip(own, self.vertices[kind])
            }
            for values in product(*letters.values()) if weight else ():
                bound = dict(zip(letters, values))
                i, j = (number[Vertex(k, tuple(bound[a] for a in own))] for k, own in rule.ends)
                if i != j and rule.allows(bound):
                    edges[min(i, j), max(i, j)] = weight
        return vertices, edges
