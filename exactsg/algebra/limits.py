"""Expansions of a rational function in one variable, read off its coefficients."""

from exactsg.algebra.rational_function import (
    Scalar,
    coefficients,
    parts,
    variable,
)

Term = tuple[Scalar, int]


def expansion(value: Scalar, name: str, terms: int, at_zero: bool = False) -> list[Term]:
    """The first non-zero terms (coefficient, power) as the variable grows, or falls to 0.

    >>> n = variable("n")
    >>> expansion((n + 1) / (n - 1), "n", 3)
    [(1, 0), (2, -1), (2, -2)]
    """
    found: list[Term] = []
    while value != 0 and len(found) < terms:
        (top, high), (bottom, low) = (_dominant(part, name, at_zero) for part in parts(value))
        found.append((top / bottom, high - low))
        if len(found) < terms:
            value = value - top / bottom * variable(name) ** (high - low)
    return found


def dominant_coefficients(value: Scalar, name: str, at_zero: bool = False) -> list[Scalar]:
    """Those of the numerator and the denominator. Where one vanishes, the limit may differ."""
    return [_dominant(part, name, at_zero)[0] for part in parts(value)]


def _dominant(polynomial: Scalar, name: str, at_zero: bool) -> Term:
    present = [(c, power) for power, c in enumerate(coefficients(polynomial, name)) if c != 0]
    return present[0 if at_zero else -1] if present else (polynomial, 0)
