"""Finds the members on which a closed form does not hold.

The small ones are solved apart. Others are where a factor of both cost and benefit vanishes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy
from flint import fmpq

from exactsg.algebra.domain import Domain
from exactsg.algebra.phrases import Phrase, Speaker, listing, maths, say
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import (
    Scalar,
    polynomial_pairs,
    quotient,
    substitute,
    variable,
)
from exactsg.algebra.requirements import Requirement, required
from exactsg.algebra.signs import vanishing_factors
from exactsg.algebra.symbolic import to_sympy
from exactsg.model.options import Model
from exactsg.structure.family import DegenerateError, NotAMemberError
from exactsg.structure.regions import Region, regions, solve_linear
from exactsg.symbolic.members import Members
from exactsg.symbolic.reduced import ReducedSolver

Terms = tuple[Scalar, Scalar]


@dataclass(frozen=True)
class Locus:
    """Members with the `fixed` values, the others in `ranges`, which meet the `conditions`."""

    fixed: Mapping[str, Scalar]
    ranges: Domain
    conditions: tuple[Requirement, ...] = ()

    def may_hold(self, point: Mapping[str, fmpq]) -> bool:
        """Whether the point meets its equations."""
        gaps = [variable(name) - value for name, value in self.fixed.items()]
        gaps += [own.polynomial for own in self.conditions if own.relation == "="]
        return all(Quotient.of(gap).at(point).numerator == 0 for gap in gaps)

    def where(self, zero: Scalar, requirements: Sequence[Requirement]) -> Locus | None:
        """The part on which an irreducible polynomial vanishes; None if that is proved empty."""
        if not (solved := solve_linear(zero, self.ranges)):
            return replace(self, conditions=(*self.conditions, Requirement(zero, "=")))
        (name, value), assignment = solved, dict([solved])
        span, rest = self.ranges[name], {n: s for n, s in self.ranges.items() if n != name}
        if isinstance(value, fmpq) and value not in span:
            return None
        bounds = required(value - span.lower, "≥>"[span.excludes_lower], rest)
        bounds += [] if span.upper is None else required(span.upper - value, "≥", rest)
        if not all(
            own.can_hold(rest, assignment) for own in (*requirements, *self.conditions, *bounds)
        ):
            return None
        fixed = {n: substitute(own, assignment) for n, own in self.fixed.items()}
        return Locus(fixed | assignment, rest, self.conditions)

    def describe(self, whole: Domain) -> Phrase:
        speak = Speaker(list(whole), source=True)
        facts = [
            speak.relation(speak.name(name), "=", speak(self.fixed[name]))
            if name in self.fixed
            else speak.within(name, self.ranges[name])
            for name, span in whole.items()
            if name in self.fixed or self.ranges.get(name, span).lower != span.lower
        ]
        facts += [
            speak.relation(speak(own.polynomial), "=", maths("0"))
            if own.relation == "="
            else own.phrase(whole)
            for own in self.conditions
        ]
        return listing(facts)


@dataclass(frozen=True)
class Exceptional:
    """Members, in words, for which a formula is not the answer; `value` is, if there is one."""

    members: str
    reason: str
    value: sympy.Expr | None = None
    _locus: Locus | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return "".join(self.phrase())

    def phrase(self, order: Sequence[str] = ()) -> Phrase:
        known = self.value is not None and self.value is not sympy.nan
        value = [" ", Speaker(order, source=True)(self.value)] if known else []
        return say(self.members, ": ", self.reason, *value)


def common_factor(terms: Terms) -> Scalar:
    """Where it vanishes, so do both terms, though their reduced quotient does not show it."""
    (top, _), (bottom, _) = polynomial_pairs(terms)
    return quotient(top.gcd(bottom))


class Piece:
    """One region of a family, solved by itself, for comparing with the whole family's formulas."""

    def __init__(self, region: Region, general: ReducedSolver) -> None:
        self.region, self.family, self.whole = region, region.family, general.family
        self._solver = general if self.family.fixed == self.whole.fixed else None

    def solver(self) -> ReducedSolver:
        self._solver = self._solver or ReducedSolver(self.family)
        return self._solver

    def exceptions(self, model: Model, compared: Comparisons) -> Iterator[Exceptional]:
        """`compared` gives, from this piece's solver, the formulas and the true terms."""
        everyone = Members(self.whole, model)

        def listed(locus: Locus, reason: str, value: Quotient | None = None) -> Exceptional:
            shown = None if value is None else to_sympy(value)
            return Exceptional(locus.describe(everyone.ranges), reason, shown, locus)

        try:
            members = Members(self.family, model)
            if not members.may_exist:
                return
            fixed = {n: own for n, own in self.family.fixed.items() if n not in self.whole.fixed}
            locus = Locus(fixed, members.ranges)
            if self.region.where is not None:
                if unsolved := locus.where(self.region.where, members.requirements):
                    yield listed(unsolved, "not proved here; solve such a member by itself")
                return
            comparisons = list(compared(self.solver()))
        except DegenerateError as error:
            yield listed(locus, error.reason)
            return
        except NotAMemberError:
            return
        for prefix, formula, terms in comparisons:
            for part, reason, value in self._differences(locus, members, everyone, formula, terms):
                yield listed(part, prefix + reason, value)

    def _differences(
        self, locus: Locus, members: Members, everyone: Members, formula: Quotient, terms: Terms
    ) -> Iterator[tuple[Locus, str, Quotient]]:
        true, common = Quotient.of(*terms), common_factor(terms)
        if common == 0:
            if true != formula:
                yield (
                    locus,
                    "0/0 on a single edge" if self.family.size() == 2 else _BOTH_VANISH,
                    true,
                )
            return
        others = vanishing_factors(self.region.avoided, locus.ranges)
        locus = replace(locus, conditions=tuple(Requirement(own, "≠") for own in others))
        voids = {
            factor: part
            for factor in vanishing_factors(common, locus.ranges)
            if (part := locus.where(factor, members.requirements))
        }
        yield from ((part, _BOTH_VANISH, UNDEFINED) for part in voids.values())
        nonzero = (Requirement(factor, "≠") for factor in voids)
        locus = replace(locus, conditions=(*locus.conditions, *nonzero))
        # A weight may be negative where its edges do not exist, which the whole family rules out.
        wider = any(
            need not in members.requirements
            for own in everyone.requirements
            for need in required(
                substitute(own.polynomial, locus.fixed), own.relation, locus.ranges
            )
        )
        if formula.at(locus.fixed) != true or wider:
            yield locus, "the value is", true
            return
        # The formula may be right in the region as a whole, and still give 0/0 at some members.
        pieces = (substitute(own, locus.fixed) for own in (formula.numerator, formula.denominator))
        for factor in vanishing_factors(common_factor((next(pieces), next(pieces))), locus.ranges):
            if factor not in voids and (part := locus.where(factor, members.requirements)):
                yield part, "the value is", true.at(part.fixed)


