"""The rules of a family file, each of which says which pairs of vertices it joins."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from exactsg.algebra.rational_function import Scalar
from exactsg.structure.patterns import Vertex

REPLACEMENT, INTERACTION = LAYERS = ("replacement", "interaction")


class End(NamedTuple):
    """A class of vertices and a letter for each of its indices."""

    kind: str
    letters: tuple[str, ...]

    def vertex(self, bound: Mapping[str, int]) -> Vertex:
        return Vertex(self.kind, tuple(bound[letter] for letter in self.letters))


@dataclass(frozen=True)
class EdgeRule:
    """If it is `directed`, the first end gives to the second."""

    entry: str
    ends: tuple[End, End]
    distinct: tuple[tuple[str, ...], ...]
    weight: Scalar
    layers: tuple[str, ...] = LAYERS
    directed: bool = False

    def joins(self, u: Vertex, v: Vertex) -> bool:
        return u != v and (self._matches(u, v) or (not self.directed and self._matches(v, u)))

    def _matches(self, *vertices: Vertex) -> bool:
        bound: dict[str, int] = {}
        for end, vertex in zip(self.ends, vertices):
            if end.kind != vertex.kind:
                return False
            if any(bound.setdefault(a, i) != i for a, i in zip(end.letters, vertex.indices)):
                return False
        return self.allows(bound)

    def allows(self, bound: Mapping[str, int]) -> bool:
        return all(len({bound[a] for a in group}) == len(group) for group in self.distinct)
