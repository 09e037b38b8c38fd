"""A model's record of its variables and of its rows. Both only grow."""

from __future__ import annotations

import math
from array import array
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import FloatArray
from .._errors import InvalidInputError
from .names import Names
from .numbering import Numbering
from .operands import variable_bounds
from .terms import Stack, Terms

if TYPE_CHECKING:
    from .scalars import Variable

NO_BOUND = {"lb": -math.inf, "ub": math.inf}
_INFINITE_BOUND = 1e20  # as for a Problem; moving a constant across must not make it finite


class VariableTable:
    """Bounds and names. Expressions refer to this table, and not to the whole model."""

    def __init__(self) -> None:
        self.numbering = Numbering()
        self.names = Names()
        self.objects: dict[int, Variable] = {}  # made on first use, so that `v[0] is v[0]`
        self._bounds = {side: array("d") for side in NO_BOUND}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "objects": {}}

    def __len__(self) -> int:
        return self.numbering.count

    def add(self, count: int, lb: Any, ub: Any) -> int:
        """Add `count` variables, which the caller goes on to name, and return the first index."""
        lower, upper = _packed(lb, "lb", count), _packed(ub, "ub", count)
        self._bounds["lb"] += lower
        self._bounds["ub"] += upper
        return self.numbering.take(count)

    def bounds(self, side: str, indices: Any) -> FloatArray:
        """A copy of the bounds at an index, or at an array of them."""
        return np.array(np.frombuffer(self._bounds[side])[indices])

    def set_bounds(self, side: str, indices: Any, value: Any) -> None:
        checked = _packed(value, side, np.size(indices))
        np.frombuffer(self._bounds[side]).put(indices, checked)


def _packed(value: Any, side: str, count: int) -> array[float]:
    if isinstance(value, float | int) and (abs(value) < _INFINITE_BOUND or value == NO_BOUND[side]):
        return array("d", (value,)) * count
    return array("d", variable_bounds(value, side, count, NO_BOUND[side]).tobytes())


def common_table(a: VariableTable | None, b: VariableTable | None) -> VariableTable | None:
    """The table that two expressions share. A constant has none, and goes with any."""
    if a is b or b is None:
        return a
    if a is None:
        return b
    raise InvalidInputError("a variable of another Model cannot be used in this one")


class RowTable:
    """The constraints, each row as `terms sense bound`."""

    def __init__(self) -> None:
        self.numbering = Numbering()
        self.names = Names()
        self.stack = Stack()
        self._senses = bytearray()  # the first character of each
        self._bounds = array("d")

    def __len__(self) -> int:
        return self.numbering.count

    def add(self, terms: Terms, sense: str, bound: float | FloatArray) -> int:
        """Add a row for each bound, which the caller goes on to name; return the first index."""
        packed = array("d", (bound,) if isinstance(bound, float) else bound.tobytes())
        self.stack.push(terms, len(packed))
        self._senses += sense[0].encode() * len(packed)
        self._bounds += packed
        return self.numbering.take(len(packed))

    def limits(self, constants: FloatArray) -> tuple[FloatArray, FloatArray]:
        """l and u, once the rows' constants have moved to the right."""
        senses, given = np.array(self._senses), np.array(self._bounds)
        bound = np.where(np.abs(given) < _INFINITE_BOUND, given - constants, given)
        return (
            np.where(senses == ord("<"), -np.inf, bound),
            np.where(senses == ord(">"), np.inf, bound),
        )
