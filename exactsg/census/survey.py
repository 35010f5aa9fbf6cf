"""Solves one shard: screens it, settles what is open, and counts."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from exactsg.algebra.quotient import Quotient
from exactsg.census import bins, codes
from exactsg.census.program import Program
from exactsg.census.settle import settle
from exactsg.census.shards import Shard
from exactsg.model.options import Model, make_models

_SCREEN_UP_TO = 40
_SCREEN_FROM = 1000
"""Smaller blocks of small graphs are solved exactly in less time than Numba takes to load."""

Candidate = tuple[float, float, str]
"""Bounds on a positive ratio, and the graph6."""


@dataclass(frozen=True)
class Plan:
    """What to compute for each graph, as plain data that can be sent to workers and stored."""

    rules: tuple[str, ...]
    goods: tuple[str, ...]
    averaged: bool
    discount: str
    pool: str
    printed_reciprocity: bool
    exact: bool
    top: int


@cache
def models_of(plan: Plan) -> list[Model]:
    return make_models(
        plan.rules,
        plan.goods,
        averaged=plan.averaged,
        discount=plan.discount,
        pool=plan.pool,
        printed_reciprocity=plan.printed_reciprocity,
    )


@cache
def _program(plan: Plan, size: int) -> Program:
    return Program(size, models_of(plan))


def can_screen() -> bool:
    return find_spec("numba") is not None


@cache
def screen_for(plan: Plan, size: int) -> Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]:
    from exactsg.census.screen import Screen

    return Screen(_program(plan, size))


def exact_ratios(plan: Plan, code: str, cases: Iterable[int]) -> dict[int, Quotient]:
    return settle(code, _program(plan, ord(code[0]) - 63), models_of(plan), cases)


@dataclass
class Tally:
    """What a census keeps of the graphs it has seen; the lists have one entry for each case."""

    cells: list[list[int]]
    infinite: list[list[str]]
    candidates: list[list[Candidate]]
    sizes: Counter[int] = field(default_factory=Counter)
    disconnected: int = 0
    settled: int = 0

    @staticmethod
    def empty(plan: Plan) -> Tally:
        cases = range(len(models_of(plan)))
        return Tally([[0] * bins.CELLS for _ in cases], [[] for _ in cases], [[] for _ in cases])

    def absorb(self, other: Tally, top: int) -> None:
        self.sizes += other.sizes
        self.disconnected += other.disconnected
        self.settled += other.settled
        for case, cells in enumerate(other.cells):
            self.cells[case] = [a + b for a, b in zip(self.cells[case], cells)]
            self.infinite[case] += other.infinite[case]
            # Whatever may be as low as the top-th upper bound stays in the running.
            if not other.candidates[case]:
                continue
            both = self.candidates[case] + other.candidates[case]
            highest = heapq.nsmallest(top, (upper for _, upper, _ in both))
            self.candidates[case] = [own for own in both if own[0] <= highest[-1]]


@dataclass(frozen=True)
class Solved:
    """A block with, for each case and graph, its cell, its bounds and perhaps its fraction."""

    block: np.ndarray
    cells: np.ndarray
    bounds: np.ndarray
    fractions: Sequence[list[str]]
    settled: int


def solve_block(plan: Plan, block: np.ndarray) -> Solved:
    size, cases = codes.size_of(block), len(models_of(plan))
    worthwhile = len(block) * max(1, size - 7) ** 2 >= _SCREEN_FROM
    if not plan.exact and worthwhile and size <= _SCREEN_UP_TO and can_screen():
        cells, bounds = screen_for(plan, size)(block)
    else:
        cells, bounds = np.full((cases, len(block)), -1, np.int16), np.empty((cases, 2, len(block)))
    fractions: list[list[str]] = [[] for _ in range(cases if plan.exact else 0)]
    unsettled = np.flatnonzero(cells.min(axis=0) < 0)
    for graph, code in zip(unsettled, codes.texts(block[unsettled])):
        for case, ratio in exact_ratios(
            plan, code, np.flatnonzero(cells[:, graph] < 0).tolist()
        ).items():
            cells[case, graph] = bins.cell_of(ratio)
            special = "inf" if ratio.numerator else "nan"
            bounds[case, :, graph] = (
                bins.float_bounds(ratio.value) if ratio.is_finite else float(special)
            )
            if plan.exact:
                fractions[case].append(str(ratio.value) if ratio.is_finite else special)
    return Solved(block, cells, bounds, fractions, len(unsettled))


def _count(plan: Plan, solved: Solved, so_far: Tally) -> Tally:
    tally = Tally(
        [], [], [], Counter({codes.size_of(solved.block): len(solved.block)}), 0, solved.settled
    )
    for cells, (lower, upper), rivals in zip(solved.cells, solved.bounds, so_far.candidates):
        tally.cells.append(np.bincount(cells, minlength=bins.CELLS).tolist())
        tally.infinite.append(codes.texts(solved.block[np.flatnonzero(cells == bins.INFINITE)]))
        cutoff = max((own[1] for own in rivals), default=-1) if len(rivals) >= plan.top else np.inf
        chosen = np.flatnonzero(
            (cells >= bins.FIRST_POSITIVE) & (cells < bins.ZERO) & (lower <= cutoff)
        )
        if len(chosen) > plan.top:
            chosen = chosen[
                lower[chosen] <= np.partition(upper[chosen], plan.top - 1)[plan.top - 1]
            ]
        names = codes.texts(solved.block[chosen])
        tally.candidates.append(list(zip(lower[chosen].tolist(), upper[chosen].tolist(), names)))
    return tally


def survey(plan: Plan, shard: Shard, keep_rows: bool) -> tuple[Tally, bytes | None]:
    """The shard's tally, and its Parquet file if `keep_rows`."""
    tally = Tally.empty(plan)
    writer: Any = None
    if keep_rows:
        from exactsg.census.parquet import ShardWriter

        writer = ShardWriter(models_of(plan), plan.exact)
    for block, disconnected in shard.blocks():
        tally.disconnected += disconnected
        if len(block):
            solved = solve_block(plan, block)
            tally.absorb(_count(plan, solved, tally), plan.top)
            if writer:
                writer.add(block, solved.cells, solved.bounds, solved.fractions)
    return tally, writer.finish({"identity": shard.identity, **vars(tally)}) if writer else None
