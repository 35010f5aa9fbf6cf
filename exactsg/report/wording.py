"""Phrases that several reports share."""

from exactsg.algebra.symbolic import to_sympy
from exactsg.api.closed_forms import ClosedForm
from exactsg.api.results import symbol_of
from exactsg.feedback import count_of
from exactsg.model.options import Model
from exactsg.symbolic.derivation import Case


def case_name(rule: str, good: str) -> str:
    return f"{rule.upper()}, {good}"


def size_of(vertices: int, edges: int) -> str:
    return f"{count_of(vertices, 'vertex', 'vertices')}, {count_of(edges, 'edge')}"


def payoff_options(model: Model) -> str:
    facts = [f"{'averaged' if model.averaged else 'accumulated'} payoffs"]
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
    return ", ".join(facts)


def parameter_ranges(case: Case) -> str:
    symbols = case.model.symbols(case.family.ranges)
    return ", ".join([*case.family.conditions(), *(s.describe(n) for n, s in symbols.items())])


def meaning(form: ClosedForm) -> str:
    """What a closed form says about selection."""
    model = form._case.model
    if not form._case.form.is_finite and form.cost == 0:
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
