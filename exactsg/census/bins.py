"""The histogram's bins. Each has exact edges and includes its lower one."""

import math
from bisect import bisect_right

from flint import fmpq

from exactsg.algebra.quotient import Quotient

_PER_DECADE = (100, 125, 160, 200, 250, 320, 400, 500, 630, 800)
_POSITIVE = [fmpq(m, 1000) * 10**k for k in range(7) for m in _PER_DECADE] + [fmpq(10**6)]

EDGES = [*(-edge for edge in reversed(_POSITIVE)), fmpq(0), *_POSITIVE]
FIRST_POSITIVE = EDGES.index(fmpq(0)) + 1
FIRST_FROM_ONE = EDGES.index(fmpq(1)) + 1
ZERO, INFINITE, UNDEFINED = range(len(EDGES) + 1, len(EDGES) + 4)
CELLS = UNDEFINED + 1


def cell_of(ratio: Quotient) -> int:
    if not ratio.is_finite:
        return INFINITE if ratio.numerator else UNDEFINED
    return bisect_right(EDGES, ratio.value) if ratio.numerator else ZERO


def float_bounds(value: fmpq) -> tuple[float, float]:
    """The nearest doubles at or below, and at or above."""
    nearest = int(value.p) / int(value.q)
    excess = fmpq(*nearest.as_integer_ratio()) - value
    return (
        math.nextafter(nearest, -math.inf) if excess > 0 else nearest,
        math.nextafter(nearest, math.inf) if excess < 0 else nearest,
    )
