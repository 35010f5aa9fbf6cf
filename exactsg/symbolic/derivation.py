"""A family solved for several cases at once: what all its closed forms share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from exactsg.algebra.domain import Domain
from exactsg.algebra.numbers import NumberLike
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar
from exactsg.algebra.signs import Signs, possible_signs
from exactsg.errors import InputError
from exactsg.model.options import Model
from exactsg.structure.family import Family, NotAMemberError, parse_settings
from exactsg.structure.regions import Region, regions
from exactsg.symbolic.exceptional_members import Exceptional, exceptional_thresholds
from exactsg.symbolic.reduced import ReducedSolver

Settings = str | Mapping[str, NumberLike] | None


class Derivation:
    def __init__(self, family: Family, models: Iterable[Model]) -> None:
        self.family = family
        self.models = [model.at(family.fixed) for model in models]
        for model in self.models:
            model.symbols(family.ranges)
        self.solver = ReducedSolver(family)
        self.terms = self.solver.terms(self.models)
        self.forms = [Quotient.of(*terms) for terms in self.terms]

    @cached_property
    def regions(self) -> list[Region]:
        return regions(self.family)

    @cached_property
    def exceptions(self) -> list[tuple[Exceptional, ...]]:
        return exceptional_thresholds(self.family, self.regions, self.models, self.forms)

    def cases(self) -> list[Case]:
        return [Case(self, number) for number in range(len(self.models))]


@dataclass(frozen=True)
class Case:
    """One rule and good of a derivation."""

    derivation: Derivation
    number: int

    @property
    def family(self) -> Family:
        return self.derivation.family

    @property
    def model(self) -> Model:
        return self.derivation.models[self.number]

    @property
    def form(self) -> Quotient:
        return self.derivation.forms[self.number]

    @property
    def terms(self) -> tuple[Scalar, Scalar]:
        return self.derivation.terms[self.number]

    @property
    def exceptions(self) -> tuple[Exceptional, ...]:
        return self.derivation.exceptions[self.number]

    @property
    def domain(self) -> Domain:
        return free_symbols(self.family, [self.model])

    def signs_of(self, polynomial: Scalar) -> Signs:
        """A proven superset of its signs on the members that are not exceptional."""
        signs = possible_signs(polynomial, self.domain)
        if len(signs) == 1 or not self.exceptions:
            return signs
        excepted = [exception._region for exception in self.exceptions]
        found: set[int] = set()
        for region in self.derivation.regions:
            if region not in excepted and found != signs:
                within = {**self.domain, **region.family.domain}
                found |= signs & possible_signs(region.family.value(polynomial), within)
        return frozenset(found)

    def at(self, assignment: Mapping[str, Scalar]) -> Case:
        """Solved afresh, so that it is right where the general form is not."""
        return Derivation(*restricted(self.family, [self.model], assignment)).cases()[0]


def free_symbols(family: Family, models: Sequence[Model]) -> Domain:
    """The family's free parameters, and the symbols in the options."""
    return {**family.domain, **models[0].symbols(family.ranges)}


def restricted(
    family: Family, models: Sequence[Model], assignment: Mapping[str, Scalar]
) -> tuple[Family, list[Model]]:
    domain = free_symbols(family, models)
    for name, value in assignment.items():
        if name in family.ranges:
            continue
        if not isinstance(value, fmpq):
            raise InputError(f"{name} is an option's symbol; give it a number")
        if value not in domain[name]:
            raise NotAMemberError(
                f"{name} = {value} is out of range; {domain[name].describe(name)}"
            )
    own = {name: value for name, value in assignment.items() if name in family.ranges}
    return family.fix(own), [model.at(assignment) for model in models]


def with_settings(
    family: Family, models: Sequence[Model], *settings: Settings
) -> tuple[Family, list[Model]]:
    models = list(models)
    for given in settings:
        family, models = restricted(
            family, models, parse_settings(given, free_symbols(family, models))
        )
    return family, models
