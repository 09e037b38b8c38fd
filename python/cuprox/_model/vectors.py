"""Vector expressions: VariableVector, LinearVector and QuadraticVector."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._errors import InvalidInputError
from . import callers, constraints, scalars
from .entries import Entries
from .expression import Expression
from .operands import as_objects, is_array_like, vector_or_matrix
from .rows import Rows
from .tables import VariableTable, common_table
from .terms import NO_TERMS, Indices, Stack, Terms


class Vector(Entries, Expression):
    """A vector of expressions, stored as one matrix and not as an object for each."""

    def _as_rows(self) -> Rows:
        """The matrix on which indexing, scaling and `@` act."""
        raise NotImplementedError

    @property
    def _terms(self) -> Terms:
        return self._as_rows().terms

    def _with_rows(self, rows: Rows) -> Vector:
        return LinearVector(self._table, rows)

    def _with_row(self, row: Terms) -> scalars.Scalar:
        return scalars.LinearExpr(self._table, row)

    def _as_quadratic(self) -> QuadraticVector:
        return _products(self._table, self._as_rows(), Rows.constants(1.0, len(self)))

    def _premultiplied(self, matrix: Any) -> Vector:
        return self._with_rows(self._as_rows().premultiplied(matrix))

    def _entry(self, index: int) -> scalars.Scalar:
        return self._with_row(self._as_rows().row(index))

    def _take(self, indices: Indices) -> Vector:
        return self._with_rows(self._as_rows().take(indices))

    def __len__(self) -> int:
        return self._as_rows().height

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    def sum(self, axis: int | None = None, out: None = None) -> Any:
        """The sum of the entries. The arguments are those that `numpy.sum` passes."""
        if axis not in (None, 0, -1) or out is not None:
            raise InvalidInputError("a vector is summed over its one axis, and not into `out`")
        return self._with_row(self._as_rows().total())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if callers.is_scipy_sparse():
            return np.empty((), object)
        return np.fromiter(self, object, len(self))

    def __add__(self, other: Any) -> Any:
        other = self._operand(other, "a constant")
        if other is None:
            return NotImplemented
        left, right = broadcast(self, other), broadcast(other, self)
        table = common_table(left._table, right._table)
        if left._degree == right._degree == 1:
            return LinearVector(table, left._as_rows().plus(right._as_rows()))
        return left._as_quadratic()._plus(right._as_quadratic(), table)

    def __mul__(self, other: Any) -> Any:
        other = self._operand(other, "a coefficient")
        if other is None:
            return NotImplemented
        left = broadcast(self, other)
        if not isinstance(other, Expression):
            return left._with_rows(left._as_rows().scaled(np.broadcast_to(other, len(left))))
        self._check_product(other)
        table = common_table(self._table, other._table)
        return _products(table, left._as_rows(), broadcast(other, self)._as_rows())

    __radd__ = __add__
    __rmul__ = __mul__

    def __matmul__(self, other: Any) -> Any:
        return self._matrix_product(other, is_left=False)

    def __rmatmul__(self, other: Any) -> Any:
        return self._matrix_product(other, is_left=True)

    def _matrix_product(self, other: Any, is_left: bool) -> Any:
        if not isinstance(other, Vector):
            if not is_array_like(other):
                return NotImplemented
            vector = stack_expressions(other, "a factor of @")
            other = vector_or_matrix(other, "a factor of @") if vector is None else vector
        if other.shape[-1 if is_left else 0] != len(self):
            first, second = (other, self) if is_left else (self, other)
            raise InvalidInputError(f"shapes {first.shape} and {second.shape} do not fit for @")
        if len(other.shape) == 1:
            return (self * other).sum()
        return self._premultiplied(other if is_left else other.T)

    def _compare(self, sense: str, other: Any) -> Any:
        other = self._operand(other, "the right-hand side", finite=False)
        if other is None:
            return NotImplemented
        left = self - other if isinstance(other, Expression) else broadcast(self, other)
        bound = np.full(len(left), 0.0 if isinstance(other, Expression) else other)
        return constraints.VectorConstraint(left, sense, bound)


class VariableVector(Vector, Sequence[Any]):
    """A sequence of Variables that is also a vector, made by `Model.add_vars`.

    Its bounds can be assigned to, as in `v[:3].ub = 1`.
    """

    __module__ = "cuprox"
    _table: VariableTable

    def __init__(self, table: VariableTable, indices: Indices) -> None:
        self._table = table
        self._indices = indices

    def __reduce__(self) -> tuple[Any, ...]:
        return VariableVector, (self._table, self._indices)

    @property
    def lb(self) -> FloatArray:
        return self._bounds("lb")

    @lb.setter
    def lb(self, value: Any) -> None:
        self._table.set_bounds("lb", self._indices, value)

    @property
    def ub(self) -> FloatArray:
        return self._bounds("ub")

    @ub.setter
    def ub(self, value: Any) -> None:
        self._table.set_bounds("ub", self._indices, value)

    def _bounds(self, side: str) -> FloatArray:
        bounds = self._table.bounds(side, self._indices)
        bounds.flags.writeable = False  # or `v.lb[0] = 1` would change only this copy
        return bounds

    def __len__(self) -> int:
        return len(self._indices)

    def _as_rows(self) -> Rows:
        return Rows.one_each(self._indices + 1, 1.0, len(self))

    def _premultiplied(self, matrix: Any) -> Vector:
        return self._with_rows(Rows.from_matrix(matrix, self._indices + 1))

    def _entry(self, index: int) -> scalars.Variable:
        return scalars.variable_at(self._table, self._indices.item(index))

    def _take(self, indices: Indices) -> Vector:
        return VariableVector(self._table, self._indices[indices])

    def _positions(self, value: object) -> list[int]:
        if not isinstance(value, scalars.Variable) or value._table is not self._table:
            return []
        return [int(k) for k in np.flatnonzero(self._indices == value.index)]

    def __contains__(self, value: object) -> bool:
        return bool(self._positions(value))

    def count(self, value: object) -> int:
        return len(self._positions(value))

    def index(self, value: object, start: int = 0, stop: int | None = None) -> int:
        for position in self._positions(value):
            if position in range(len(self))[start:stop]:
                return position
        raise ValueError(f"{value!r} is not in the vector")


class LinearVector(Vector):
    """A vector of linear expressions, such as `A @ v - b`."""

    __module__ = "cuprox"

    def __init__(self, table: VariableTable | None, rows: Rows) -> None:
        self._table = table
        self._rows = rows

    def __reduce__(self) -> tuple[Any, ...]:
        return LinearVector, (self._table, self._rows)

    def _as_rows(self) -> Rows:
        return self._rows


class QuadraticVector(Vector):
    """A vector of quadratic expressions, such as `(A @ v - b) ** 2`, to be summed in an objective.

    It is kept as weights @ (left * right). Multiplying out each entry would square its length,
    whereas the sum is a single matrix product.
    """

    __module__ = "cuprox"
    _degree = 2

    def __init__(self, table: VariableTable | None, weights: Rows, left: Rows, right: Rows) -> None:
        self._table = table
        self._weights = weights
        self._left = left
        self._right = right

    def __reduce__(self) -> tuple[Any, ...]:
        return QuadraticVector, (self._table, self._weights, self._left, self._right)

    def _as_rows(self) -> Rows:
        return self._weights

    def _with_rows(self, rows: Rows) -> Vector:
        return QuadraticVector(self._table, rows, self._left, self._right)

    def _with_row(self, row: Terms) -> scalars.Scalar:
        _, products, weights = row.merged().entries()
        left, right = self._left.take(products).scaled(weights), self._right.take(products)
        return scalars.QuadraticExpr(self._table, left.gram(right))

    def _as_quadratic(self) -> QuadraticVector:
        return self

    def _plus(self, other: QuadraticVector, table: VariableTable | None) -> QuadraticVector:
        if self._left.height < other._left.height:  # renumber the fewer products
            return other._plus(self, table)
        renumbered = Rows(other._weights.terms.shifted(columns=self._left.height), len(other))
        left, right = self._left.above(other._left), self._right.above(other._right)
        return QuadraticVector(table, self._weights.plus(renumbered), left, right)


def _products(table: VariableTable | None, left: Rows, right: Rows) -> QuadraticVector:
    """Entry by entry."""
    identity = Rows.one_each(np.arange(left.height), 1.0, left.height)
    return QuadraticVector(table, identity, left, right)


def broadcast(value: Any, partner: Any) -> Vector:
    """One operand as a vector, of the length that it needs beside the other."""
    own, other = (getattr(item, "shape", (1,))[0] for item in (value, partner))
    if own != other and 1 not in (own, other):
        raise InvalidInputError(f"shapes ({own},) and ({other},) do not match")
    size = other if own == 1 else own
    if isinstance(value, scalars.Scalar):
        value = _stacked([value])
    if not isinstance(value, Vector):
        return LinearVector(None, Rows.constants(value, size))
    return value if own == size else value._take(np.zeros(size, np.int64))


def stack_expressions(value: Any, what: str) -> Vector | None:
    """A list or array as a Vector, if it holds any expression."""
    array = as_objects(value)
    if array is None or not any(isinstance(item, Expression) for item in array.flat):
        return None
    if array.ndim != 1:
        raise InvalidInputError(f"an array of expressions needs one axis, not shape {array.shape}")
    return _stacked([as_scalar(item, what) for item in array])


def _stacked(entries: list[scalars.Scalar]) -> Vector:
    table, stack = None, Stack()
    for entry in entries:
        table = common_table(table, entry._table)
        stack.push(entry._terms, 1)
    if all(entry._degree == 1 for entry in entries):
        return LinearVector(table, Rows(stack.terms(), stack.height))
    # Each term of each entry becomes a product of its own.
    parts = [entry._terms.entries() for entry in entries]
    first, second, values = map(np.concatenate, zip(*parts, strict=True))
    owners = np.repeat(np.arange(len(parts)), [part[0].size for part in parts])
    weights = Rows(Terms.from_entries(owners, np.arange(values.size), values), len(parts))
    left, right = (Rows.one_each(columns, 1.0, values.size) for columns in (first, second))
    return QuadraticVector(table, weights, left, right)


def as_scalar(value: Any, what: str) -> scalars.Scalar:
    """A number, a scalar expression or a vector of one entry, as a scalar expression."""
    operand = Expression._operand(value, what)
    if operand is None:
        raise TypeError(f"{what} must be an expression or a number, not {type(value).__name__}")
    if isinstance(operand, Vector | np.ndarray):
        if len(operand) != 1:
            raise InvalidInputError(
                f"{what} must be a scalar, but has shape {operand.shape}; did you mean its .sum()?"
            )
        operand = operand[0]
    return operand if isinstance(operand, scalars.Scalar) else scalars.constant(operand)


def quicksum(items: Iterable[Any]) -> Any:
    """The sum of expressions and numbers, in time linear in their terms.

    Unlike the built-in `sum`, it gives an expression even when there are no items, so that
    `quicksum([]) <= 1` is a constraint and not `True`.
    """
    if isinstance(items, Vector):
        return items.sum()
    return sum(items, scalars.LinearExpr(None, NO_TERMS))
