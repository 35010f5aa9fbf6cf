"""Runs a recorded program in doubles, one graph to a vector lane, with error bounds.

Matrices live in one array of slots, N² to a register and one more for a solve's error. No
fast-math flag is set, so each operation rounds as IEEE 754 says.
"""

import numpy as np
from numba import njit

from exactsg.census import program as op
from exactsg.census.lanes import (
    WIDTH,
    larger,
    load,
    magnitude,
    multiply_add,
    splat,
    square_root,
    store,
)

SPARE_SLOTS = 2
_SLACK = 1 + 2.0**-30
"""Covers the roundings made in working out a bound, of which there are far fewer than 2**20."""

compiled = njit(cache=True, nogil=True, error_model="numpy")


@compiled
def _product(m: np.ndarray, out: int, a: int, b: int, n: int) -> None:
    for i in range(n):
        for j in range(0, n, 2):
            other = min(j + 1, n - 1)
            first = second = splat(0.0)
            for k in range(n):
                entry = load(m, a + i * n + k)
                first = multiply_add(entry, load(m, b + k * n + j), first)
                second = multiply_add(entry, load(m, b + k * n + other), second)
            store(m, out + i * n + j, first)
            store(m, out + i * n + other, second)


@compiled
def _pair(i: int, j: int) -> int:
    return _triangle(max(i, j) - 1) + min(i, j)


@compiled
def _triangle(k: int) -> int:
    return k * (k + 1) >> 1


@compiled
def _factorise(m: np.ndarray, lower: np.ndarray, generator: int, mass: int, n: int) -> None:
    """Cholesky's factor of the pair equations times m_i·m_j, with its diagonal inverted.

    The row of the pair i < j is zero before the first pair that holds i, and stays so.
    """
    for j in range(1, n):
        for i in range(j):
            row = _pair(i, j)
            at, start = _triangle(row), _triangle(i - 1)
            for column in range(start, row + 1):
                store(lower, at + column, splat(0.0))
            scale = load(m, mass + i * (n + 1)) * load(m, mass + j * (n + 1))
            for moving, resting in ((i, j), (j, i)):
                for k in range(n):
                    if k != resting and _pair(k, resting) <= row:
                        slot = at + _pair(k, resting)
                        rate = load(m, generator + moving * n + k)
                        store(lower, slot, multiply_add(scale, rate, load(lower, slot)))
            low, high = 0, max(i, 1)
            for column in range(start, row + 1):
                above = _triangle(column)
                dot = splat(0.0)
                for k in range(max(start, _triangle(low - 1)), column):
                    dot = multiply_add(load(lower, at + k), load(lower, above + k), dot)
                rest = load(lower, at + column) - dot
                if column < row:
                    store(lower, at + column, rest * load(lower, above + column))
                else:
                    store(lower, at + column, splat(1.0) / square_root(rest))
                low, high = (low + 1, high) if low + 1 < high else (0, high + 1)


@compiled
def _substitute(m: np.ndarray, lower: np.ndarray, out: int, mass: int, n: int) -> None:
    values = _triangle(_triangle(n - 1))
    for j in range(1, n):
        for i in range(j):
            row = _pair(i, j)
            dot = splat(0.0)
            for k in range(_triangle(i - 1), row):
                dot = multiply_add(load(lower, _triangle(row) + k), load(lower, values + k), dot)
            right = splat(2.0) * load(m, mass + i * (n + 1)) * load(m, mass + j * (n + 1))
            store(lower, values + row, (right - dot) * load(lower, _triangle(row) + row))
    for j in range(n - 1, -1, -1):
        store(m, out + j * (n + 1), splat(0.0))
        for i in range(j - 1, -1, -1):
            row = _pair(i, j)
            time = load(lower, values + row) * load(lower, _triangle(row) + row)
            store(m, out + i * n + j, time)
            store(m, out + j * n + i, time)
            negative = splat(0.0) - time
            for k in range(_triangle(i - 1), row):
                entry = load(lower, _triangle(row) + k)
                store(lower, values + k, multiply_add(entry, negative, load(lower, values + k)))


@compiled
def _certify(m: np.ndarray, times: int, generator: int, rounding: float, n: int) -> None:
    """Stores the largest time, and an e for which |τ − t| ≤ e·|t|; it is NaN if none is proved."""
    longest = worst = splat(0.0)
    for j in range(1, n):
        for i in range(j):
            first = second = splat(0.0)
            for k in range(n):
                first = multiply_add(
                    load(m, generator + i * n + k), load(m, times + j * n + k), first
                )
                second = multiply_add(
                    load(m, generator + j * n + k), load(m, times + i * n + k), second
                )
            longest = larger(longest, magnitude(load(m, times + i * n + j)))
            worst = larger(worst, magnitude(splat(2.0) - (first + second)))
    epsilon = multiply_add(splat(rounding), longest, splat(0.5) * worst)
    # ε/(1 − ε) ≤ 2ε when ε ≤ 1/2. Past that the root is NaN, which settles nothing.
    guard = splat(0.0) * square_root(splat(0.25) - epsilon)
    store(m, times + n * n, longest)
    store(m, times + n * n + 1, splat(2.0) * epsilon + guard)


