"""Numbering: which variables or rows a model has in common with its copies and its results."""

from __future__ import annotations

import os
from typing import Any


class Numbering:
    """Hands out the numbers 0, 1, 2, ... and remembers which copy of a model handed out each.

    A result that comes back from another process must know the variables that its copy of the model
    started with, but not one that merely got the same number after the two went separate ways.
    """

    def __init__(self) -> None:
        self.count = 0
        self._eras: list[tuple[int, bytes]] = []  # each copy's first number, and its random mark
        self._is_new_copy = True

    def __getstate__(self) -> dict[str, Any]:
        return {"count": self.count, "_eras": self._eras.copy(), "_is_new_copy": True}

    def take(self, count: int) -> int:
        """Hand out `count` numbers and return the first."""
        first = self.count
        if self._is_new_copy:
            self._eras.append((first, os.urandom(16)))
            self._is_new_copy = False
        self.count += count
        return first

    def agrees(self, other: Numbering, count: int) -> bool:
        """Whether the first `count` numbers stand for the same things in both."""
        if count > min(self.count, other.count):
            return False
        return self._eras_below(count) == other._eras_below(count)

    def _eras_below(self, count: int) -> list[tuple[int, bytes]]:
        return [era for era in self._eras if era[0] < count]
