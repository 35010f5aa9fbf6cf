"""The one way in for graphs: files, names, family members and Python objects."""

from collections.abc import Sequence
from typing import Any, TypedDict, Unpack

from exactsg.readers.family_sources import load_family, load_member, names_family
from exactsg.readers.formats import read_listing
from exactsg.readers.policy import build_graph
from exactsg.structure.family import Family
from exactsg.structure.graph import Graph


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


def split_options(options: Any) -> tuple[GraphOptions, Any]:
    """Those keyword arguments that say how to read a graph, and the others."""
    reading: Any = {k: v for k, v in options.items() if k in GraphOptions.__annotations__}
    return reading, {k: v for k, v in options.items() if k not in reading}


def load_population(source: object, **options: Unpack[GraphOptions]) -> Graph | Family:
    """An explicit graph, or a family member, which stays a description however large it is."""
    if isinstance(source, Graph):
        return source
    if not options.get("input_format") and names_family(source):
        return load_member(source)  # type: ignore[arg-type]
    name = options.get("weight_name")
    listing = read_listing(source, options.get("input_format"), name)
    weighted = options.get("weighted")
    return build_graph(
        listing,
        weighted=name is not None
        or (listing.weighted_by_default if weighted is None else weighted),
        undirected=bool(options.get("undirected")),
        largest_component=bool(options.get("largest_component")),
    )


def load_graph_or_family(source: object, **options: Unpack[GraphOptions]) -> Graph | Family:
    if not options.get("input_format") and names_family(source):
        return load_family(source)  # type: ignore[arg-type]
    return load_population(source, **options)
