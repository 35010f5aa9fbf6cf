"""The limits of a closed form, and the other parameters' values that alter them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import sympy
from flint import fmpq

from exactsg.algebra.domain import Domain
from exactsg.algebra.enclosure import DEFAULT_DIGITS, Enclosure
from exactsg.algebra.limits import Target, by_dominance, expansion
from exactsg.algebra.phrases import Phrase, Speaker, as_latex, listing, maths, say, shown
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import (
    Scalar,
    factorize,
    is_polynomial,
    parts,
    substitute,
    variable,
    variables,
)
from exactsg.algebra.requirements import Requirement
from exactsg.algebra.signs import nonzero_sign, possible_signs, vanishing_factors
from exactsg.algebra.symbolic import latex_text, to_sympy
from exactsg.errors import InputError, LimitError, quote
from exactsg.feedback import option
from exactsg.structure.family import DegenerateError, NotAMemberError, known_parameter
from exactsg.symbolic.derivation import Case
from exactsg.symbolic.exceptional_members import Exceptional, Locus
from exactsg.symbolic.ring_limits import RingLimit, ring_limit

MAX_TERMS = 30
_MAY_DIFFER = "it may differ"
_NO_MEMBERS = "there are no members that far"

Limits: TypeAlias = str | sympy.Symbol | Sequence[str | sympy.Symbol]


@dataclass(frozen=True)
class Expansion:
    """The behaviour as `parameter` tends to `point`, with the other parameters held fixed.

    `limit` is a formula, `oo`, `-oo`, or `oo*sign(...)` where the sign depends on the others.
    `terms` are the first non-zero terms. `exceptions` name the values for which these differ.
    The `earlier` limits, each a parameter and a point, were taken first, in that order.
    A ring's limit that is a number with integrals in it has its proven digits in `enclosure`.
    """

    parameter: str
    point: sympy.Expr
    limit: sympy.Expr
    terms: tuple[sympy.Expr, ...]
    exceptions: tuple[Exceptional, ...]
    earlier: tuple[tuple[str, sympy.Expr], ...] = ()
    enclosure: Enclosure | None = None

    @property
    def leading(self) -> sympy.Expr:
        return self.terms[0] if self.terms else self.limit

    @property
    def order(self) -> tuple[tuple[str, sympy.Expr], ...]:
        return (*self.earlier, (self.parameter, self.point))

    @property
    def approach(self) -> Phrase:
        """Such as "m → ∞, then n → ∞"."""
        speak = Speaker()
        steps = (speak.relation(speak.name(name), "→", speak(point)) for name, point in self.order)
        return listing(steps, ", then ")

    def _repr_latex_(self) -> str:
        series = " + ".join(map(latex_text, self.terms or [self.limit])).replace("+ -", "-")
        return rf"${series} + \dots \quad ({as_latex(self.approach)})$"


class Leading(NamedTuple):
    """`top`/`bottom` times each target to its power."""

    top: Scalar
    bottom: Scalar
    powers: tuple[int, ...]
    targets: Sequence[Target]

    @staticmethod
    def of(form: Quotient, targets: Sequence[Target], zero: Scalar | None = None) -> Leading:
        """Of a finite form that is not 0; with `zero`, where that irreducible polynomial is 0."""
        (top, high), (bottom, low) = (
            next(
                term
                for term in by_dominance(part, targets)
                if zero is None or not is_polynomial(term[0] / zero)
            )
            for part in (form.numerator, form.denominator)
        )
        return Leading(top, bottom, tuple(a - b for a, b in zip(high, low)), targets)

    @property
    def term(self) -> Scalar:
        powers = (variable(own.name) ** power for own, power in zip(self.targets, self.powers))
        return self.top / self.bottom * math.prod(powers, start=fmpq(1))

    @property
    def growth(self) -> int:
        """1 if it tends to infinity, −1 if to 0, and 0 if to its coefficient."""
        pairs = zip(self.targets, self.powers)
        return next((1 if (power < 0) == own.at_zero else -1 for own, power in pairs if power), 0)

    def limit(self, domain: Domain) -> sympy.Expr:
        if self.growth > 0:
            return sympy.oo * open_sign(self.top / self.bottom, domain)
        return sympy.Integer(0) if self.growth else to_sympy(self.top / self.bottom)


def has_leading_term(form: Quotient) -> bool:
    return form.is_finite and form.numerator != 0


def expand(case: Case, limits: Limits, terms: int = 1) -> Expansion:
    """Each limit is a parameter, which grows without bound, or is like `w->0`."""
    if not isinstance(terms, int) or not 1 <= terms <= MAX_TERMS:
        raise InputError(f"the number of terms must be from 1 to {MAX_TERMS}, not {quote(terms)}")
    targets = targets_of(case, limits)
    *earlier, last = ((own.name, sympy.Integer(0) if own.at_zero else sympy.oo) for own in targets)
    limit, series, bounds = to_sympy(case.form), [], None
    if case.has_sums:
        found = of_ring(case, targets, terms)
        limit, series, bounds = found.limit, list(found.terms), found.enclosure(DEFAULT_DIGITS)
    elif has_leading_term(case.form):
        limit = Leading.of(case.form, targets).limit(case.domain)
        name, at_zero = targets[-1]
        before = expansion(Leading.of(case.form, targets[:-1]).term, name, terms, at_zero)
        series = [to_sympy(c * variable(name) ** power) for c, power in before]
    special = {own.members: own for own in _special(case, targets, terms, case.domain, {})}
    enclosure = bounds.rounded(DEFAULT_DIGITS) if bounds else None
    return Expansion(
        *last, limit, tuple(series), tuple(special.values()), tuple(earlier), enclosure
    )


def of_ring(case: Case, targets: Sequence[Target], terms: int = 1) -> RingLimit:
    try:
        return ring_limit(case.form.value, case.sums, case.domain, targets, terms)
    except LimitError as error:
        raise LimitError(
            f"under {case.model.rule.upper()} the limit in {' and '.join(n for n, _ in targets)} "
            f"is not proved, since {error}; solve a large member instead"
        ) from None


def targets_of(case: Case, limits: Limits) -> list[Target]:
    texts = [limits] if isinstance(limits, str) or not isinstance(limits, Sequence) else limits
    targets = [_target(case.domain, own) for text in texts for own in str(text).split(",")]
    if not targets or len({own.name for own in targets}) < len(targets):
        raise InputError("name each parameter of the limit once")
    if not _reaches(case, targets):
        raise InputError(
            f"{' and then '.join(own.name for own in targets)} cannot go that far, since "
            f"{shown(listing(case.members.conditions()))}; take another limit"
        )
    return targets


def _target(domain: Domain, text: str) -> Target:
    given, *point = (part.strip() for part in re.split(r"->|→|=", text, maxsplit=1))
    name = known_parameter(given, domain)
    at_zero = point == ["0"]
    if point and not at_zero and point[0].lower() not in ("oo", "inf", "infinity", "∞"):
        raise InputError(
            f"cannot take the limit {quote(text)}; use {name} or {name}->0, or {option('set')}"
        )
    if at_zero and domain[name].integer:
        raise InputError(f"{name} is a whole number and cannot tend to 0; use {option('set')}")
    return Target(name, at_zero)


def _margins(case: Case, targets: Sequence[Target]) -> Iterator[Scalar]:
    """Where one of these is negative, the members end before the limit is reached."""
    for own in case.members.requirements:
        if own.relation != "≠" and {name for name, _ in targets} & {*variables(own.polynomial)}:
            yield next(by_dominance(own.polynomial, targets))[0]


def _reaches(case: Case, targets: Sequence[Target]) -> bool:
    if any(case.domain[name].upper is not None and not at_zero for name, at_zero in targets):
        return False
    return all(possible_signs(own, case.domain) != {-1} for own in _margins(case, targets))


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


def _special(
    case: Case, targets: Sequence[Target], terms: int, whole: Domain, fixed: Mapping[str, Scalar]
) -> Iterator[Exceptional]:
    """`fixed` holds the values that led from the `whole` domain to this case."""
    names = {own.name for own in targets}
    here = Locus(fixed, case.domain)

    def listed(locus: Locus, reason: str, value: sympy.Expr | None = None) -> Exceptional:
        return Exceptional(locus.describe(whole), reason, value, locus)

    doubtful = list(_margins(case, targets))
    for margin in doubtful:
        if -1 in possible_signs(margin, case.domain):
            yield listed(Locus(fixed, case.domain, (Requirement(-margin, ">"),)), _NO_MEMBERS)
    ring = of_ring(case, targets, terms) if case.has_sums else None
    if ring:
        doubtful += ring.doubts
        speak = Speaker(list(whole), source=True)
        for formula in ring.unless:
            zero = speak.relation(speak(formula), "=", speak(fmpq(0)))
            yield Exceptional(listing(filter(None, [here.describe(whole), zero])), _MAY_DIFFER)
    elif has_leading_term(case.form):
        doubtful += Leading.of(case.form, targets)[:2]
    factors = dict.fromkeys(f for own in doubtful for f in vanishing_factors(own, case.domain))
    candidates: list[tuple[Locus | None, Scalar, Exceptional | None]] = [
        (here.where(f, case.members.requirements), f, None) for f in factors
    ]
    for exception, locus in zip(case.exceptions, case.loci):
        equations = [own for own in locus.conditions if own.relation == "="]
        used = {*locus.fixed, *variables(*locus.fixed.values(), *(q for q, _ in equations))}
        if not names & used:
            values = {n: substitute(own, locus.fixed) for n, own in fixed.items()} | {**locus.fixed}
            candidates.append((Locus(values, case.domain, tuple(equations)), None, exception))

    for part, factor, excepted in candidates:
        if part is None:
            continue
        new = {name: value for name, value in part.fixed.items() if name not in fixed}
        options = [value for name, value in new.items() if name not in case.family.ranges]
        if (
            part.conditions
            or variables(*options)
            or {*variables(*new.values())} - {*case.family.ranges}
        ):
            if excepted:
                yield listed(part, excepted.reason, excepted.value)
            elif ring:
                yield listed(part, _MAY_DIFFER)
            elif has_leading_term(case.form):
                others = [own for own, _, exception in candidates if own and exception]
                if rest := _apart_from(others, here, factor, case.members.requirements):
                    yield from (listed(rest, *own) for own in _on_zeros(case, targets, factor, new))
            continue
        try:
            special = case.at(new)
        except DegenerateError as error:
            yield listed(part, error.reason)
            continue
        except NotAMemberError:
            continue
        if not _reaches(special, targets):
            yield listed(part, _NO_MEMBERS)
            continue
        if has_leading_term(special.form) and (ring or special.has_sums):
            try:
                own = of_ring(special, targets, terms)
            except LimitError:
                yield listed(part, _MAY_DIFFER)
                continue
            if not (ring and ring.gives(own, new)):
                shown_terms = listing(map(Speaker(list(whole), source=True), own.terms))
                start = "the terms are " if len(own.terms) > 1 else "the leading term is "
                yield listed(part, say(start, shown_terms, " and the limit is"), own.limit)
        elif not _same_leading_term(case, special, new, targets):
            yield listed(part, *_behaviour(special, targets))
        yield from _special(special, targets, terms, whole, part.fixed)


def _apart_from(
    others: Sequence[Locus], here: Locus, zero: Scalar, requirements: Sequence[Requirement]
) -> Locus | None:
    """Where a factor vanishes, without those other loci that fix one value, and so no more."""
    ranges, gaps = dict(here.ranges), []
    for other in others:
        new = [own for own in other.fixed.items() if own[0] not in here.fixed]
        for name, value in new if len(new) == 1 and not other.conditions else ():
            if ranges[name].integer and value == ranges[name].lower:
                ranges[name] = ranges[name].raised(1)
            else:
                gaps.append(parts(variable(name) - value)[0])
    conditions = (Requirement(own, "≠") for own in dict.fromkeys(gaps))
    rest = Locus(here.fixed, ranges, tuple(own for own in conditions if own.can_fail(ranges)))
    return rest.where(zero, requirements)


def _behaviour(case: Case, targets: Sequence[Target]) -> tuple[str, sympy.Expr]:
    if has_leading_term(case.form):
        return _described(Leading.of(case.form, targets), case.domain)
    if not case.form.is_finite and case.form.numerator == 0:
        return "it is undefined", sympy.nan
    names = listing(map(Speaker().name, (own.name for own in targets)), " and ")
    return say("for every ", names, " it is"), to_sympy(case.form)


def _described(leading: Leading, domain: Domain, proviso: str = "") -> tuple[str, sympy.Expr]:
    term = Speaker(list(domain), source=True)(leading.term)
    return say(proviso, "the leading term is ", term, " and the limit is"), leading.limit(domain)


def _on_zeros(
    case: Case, targets: Sequence[Target], zero: Scalar, solved: Mapping[str, Scalar]
) -> Iterator[tuple[str, sympy.Expr]]:
    """Where a factor vanishes that cannot be put into the family: the next terms take over."""
    form, speak = case.form, Speaker(list(case.domain), source=True)

    def proviso(rest: Scalar) -> str:
        # Polynomials in one variable have no zero in common unless they share a factor.
        factors = vanishing_factors(substitute(rest, solved), case.domain)
        zeros = (
            speak.relation(speak(f), "=", maths("0"))
            for f in factors
            if len(variables(f, zero)) > 1
        )
        return say("unless ", listed, ", ") if (listed := listing(zeros, " or ")) else ""

    for part, other, value in (
        (form.numerator, form.denominator, sympy.Integer(0)),
        (form.denominator, form.numerator, sympy.oo),
    ):
        if is_polynomial(part / zero):
            kept = next(c for c, _ in by_dominance(other, targets) if not is_polynomial(c / zero))
            yield say(proviso(kept), "far enough out it is"), value
            return
    leading = Leading.of(form, targets, zero)
    if leading != Leading.of(form, targets):
        top, bottom = (substitute(own, solved) for own in leading[:2])
        yield _described(
            leading._replace(top=top, bottom=bottom), case.domain, proviso(top * bottom)
        )


def _same_leading_term(
    case: Case, special: Case, assignment: Mapping[str, Scalar], targets: Sequence[Target]
) -> bool:
    if not (has_leading_term(case.form) and has_leading_term(special.form)):
        return case.form == special.form
    general, own = (Leading.of(c.form, targets).term for c in (case, special))
    return Quotient.of(general).at(assignment) == Quotient.of(own)
