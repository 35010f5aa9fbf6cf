"""Phrases that several reports share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exactsg.algebra.symbolic import to_sympy
from exactsg.api.amplification import Amplification
from exactsg.api.closed_forms import ClosedForm, case_of
from exactsg.api.insides import population_of
from exactsg.api.records import Record
from exactsg.api.results import Threshold, symbol_of
from exactsg.feedback import count_of
from exactsg.model.options import TEMPERATURE, UNIFORM, Model
from exactsg.structure.family import Family
from exactsg.structure.members import counts
from exactsg.symbolic.derivation import Case

if TYPE_CHECKING:
    from exactsg.api.fixation import Fixation
    from exactsg.api.times import CoalescenceTimes
    from exactsg.api.welfare import Welfare


_RATES_SHOWN = 4


def case_name(rule: str, good: str) -> str:
    return f"{rule.upper()}, {good}"


def size_of(vertices: int, edges: int) -> str:
    return f"{count_of(vertices, 'vertex', 'vertices')}, {count_of(edges, 'edge')}"


def subject_of(
    result: Threshold | Amplification | CoalescenceTimes | Fixation | Welfare,
) -> tuple[str, Record]:
    """What was solved, as a line of text and as keys for JSON."""
    if isinstance(result, Threshold | Amplification):
        vertices, edges = result.vertices, result.edges
    elif isinstance(family := population_of(result), Family) and family.domain:
        return f"{family.label} ({', '.join(family.conditions())})", {"family": family.label}
    else:
        vertices, edges = counts(family)
    return size_of(vertices, edges), {"vertices": vertices, "edges": edges}


def payoff_options(model: Model) -> str:
    facts = [f"{'averaged' if model.averaged else 'accumulated'} payoffs"]
    if model.averaged_per_game:
        facts = ["payoffs averaged per game"]
    if model.quantity == "amplification":
        facts = ["a mutant of fecundity 1 + s takes over with the chance neutral + s·slope + O(s²)"]
    for name, value in (
        ("discount λ", model.discount),
        ("pool θ", model.pool),
        ("b/c", model.benefit_to_cost),
    ):
        if value != 0:
            facts.append(f"{name} = {to_sympy(value)}")
    facts += [f"goods of {name} scaled by {to_sympy(s)}" for name, s in model.scale.items()]
    if model.printed_reciprocity:
        facts.append("reciprocity as the paper prints it, which is wrong for 0 < λ < 1")
    return ", ".join([*facts, *walk_options(model)])


def walk_options(model: Model) -> Iterator[str]:
    if model.initial != UNIFORM:
        place = "by temperature" if model.initial == TEMPERATURE else f"at {model.initial}"
        yield f"the mutant appears {place}"
    if isinstance(model.rates, str):
        yield f"update rates proportional to {model.rates}"
    elif len(model.rates) > _RATES_SHOWN:
        yield f"update rates given for {len(model.rates):,} vertices"
    else:
        yield from (f"{name} updates at the rate {to_sympy(r)}" for name, r in model.rates.items())


def distinct_welfare(results: Sequence[Welfare]) -> list[Welfare]:
    """The rule matters only through (b/c)*, so without that one rule stands for all."""
    return [own for own in results if own.at_critical_ratio or own.rule == results[0].rule]


def parameter_ranges(case: Case) -> str:
    symbols = case.model.symbols(case.family.ranges)
    return ", ".join([*case.family.conditions(), *(s.describe(n) for n, s in symbols.items())])


def meaning(form: ClosedForm) -> str:
    """What a closed form says about selection."""
    model = case_of(form).model
    if not case_of(form).form.is_finite and form.cost == 0:
        return "undefined: selection has no first-order effect"
    if model.quantity == "sigma":
        return "A is favoured when σR + S > T + σP"
    if model.quantity == "discount":
        if form.direction in ("above", "below"):
            return f"tit-for-tat is favoured when λ is {form.direction} it"
        return f"tit-for-tat is favoured when λ·({form.benefit}) > {form.cost}"
    varied = "r" if symbol_of(model) == "r*" else "b/c"
    return {
        "above": f"producers are favoured when {varied} is above it",
        "below": f"only spite can be favoured, when {varied} is below it",
        "none": "producers are never favoured: the benefit term is 0",
        "varies": "producers are favoured above it if it is positive; if not, only spite can be",
    }[form.direction]
