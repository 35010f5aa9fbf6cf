"""Where a closed form is negative, infinite, positive, and below a given value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy
from flint import fmpq

from exactsg.algebra.limits import dominant_coefficients, expansion
from exactsg.algebra.numbers import sign, to_rational
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, factorize, parts, variables
from exactsg.algebra.roots import Cell, sign_cells
from exactsg.algebra.signs import nonzero_sign
from exactsg.algebra.symbolic import root_to_sympy, to_sympy
from exactsg.errors import InputError
from exactsg.structure.family import DegenerateError
from exactsg.symbolic.asymptotics import open_sign
from exactsg.symbolic.derivation import Case

_WORDS = {1: "positive", -1: "negative", 0: "zero"}
KINDS = ("negative", "zero", "positive", "infinite", "undefined")


@dataclass(frozen=True)
class Span:
    """The values of a parameter from `lower` to `upper`, which may be `oo`."""

    lower: sympy.Expr
    upper: sympy.Expr
    includes_lower: bool = True
    includes_upper: bool = True

    def __contains__(self, number: object) -> bool:
        value = to_sympy(to_rational(number, "the value"))
        above = value >= self.lower if self.includes_lower else value > self.lower
        return bool(above and (value <= self.upper if self.includes_upper else value < self.upper))

    def describe(self, name: str) -> str:
        lower, upper = (
            str(end) if end.is_Rational or end is sympy.oo else f"{end} (≈ {end.evalf(10)})"
            for end in (self.lower, self.upper)
        )
        if self.lower == self.upper:
            return f"{name} = {lower}"
        if self.upper is sympy.oo:
            return f"{name} {'≥' if self.includes_lower else '>'} {lower}"
        left, right = ("≤" if own else "<" for own in (self.includes_lower, self.includes_upper))
        return f"{lower} {left} {name} {right} {upper}"


@dataclass(frozen=True)
class SignRegions:
    """What is proved about the sign. `statements` say it in words.

    With one free `parameter` the spans are exact and complete; `below` holds the values for
    which the form is positive and less than `bound`. With several, the spans are empty.
    """

    statements: tuple[str, ...]
    bound: sympy.Expr
    parameter: str | None = None
    negative: tuple[Span, ...] = ()
    zero: tuple[Span, ...] = ()
    positive: tuple[Span, ...] = ()
    infinite: tuple[Span, ...] = ()
    undefined: tuple[Span, ...] = ()
    below: tuple[Span, ...] = ()

    def __str__(self) -> str:
        return "\n".join(self.statements)


def sign_regions(case: Case, below: object = 1) -> SignRegions:
    bound = to_rational(below, "the bound")
    if len(case.domain) == 1:
        return _exact_spans(case, bound)
    if not case.domain:
        return SignRegions((), to_sympy(bound))
    return SignRegions(tuple(_statements(case, bound)), to_sympy(bound))


def _classify(top: int, bottom: int, excess: int) -> set[str]:
    """From the signs of the numerator, the denominator, and numerator − bound·denominator."""
    if bottom == 0:
        return {"infinite" if top else "undefined"}
    return {_WORDS[top * bottom]} | ({"below"} if top * bottom > 0 > excess * bottom else set())


def _polynomials(form: Quotient, bound: fmpq) -> list[Scalar]:
    return [form.numerator, form.denominator, form.numerator - bound * form.denominator]


def _exact_spans(case: Case, bound: fmpq) -> SignRegions:
    ((name, span),) = case.domain.items()
    regions = [e._region for e in case.exceptions if e._region]
    apart = {r.family.fixed[name] for r in regions if name in r.family.fixed}
    unproved = [r.where for r in regions if r.where is not None]
    required = [top * bottom for top, bottom in map(parts, case.family.requirements())]
    polynomials = [*_polynomials(case.form, bound), *required, *unproved]
    cells = sign_cells(polynomials, name, span, apart)

    def kinds(cell: Cell) -> set[str]:
        if -1 in cell.signs[3 : 3 + len(required)] or 0 in cell.signs[3 + len(required) :]:
            return set()
        if not (cell.closed and cell.start.lower in apart):
            return _classify(*cell.signs[:3])
        try:
            form = case.at({name: cell.start.lower}).form
        except DegenerateError:
            return {"undefined"}
        except InputError:
            return set()
        return _classify(*map(sign, _polynomials(form, bound)))

    labels = [kinds(cell) for cell in cells]
    spans = {k: _runs(cells, [k in label for label in labels]) for k in (*KINDS, "below")}
    side = "".join(f" ({condition})" for condition in case.family.side_conditions())
    statements = [f"{k} for {_describe(spans[k], name)}{side}" for k in KINDS if spans[k]]
    if spans["positive"]:
        where = _describe(spans["below"], name) + side if spans["below"] else f"no {name}"
        statements.append(f"between 0 and {bound} for {where}")
    return SignRegions(tuple(statements), to_sympy(bound), name, **spans)


def _runs(cells: Sequence[Cell], chosen: Sequence[bool]) -> tuple[Span, ...]:
    spans = []
    for wanted, group in groupby(zip(cells, chosen), key=lambda pair: pair[1]):
        if wanted:
            run = [cell for cell, _ in group]
            first, last = run[0], run[-1]
            upper = sympy.oo if last.end is None else root_to_sympy(last.end)
            closed = last.closed and last.end is not None
            spans.append(Span(root_to_sympy(first.start), upper, first.closed, closed))
    return tuple(spans)


def _describe(spans: Sequence[Span], name: str) -> str:
    return " and ".join(span.describe(name) for span in spans)


def _zeros(value: Scalar, case: Case) -> str:
    factors = (factor for factor, _ in factorize(value)[1] if 0 in case.signs_of(factor))
    return " or ".join(f"{to_sympy(factor)} = 0" for factor in factors)


def _proved_sign(value: Scalar, case: Case) -> int | None:
    """The one sign away from zeros, poles and exceptional members."""
    constant, factors = factorize(value)
    result = sign(constant)
    for factor, power in factors:
        signs = case.signs_of(factor) - {0} if power % 2 else {1}
        if len(signs) != 1:
            return None
        result *= max(signs)
    return result


def _statements(case: Case, bound: fmpq) -> Iterator[str]:
    form, domain = case.form, case.domain
    members = "every member" + (" but the exceptional ones" if case.exceptions else "")
    if not form.is_finite or form.numerator == 0:
        yield f"{_classify(*map(sign, _polynomials(form, bound))).pop()} for {members}"
        return
    proved = _proved_sign(form.value, case)
    if proved:
        unless = " or ".join(
            f"{zeros} (then it is {kind})"
            for kind, part in (("infinite", form.denominator), ("zero", form.numerator))
            if (zeros := _zeros(part, case))
        )
        yield f"proved {_WORDS[proved]} for {members}" + (unless and f", unless {unless}")
        if proved > 0 and _proved_sign(form.value - bound, case) == 1:
            yield f"proved never below {bound}"
            return
    for name in domain if proved != -1 else ():
        if statement := _eventually(case, name, bound, bool(proved)):
            yield statement
    if proved != -1:
        question = f"where it is below {bound}" if proved else "the sign in general"
        yield f"not proved: {question}; fix all parameters but one to get exact ranges"


def _eventually(case: Case, name: str, bound: fmpq, sign_is_known: bool) -> str | None:
    """What holds for all large values of one parameter, the others being fixed."""
    value, domain = case.form.value, case.domain
    bounding = [
        expansion(q, name, 1)[0][0] for q in case.family.requirements() if name in variables(q)
    ]
    if (
        name not in variables(value)
        or domain[name].upper is not None
        or any(nonzero_sign(coefficient, domain) != 1 for coefficient in bounding)
    ):
        return None
    coefficient = expansion(value, name, 1)[0][0]
    eventual = nonzero_sign(coefficient, domain)
    top, bottom = dominant_coefficients(value, name)
    doubtful = top * bottom
    others = variables(coefficient)
    if eventual == 1 and nonzero_sign(expansion(value - bound, name, 1)[0][0], domain) == -1:
        verdict = f"between 0 and {bound}"
        doubtful *= dominant_coefficients(value - bound, name)[0]
    elif sign_is_known:
        return None
    elif eventual:
        verdict = _WORDS[eventual]
    elif len(others) == 1:
        cells = sign_cells([top * bottom], others[0], domain[others[0]])
        runs = {own: _runs(cells, [cell.signs == (own,) for cell in cells]) for own in (1, -1)}
        verdict = ", ".join(
            f"{_WORDS[own]} if {_describe(spans, others[0])}"
            for own, spans in runs.items()
            if spans
        )
    else:
        verdict = f"of the sign {open_sign(coefficient, domain)}"
    zeros = _zeros(doubtful, case)
    return f"for all large {name}: {verdict}" + (f" (not proved if {zeros})" if zeros else "")
