"""The pieces of the results' JSON entries. Keys may be added, but never changed."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from exactsg.algebra.enclosure import Enclosure
from exactsg.algebra.symbolic import approximate_text, whole_text
from exactsg.symbolic.asymptotics import Expansion
from exactsg.symbolic.exceptional_members import Exceptional
from exactsg.symbolic.sign_regions import KINDS, SignRegions

Record = dict[str, str | int | bool | Sequence | Mapping | None]

QUANTITY_KEYS = {
    "ratio": "ratio",
    "sigma": "sigma",
    "discount": "critical_discount",
    "amplification": "amplification",
}


def formula(value: sympy.Expr | None) -> str | None:
    """In SymPy's syntax, where infinity is `oo`."""
    if value is None:
        return None
    return whole_text(value) if isinstance(value, sympy.Rational) else str(value)


def number(key: str, value: sympy.Expr | Enclosure | None, prefix: str = "") -> Record:
    """The value under `key`, or its bounds in place of it."""
    if isinstance(value, Enclosure):
        return {f"{prefix}lower": value.lower, f"{prefix}upper": value.upper}
    return {key: None if value is None else whole_text(value)}


def decimal(value: sympy.Expr | Enclosure) -> Record:
    return {"decimal": approximate_text(value, 15)} if isinstance(value, sympy.Rational) else {}


def exceptions(listed: Iterable[Exceptional]) -> list[Record]:
    return [{"members": e.members, "text": str(e), "value": formula(e.value)} for e in listed]


def signs(regions: SignRegions) -> Record:
    record: Record = {"statements": list(regions.statements), "parameter": regions.parameter}
    if regions.parameter:
        record["bound"] = formula(regions.bound)
        for kind in (*KINDS, "below"):
            record[kind] = [
                vars(span) | {"lower": formula(span.lower), "upper": formula(span.upper)}
                for span in getattr(regions, kind)
            ]
    return record


def expansion(limit: Expansion) -> Record:
    return {
        "limit": formula(limit.limit),
        "leading": formula(limit.leading),
        "terms": list(map(formula, limit.terms)),
        "limit_exceptions": exceptions(limit.exceptions),
    }
