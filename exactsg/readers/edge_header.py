"""Finds where an edge list's data begins, and which columns hold what."""

import re
from collections import Counter
from dataclasses import dataclass

from exactsg.errors import quote
from exactsg.feedback import note
from exactsg.readers.listing import line_error
from exactsg.readers.table import Row
from exactsg.readers.weights import all_numbers

MAX_TITLE_ROWS = 10

_PLAIN_NAMES = (["source", "target"], ["from", "to"])
_NOUN = "(?:node|vertex|id|name|label|actor|person|character|author|user|protein|gene)"
_END_NAMES = [
    (re.compile(f"{_NOUN}*(?:{first}){_NOUN}*"), re.compile(f"{_NOUN}*(?:{second}){_NOUN}*"))
    for first, second in (
        ("source|src|from|start|origin|sender|ego|tail", "target|tgt|trg|dst|dest|destination|to"
         "|end|receiver|recipient|alter|head|sink"),
        (f"(?:{_NOUN}|v|x)1|{_NOUN}[aiu]", f"(?:{_NOUN}|v|x)2|{_NOUN}[bjv]"),
    )
]  # fmt: skip


@dataclass(frozen=True)
class Layout:
    """`names` are the header's cells, aligned with the data's columns; empty if there is none."""

    data: list[Row]
    names: list[str]
    ends: tuple[int, int]


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns that a header calls source and target, under any of their usual names."""
    names = [re.sub(r"[\W_]", "", cell).lower() for cell in cells]
    for patterns in _END_NAMES:
        found = [[i for i, name in enumerate(names) if p.fullmatch(name)] for p in patterns]
        if all(found):
            return found[0][0], found[1][0]
    return None


def find_layout(rows: list[Row]) -> Layout:
    if len(rows) == 1 and [cell.lower() for cell in rows[0].cells[:2]] in _PLAIN_NAMES:
        raise line_error(rows[0].line, "the file has a header and no edges; add them")
    labels = Counter(cell for row in rows for cell in set(row.cells[:3]))
    for index, row in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        ends = named_ends(row.cells)
        if ends is None or not all(_is_text(title, labels) for title in rows[:index]):
            continue
        if all(labels[row.cells[end]] <= 1 for end in ends):
            if len(row.cells) <= 2 + max(len(r.cells) for r in rows[index + 1 :]):
                return _with_header(rows, index, ends)
        elif again := next((r for r in rows[index + 1 :] if r.cells == row.cells), None):
            raise line_error(again.line, "the header is repeated; delete this line")
        elif [row.cells[end].lower() for end in ends] in _PLAIN_NAMES:
            raise line_error(
                row.line,
                "this is either a header or an edge, since its words occur as vertices below; "
                "start it with # if it is a header, or move it down if it is an edge",
            )

    count = 0
    while count < min(MAX_TITLE_ROWS, len(rows) - 1) and _is_text(rows[count], labels):
        count += 1
    for start in range(count, 0, -1):
        last, data = rows[start - 1], rows[start:]
        width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
        if len(last.cells) == width - 1 >= 2 and _counts_rows(data):
            return _with_header(rows, start - 1, None)
        if len(last.cells) == width and _unlike(last, data):
            return _with_header(rows, start - 1, None)
        if len(last.cells) != width and (len(data) > 1 or len(last.cells) == 1):
            _note_titles(rows[:start])
            return Layout(data, [], (0, 1))
    return Layout(rows, [], (0, 1))


def _is_text(row: Row, labels: Counter[str]) -> bool:
    """Whether a row could be a title or a header: it names no vertex of the other rows."""
    if not row.cells[0]:
        return True
    return not all_numbers(row.cells[:1]) and all(
        labels[cell] <= 1 or (len(row.cells) > 3 and all_numbers([cell])) for cell in row.cells[:2]
    )


def _unlike(header: Row, data: list[Row]) -> bool:
    """Whether the row has words in a column where the data has numbers."""
    return not header.cells[0] or any(
        not all_numbers([name]) and all(all_numbers(r.cells[i : i + 1]) for r in data[:3])
        for i, name in enumerate(header.cells)
    )


def _counts_rows(data: list[Row]) -> bool:
    return all(row.cells[0] == str(number) for number, row in enumerate(data, 1))


def _with_header(rows: list[Row], index: int, ends: tuple[int, int] | None) -> Layout:
    _note_titles(rows[:index])
    header, data = rows[index], rows[index + 1 :]
    names = header.cells
    if ends is None:
        note(f"read line {header.line} as a header: {quote(' '.join(names))}")
    # R writes a name for each row, and none for that column.
    if all(len(row.cells) == len(names) + 1 for row in data):
        if not _counts_rows(data):
            raise line_error(
                data[0].line,
                "the rows have one cell more than the header, either a row name at the start or "
                "a weight at the end; give that column a name",
            )
        names, ends = ["", *names], ends and (ends[0] + 1, ends[1] + 1)
    return Layout(data, names, ends or ((0, 1) if names[0] else (1, 2)))


def _note_titles(rows: list[Row]) -> None:
    for row in rows:
        note(f"read line {row.line} as a title: {quote(' '.join(row.cells))}")
