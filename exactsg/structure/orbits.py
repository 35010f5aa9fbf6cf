"""A family as matrices that are constant on the orbits of pairs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from flint import fmpq

from exactsg.algebra.elimination import Row, lump, merge_row
from exactsg.algebra.rational_function import Scalar, total
from exactsg.errors import InputError, quote
from exactsg.structure.patterns import Choices, Patterns
from exactsg.structure.recurrence import PairClass, Recurrence


class Orbits:
    """The non-empty orbits of pairs for given sizes of the index sets, with their counts."""

    def __init__(self, patterns: Patterns, sizes: Mapping[str, Scalar]) -> None:
        self.patterns = patterns
        self.sizes = sizes
        self._ways: dict[Choices, Scalar] = {}
        counts = (self.ways(patterns.choices(orbit)) for orbit in range(len(patterns.pairs)))
        self.counts = {orbit: count for orbit, count in enumerate(counts) if count != 0}
        self.diagonal = [orbit for orbit in self.counts if patterns.source[orbit] == orbit]
        self.size = total(self.counts[orbit] for orbit in self.diagonal)

    def ways(self, choices: Choices) -> Scalar:
        """In how many ways these new indices can be chosen: a product of falling factorials."""
        if choices not in self._ways:
            left = (self.sizes[name] - used for name, used in choices)
            self._ways[choices] = math.prod(left, start=fmpq(1))
        return self._ways[choices]

    @cached_property
    def paths(self) -> dict[int, list[tuple[int, int, Scalar]]]:
        """For a first step's orbit: the second step's, the whole path's, and the count."""
        paths: dict[int, list[tuple[int, int, Scalar]]] = {orbit: [] for orbit in self.counts}
        for outer, left, right, choices in self.patterns.triples:
            if outer in self.counts and (count := self.ways(choices)) != 0:
                paths[left].append((right, outer, count))
        return paths

    def matrix(self, entries: Iterable[tuple[int, Scalar]]) -> OrbitMatrix:
        """The matrix whose entry on an orbit is the sum of those given for it."""
        sums: dict[int, Scalar] = {}
        for orbit, entry in entries:
            sums[orbit] = sums[orbit] + entry if orbit in sums else entry
        return OrbitMatrix(self, {orbit: entry for orbit, entry in sums.items() if entry != 0})

    def unreached(self, edges: Iterable[int]) -> list[int]:
        """The orbits of pairs that no path along these orbits of edges joins."""
        steps = set(edges)
        reached, frontier = set(self.diagonal), list(self.diagonal)
        while frontier:
            for right, outer, _ in self.paths[frontier.pop()]:
                if right in steps and outer not in reached:
                    reached.add(outer)
                    frontier.append(outer)
        return [orbit for orbit in self.counts if orbit not in reached]

    def describe(self, orbit: int) -> str:
        u, v = self.patterns.pairs[orbit]
        if u != v:
            return self.patterns.describe(u, v)
        alike = sum(self.patterns.pairs[other][0].kind == u.kind for other in self.diagonal)
        return u.kind if alike == 1 else self.patterns.describe(u)


@dataclass(frozen=True, eq=False)
class OrbitMatrix:
    """A `Matrix` with one entry, a number or a rational function, per orbit of ordered pairs."""

    orbits: Orbits
    values: Mapping[int, Scalar]

    def __add__(self, other: OrbitMatrix) -> OrbitMatrix:
        return self.orbits.matrix([*self.entries(), *other.entries()])

    def __sub__(self, other: OrbitMatrix) -> OrbitMatrix:
        return self + other.scaled(fmpq(-1))

    def __matmul__(self, other: OrbitMatrix) -> OrbitMatrix:
        return self.orbits.matrix(
            (outer, entry * count * other.values[right])
            for left, entry in self.entries()
            for right, outer, count in self.orbits.paths[left]
            if right in other.values
        )

    def scaled(self, factor: Scalar) -> OrbitMatrix:
        return self.orbits.matrix((orbit, entry * factor) for orbit, entry in self.entries())

    def transposed(self) -> OrbitMatrix:
        transpose = self.orbits.patterns.transpose
        return self.orbits.matrix((transpose[orbit], entry) for orbit, entry in self.entries())

    def row_totals(self) -> OrbitMatrix:
        patterns = self.orbits.patterns
        return self.orbits.matrix(
            (patterns.source[orbit], entry * self.orbits.ways(patterns.second_choices[orbit]))
            for orbit, entry in self.entries()
        )

    def reciprocal(self) -> OrbitMatrix:
        return self.orbits.matrix((orbit, 1 / self.entry(orbit)) for orbit in self.orbits.diagonal)

    def diagonal_part(self) -> OrbitMatrix:
        return self.orbits.matrix((orbit, self.entry(orbit)) for orbit in self.orbits.diagonal)

    def identity(self) -> OrbitMatrix:
        return self.orbits.matrix((orbit, fmpq(1)) for orbit in self.orbits.diagonal)

    def spread(self) -> OrbitMatrix:
        source = self.orbits.patterns.source
        return self.orbits.matrix(
            (orbit, self.entry(source[orbit]) / self.orbits.size) for orbit in self.orbits.counts
        )

    def mean(self) -> OrbitMatrix:
        return self.identity().scaled(self.total() / self.orbits.size)

    def entries(self) -> Iterator[tuple[int, Scalar]]:
        return iter(self.values.items())

    def entry(self, orbit: int) -> Scalar:
        return self.values.get(orbit, fmpq(0))

    def diagonal_values(self) -> list[Scalar]:
        return [self.entry(orbit) for orbit in self.orbits.diagonal]

    def total(self) -> Scalar:
        return total(entry * self.orbits.counts[orbit] for orbit, entry in self.entries())


