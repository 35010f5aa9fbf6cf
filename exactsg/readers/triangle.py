"""Symmetric matrices of which only the lower triangle is written."""

from exactsg.feedback import note
from exactsg.readers.adjacency import add_matrix_row, as_number_text, is_entry, with_row_names
from exactsg.readers.edge_header import MAX_TITLE_ROWS
from exactsg.readers.listing import Listing, line_error, numbered
from exactsg.readers.table import Row, Table
from exactsg.readers.weights import number_in


def read_triangle(table: Table) -> Listing | None:
    """None unless, under any headings, each row has one entry more than the row above."""
    rows = table.rows
    length = len(rows[-1].cells)
    if not length - 1 <= len(rows) <= length + MAX_TITLE_ROWS:
        return None
    firsts = {row.cells[0] for row in rows}
    if all(len(set(row.cells) & firsts) == len(row.cells) for row in rows):
        return None  # each vertex with its earlier neighbours
    for is_named in (False, True):
        size = length - is_named
        body, above = rows[-size:], rows[:-size]
        entries = [row._replace(cells=row.cells[is_named:]) for row in body]
        is_triangle = [len(row.cells) for row in entries] == list(range(1, size + 1))
        if (
            size < 3
            or not is_triangle
            or not all(is_entry(c) for r in entries for c in r.cells[:-1])
        ):
            continue
        names = [row.cells[0] for row in body] if is_named else []
        if len(set(names)) == len(names) and not any(
            all(map(is_entry, r.cells)) and r.cells[0] for r in above[:-1]
        ):
            return _listing(table, entries, names, above)
    return None


def _listing(
    table: Table, entries: list[Row], names: list[str], above: list[Row]
) -> Listing | None:
    size = len(entries)
    lasts = [number_in(as_number_text(row.cells[-1])) for row in entries]
    has_diagonal = not any(lasts)
    header = [cell for cell in above[-1].cells if cell] if above else []
    if len(header) == 1 and len(above) > 1 and header[0] in above[-2].cells:
        # The first vertex's row, which is empty without the diagonal.
        names, has_diagonal = [header[0], *names], False
    elif names and with_row_names(header[-size:], names) == names:
        has_diagonal = True
    elif names and len(header) >= size and with_row_names(header[1:size], names) == names[:-1]:
        names, has_diagonal = [header[0], *names], False  # as R prints distances
    elif names and not has_diagonal:
        if len(header) != 1:
            return None
        names = [header[0], *names]
    elif not names and len(header) in (size, size + 1):
        names, has_diagonal = header, len(header) == size
    elif (
        not has_diagonal
        and set(lasts) == {1}
        and any(
            number_in(as_number_text(cell)) not in (0, 1) for row in entries for cell in row.cells
        )
    ):
        raise line_error(
            entries[0].line,
            "the ones that end these rows are either a triangle's diagonal or edges; "
            "add a header with the vertices' names",
        )
    names = names or numbered(size + (not has_diagonal))
    note(f"read a lower triangle {'with' if has_diagonal else 'without'} its diagonal")
    listing = Listing(decimal_commas=table.delimiter == ";")
    listing.declare_all(names)
    for name, row in zip(names[-size:], entries):
        add_matrix_row(listing, name, names, row.cells, row.line, directed=False)
    return listing
