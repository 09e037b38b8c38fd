"""Rows: Terms of a known height, with the matrix algebra that vector expressions need."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._arrays import FloatArray
from .terms import CONSTANT_COLUMN, Indices, Terms

# BLAS multiplies and adds at least this many times faster than a sparse product does.
_DENSE_ADVANTAGE = 16


class Rows:
    """An immutable sparse matrix of `height` rows, as wide as need be."""

    def __init__(self, terms: Terms, height: int) -> None:
        self.terms = terms
        self.height = height

    @staticmethod
    def one_each(columns: Any, values: Any, height: int) -> Rows:
        """One entry in each row."""
        return Rows(Terms.from_entries(np.arange(height), columns, values), height)

    @staticmethod
    def constants(values: Any, height: int) -> Rows:
        return Rows.one_each(CONSTANT_COLUMN, values, height)

    @staticmethod
    def from_matrix(matrix: Any, columns: Indices) -> Rows:
        """From a dense or sparse matrix, whose column j becomes `columns[j]`."""
        height = matrix.shape[0]
        return Rows(_relabelled(matrix, np.arange(height), columns), height)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, (self.terms, self.height)

    @cached_property
    def _compact(self) -> tuple[Any, Indices]:
        """The columns in use as a CSR matrix, and which they are.

        Leaving out the others keeps the cost of a product independent of the model's size.
        """
        rows, columns, values = self.terms.entries()
        used, positions = _distinct(columns)
        return sp.csr_array((values, (rows, positions)), shape=(self.height, used.size)), used

    def row(self, index: int) -> Terms:
        matrix, used = self._compact
        span = slice(matrix.indptr[index], matrix.indptr[index + 1])
        return Terms.from_entries(0, used[matrix.indices[span]], matrix.data[span])

    def take(self, indices: Indices) -> Rows:
        matrix, used = self._compact
        return Rows.from_matrix(matrix[indices], used)

    def plus(self, other: Rows) -> Rows:
        return Rows(self.terms.plus(other.terms), self.height)

    def above(self, other: Rows) -> Rows:
        below = other.terms.shifted(rows=self.height)
        return Rows(self.terms.plus(below), self.height + other.height)

    def scaled(self, factors: FloatArray) -> Rows:
        """Each row times its own factor."""
        rows, columns, values = self.terms.entries()
        return Rows(Terms.from_entries(rows, columns, factors[rows] * values), self.height)

    def total(self) -> Terms:
        """The sum of the rows."""
        _, columns, values = self.terms.entries()
        return Terms.from_entries(0, columns, values)

    def premultiplied(self, factor: Any) -> Rows:
        """factor @ self"""
        matrix, used = self._compact
        return Rows.from_matrix(_product(factor, matrix), used)

    def gram(self, other: Rows) -> Terms:
        """self' @ other"""
        (left, rows), (right, columns) = self._compact, other._compact
        return _relabelled(_product(left.T, right), rows, columns)


def _relabelled(matrix: Any, rows: Indices, columns: Indices) -> Terms:
    if not isinstance(matrix, np.ndarray):
        entries = matrix.tocoo()
        return Terms.from_entries(rows[entries.row], columns[entries.col], entries.data)
    if matrix.all():
        return Terms.from_entries(rows[:, None], columns, matrix)
    i, j = np.nonzero(matrix)
    return Terms.from_entries(rows[i], columns[j], matrix[i, j])


def _distinct(columns: Indices) -> tuple[Indices, Indices]:
    """The distinct columns in order, and where each given one is among them."""
    if columns.size <= columns.max(initial=0):
        return np.unique(columns, return_inverse=True)
    is_used = np.bincount(columns) > 0  # no longer than `columns`, and quicker than sorting
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[columns]


def _product(left: Any, right: Any) -> Any:
    """A dense or sparse matrix times a CSR matrix, through BLAS where that is quicker."""
    is_dense = isinstance(left, np.ndarray)
    if is_dense:
        left_counts = np.count_nonzero(left, axis=0)
    else:
        left_counts = np.bincount(left.tocoo().col, minlength=left.shape[1])
    sparse_work = int(left_counts @ np.diff(right.indptr).astype(np.int64))
    dense_work = left.shape[0] * left.shape[1] * right.shape[1]
    if dense_work > _DENSE_ADVANTAGE * sparse_work:
        return sp.csr_array(left) @ right
    return (left if is_dense else left.toarray()) @ right.toarray()