@compiled
def _weigh(
    m: np.ndarray, results: np.ndarray, out: int, kernel: int, times: int, rounding: float, n: int
) -> None:
    total = size = splat(0.0)
    for k in range(n * n):
        term = load(m, kernel + k) * load(m, times + k)
        total = total + term
        size = size + magnitude(term)
    slack = splat(2.0 * rounding) * load(m, times + n * n)
    store(results, 2 * out, total)
    store(
        results, 2 * out + 1, multiply_add(load(m, times + n * n + 1), size, slack) * splat(_SLACK)
    )


@compiled
def _entrywise(m: np.ndarray, code: int, out: int, a: int, b: int, factor: float, n: int) -> None:
    if code == op.ADD:
        for k in range(n * n):
            store(m, out + k, load(m, a + k) + load(m, b + k))
    elif code == op.SUBTRACT:
        for k in range(n * n):
            store(m, out + k, load(m, a + k) - load(m, b + k))
    elif code == op.SCALE:
        for k in range(n * n):
            store(m, out + k, load(m, a + k) * splat(factor))
    elif code == op.SCALE_ROWS:
        for i in range(n):
            scale = load(m, a + i * (n + 1))
            for k in range(i * n, i * n + n):
                store(m, out + k, scale * load(m, b + k))
    elif code == op.SCALE_COLUMNS:
        for j in range(n):
            scale = load(m, b + j * (n + 1))
            for i in range(n):
                store(m, out + i * n + j, scale * load(m, a + i * n + j))
    elif code == op.TRANSPOSE:
        for i in range(n):
            for j in range(n):
                store(m, out + i * n + j, load(m, a + j * n + i))
    else:
        for k in range(n * n):
            store(m, out + k, splat(1.0 / n if code == op.UNIFORM else 0.0))
        for i in range(0 if code == op.UNIFORM else n):
            entry = splat(0.0 if code == op.ROW_TOTALS else 1.0)
            if code == op.RECIPROCAL:
                entry = entry / load(m, a + i * (n + 1))
            for j in range(n if code == op.ROW_TOTALS else 0):
                entry = entry + load(m, a + i * n + j)
            store(m, out + i * (n + 1), entry)


@compiled
def _unpack(m: np.ndarray, out: int, codes: np.ndarray, first: int, n: int) -> None:
    for j in range(n):
        store(m, out + j * (n + 1), splat(0.0))
        for i in range(j):
            byte, bit = divmod(_pair(i, j), 6)
            for lane in range(WIDTH):
                graph = min(first + lane, len(codes) - 1)
                m[(out + i * n + j) * WIDTH + lane] = (codes[graph, 1 + byte] - 63) >> (5 - bit) & 1
            store(m, out + j * n + i, load(m, out + i * n + j))


@compiled
def _aligned(slots: int) -> np.ndarray:
    spare = np.zeros(slots * WIDTH + 8)
    return spare[-(spare.ctypes.data // 8) & 7 :]


@compiled
def run(
    codes: np.ndarray, n: int, instructions: np.ndarray, constants: np.ndarray, outputs: int
) -> np.ndarray:
    """For graphs given as rows of graph6 bytes: each output's values, and their radii."""
    stride = n * n + SPARE_SLOTS
    m = _aligned((instructions[:, 1:].max() + 1) * stride)
    lower = _aligned(_triangle(_triangle(n - 1) + 1))
    results = _aligned(2 * outputs)
    found = np.empty((2 * outputs, len(codes)))
    for first in range(0, len(codes), WIDTH):
        for k in range(len(instructions)):
            code, target, a, b = instructions[k]
            out, a, b = target * stride, a * stride, b * stride
            if code == op.ADJACENCY:
                _unpack(m, out, codes, first, n)
            elif code == op.PRODUCT:
                _product(m, out, a, b, n)
            elif code == op.TIMES:
                _factorise(m, lower, a, b, n)
                _substitute(m, lower, out, b, n)
                _certify(m, out, a, constants[k], n)
            elif code == op.WEIGH:
                _weigh(m, results, target, a, b, constants[k], n)
            else:
                _entrywise(m, code, out, a, b, constants[k], n)
        for row in range(2 * outputs):
            for lane in range(min(WIDTH, len(codes) - first)):
                found[row, first + lane] = results[row * WIDTH + lane]
    return found


@compiled
def classify(
    cost: np.ndarray,
    benefit: np.ndarray,
    edges: np.ndarray,
    cells: np.ndarray,
    bounds: np.ndarray,
) -> None:
    """Bounds on cost/benefit, and the bin that holds them, or −1 if none is proved to.

    `edges` has the doubles just below each bin's edge and those just above. The first row is
    padded with infinity to a power of two.
    """
    for g in range(len(cells)):
        top, bottom = abs(cost[0, g]), abs(benefit[0, g])
        cells[g] = -1
        if top > cost[1, g] and bottom > benefit[1, g]:
            # Each bound took three roundings; these factors move it outward by more.
            low = (top - cost[1, g]) / (bottom + benefit[1, g]) * (1 - 2.0**-49)
            high = (top + cost[1, g]) / (bottom - benefit[1, g]) * (1 + 2.0**-49)
            flipped = (cost[0, g] > 0) != (benefit[0, g] > 0)
            low, high = (-high, -low) if flipped else (low, high)
            cell, step = 0, edges.shape[1] >> 1
            while step:
                cell += step * (edges[0, cell + step - 1] <= high)
                step >>= 1
            bounds[0, g], bounds[1, g] = low, high
            if cell == 0 or edges[1, cell - 1] <= low:
                cells[g] = cell
