"""Records the model's matrix operations as a program, with a proven bound on rounding.

The census therefore runs the same rules, goods and condition as every other command. A result
computed in doubles differs from the true one by at most γ_k = ku/(1 − ku) times the same
expression with every sign made positive, where k counts roundings along the longest chain
(Higham, *Accuracy and Stability of Numerical Algorithms*, chapter 3).
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from exactsg.errors import InputError
from exactsg.model.condition import kernels
from exactsg.model.options import Model
from exactsg.model.rules import ancestral_walk

(
    ADJACENCY, IDENTITY, UNIFORM, ADD, SUBTRACT, SCALE, TRANSPOSE, ROW_TOTALS, RECIPROCAL,
    PRODUCT, SCALE_ROWS, SCALE_COLUMNS, TIMES, WEIGH,
) = range(14)  # fmt: skip

UNIT_ROUNDOFF = fmpq(1, 2**53)


@dataclass(frozen=True, eq=False)
class Step:
    """A `Matrix` that stands for the result of one operation, on any connected graph of a size.

    `rows` and `columns` bound the row and column sums of the all-positive expression. `least`
    is a lower bound on the row sums if no subtraction went into it, and 0 otherwise.
    """

    program: Program
    operation: int
    operands: tuple[Step, ...]
    rows: fmpq
    columns: fmpq
    roundings: int = 0
    is_diagonal: bool = False
    least: int = 0
    factor: Any = 0

    def error(self, more_roundings: int) -> fmpq:
        """A bound on the rounding error in any row, added up over the row."""
        count = (self.roundings + more_roundings) * UNIT_ROUNDOFF
        return self.rows * count / (1 - count)

    def _combined(self, operation: int, other: Step, least: int) -> Step:
        return self.program.step(
            operation,
            (self, other),
            self.rows + other.rows,
            self.columns + other.columns,
            max(self.roundings, other.roundings) + 1,
            self.is_diagonal and other.is_diagonal,
            least,
        )

    def __add__(self, other: Step) -> Step:
        return self._combined(ADD, other, min(self.least, other.least))

    def __sub__(self, other: Step) -> Step:
        return self._combined(SUBTRACT, other, 0)

    def __matmul__(self, other: Step) -> Step:
        if IDENTITY in (self.operation, other.operation):
            return other if self.operation == IDENTITY else self
        operation = (
            SCALE_ROWS if self.is_diagonal else SCALE_COLUMNS if other.is_diagonal else PRODUCT
        )
        is_walk = self.operation == RECIPROCAL and self.operands[0].operands == (other,)
        return self.program.step(
            operation,
            (self, other),
            fmpq(1) if is_walk else self.rows * other.rows,
            self.columns * other.columns,
            self.roundings + other.roundings + (self.program.size if operation == PRODUCT else 1),
            self.is_diagonal and other.is_diagonal,
        )

    def scaled(self, factor: fmpq) -> Step:
        norms = (self.rows * abs(factor), self.columns * abs(factor))
        return self.program.step(
            SCALE, (self,), *norms, self.roundings + 2, self.is_diagonal, 0, factor
        )

    def transposed(self) -> Step:
        if self.is_diagonal or self.operation == ADJACENCY:
            return self
        return self.program.step(TRANSPOSE, (self,), self.columns, self.rows, self.roundings)

    def row_totals(self) -> Step:
        roundings = self.roundings + self.program.size
        return self.program.step(
            ROW_TOTALS, (self,), self.rows, self.rows, roundings, True, self.least
        )

    def reciprocal(self) -> Step:
        assert self.operation == ROW_TOTALS and self.least > 0
        bound = fmpq(1, self.least)
        return self.program.step(RECIPROCAL, (self,), bound, bound, 2 * self.roundings + 1, True)

    def identity(self) -> Step:
        return self.program.step(IDENTITY, (), fmpq(1), fmpq(1), 0, True, 1)

    def _uniform(self) -> Step:
        return self.program.step(UNIFORM, (), fmpq(1), fmpq(1), 1)

    def spread(self) -> Step:
        return self @ self._uniform()

    def mean(self) -> Step:
        return (self._uniform() @ self).row_totals()


class Program:
    """`terms` holds each model's cost step and benefit step. No step is recorded twice."""

    def __init__(self, size: int, models: Sequence[Model]) -> None:
        self.size = size
        self._steps: dict[Hashable, Step] = {}
        self.weights = self.step(ADJACENCY, (), fmpq(size - 1), fmpq(size - 1), 0, False, 1)
        matrices = kernels(models, self)
        self.terms = []
        for model in models:
            walk = ancestral_walk(model.rule, self.weights)
            times = self.step(TIMES, (walk.generator, walk.mass), fmpq(0), fmpq(0))
            self.terms.append(
                [self.step(WEIGH, (next(matrices), times), fmpq(0), fmpq(0)) for _ in range(2)]
            )

    def step(self, operation: int, operands: tuple[Step, ...], *facts: Any) -> Step:
        new = Step(self, operation, operands, *facts)
        return self._steps.setdefault((operation, operands, new.factor), new)

    def diagonal(self, values: Mapping[Hashable, fmpq], otherwise: fmpq | None) -> Step:
        raise InputError("a census has no classes of vertices; give one good for all")

    def ordered(self) -> list[Step]:
        """The steps that the terms need, each after its operands."""
        order: dict[Step, None] = {}

        def visit(step: Step) -> None:
            if step not in order:
                for operand in step.operands:
                    visit(operand)
                order[step] = None

        for pair in self.terms:
            for term in pair:
                visit(term)
        return list(order)
