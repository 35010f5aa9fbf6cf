"""Draws a closed form against its parameter, and the share of producers against δ."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from exactsg.algebra.domain import Range
from exactsg.algebra.limits import expansion
from exactsg.algebra.numbers import to_rational
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import Scalar, degrees, total, variable
from exactsg.algebra.roots import sign_cells
from exactsg.api.closed_forms import ClosedForm, case_of
from exactsg.api.fixation import Fixation
from exactsg.api.results import symbol_of
from exactsg.errors import InputError, quote
from exactsg.feedback import option, progress
from exactsg.report.wording import case_name

BLUE, RED, GREY = "#1f5fa8", "#c0392b", "#555555"
_MEMBERS_DRAWN = 80
_STRENGTHS = 33


def _ends(span: Any) -> tuple[float, float]:
    ends = re.split(r":|\.\.|,|(?<=\d)-", span) if isinstance(span, str) else list(span)
    if len(ends) == 2:
        low, high = (to_rational(end, "an end of the range") for end in ends)
        if -(10**100) < low < high < 10**100:
            return float(low), float(high)
    raise InputError(f"cannot read the range {quote(span)}; write LOW:HIGH, as in 1:500")


def _values(form: Quotient, name: str, xs: Any) -> np.ndarray:
    at = (form.at({name: to_rational(float(x), "x")}) for x in xs)
    return np.array([float(y.value) if y.is_finite else np.nan for y in at])


def _real_zeros(polynomial: Scalar, name: str, span: Range) -> list[float]:
    cells = sign_cells([polynomial], name, Range(span.lower, span.upper, integer=False))
    return [float(c.start.lower) for c in cells if c.closed and c.signs == (0,)]


def draw_closed_form(axes: Any, result: ClosedForm, span: object) -> None:
    case, form = case_of(result), case_of(result).form
    if len(case.domain) != 1:
        raise InputError(
            f"a plot needs exactly one free parameter, and there are {len(case.domain)} "
            f"({', '.join(case.domain)}); choose one with {option('set')}"
        )
    ((name, domain),) = case.domain.items()
    axes.set_title(
        f"{result.family}: {case_name(result.rule, result.good)}", parse_math=False, fontsize=11
    )
    axes.set_xlabel(f"${sympy.latex(sympy.Symbol(name))}$" if name.isalpha() else name)
    axes.set_ylabel(f"${symbol_of(case.model, latex=True)}$")
    if not form.is_finite:
        word = "infinite" if form.numerator else "undefined"
        axes.text(0.5, 0.5, f"{word} throughout", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    poles = _real_zeros(form.denominator, name, domain)
    low = float(domain.lower)
    marks = [*poles, *_real_zeros(form.numerator - form.denominator, name, domain)]
    reach = max(
        [
            30 if domain.integer else 2,
            *(4 * (x - low) for x in poles),
            *(1.5 * (x - low) for x in marks),
        ]
    )
    if not domain.integer and marks:
        reach = 4 * max(marks)
    low, high = (
        _ends(span) if span else (low, low + reach if domain.upper is None else float(domain.upper))
    )
    low = max(low, float(domain.lower))
    high = high if domain.upper is None else min(high, float(domain.upper))
    if low >= high:
        raise InputError(f"the range holds no members, since {domain.describe(name)}; change it")
    poles = [x for x in poles if low <= x <= high]
    logarithmic = low > 0 and high / low > 150
    axes.set_xscale("log" if logarithmic else "linear")
    spaced = np.geomspace if logarithmic else np.linspace

    for start, end in pairwise(sorted({low, *poles, high})):
        # Points crowd towards the ends, where the curve runs off to a pole.
        crowd = (end - start) * np.geomspace(1e-6, 1e-2, 15)
        xs = np.sort([*spaced(start, end, 200)[1:-1], *(start + crowd), *(end - crowd)])
        axes.plot(xs, _values(form, name, xs), color=BLUE, linewidth=1.6)
    for pole in poles:
        axes.axvline(pole, color=RED, linestyle="--", linewidth=1, label="pole")
    if domain.integer and high - low <= _MEMBERS_DRAWN:
        _draw_members(axes, result, name, np.arange(np.ceil(low), np.floor(high) + 1))
    xs = spaced(low, high, 201)
    heights = _values(form, name, xs)
    if domain.upper is None:
        terms = expansion(form.value, name, degrees(form.numerator).get(name, 0) + 1)
        trend = total(c * variable(name) ** power for c, power in terms if power >= 0)
        asymptote = _values(Quotient.of(trend), name, xs)
        axes.plot(xs, asymptote, color=GREY, linestyle=":", linewidth=1.4, label="asymptote")
        heights = np.append(heights, [asymptote[-1]] * 20)
    _frame(axes, heights, bool(poles), case.model.quantity == "ratio")
    axes.set_xlim(low, high)


def _draw_members(axes: Any, result: ClosedForm, name: str, xs: np.ndarray) -> None:
    """Each is solved by itself, so an exceptional member is drawn where it truly is."""
    for x in xs:
        try:
            member = case_of(result).at({name: fmpq(int(x))}).form
        except InputError:
            continue
        if member.is_finite:
            axes.plot(x, float(member.value), "o", color=BLUE, markersize=3, label="members")


def _frame(axes: Any, heights: np.ndarray, has_poles: bool, is_ratio: bool) -> None:
    cut = 6 if has_poles else 0
    bottom, top = np.nanpercentile(heights, [cut, 100 - cut])
    bottom, top = min(bottom, 0), max(top, 1.2)
    margin = (0.25 if has_poles else 0.06) * (top - bottom)
    axes.set_ylim(bottom - margin, top + margin)
    axes.axhline(0, color="black", linewidth=0.6)
    if is_ratio:
        axes.axhspan(bottom - margin, 0, color=RED, alpha=0.09, linewidth=0, label="only spite")
        axes.axhspan(0, 1, color="#2e8b57", alpha=0.22, linewidth=0, label="favoured with b < c")


def draw_share(axes: Any, result: Fixation, span: object) -> None:
    if result.fitness:
        raise InputError(f"the share is drawn against δ; leave out {option('fitness')}")
    if not result.b.is_Rational:
        raise InputError(f"the share depends on the benefit; give {option('b')}")
    chosen = abs(float(result.delta))
    low, high = _ends(span) if span else (chosen / 100, chosen * 10) if chosen else (1e-4, 3)
    strengths: Sequence[float] = list(
        (np.geomspace if low > 0 else np.linspace)(low, high, _STRENGTHS)
    )
    shares: list[float] = []
    with progress("drawing the share", _STRENGTHS) as report:
        for strength in strengths:
            shares.append(float(result.at(delta=f"{strength:.6g}", digits=6).share))
            report(len(shares))
    axes.set_xscale("log" if low > 0 else "linear")
    axes.plot(strengths, shares, color=BLUE)
    axes.axhline(0.5, color=GREY, linestyle=":", label="neutral")
    if chosen and low <= result.delta <= high:
        axes.plot(float(result.delta), float(result.share), "o", color=RED, label="the given δ")
    axes.set(xlabel=r"$\delta$", ylabel=r"$\rho_A/(\rho_A + \rho_B)$", xlim=(low, high))
    title = f"{case_name(result.rule, result.good)}; b = {result.b}, c = {result.c}"
    axes.set_title(title, parse_math=False, fontsize=11)
