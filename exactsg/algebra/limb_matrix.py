"""Large explicit matrices in fixed point, exact or with a proven radius."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpz
from scipy import sparse

from exactsg.algebra import limb_arrays
from exactsg.algebra.limb_arrays import BITS
from exactsg.algebra.numbers import common_denominator

_MAX_SUMMANDS = 1 << 24
"""So many products of two limbs add up to less than 2**62."""


class PrecisionLost(ArithmeticError):
    """Too few limbs were kept to go on; try again with more."""


@dataclass(frozen=True, eq=False)
class LimbMatrix:
    """A `Matrix` whose entry at each flat position in `index` is `unit` × an integer ± `radius`.

    Entries elsewhere are exactly 0. Results are cut to `keep` limbs, or are exact if it is None.
    """

    size: int
    keep: int | None
    index: np.ndarray
    limbs: np.ndarray
    unit: fmpq
    radius: fmpq = field(default_factory=fmpq)

    @staticmethod
    def from_entries(
        size: int, keep: int | None, entries: Iterable[tuple[tuple[int, int], fmpq]]
    ) -> LimbMatrix:
        flat = {i * size + j: value for (i, j), value in entries}
        index = np.array(sorted(flat), dtype=np.int32)
        return LimbMatrix.from_values(size, keep, index, [flat[at] for at in index.tolist()])

    @staticmethod
    def from_values(size: int, keep: int | None, index: np.ndarray, values: list) -> LimbMatrix:
        if keep is None:
            scale = fmpq(common_denominator(values))
        else:
            largest = max(map(abs, values), default=fmpq(1))
            top = (largest.p.bit_length() - largest.q.bit_length() + 2) // BITS + 1
            scale = fmpq(1 << BITS) ** (keep - top)
        scaled = [value * scale for value in values]
        radius = fmpq(0) if all(value.q == 1 for value in scaled) else 1 / scale
        limbs = limb_arrays.split([int(value.floor()) for value in scaled])
        return LimbMatrix(size, keep, index, limbs, 1 / scale, radius)._trimmed()

    def _trimmed(self) -> LimbMatrix:
        """Without limbs beyond `keep`, or low limbs that are all zero."""
        lost = max(0, len(self.limbs) - (self.keep or len(self.limbs)))
        drop = lost
        while drop < len(self.limbs) - 1 and not self.limbs[drop].any():
            drop += 1
        error = self.unit * (fmpz(1) << BITS * lost) if self.limbs[:lost].any() else 0
        return replace(
            self,
            limbs=self.limbs[drop:].copy() if drop else self.limbs,
            unit=self.unit * (fmpz(1) << BITS * drop),
            radius=self.radius + error,
        )

    def _result(self, index: np.ndarray, sums: np.ndarray, unit: fmpq, radius: fmpq) -> LimbMatrix:
        limbs = limb_arrays.carried(sums)
        if not radius and not (present := limbs.any(axis=0)).all():
            index, limbs = index[present], limbs[:, present]
        return LimbMatrix(self.size, self.keep, index, limbs, unit, radius)._trimmed()

    @cached_property
    def _rows(self) -> np.ndarray:
        return self.index // self.size

    @cached_property
    def _columns(self) -> np.ndarray:
        return self.index - self._rows * self.size

    @cached_property
    def _row_starts(self) -> np.ndarray:
        starts = np.arange(self.size + 1, dtype=np.int32) * self.size
        return np.searchsorted(self.index, starts).astype(np.int32)

    @property
    def largest(self) -> fmpq:
        """A bound on the size of the stored entries."""
        top = int(np.abs(self.limbs[-1]).max(initial=0)) + (len(self.limbs) > 1)
        return self.unit * (fmpz(top) << BITS * (len(self.limbs) - 1))

    def _sparse(self, data: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((data, self._columns, self._row_starts), (self.size, self.size))

    def _is_diagonal(self) -> bool:
        return len(self.index) == self.size and bool((self._rows == self._columns).all())

    def __add__(self, other: LimbMatrix) -> LimbMatrix:
        present = np.zeros(self.size**2, dtype=bool)
        present[self.index] = present[other.index] = True
        index = np.flatnonzero(present).astype(np.int32)
        unit = self.unit.gcd(other.unit)
        factors = [limb_arrays.split([int((term.unit / unit).p)]) for term in (self, other)]
        length = max(len(t.limbs) + len(f) - 1 for t, f in zip((self, other), factors))
        sums = np.zeros((length, len(index)), dtype=np.int64)
        for term, factor in zip((self, other), factors):
            where = slice(None) if len(term.index) == len(index) else index.searchsorted(term.index)
            for row, limb in zip(sums, limb_arrays.multiplied(term.limbs, factor)):
                row[where] += limb
        return self._result(index, sums, unit, self.radius + other.radius)

    def __sub__(self, other: LimbMatrix) -> LimbMatrix:
        return self + replace(other, limbs=-other.limbs)

    def __matmul__(self, other: LimbMatrix) -> LimbMatrix:
        terms = 1
        if self._is_diagonal():
            index = other.index
            sums = limb_arrays.multiplied(other.limbs, self.limbs[:, other._rows])
        elif other._is_diagonal():
            index = self.index
            sums = limb_arrays.multiplied(self.limbs, other.limbs[:, self._columns])
        else:
            terms = int(np.diff(self._row_starts).max())
            index, sums = self._full_product(other, terms)
        radius = self.radius * (other.largest + other.radius) + other.radius * self.largest
        return self._result(index, sums, self.unit * other.unit, terms * radius)

    def _full_product(self, other: LimbMatrix, terms: int) -> tuple[np.ndarray, np.ndarray]:
        if terms * min(len(self.limbs), len(other.limbs)) > _MAX_SUMMANDS:
            raise MemoryError
        work = int(np.diff(other._row_starts)[self._columns].sum(dtype=np.int64))
        dense = work > self.size**3 // 150 and terms <= limb_arrays.MAX_FLOAT_TERMS

        def operand(matrix: LimbMatrix, data: np.ndarray) -> np.ndarray:
            if dense:
                return matrix._sparse(data.astype(float)).toarray()
            return matrix._sparse(data.astype(np.int64))

        def flat(product: np.ndarray) -> np.ndarray:
            return (product if dense else product.toarray()).ravel()  # type: ignore[attr-defined]

        left, right = (operand(matrix, np.ones(len(matrix.index))) for matrix in (self, other))
        index = np.flatnonzero(flat(left @ right)).astype(np.int32)
        sums = np.zeros((len(self.limbs) + len(other.limbs) - 1, len(index)), dtype=np.int64)
        if dense:
            for i, limb in enumerate(self.limbs):
                left = operand(self, limb)
                for j, other_limb in enumerate(other.limbs):
                    sums[i + j] += flat(left @ operand(other, other_limb))[index].astype(np.int64)
            return index, sums
        lefts = [operand(self, limb) for limb in self.limbs]
        rights = [operand(other, limb) for limb in other.limbs]
        for k, row in enumerate(sums):
            pairs = [(a, rights[k - i]) for i, a in enumerate(lefts) if 0 <= k - i < len(rights)]
            wide = sparse.hstack([a for a, _ in pairs], format="csr")
            row[:] = flat(wide @ sparse.vstack([b for _, b in pairs], format="csr"))[index]
        return index, sums

    def _diagonal(self, values: list[fmpq], radius: fmpq | int = 0) -> LimbMatrix:
        index = np.arange(self.size, dtype=np.int32) * (self.size + 1)
        matrix = LimbMatrix.from_values(self.size, self.keep, index, values)
        return replace(matrix, radius=matrix.radius + radius)

    def values(self) -> list[fmpq]:
        """The stored entries, in the order of `index`."""
        return [self.unit * integer for integer in limb_arrays.join(self.limbs)]

    def scaled(self, factor: fmpq) -> LimbMatrix:
        return self._diagonal([factor] * self.size) @ self

    def transposed(self) -> LimbMatrix:
        flipped = self._sparse(np.arange(len(self.index), dtype=np.int32)).tocsc()
        rows = np.repeat(np.arange(self.size, dtype=np.int32), np.diff(flipped.indptr))
        index = (rows * self.size + flipped.indices).astype(np.int32)
        return replace(self, index=index, limbs=self.limbs[:, flipped.data])

    def row_totals(self) -> LimbMatrix:
        lengths = np.diff(self._row_starts)
        rows = np.flatnonzero(lengths).astype(np.int32)
        sums = np.add.reduceat(self.limbs, self._row_starts[rows], axis=1, dtype=np.int64)
        return self._result(
            rows * (self.size + 1), sums, self.unit, self.radius * int(lengths.max())
        )

    def reciprocal(self) -> LimbMatrix:
        values = self.values()
        least = min(values)
        if least <= 2 * self.radius:
            raise PrecisionLost
        radius = self.radius / (least * (least - self.radius))
        return self._diagonal([1 / value for value in values], radius)

    def identity(self) -> LimbMatrix:
        return self._diagonal([fmpq(1)] * self.size)

    def spread(self) -> LimbMatrix:
        shares = self.scaled(fmpq(1, self.size))
        index = shares._rows[:, None] * self.size + np.arange(self.size, dtype=np.int32)
        return replace(shares, index=index.ravel(), limbs=shares.limbs.repeat(self.size, axis=1))

    def mean(self) -> LimbMatrix:
        return self._diagonal([sum(self.values(), fmpq(0)) / self.size] * self.size, self.radius)
