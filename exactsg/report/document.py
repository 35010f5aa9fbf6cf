"""A small document that renders as plain text, Markdown or LaTeX."""

import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence

import sympy

from exactsg.algebra.enclosure import Enclosure
from exactsg.algebra.symbolic import latex_text, whole_text
from exactsg.algebra.typeset import broken_sum, escape_latex, visible_width
from exactsg.api.results import value_latex
from exactsg.errors import InputError, quote

_LINE = 72
_LONG_FACTOR = 44
_LINES_PER_BLOCK = 30

Symbol = tuple[str, str]
"""The left-hand side of an equation, as text and as LaTeX."""


def aligned_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class Document(ABC):
    """Text is escaped on the way in. In `prose`, formulas in SymPy's syntax are tidied."""

    def __init__(self) -> None:
        self.blocks: list[str] = []

    def render(self) -> str:
        return "\n\n".join(self.blocks) + "\n"

    @abstractmethod
    def heading(self, level: int, text: str) -> None: ...

    @abstractmethod
    def prose(self, text: str) -> None: ...

    @abstractmethod
    def bullets(self, items: Sequence[str]) -> None: ...

    @abstractmethod
    def table(self, rows: Sequence[Sequence[str]]) -> None:
        """The first row is the header."""

    @abstractmethod
    def equation(self, left: Symbol, right: sympy.Expr | Enclosure) -> None: ...


class TextDocument(Document):
    def heading(self, level: int, text: str) -> None:
        self.blocks.append(f"{text}\n{'=-~'[min(level, 3) - 1] * len(text)}")

    def prose(self, text: str) -> None:
        self.blocks.append(textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False))

    def bullets(self, items: Sequence[str]) -> None:
        self.blocks.append("\n".join(f"- {item}" for item in items))

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        self.blocks.append("\n".join(aligned_columns(rows)))

    def equation(self, left: Symbol, right: sympy.Expr | Enclosure) -> None:
        value = f"in {right}" if isinstance(right, Enclosure) else f"= {whole_text(right)}"
        self.blocks.append(f"    {left[0]} {value}")


class _TypesetDocument(Document):
    """Gives long polynomials names, and writes each out once, broken across lines."""

    def __init__(self) -> None:
        super().__init__()
        self._names: dict[sympy.Expr, sympy.Symbol] = {}

    @abstractmethod
    def _display(self, lines: Sequence[str]) -> None: ...

    def equation(self, left: Symbol, right: sympy.Expr | Enclosure) -> None:
        if isinstance(right, Enclosure):
            self._display([f"{left[1]} &{value_latex(right)}"])
            return
        known = len(self._names)
        if right.is_Add and right.has(sympy.Indexed):
            lines = broken_sum(self._abbreviated(right, _LONG_FACTOR), _LINE)
        elif right.is_Add:
            lines = broken_sum(right, _LINE)
        else:
            lines = [self._fitted(right)]
        self._continued(left[1], lines)
        for polynomial, name in list(self._names.items())[known:]:
            self._continued(latex_text(name), broken_sum(polynomial, _LINE))

    def _fitted(self, value: sympy.Expr) -> str:
        for limit in (_LINE, _LONG_FACTOR, 20, 0):
            widths = (
                sum(min(w, 3) if w > limit else w for w in map(_width, sympy.Mul.make_args(part)))
                for part in value.as_numer_denom()
            )
            if max(widths) <= _LINE:
                break
        return latex_text(self._abbreviated(value, limit))

    def _abbreviated(self, value: sympy.Expr, limit: int) -> sympy.Expr:
        if value.is_Add and not value.has(sympy.Indexed):
            if _width(value) <= limit:
                return value
            name = sympy.Symbol(rf"\mathcal{{P}}_{{{len(self._names) + 1}}}")
            return self._names.setdefault(value, name)
        if value.is_Add or value.is_Mul or value.is_Pow:
            return value.func(*(self._abbreviated(part, limit) for part in value.args))
        return value

    def _continued(self, left: str, lines: Sequence[str]) -> None:
        rows = [f"{left} &= {lines[0]}", *(rf"&\quad {line}" for line in lines[1:])]
        for start in range(0, len(rows), _LINES_PER_BLOCK):
            self._display(rows[start : start + _LINES_PER_BLOCK])


def _width(value: sympy.Expr) -> int:
    terms = len(sympy.Add.make_args(value.as_base_exp()[0]))
    return 3 * terms if terms > _LINE else visible_width(latex_text(value))


_POWER = re.compile(r"\*\*\(?(-?\d+)\)?")
_TIMES = re.compile(r"(?<=[\w)])\*(?=[\w(])")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _tidy(text: str) -> str:
    text = _POWER.sub(lambda power: power[1].translate(_SUPERSCRIPTS), _TIMES.sub("·", text))
    text = re.sub(r"(?<=[⁰¹²³⁴⁵⁶⁷⁸⁹])\*", "·", text)
    return re.sub(r"\boo\b", "∞", re.sub(r"\blamda\b", "λ", text))


