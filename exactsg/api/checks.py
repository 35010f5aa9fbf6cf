"""Says whether a formula is a family's closed form, and if not, where it first fails."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy

from exactsg.algebra.numbers import NumberLike
from exactsg.algebra.symbolic import latex_text, short_text, to_sympy, whole_text
from exactsg.api import records
from exactsg.api.arguments import Rates, Request, Vertex, public
from exactsg.api.closed_forms import ClosedForm, closed_forms
from exactsg.api.records import Record
from exactsg.model.options import UNIFORM, ByClass, Good, Quantity
from exactsg.readers.family_sources import FamilyLike
from exactsg.symbolic.derivation import Settings
from exactsg.symbolic.referee import first_failure, read_claim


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

    def as_dict(self) -> Record:
        """Its entry in the output of `--json`."""
        expected = self.expected
        return {
            "rule": expected.rule,
            "good": expected.good,
            "correct": self.correct,
            "formula": records.formula(self.formula),
            records.QUANTITY_KEYS[expected._case.model.quantity]: records.formula(expected.value),
            "witness": self.witness and {n: whole_text(v) for n, v in self.witness.items()},
            **records.number("claimed", self.claimed),
            **records.number("actual", self.actual),
            "exceptions": records.exceptions(expected.exceptions),
        }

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


def _judge(formula: NumberLike, expected: ClosedForm) -> FormulaCheck:
    case = expected._case
    claim = read_claim(str(formula), case)
    if claim == case.form:
        return FormulaCheck(True, expected.value, expected)
    found = first_failure(claim, case)
    if found is None:
        return FormulaCheck(False, to_sympy(claim), expected)
    witness = {name: to_sympy(value) for name, value in found.point.items()}
    return FormulaCheck(
        False, to_sympy(claim), expected, witness, to_sympy(found.claimed), to_sympy(found.actual)
    )


@public
def check_formula(
    family: FamilyLike,
    formula: NumberLike,
    rule: str = "pc",
    good: Good = "pp",
    *,
    set: Settings = None,
    quantity: Quantity = "ratio",
    benefit_to_cost: NumberLike | None = None,
    averaged: bool = False,
    discount: NumberLike = 0,
    pool: NumberLike = 0,
    scale: ByClass | None = None,
    printed_reciprocity: bool = False,
    averaged_per_game: bool = False,
    initial: Vertex = UNIFORM,
    rates: Rates = None,
) -> FormulaCheck:
    """Decide whether `formula`, as text or a SymPy expression, is the family's closed form.

    The text may be Python, LaTeX or plain mathematics, and is never evaluated. Options are those
    of `derive`. Raises `InputError` for unknown names, bad syntax and absurd powers.

    >>> check_formula("regular", "d(N-2)/(N-2d)", rule="db").correct
    True
    >>> check_formula("regular", "d", rule="db").witness
    {'N': 3, 'd': 2}
    """
    return _judge(formula, closed_forms(Request(locals()))[0])


@public
def check_formula_all(
    family: FamilyLike,
    formula: NumberLike,
    rules: Iterable[str] | None = None,
    goods: Iterable[Good] | None = None,
    *,
    set: Settings = None,
    quantity: Quantity = "ratio",
    benefit_to_cost: NumberLike | None = None,
    averaged: bool = False,
    discount: NumberLike = 0,
    pool: NumberLike = 0,
    scale: ByClass | None = None,
    printed_reciprocity: bool = False,
    averaged_per_game: bool = False,
    initial: Vertex = UNIFORM,
    rates: Rates = None,
) -> list[FormulaCheck]:
    """`check_formula` for every rule with every good, solving each walk once.

    >>> [own.correct for own in check_formula_all("complete", "1 - N", ["db"], ["pp", "pf"])]
    [True, False]
    """
    forms = closed_forms(Request(locals()))
    return [_judge(formula, form) for form in forms]
