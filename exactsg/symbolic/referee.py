"""Reads a claimed formula, and finds the first member on which it fails."""

import re
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from flint import fmpq

from exactsg.algebra.domain import points
from exactsg.algebra.formula import parse_formula
from exactsg.algebra.pasted import pasted_formula
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import degrees, substitute
from exactsg.errors import InputError
from exactsg.symbolic.derivation import Case

_MAX_POINTS = 20_000
_SPARE_VALUES = 30
_INFINITY = re.compile(r"[$\s+]*(?:inf|infinity|z?oo|∞|\\infty)[$\s]*", re.I)


class Failure(NamedTuple):
    point: Mapping[str, fmpq]
    claimed: Quotient
    actual: Quotient


def read_claim(text: str, case: Case) -> Quotient:
    """The right-hand side of what was pasted, without the punctuation that follows it."""
    body = pasted_formula(text)
    if _INFINITY.fullmatch(body) and body.strip() not in case.domain:
        return Quotient.of(fmpq(1), fmpq(0))
    value = parse_formula(body, [*case.domain, *case.family.fixed])
    return Quotient.of(value).at(case.family.fixed)


def first_failure(claim: Quotient, case: Case) -> Failure | None:
    """The member with the fewest vertices on which both are defined and differ."""
    gap = claim.numerator * case.form.denominator - case.form.numerator * claim.denominator
    # A polynomial that is not 0 cannot vanish on a grid wider than its degrees.
    most = {name: degrees(gap).get(name, 0) + _SPARE_VALUES for name in case.domain}
    required, size = case.family.requirements(), case.family.size()

    def order(point: Mapping[str, fmpq]) -> tuple[bool, fmpq]:
        values = (Quotient.of(quantity).at(point) for quantity in required)
        return any(value.numerator < 0 for value in values), substitute(size, point)

    undefined = Quotient.of(fmpq(0), fmpq(0))
    for point in islice(points(case.domain, order, most), _MAX_POINTS):
        claimed = claim.at(point)
        if claimed == case.form.at(point) or (claimed == undefined and claim != undefined):
            continue
        try:
            actual = case.at(point).form
        except InputError:
            continue
        if actual != claimed and (actual != undefined or case.form == undefined):
            return Failure(point, claimed, actual)
    return None
