"""A graph whose matrices are in fixed point, for when exact fractions would be too slow."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from flint import fmpq

from exactsg.algebra.limb_matrix import LimbMatrix
from exactsg.structure.graph import Graph


class LimbGraph:
    def __init__(self, graph: Graph, keep: int | None) -> None:
        self.graph = graph
        self.weights = LimbMatrix.from_entries(graph.size, keep, graph.weights.entries())

    def diagonal(self, values: Mapping[Hashable, fmpq], otherwise: fmpq | None) -> LimbMatrix:
        entries = self.graph.diagonal(values, otherwise).entries()
        return LimbMatrix.from_entries(self.graph.size, self.weights.keep, entries)
