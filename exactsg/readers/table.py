"""Splits delimited text into rows of cells, for edge lists and adjacency matrices."""

import csv
import re
from bisect import bisect
from dataclasses import dataclass
from typing import NamedTuple

from exactsg.errors import InputError, LimitError
from exactsg.readers.listing import check_edge_count, line_error
from exactsg.readers.weights import all_numbers, has_decimal_comma
from exactsg.structure.graph import MAX_EDGES

MAX_LINE = 2_000_000

_BLANKS = " \t\xa0\u200b\u2009\u202f\u3000\x0b\x0c"
_COMMENT = re.compile(r'#|%|//(?!\S*[,;\t])|"[#%] ')
_TRAILING_COMMENT = re.compile(r"[ \t]+#(?: .*)?$")
_ATTRIBUTES = re.compile(r"""[ \t,;]"?(\{(?:['"].*)?\})"?$""")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_R_INDEX = re.compile(r"\[\d*,\d*\]")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\xa0])|([^ \t\xa0]+)')
_SAMPLE = 500


class Row(NamedTuple):
    """`attributes` is the `{...}` that NetworkX writes after an edge."""

    line: int
    cells: list[str]
    attributes: str | None = None


@dataclass(frozen=True)
class Table:
    """`delimiter` is None where any run of blanks separates cells."""

    rows: list[Row]
    comments: list[tuple[int, str]]
    delimiter: str | None


def split_table(text: str) -> Table:
    if text.count("\n") > MAX_EDGES:
        check_edge_count(len(re.findall(r"\n(?=.)", text)))
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE:
            raise LimitError(f"line {number} is longer than {MAX_LINE:,} characters; break it up")
        bare = line.strip(_BLANKS)
        if _COMMENT.match(bare):
            comments.append((number, bare))
        elif bare.strip(',;"' + _BLANKS):
            if "#" in line and '"' not in line:
                line = _TRAILING_COMMENT.sub("", line)
            match = _ATTRIBUTES.search(line.rstrip()) if bare.endswith(("}", '}"')) else None
            lines.append(
                (number, line[: match.start()], match[1]) if match else (number, line, None)
            )
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.I) if lines else None
    lines = lines[bool(declared) :]
    if not lines:
        raise InputError("the file has no data; check that it is the right one")
    delimiter = declared[1] if declared else _delimiter([line for _, line, _ in lines[:_SAMPLE]])
    rows = [Row(n, split_line(line, delimiter, n), attributes) for n, line, attributes in lines]
    # A spreadsheet keeps the empty columns beside and within a table.
    if delimiter and not all(all(row.cells) for row in rows):
        used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
        kept = (used[: bisect(used, len(row.cells) - 1)] for row in rows)
        rows = [row._replace(cells=[row.cells[i] for i in own]) for row, own in zip(rows, kept)]
    return Table([row for row in rows if row.cells], comments, delimiter)


def _delimiter(sample: list[str]) -> str | None:
    lines = [_R_INDEX.sub("r", _QUOTED.sub("q", line)) for line in sample]
    for mark in "\t;,|":
        marked = [line for line in lines if mark in line.strip(" \t")]
        # Titles come first, so the last line speaks for the data when the count does not.
        if 2 * len(marked) > len(lines) or (marked and marked[-1] is lines[-1] and len(lines) < 9):
            if mark == "\t" and _blanks_will_do(marked):
                return None
            if mark != "," or not all(map(_commas_are_decimal, marked)):
                return mark
    return None


def _blanks_will_do(lines: list[str]) -> bool:
    """Tabs matter only if a cell is empty or holds a label with a space in it."""
    rows = [[cell.strip() for cell in line.rstrip().split("\t")] for line in lines]
    if any(cells[0].endswith((",", ";")) for cells in rows) or len(set(map(bool, rows[0]))) > 1:
        return False
    return all(
        all(cells) and all(" " not in cell or all_numbers(cell.split()) for cell in cells)
        for cells in rows
    )


def _commas_are_decimal(line: str) -> bool:
    words = line.split()
    return len(words) >= 3 and all(has_decimal_comma(word) for word in words if "," in word)


def split_line(line: str, delimiter: str | None, number: int) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    if delimiter is None:
        cells = [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
        if '"' in line and any(bare.startswith('"') for _, bare in _WORD.findall(line)):
            raise line_error(number, "a quote is not closed; close it")
    elif '"' in line:
        tidy = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
        try:
            cells = next(
                csv.reader([tidy], delimiter=delimiter, skipinitialspace=True, strict=True)
            )
        except (csv.Error, ValueError):
            raise line_error(number, "its quotes do not pair up; correct them") from None
    else:
        cells = line.split(delimiter)
    cells = [cell.strip(_BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
