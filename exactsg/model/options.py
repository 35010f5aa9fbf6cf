"""A checked description of one case: rule, good, payoff options and the quantity asked for."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypedDict, Unpack, get_args

from flint import fmpq

from exactsg.algebra.domain import POSITIVE, UNIT_INTERVAL, Domain, Range
from exactsg.algebra.formula import to_scalar
from exactsg.algebra.numbers import NumberLike
from exactsg.algebra.rational_function import Scalar, substitute, variable, variables
from exactsg.errors import InputError, quote
from exactsg.feedback import note, option
from exactsg.structure.family import NotAMemberError, formula_in

RULES = ("pc", "db", "im", "bd")
DEFAULT_RULES = RULES[:3]
GOODS = ("pp", "ff", "pf", "fp", "pgg-game", "pgg-player", "random")
DEFAULT_GOODS = GOODS[:4]
_GAMES = GOODS[4:6]
GIVEN = "given"
"""The good whose benefits and costs are the user's own matrices."""
EVERYONE_ELSE = "*"
UNIFORM, TEMPERATURE = "uniform", "temperature"
BY_DEGREE = ("degree", "1/degree")

WALK_OF = {"pc": "simple", "db": "simple", "im": "lazy", "bd": "reversed"}

_RULE_NAMES = {
    "pairwise-comparison": "pc",
    "fermi": "pc",
    "death-birth": "db",
    "imitation": "im",
    "birth-death": "bd",
}

Good = str | Mapping[str, str] | Mapping[int, str] | Mapping[Hashable, str]
ByClass = str | Mapping[str, NumberLike] | Mapping[int, NumberLike] | Mapping[Hashable, NumberLike]
Quantity = Literal["ratio", "sigma", "discount", "amplification"]


class ModelOptions(TypedDict, total=False):
    averaged: bool
    discount: NumberLike
    pool: NumberLike
    scale: ByClass | None
    printed_reciprocity: bool
    averaged_per_game: bool
    initial: Hashable
    rates: ByClass | None


@dataclass(frozen=True)
class Model:
    """`goods`, `scale` and `rates` map vertices, or classes of them, to their values.

    `baseline` is what amplification is measured against; the solvers fill it in.
    """

    rule: str
    goods: Mapping[Hashable, str]
    averaged: bool = False
    discount: Scalar = field(default_factory=fmpq)
    pool: Scalar = field(default_factory=fmpq)
    scale: Mapping[Hashable, Scalar] = field(default_factory=dict)
    printed_reciprocity: bool = False
    quantity: Quantity = "ratio"
    benefit_to_cost: Scalar = field(default_factory=fmpq)
    averaged_per_game: bool = False
    initial: Hashable = UNIFORM
    rates: str | Mapping[Hashable, Scalar] = field(default_factory=dict)
    baseline: Scalar = field(default_factory=lambda: fmpq(1))

    @property
    def walk(self) -> Hashable:
        """Models with the same walk have the same coalescence times."""
        rates = self.rates if isinstance(self.rates, str) else tuple(self.rates.items())
        return WALK_OF[self.rule], self.initial, rates

    @property
    def rate_values(self) -> list[Scalar]:
        return [] if isinstance(self.rates, str) else list(self.rates.values())

    @property
    def has_effective_size(self) -> bool:
        return (self.quantity, self.rule, self.initial) == ("amplification", "db", UNIFORM)

    @property
    def is_enhancement(self) -> bool:
        """Whether the threshold is the enhancement factor r of a public goods game."""
        return self.quantity == "ratio" and self.good in _GAMES

    @property
    def has_games(self) -> bool:
        return any(good in _GAMES for good in self.goods.values())

    @property
    def good(self) -> str:
        if self.quantity == "amplification":
            return "constant selection"
        if list(self.goods) == [EVERYONE_ELSE]:
            return self.goods[EVERYONE_ELSE]
        return ",".join(f"{name}={good}" for name, good in self.goods.items())

    def asking(self, quantity: str, benefit_to_cost: object = None) -> Model:
        """The same case, asked for (b/c)*, for σ, for λ* at a given b/c, or for amplification."""
        quantity = _choice(quantity, get_args(Quantity), "quantity")
        if (quantity == "discount") != (benefit_to_cost is not None):
            raise InputError("the critical discount, and nothing else, takes a value of b/c")
        if quantity == "ratio":
            return self
        if quantity == "amplification":
            plain = Model(self.rule, {EVERYONE_ELSE: "pp"}, initial=self.initial, rates=self.rates)
            if self != plain:
                raise InputError(
                    "constant selection has no goods; leave out the options on payoffs"
                )
            return replace(self, quantity="amplification")
        if quantity == "sigma":
            if self.good != "pp" or self.discount != 0 or self.pool != 0 or self.scale:
                raise InputError(
                    "σ belongs to 2×2 games; use pp-goods with no discount, pool or scale"
                )
            return replace(self, quantity="sigma")
        if self.discount != 0:
            raise InputError(f"λ* is the unknown here; leave out {option('discount')}")
        return replace(self, quantity="discount", benefit_to_cost=_symbol(benefit_to_cost, "b/c"))

    def with_given_goods(self) -> Model:
        if self.averaged or self.averaged_per_game:
            raise InputError(
                "matrices of benefits have no degree to average by; divide them yourself"
            )
        return replace(self, goods={EVERYONE_ELSE: GIVEN})

    def check_one_way(self) -> None:
        """Refuses what has no meaning when i gives to j and j does not give to i."""
        for chosen, what in (
            (self.averaged or self.averaged_per_game, "averaging over partners"),
            (self.has_games, "a public goods game"),
            (self.quantity == "sigma", "a 2×2 game"),
        ):
            if chosen:
                raise InputError(
                    f"{what} needs mutual partners, and these gifts go one way; "
                    "leave it out, or give an undirected interaction graph"
                )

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
        extra = set(variables(*self.scale.values(), *self.rate_values)) - taken - ranges.keys()
        return ranges | dict.fromkeys(sorted(extra), POSITIVE)

    def at(self, assignment: Mapping[str, Scalar]) -> Model:
        scale, rates = _values_at(self.scale, assignment, "scale"), self.rates
        if any(isinstance(factor, fmpq) and factor < 0 for factor in scale.values()):
            raise NotAMemberError(
                "the scale is negative here; a good can only be scaled by 0 or more"
            )
        if not isinstance(rates, str):
            rates = _values_at(rates, assignment, "rate")
            if any(isinstance(rate, fmpq) and rate <= 0 for rate in rates.values()):
                raise NotAMemberError(
                    "a rate is not positive here; every vertex must update at times"
                )
        return replace(
            self,
            discount=substitute(self.discount, assignment),
            pool=substitute(self.pool, assignment),
            benefit_to_cost=substitute(self.benefit_to_cost, assignment),
            scale=scale,
            rates=rates,
        )

    def numeric(self, assignment: Mapping[str, Scalar] | None = None) -> Model:
        """The case on one graph, where no symbol may be left."""
        model = self.at(assignment or {})
        if left := model.symbols():
            raise InputError(
                f"{quote(next(iter(left)))} is not a number; symbols are for families (`derive`)"
            )
        return model


