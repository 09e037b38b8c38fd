"""Scalar expressions: Variable, LinearExpr and QuadraticExpr."""

from __future__ import annotations

from typing import Any

from . import constraints, vectors
from .expression import Expression
from .tables import VariableTable, common_table
from .terms import CONSTANT_COLUMN, Terms

_TERMS_SHOWN = 8


class Scalar(Expression):
    __slots__ = ("_terms",)

    def __init__(self, table: VariableTable | None, terms: Terms) -> None:
        self._table = table
        self._terms = terms

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._table, self._terms)

    def _scaled(self, factor: float) -> Scalar:
        return type(self)(self._table, self._terms.scaled(factor))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Scalar):
            kind = LinearExpr if self._degree == other._degree == 1 else QuadraticExpr
            return kind(common_table(self._table, other._table), self._terms.plus(other._terms))
        other = self._operand(other, "a constant")
        if isinstance(other, float):
            kind = LinearExpr if self._degree == 1 else QuadraticExpr
            terms = self._terms.plus(Terms.single(CONSTANT_COLUMN, other)) if other else self._terms
            return kind(self._table, terms)
        return NotImplemented if other is None else vectors.broadcast(self, other) + other

    def __mul__(self, other: Any) -> Any:
        other = self._operand(other, "a coefficient")
        if isinstance(other, float):
            return self._scaled(other)
        if not isinstance(other, Scalar):
            return NotImplemented if other is None else vectors.broadcast(self, other) * other
        self._check_product(other)
        table = common_table(self._table, other._table)
        return QuadraticExpr(table, self._terms.outer(other._terms))

    __radd__ = __add__
    __rmul__ = __mul__

    def _compare(self, sense: str, other: Any) -> Any:
        other = self._operand(other, "the right-hand side", finite=False)
        if isinstance(other, float):
            return constraints.Constraint(self, sense, other)
        if isinstance(other, Scalar):
            return constraints.Constraint(self - other, sense, 0.0)
        if other is None:
            return NotImplemented
        return vectors.broadcast(self, other)._compare(sense, other)

    def __repr__(self) -> str:
        rows, columns, values = self._terms.folded().entries()
        order = ((rows == 0).astype(int) + (columns == 0)).argsort(kind="stable")  # by degree
        text = "".join(self._term(rows[k], columns[k], values[k]) for k in order[:_TERMS_SHOWN])
        if order.size > _TERMS_SHOWN:
            text += f" + ... ({order.size} terms)"
        return "-" + text[3:] if text.startswith(" - ") else text[3:] or "0"

    def _term(self, row: int, column: int, value: float) -> str:
        table = self._table or VariableTable()
        factors = [table.names[k - 1] for k in (row, column) if k != CONSTANT_COLUMN]
        if factors and row == column:
            factors = [f"{factors[0]}**2"]
        if abs(value) != 1 or not factors:
            factors.insert(0, number_text(abs(value)))
        return (" - " if value < 0 else " + ") + "*".join(factors)


class Variable(Scalar):
    """One of a model's unknowns, made by `Model.add_var`. Its bounds can be assigned to."""

    __module__ = "cuprox"
    __slots__ = ("_index",)
    _table: VariableTable

    def __init__(self, table: VariableTable, index: int) -> None:
        super().__init__(table, Terms.single(index + 1, 1.0))
        self._index = index

    def __reduce__(self) -> tuple[Any, ...]:
        return variable_at, (self._table, self._index)

    @property
    def index(self) -> int:
        """Its position in `result.x`."""
        return self._index

    @property
    def name(self) -> str:
        return self._table.names[self._index]

    @property
    def lb(self) -> float:
        return float(self._table.bounds("lb", self._index))

    @lb.setter
    def lb(self, value: float | None) -> None:
        self._table.set_bounds("lb", self._index, value)

    @property
    def ub(self) -> float:
        return float(self._table.bounds("ub", self._index))

    @ub.setter
    def ub(self, value: float | None) -> None:
        self._table.set_bounds("ub", self._index, value)

    def _scaled(self, factor: float) -> Scalar:
        return LinearExpr(self._table, Terms.single(self._index + 1, factor))

    def __repr__(self) -> str:
        return self.name


def variable_at(table: VariableTable, index: int) -> Variable:
    """The one object that stands for this variable."""
    return table.objects.get(index) or table.objects.setdefault(index, Variable(table, index))


class LinearExpr(Scalar):
    """A weighted sum of variables plus a constant, made by arithmetic on variables."""

    __module__ = "cuprox"
    __slots__ = ()

    @property
    def terms(self) -> dict[int, float]:
        """A new dict of the nonzero coefficients, by `Variable.index`."""
        _, columns, values = self._terms.merged().entries()
        terms = dict(zip((columns - 1).tolist(), values.tolist(), strict=True))
        terms.pop(CONSTANT_COLUMN - 1, None)
        return terms

    @property
    def constant(self) -> float:
        return float(self._terms.constants(1)[0])


class QuadraticExpr(Scalar):
    """A sum of products of linear expressions. It can be an objective, but not a constraint."""

    __module__ = "cuprox"
    __slots__ = ()
    _degree = 2


def constant(value: float) -> LinearExpr:
    return LinearExpr(None, Terms.single(CONSTANT_COLUMN, value))


def number_text(value: float) -> str:
    return f"{value:.12g}"
