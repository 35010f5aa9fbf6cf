"""Closed forms for families."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Unpack

import sympy

from exactsg.algebra.export import export_formula
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.signs import nonzero_sign
from exactsg.algebra.symbolic import latex_text, short_text, to_sympy
from exactsg.api.results import DIRECTIONS, symbol_of
from exactsg.model.options import Good, ModelOptions, make_models
from exactsg.readers.family_sources import FamilySource, load_family, split_family
from exactsg.structure.catalogue import built_in_names
from exactsg.structure.family import parse_settings
from exactsg.symbolic.asymptotics import Expansion, expand
from exactsg.symbolic.derivation import Case, Derivation, Settings, with_settings
from exactsg.symbolic.exceptional_members import Exceptional
from exactsg.symbolic.sign_regions import SignRegions, sign_regions


@dataclass(frozen=True, repr=False)
class ClosedForm:
    """A threshold as a reduced, factored rational function of a family's parameters.

    `value` is `oo` if the benefit term is identically 0. It holds on every member, down to each
    parameter's minimum, apart from the `exceptions`.
    """

    family: str
    rule: str
    good: str
    _form: Quotient
    _case: Case = field(compare=False)

    @staticmethod
    def _of(case: Case) -> ClosedForm:
        model = case.model
        return ClosedForm(case.family.label, model.rule, model.good, case.form, case)

    @cached_property
    def value(self) -> sympy.Expr:
        return to_sympy(self._form)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self._case.domain)

    @cached_property
    def cost(self) -> sympy.Expr:
        """The numerator before cancelling; for σ and λ*, that of the quantity asked for."""
        return to_sympy(self._case.terms[0])

    @cached_property
    def benefit(self) -> sympy.Expr:
        """The denominator before cancelling. Where it is positive, the favoured side is above."""
        return to_sympy(self._case.terms[1])

    @cached_property
    def direction(self) -> str:
        """`"above"` or `"below"` if proved wherever it is finite, `"none"`, or `"varies"`."""
        benefit = self._case.terms[1]
        side = 0 if benefit == 0 else nonzero_sign(benefit, self._case.domain)
        return "varies" if side is None else DIRECTIONS[side]

    @property
    def exceptions(self) -> tuple[Exceptional, ...]:
        return self._case.exceptions

    def at(self, **values: object) -> ClosedForm:
        """With some parameters fixed, and solved afresh, so exceptional members come out right."""
        return ClosedForm._of(self._case.at(parse_settings(values, self._case.domain)))

    def limit(self, parameter: object) -> sympy.Expr:
        """As the parameter grows, or as in `"w->0"`. `expansion` says where it differs."""
        return self.expansion(parameter).limit

    def expansion(self, parameter: object, terms: int = 1) -> Expansion:
        return expand(self._case, parameter, terms)

    def signs(self, below: object = 1) -> SignRegions:
        """Where it is negative, infinite, positive, and between 0 and `below`.

        >>> derive("rich-club:m=6", rule="pc", good="ff").signs().below[0].lower
        292
        """
        return sign_regions(self._case, below)

    def export(self, language: str) -> str:
        """As `"python"`, `"sympy"`, `"mathematica"`, `"matlab"` or `"latex"` text."""
        return export_formula(self.value, language)

    def __repr__(self) -> str:
        return (
            f"<{self.family}, {self.rule.upper()}, {self.good}: "
            f"{symbol_of(self._case.model)} = {short_text(self.value)}>"
        )

    def _repr_latex_(self) -> str:
        return f"${symbol_of(self._case.model, latex=True)} = {latex_text(self.value)}$"


def derive_all(
    family: FamilySource,
    rules: Iterable[str] | None = None,
    goods: Iterable[Good] | None = None,
    *,
    set: Settings = None,
    quantity: str = "ratio",
    benefit_to_cost: object = None,
    **options: Unpack[ModelOptions],
) -> list[ClosedForm]:
    """`derive` for every rule with every good, solving each walk once.

    >>> [form.value for form in derive_all("complete", ["db"], ["pp", "pf"])]
    [1 - N, -1]
    """
    whole, settings = split_family(family)
    models = [
        model.asking(quantity, benefit_to_cost)
        for model in make_models(rules, goods, whole.ranges, **options)
    ]
    derivation = Derivation(*with_settings(whole, models, settings, set))
    return [ClosedForm._of(case) for case in derivation.cases()]


def derive(
    family: FamilySource,
    rule: str = "pc",
    good: Good = "pp",
    *,
    set: Settings = None,
    quantity: str = "ratio",
    benefit_to_cost: object = None,
    **options: Unpack[ModelOptions],
) -> ClosedForm:
    """The critical ratio (b/c)* of a family, derived from its description alone.

    Parameters
    ----------
    family : a built-in name or a `.toml` file, perhaps with values, as in `"rich-club:m=6"`
    rule, good, averaged, discount, pool, scale, printed_reciprocity : as in `critical_ratio`;
        the discount and the pool may be symbols, and a scale may be a formula
    set : values for parameters, such as `{"m": 6}` or `"m=n"`
    quantity : "ratio", "sigma" for σ, or "discount" for λ* at `benefit_to_cost`

    Raises `InputError` for a faulty family or option, and `LimitError` for one past the limits.

    >>> derive("rich-club", rule="pc", good="pp").limit("n")
    4*m - 1
    """
    return derive_all(
        family,
        [rule],
        [good],
        set=set,
        quantity=quantity,
        benefit_to_cost=benefit_to_cost,
        **options,
    )[0]


def families() -> dict[str, str]:
    """The built-in families' names and descriptions.

    >>> families()["star"]
    'one hub joined to N - 1 leaves'
    """
    return {name: load_family(name).description for name in built_in_names()}
