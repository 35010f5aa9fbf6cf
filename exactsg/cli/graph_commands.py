"""The commands that take a graph. Each imports what it needs only when it runs."""

from typing import Annotated, Any

from exactsg.cli import terminal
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
    split_list,
    text,
)
from exactsg.errors import InputError


def _subject(population: Any) -> tuple[str, dict[str, Any]]:
    """What was read, as a line of text and as keys for JSON."""
    from exactsg.report.wording import size_of
    from exactsg.structure.members import counts

    if getattr(population, "domain", None):
        return f"{population.label} ({', '.join(population.conditions())})", {
            "family": population.label
        }
    vertices, edges = counts(population)
    return size_of(vertices, edges), {"vertices": vertices, "edges": edges}


def _graph_or_family(source: str, reading: Reading, settings: list[str] | None) -> Any:
    from exactsg.readers.sources import load_graph_or_family
    from exactsg.structure.family import Family, parse_settings

    population = load_graph_or_family(source, **vars(reading))
    if not settings:
        return population
    if not isinstance(population, Family):
        raise InputError("--set is for families; leave it out for a graph")
    return population.fix(parse_settings(",".join(settings), population.domain))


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
    from exactsg.api.thresholds import solve_thresholds
    from exactsg.explicit.accuracy import Accuracy
    from exactsg.model.options import make_models
    from exactsg.readers.sources import load_population
    from exactsg.report import records, text
    from exactsg.report.document import new_document
    from exactsg.report.wording import payoff_options
    from exactsg.structure.members import parameters_of

    terminal.check_outputs(as_json, format)
    accuracy = Accuracy(**vars(precision))
    population = load_population(graph, **vars(reading))
    models = make_models(*question.choices(cases), parameters_of(population), **cases.options())
    models = [model.asking(question.quantity, question.critical_discount) for model in models]
    results = solve_thresholds(population, models, accuracy)
    subject, keys = _subject(population)
    subject += f"; {payoff_options(results[0]._model)}"
    if as_json:
        key = records.QUANTITY_KEYS[question.quantity]
        terminal.print_json({**keys, "results": [records.threshold(own, key) for own in results]})
    elif format:
        document = new_document(format)
        document.heading(1, subject)
        text.thresholds_in_full(document, results)
        print(document.render(), end="")
    else:
        terminal.print_lines([subject, *text.thresholds(results)])


def tau(
    graph: EitherArgument,
    reading: Reading,
    precision: Precision,
    rule: Rules = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Coalescence times, one for each class of pairs."""
    from exactsg.api.times import solve_times
    from exactsg.explicit.accuracy import Accuracy
    from exactsg.model.options import make_models
    from exactsg.model.rules import WALK_OF
    from exactsg.report import records, text

    accuracy = Accuracy(**vars(precision))
    rules = [model.rule for model in make_models(split_list(rule), ["pp"])]
    population = _graph_or_family(graph, reading, settings)
    sharing = {WALK_OF[own]: [r for r in rules if WALK_OF[r] == WALK_OF[own]] for own in rules}
    solved = {walk: solve_times(population, own[0], accuracy) for walk, own in sharing.items()}
    subject, keys = _subject(population)
    if as_json:
        results = [records.times(solved[WALK_OF[own]]) | {"rule": own} for own in rules]
        terminal.print_json({**keys, "results": results})
    else:
        lines = (line for walk in sharing for line in text.times(solved[walk], sharing[walk]))
        terminal.print_lines([subject, *lines])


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
    from exactsg.api.fixation import solve_fixation
    from exactsg.model.options import make_models
    from exactsg.readers.sources import load_population
    from exactsg.report import records, text
    from exactsg.report.wording import payoff_options
    from exactsg.structure.members import parameters_of

    terminal.check_outputs(as_json, picture=plot)
    population = load_population(graph, **vars(reading))
    models = make_models(*cases.choices(), parameters_of(population), **cases.options())
    results = solve_fixation(population, models, b, c, delta, digits)
    subject, keys = _subject(population)
    if as_json:
        terminal.print_json({**keys, "results": list(map(records.fixation, results))})
    else:
        lines = (line for result in results for line in text.fixation(result))
        terminal.print_lines([f"{subject}; {payoff_options(results[0]._model)}", *lines])
    terminal.draw(results, plot, span)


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
    from exactsg.algebra.numbers import to_rational
    from exactsg.api.welfare import solve_welfare
    from exactsg.explicit.accuracy import Accuracy
    from exactsg.model.options import make_models
    from exactsg.report import records, text
    from exactsg.report.wording import payoff_options
    from exactsg.structure.members import parameters_of

    terminal.check_outputs(as_json, picture=plot)
    given: object = benefit_to_cost
    if b is not None or c is not None:
        cost = to_rational(c or 1, "c")
        if given is not None or b is None or cost <= 0:
            raise InputError("give either --benefit-to-cost, or --b with a positive --c")
        given = to_rational(b, "b") / cost
    accuracy = Accuracy(**vars(precision))
    population = _graph_or_family(graph, reading, settings)
    models = make_models(*cases.choices(), parameters_of(population), **cases.options())
    results = solve_welfare(population, models, given, accuracy)
    subject, keys = _subject(population)
    # The rule matters only through (b/c)*.
    by_rule = (
        given is None and "family" not in keys and not models[0].symbols(parameters_of(population))
    )
    shown = results if by_rule else [own for own in results if own.rule == results[0].rule]
    if as_json:
        terminal.print_json({**keys, "results": list(map(records.welfare, results))})
    else:
        lines = (line for result in shown for line in text.welfare(result, by_rule))
        terminal.print_lines([f"{subject}; {payoff_options(results[0]._model)}", *lines])
    terminal.draw(shown, plot)
