"""The one way in for graphs: files, names, family members and Python objects."""

from collections.abc import Sequence
from typing import TypedDict, Unpack

from exactsg.errors import InputError, quote
from exactsg.feedback import option
from exactsg.readers.arcs import Policy
from exactsg.readers.family_sources import load_family, load_member, names_family
from exactsg.readers.formats import read_listing
from exactsg.readers.listing import Listing
from exactsg.readers.policy import build_graph
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph

_OF_ONE_FILE = ("weight_name", "input_format", "columns", "variable", "sheet")


class GraphOptions(TypedDict, total=False):
    weighted: bool | None
    weight_name: str | None
    largest_component: bool
    undirected: bool
    input_format: str | None
    columns: str | Sequence[int | str] | None
    repeats: str | None
    variable: str | None
    sheet: str | int | None
    keep_loops: bool


def load_population(
    source: object, *, symbolic: bool = False, **options: Unpack[GraphOptions]
) -> Graph | Family:
    """An explicit graph, or a family member, which stays a description however large it is.

    With `symbolic`, a graph's weights may be formulas, in which each name is a positive real.
    """
    if isinstance(source, Graph):
        return source
    if not options.get("input_format") and names_family(source):
        return load_member(source)  # type: ignore[arg-type]
    listing = read_listing(source, options.get("input_format"), options.get("weight_name"))
    return build_graph(
        listing,
        _policy(listing, options, symbolic),
        undirected=bool(options.get("undirected")),
        largest_component=bool(options.get("largest_component")),
    )


def load_graph_or_family(
    source: object, *, symbolic: bool = False, **options: Unpack[GraphOptions]
) -> Graph | Family:
    if not options.get("input_format") and names_family(source):
        return load_family(source)  # type: ignore[arg-type]
    return load_population(source, symbolic=symbolic, **options)


def _policy(listing: Listing, options: GraphOptions, symbolic: bool) -> Policy:
    repeats = str(options.get("repeats") or "merge").strip().lower()
    if repeats not in ("merge", "add"):
        raise InputError(f"{option('repeats')} must be merge or add, not {quote(repeats)}")
    weighted = options.get("weighted")
    return Policy(
        weighted=options.get("weight_name") is not None
        or (listing.weighted_by_default if weighted is None else weighted),
        add_repeats=repeats == "add",
        keep_loops=bool(options.get("keep_loops")),
        symbolic=symbolic,
    )
