"""Reads a claimed formula or limit, and finds the first member on which it fails."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import sympy
from flint import fmpq

from exactsg.algebra.domain import Domain, points
from exactsg.algebra.formula import parse_formula
from exactsg.algebra.limits import Target
from exactsg.algebra.numbers import sign
from exactsg.algebra.pasted import pasted_formula
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, degrees, substitute, variables
from exactsg.algebra.signs import nonzero_sign
from exactsg.algebra.symbolic import to_sympy
from exactsg.errors import InputError
from exactsg.symbolic.asymptotics import Leading, Limits, has_leading_term, open_sign, targets_of
from exactsg.symbolic.derivation import Case
from exactsg.symbolic.exceptional_members import UNDEFINED

INFINITE = Quotient.of(fmpq(1), fmpq(0))

_MAX_POINTS = 20_000
_SPARE_VALUES = 30
_INFINITY = re.compile(
    r"[$\s+]*([-−]?)\s*(inf|infinity|z?oo|∞|\\infty)"
    r"(?:\s*(?:[*·]|\\cdot)?\s*(?:sign|\\operatorname\{sign\})(.*?))?[$\s]*",
    re.I | re.S,
)


class Claim(NamedTuple):
    """For infinity, `side` is a formula with its sign."""

    value: Quotient
    side: Scalar = fmpq(1)

    def at(self, point: Mapping[str, fmpq]) -> sympy.Expr:
        value, side = self.value.at(point), Quotient.of(self.side).at(point).numerator
        return to_sympy(value) * (sign(side) if self.value == INFINITE else 1)


class Verdict(NamedTuple):
    """`correct` is None if undecided. At `point`, the claim gives `claimed` and is wrong."""

    correct: bool | None
    formula: sympy.Expr
    point: Mapping[str, fmpq] | None = None
    claimed: sympy.Expr | None = None
    actual: sympy.Expr | None = None


def read_claim(text: str, case: Case) -> Claim:
    """The right-hand side of what was pasted, without a decimal or punctuation that follows it."""
    body = pasted_formula(re.sub(r"(?<=\d) ≈ [-−]?[\d.e+-]+\s*$", "", text))
    names = [*case.domain, *case.family.fixed]
    if (match := _INFINITY.fullmatch(body)) and match[2] not in names:
        side = case.family.value(parse_formula(match[3], names)) if match[3] else fmpq(1)
        return Claim(INFINITE, -side if match[1] else side)
    if body.strip() == "undefined" and "undefined" not in names:
        return Claim(UNDEFINED)
    return Claim(Quotient.of(parse_formula(body, names)).at(case.family.fixed))


def _samples(case: Case, domain: Domain, gap: Scalar) -> Iterator[dict[str, fmpq]]:
    """By the number of vertices. A polynomial cannot vanish on a grid wider than its degrees."""
    most = {name: degrees(gap).get(name, 0) + _SPARE_VALUES for name in domain}

    def order(point: Mapping[str, fmpq]) -> tuple[bool, fmpq]:
        if len(point) < len(case.domain):
            return False, fmpq(0)
        return (
            (False, substitute(case.family.size(), point))
            if case.members.admits(point)
            else (True, fmpq(0))
        )

    return islice(points(domain, order, most), _MAX_POINTS)


def judge_formula(text: str, case: Case) -> Verdict:
    """If it is wrong: on the member with the fewest vertices where both are defined and differ."""
    claim, form = read_claim(text, case).value, case.form
    if claim == form:
        return Verdict(True, to_sympy(claim))
    gap = claim.numerator * form.denominator - form.numerator * claim.denominator
    for point in _samples(case, case.domain, gap):
        claimed = claim.at(point)
        if claimed == form.at(point) or (claimed == UNDEFINED != claim):
            continue
        actual = case.value_at(point)
        if actual and actual != claimed and (actual != UNDEFINED or form == UNDEFINED):
            return Verdict(False, to_sympy(claim), point, to_sympy(claimed), to_sympy(actual))
    return Verdict(False, to_sympy(claim))


def judge_limit(text: str, case: Case, limits: Limits) -> Verdict:
    """A claim that holds a parameter of the limit is one of the leading term."""
    claim, targets = read_claim(text, case), targets_of(case, limits)
    names = {own.name for own in targets}
    formula = to_sympy(claim.value) * (
        open_sign(claim.side, case.domain) if claim.value == INFINITE else 1
    )
    is_term = bool(names & {*variables(claim.value.numerator, claim.value.denominator)})
    if is_term:
        claim = Claim(Quotient.of(Leading.of(claim.value, targets).term))
    true = _true_limit(case, targets, is_term)
    if claim.value == true.value and (
        claim.value != INFINITE or nonzero_sign(claim.side * true.side, case.domain) == 1
    ):
        return Verdict(True, formula)
    rest = {name: span for name, span in case.domain.items() if name not in names}
    gap = (
        claim.value.numerator * true.value.denominator
        - true.value.numerator * claim.value.denominator
    )
    for point in _samples(case, rest, gap * claim.side * true.side):
        claimed = claim.at(point)
        if claimed == true.at(point) or claimed is sympy.nan:
            continue
        try:
            special = case.at(point)
            actual = _true_limit(special, targets_of(special, limits), is_term).at({})
        except InputError:
            continue
        if actual != claimed:
            return Verdict(False, formula, point, claimed, actual)
    return Verdict(None if claim.value == true.value else False, formula)


def _true_limit(case: Case, targets: Sequence[Target], as_term: bool) -> Claim:
    if not has_leading_term(case.form):
        return Claim(case.form)
    leading = Leading.of(case.form, targets)
    if as_term or not leading.growth:
        return Claim(Quotient.of(leading.term))
    if leading.growth < 0:
        return Claim(Quotient.of(fmpq(0)))
    return Claim(INFINITE, leading.top / leading.bottom)
