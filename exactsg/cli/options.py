"""Options that several commands share, each declared once."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from exactsg.errors import InputError


def text(help: str, metavar: str, *names: str) -> Any:
    return Option(*names, help=help, metavar=metavar, show_default=False)


def flag(name: str, help: str) -> Any:
    return Option(name, help=help)


_GRAPHS = "A file, - for standard input, karate, graph6:TEXT, or a member such as star:N=10"
_FAMILIES = "built-in family (see `exactsg families`) or a .toml file"

GraphArgument = Annotated[str, Argument(metavar="GRAPH", help=f"{_GRAPHS}.")]
FamilyArgument = Annotated[
    str,
    Argument(metavar="FAMILY|GRAPH", help=f"A {_FAMILIES}; or a graph."),
]
EitherArgument = Annotated[
    str, Argument(metavar="GRAPH|FAMILY", help=f"{_GRAPHS}; or a {_FAMILIES}.")
]
Rules = Annotated[
    list[str] | None,
    text(
        "pc, db, im or bd, or as in death-birth; repeatable. [default: pc, db, im]",
        "RULE",
        "--rule",
    ),
]
Settings = Annotated[
    list[str] | None,
    text("Fix a parameter, as in m=6, m=2n or n=a*m; repeatable.", "NAME=VALUE", "--set"),
]
Initial = Annotated[
    str | None,
    text("Where the mutant appears: uniform, temperature, or a vertex or class.", "WHERE"),
]
UpdateRates = Annotated[
    list[str] | None,
    text("How often each updates: degree, 1/degree, a file, or as in hub=2,*=1.", "RATES"),
]
Interaction = Annotated[
    str | None, text("Goods flow on this graph instead; it may be directed.", "GRAPH")
]
Json = Annotated[bool, flag("--json", "Print one JSON object.")]
Plot = Annotated[Path | None, text("Also draw a picture: .png, .svg or .pdf.", "FILE")]
Span = Annotated[
    str | None, text("The range of the picture's horizontal axis.", "LOW:HIGH", "--range")
]
Format = Annotated[str | None, text("Write it in full as text, markdown or latex.", "FORMAT")]


def split_list(given: list[str] | None) -> list[str] | None:
    """`--rule pc,db` is two rules, but `--good club=pf,*=ff` is one good."""
    return given and [x for item in given for x in ([item] if "=" in item else item.split(","))]


def joined(given: list[str] | None) -> str | None:
    return ",".join(given) if given else None


@dataclass
class Cases:
    rule: Rules = None
    good: Annotated[
        list[str] | None,
        text(
            "pp, ff, pf, fp, pgg-game, pgg-player, random, or one for each class, as in "
            "club=pf,*=ff; repeatable. [default: pp, ff, pf, fp]",
            "GOOD",
        ),
    ] = None
    averaged: Annotated[bool, flag("--averaged", "Divide each payoff by the degree.")] = False
    discount: Annotated[str, text("Reciprocity: the chance of another round.", "LAMBDA")] = "0"
    pool: Annotated[str, text("The share of each benefit that all divide.", "THETA")] = "0"
    scale: Annotated[
        list[str] | None,
        text("Scale some producers' goods, as in club=n/m; repeatable.", "CLASS=S"),
    ] = None
    printed_reciprocity: Annotated[
        bool, flag("--printed-reciprocity", "Use the paper's formula, wrong for 0 < λ < 1.")
    ] = False

    averaged_per_game: Annotated[
        bool, flag("--averaged-per-game", "Divide the public goods games' payoffs by degree + 1.")
    ] = False
    initial: Initial = None
    rates: UpdateRates = None

    def options(self) -> dict[str, Any]:
        """The keywords of the options that were given."""
        usual = vars(Cases())
        own = {name: value for name, value in vars(self).items() if value != usual[name]}
        own |= {name: split_list(own[name]) for name in own.keys() & {"rule", "good"}}
        own |= {name: joined(own[name]) for name in own.keys() & {"scale", "rates"}}
        return {name + "s" * (name in ("rule", "good")): value for name, value in own.items()}


@dataclass
class Question:
    sigma: Annotated[bool, flag("--sigma", "The structure coefficient σ of 2×2 games.")] = False
    critical_discount: Annotated[
        str | None, text("The discount λ* at which this b/c is critical.", "B/C")
    ] = None

    amplification: Annotated[
        bool, flag("--amplification", "Constant selection: does the graph amplify it?")
    ] = False

    def options(self) -> dict[str, Any]:
        asked = {
            "sigma": self.sigma,
            "discount": self.critical_discount is not None,
            "amplification": self.amplification,
        }
        quantity, *others = [name for name, wanted in asked.items() if wanted] or ["ratio"]
        if others:
            raise InputError("choose one of --sigma, --critical-discount and --amplification")
        return {"quantity": quantity, "benefit_to_cost": self.critical_discount}


@dataclass
class Reading:
    weighted: Annotated[bool, flag("--weighted", "Use the edges' weights.")] = False
    weight_name: Annotated[
        str | None, text("The attribute, column name or column number of the weights.", "NAME")
    ] = None
    largest_component: Annotated[
        bool, flag("--largest-component", "Use the largest connected component.")
    ] = False
    undirected: Annotated[bool, flag("--undirected", "Ignore the edges' directions.")] = False
    input_format: Annotated[
        str | None,
        text("If the content does not show it: edgelist, matrix, adjlist, ...", "FORMAT"),
    ] = None
    columns: Annotated[
        str | None, text("The two columns that hold an edge's ends, by number or name.", "A,B")
    ] = None
    repeats: Annotated[
        str | None, text("add: repeated rows add up to a weight. [default: merge]", "HOW")
    ] = None
    variable: Annotated[
        str | None, text("Which matrix or relation, if the file holds several.", "NAME")
    ] = None
    sheet: Annotated[
        str | None, text("Which sheet of an Excel file, by name or number.", "NAME")
    ] = None
    keep_loops: Annotated[bool, flag("--keep-loops", "Keep self-loops.")] = False


@dataclass
class Precision:
    exact: Annotated[bool, flag("--exact", "The fraction, however long it takes.")] = False
    digits: Annotated[int | None, text("Proven bounds to this many digits.", "D")] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as an option of its own."""
    declared = inspect.signature(command).parameters.values()
    groups = {p.name: p.annotation for p in declared if is_dataclass(p.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}  # type: ignore[arg-type]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(field) for field in fields[name]})  # type: ignore[operator]
        command(**given)

    flat = [own for p in declared for own in (fields[p.name].values() if p.name in groups else [p])]
    gathered.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    )
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathered
