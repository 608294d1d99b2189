"""Kernel: the normal equations of factors, with the largest factor eliminated.

Its block E11 is diagonal, so only H = E22 − E21 E11⁻¹ E12 is solved. No design matrix is built.
"""

from collections.abc import Sequence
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
    """Weighted least squares for a sum of factors, given as each row's level of each, and of curves.

    Each of `bases` is a curve's (parameter, row). Lists of effects hold the factors, then the curves.
    `ridge` is the precision of a prior about 0 for each effect, and then no level is held at 0.
    """

    def __init__(
        self,
        codes: list[Array],
        sizes: list[int],
        weights: Array | None,
        bases: Sequence[Array] = (),
        ridge: Sequence[Array] | None = None,
    ):
        self.codes, self.sizes, self.weights = codes, sizes, weights
        self.bases = dict(enumerate(bases, len(sizes)))
        self.largest = int(np.argmax(sizes))
        self.held = [int(ridge is None)] * len(sizes) + [0] * len(bases)  # levels held at 0
        lengths = [*sizes, *map(len, bases)]
        others = [i for i in range(len(lengths)) if i != self.largest]
        ends = np.cumsum([0, *(lengths[i] - self.held[i] for i in others)])
        if ends[-1] > MOST_LEVELS + (0 if ridge is None else len(sizes)):
            raise WorkbenchError(
                f"The factors other than the largest have {ends[-1]:,} levels, and the limit is "
                f"{MOST_LEVELS:,}. Use coarser strata, or fewer interactions."
            )
        self.blocks = {i: slice(*ends[at : at + 2]) for at, i in enumerate(others)}
        self.totals = [
            np.bincount(*each).astype(float)
            for each in zip(codes, [weights] * len(codes), sizes, strict=True)
        ]
        self.weighted = {i: b if weights is None else b * weights for i, b in self.bases.items()}
        rest = np.zeros((ends[-1], ends[-1]))
        for i, block in self.blocks.items():
            if i in self.bases:
                rest[block, block] = self._table(i, i, False)
            else:
                np.fill_diagonal(rest[block, block], self.totals[i][self.held[i] :])
            if ridge is not None:
                np.fill_diagonal(rest[block, block], np.diag(rest[block, block]) + ridge[i])
            for j in others[: others.index(i)]:
                rest[self.blocks[j], block] = self._table(j, i, False)[self.held[j] :]
                rest[block, self.blocks[j]] = rest[self.blocks[j], block].T
        large = sizes[self.largest] * ends[-1] > _DENSE
        parts = [self._table(self.largest, j, large) for j in others]
        cross = (
            sparse.hstack(parts, "csr") if large else np.hstack([np.zeros((max(sizes), 0)), *parts])
        )
        prior = 0 if ridge is None else ridge[self.largest]
        self.normal = Normal(self.totals[self.largest] + prior, cross, rest)

    def _table(self, i: int, j: int, large: bool) -> Array | sparse.csr_array:
        """The block of the normal equations for term `i` by the free parameters of term `j`."""
        if i in self.bases:
            return self.bases[i] @ self.weighted[j].T
        if j in self.bases:
            sums = [np.bincount(self.codes[i], each, self.sizes[i]) for each in self.weighted[j]]
            return sparse.csr_array(np.transpose(sums)) if large else np.transpose(sums)
        rows, columns, shape = self.codes[i], self.codes[j], (self.sizes[i], self.sizes[j])
        if large:
            weights = np.ones(len(rows)) if self.weights is None else self.weights
            return sparse.csr_array((weights, (rows, columns)), shape)[:, self.held[j] :]
        table = np.bincount(rows * shape[1] + columns, self.weights, shape[0] * shape[1])
        return table.reshape(shape)[:, self.held[j] :]

    def sums(self, values: Array) -> list[Array]:
        """Of `values` over each level, and times each curve's basis."""
        by_level = [
            np.bincount(code, values, size)
            for code, size in zip(self.codes, self.sizes, strict=True)
        ]
        return by_level + [basis @ values for basis in self.bases.values()]

    def _rest(self, terms: list[Array]) -> Array:
        """The free parameters of all terms but the largest, joined along the last axis."""
        free = [terms[i][..., self.held[i] :] for i in self.blocks]
        return np.concatenate([terms[self.largest][..., :0], *free], axis=-1)

    def solve(self, sums: list[Array]) -> list[Array]:
        first, rest = self.normal.solve(sums[self.largest], self._rest(sums))
        return [
            np.append(np.zeros(self.held[i]), rest[self.blocks[i]]) if i in self.blocks else first
            for i in range(len(sums))
        ]

    def fit(self, values: Array) -> list[Array]:
        """Each term's effects. The largest factor holds the intercept; the others start at 0."""
        return self.solve(self.sums(values if self.weights is None else values * self.weights))

    def predict(self, effects: list[Array]) -> Array:
        total = effects[0].take(self.codes[0])
        for i in range(1, len(effects)):
            total += (
                effects[i] @ self.bases[i] if i in self.bases else effects[i].take(self.codes[i])
            )
        return total

    def variance(self, slopes: list[Array]) -> Array:
        """Of some sums of the effects, for σ = 1, given as each term's (sum, parameter)."""
        first = slopes[self.largest]
        shared = (self._rest(slopes) - first @ self.normal.ratio) @ self.normal.root
        return np.square(shared).sum(1) + first**2 @ (1 / self.normal.diagonal)

    def loads(self, errors: bool) -> list[Loads]:
        """Of a fit with no `ridge`."""
        found = [self.normal.loads(self.blocks.get(i), errors) for i in range(len(self.held))]
        return [
            Loads(*(part[1:] for part in each)) if i in self.bases else each
            for i, each in enumerate(found)
        ]
