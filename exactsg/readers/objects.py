"""Graphs that are already in Python: NetworkX, NumPy, SciPy, pandas and lists of edges."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from exactsg.errors import InputError, quote
from exactsg.readers.adjacency import add_matrix_entry
from exactsg.readers.listing import Entry, Listing, check_edge_count


def read_object(source: Any, input_format: str | None, weight_name: str | None) -> Listing:
    if hasattr(source, "is_directed"):
        return _from_networkx(source, weight_name)
    if hasattr(source, "tocoo"):
        return _from_sparse(source)
    if hasattr(source, "__array__"):
        import numpy

        array = numpy.asarray(source)
        if array.ndim != 2:
            raise InputError(f"an array of shape {array.shape} is no graph; give a square matrix")
        square = array.shape[0] == array.shape[1] and array.dtype.kind not in "US"
        if input_format == "edgelist" or (not square and array.shape[1] == 2):
            return _from_edges(array.tolist(), weight_name)
        _check_square(array.shape)
        array = array.astype(int) if array.dtype == bool else array
        return _from_entries(
            len(array), ((i, j, array[i, j]) for i, j in zip(*(array != 0).nonzero()))
        )
    if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
        raise InputError(
            f"cannot read a {type(source).__name__} as a graph; give a path, a NetworkX graph, "
            "a matrix or a list of edges"
        )
    rows = list(source)
    if input_format == "matrix" or (input_format is None and _is_nested_matrix(rows)):
        for row in rows:
            _check_square((len(rows), len(row)))
        entries = ((i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row))
        return _from_entries(len(rows), entries)
    return _from_edges(rows, weight_name)


def _is_nested_matrix(rows: list) -> bool:
    size = len(rows)
    return (
        size > 2
        and all(isinstance(row, list | tuple) and len(row) == size for row in rows)
        and (
            size > 3 or all(rows[i][i] == 0 and rows[i][i - 1] == rows[i - 1][i] for i in range(3))
        )
    )


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"the matrix has the shape {shape}; make it square, "
            'or pass input_format="edgelist" if its rows are edges'
        )


def _from_networkx(graph: Any, weight_name: str | None) -> Listing:
    listing = Listing(weighted_by_default=bool(graph.graph.get("exactsg_weighted")))
    listing.declare_all(graph.nodes)
    directed = graph.is_directed()
    listing.add_all(
        [Entry(u, v, data, None, directed) for u, v, data in graph.edges(data=True)], weight_name
    )
    return listing


def _from_sparse(matrix: Any) -> Listing:
    _check_square(matrix.shape)
    check_edge_count(matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    values = entries.data.astype(int) if entries.dtype == bool else entries.data
    return _from_entries(matrix.shape[0], zip(entries.row, entries.col, values))


def _from_entries(size: int, entries: Iterable[tuple[Any, Any, Any]]) -> Listing:
    listing = Listing()
    listing.declare_all(range(size))
    for i, j, value in entries:
        add_matrix_entry(listing, Entry(int(i), int(j), value, None, True))
    return listing


def _from_edges(rows: list, weight_name: str | None) -> Listing:
    edges = []
    for number, row in enumerate(rows, 1):
        cells = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else []
        if len(cells) not in (2, 3) or not all(isinstance(end, Hashable) for end in cells[:2]):
            raise InputError(
                f"item {number}, {quote(row)}, is not an edge; write (u, v) or (u, v, weight)"
            )
        source, target, *rest = cells
        data = {} if not rest else rest[0] if isinstance(rest[0], Mapping) else {"weight": rest[0]}
        edges.append(Entry(source, target, data, None, None))
    listing = Listing()
    listing.add_all(edges, weight_name)
    return listing
