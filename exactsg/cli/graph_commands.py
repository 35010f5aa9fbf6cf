"""The commands that take a graph."""

from typing import Annotated

import exactsg
from exactsg.cli.options import (
    Cases,
    EitherArgument,
    Format,
    GraphArgument,
    Initial,
    Interaction,
    Json,
    Plot,
    Precision,
    Question,
    Reading,
    Rules,
    Settings,
    Span,
    UpdateRates,
    joined,
    text,
)
from exactsg.cli.terminal import Output
from exactsg.errors import InputError


def ratio(
    graph: GraphArgument,
    cases: Cases,
    reading: Reading,
    precision: Precision,
    question: Question,
    interaction: Interaction = None,
    format: Format = None,
    as_json: Json = False,
) -> None:
    """The critical ratio (b/c)* on one graph: exact, or to proven digits."""
    output = Output(as_json, format)
    asked, options = question.options(), cases.options() | vars(reading) | vars(precision)
    if not question.amplification:
        output.show(exactsg.critical_ratios(graph, interaction=interaction, **asked, **options))
    elif interaction or cases.options().keys() - {"rules", "initial", "rates"}:
        raise InputError("constant selection has no goods; leave out the options on payoffs")
    else:
        output.show(exactsg.amplification_all(graph, **options))


def tau(
    graph: EitherArgument,
    reading: Reading,
    precision: Precision,
    rule: Rules = None,
    settings: Settings = None,
    initial: Initial = None,
    rates: UpdateRates = None,
    as_json: Json = False,
) -> None:
    """Coalescence times, one for each class of pairs."""
    options = Cases(rule, initial=initial, rates=rates).options() | vars(reading) | vars(precision)
    Output(as_json).show(exactsg.coalescence_times_all(graph, set=joined(settings), **options))


def fixation(
    graph: GraphArgument,
    cases: Cases,
    reading: Reading,
    b: Annotated[
        str | None, text("The benefit; r·c in the public goods games.", "B", "--b")
    ] = None,
    c: Annotated[str | None, text("The cost. [default: 1]", "C", "--c")] = None,
    delta: Annotated[str, text("The selection strength. [default: 0]", "DELTA")] = "0",
    fitness: Annotated[
        str | None, text("In place of a good: the mutant's constant fecundity.", "R")
    ] = None,
    digits: Annotated[int, text("Proven digits. [default: 15]", "D")] = 15,
    interaction: Interaction = None,
    plot: Plot = None,
    span: Span = None,
    as_json: Json = False,
) -> None:
    """Fixation probabilities at any selection strength, from the full Markov chain."""
    output = Output(as_json, picture=plot, span=span)
    options = cases.options() | vars(reading)
    output.show(
        exactsg.fixation_all(
            graph,
            b=b,
            c=c,
            delta=delta,
            fitness=fitness,
            digits=digits,
            interaction=interaction,
            **options,
        )
    )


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
    interaction: Interaction = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Payoffs when all produce, and who is harmed."""
    output = Output(as_json, picture=plot)
    options = cases.options() | vars(reading) | vars(precision)
    output.show(
        exactsg.welfare_all(
            graph,
            benefit_to_cost=benefit_to_cost,
            b=b,
            c=c,
            set=joined(settings),
            interaction=interaction,
            **options,
        )
    )
