"""Constraint and VectorConstraint: what comparing expressions makes."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._errors import InvalidInputError
from . import scalars, vectors
from .entries import Entries
from .rows import Rows
from .tables import RowTable
from .terms import Indices, Terms

# The infinite right-hand side that constrains nothing. Any other cannot be met.
_SLACK_INFINITY = {"<=": math.inf, ">=": -math.inf, "==": math.nan}


class Comparison:
    """`expression sense bound`, and its place among a model's rows once it has been added."""

    __slots__ = ("_bound", "_expression", "_name", "_place", "_rows", "_sense", "_truth")

    def __init__(self, expression: Any, sense: str, bound: Any) -> None:
        if expression._degree > 1:
            raise InvalidInputError(
                "quadratic constraints are not supported: only the objective can be quadratic"
            )
        self._expression = expression
        self._sense = sense
        self._bound = bound
        self._name: str | None = None
        self._rows: RowTable | None = None
        self._place: Any = None  # an index into _rows, or an array of them
        self._truth: bool | None = None  # set only for a container that is searching
        if not self._is_bound_valid():
            raise InvalidInputError(f"the right-hand side of {sense} is an unreachable infinity")

    @property
    def _terms(self) -> Terms:
        terms: Terms = self._expression._terms
        return terms

    def _is_bound_valid(self) -> bool:
        raise NotImplementedError

    def _record(self, rows: RowTable, first: int, name: str | None) -> None:
        raise NotImplementedError

    def _added_to(self, rows: RowTable, name: str | None) -> Any:
        """Add the rows and return their handle: this object, unless it stands for others."""
        handle = self if self._rows is None else copy.copy(self)
        handle._record(rows, rows.add(self._terms, self._sense, self._bound), name)
        handle._rows = rows
        return handle

    @property
    def sense(self) -> str:
        """One of "<=", ">=" and "=="."""
        return self._sense

    def __bool__(self) -> bool:
        if self._truth is not None:
            return self._truth
        raise TypeError(
            "a constraint is neither true nor false. Write a chain such as `0 <= x <= 1` as two "
            "constraints, and `if x == y:` as `if x is y:` or as a test of result.value(...)"
        )


class Constraint(Comparison):
    """One row, `lhs sense rhs`, with the variables on the left and the constant on the right."""

    __module__ = "cuprox"
    __slots__ = ()

    @property
    def lhs(self) -> scalars.LinearExpr:
        return scalars.LinearExpr(self._expression._table, self._terms.without_constants())

    @property
    def rhs(self) -> float:
        return float(self._bound - self._terms.constants(1)[0])

    @property
    def name(self) -> str | None:
        """The name that `result.conflict()` reports; None until the row is in a model."""
        return None if self._rows is None else self._rows.names[self._place]

    def _is_bound_valid(self) -> bool:
        return math.isfinite(self._bound) or self._bound == _SLACK_INFINITY[self._sense]

    def _record(self, rows: RowTable, first: int, name: str | None) -> None:
        self._place = first
        if name is None:
            rows.names.add_indexed("row", 1)
        else:
            rows.names.add(name)

    def __repr__(self) -> str:
        return f"{self.lhs!r} {self._sense} {scalars.number_text(self.rhs)}"


class VectorConstraint(Entries, Comparison):
    """A sequence of rows with one sense, such as `A @ v <= b`."""

    __module__ = "cuprox"

    @property
    def lhs(self) -> vectors.LinearVector:
        rows = Rows(self._terms.without_constants(), len(self))
        return vectors.LinearVector(self._expression._table, rows)

    @property
    def rhs(self) -> FloatArray:
        return np.asarray(self._bound - self._terms.constants(len(self)))

    @property
    def name(self) -> str | None:
        """The name it was added under, which its rows have as a prefix."""
        return self._name

    def __len__(self) -> int:
        return len(self._bound)

    def _is_bound_valid(self) -> bool:
        return bool(np.all(self._bound[np.isinf(self._bound)] == _SLACK_INFINITY[self._sense]))

    def _record(self, rows: RowTable, first: int, name: str | None) -> None:
        self._place, self._name = np.arange(first, first + len(self)), name
        if name is None:
            rows.names.add_indexed("row", len(self))
        else:
            rows.names.add_numbered(name, len(self))

    def _entry(self, index: int) -> Any:
        return self._part(Constraint, index, self._bound.item(index))

    def _take(self, indices: Indices) -> Any:
        return self._part(VectorConstraint, indices, self._bound[indices])

    def _part(self, kind: type[Comparison], key: Any, bound: Any) -> Comparison:
        part = kind(self._expression[key], self._sense, bound)
        if self._rows is not None:
            part._rows, part._place, part._name = self._rows, self._place[key], self._name
        return part
