"""Who gains and who is harmed when all produce."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from flint import fmpq

from exactsg.algebra.domain import POSITIVE, Domain
from exactsg.algebra.enclosure import Enclosure, Interval
from exactsg.algebra.formula import to_scalar
from exactsg.algebra.numbers import NumberLike, to_rational
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, total, variable, variables
from exactsg.algebra.signs import nonzero_sign, possible_signs
from exactsg.algebra.symbolic import latex_text, short_text, to_sympy, whole_text
from exactsg.api import records
from exactsg.api.arguments import GraphLike, Request, public
from exactsg.api.records import Record
from exactsg.api.thresholds import on_population, solve_terms
from exactsg.errors import InputError
from exactsg.explicit.accuracy import Accuracy, Terms
from exactsg.feedback import option
from exactsg.model import welfare as measures
from exactsg.model.options import ByClass, Good, Model
from exactsg.readers.family_sources import FamilyLike
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph
from exactsg.symbolic.derivation import Settings, free_symbols


@dataclass(frozen=True)
class Payoff:
    """Each of the `count` vertices called `vertex` has the payoff b·received − c·paid.

    `harmed` is None where no b/c is at hand, or where it depends on a family's parameters.
    """

    vertex: Hashable
    count: sympy.Expr
    received: sympy.Expr
    paid: sympy.Expr
    harmed: bool | None


@dataclass(frozen=True, repr=False)
class Welfare:
    """The state in which all produce, against that in which nobody does.

    The three thresholds are the values of b/c from which the total payoff, every payoff, and
    every pair's exchange are not negative. The fields from `harmed` on are at `benefit_to_cost`,
    and are None without one. `half_wealth` is also None if there is no wealth, and
    `pool_threshold` (θ*) if no pool leaves nobody harmed. `at_critical_ratio` says that b/c is the
    rule's own (b/c)*, and was not given.
    """

    rule: str
    good: str
    payoffs: tuple[Payoff, ...]
    wealth_threshold: sympy.Expr
    harmless_threshold: sympy.Expr
    mutual_threshold: sympy.Expr
    benefit_to_cost: sympy.Expr | Enclosure | None = None
    harmed: sympy.Expr | None = None
    half_wealth: int | None = None
    pool_threshold: sympy.Expr | Enclosure | None = None
    mutually_beneficial: bool | None = None
    at_critical_ratio: bool = field(default=False, compare=False)
    _population: Graph | Family = field(compare=False, kw_only=True)
    _model: Model = field(compare=False, kw_only=True)

    def as_dict(self) -> Record:
        """Its entry in the output of `--json`."""
        record: Record = {"rule": self.rule, "good": self.good}
        thresholds = ("wealth_threshold", "harmless_threshold", "mutual_threshold")
        for key in (*thresholds, "benefit_to_cost", "pool_threshold"):
            record |= records.number(key, getattr(self, key), f"{key}_")
        counted = isinstance(self.harmed, sympy.Integer)
        return record | {
            "harmed": int(self.harmed or 0) if counted else records.formula(self.harmed),
            "half_wealth": self.half_wealth,
            "mutually_beneficial": self.mutually_beneficial,
            "payoffs": [
                {"vertex": str(own.vertex), "harmed": own.harmed}
                | {key: whole_text(getattr(own, key)) for key in ("count", "received", "paid")}
                for own in self.payoffs
            ],
        }

    def __repr__(self) -> str:
        harmed = "" if self.harmed is None else f"; {self.harmed} harmed"
        return (
            f"<{self.rule.upper()}, {self.good}: wealth from b/c = "
            f"{short_text(self.wealth_threshold)}, nobody harmed from "
            f"{short_text(self.harmless_threshold)}{harmed}>"
        )

    def _repr_latex_(self) -> str:
        return (
            rf"$\text{{wealth if }} b/c > {latex_text(self.wealth_threshold)}, \quad "
            rf"\text{{nobody harmed if }} b/c \ge {latex_text(self.harmless_threshold)}$"
        )


class _Undecided(Exception):
    """The bounds on b/c are too wide to settle a count."""


def _greatest(values: Iterable[Scalar], domain: Domain) -> list[Scalar]:
    """Those values that are not proved to be below another."""
    kept: list[Scalar] = []
    for value in values:
        if not any(-1 not in possible_signs(other - value, domain) for other in kept):
            kept = [o for o in kept if -1 in possible_signs(value - o, domain)] + [value]
    return kept or [fmpq(0)]


def _maximum(values: Sequence[Scalar]) -> sympy.Expr:
    forms = [to_sympy(value) for value in values]
    return forms[0] if len(forms) == 1 else sympy.Max(*forms, evaluate=False)


def _threshold(ratios: Sequence[Quotient], domain: Domain) -> list[Scalar] | None:
    """The candidates for the largest ratio; None if it is infinite."""
    finite = all(ratio.is_finite for ratio in ratios)
    return _greatest((ratio.value for ratio in ratios), domain) if finite else None


def _is_negative(values: Iterable[Scalar], domain: Domain) -> bool | None:
    signs = frozenset().union(*(possible_signs(value, domain) for value in values))
    if len(signs) > 1 and -1 in signs and not domain:
        raise _Undecided
    return signs == {-1} if signs == {-1} or -1 not in signs else None


def _pool_threshold(
    extremes: Sequence[tuple[measures.Account, ...]], ratio: Scalar, domain: Domain
) -> list[Scalar] | None:
    """The least θ that harms nobody. With symbols: the θ at which those who gain break even."""
    lines = [
        (none.payoff(ratio), everything.payoff(ratio))
        for none, everything in dict.fromkeys(extremes)
    ]
    needs = [a / (a - b) for a, b in lines if nonzero_sign(b - a, domain) == 1]
    if domain:
        undecided = any(a != b and nonzero_sign(b - a, domain) is None for a, b in lines)
        return None if undecided or not needs else _greatest(needs, domain)
    share = max([fmpq(0), *needs])
    harmless = all(share.q * a + share.p * (b - a) >= 0 for a, b in lines)
    return [share] if share <= 1 and harmless else None


def _report(
    population: Graph | Family, model: Model, ends: Sequence[Scalar], digits: int | None
) -> Welfare:
    """`ends` are bounds on b/c: none, one exact value, or two numbers."""
    matrices = population if isinstance(population, Graph) else population.population()
    domain = dict(free_symbols(population, [model]) if isinstance(population, Family) else {})
    domain |= {name: POSITIVE for name in variables(*ends) if name not in domain}
    books = measures.accounts(model, matrices)
    harmless = _threshold(measures.break_even_ratios(books), domain)
    pairwise = measures.pairwise_ratios(model, matrices)
    mutual = _threshold(pairwise, domain)
    harmed = [_is_negative(map(a.payoff, ends), domain) if ends else None for a in books]
    payoffs = (
        Payoff(name, to_sympy(a.members), to_sympy(a.received), to_sympy(a.paid), own)
        for (name, _), a, own in zip(matrices.vertex_classes(), books, harmed)
    )
    at_ratio: dict[str, Any] = {}
    if ends:
        at_ratio = _at_ratio(books, measures.pool_extremes(model, matrices), ends, domain, digits)
        if None not in harmed:
            at_ratio["harmed"] = to_sympy(total(a.members for a, own in zip(books, harmed) if own))
        if not domain:
            at_ratio["mutually_beneficial"] = _is_mutual(books, mutual, ends)
    return Welfare(
        model.rule,
        model.good,
        tuple(payoffs),
        to_sympy(measures.wealth_threshold(books)),
        sympy.oo if harmless is None else _maximum(harmless),
        sympy.oo if mutual is None else _maximum(mutual),
        _population=population,
        _model=model,
        **at_ratio,
    )


def _is_mutual(
    books: Sequence[measures.Account], mutual: list | None, ends: Sequence[fmpq]
) -> bool:
    """No pair loses, and some pair gains, which it does if anybody does."""
    answers = {
        mutual is not None and end >= mutual[0] and any(a.payoff(end) > 0 for a in books)
        for end in ends
    }
    if len(answers) > 1:
        raise _Undecided
    return answers.pop()


def _at_ratio(
    books: Sequence[measures.Account],
    extremes: Sequence[tuple[measures.Account, ...]],
    ends: Sequence[Scalar],
    domain: Domain,
    digits: int | None,
) -> dict[str, Any]:
    pools = [_pool_threshold(extremes, end, domain) for end in ends]
    if domain:
        pool = pools[0] and _maximum(pools[0])
        return {"benefit_to_cost": to_sympy(ends[0]), "pool_threshold": pool}

    def present(values: Sequence[fmpq]) -> sympy.Expr | Enclosure:
        bounds = Interval(min(values), max(values))
        if digits and not bounds.proves(digits):
            raise _Undecided
        return bounds.rounded(digits) if digits and bounds.high else to_sympy(bounds.low)

    half = measures.richest_half(books, ends)
    shares = [pool[0] for pool in pools if pool]
    if half is None or 0 < len(shares) < len(ends):
        raise _Undecided
    return {
        "benefit_to_cost": present(ends),
        "half_wealth": half or None,
        "pool_threshold": present(shares) if shares else None,
    }


def _critical_ends(terms: Terms) -> list[fmpq]:
    """Bounds on (b/c)*, or none if no b/c lets producers evolve."""
    cost, benefit = terms
    if benefit.sign != 1 or cost.sign != 1:
        return []
    bounds = cost / benefit
    return [bounds.low] if bounds.low == bounds.high else [bounds.low, bounds.high]


def _quotient(
    ratio: NumberLike | None, b: NumberLike | None, c: NumberLike | None
) -> NumberLike | None:
    if b is None and c is None:
        return ratio
    cost = to_rational(1 if c is None else c, "c")
    if ratio is not None or b is None or cost <= 0:
        raise InputError(
            f"give either {option('benefit_to_cost')}, "
            f"or {option('b')} with a positive {option('c')}"
        )
    return to_rational(b, "b") / cost


def _welfare(request: Request, ratio: NumberLike | None) -> list[Welfare]:
    population = request.population(whole_families=True)
    models = request.models(population)
    if isinstance(population, Family) and free_symbols(population, models):
        taken = free_symbols(population, models)
        b, c = (variable(name + "_" * (name in taken)) for name in "bc")
        given = b / c if ratio is None else _given_ratio(ratio, population)
        return [_report(population, m.at(population.fixed), [given], None) for m in models]
    models = on_population(population, models)
    if ratio is not None:
        given = _given_ratio(ratio, population)
        return [_report(population, model, [given], None) for model in models]

    terms, digits = solve_terms(population, models, request.accuracy)
    reports = []
    for model, own in zip(models, terms):
        for finer in (
            Accuracy(digits=min(10_000, 3 * (digits or 1) + 20)),
            Accuracy(exact=True),
            None,
        ):
            try:
                report = _report(population, model, _critical_ends(own), digits)
                reports.append(replace(report, at_critical_ratio=True))
                break
            except _Undecided:
                assert finer is not None
                own = solve_terms(population, [model], finer)[0][0]
    return reports


def _given_ratio(ratio: object, population: Graph | Family) -> Scalar:
    if isinstance(population, Family):
        value = population.value(to_scalar(ratio, "b/c"))
    else:
        value = to_scalar(ratio, "b/c", ())
    if isinstance(value, fmpq) and value <= 0:
        raise InputError(f"b/c must be positive for a social good, not {value}")
    return value


@public
def welfare(
    graph: GraphLike | FamilyLike,
    rule: str = "pc",
    good: Good = "pp",
    *,
    benefit_to_cost: NumberLike | None = None,
    b: NumberLike | None = None,
    c: NumberLike | None = None,
    set: Settings = None,
    averaged: bool = False,
    discount: NumberLike = 0,
    pool: NumberLike = 0,
    scale: ByClass | None = None,
    printed_reciprocity: bool = False,
    weighted: bool | None = None,
    weight_name: str | int | None = None,
    largest_component: bool = False,
    undirected: bool = False,
    input_format: str | None = None,
    exact: bool = False,
    digits: int | None = None,
) -> Welfare:
    """Payoffs when all produce, on a graph, a family member or a whole family.

    Harm is judged at `benefit_to_cost`, or at `b`/`c`. Without one, a graph is judged at its
    (b/c)* under `rule` if that is positive, and a family at the symbols b/c. `set` fixes a family's
    parameters. Other options and errors are those of `critical_ratio`.

    >>> star = welfare("star:N=100", good="ff", benefit_to_cost=2)
    >>> star.harmed, star.harmless_threshold, star.pool_threshold
    (99, 99, 97/196)
    """
    return _welfare(Request(locals()), _quotient(benefit_to_cost, b, c))[0]


@public
def welfare_all(
    graph: GraphLike | FamilyLike,
    rules: Iterable[str] | None = None,
    goods: Iterable[Good] | None = None,
    *,
    benefit_to_cost: NumberLike | None = None,
    b: NumberLike | None = None,
    c: NumberLike | None = None,
    set: Settings = None,
    averaged: bool = False,
    discount: NumberLike = 0,
    pool: NumberLike = 0,
    scale: ByClass | None = None,
    printed_reciprocity: bool = False,
    weighted: bool | None = None,
    weight_name: str | int | None = None,
    largest_component: bool = False,
    undirected: bool = False,
    input_format: str | None = None,
    exact: bool = False,
    digits: int | None = None,
) -> list[Welfare]:
    """`welfare` for every rule with every good, solving each walk once.

    >>> [own.harmed for own in welfare_all("star:N=9", ["pc"], ["pp", "ff"], b=4, c=2)]
    [0, 8]
    """
    return _welfare(Request(locals()), _quotient(benefit_to_cost, b, c))
