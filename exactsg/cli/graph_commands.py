"""The commands that take a graph."""

from typing import Annotated

import exactsg
from exactsg.cli.options import (
    Cases,
    EitherArgument,
    Format,
    GraphArgument,
    Json,
    Plot,
    Precision,
    Question,
    Reading,
    Rules,
    Settings,
    Span,
    joined,
    split_list,
    text,
)
from exactsg.cli.terminal import Output


def ratio(
    graph: GraphArgument,
    cases: Cases,
    reading: Reading,
    precision: Precision,
    question: Question,
    format: Format = None,
    as_json: Json = False,
) -> None:
    """The critical ratio (b/c)* on one graph: exact, or to proven digits."""
    output = Output(as_json, format)
    options = cases.options() | question.options() | vars(reading) | vars(precision)
    output.show(exactsg.critical_ratios(graph, **options))


def tau(
    graph: EitherArgument,
    reading: Reading,
    precision: Precision,
    rule: Rules = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Coalescence times, one for each class of pairs."""
    options = vars(reading) | vars(precision)
    Output(as_json).show(
        exactsg.coalescence_times_all(graph, split_list(rule), set=joined(settings), **options)
    )


def fixation(
    graph: GraphArgument,
    cases: Cases,
    reading: Reading,
    b: Annotated[
        str | None, text("The benefit; r·c in the public goods games.", "B", "--b")
    ] = None,
    c: Annotated[str | None, text("The cost. [default: 1]", "C", "--c")] = None,
    delta: Annotated[str, text("The selection strength. [default: 0]", "DELTA")] = "0",
    digits: Annotated[int, text("Proven digits. [default: 15]", "D")] = 15,
    plot: Plot = None,
    span: Span = None,
    as_json: Json = False,
) -> None:
    """Fixation probabilities at any selection strength, from the full Markov chain."""
    output = Output(as_json, picture=plot, span=span)
    options = cases.options() | vars(reading)
    output.show(exactsg.fixation_all(graph, b=b, c=c, delta=delta, digits=digits, **options))


def welfare(
    graph: EitherArgument,
    cases: Cases,
    reading: Reading,
    precision: Precision,
    benefit_to_cost: Annotated[
        str | None, text("Judge harm at this b/c. [default: each rule's (b/c)*]", "B/C")
    ] = None,
    b: Annotated[str | None, text("With --c, another way to give b/c.", "B", "--b")] = None,
    c: Annotated[str | None, text("The cost. [default: 1]", "C", "--c")] = None,
    settings: Settings = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Payoffs when all produce, and who is harmed."""
    output = Output(as_json, picture=plot)
    options = cases.options() | vars(reading) | vars(precision)
    output.show(
        exactsg.welfare_all(
            graph, benefit_to_cost=benefit_to_cost, b=b, c=c, set=joined(settings), **options
        )
    )