class MarkdownDocument(_TypesetDocument):
    @staticmethod
    def _escaped(text: str) -> str:
        # Some renderers take \[ for mathematics, so links are broken in another way.
        escaped = re.sub(r"[\\`*_<>|$#&~@{}]", r"\\\g<0>", _tidy(text))
        return escaped.replace("](", "]&#40;").replace("]:", "]&#58;")

    def heading(self, level: int, text: str) -> None:
        self.blocks.append(f"{'#' * level} {self._escaped(text)}")

    def prose(self, text: str) -> None:
        self.blocks.append(self._escaped(text))

    def bullets(self, items: Sequence[str]) -> None:
        self.blocks.append("\n".join(f"- {self._escaped(item)}" for item in items))

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        header, *body = (f"| {' | '.join(map(self._escaped, row))} |" for row in rows)
        self.blocks.append("\n".join([header, "|---" * len(rows[0]) + "|", *body]))

    def _display(self, lines: Sequence[str]) -> None:
        body = " \\\\\n".join(lines)
        if len(lines) == 1:
            self.blocks.append(f"$$\n{body.replace('&', '', 1)}\n$$")
        else:
            self.blocks.append(f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n$$")


class LatexDocument(_TypesetDocument):
    """Needs only the packages that every LaTeX installation has."""

    def render(self) -> str:
        preamble = [
            r"\documentclass{article}",
            r"\usepackage[margin=2cm]{geometry}",
            r"\usepackage{amsmath,longtable}",
            r"\allowdisplaybreaks \sloppy",
            r"\setlength{\parindent}{0pt} \setlength{\parskip}{1ex}",
            r"\begin{document}",
        ]
        return "\n".join(preamble) + f"\n\n{super().render()}\n\\end{{document}}\n"

    @staticmethod
    def _escaped(text: str) -> str:
        return "\n".join(
            textwrap.wrap(
                escape_latex(_tidy(text)), 100, break_long_words=False, break_on_hyphens=False
            )
        )

    def heading(self, level: int, text: str) -> None:
        self.blocks.append(f"\\{'sub' * (min(level, 3) - 1)}section*{{{self._escaped(text)}}}")

    def prose(self, text: str) -> None:
        self.blocks.append(self._escaped(text))

    def bullets(self, items: Sequence[str]) -> None:
        lines = [rf"\item{{}} {self._escaped(item)}" for item in items]
        self.blocks.append("\n".join([r"\begin{itemize}", *lines, r"\end{itemize}"]))

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        needs = [min(60, max(map(len, column))) + 3 for column in zip(*rows)]
        columns = "".join(
            rf"p{{{0.85 * need / max(95, sum(needs)):.2f}\linewidth}}" for need in needs
        )
        # The empty group keeps a row that starts with * or [ from being read as an argument.
        header, *body = ("{}" + " & ".join(map(self._escaped, row)) + r" \\" for row in rows)
        lines = [
            rf"\begin{{longtable}}{{{columns}}}",
            header + r" \hline",
            *body,
            r"\end{longtable}",
        ]
        self.blocks.append("\n".join(lines))

    def equation(self, left: Symbol, right: sympy.Expr | Enclosure) -> None:
        if isinstance(right, Enclosure):
            digits = str(right)
        else:
            digits = whole_text(right) if right.is_Rational else ""
        if len(digits) <= _LINE + 20:
            super().equation(left, right)
            return
        groups = re.findall(r"\d{1,10}|\D+", digits)
        lines = [" ".join(groups[at : at + 9]) for at in range(0, len(groups), 9)]
        relation = r"\in" if isinstance(right, Enclosure) else "="
        self.blocks.append(f"{{\\raggedright ${left[1]} {relation}$")
        # TeX holds a paragraph in memory whole, so a very long number is set as several.
        self.blocks += ["\n".join(lines[at : at + 100]) for at in range(0, len(lines), 100)]
        self.blocks.append("}")

    def _display(self, lines: Sequence[str]) -> None:
        block = "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
        if (
            self.blocks
            and self.blocks[-1].endswith(r"\end{align*}")
            and self.blocks[-1].count("\n") < _LINES_PER_BLOCK
        ):
            block = (
                self.blocks.pop().removesuffix("\n\\end{align*}")
                + " \\\\[1ex]"
                + block.removeprefix(r"\begin{align*}")
            )
        self.blocks.append(block)


FORMATS = {"text": TextDocument, "markdown": MarkdownDocument, "latex": LatexDocument}


def new_document(format: str) -> Document:
    if format.lower() not in FORMATS:
        raise InputError(f"unknown format {quote(format)}; choose from {', '.join(FORMATS)}")
    return FORMATS[format.lower()]()  # type: ignore[abstract]
