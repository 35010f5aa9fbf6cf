"""Finds the members on which a closed form does not hold, by solving the small ones apart."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import sympy

from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import (
    polynomial_pairs,
    quotient,
    substitute,
)
from exactsg.algebra.signs import vanishing_factors
from exactsg.algebra.symbolic import to_sympy, whole_text
from exactsg.errors import InputError
from exactsg.model.options import Model
from exactsg.structure.family import DegenerateError, Family, NotAMemberError
from exactsg.structure.regions import Region, regions, solve_linear
from exactsg.symbolic.reduced import ReducedSolver


@dataclass(frozen=True)
class Exceptional:
    """Members, in words, for which a formula is not the answer; `value` is, if there is one."""

    members: str
    reason: str
    value: sympy.Expr | None = None
    _region: Region | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        known = self.value is not None and self.value is not sympy.nan
        return f"{self.members}: {self.reason}" + (f" {whole_text(self.value)}" if known else "")


def describe_region(region: Region, whole: Family) -> str:
    part = region.family
    facts = [
        f"{name} = {to_sympy(part.fixed[name])}" if name in part.fixed else span.describe(name)
        for name, span in part.ranges.items()
        if name in whole.domain and (name in part.fixed or span != whole.ranges[name])
    ]
    return ", ".join(facts + ([] if region.where is None else [f"{to_sympy(region.where)} = 0"]))


def _exceptional(region: Region, whole: Family, reason: str, value: object = None) -> Exceptional:
    return Exceptional(describe_region(region, whole), reason, value, region)


def _boundaries(family: Family, cover: Sequence[Region]) -> Iterator[ReducedSolver | Exceptional]:
    for region in cover:
        if region.where is not None:
            yield _exceptional(region, family, "not proved here; solve such a member by itself")
            continue
        if region.family.fixed == family.fixed:
            continue
        try:
            yield ReducedSolver(region.family)
        except DegenerateError as error:
            yield _exceptional(region, family, error.reason)
        except NotAMemberError:
            pass


def _compare(
    general: Quotient, true: Quotient, part: Family, whole: Family, symbols: Mapping
) -> Iterator[Exceptional]:
    restricted = general.at(part.fixed)
    defined = true.is_finite or true.numerator != 0
    if restricted != true or (not defined and true != general):
        reason = "the value is" if defined else _undefined(part)
        yield _exceptional(Region(part), whole, reason, to_sympy(true))
        return
    # The formula may be right in the region as a whole, and still give 0/0 at some members.
    pieces = (substitute(piece, part.fixed) for piece in (general.numerator, general.denominator))
    (top, _), (bottom, _) = polynomial_pairs(pieces)
    domain = {**symbols, **part.domain}
    for factor in vanishing_factors(quotient(top.gcd(bottom)), domain):
        solved = solve_linear(factor, domain)
        region = Region(part, factor)
        if solved and solved[0] in part.domain:
            try:
                region = Region(part.fix(dict([solved])))
            except NotAMemberError:
                continue
        yield _exceptional(region, whole, "the formula gives 0/0; solve such a member by itself")


def _undefined(part: Family) -> str:
    return "0/0 on a single edge" if part.size() == 2 else "both terms vanish, 0/0"


def exceptional_thresholds(
    family: Family, cover: Sequence[Region], models: Sequence[Model], forms: Sequence[Quotient]
) -> list[tuple[Exceptional, ...]]:
    """For each model, where its closed form fails."""
    found: list[list[Exceptional]] = [[] for _ in models]
    for boundary in _boundaries(family, cover):
        for own, model, form in zip(found, models, forms):
            if isinstance(boundary, Exceptional):
                own.append(boundary)
                continue
            try:
                true = Quotient.of(*boundary.terms([model])[0])
            except InputError:
                own.append(_exceptional(Region(boundary.family), family, "the scale is invalid"))
                continue
            own += _compare(form, true, boundary.family, family, model.symbols(family.ranges))
    return [tuple(own) for own in found]


def exceptional_times(general: ReducedSolver, model: Model) -> tuple[Exceptional, ...]:
    def by_orbit(solver: ReducedSolver) -> dict[str, Quotient]:
        walk = solver.walk(model)
        pairs = walk.recurrence.times(walk.solution)
        return {orbit: Quotient.of(time) for own, time in pairs for orbit in own.members}

    forms = by_orbit(general)
    found = []
    for boundary in _boundaries(general.family, regions(general.family)):
        if isinstance(boundary, Exceptional):
            found.append(boundary)
            continue
        for orbit, true in by_orbit(boundary).items():
            for miss in _compare(forms[orbit], true, boundary.family, general.family, {}):
                found.append(Exceptional(miss.members, f"for {orbit}, {miss.reason}", miss.value))
    return tuple(found)
