"""Coalescence times to any number of bits, with a proven error, by iterative refinement.

The pair operator A has a non-negative inverse and Aτ = 1. So if the exact residual of t is at
most ε everywhere, |τ − t| ≤ ετ.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from exactsg.algebra.sparse import SparseMatrix
from exactsg.explicit.eigenbasis import Eigenbasis
from exactsg.explicit.energy import Energy
from exactsg.explicit.integer_rates import IntegerRates
from exactsg.explicit.residuals import (
    MAX_SHIFT,
    FloatResidual,
    Residual,
    Stalled,
    WordResidual,
    largest_entry,
    residual_kind,
)
from exactsg.explicit.tallies import Tally
from exactsg.model.rules import Walk

_BATCH_ENTRIES = 1 << 21
_MAX_BATCH = 16
_PATIENCE = 12


class Refinement:
    """Holds t·2**shift only through its tallies. Raises `Stalled` if doubles do not suffice."""

    def __init__(self, walk: Walk[SparseMatrix], rates: IntegerRates) -> None:
        self.size = rates.size
        try:
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                self.inverse = Eigenbasis(walk)
        except (ArithmeticError, np.linalg.LinAlgError):
            raise Stalled from None
        self.rates = rates
        self.restart([])

    def restart(self, tallies: Sequence[Tally], masses: list[int] | None = None) -> None:
        """With `masses`, the `energy` is kept too, where the residual's form allows."""
        self.tallies = tallies
        self.masses = masses
        self.energy: Energy | None = None
        self.shift = 0
        self.longest_time = 0
        self.residual: Residual | None = None
        self.idle_rounds = 0

    @np.errstate(all="ignore")
    def advance(self, shift: int, report: Callable[[int], None] = lambda shift: None) -> None:
        """Go on until the unit is 2**-shift or less."""
        batch = np.empty(
            (min(_MAX_BATCH, 1 + _BATCH_ENTRIES // self.size**2), self.size, self.size)
        )
        while self.shift < shift:
            start, peak = self.shift, 1.0
            shifts: list[int] = []
            while self.shift < shift and len(shifts) < len(batch):
                peak = max(peak, self._step(batch[len(shifts)]))
                shifts.append(self.shift)
            steps = batch[: len(shifts)].reshape(len(shifts), -1)
            weights = np.array([1 << (self.shift - own) for own in shifts], dtype=object)
            for tally in self.tallies:
                tally.add(steps, peak, weights, self.shift - start)
            report(self.shift)

    def _step(self, step: np.ndarray) -> float:
        """One round, written into `step`; gives a bound on its entries."""
        wanted = self.residual.floats() if self.residual else 2 - 2 * np.eye(self.size)
        proposal = self.inverse(wanted)
        del wanted
        # The sum is symmetric to the last bit, which the proof of the bound relies on.
        np.add(proposal, proposal.T, out=step)
        del proposal
        step.ravel()[:: self.size + 1] = 0
        largest = largest_entry(step) / 2
        if not math.isfinite(largest):
            raise Stalled
        bits = max(0, math.frexp(largest)[1])
        if self.residual is None:
            self.residual = residual_kind(self.rates, bits)(self.rates)
            if self.masses and isinstance(self.residual, FloatResidual | WordResidual):
                self.energy = Energy(self.residual, self.masses)
        shift = min(MAX_SHIFT, max(0, self.residual.step_bits - 1 - bits))
        self.idle_rounds = self.idle_rounds + 1 if shift < 2 else 0
        if bits >= self.residual.max_bits or self.idle_rounds > _PATIENCE:
            raise Stalled
        step *= 2.0 ** (shift - 1)
        np.rint(step, out=step)
        self.residual.update(shift, step)
        if self.energy:
            self.energy.add(step, 2.0 ** (bits + shift), shift)
        self.shift += shift
        self.longest_time += 1 << max(0, bits + shift - self.shift)
        return 2.0 ** (bits + shift)

    def error(self) -> int | None:
        """A bound on |τ − t| in units of 2**-shift, or None if none is proved yet."""
        bound = self.residual.bound() if self.residual else None
        # Here ε = bound / 2**(shift + 1) ≤ 1/2, so ετ ≤ 2εt.
        if bound is None or bound.bit_length() > self.shift:
            return None
        return bound * self.longest_time
