"""A walk's generator in integers, and how large a step each kind of residual can take with it."""

from functools import cached_property

import numpy as np
from scipy import sparse

from exactsg.algebra.numbers import common_denominator
from exactsg.algebra.sparse import SparseMatrix

_DENSE_UP_TO = 150


class IntegerRates:
    """A generator as integers over one denominator per row: L_ik = A_ik / D_i."""

    def __init__(self, generator: SparseMatrix) -> None:
        self.size = len(generator.rows)
        self.denominators = [int(common_denominator(row.values())) for row in generator.rows]
        self.columns = [list(row) for row in generator.rows]
        self.numerators = [
            [int((rate * denominator).p) for rate in row.values()]
            for row, denominator in zip(generator.rows, self.denominators)
        ]
        self.diagonal = [
            int((row[i] * d).p) for i, (row, d) in enumerate(zip(generator.rows, self.denominators))
        ]

    @cached_property
    def float_bits(self) -> int:
        """Steps below 2**this keep every sum in `FloatResidual` below 2**53."""
        widest = max(self.denominators)
        return 53 - (4 * max(widest, *self.diagonal) * widest).bit_length()

    @cached_property
    def word_bits(self) -> int:
        """Steps below 2**this keep the rounding error of L·step below 1/2, in doubles."""
        if max(*self.denominators, *self.diagonal) >= 1 << 61:
            return 0
        rows = zip(self.diagonal, self.denominators, self.columns)
        return 51 - max((2 * a // d + 1) * (len(row) + 3) for a, d, row in rows).bit_length()

    def matrix(self, data: np.ndarray) -> np.ndarray | sparse.csr_array:
        starts = np.cumsum([0, *map(len, self.columns)])
        matrix = sparse.csr_array((data, np.concatenate(self.columns), starts), (self.size,) * 2)
        is_full = self.size <= _DENSE_UP_TO or 20 * matrix.nnz > self.size**2
        return matrix.toarray() if is_full and data.dtype == float else matrix

    def flat_numerators(self, kind: type) -> np.ndarray:
        return np.array([entry for row in self.numerators for entry in row], dtype=kind)
