"""The commands that take a family. Each imports what it needs only when it runs."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from exactsg.cli import terminal
from exactsg.cli.options import (
    Cases,
    FamilyArgument,
    Format,
    Json,
    Plot,
    Question,
    Settings,
    Span,
    text,
)
from exactsg.errors import InputError


def _derived(family: str, cases: Cases, question: Question, settings: list[str] | None) -> Any:
    from exactsg.api.closed_forms import derive_all

    return derive_all(
        family,
        *question.choices(cases),
        set=",".join(settings or []),
        quantity=question.quantity,
        benefit_to_cost=question.critical_discount,
        **cases.options(),
    )


def derive(
    family: FamilyArgument,
    cases: Cases,
    question: Question,
    settings: Settings = None,
    limit: Annotated[str | None, text("The limit as this grows, or as in 'w->0'.", "NAME")] = None,
    terms: Annotated[int, text("Terms of the expansion at that limit. [default: 1]", "K")] = 1,
    below: Annotated[str, text("Find where it lies below this. [default: 1]", "VALUE")] = "1",
    export: Annotated[
        str | None,
        text("Print formulas for python, sympy, mathematica, matlab or latex.", "LANGUAGE"),
    ] = None,
    format: Format = None,
    plot: Plot = None,
    span: Span = None,
    as_json: Json = False,
) -> None:
    """Closed forms for a family, with their limits, signs and derivation."""
    from exactsg.report import records, text
    from exactsg.report.wording import parameter_ranges, payoff_options

    terminal.check_outputs(as_json, format, plot)
    if terms != 1 and not (limit or format):
        raise InputError("--terms belongs to a limit; add --limit NAME")
    if export and format:
        raise InputError("--export and --format ask for different things; choose one")
    forms = _derived(family, cases, question, settings)
    if format:
        from exactsg.report.writeup import write_derivation

        print(write_derivation(forms, format, limit=limit, terms=terms, below=below), end="")
    else:
        facts = [(f, f.signs(below), f.expansion(limit, terms) if limit else None) for f in forms]
        case = forms[0]._case
        if as_json:
            results = [
                records.closed_form(*own) | ({"export": own[0].export(export)} if export else {})
                for own in facts
            ]
            terminal.print_json(
                {"family": case.family.label, "parameters": list(case.domain), "results": results}
            )
        else:
            about = [case.family.label, parameter_ranges(case), payoff_options(case.model)]
            lines = (line for own in facts for line in text.closed_form(*own, export))
            terminal.print_lines(["; ".join(filter(None, about)), *lines])
    terminal.draw(forms, plot, span)


def check(
    family: FamilyArgument,
    formula: Annotated[
        str, text("Python, LaTeX or plain mathematics; - for standard input.", "TEXT")
    ],
    cases: Cases,
    question: Question,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Is this formula right? Exits 0 if it is for every chosen rule and good, and 1 if not."""
    from exactsg.algebra.formula import MAX_CHARACTERS
    from exactsg.api.checks import judge
    from exactsg.feedback import note
    from exactsg.readers.text import read_stream
    from exactsg.report import records, text
    from exactsg.report.wording import case_name

    if formula == "-":
        formula = read_stream(sys.stdin.buffer, 5 * MAX_CHARACTERS)
    forms = _derived(family, cases, question, settings)
    checks = [judge(formula, form) for form in forms]
    if as_json:
        results = list(map(records.formula_check, checks))
        terminal.print_json({"family": forms[0].family, "correct": all(checks), "results": results})
    else:
        terminal.print_lines(line for own in checks for line in text.formula_check(own))
    if not all(checks):
        if right := [case_name(own.expected.rule, own.expected.good) for own in checks if own]:
            note(f"it is right for {'; '.join(right)}; choose a case with --rule and --good")
        raise typer.Exit(1)


def families(
    show: Annotated[
        str | None, text("Print this family's file, to start your own from.", "NAME")
    ] = None,
    pages: Annotated[Path | None, text("Write every family's derivation there.", "FOLDER")] = None,
    as_json: Json = False,
) -> None:
    """The built-in families."""
    from exactsg.readers.family_sources import load_family
    from exactsg.structure.catalogue import built_in_names, built_in_text

    if show is not None:
        print(built_in_text(show), end="")
        return
    if pages is not None:
        from exactsg.report.pages import write_pages

        write_pages(pages)
        return
    from exactsg.report.document import aligned_columns

    known = [load_family(name) for name in built_in_names()]
    if as_json:
        results = [
            {
                "name": f.name,
                "parameters": list(f.ranges),
                "conditions": f.conditions(),
                "description": f.description,
            }
            for f in known
        ]
        terminal.print_json({"results": results})
    else:
        terminal.print_lines(
            aligned_columns([(f.name, ", ".join(f.ranges), f.description) for f in known])
        )
