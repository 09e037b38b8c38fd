"""Expression: the operators that scalars and vectors share, in terms of a few that they do not."""

from __future__ import annotations

import sys
from typing import Any, ClassVar, NoReturn

import numpy as np

from .._errors import InvalidInputError
from . import callers
from .operands import is_array_like, number_or_vector
from .tables import VariableTable

_PLAIN_NUMBERS = (float, int, np.integer)
_LARGEST = sys.float_info.max


class Expression:
    """An immutable polynomial of degree one or two in a model's variables, or a vector of them."""

    __slots__ = ("_table",)
    _table: VariableTable | None  # None if the expression never had a variable
    _degree: ClassVar[int] = 1

    # These make NumPy and pandas leave `array * expression` and the like to the expression.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, other: Any) -> Any:
        raise NotImplementedError

    def _compare(self, sense: str, other: Any) -> Any:
        raise NotImplementedError

    def __pos__(self) -> Any:
        return self

    def __neg__(self) -> Any:
        return self * -1.0

    def __sub__(self, other: Any) -> Any:
        other = self._operand(other, "a constant")
        return NotImplemented if other is None else self + -other

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Any:
        other = self._operand(other, "a divisor")
        if other is None:
            return NotImplemented
        if isinstance(other, Expression):
            self.__rtruediv__(other)
        if not np.all(other):
            raise ZeroDivisionError("an expression is divided by zero")
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise InvalidInputError("a division by a variable is neither linear nor quadratic")

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, Expression) or np.ndim(exponent) or exponent not in (1, 2):
            raise InvalidInputError(
                f"the power {exponent!r} is neither linear nor quadratic: it must be 1 or 2"
            )
        return self if exponent == 1 else self * self

    def __le__(self, other: Any) -> Any:
        return self._compare("<=", other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(">=", other)

    def __eq__(self, other: object) -> Any:
        if callers.is_written_comparison():
            return self._compare("==", other)
        # Either a container is searching, or this is a call such as operator.eq(x, y).
        try:
            constraint = self._compare("==", other)
        except InvalidInputError:
            return NotImplemented
        if constraint is not NotImplemented:
            constraint._truth = self is other
        return constraint

    __hash__ = object.__hash__

    def __ne__(self, other: object) -> Any:
        if isinstance(other, Expression) or is_array_like(other):
            raise TypeError(
                "!= does not make a convex constraint: use <=, >= or ==. "
                "To tell two variables apart, write `x is not y`"
            )
        return NotImplemented

    def __lt__(self, other: Any) -> NoReturn:
        raise TypeError("a strict inequality cannot be a constraint: use <= or >=")

    __gt__ = __lt__

    @staticmethod
    def _operand(value: Any, what: str, *, finite: bool = True) -> Any:
        """An Expression, a float or a vector of floats; None if `value` is no kind of number."""
        if isinstance(value, _PLAIN_NUMBERS) and -_LARGEST <= value <= _LARGEST:
            return float(value)
        if isinstance(value, Expression):
            return value
        if not is_array_like(value):
            return None
        from .vectors import stack_expressions  # vectors are built on this class

        vector = stack_expressions(value, what)
        return number_or_vector(value, what, finite=finite) if vector is None else vector

    def _check_product(self, other: Expression) -> None:
        if self._degree + other._degree > 2:
            kind = "cubic" if self._degree + other._degree == 3 else "quartic"
            raise InvalidInputError(f"the product is {kind}; a model can be at most quadratic")
