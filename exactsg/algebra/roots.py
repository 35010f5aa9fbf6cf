"""Cuts a parameter's range into cells on which given polynomials keep their signs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactsg.algebra.domain import Range
from exactsg.algebra.numbers import sign
from exactsg.algebra.rational_function import Scalar, coefficients


@dataclass(frozen=True)
class Root:
    """The real root of an irreducible polynomial in `[lower, upper]`, its `rank`-th from below."""

    polynomial: fmpz_poly
    rank: int
    lower: fmpq
    upper: fmpq

    @staticmethod
    def rational(value: fmpq) -> "Root":
        return Root(fmpz_poly([-value.p, value.q]), 0, value, value)


@dataclass(frozen=True)
class Cell:
    """A closed run of integers, a real point, or an open real interval; `end` None is infinity."""

    start: Root
    end: Root | None
    closed: bool
    signs: tuple[int, ...]


def bounds(ball: arb) -> tuple[fmpq, fmpq]:
    """The exact ends of a finite Arb ball."""
    middle, radius = (
        fmpq(mantissa) * fmpq(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return middle - radius, middle + radius


def sign_cells(
    polynomials: Sequence[Scalar], name: str, span: Range, apart: Iterable[fmpq] = ()
) -> list[Cell]:
    """Cells that cover `span` in order. Each value in `apart` is a cell of its own."""
    dense = [fmpq_poly(coefficients(polynomial, name)) for polynomial in polynomials]
    marks = [span.lower, *apart, *([] if span.upper is None else [span.upper])]
    roots = _isolate([*dense, *(fmpq_poly([-mark, 1]) for mark in marks)])
    return (_integer_cells if span.integer else _real_cells)(dense, roots, span)


def _isolate(polynomials: Iterable[fmpq_poly]) -> list[Root]:
    """All real roots, in order, in disjoint intervals shorter than 1."""
    factors = {
        str(factor): factor
        for polynomial in polynomials
        if polynomial.degree() > 0
        for factor, _ in polynomial.numer().factor()[1]
    }
    precision = 64
    while True:
        roots = []
        for factor in factors.values():
            if factor.degree() == 1:
                roots.append(Root.rational(fmpq(-factor[0], factor[1])))
                continue
            with ctx.workprec(precision):
                # Arb proves which roots are real, and gives those an imaginary part of exactly 0.
                found: Any = factor.complex_roots()
                real = [bounds(z.real) for z, _ in found if z.imag.is_zero()]
            roots += [Root(factor, rank, *ends) for rank, ends in enumerate(sorted(real))]
        roots.sort(key=lambda root: root.lower)
        if all(a.upper < b.lower for a, b in pairwise(roots)) and all(
            root.upper - root.lower < 1 for root in roots
        ):
            return roots
        precision *= 2


def _integer_cells(dense: Sequence[fmpq_poly], roots: Sequence[Root], span: Range) -> list[Cell]:
    near = {fmpq(root.lower.floor() + step) for root in roots for step in range(3)}
    starts = sorted(value for value in near if value in span)
    ends = [*(start - 1 for start in starts[1:]), span.upper]
    return [
        Cell(
            Root.rational(start),
            None if end is None else Root.rational(end),
            True,
            tuple(sign(polynomial(start)) for polynomial in dense),
        )
        for start, end in zip(starts, ends)
    ]


def _real_cells(dense: Sequence[fmpq_poly], roots: Sequence[Root], span: Range) -> list[Cell]:
    inside = [root for root in roots if root.lower == span.lower or root.lower in span]
    cells = []
    for root, following in zip(inside, [*inside[1:], None]):
        if root.lower in span:
            signs = (
                0 if (p % fmpq_poly(root.polynomial)).is_zero() else sign(p(root.lower))
                for p in dense
            )
            cells.append(Cell(root, root, True, tuple(signs)))
        if following or span.upper is None:
            sample = (root.upper + following.lower) / 2 if following else root.upper + 1
            cells.append(Cell(root, following, False, tuple(sign(p(sample)) for p in dense)))
    return cells
