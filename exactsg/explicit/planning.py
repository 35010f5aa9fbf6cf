"""Estimates of time and memory, which choose the method and never affect an answer."""

import math

import numpy as np

from exactsg.errors import LimitError
from exactsg.explicit.integer_rates import IntegerRates
from exactsg.explicit.memory import require_memory
from exactsg.explicit.residuals import FloatResidual, WordResidual, residual_kind

MAX_VERTICES = 8000

_MATRICES_HELD = 15
_BITS_PER_ROUND = 36


def determinant_bits(rates: IntegerRates, first: np.ndarray, second: np.ndarray) -> int:
    """A proven bound on log₂ of the determinant of the integer system on these pairs.

    It is an M-matrix, so its determinant is at most the product of its diagonal.
    """
    kinds: dict[tuple[int, int], int] = {}
    kind = np.array(
        [kinds.setdefault(row, len(kinds)) for row in zip(rates.diagonal, rates.denominators)]
    )
    low, high = np.minimum(kind[first], kind[second]), np.maximum(kind[first], kind[second])
    codes, counts = np.unique(low * len(kinds) + high, return_counts=True)
    rows = list(kinds)
    sixteenths = 0
    for code, count in zip(codes.tolist(), counts.tolist()):
        (a, d), (b, e) = rows[code // len(rows)], rows[code % len(rows)]
        diagonal = (a * e + b * d) // math.gcd(d, e)
        sixteenths += count * (diagonal**16 - 1).bit_length()
    return sixteenths // 16 + 1


def round_seconds(rates: IntegerRates) -> float:
    size, entries = rates.size, sum(map(len, rates.columns))
    seconds = 1.7e-4 + 5e-8 * size**2 + 1.9e-10 * size**3
    kind = residual_kind(rates)
    if kind is FloatResidual:
        return seconds
    if kind is WordResidual:
        return seconds + 2e-4 + 5e-8 * size**2 + 1e-9 * size * entries
    return seconds + 3e-5 * size + 3e-7 * size**2 + 8e-8 * size * entries


def refinement_seconds(rates: IntegerRates, bits: float) -> float:
    """To gain so many bits."""
    return 5e-3 + 5e-10 * rates.size**3 + (1 + bits / _BITS_PER_ROUND) * round_seconds(rates)


def elimination_seconds(unknowns: int, determinant_bits: float) -> float:
    return 1e-9 * unknowns**3 + 6e-10 * unknowns**2 * determinant_bits + 5e-7 * unknowns**2


def symmetry_seconds(rates: IntegerRates) -> float:
    return 1e-6 * rates.size**2 + 3e-8 * rates.size * sum(map(len, rates.columns))


def check_size(vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise LimitError(
            f"the graph has {vertices:,} vertices, past the limit of {MAX_VERTICES:,}; "
            "give a smaller one, or describe it as a family, which has no such limit"
        )
    require_memory(8 * _MATRICES_HELD * vertices**2, f"a graph of {vertices:,} vertices")
