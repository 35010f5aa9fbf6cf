"""A checked description of one case: rule, good, payoff options and the quantity asked for."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypedDict, Unpack

from flint import fmpq

from exactsg.algebra.domain import POSITIVE, UNIT_INTERVAL, Domain, Range
from exactsg.algebra.formula import to_scalar
from exactsg.algebra.numbers import NumberLike
from exactsg.algebra.rational_function import Scalar, substitute, variable, variables
from exactsg.errors import InputError, quote
from exactsg.feedback import option

RULES = ("pc", "db", "im", "bd")
DEFAULT_RULES = RULES[:3]
GOODS = ("pp", "ff", "pf", "fp", "pgg-game", "pgg-player", "random")
DEFAULT_GOODS = GOODS[:4]
EVERYONE_ELSE = "*"

_RULE_NAMES = {
    "pairwise-comparison": "pc",
    "fermi": "pc",
    "death-birth": "db",
    "imitation": "im",
    "birth-death": "bd",
}

Good = str | Mapping[str, str] | Mapping[int, str] | Mapping[Hashable, str]
ByClass = str | Mapping[str, NumberLike] | Mapping[int, NumberLike] | Mapping[Hashable, NumberLike]
Quantity = Literal["ratio", "sigma", "discount"]


class ModelOptions(TypedDict, total=False):
    averaged: bool
    discount: NumberLike
    pool: NumberLike
    scale: ByClass | None
    printed_reciprocity: bool


@dataclass(frozen=True)
class Model:
    """`goods` and `scale` map vertices, or classes of them, to a good and a factor on it."""

    rule: str
    goods: Mapping[Hashable, str]
    averaged: bool = False
    discount: Scalar = field(default_factory=fmpq)
    pool: Scalar = field(default_factory=fmpq)
    scale: Mapping[Hashable, Scalar] = field(default_factory=dict)
    printed_reciprocity: bool = False
    quantity: Quantity = "ratio"
    benefit_to_cost: Scalar = field(default_factory=fmpq)

    @property
    def good(self) -> str:
        if list(self.goods) == [EVERYONE_ELSE]:
            return self.goods[EVERYONE_ELSE]
        return ",".join(f"{name}={good}" for name, good in self.goods.items())

    def asking(self, quantity: str, benefit_to_cost: object = None) -> Model:
        """The same case, asked for (b/c)*, for σ, or for λ* at a given b/c."""
        if quantity not in ("ratio", "sigma", "discount"):
            raise InputError(f"unknown quantity {quote(quantity)}; choose ratio, sigma or discount")
        if (quantity == "discount") != (benefit_to_cost is not None):
            raise InputError("the critical discount, and nothing else, takes a value of b/c")
        if quantity == "ratio":
            return self
        if quantity == "sigma":
            if self.good != "pp" or self.discount != 0 or self.pool != 0 or self.scale:
                raise InputError(
                    "σ belongs to 2×2 games; use pp-goods with no discount, pool or scale"
                )
            return replace(self, quantity="sigma")
        if self.discount != 0:
            raise InputError(f"λ* is the unknown here; leave out {option('discount')}")
        return replace(self, quantity="discount", benefit_to_cost=_symbol(benefit_to_cost, "b/c"))

    def symbols(self, parameters: Iterable[str] = ()) -> Domain:
        """The ranges of the symbols that the options add to a family's parameters."""
        taken = set(parameters)
        ranges: dict[str, Range] = {}
        for value, span in (
            (self.discount, UNIT_INTERVAL),
            (self.pool, UNIT_INTERVAL),
            (self.benefit_to_cost, POSITIVE),
        ):
            for name in variables(value):
                if name in taken:
                    raise InputError(f"the symbol {name} is already a parameter; choose another")
                ranges[name] = span
        extra = set(variables(*self.scale.values())) - taken - ranges.keys()
        return ranges | dict.fromkeys(sorted(extra), POSITIVE)

    def at(self, assignment: Mapping[str, Scalar]) -> Model:
        try:
            scale = {name: substitute(s, assignment) for name, s in self.scale.items()}
        except ZeroDivisionError:
            raise InputError("the scale divides by zero for this member; change it") from None
        if any(isinstance(factor, fmpq) and factor < 0 for factor in scale.values()):
            raise InputError("the scale is negative here; a good can only be scaled by 0 or more")
        return replace(
            self,
            discount=substitute(self.discount, assignment),
            pool=substitute(self.pool, assignment),
            benefit_to_cost=substitute(self.benefit_to_cost, assignment),
            scale=scale,
        )

    def numeric(self, assignment: Mapping[str, Scalar] | None = None) -> Model:
        """The case on one graph, where no symbol may be left."""
        model = self.at(assignment or {})
        if left := model.symbols():
            raise InputError(
                f"{quote(next(iter(left)))} is not a number; symbols are for families (`derive`)"
            )
        return model


