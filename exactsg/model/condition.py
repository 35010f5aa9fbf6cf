"""The selection condition, as matrices to be multiplied entrywise with τ and summed."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactsg.model.goods import Exchange, Population, exchange
from exactsg.model.options import Model
from exactsg.model.rules import M, ancestral_walk, competition


def unconditional_terms(rivalry: M, goods: Exchange[M]) -> tuple[M, M]:
    """Cost and benefit in one round. `rivalry[j, i]` is what j's payoff takes from i."""
    return goods.cost.row_totals() @ rivalry, goods.after(rivalry.transposed())


def reciprocal_terms(rivalry: M, goods: Exchange[M]) -> tuple[M, M]:
    """What tit-for-tat adds to cost and benefit, per unit of μ."""
    return rivalry.transposed() @ goods.cost, goods.received() @ rivalry


def threshold_terms(model: Model, rivalry: M, goods: Exchange[M]) -> tuple[M, M]:
    """The numerator and the denominator of the quantity that `model` asks for.

    For (b/c)* they are cost and benefit, in d(ρ_A − ρ_B)/dδ = (2 − λ)(benefit·b − cost·c)/(2N).
    """
    cost, benefit = unconditional_terms(rivalry, goods)
    if model.quantity == "sigma":
        return cost + benefit, cost - benefit
    if model.quantity == "ratio" and model.discount == 0:
        return cost, benefit
    extra_cost, extra_benefit = reciprocal_terms(rivalry, goods)
    if model.quantity == "discount":
        shortfall = cost - benefit.scaled(model.benefit_to_cost)
        gain = extra_benefit.scaled(model.benefit_to_cost) - extra_cost
        if model.printed_reciprocity:
            return shortfall, gain
        return shortfall, (shortfall + gain).scaled(fmpq(1, 2))
    weight = model.discount if model.printed_reciprocity else model.discount / (2 - model.discount)
    return cost + extra_cost.scaled(weight), benefit + extra_benefit.scaled(weight)


def kernels(models: Sequence[Model], population: Population[M]) -> Iterator[M]:
    """Each model's numerator and then its denominator, scaled by the walk's total mass."""
    rule = None
    for model in models:
        if model.rule != rule:
            rule = model.rule
            rivalry = competition(rule, ancestral_walk(rule, population.weights))
        yield from threshold_terms(model, rivalry, exchange(model, population))
