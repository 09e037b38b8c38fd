"""Entries: indexing, iteration and printing for vectors of expressions or of constraints."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .terms import Indices

_ENTRIES_SHOWN = 6


class Entries:
    """Indexing as for a NumPy array of one axis."""

    def __len__(self) -> int:
        raise NotImplementedError

    def _entry(self, index: int) -> Any:
        raise NotImplementedError

    def _take(self, indices: Indices) -> Any:
        raise NotImplementedError

    def __getitem__(self, key: Any) -> Any:
        size = len(self)
        if isinstance(key, slice):
            return self._take(np.arange(*key.indices(size)))
        if isinstance(key, int | np.integer):
            if not -size <= key < size:
                raise IndexError(f"index {key} is out of range for a vector of length {size}")
            return self._entry(int(key) % size)
        indices = np.asarray(key)
        if isinstance(key, tuple) or indices.ndim > 1:
            raise IndexError("a vector has only one axis")
        if indices.size and indices.dtype.kind not in "biu":
            raise IndexError("a vector is indexed by integers, a slice or a mask")
        if indices.ndim == 0:
            return self[int(indices)]
        if indices.dtype == bool:
            return self._take(np.arange(size)[indices])
        indices = indices.astype(np.int64)
        if np.any((indices < -size) | (indices >= size)):
            raise IndexError(f"an index is out of range for a vector of length {size}")
        return self._take(np.where(indices < 0, indices + size, indices))

    def __iter__(self) -> Iterator[Any]:
        return map(self._entry, range(len(self)))

    def __repr__(self) -> str:
        size, half = len(self), _ENTRIES_SHOWN // 2
        if size <= _ENTRIES_SHOWN:
            return repr(list(self))
        head, tail = (", ".join(map(repr, part)) for part in (self[:half], self[-half:]))
        return f"[{head}, ..., {tail}] ({size} entries)"
