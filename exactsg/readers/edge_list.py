"""Edge lists: one edge to a row, with or without a header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable

from exactsg.errors import InputError, quote
from exactsg.feedback import note
from exactsg.readers.edge_header import Layout, find_layout
from exactsg.readers.listing import (
    Entry,
    Listing,
    find_weight_name,
    line_error,
    missing_weight_problem,
)
from exactsg.readers.table import Row, Table, split_line
from exactsg.readers.weights import all_numbers, number_in

_ATTRIBUTE = re.compile(
    r"""\s*(['"])(?P<key>[^'"]*)\1\s*:\s*
    (?: '(?P<single>[^']*)' | "(?P<double>[^"]*)"
      | [\w.]+\((?P<call>[^()]*)\) | (?P<bare>\[[^\]]*\] | \([^)]*\) | \{[^}]*\} | [^,]+) )
    \s*(?:,|$)""",
    re.VERBOSE,
)
_DIRECTED = re.compile(r"%\s*asym\b|[#%]\s*directed(?: graph\b|$)", re.I)
_UNDIRECTED = re.compile(r"%\s*(?:sym|bip)\b|[#%]\s*undirected(?: graph\b|$)", re.I)
_TYPES = {"directed": True, "undirected": False}
_BIPARTITE = re.compile(r"%\s*bip\b", re.I)


def read_edge_list(table: Table, weight_name: str | None, forced: bool = False) -> Listing:
    """`forced` says that the user named this format, which settles rows of uneven length."""
    layout = find_layout(table.rows)
    listing = Listing(decimal_commas=table.delimiter == ";")
    _check_shape(table, layout, forced)
    stated = _stated_direction(table)
    # KONECT numbers the two sides of a bipartite graph separately.
    bipartite = any(_BIPARTITE.match(text) for _, text in table.comments)
    kind = next((i for i, name in enumerate(layout.names) if name.lower() == "type"), None)
    has_attributes = any(row.attributes for row in layout.data)
    weights = (
        map(_attributes, layout.data) if has_attributes else _weights(listing, layout, weight_name)
    )
    edges = []
    for row, weight in zip(layout.data, weights):
        source, target = (row.cells[end] for end in layout.ends)
        if bipartite:
            source, target = f"left {source}", f"right {target}"
        one_way = stated if kind is None else _TYPES.get(_cell(row, kind).lower(), stated)
        edges.append(Entry(source, target, weight, row.line, one_way))
    if has_attributes:
        listing.add_all(edges, weight_name)
    else:
        for edge in edges:
            listing.add(*edge)

    _check_comments(table, listing)
    _note_doubtful_labels([str(label) for label in listing.vertices])
    first, *rest = layout.data
    if not layout.names and not any(set(first.cells[:2]) & set(row.cells[:2]) for row in rest):
        listing.hint = f" (if line {first.line} is a header and not an edge, start it with #)"
    return listing


def _stated_direction(table: Table) -> bool | None:
    if any(_DIRECTED.match(text) for _, text in table.comments):
        return True
    return False if any(_UNDIRECTED.match(text) for _, text in table.comments) else None


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _check_shape(table: Table, layout: Layout, forced: bool) -> None:
    for row in layout.data:
        if not all(_cell(row, end) for end in layout.ends):
            raise line_error(
                row.line, f"{quote(' '.join(row.cells))} is not an edge; give two vertices"
            )
    if layout.names:
        for row in layout.data:
            if len(row.cells) > len(layout.names):
                raise line_error(
                    row.line,
                    f"{len(row.cells)} cells, but the header has {len(layout.names)}; "
                    "put quotes around a label or a number that holds the separator",
                )
        return
    if not forced:
        _check_even_rows(table, layout)
        _check_third_column(layout)


def _check_third_column(layout: Layout) -> None:
    """As in `A binds B`, or where labels hold spaces, the first two cells may not be the ends."""
    ends = {cell for row in layout.data for cell in row.cells[:2]}
    for row in layout.data:
        if name := next((c for c in row.cells[2:] if c in ends and not all_numbers([c])), None):
            raise line_error(
                row.line,
                f"{quote(name)} is a vertex, but stands after the second cell: either it is extra "
                "(then add --input-format edgelist) or it belongs to an end (then put quotes "
                "around labels with spaces, or name the source and target in a header)",
            )


def _check_even_rows(table: Table, layout: Layout) -> None:
    widths = Counter(len(row.cells) for row in layout.data)
    if len(widths) == 1:
        return
    usual, narrowest = widths.most_common(1)[0][0], min(widths)
    odd = next(row for row in layout.data if len(row.cells) != usual)
    numbered = all(all_numbers(row.cells[:2]) for row in layout.data)
    weighted = all(all_numbers(row.cells[2:3]) for row in layout.data)
    ends = {cell for row in layout.data for cell in row.cells[:2]}
    extras = [cell for row in layout.data for cell in row.cells[narrowest:]]
    one_row_each = len({row.cells[0] for row in layout.data}) == len(layout.data)
    if table.delimiter is None and not numbered and not weighted:
        other = "a label with a space in it (then put quotes around it) or a list of neighbours"
    elif one_row_each and any(cell in ends for cell in extras):
        other = "a list of neighbours (then save it as edges)"
    elif table.delimiter == "," and max(widths) > 3 and all(map(str.isdigit, extras)):
        other = "a decimal comma (then put quotes around the number)"
    else:
        return
    raise line_error(
        odd.line,
        f"{len(odd.cells)} cells where other rows have {usual}: either extra columns (then add "
        f"--input-format edgelist) or {other}",
    )


def _weights(listing: Listing, layout: Layout, wanted: str | None) -> list[object]:
    column = _weight_column(listing, layout, wanted)
    if column is None:
        return [None] * len(layout.data)
    for row in layout.data:
        if not _cell(row, column):
            listing.weight_problem = f"line {row.line}: the weight is missing; add one"
            break
    return [_cell(row, column) or None for row in layout.data]


def _weight_column(listing: Listing, layout: Layout, wanted: str | None) -> int | None:
    width = max(len(row.cells) for row in layout.data)
    others: dict[Hashable, int] = {
        name: i for i, name in enumerate(layout.names) if name and i not in layout.ends
    }
    if wanted and wanted.isascii() and wanted.isdigit() and wanted not in others:
        column = int(wanted[:9]) - 1
        if column in layout.ends or not 0 <= column < width:
            raise InputError(f"column {wanted} holds no weights; count the columns from 1")
        return column
    if not layout.names:
        if wanted is not None:
            raise InputError("the file has no header; give --weight-name a column number, from 1")
        listing.weights_are_guessed = True
        return 2 if width > 2 else None
    name = find_weight_name(others, wanted)
    if name is None and others:
        listing.unnamed_weight = missing_weight_problem(others)
    return others.get(name)


def _attributes(row: Row) -> dict[str, str]:
    """The text of each value in a Python dictionary, without evaluating it."""
    text = (row.attributes or "{}")[1:-1].strip()
    found, position = {}, 0
    while position < len(text):
        match = _ATTRIBUTE.match(text, position)
        if match is None:
            raise line_error(row.line, "cannot read the attributes; write {'weight': 2}")
        value = match["single"] or match["double"] or match["bare"] or ""
        # As in Fraction(1, 3), Decimal('0.1') and np.float64(0.5).
        call = re.sub(r"""['"\s]""", "", match["call"] or "").replace(",", "/")
        found[match["key"]] = value.strip() or call
        position = match.end()
    return found


def _check_comments(table: Table, listing: Listing) -> None:
    """A row that starts with a label such as #python must not pass for a comment."""
    for line, text in table.comments:
        if '"' in text:
            continue
        label, *rest = split_line(text, table.delimiter, line)
        reaches_a_vertex = table.delimiter and rest and rest[0] in listing.vertices
        is_switched_off = label[1:].strip() in listing.vertices or not label[1:2].isalpha()
        if label in listing.vertices or (reaches_a_vertex and not is_switched_off):
            raise line_error(
                line,
                f"this is either a comment or an edge from {quote(label)}; "
                "delete it if it is a comment, or put quotes around the label",
            )


def _note_doubtful_labels(labels: list[str]) -> None:
    """Labels are never merged or dropped, but a likely slip is pointed out."""
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        number = number_in(plain) if len(plain) < 40 and not plain.isdigit() else None
        first = seen.setdefault(plain if number is None else str(number), label)
        if first != label:
            note(f"labels are text, so {quote(first)} and {quote(label)} are different vertices")
            return
    words = [label for label in labels if not label.isdigit()]
    if len(words) == 1 and len(labels) > 3:
        note(f"{quote(words[0])} is a vertex, though all the other labels are numbers")
