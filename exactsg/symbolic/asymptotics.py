"""The limit of a closed form in one parameter, and the other parameters' values that alter it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy

from exactsg.algebra.domain import Domain
from exactsg.algebra.limits import dominant_coefficients, expansion
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, factorize, variable, variables
from exactsg.algebra.signs import nonzero_sign, vanishing_factors
from exactsg.algebra.symbolic import latex_text, to_sympy
from exactsg.errors import InputError, quote
from exactsg.feedback import option
from exactsg.structure.family import DegenerateError, NotAMemberError, known_parameter
from exactsg.structure.regions import solve_linear
from exactsg.symbolic.derivation import Case
from exactsg.symbolic.exceptional_members import Exceptional

MAX_TERMS = 30


@dataclass(frozen=True)
class Expansion:
    """The behaviour as `parameter` tends to `point`, with the other parameters held fixed.

    `limit` is a formula, `oo`, `-oo`, or `oo*sign(...)` where the sign depends on the others.
    `terms` are the first non-zero terms. `exceptions` name the values for which these differ.
    """

    parameter: str
    point: sympy.Expr
    limit: sympy.Expr
    terms: tuple[sympy.Expr, ...]
    exceptions: tuple[Exceptional, ...]

    @property
    def leading(self) -> sympy.Expr:
        return self.terms[0] if self.terms else self.limit

    def _repr_latex_(self) -> str:
        series = " + ".join(map(latex_text, self.terms or [self.limit])).replace("+ -", "-")
        arrow = rf"{latex_text(sympy.Symbol(self.parameter))} \to {latex_text(self.point)}"
        return rf"${series} + \dots \quad ({arrow})$"


def expand(case: Case, target: object, terms: int = 1) -> Expansion:
    """`target` is a parameter, which grows without bound, or is like `w->0`."""
    if not isinstance(terms, int) or not 1 <= terms <= MAX_TERMS:
        raise InputError(f"the number of terms must be from 1 to {MAX_TERMS}, not {quote(terms)}")
    name, at_zero = _target(case, str(target))
    limit, series = _behaviour(case, name, at_zero, terms)
    point = sympy.Integer(0) if at_zero else sympy.oo
    return Expansion(name, point, limit, series, tuple(_special(case, name, at_zero)))


def _target(case: Case, text: str) -> tuple[str, bool]:
    given, *point = (part.strip() for part in re.split(r"->|→|=", text, maxsplit=1))
    name = known_parameter(given, case.domain)
    span = case.domain[name]
    at_zero = point == ["0"]
    if point and not at_zero and point[0].lower() not in ("oo", "inf", "infinity", "∞"):
        raise InputError(
            f"cannot take the limit {quote(text)}; use {name} or {name}->0, or {option('set')}"
        )
    if at_zero and span.integer:
        raise InputError(f"{name} is a whole number and cannot tend to 0; use {option('set')}")
    bounded = any(
        nonzero_sign(expansion(quantity, name, 1, at_zero)[0][0], case.domain) == -1
        for quantity in case.family.requirements()
        if name in variables(quantity)
    )
    if bounded or (span.upper is not None and not at_zero):
        rule = ", ".join(case.family.conditions()) if bounded else span.describe(name)
        raise InputError(f"{name} cannot go that far, since {rule}; take another limit")
    return name, at_zero


def _behaviour(
    case: Case, name: str, at_zero: bool, terms: int
) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]]:
    if not case.form.is_finite or case.form.numerator == 0:
        return to_sympy(case.form), ()
    series = expansion(case.form.value, name, terms, at_zero)
    coefficient, power = series[0]
    if power == 0:
        limit = to_sympy(coefficient)
    elif (power > 0) == at_zero:
        limit = sympy.Integer(0)
    else:
        limit = sympy.oo * open_sign(coefficient, case.domain)
    return limit, tuple(to_sympy(c * variable(name) ** p) for c, p in series)


def open_sign(value: Scalar, domain: Domain) -> sympy.Expr:
    """±1, or `sign(...)` of those factors whose sign is not proved."""
    constant, factors = factorize(value)
    known, unknown = (1 if constant > 0 else -1), sympy.Integer(1)
    for factor, power in factors:
        if power % 2:
            own = nonzero_sign(factor, domain)
            known *= own or 1
            unknown *= 1 if own else to_sympy(factor)
    return known * (unknown if unknown == 1 else sympy.sign(unknown, evaluate=False))


def _special(case: Case, name: str, at_zero: bool) -> Iterator[Exceptional]:
    assignments: list[Mapping[str, Scalar]] = []
    if case.form.is_finite:
        dominant = dominant_coefficients(case.form.value, name, at_zero)
        for factor in dict.fromkeys(f for c in dominant for f in vanishing_factors(c, case.domain)):
            if solved := solve_linear(factor, case.domain):
                assignments.append(dict([solved]))
            else:
                yield Exceptional(f"{to_sympy(factor)} = 0", "if a member has this, it may differ")
    for exception in case.exceptions:
        fixed = exception._region.family.fixed if exception._region else {}
        own = {n: v for n, v in fixed.items() if n not in case.family.fixed}
        if own and name not in [*own, *variables(*own.values())] and own not in assignments:
            assignments.append(own)

    for assignment in assignments:
        where = ", ".join(f"{n} = {to_sympy(value)}" for n, value in assignment.items())
        try:
            special = case.at(assignment)
        except DegenerateError as error:
            yield Exceptional(where, error.reason)
        except NotAMemberError:
            pass
        except InputError:
            yield Exceptional(where, "it may differ")
        else:
            if not _same_leading_term(case, special, assignment, name, at_zero):
                limit, series = _behaviour(special, name, at_zero, 1)
                if series:
                    reason = f"the leading term is {series[0]} and the limit is"
                else:
                    reason = "it is undefined" if limit is sympy.nan else f"for every {name} it is"
                yield Exceptional(where, reason, limit)


def _same_leading_term(
    case: Case, special: Case, assignment: Mapping[str, Scalar], name: str, at_zero: bool
) -> bool:
    if not all(c.form.is_finite and c.form.numerator != 0 for c in (case, special)):
        return case.form == special.form
    (general, power), (own, own_power) = (
        expansion(c.form.value, name, 1, at_zero)[0] for c in (case, special)
    )
    return power == own_power and Quotient.of(general).at(assignment) == Quotient.of(own)
