"""Exact weights from the text or the numbers in a listing."""

import re
from collections.abc import Iterable
from functools import lru_cache

from flint import fmpq

from exactsg.algebra.numbers import parse_rational, to_rational
from exactsg.errors import InputError, quote
from exactsg.readers.listing import Entry, Listing, line_error

_COMMA_NUMBER = re.compile(r"[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def has_decimal_comma(text: str) -> bool:
    return _COMMA_NUMBER.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def number_in(text: str) -> fmpq | None:
    """The number that a cell holds, with a decimal point or a decimal comma."""
    return parse_rational(text.replace(",", ".") if has_decimal_comma(text) else text)


def all_numbers(cells: Iterable[str]) -> bool:
    return all(number_in(cell) is not None for cell in cells)


def place(entry: Entry) -> str:
    if entry.line is not None:
        return f"line {entry.line}"
    return f"the edge {quote(entry.source, 20)} – {quote(entry.target, 20)}"


def weight_of(entry: Entry) -> fmpq:
    """An entry's weight, 1 if it has none."""
    given = entry.weight
    try:
        weight = number_in(given.strip()) if isinstance(given, str) else None
        if weight is None:
            weight = fmpq(1) if given is None else to_rational(given, "a weight")
    except InputError as error:
        raise InputError(f"{place(entry)}: {error}") from None
    if weight < 0:
        raise InputError(f"{place(entry)}: the weight {quote(given)} is negative; correct it")
    return weight


def check_separators(listing: Listing) -> None:
    """Refuse `1,234` or `1.234` unless the file shows whether it is near one or a thousand."""
    texts = [(e.line, e.weight.strip()) for e in listing.entries if isinstance(e.weight, str)]
    commas = [text for _, text in texts if has_decimal_comma(text)]
    if not commas:
        return
    comma_is_decimal = listing.decimal_commas or not all(map(_GROUPED.fullmatch, commas))
    points = any("." in text for _, text in texts)
    for line, text in texts:
        if _GROUPED.fullmatch(text) and (points or not comma_is_decimal):
            raise line_error(
                line,
                f"the weight {text} is either {text.replace(',', '.')}0 or "
                f"{re.sub('[.,]', '', text)}; write it in one of those two ways",
            )
