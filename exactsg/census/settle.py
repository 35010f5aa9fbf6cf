"""The exact ratios of one small graph, from the recorded program and FLINT's matrices."""

import operator
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

from exactsg.algebra.quotient import Quotient
from exactsg.census import program as op
from exactsg.census.codes import edges_of
from exactsg.census.program import Program, Step
from exactsg.explicit.accuracy import Accuracy
from exactsg.explicit.terms import explicit_terms
from exactsg.model.options import Model
from exactsg.structure.graph import Graph

_HEAD_ON_UP_TO = 18
_BINARY = {op.ADD: operator.add, op.SUBTRACT: operator.sub} | dict.fromkeys(
    (op.PRODUCT, op.SCALE_ROWS, op.SCALE_COLUMNS), operator.mul
)


def settle(
    code: str, program: Program, models: Sequence[Model], cases: Iterable[int]
) -> dict[int, Quotient]:
    cases, edges = list(cases), edges_of(code)
    if program.size > _HEAD_ON_UP_TO:
        graph = Graph.from_edges(range(program.size), dict.fromkeys(edges, fmpq(1)))
        terms, _ = explicit_terms(graph, [models[case] for case in cases], Accuracy(exact=True))
        return {case: Quotient.of(a.low, b.low) for case, (a, b) in zip(cases, terms)}
    known: dict[Step, Any] = {program.weights: fmpq_mat(program.size, program.size)}
    for i, j in edges:
        known[program.weights][i, j] = known[program.weights][j, i] = 1

    def value(step: Step) -> Any:
        if step not in known:
            known[step] = _apply(step, [value(operand) for operand in step.operands], program.size)
        return known[step]

    return {case: Quotient.of(*map(value, program.terms[case])) for case in cases}


def _apply(step: Step, operands: list[Any], size: int) -> Any:
    if step.operation in _BINARY:
        return _BINARY[step.operation](*operands)
    if step.operation == op.UNIFORM:
        return fmpq_mat(size, size, [fmpq(1, size)] * size**2)
    if step.operation == op.IDENTITY:
        return _diagonal([1] * size)
    matrix = operands[0]
    if step.operation == op.SCALE:
        return matrix * step.factor
    if step.operation == op.TRANSPOSE:
        return matrix.transpose()
    if step.operation == op.ROW_TOTALS:
        return _diagonal((matrix * fmpq_mat(size, 1, [1] * size)).entries())
    if step.operation == op.RECIPROCAL:
        return _diagonal([1 / matrix[i, i] for i in range(size)])
    if step.operation == op.TIMES:
        return _times(matrix, size)
    numerators, denominator = matrix.numer_denom()
    product = numerators * operands[1]
    return fmpq(sum(product[i, i] for i in range(size)), denominator)


def _diagonal(entries: Sequence[Any]) -> fmpq_mat:
    matrix = fmpq_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


@cache
def _unknowns(size: int) -> list[list[int]]:
    table = [[-1] * size for _ in range(size)]
    for number, (i, j) in enumerate(combinations(range(size), 2)):
        table[i][j] = table[j][i] = number
    return table


def _times(generator: fmpq_mat, size: int) -> fmpz_mat:
    """A positive multiple of τ, which is all that a ratio needs."""
    rates = generator.numer_denom()[0].tolist()
    moves = [[(k, x) for k, x in enumerate(row) if x and k != i] for i, row in enumerate(rates)]
    unknown, count = _unknowns(size), size * (size - 1) // 2
    system = fmpq_mat(count, count)
    for row, (i, j) in enumerate(combinations(range(size), 2)):
        system[row, row] = rates[i][i] + rates[j][j]
        for moving, resting in ((i, j), (j, i)):
            for k, rate in moves[moving]:
                if k != resting:
                    system[row, unknown[k][resting]] = rate
    times: list[Any] = [
        *system.solve(fmpq_mat(count, 1, [1] * count)).numer_denom()[0].entries(),
        0,
    ]
    return fmpz_mat([[times[number] for number in row] for row in unknown])
