"""Layout: what a result remembers of its model, in order to answer `value` and `dual`."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._errors import InvalidInputError
from .constraints import Comparison
from .expression import Expression
from .numbering import Numbering
from .rows import Rows
from .scalars import Scalar, Variable
from .terms import CONSTANT_COLUMN, Indices, row_sums
from .vectors import QuadraticVector, VariableVector, Vector


class Layout:
    """Which variables and rows a model had when it was solved. It holds none of their data."""

    def __init__(self, variables: Numbering, rows: Numbering) -> None:
        self._variables = copy.copy(variables)
        self._rows = copy.copy(rows)

    def has_grown_from(self, earlier: Layout | None) -> bool:
        if earlier is None:
            return False
        pairs = (earlier._variables, self._variables), (earlier._rows, self._rows)
        is_kept = all(old.agrees(new, old.count) for old, new in pairs)
        return is_kept and any(old.count < new.count for old, new in pairs)

    def value(self, item: Any, x: FloatArray) -> Any:
        if isinstance(item, Variable):
            self._check_variables(item, item.index + 1)
            return float(x[item.index])
        if isinstance(item, VariableVector):
            self._check_variables(item, item._indices.max(initial=-1) + 1)
            return x[item._indices]
        if isinstance(item, Scalar):
            rows, columns, values = item._terms.merged().entries()
            return float(values @ (self._z(item, rows, x) * self._z(item, columns, x)))
        if isinstance(item, QuadraticVector):
            return self._quadratic_values(item, x)
        if isinstance(item, Vector):
            return self._linear_values(item, item._as_rows(), x)
        if isinstance(item, int | float | np.integer | np.floating):
            return float(item)  # as the built-in sum of no terms is
        return _for_each(item, self.value, x, "value() takes variables and expressions")

    def dual(self, row: Any, y: FloatArray) -> Any:
        if not isinstance(row, Comparison):
            return _for_each(row, self.dual, y, "dual() takes what add_constr returned")
        if row._rows is None:
            raise InvalidInputError("the constraint was never added to a Model")
        is_single = np.ndim(row._place) == 0
        count = row._place + 1 if is_single else row._place.max(initial=-1) + 1
        _check_known("row", self._rows, row._rows.numbering, count)
        return float(y[row._place]) if is_single else y[row._place]

    def _linear_values(self, item: Expression, matrix: Rows, x: FloatArray) -> FloatArray:
        rows, columns, values = matrix.terms.entries()
        return row_sums(rows, values * self._z(item, columns, x), matrix.height)

    def _quadratic_values(self, item: QuadraticVector, x: FloatArray) -> FloatArray:
        rows, products, weights = item._weights.terms.entries()
        left = self._linear_values(item, item._left.take(products), x)
        right = self._linear_values(item, item._right.take(products), x)
        return row_sums(rows, weights * left * right, len(item))

    def _z(self, item: Expression, columns: Indices, x: FloatArray) -> FloatArray:
        """Entries of z = (1, x)."""
        self._check_variables(item, columns.max(initial=0))
        z = np.ones(columns.size)
        is_variable = columns != CONSTANT_COLUMN
        z[is_variable] = x[columns[is_variable] - 1]
        return z

    def _check_variables(self, item: Expression, count: int) -> None:
        if item._table is not None:
            _check_known("variable", self._variables, item._table.numbering, count)


def _check_known(noun: str, solved: Numbering, given: Numbering, count: int) -> None:
    if solved.agrees(given, count):
        return
    if solved.agrees(given, solved.count):
        raise InvalidInputError(f"the {noun} was not in the Model when it was solved")
    raise InvalidInputError(f"the {noun} belongs to another Model")


def _for_each(items: Any, answer: Any, vector: FloatArray, usage: str) -> Any:
    """The answers for a dict as a dict, and for any other collection as an array."""
    if isinstance(items, Mapping):
        return {key: answer(item, vector) for key, item in items.items()}
    if isinstance(items, str | bytes | Comparison | Expression) or not isinstance(items, Iterable):
        raise TypeError(f"{usage}, not {type(items).__name__}")
    return np.array([answer(item, vector) for item in items], np.float64)