def make_model(
    rule: str, good: Good, parameters: Iterable[str] = (), **options: Unpack[ModelOptions]
) -> Model:
    """Check users' options. `parameters` are the names that a scale may use."""
    if unknown := options.keys() - ModelOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    if isinstance(good, str) and "=" not in good:
        good = {EVERYONE_ELSE: good}
    goods = {name: _choice(kind, GOODS, "good") for name, kind in _by_class(good, "good").items()}
    scale = {
        name: _scale_factor(factor, list(parameters))
        for name, factor in _by_class(options.get("scale") or {}, "scale").items()
    }
    return Model(
        rule_named(rule),
        goods,
        bool(options.get("averaged")),
        _share(options.get("discount", 0), "the discount"),
        _share(options.get("pool", 0), "the pool"),
        scale,
        bool(options.get("printed_reciprocity")),
    ).at({})


def make_models(
    rules: Iterable[str] | None,
    goods: Iterable[Good] | None,
    parameters: Iterable[str] = (),
    **options: Unpack[ModelOptions],
) -> list[Model]:
    """Every rule with every good, once each; the paper's twelve cases by default."""
    rules = [rules] if isinstance(rules, str) else list(rules or DEFAULT_RULES)
    goods = [goods] if isinstance(goods, str | Mapping) else list(goods or DEFAULT_GOODS)
    models = (make_model(rule, good, parameters, **options) for rule in rules for good in goods)
    return list({(model.rule, model.good): model for model in models}.values())


def rule_named(given: str) -> str:
    """The short name of a rule.

    >>> rule_named("Death–Birth"), rule_named("IM")
    ('db', 'im')
    """
    spelt = re.sub(r"[\s_–-]+", "-", str(given).strip().lower())
    return _RULE_NAMES.get(spelt) or _choice(given, RULES, "rule")


def _choice(given: object, choices: tuple[str, ...], what: str) -> str:
    name = str(given).strip().lower()
    if name not in choices:
        raise InputError(f"unknown {what} {quote(given)}; choose from {', '.join(choices)}")
    return name


def _by_class(given: object, what: str) -> Mapping[Hashable, object]:
    if isinstance(given, Mapping):
        return given
    entries = [entry.rpartition("=") for entry in str(given).split(",")]
    table: dict[Hashable, object] = {name.strip(): value for name, _, value in entries}
    if "" in table or len(table) < len(entries):
        raise InputError(
            f"cannot read the {what} {quote(given)}; write CLASS=VALUE,CLASS=VALUE, each class once"
        )
    return table


def _scale_factor(given: object, parameters: list[str]) -> Scalar:
    value = to_scalar(given, "the scale")
    if parameters and set(variables(value)) - set(parameters):
        try:  # `mn` is a product if m and n are parameters, and a new symbol otherwise.
            return to_scalar(given, "the scale", parameters)
        except InputError:
            pass
    return value


def _symbol(given: object, what: str) -> Scalar:
    value = to_scalar(given, what)
    names = variables(value)
    if names and value != variable(names[0]):
        raise InputError(f"{what} must be a number or one symbol, not {quote(given)}")
    return value


def _share(given: object, what: str) -> Scalar:
    value = _symbol(given, what)
    if isinstance(value, fmpq) and value not in UNIT_INTERVAL:
        raise InputError(f"{what} must lie between 0 and 1, not {quote(given)}")
    return value
