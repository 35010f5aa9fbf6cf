"""Update rules: how ancestry moves under neutral drift, and who competes with whom."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from exactsg.algebra.matrix import Matrix

M = TypeVar("M", bound=Matrix)

WALK_OF = {"pc": "simple", "db": "simple", "im": "lazy", "bd": "reversed"}
"""Rules with the same walk have the same coalescence times."""


@dataclass(frozen=True)
class Walk(Generic[M]):
    """`rates[i, k]`: how often i takes its type from k. `mass` is proportional to π."""

    rates: M
    mass: M

    @property
    def generator(self) -> M:
        """L, for which τ solves (Lτ + (Lτ)ᵀ)/2 = 1 off the diagonal and is 0 on it."""
        return self.rates.row_totals() - self.rates


def ancestral_walk(rule: str, weights: M) -> Walk[M]:
    if WALK_OF[rule] == "lazy":
        weights = weights + weights.identity()
    degree = weights.row_totals()
    if WALK_OF[rule] == "reversed":
        return Walk(weights @ degree.reciprocal(), degree.reciprocal())
    return Walk(degree.reciprocal() @ weights, degree)


def competition(rule: str, walk: Walk[M]) -> M:
    """H = Q − diag(π), up to the total mass: how much j's payoff costs i in reproductive value.

    Neighbours compete under PC and BD. Under DB and IM it is those who share a neighbour.
    """
    rivals = walk.mass @ walk.rates
    if rule in ("db", "im"):
        rivals = rivals @ walk.rates
    return rivals - rivals.row_totals()
