"""Splits a formula, in Python, LaTeX or plain mathematical spelling, into tokens."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from exactsg.errors import InputError, quote


class Token(NamedTuple):
    kind: str  # "number", "name", "call", "frac", "end", or the operator or bracket itself
    text: str
    position: int


# SymPy spells λ without the b, because `lambda` is a Python keyword.
_GREEK = {"λ": "lamda", "lambda": "lamda", "θ": "theta", "μ": "mu", "α": "alpha", "ε": "epsilon"}
_OPERATORS = {"**": "^", r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\div": "/", "÷": "/"}
_OPERATORS |= {r"\{": "(", r"\}": ")"} | dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("×·⋅∗", "*")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_CALLS = ("Rational", "Integer", "S")

_TOKEN = re.compile(
    r"""(?P<layout> \s+ | [$&~\u200b\ufeff] | \\\\ | \\[,;:!\ \[\]()] | \\(?:left|right)\.
          | \\(?:left|right|[bB]igg?[lr]?|q?quad|substack|displaystyle|textstyle|nonumber
                |mathit|mathrm)(?![A-Za-z]))
      | (?P<frac> \\[dtc]?frac(?![A-Za-z]))
      | (?P<operator> \*\* | \.[*/^] | \\(?:cdot|times|ast|div)(?![A-Za-z]) | \\[{}]
          | [-+*/^(){}\[\],−–—‐‑×·⋅∗÷])
      | (?P<superscript> ⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<number> (?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+))
      | (?P<word> \\?[A-Za-zλθμαε](?:[A-Za-z0-9_λθμαε](?<!_(?=\{))|_\{[A-Za-z0-9]+\})*)""",
    re.VERBOSE,
)
_EXPONENT = re.compile(r"[eE][+-]?[0-9]+")


def canonical_name(word: str) -> str:
    """One spelling for `λ`, `\\lambda` and `lambda`, and for `k_{1}` and `k_1`."""
    bare = re.sub(r"[\\{}]", "", word)
    return _GREEK.get(bare, bare)


def tokenize(text: str, names: Collection[str]) -> list[Token]:
    tokens = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise InputError(
                f"unexpected {quote(text[position])} at character {position + 1} of the formula; "
                "use numbers, parameters, brackets and + - * / ^"
            )
        kind, found, end = match.lastgroup, match.group(), match.end()
        if kind == "number":
            exponent = _EXPONENT.match(text, end)
            if exponent and exponent.group()[0] not in names:
                end = exponent.end()
            tokens.append(Token("number", text[position:end], position))
        elif kind == "frac":
            tokens.append(Token("frac", found, position))
        elif kind == "operator":
            tokens.append(Token(_OPERATORS.get(found, found[-1]), found, position))
        elif kind == "superscript":
            digits = found.translate(_SUPERSCRIPTS)
            tokens.append(Token("^", found, position))
            tokens += [Token("-", found, position)] * digits.count("-")
            tokens.append(Token("number", digits.lstrip("-"), position))
        elif kind == "word":
            if found in _CALLS and found not in names and text.startswith("(", end):
                tokens.append(Token("call", found, position))
            else:
                tokens += (Token("name", name, position) for name in _split_word(found, names))
        position = end
    return [*tokens, Token("end", "", len(text))]


def _split_word(word: str, names: Collection[str]) -> Iterator[str]:
    """The known names whose product a word such as `mn` is, longest first."""
    spellings = {name: name for name in names}
    spellings |= {greek: name for greek, name in _GREEK.items() if name in names}
    rest = canonical_name(word)
    while rest:
        head = max((s for s in spellings if rest.startswith(s)), key=len, default=None)
        if head is None:
            known = f"the names here are {', '.join(sorted(names))}" if names else "give a number"
            raise InputError(f"unknown name {quote(word, 30)}; {known}")
        yield spellings[head]
        rest = rest[len(head) :]
