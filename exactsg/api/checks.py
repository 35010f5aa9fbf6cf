"""Says whether a formula is a family's closed form, and if not, where it first fails."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sympy
from flint import fmpq

from exactsg.algebra.domain import points
from exactsg.algebra.formula import parse_formula
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import degrees, substitute
from exactsg.algebra.symbolic import latex_text, short_text, to_sympy
from exactsg.api.closed_forms import ClosedForm, derive
from exactsg.errors import InputError
from exactsg.model.options import Good
from exactsg.readers.family_sources import FamilySource
from exactsg.symbolic.derivation import Case

_MAX_POINTS = 20_000
_SPARE_VALUES = 30
_INFINITY = re.compile(r"[$\s+]*(?:inf|infinity|z?oo|∞|\\infty)[$\s]*", re.I)
_WRAPPER = re.compile(r"\\(?:begin|end|label|tag)\{[^{}]{0,80}\}")
_CASE_LABEL = re.compile(r"&\s*\\text(?:rm)?\{[^{}]{0,80}\}")


@dataclass(frozen=True, repr=False)
class FormulaCheck:
    """`correct` says that `formula` and `expected.value` are one rational function.

    Otherwise `witness` holds the parameters of the smallest member on which they differ, with
    the formula's value `claimed` and the value `actual` from solving that member.
    """

    correct: bool
    formula: sympy.Expr
    expected: ClosedForm
    witness: Mapping[str, sympy.Expr] | None = None
    claimed: sympy.Expr | None = None
    actual: sympy.Expr | None = None

    def __bool__(self) -> bool:
        return self.correct

    def __str__(self) -> str:
        if self.correct:
            return "right: the formula is an identity"
        if self.witness is None:
            return "wrong: it is another rational function, though no small member tells them apart"
        member = ", ".join(f"{name} = {value}" for name, value in self.witness.items())
        where = f"at {member}, the smallest member where it fails, " if member else ""
        return (
            f"wrong: {where}the formula gives {short_text(self.claimed)} "
            f"and the true value is {short_text(self.actual)}"
        )

    def __repr__(self) -> str:
        return f"<{self}>"

    def _repr_latex_(self) -> str:
        relation = "=" if self.correct else r"\ne"
        return f"${latex_text(self.formula)} {relation} {latex_text(self.expected.value)}$"


def read_claim(text: str, case: Case) -> Quotient:
    """The right-hand side of what was pasted, without the punctuation that follows it."""
    if text.count("=") > 1:
        raise InputError("the formula has several = signs; give one right-hand side")
    body = _CASE_LABEL.sub("", _WRAPPER.sub("", text)).rpartition("=")[2]
    body = body.rstrip(" \t\r\n$.,;\\")
    if _INFINITY.fullmatch(body) and body.strip() not in case.domain:
        return Quotient.of(fmpq(1), fmpq(0))
    value = parse_formula(body, [*case.domain, *case.family.fixed])
    return Quotient.of(value).at(case.family.fixed)


def judge(formula: object, expected: ClosedForm) -> FormulaCheck:
    case = expected._case
    claim = read_claim(str(formula), case)
    if claim == case.form:
        return FormulaCheck(True, expected.value, expected)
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
            witness = {name: to_sympy(value) for name, value in point.items()}
            return FormulaCheck(
                False, to_sympy(claim), expected, witness, to_sympy(claimed), to_sympy(actual)
            )
    return FormulaCheck(False, to_sympy(claim), expected)


def check_formula(
    family: FamilySource, formula: object, rule: str = "pc", good: Good = "pp", **options: Any
) -> FormulaCheck:
    """Decide whether `formula`, as text or a SymPy expression, is the family's closed form.

    The text may be Python, LaTeX or plain mathematics, and is never evaluated. Options are those
    of `derive`. Raises `InputError` for unknown names, bad syntax and absurd powers.

    >>> check_formula("regular", "d(N-2)/(N-2d)", rule="db").correct
    True
    >>> check_formula("regular", "d", rule="db").witness
    {'N': 3, 'd': 2}
    """
    return judge(formula, derive(family, rule, good, **options))
