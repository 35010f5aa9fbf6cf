"""Chooses between an exact answer and proven digits, and gets as many digits as were asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from exactsg.algebra.enclosure import DEFAULT_DIGITS, Interval, checked_digits
from exactsg.errors import InputError
from exactsg.feedback import duration, note

if TYPE_CHECKING:
    from exactsg.explicit.solver import WalkSolver


@dataclass(frozen=True)
class Accuracy:
    """What the user asked for: a fraction, so many digits, or neither."""

    exact: bool = False
    digits: int | None = None

    def __post_init__(self) -> None:
        if self.digits is not None:
            checked_digits(self.digits)
            if self.exact:
                raise InputError("--exact and --digits ask for different things; choose one")

    def digits_within(self, exact_seconds: float) -> int | None:
        """The digits to give, or None for a fraction that takes about this long."""
        from exactsg.explicit.planning import EXACT_BY_DEFAULT_SECONDS, MAX_SECONDS

        slow = exact_seconds > EXACT_BY_DEFAULT_SECONDS
        if self.exact and slow and exact_seconds <= MAX_SECONDS:
            note(f"the exact answer will take about {duration(exact_seconds)}")
        if self.exact or self.digits or not slow:
            return self.digits
        note(
            f"giving {DEFAULT_DIGITS} proven digits; the exact fractions (--exact) would take "
            f"about {duration(exact_seconds)}"
        )
        return DEFAULT_DIGITS


def enclose(
    solver: WalkSolver,
    digits: int,
    bounds: Callable[[int], Iterator[list[Interval]]],
    suffices: Callable[[Sequence[Interval]], bool],
) -> Sequence[Interval] | None:
    """Bounds that suffice. If there are none short of an exact solve: the best found, or None."""
    from exactsg.algebra.limb_matrix import PrecisionLost
    from exactsg.explicit.planning import refinement_seconds
    from exactsg.explicit.residuals import Stalled

    best = None
    # The sums cancel about two powers of N, and rounding in the kernels costs two more.
    bits = 10 * digits // 3 + 4 * solver.graph.size.bit_length() + 20
    for _ in range(4):
        if solver.exact_seconds < 4 * refinement_seconds(solver.rates, bits):
            break
        try:
            for best in bounds(bits):
                if suffices(best):
                    return best
        except PrecisionLost:
            pass
        except Stalled:
            break
        bits *= 2
    return best
