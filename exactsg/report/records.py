"""Results as the objects that `--json` prints. Keys may be added, but never changed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy

from exactsg.algebra.enclosure import Enclosure
from exactsg.algebra.export import export_formula
from exactsg.algebra.symbolic import approximate_text, linear_text, whole_text
from exactsg.symbolic.sign_regions import KINDS

if TYPE_CHECKING:
    from exactsg.api.checks import FormulaCheck
    from exactsg.api.closed_forms import ClosedForm
    from exactsg.api.fixation import Fixation
    from exactsg.api.results import Threshold
    from exactsg.api.times import CoalescenceTimes
    from exactsg.api.welfare import Welfare
    from exactsg.symbolic.asymptotics import Expansion
    from exactsg.symbolic.exceptional_members import Exceptional
    from exactsg.symbolic.sign_regions import SignRegions

Record = dict[str, Any]

QUANTITY_KEYS = {"ratio": "ratio", "sigma": "sigma", "discount": "critical_discount"}


def _formula(value: sympy.Expr | None) -> str | None:
    return None if value is None else export_formula(value, "sympy")


def _number(key: str, value: sympy.Expr | Enclosure | None, prefix: str = "") -> Record:
    """The value under `key`, or its bounds in place of it."""
    if isinstance(value, Enclosure):
        return {f"{prefix}lower": value.lower, f"{prefix}upper": value.upper}
    return {key: None if value is None else whole_text(value)}


def threshold(result: Threshold, key: str = "ratio") -> Record:
    record = {"rule": result.rule, "good": result.good, **_number(key, result.value)}
    record |= {"direction": result.direction, "meaning": result.meaning}
    if isinstance(result.value, sympy.Rational):
        record["decimal"] = approximate_text(result.value, 15)
    if result.cost is not None:
        record |= {"cost": whole_text(result.cost), "benefit": whole_text(result.benefit)}
    return record


def _exceptions(exceptions: tuple[Exceptional, ...]) -> list[Record]:
    return [{"members": e.members, "text": str(e), "value": _formula(e.value)} for e in exceptions]


def times(result: CoalescenceTimes) -> Record:
    classes = [
        {"pairs": list(own.pairs), "count": _formula(own.count), **_number("tau", own.value)}
        for own in result.classes
    ]
    return {"rule": result.rule, "classes": classes, "exceptions": _exceptions(result.exceptions)}


def closed_form(form: ClosedForm, signs: SignRegions, limit: Expansion | None) -> Record:
    quantity = form._case.model.quantity
    record: Record = {"rule": form.rule, "good": form.good}
    record |= {QUANTITY_KEYS[quantity]: _formula(form.value), "direction": form.direction}
    if quantity == "ratio":
        record |= {"cost": _formula(form.cost), "benefit": _formula(form.benefit)}
    record["exceptions"] = _exceptions(form.exceptions)
    record["signs"] = {"statements": list(signs.statements), "parameter": signs.parameter}
    if signs.parameter:
        record["signs"]["bound"] = _formula(signs.bound)
        for kind in (*KINDS, "below"):
            record["signs"][kind] = [
                vars(span) | {"lower": _formula(span.lower), "upper": _formula(span.upper)}
                for span in getattr(signs, kind)
            ]
    if limit:
        record |= {"limit": _formula(limit.limit), "leading": _formula(limit.leading)}
        record["terms"] = list(map(_formula, limit.terms))
        record["limit_exceptions"] = _exceptions(limit.exceptions)
    return record


def formula_check(check: FormulaCheck) -> Record:
    expected = check.expected
    witness = check.witness and {name: whole_text(v) for name, v in check.witness.items()}
    return {
        "rule": expected.rule,
        "good": expected.good,
        "correct": check.correct,
        "formula": _formula(check.formula),
        QUANTITY_KEYS[expected._case.model.quantity]: _formula(expected.value),
        "witness": witness,
        **_number("claimed", check.claimed),
        **_number("actual", check.actual),
        "exceptions": _exceptions(expected.exceptions),
    }


def fixation(result: Fixation) -> Record:
    record: Record = {"rule": result.rule, "good": result.good, "states": result.states}
    for key in ("rho_a", "rho_b", "share"):
        enclosure = getattr(result, key)
        record |= {key: enclosure.middle, **_number(key, enclosure, f"{key}_")}
    for key in ("b", "c", "delta", "derivative_a", "derivative_b"):
        record[key] = linear_text(getattr(result, key), whole_text)
    return record | {"ratio": whole_text(result.ratio)}


def welfare(result: Welfare) -> Record:
    record: Record = {"rule": result.rule, "good": result.good}
    for key in (
        "wealth_threshold",
        "harmless_threshold",
        "mutual_threshold",
        "benefit_to_cost",
        "pool_threshold",
    ):
        record |= _number(key, getattr(result, key), f"{key}_")
    harmed = result.harmed
    record["harmed"] = int(harmed) if isinstance(harmed, sympy.Integer) else _formula(harmed)
    record |= {"half_wealth": result.half_wealth, "mutually_beneficial": result.mutually_beneficial}
    record["payoffs"] = [
        {"vertex": str(own.vertex), "harmed": own.harmed}
        | {key: whole_text(getattr(own, key)) for key in ("count", "received", "paid")}
        for own in result.payoffs
    ]
    return record
