"""The result of a census."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from flint import fmpq

from exactsg.algebra.symbolic import to_sympy
from exactsg.census import bins
from exactsg.census.survey import Plan, Tally, exact_ratios, models_of
from exactsg.errors import InputError
from exactsg.feedback import progress


class Ranked(NamedTuple):
    graph6: str
    ratio: sympy.Expr


class Bin(NamedTuple):
    """So many `graphs` have lower ≤ (b/c)* < upper. A ratio of exactly 0 is in no bin."""

    lower: sympy.Expr
    upper: sympy.Expr
    graphs: int


@dataclass(frozen=True, repr=False)
class CensusCase:
    """Exact counts for one rule and good. `below_one` counts ratios strictly between 0 and 1."""

    rule: str
    good: str
    positive: int
    negative: int
    zero: int
    infinite: int
    undefined: int
    below_one: int
    lowest: tuple[Ranked, ...]
    infinite_graphs: tuple[str, ...]
    histogram: tuple[Bin, ...]

    def __repr__(self) -> str:
        return (
            f"<{self.rule.upper()}, {self.good}: {self.positive} positive, {self.negative} "
            f"negative, {self.infinite} infinite, {self.undefined} undefined>"
        )


@dataclass(frozen=True)
class Census:
    """`census["db", "pp"]` is one of the `results`. `settled` graphs needed an exact solve."""

    graphs: int
    sizes: Mapping[int, int]
    disconnected: int
    settled: int
    results: tuple[CensusCase, ...]

    def __getitem__(self, case: tuple[str, str]) -> CensusCase:
        for result in self.results:
            if (result.rule, result.good) == tuple(name.lower() for name in case):
                return result
        raise InputError(f"the census has no case {case}; run it with that rule and good")

    def _repr_latex_(self) -> str:
        names = ("positive", "negative", "infinite", "undefined")
        rows = [" & ".join(["", *(rf"\text{{{name}}}" for name in names)])]
        for result in self.results:
            label = rf"\text{{{result.rule.upper()}, {result.good}}}"
            rows.append(" & ".join([label, *(str(getattr(result, name)) for name in names)]))
        return r"$\begin{array}{lrrrr}" + r" \\ ".join(rows) + r"\end{array}$"


def _ranked(plan: Plan, tally: Tally) -> list[list[tuple[fmpq, str]]]:
    """Every candidate is solved exactly, so no float decides a rank or a tie."""
    wanted: dict[str, list[int]] = defaultdict(list)
    for case, candidates in enumerate(tally.candidates):
        for *_, code in candidates:
            wanted[code].append(case)
    ranked: list[list[tuple[fmpq, str]]] = [[] for _ in tally.candidates]
    with progress("ranking the lowest ratios", len(wanted)) as report:
        for done, (code, cases) in enumerate(wanted.items(), 1):
            ratios = exact_ratios(plan, code, set(cases))
            for case in cases:
                ranked[case].append((ratios[case].value, code))
            report(done)
    for own in ranked:
        own.sort()
        own[plan.top :] = [tied for tied in own[plan.top :] if tied[0] == own[plan.top - 1][0]]
    return ranked


def summarise(plan: Plan, tally: Tally) -> Census:
    edges = [-sympy.oo, *map(to_sympy, bins.EDGES), sympy.oo]
    results = (
        CensusCase(
            model.rule,
            model.good,
            positive=sum(cells[bins.FIRST_POSITIVE : bins.ZERO]),
            negative=sum(cells[: bins.FIRST_POSITIVE]),
            zero=cells[bins.ZERO],
            infinite=cells[bins.INFINITE],
            undefined=cells[bins.UNDEFINED],
            below_one=sum(cells[bins.FIRST_POSITIVE : bins.FIRST_FROM_ONE]),
            lowest=tuple(Ranked(code, to_sympy(ratio)) for ratio, code in ranked),
            infinite_graphs=tuple(sorted(infinite)),
            histogram=tuple(Bin(*own) for own in zip(edges, edges[1:], cells) if own[2]),
        )
        for model, cells, infinite, ranked in zip(
            models_of(plan), tally.cells, tally.infinite, _ranked(plan, tally)
        )
    )
    sizes = dict(sorted(tally.sizes.items()))
    return Census(sum(sizes.values()), sizes, tally.disconnected, tally.settled, tuple(results))