Comparisons = Callable[[ReducedSolver], Iterable[tuple[str, Quotient, Terms]]]
UNDEFINED = Quotient.of(fmpq(0), fmpq(0))
_BOTH_VANISH = "both terms vanish, 0/0"


def exceptional_thresholds(
    pieces: Sequence[Piece], general: ReducedSolver, model: Model, terms: Terms, form: Quotient
) -> tuple[Exceptional, ...]:
    def compared(solver: ReducedSolver) -> list[tuple[str, Quotient, Terms]]:
        return [("", form, terms if solver is general else solver.terms([model])[0])]

    return tuple(own for piece in pieces for own in piece.exceptions(model, compared))


def exceptional_times(general: ReducedSolver, model: Model) -> tuple[Exceptional, ...]:
    def by_orbit(solver: ReducedSolver) -> dict[str, Scalar]:
        walk = solver.walk(model.at(solver.family.fixed))
        pairs = walk.recurrence.times(walk.solution)
        return {orbit: time for own, time in pairs for orbit in own.members}

    forms = by_orbit(general)

    def compared(solver: ReducedSolver) -> Iterator[tuple[str, Quotient, Terms]]:
        for orbit, true in by_orbit(solver).items() if solver is not general else ():
            if orbit in forms:
                yield f"for {orbit}, ", Quotient.of(forms[orbit]), (true, fmpq(1))

    pieces = (Piece(region, general) for region in regions(general.family))
    return tuple(own for piece in pieces for own in piece.exceptions(model, compared))
