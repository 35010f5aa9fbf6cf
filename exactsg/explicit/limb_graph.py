"""A graph whose matrices are in fixed point, for when exact fractions would be too slow."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from flint import fmpq

from exactsg.algebra.limb_matrix import LimbMatrix
from exactsg.algebra.sparse import SparseMatrix
from exactsg.structure.graph import Graph


class LimbGraph:
    def __init__(self, graph: Graph, keep: int | None) -> None:
        self.graph, self.keep, self.size = graph, keep, graph.size
        self.weights = self._fixed(graph.weights)
        self.interaction = self.weights if graph.layer is None else self._fixed(graph.layer)
        self.costs = None if graph.costs is None else self._fixed(graph.costs)

    def _fixed(self, matrix: SparseMatrix) -> LimbMatrix:
        return LimbMatrix.from_entries(self.size, self.keep, matrix.entries())

    def diagonal(self, values: Mapping[Hashable, fmpq], otherwise: fmpq | None) -> LimbMatrix:
        return self._fixed(self.graph.diagonal(values, otherwise))
