"""A derivation written out so that a referee can follow it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy

from exactsg.algebra.numbers import NumberLike
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, term_count
from exactsg.algebra.symbolic import latex_text, to_sympy
from exactsg.api.arguments import public
from exactsg.api.closed_forms import ClosedForm, case_of
from exactsg.api.results import symbol_of
from exactsg.errors import InputError
from exactsg.model.rules import WALK_OF
from exactsg.report.document import Document, Symbol, new_document
from exactsg.report.wording import case_name, meaning, parameter_ranges, payoff_options
from exactsg.structure.described import DescribedFamily
from exactsg.structure.family import Family
from exactsg.symbolic.asymptotics import Expansion
from exactsg.symbolic.crosscheck import run_checks
from exactsg.symbolic.derivation import Derivation
from exactsg.symbolic.reduced import ReducedWalk

_TAU = sympy.IndexedBase("tau")
_WALKS = {
    "simple": "Ancestry follows the random walk p(i, k) = w(i, k)/w(i), and π is proportional to "
    "degree. For i ≠ j, τ(i, j) = 1 + Σ [p(i, k) τ(k, j) + p(j, k) τ(i, k)]/2, and τ(i, i) = 0.",
    "lazy": "Ancestry follows the random walk p on the graph with a loop of weight 1 at each "
    "vertex, and π is proportional to degree + 1. For i ≠ j, τ(i, j) = 1 + Σ [p(i, k) τ(k, j) + "
    "p(j, k) τ(i, k)]/2, and τ(i, i) = 0.",
    "reversed": "A lineage moves from i to k at the rate r(i, k) = w(i, k)/w(k), and π is "
    "proportional to 1/degree. For i ≠ j, Σ [r(i, k) (τ(i, j) − τ(k, j)) + r(j, k) (τ(i, j) − "
    "τ(i, k))] = 2, and τ(i, i) = 0.",
}
_MOMENTS = (
    "Write τ(k) for the mean time between the ends of a k-step walk from a random vertex, and "
    "q(k) for the walk's probability of being back at its start. For k ≤ 2 that is the same at "
    "every vertex, and the recurrence gives τ(k + 1) = τ(k) + N q(k) − 1, from τ(0) = 0."
)
_CONDITION = (
    "A producer at i gives j the benefit b β(i, j) at the cost c γ(i, j). Let Q(j, i) be π(j) "
    "times the rate of one step (PC, BD) or two steps (DB, IM) from j to i, and let G(j, l) = "
    "Σ Q(j, i) [τ(i, l) − τ(j, l)]. With μ = λ/(2 − λ), cost = Σ [G(j, j) + μ G(j, l)] γ(j, l) and "
    "benefit = Σ [G(j, l) + μ G(j, j)] β(l, j). Under weak selection, producers are favoured when "
    "benefit·b > cost·c, so (b/c)* = cost/benefit."
)
_QUANTITIES = {
    "ratio": "",
    "sigma": " The structure coefficient is σ = (cost + benefit)/(cost − benefit).",
    "discount": " The critical discount λ* solves benefit·b = cost·c for λ.",
}


class Writer:
    """Formulas with more than `longest` terms in one polynomial are left out, and said to be."""

    def __init__(self, document: Document, longest: int | None = None) -> None:
        self.document = document
        self.longest = longest

    def formula(self, left: Symbol, value: Scalar | Quotient) -> None:
        if self.longest and (terms := term_count(value)) > self.longest:
            self.document.prose(
                f"{left[0]} has a polynomial of {terms:,} terms; it is left out here."
            )
        else:
            self.document.equation(left, to_sympy(value))

    def threshold(self, form: ClosedForm, label: str = "") -> None:
        model, value = case_of(form).model, case_of(form).form
        subscript = rf"_{{\text{{{label}}}}}" if label else ""
        left = (f"{symbol_of(model)} {label}".strip(), symbol_of(model, latex=True) + subscript)
        self.formula(left, value.value if value.is_finite else value)

    def family(self, family: Family, ranges: str) -> None:
        self.document.heading(1, f"The family {family.label}")
        facts = [family.description.rstrip("."), ranges and f"Parameters: {ranges}"]
        if any(facts):
            self.document.prose(" ".join(f"{fact}." for fact in facts if fact))
        self.document.equation(("vertices", r"\text{vertices}"), to_sympy(family.size()))
        if not isinstance(family, DescribedFamily):
            return
        weights, orbits = family.population().weights, family.orbits
        degrees = weights.row_totals()
        self.document.heading(2, "Orbits")
        self.document.prose(
            "Permuting each index set maps the graph to itself, so a pair's orbit is its pattern "
            "of equal indices. A prime marks a different index of the same set."
        )
        rows = [
            (orbits.describe(o), str(to_sympy(orbits.counts[o])), str(to_sympy(degrees.entry(o))))
            for o in orbits.diagonal
        ]
        self.document.table([("vertices", "count", "degree"), *rows])
        rows = [
            (
                orbits.describe(o),
                str(to_sympy(orbits.pair_count(o))),
                str(to_sympy(weights.entry(o))),
            )
            for o in orbits.unordered
        ]
        self.document.table([("pairs", "count", "edge weight"), *rows])

    def walk(self, walk: ReducedWalk, rules: Sequence[str]) -> None:
        self.document.heading(2, f"Coalescence times for {' and '.join(r.upper() for r in rules)}")
        self.document.prose(_WALKS[WALK_OF[rules[0]]])
        recurrence = walk.recurrence
        symbols = [(f"tau[{k}]", rf"\tau_{{{k}}}") for k in range(1, len(recurrence.classes) + 1)]
        if recurrence.rows:
            self.document.prose("Orbits that the recurrence cannot tell apart share one unknown.")
            rows = [
                (f"τ{k}", "; ".join(own.members), str(to_sympy(own.count)))
                for k, own in enumerate(recurrence.classes, 1)
            ]
            self.document.table([("unknown", "orbits", "pairs"), *rows])
            self.document.prose("The reduced recurrence is")
            for k, (symbol, row) in enumerate(zip(symbols, recurrence.rows)):
                # A row's own entry is a total rate less the rate of staying in the class.
                terms = [to_sympy(int(j == k) - row.get(j, 0)) * _TAU[j + 1] for j in {*row, k}]
                self.document.equation(symbol, sympy.Add(1, *terms))
            self.document.prose("and its solution is")
        else:
            self.document.prose(_MOMENTS)
        for symbol, time in zip(symbols, walk.solution.values()):
            self.formula(symbol, time)

    def case(self, form: ClosedForm, limits: Iterable[Expansion], below: NumberLike) -> None:
        self.document.heading(3, case_name(form.rule, form.good))
        is_ratio = case_of(form).model.quantity == "ratio"
        names = ("cost", "benefit") if is_ratio else ("numerator", "denominator")
        for name, term in zip(names, case_of(form).terms):
            self.formula((name, rf"\text{{{name}}}"), term)
        self.threshold(form)
        facts = [meaning(form), *form.signs(below).statements]
        facts += [f"exceptional: {exception}" for exception in form.exceptions]
        for limit in limits:
            self._limit(form, limit)
            approach = f"as {limit.parameter} → {limit.point}"
            facts += [f"the limit {approach} differs at {own}" for own in limit.exceptions]
        self.document.bullets(facts)

    def _limit(self, form: ClosedForm, limit: Expansion) -> None:
        model = case_of(form).model
        arrow = rf"{latex_text(sympy.Symbol(limit.parameter))} \to {latex_text(limit.point)}"
        approach = f"as {limit.parameter} → {limit.point}"
        left = (f"limit {approach}", rf"\lim_{{{arrow}}} {symbol_of(model, latex=True)}")
        self.document.equation(left, limit.limit)
        for number, term in enumerate(limit.terms if limit.terms != (limit.limit,) else (), 1):
            name = "leading term" if number == 1 else f"term {number}"
            self.document.equation((name, rf"\text{{{name}}}"), term)

    def derivation(
        self,
        forms: Sequence[ClosedForm],
        limit: str | None = None,
        terms: int = 1,
        below: NumberLike = 1,
    ) -> None:
        derivation: Derivation = case_of(forms[0]).derivation
        model = case_of(forms[0]).model
        self.family(derivation.family, parameter_ranges(case_of(forms[0])))
        rules = list(dict.fromkeys(form.rule for form in forms))
        for walk in dict.fromkeys(WALK_OF[rule] for rule in rules):
            sharing = [rule for rule in rules if WALK_OF[rule] == walk]
            self.walk(derivation.solver.walk(replace(model, rule=sharing[0])), sharing)
        self.document.heading(2, "Thresholds")
        self.document.prose(_CONDITION + _QUANTITIES[model.quantity])
        self.document.prose(f"Here: {payoff_options(model)}.")
        for form in forms:
            limits = [form.expansion(limit, terms)] if limit else _every_limit(form, terms)
            self.case(form, limits, below)
        self.document.heading(2, "Checks that were run")
        self.document.bullets(run_checks(derivation) or ["None: no member is small enough."])


def _every_limit(form: ClosedForm, terms: int) -> list[Expansion]:
    limits = []
    for name in case_of(form).family.domain:
        try:
            form.limit(name)
        except InputError:
            continue  # The other parameters bound this one.
        limits.append(form.expansion(name, terms))
    return limits


@public
def write_derivation(
    forms: ClosedForm | Sequence[ClosedForm],
    format: str = "text",
    *,
    limit: str | None = None,
    terms: int = 1,
    below: NumberLike = 1,
) -> str:
    """The whole derivation of the result of one call to `derive` or `derive_all`.

    `format` is "text", "markdown" or "latex", which gives a complete document. Without `limit`,
    the limit in each parameter is given. The checks that it lists are run now.

    >>> from exactsg import derive
    >>> write_derivation(derive("star"), "markdown").splitlines()[0]
    '# The family star'
    """
    forms = [forms] if isinstance(forms, ClosedForm) else list(forms)
    if len({case_of(form).derivation for form in forms}) != 1:
        raise InputError("give the closed forms from one call to derive or derive_all")
    writer = Writer(new_document(format))
    writer.derivation(forms, limit, terms, below)
    return writer.document.render()
