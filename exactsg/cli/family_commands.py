"""The commands that take a family."""

from pathlib import Path
from typing import Annotated

import typer

import exactsg
from exactsg.cli.options import (
    Cases,
    FamilyArgument,
    Format,
    Interaction,
    Json,
    Plot,
    Question,
    Reading,
    Settings,
    Span,
    joined,
    text,
)
from exactsg.cli.terminal import Output, standard_input
from exactsg.feedback import note

Limit = Annotated[
    list[str] | None,
    text("The limit as this grows, or as in 'w->0'; several are taken in order.", "NAME"),
]


def derive(
    family: FamilyArgument,
    cases: Cases,
    question: Question,
    reading: Reading,
    settings: Settings = None,
    interaction: Interaction = None,
    limit: Limit = None,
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
    output = Output(as_json, format, plot, span)
    options = cases.options() | question.options() | vars(reading)
    forms = exactsg.derive_all(family, set=joined(settings), interaction=interaction, **options)
    output.show(forms, limit=limit, terms=terms, below=below, export=export)


def check(
    family: FamilyArgument,
    formula: Annotated[
        str, text("Python, LaTeX or plain mathematics; - for standard input.", "TEXT")
    ],
    cases: Cases,
    question: Question,
    reading: Reading,
    settings: Settings = None,
    interaction: Interaction = None,
    limit: Limit = None,
    as_json: Json = False,
) -> None:
    """Is this formula right? Exits 0 if it is for every chosen rule and good, and 1 if not."""
    if formula == "-":
        formula = standard_input()
    options = cases.options() | question.options() | vars(reading)
    checks = exactsg.check_formula_all(
        family, formula, limit=limit, set=joined(settings), interaction=interaction, **options
    )
    Output(as_json).show(checks)
    if not all(checks):
        if right := [f"{c.expected.rule.upper()}, {c.expected.good}" for c in checks if c]:
            note(f"it is right for {'; '.join(right)}; choose a case with --rule and --good")
        raise typer.Exit(1 if any(check.correct is False for check in checks) else 2)


def families(
    show: Annotated[
        str | None, text("Print this family's file, to start your own from.", "NAME")
    ] = None,
    pages: Annotated[Path | None, text("Write every family's derivation there.", "FOLDER")] = None,
    as_json: Json = False,
) -> None:
    """The built-in families."""
    if show is not None:
        print(exactsg.describe_family(show).text, end="")
    elif pages is not None:
        exactsg.write_pages(pages)
    else:
        Output(as_json).show([exactsg.describe_family(name) for name in exactsg.families()])
