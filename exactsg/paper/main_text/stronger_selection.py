"""The main text on the star of 500 beyond weak selection."""

import math

import sympy
from flint import fmpq

from exactsg.api.fixation import fixation
from exactsg.api.thresholds import critical_ratio
from exactsg.paper.cases import (
    exact,
    formula,
    payoffs,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim
b, c = sympy.symbols("b c")


def _peak_share(benefit: str) -> tuple[float, float]:
    """By golden-section search on log δ; the floats only choose where to look."""
    start = fixation("star:N=500", "pc", "ff", b=benefit, digits=4)

    def share(log_delta: float) -> tuple[float, float]:
        delta = fmpq(round(10**6 * math.exp(log_delta)), 10**6)
        gain = fmpq(start.b.p, start.b.q) * delta
        return float(start._chain.probabilities(start._model, gain, delta, 6)[2].lower), float(
            delta
        )

    low, high = math.log(1e-3), math.log(1)
    middle = low + 0.382 * (high - low)
    best = share(middle)
    for _ in range(9):
        probe = low + high - middle
        if (found := share(probe)) > best:
            best, middle, probe = found, probe, middle
        low, high = (probe, high) if probe < middle else (low, probe)
    return best


@claim("checked", "fig:strongerSelection", "On the star of 500 the share peaks near 64% and 66%.")
def _() -> str:
    peaks = [_peak_share(benefit) for benefit in ("1/10", "2")]
    require([round(100 * share) for share, _ in peaks] == [64, 66], peaks)
    return "; ".join(f"{share:.3f} near δ = {delta:.2g}" for share, delta in peaks)


@claim(
    "proved",
    "fig:strongerSelection",
    "There weak selection favours producers; the hub gets 48.9 and 997, the leaves about −1.",
)
def _() -> None:
    require(0 < exact(critical_ratio("star:N=500", "pc", "ff").value) < fmpq(1, 10))
    for benefit, expected in (("1/10", "48.9"), ("2", "997")):
        hub, leaf = (
            u.subs({b: formula(benefit), c: 1}) for u in payoffs("star:N=500", "ff").values()
        )
        require(hub == formula(expected) and round(leaf) == -1, benefit)