def _values_at(
    values: Mapping[Hashable, Scalar], assignment: Mapping[str, Scalar], what: str
) -> dict[Hashable, Scalar]:
    try:
        return {name: substitute(value, assignment) for name, value in values.items()}
    except ZeroDivisionError:
        raise NotAMemberError(f"the {what} divides by zero for this member; change it") from None


def make_model(
    rule: str, good: Good, parameters: Iterable[str] = (), **options: Unpack[ModelOptions]
) -> Model:
    """Check users' options. `parameters` are the names that a scale or a rate may use."""
    if isinstance(good, str) and "=" not in good:
        good = {EVERYONE_ELSE: good}
    goods = {name: _choice(kind, GOODS, "good") for name, kind in _by_class(good, "good").items()}
    model = Model(
        rule_named(rule),
        goods,
        averaged=bool(options.get("averaged")),
        discount=_share(options.get("discount", 0), "the discount"),
        pool=_share(options.get("pool", 0), "the pool"),
        scale=_formulas(options.get("scale"), "scale", list(parameters)),
        printed_reciprocity=bool(options.get("printed_reciprocity")),
        averaged_per_game=bool(options.get("averaged_per_game")),
        initial=_initial(options.get("initial", UNIFORM)),
        rates=_rates(options.get("rates"), list(parameters)),
    )
    _check_combination(model)
    return model.at({})


def _check_combination(model: Model) -> None:
    per_game = option("averaged_per_game", True)
    if model.rates and model.rule == "bd":
        raise InputError(
            "under BD the parent is chosen first, so no vertex has a rate of updating; "
            f"leave out {option('rates')}, or choose pc, db or im"
        )
    if model.averaged and model.averaged_per_game:
        raise InputError(f"{option('averaged', True)} and {per_game} differ; choose one")
    if model.averaged_per_game and not all(good in _GAMES for good in model.goods.values()):
        raise InputError(f"{per_game} is for the public goods games; choose pgg-game or pgg-player")


def make_models(
    rules: Iterable[str] | None,
    goods: Iterable[Good] | None,
    parameters: Iterable[str] = (),
    **options: Unpack[ModelOptions],
) -> list[Model]:
    """Every rule with every good, once each; the paper's twelve cases by default."""
    rules = [rules] if isinstance(rules, str) else list(rules or DEFAULT_RULES)
    usual = _GAMES if options.get("averaged_per_game") else DEFAULT_GOODS
    goods = [goods] if isinstance(goods, str | Mapping) else list(goods or usual)
    models = (make_model(rule, good, parameters, **options) for rule in rules for good in goods)
    distinct = list({(model.rule, model.good): model for model in models}.values())
    if any(model.averaged and model.has_games for model in distinct):
        note(
            f"payoffs are divided by the degree w; {option('averaged_per_game', True)} divides by "
            "the number of games, w + 1, as Wang and Su do"
        )
    return distinct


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


def _initial(given: Hashable) -> Hashable:
    if not isinstance(given, Hashable):
        raise InputError(f"{option('initial')} takes uniform, temperature, or one vertex or class")
    word = given.strip().lower() if isinstance(given, str) else UNIFORM if given is None else None
    return word if word in (UNIFORM, TEMPERATURE) else given


def _rates(given: ByClass | None, parameters: list[str]) -> str | dict[Hashable, Scalar]:
    if isinstance(given, str) and given and "=" not in given:
        return _choice(given.replace(" ", ""), BY_DEGREE, "rates")
    return _formulas(given, "rate", parameters)


def _formulas(given: ByClass | None, what: str, parameters: list[str]) -> dict[Hashable, Scalar]:
    values = _by_class(given or {}, what)
    return {name: formula_in(value, f"the {what}", parameters) for name, value in values.items()}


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
