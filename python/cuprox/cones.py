"""Cones for the last rows of a `Problem`: there, Ax - l lies in each cone in turn."""

from __future__ import annotations

import dataclasses
import numbers

from ._errors import InvalidInputError

__all__ = ["PSD", "SecondOrder"]


@dataclasses.dataclass(frozen=True)
class SecondOrder:
    """`k` rows, of which the first bounds the Euclidean norm of the others."""

    k: int

    def __post_init__(self) -> None:
        if not isinstance(self.k, numbers.Integral) or isinstance(self.k, bool) or self.k < 1:
            raise InvalidInputError(
                f"SecondOrder needs a whole number of rows from 1, not {self.k!r}"
            )


@dataclasses.dataclass(frozen=True)
class PSD:
    """A positive semidefinite matrix of order `n`. No method takes it: `Problem` refuses it."""

    n: int
