"""Conjugate gradients on the pair equations, compiled. They only propose; a residual proves.

The operator t ↦ Lt + (Lt)ᵀ, off the diagonal, is self-adjoint and positive under the weights
π_i·π_j. Steps are taken in single precision. Each time that they have shrunk the residual by
`_RENEWAL`, their sum goes into the answer and the residual is found afresh in doubles; the
direction is kept, so little is lost to a run in doubles (Sleijpen and van der Vorst's reliable
updates).
"""

import numpy as np

from exactsg.explicit.search import apply, begin, collect, compiled, descend, renew, turn

_RENEWAL = 2e-3


@compiled
def solve_pairs(
    starts: np.ndarray,
    columns: np.ndarray,
    rates: np.ndarray,
    mass: np.ndarray,
    right: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    max_steps: int,
) -> tuple[float, int]:
    """Improve `times` until Lt + (Lt)ᵀ is within `tolerance` of `right`, off the diagonal.

    (Lt)_ij = Σ_k rates_ik·(t_ij − t_kj), with the rates in compressed rows, and `mass` is
    proportional to the reversible walk's π. `right` is symmetric. `times` is a C-contiguous first
    guess, such as zeros; it must be symmetric with a zero diagonal, and stays so to the last bit.

    Gives the largest entry of the residual, as doubles compute it, and the number of steps. The
    residual exceeds `tolerance` if the steps ran out or stopped helping.
    """
    search, walk = begin(starts, columns, rates, mass), (starts, columns, rates)
    # ⟨1, A·1⟩. The slowest mode is nearly constant, so the preconditioner solves for that one.
    meeting = 0.0
    for i in range(len(mass)):
        meeting += 2.0 * search.mass[i] * search.mass[i] * search.leaving[i]
    unit, steps, before = 1.0, 0, np.inf
    peak = renew(search, walk, right, times, unit)
    while tolerance < peak < np.inf and steps < max_steps:
        goal = max(_RENEWAL * peak, 0.9 * tolerance) / unit
        product, mean, estimate = descend(search, 0.0)
        while estimate > goal and steps < max_steps:
            product += mean * mean / meeting
            turn(search, product / before, mean / meeting)
            before = product
            product, mean, estimate = descend(search, product / apply(search))
            steps += 1
        collect(search, times, unit)
        # A smaller unit keeps squares within the range of single floats.
        last, expected, before, unit = peak, estimate * unit, before * unit / peak, peak
        peak = renew(search, walk, right, times, unit)
        if not peak < last / 2:
            break
        if peak > 1.5 * expected:  # Rounding has led the direction astray.
            before = np.inf
    return peak, steps
