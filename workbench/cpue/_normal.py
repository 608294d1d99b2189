"""Kernel: the normal equations of factors, with the largest factor eliminated.

Its block E11 is diagonal, so only H = E22 − E21 E11⁻¹ E12 is solved. No design matrix is built.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array

_DENSE = 30_000_000  # cells of E12 above which it is kept sparse
MOST_LEVELS = 15_000


class Loads(NamedTuple):
    """How each level of a factor depends on the errors.

    `shared` (level, r) multiplies independent errors of unit variance, `own` is a variance that no
    other level shares, and `open` (level, k) multiplies what the data leave undetermined.
    """

    shared: Array
    own: Array
    open: Array


class Normal:
    """[[diag(diagonal), cross], [crossᵀ, rest]], solved even where it is singular."""

    def __init__(self, diagonal: Array, cross: Array | sparse.csr_array, rest: Array):
        self.diagonal, self.cross = diagonal, cross
        self.ratio = cross * (1 / diagonal[:, None])
        product = cross.T @ self.ratio
        dense = product if isinstance(product, np.ndarray) else product.toarray()
        self.scale = 1 / np.sqrt(np.diag(rest))
        reduced = (rest - dense) * self.scale
        reduced *= self.scale[:, None]
        self.lower, self.null = None, np.zeros((len(rest), 0))
        try:
            lower = np.linalg.cholesky(reduced)
            self.lower = lower if np.diag(lower).min(initial=1) > 1e-4 else None
        except np.linalg.LinAlgError:
            pass
        if self.lower is None:
            values, vectors = np.linalg.eigh(reduced)
            firm, vectors = values > 1e-11, vectors * self.scale[:, None]
            self.root = vectors[:, firm] / np.sqrt(values[firm])
            self.null = np.linalg.qr(vectors[:, ~firm])[0]
        self.rank = len(diagonal) + len(rest) - self.null.shape[1]

    @cached_property
    def root(self) -> Array:
        """R with R Rᵀ = H⁻¹."""
        if not len(self.scale):
            return np.zeros((0, 0))
        return linalg.lapack.dtrtri(self.lower, lower=1)[0].T * self.scale[:, None]

    def solve(self, first: Array, second: Array) -> tuple[Array, Array]:
        right = second - self.ratio.T @ first
        if self.lower is None or not len(right):
            rest = self.root @ (self.root.T @ right)
        else:
            rest = self.scale * linalg.cho_solve(
                (self.lower, True), self.scale * right, check_finite=False
            )
        return (first - self.cross @ rest) / self.diagonal, rest

    def loads(self, block: slice | None, errors: bool) -> Loads:
        """Of the eliminated factor, or of a block of the others with its first level put back."""
        root = self.root if errors else np.zeros((len(self.scale), 0))
        if block is None:
            return Loads(-(self.ratio @ root), 1 / self.diagonal, -(self.ratio @ self.null))
        shared, open_ = (
            np.vstack([np.zeros(each.shape[1]), each[block]]) for each in (root, self.null)
        )
        return Loads(shared, np.zeros(len(shared)), open_)


class Additive:
    """Weighted least squares for a sum of factors, given as each row's level of each."""

    def __init__(self, codes: list[Array], sizes: list[int], weights: Array | None):
        self.codes, self.sizes, self.weights = codes, sizes, weights
        self.largest = int(np.argmax(sizes))
        others = [i for i in range(len(sizes)) if i != self.largest]
        ends = np.cumsum([0, *(sizes[i] - 1 for i in others)])
        if ends[-1] > MOST_LEVELS:
            raise WorkbenchError(
                f"The factors other than the largest have {ends[-1]:,} levels, and the limit is "
                f"{MOST_LEVELS:,}. Use coarser strata, or fewer interactions."
            )
        self.blocks = {i: slice(*ends[at : at + 2]) for at, i in enumerate(others)}
        self.totals = [
            np.bincount(*each).astype(float)
            for each in zip(codes, [weights] * len(codes), sizes, strict=True)
        ]
        rest = np.diag(np.concatenate([[], *(self.totals[i][1:] for i in others)]))
        for i in others:
            for j in others[: others.index(i)]:
                rest[self.blocks[i], self.blocks[j]] = self._table(i, j, False)[1:]
                rest[self.blocks[j], self.blocks[i]] = rest[self.blocks[i], self.blocks[j]].T
        large = sizes[self.largest] * ends[-1] > _DENSE
        parts = [self._table(self.largest, j, large) for j in others]
        cross = (
            sparse.hstack(parts, "csr") if large else np.hstack([np.zeros((max(sizes), 0)), *parts])
        )
        self.normal = Normal(self.totals[self.largest], cross, rest)

    def _table(self, i: int, j: int, large: bool) -> Array | sparse.csr_array:
        rows, columns, shape = self.codes[i], self.codes[j], (self.sizes[i], self.sizes[j])
        if large:
            weights = np.ones(len(rows)) if self.weights is None else self.weights
            return sparse.csr_array((weights, (rows, columns)), shape)[:, 1:]
        return np.bincount(rows * shape[1] + columns, self.weights, shape[0] * shape[1]).reshape(
            shape
        )[:, 1:]

    def fit(self, values: Array) -> list[Array]:
        """Each factor's effects. The largest holds the intercept; the others start at 0."""
        weighted = values if self.weights is None else values * self.weights
        sums = [
            np.bincount(code, weighted, size)
            for code, size in zip(self.codes, self.sizes, strict=True)
        ]
        first, rest = self.normal.solve(
            sums[self.largest], np.concatenate([[], *(sums[i][1:] for i in self.blocks)])
        )
        return [
            np.append(0, rest[self.blocks[i]]) if i in self.blocks else first
            for i in range(len(sums))
        ]

    def predict(self, effects: list[Array]) -> Array:
        total = effects[0].take(self.codes[0])
        for effect, code in zip(effects[1:], self.codes[1:], strict=True):
            total += effect.take(code)
        return total

    def loads(self, errors: bool) -> list[Loads]:
        return [self.normal.loads(self.blocks.get(i), errors) for i in range(len(self.sizes))]
