"""Edges as a file lists them, before any policy is applied."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from exactsg.errors import InputError, LimitError, quote
from exactsg.structure.graph import MAX_EDGES, MAX_VERTICES

MAX_BYTES = 100 * 10**6
MAX_NESTING = 50

WEIGHT_NAMES = ("weight", "value", "weights", "w", "wt", "strength")


class Entry(NamedTuple):
    source: Hashable
    target: Hashable
    weight: object
    line: int | None
    directed: bool


@dataclass
class Listing:
    """`weight_problem` is raised only if weights are asked for; `hint` if it is disconnected."""

    vertices: dict[Hashable, Hashable] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    weight_problem: str | None = None
    weighted_by_default: bool = False
    decimal_commas: bool = False
    hint: str = ""

    def declare(self, key: Hashable, line: int | None = None, label: Hashable = None) -> None:
        if key in self.vertices:
            raise line_error(line, f"the vertex {quote(key)} is declared twice; rename one")
        self.vertices[key] = key if label is None else label
        check_vertex_count(len(self.vertices))

    def declare_all(self, keys: Collection[Hashable]) -> None:
        check_vertex_count(len(keys))
        for key in keys:
            self.declare(key)

    def add(
        self,
        source: Hashable,
        target: Hashable,
        weight: object = None,
        line: int | None = None,
        directed: bool = False,
    ) -> None:
        for end in (source, target):
            if end not in self.vertices:
                self.declare(end)
        self.entries.append(Entry(source, target, weight, line, directed))
        check_edge_count(len(self.entries))

    def require_declared(self, ends: Iterable[Hashable], line: int) -> None:
        for end in ends:
            if end not in self.vertices:
                raise line_error(line, f"the edge ends at {quote(end)}; declare that vertex")

    def labels(self) -> list[Hashable]:
        """The vertices' own labels if those tell them apart, and their keys otherwise."""
        labels = list(self.vertices.values())
        return labels if len(set(labels)) == len(labels) else list(self.vertices)


class WeightFinder:
    """Picks the attribute that holds the weight, the same one for every edge of a graph."""

    def __init__(self, attributes: Iterable[Iterable[Hashable]], wanted: str | None) -> None:
        names = Counter(name for edge in attributes for name in edge)
        self.key = find_weight_name(names, wanted)
        self.problem = missing_weight_problem(names) if self.key is None and names else None

    def of(self, attributes: Mapping) -> object:
        return attributes.get(self.key)


def find_weight_name(names: Collection[Hashable], wanted: str | None) -> Hashable:
    if wanted in names:
        return wanted
    folded = {str(name).strip().lower(): name for name in names}
    if wanted is None:
        return next((folded[name] for name in WEIGHT_NAMES if name in folded), None)
    if wanted.lower() not in folded:
        raise InputError(f"no edge has {quote(wanted)}; {_available(names)}")
    return folded[wanted.lower()]


def missing_weight_problem(names: Collection[Hashable]) -> str:
    return f"no edge has a weight or a value; {_available(names)}"


def _available(names: Collection[Hashable]) -> str:
    shown = ", ".join(quote(name, 20) for name in list(names)[:8])
    return f"choose from {shown} with --weight-name" if names else "leave out --weight-name"


def line_error(line: int | None, message: str) -> InputError:
    return InputError(message if line is None else f"line {line}: {message}")


def whole_number(text: str, line: int | None, what: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise line_error(line, f"{what} must be a whole number, not {quote(text)}")
    # Anything this long is past every limit, and Python refuses to convert very long digits.
    return int(text) if len(text) <= 30 else 10**30


def vertex_number(text: str, line: int, count: int) -> str:
    """The key of a vertex in a format that numbers them from 1."""
    number = whole_number(text, line, "a vertex")
    if not 1 <= number <= count:
        raise line_error(line, f"the vertex {quote(text)} is not in 1 to {count}; correct it")
    return str(number)


def numbered(count: int) -> list[str]:
    check_vertex_count(count)
    return [str(number) for number in range(1, count + 1)]


def check_vertex_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise LimitError(f"the graph is past the limit of {MAX_VERTICES:,} vertices; give a part")


def check_edge_count(count: int) -> None:
    if count > MAX_EDGES:
        raise LimitError(f"the graph is past the limit of {MAX_EDGES:,} edges; give a part")


def check_nesting(depth: int, line: int) -> None:
    if depth > MAX_NESTING:
        raise LimitError(f"line {line}: nested more than {MAX_NESTING} deep; flatten the file")
