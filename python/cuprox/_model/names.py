"""Names: the names of a model's variables or rows, made only when they are read."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from .._errors import InvalidInputError


def check_name(name: object, argument: str) -> None:
    if not isinstance(name, str):
        raise InvalidInputError(f"{argument} must be a string, not {type(name).__name__}")


class Names:
    """A sequence of names, stored as runs: one name in full, or prefix_k, prefix_k+1, ..."""

    def __init__(self) -> None:
        self._count = 0
        self._starts: list[int] = []
        self._runs: list[tuple[str, int | None]] = []  # the text, and its number less its index
        self._next_numbers: dict[str, int] = {}

    def add(self, name: str) -> None:
        self._add_run((name, None), 1)

    def add_numbered(self, prefix: str, count: int) -> None:
        """Go on from the prefix's last number, so that no name repeats."""
        first = self._next_numbers.get(prefix, 0)
        self._next_numbers[prefix] = first + count
        self._add_run((prefix, first - self._count), count)

    def add_indexed(self, prefix: str, count: int) -> None:
        """Number each name by its own index."""
        self._add_run((prefix, 0), count)

    def _add_run(self, run: tuple[str, int | None], count: int) -> None:
        if not self._runs or self._runs[-1] != run:
            self._starts.append(self._count)
            self._runs.append(run)
        self._count += count

    def __getitem__(self, index: int) -> str:
        text, offset = self._runs[bisect_right(self._starts, index) - 1]
        return text if offset is None else f"{text}_{index + offset}"

    def __iter__(self) -> Iterator[str]:
        spans = pairwise([*self._starts, self._count])
        for (text, offset), (start, stop) in zip(self._runs, spans, strict=True):
            if offset is None:
                yield from [text] * (stop - start)
            else:
                yield from [f"{text}_{number}" for number in range(start + offset, stop + offset)]
