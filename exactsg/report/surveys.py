"""A census as tables and as JSON."""

import json
from collections.abc import Sequence
from typing import Any

from exactsg.algebra.symbolic import short_text, whole_text
from exactsg.census.summary import Census
from exactsg.feedback import count_of
from exactsg.report.document import Document, new_document
from exactsg.report.wording import case_name


def write_survey(result: Census, format: str | None, listed: bool) -> str:
    if format == "json":
        return json.dumps(census_record(result), indent=1) + "\n"
    document = new_document(format or "text")
    write_census(document, result, listed)
    return document.render()


def write_census(document: Document, result: Census, listed: bool) -> None:
    sizes = ", ".join(f"{count:,} on {size}" for size, count in result.sizes.items())
    split = f" ({sizes} vertices)" if len(result.sizes) > 1 else ""
    document.prose(f"{count_of(result.graphs, 'connected graph')}{split}.")
    counts = ("positive", "negative", "infinite", "undefined", "below_one")
    rows: list[Sequence[str]] = [
        ("rule", "good", *counts[:-1], "in (0, 1)", "lowest positive", "graph6")
    ]
    for case in result.results:
        lowest = (
            (short_text(case.lowest[0].ratio), case.lowest[0].graph6) if case.lowest else ("", "")
        )
        rows.append(
            (case.rule.upper(), case.good, *(f"{getattr(case, n):,}" for n in counts), *lowest)
        )
    document.table(rows)
    for case in result.results if listed else ():
        document.heading(2, case_name(case.rule, case.good))
        if case.lowest:
            document.table([("graph6", "ratio"), *((c, short_text(r)) for c, r in case.lowest)])
        if case.infinite_graphs:
            document.table([("infinite",), *((code,) for code in case.infinite_graphs)])
        bins = [(str(lower), str(upper), f"{count:,}") for lower, upper, count in case.histogram]
        document.table([("from", "below", "graphs"), *bins])


def census_record(result: Census) -> dict[str, Any]:
    cases = [
        vars(case)
        | {
            "lowest": [{"graph6": code, "ratio": whole_text(ratio)} for code, ratio in case.lowest],
            "histogram": [
                {"lower": str(lower).replace("oo", "inf"), "upper": whole_text(upper), "count": n}
                for lower, upper, n in case.histogram
            ],
        }
        for case in result.results
    ]
    return {**vars(result), "results": cases}