@dataclass(frozen=True, eq=False)
class OrbitPopulation:
    """A family, or one member, seen through its orbits."""

    weights: OrbitMatrix

    @property
    def size(self) -> Scalar:
        return self.weights.orbits.size

    @property
    def edge_count(self) -> Scalar:
        return total(self.weights.orbits.counts[orbit] for orbit in self.weights.values) / 2

    def vertex_classes(self) -> list[tuple[Hashable, Scalar]]:
        orbits = self.weights.orbits
        return [(orbits.describe(orbit), orbits.counts[orbit]) for orbit in orbits.diagonal]

    def selectors(self) -> list[OrbitMatrix]:
        """For each class of vertices, the diagonal matrix that picks it out."""
        orbits = self.weights.orbits
        return [orbits.matrix([(orbit, fmpq(1))]) for orbit in orbits.diagonal]

    def diagonal(self, values: Mapping[Hashable, Scalar], otherwise: Scalar | None) -> OrbitMatrix:
        orbits = self.weights.orbits
        kinds = orbits.patterns.sets_of
        for name in values:
            if name not in kinds:
                raise InputError(f"no class {quote(name)}; the classes are {', '.join(kinds)}")
        entries = []
        for orbit in orbits.diagonal:
            kind = orbits.patterns.pairs[orbit][0].kind
            if kind not in values and otherwise is None:
                raise InputError(f"the class {kind} has no good; add {kind}=GOOD or *=GOOD")
            entries.append((orbit, values.get(kind, otherwise)))
        return orbits.matrix(entries)

    def recurrence(self, generator: OrbitMatrix) -> Recurrence:
        """One equation per orbit of unordered pairs, merged as far as the equations allow."""
        orbits = self.weights.orbits
        transpose = orbits.patterns.transpose
        apart = [orbit for orbit in orbits.counts if orbit not in orbits.diagonal]
        unordered = [orbit for orbit in apart if orbit <= transpose[orbit]]
        unknown = {orbit: unordered.index(min(orbit, transpose[orbit])) for orbit in apart}

        rows: list[dict[int, Scalar]] = [{} for _ in unordered]
        for left, rate in generator.entries():
            for right, outer, count in orbits.paths[left]:
                if outer in unknown and right in unknown:
                    row = rows[unknown[outer]]
                    share = rate * count / (1 if outer == transpose[outer] else 2)
                    row[unknown[right]] = row.get(unknown[right], 0) + share
        merged, reduced, _ = lump(rows, [fmpq(1)] * len(rows))
        class_of = {orbit: merged[unknown[orbit]] for orbit in apart}

        classes = [
            PairClass(
                tuple(orbits.describe(orbit) for orbit in unordered if class_of[orbit] == number),
                total(orbits.counts[orbit] for orbit in apart if class_of[orbit] == number) / 2,
            )
            for number in range(len(reduced))
        ]
        return Recurrence(classes, reduced, partial(_fold, class_of))


def _fold(class_of: Mapping[int, int], kernel: OrbitMatrix) -> Row:
    weighted = {o: x * kernel.orbits.counts[o] for o, x in kernel.entries() if o in class_of}
    return merge_row(weighted, class_of)
