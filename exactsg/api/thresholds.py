"""Critical values on one graph: (b/c)*, σ and λ*."""

from collections.abc import Iterable, Sequence
from typing import Any

from exactsg.algebra.enclosure import Interval
from exactsg.api.results import Threshold, make_threshold
from exactsg.explicit.accuracy import Accuracy, Terms
from exactsg.model.options import Good, Model, make_model, make_models
from exactsg.readers.sources import load_population, split_options
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph
from exactsg.structure.members import counts, parameters_of
from exactsg.symbolic.reduced import ReducedSolver


def on_population(population: Graph | Family, models: Iterable[Model]) -> list[Model]:
    """The models with a member's parameters put in, which must leave no symbol."""
    return [m.numeric(population.fixed if isinstance(population, Family) else {}) for m in models]


def solve_terms(
    population: Graph | Family, models: Sequence[Model], accuracy: Accuracy
) -> tuple[list[Terms], int | None]:
    """Each model's numerator and denominator, and the digits that they are good for."""
    if isinstance(population, Family):
        exact = ReducedSolver(population).terms(models)
        return [(Interval.around(a), Interval.around(b)) for a, b in exact], accuracy.digits
    # NumPy and SciPy are loaded only once there is an explicit graph to solve.
    from exactsg.explicit.terms import explicit_terms

    return explicit_terms(population, models, accuracy)


def solve_thresholds(
    population: Graph | Family, models: Iterable[Model], accuracy: Accuracy
) -> list[Threshold]:
    models = on_population(population, models)
    terms, digits = solve_terms(population, models, accuracy)
    size = counts(population)
    return [make_threshold(model, own, digits, size) for model, own in zip(models, terms)]


def _one(
    graph: object, rule: str, good: Good, options: dict[str, Any], *question: Any
) -> Threshold:
    accuracy = Accuracy(options.pop("exact", False), options.pop("digits", None))
    reading, payoffs = split_options(options)
    population = load_population(graph, **reading)
    model = make_model(rule, good, parameters_of(population), **payoffs).asking(*question)
    return solve_thresholds(population, [model], accuracy)[0]


def critical_ratio(graph: object, rule: str = "pc", good: Good = "pp", **options: Any) -> Threshold:
    """The critical benefit-to-cost ratio (b/c)* on one graph, under weak selection.

    Producers are favoured (ρ_A > ρ_B) when benefit·b > cost·c, and (b/c)* = cost/benefit.
    See McAvoy, Allen and Nowak, *Social goods dilemmas in heterogeneous societies*, Methods.

    Parameters
    ----------
    graph : anything that `read_graph` takes; a family member is solved on its orbits
    rule : "pc", "db", "im" or "bd"
    good : "pp", "ff", "pf", "fp", "pgg-game", "pgg-player", "random", or a mapping from
        vertices or classes to those, with "*" for the rest
    averaged, discount, pool, scale, printed_reciprocity : the model's options
    weighted, weight_name, largest_component, undirected, input_format : as in `read_graph`
    exact, digits : ask for the fraction, or for so many proven digits; with neither, the
        fraction if it takes less than about a minute, and 15 digits otherwise

    Raises `InputError` for a bad graph or option, and `LimitError` past the limits of size.

    >>> import networkx as nx
    >>> critical_ratio(nx.star_graph(9), rule="pc", good="ff").value
    117/115
    """
    return _one(graph, rule, good, options, "ratio")


def critical_ratios(
    graph: object,
    rules: Iterable[str] | None = None,
    goods: Iterable[Good] | None = None,
    *,
    exact: bool = False,
    digits: int | None = None,
    **options: Any,
) -> list[Threshold]:
    """`critical_ratio` for every rule with every good, solving each walk once.

    >>> [result.value for result in critical_ratios("star:N=10", ["pc", "db"], ["ff"])]
    [117/115, oo]
    """
    reading, payoffs = split_options(options)
    population = load_population(graph, **reading)
    models = make_models(rules, goods, parameters_of(population), **payoffs)
    return solve_thresholds(population, models, Accuracy(exact, digits))


def structure_coefficient(graph: object, rule: str = "pc", **options: Any) -> Threshold:
    """The σ for which strategy A of a 2×2 game is favoured when σR + S > T + σP.

    Options and errors are those of `critical_ratio`. See Tarnita et al., *Strategy selection in
    structured populations* (2009), as the source paper cites it.

    >>> structure_coefficient("regular:N=6,d=2", rule="db").value
    5/3
    """
    return _one(graph, rule, "pp", options, "sigma")


def critical_discount(
    graph: object, benefit_to_cost: object, rule: str = "pc", good: Good = "pp", **options: Any
) -> Threshold:
    """The continuation probability λ* at which tit-for-tat and always-defect do equally well.

    It may lie outside [0, 1]; `meaning` says what then holds. Options and errors are those of
    `critical_ratio`.

    >>> critical_discount("regular:N=6,d=2", "13/7", rule="db").value
    1/2
    """
    return _one(graph, rule, good, options, "discount", benefit_to_cost)
