"""Social goods: what a producer gives to each vertex (β) and what it pays for that (γ)."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Generic, Protocol, TypeVar

from flint import fmpq

from exactsg.algebra.matrix import Matrix
from exactsg.algebra.rational_function import Scalar
from exactsg.model.options import EVERYONE_ELSE, Model
from exactsg.model.rules import M

M_co = TypeVar("M_co", bound=Matrix, covariant=True)


class Population(Protocol[M_co]):
    @property
    def weights(self) -> M_co: ...

    def diagonal(self, values: Mapping[Hashable, Scalar], otherwise: Scalar | None) -> M_co:
        """A value for each named vertex or class; an error for any left out if no `otherwise`."""


@dataclass(frozen=True)
class Exchange(Generic[M]):
    """β is `direct` plus, with a pool, the dense part donated_i · drawn_j / N."""

    direct: M
    cost: M
    drawn: M
    donated: M | None

    def after(self, left: M) -> M:
        """`left · βᵀ`. The dense part costs nothing where the rows of `left · drawn` sum to 0."""
        product = left @ self.direct.transposed()
        if self.donated is None:
            return product
        return product + (left @ self.drawn).row_totals().spread() @ self.donated

    def received(self) -> M:
        """The column sums of β: what each vertex gets when all produce."""
        received = self.direct.transposed().row_totals()
        if self.donated is None:
            return received
        return received + self.drawn @ self.donated.mean()


def _proportional(weights: M) -> M:
    return weights


def _fixed(weights: M) -> M:
    return weights.row_totals().reciprocal() @ weights


def _per_game(weights: M) -> M:
    groups = weights + weights.identity()
    return groups @ _fixed(groups)


def _per_player(weights: M) -> M:
    groups = weights + weights.identity()
    return _fixed(groups) @ _fixed(groups)


_BENEFIT_AND_COST: dict[str, tuple[Callable, Callable]] = {
    "pp": (_proportional, _proportional),
    "ff": (_fixed, _fixed),
    "pf": (_proportional, _fixed),
    "fp": (_fixed, _proportional),
    "pgg-game": (_per_game, _per_game),
    "pgg-player": (_per_player, _per_player),
    # Weak selection sees only expected payoffs, and one recipient drawn by weight averages to ff.
    "random": (_fixed, _fixed),
}


def exchange(model: Model, population: Population[M]) -> Exchange[M]:
    weights = population.weights
    benefits, costs = [], []
    for good in dict.fromkeys(model.goods.values()):
        give, pay = _BENEFIT_AND_COST[good]
        benefit = give(weights)
        cost = benefit if pay is give else pay(weights)
        if model.good != good:
            chosen = {name: fmpq(int(kind == good)) for name, kind in model.goods.items()}
            producers = population.diagonal(chosen, chosen.pop(EVERYONE_ELSE, None))
            benefit, cost = producers @ benefit, producers @ cost
        benefits.append(benefit)
        costs.append(cost)
    benefit, cost = reduce(add, benefits), reduce(add, costs)

    if model.scale:
        factors = dict(model.scale)
        scale = population.diagonal(factors, factors.pop(EVERYONE_ELSE, fmpq(1)))
        benefit, cost = scale @ benefit, scale @ cost
    donated = None
    if model.pool != 0:
        donated = benefit.row_totals().scaled(model.pool)
        benefit = benefit.scaled(1 - model.pool)
    if not model.averaged:
        return Exchange(benefit, cost, weights.identity(), donated)
    per_partner = weights.row_totals().reciprocal()
    return Exchange(benefit @ per_partner, per_partner @ cost, per_partner, donated)
