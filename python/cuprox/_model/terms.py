"""Terms: an immutable list of sparse matrix entries that is cheap to add to.

Every expression is a sparse matrix over z = (1, x), so column 0 holds constants and column j + 1
belongs to variable j:

    linear scalar       a'z      the single row 0
    linear vector       Mz       one row for each entry
    quadratic scalar    z'Mz     as z[0] = 1, a linear scalar is already in this form
"""

from __future__ import annotations

import math
import struct
from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import FloatArray

Indices = NDArray[np.int64]

CONSTANT_COLUMN = 0

# An entry in memory, as NumPy and as plain Python read it. The key is the row and column in one.
_ENTRY = np.dtype([("key", np.int64), ("value", np.float64)])
_PACKED = struct.Struct("qd")
_pack, _unpack_all = _PACKED.pack, _PACKED.iter_unpack
_COLUMN_BITS = 32
_COLUMN_MASK = (1 << _COLUMN_BITS) - 1

# Up to this many entries, a copy costs nothing and a Python loop is quicker than calling NumPy.
_FEW = 32


class Terms:
    """Entries (row, column, value), of which those in the same place add up.

    A Terms is the first `size` entries of a buffer that only grows. A sum appends to the buffer of
    its longer operand, which cannot see past its own size and so does not change. A chain of
    additions therefore takes linear time, and builds no tree to walk, free or pickle.

    Only a Terms of more than a few entries is appended to; a shorter one fills its buffer exactly.
    """

    __slots__ = ("_buffer", "_merged_size", "size")

    def __init__(self, buffer: bytes | bytearray, size: int, merged_size: int = 0) -> None:
        self._buffer = buffer
        self.size = size
        self._merged_size = merged_size  # its size when repeats were last merged

    @staticmethod
    def single(column: int, value: float) -> Terms:
        return Terms(_pack(column, value), 1)

    @staticmethod
    def from_entries(rows: Any, columns: Any, values: Any) -> Terms:
        """From rows and columns that broadcast to one shape, and values that broadcast to it."""
        keys = (np.asarray(rows, np.int64) << _COLUMN_BITS) | np.asarray(columns, np.int64)
        return Terms._from_keys(keys, values)

    @staticmethod
    def _from_keys(keys: Indices, values: Any) -> Terms:
        buffer = bytearray(keys.size * _ENTRY.itemsize)
        entries: NDArray[Any] = np.ndarray(keys.shape, _ENTRY, buffer)
        entries["key"], entries["value"] = keys, values
        return Terms(buffer, keys.size)

    def __reduce__(self) -> tuple[Any, ...]:
        return Terms, (self._bytes(), self.size, self._merged_size)

    def _bytes(self) -> bytes | bytearray:
        return self._buffer[: self.size * _PACKED.size]

    def _arrays(self) -> tuple[Indices, FloatArray]:
        entries = np.frombuffer(self._bytes(), _ENTRY)  # a view of the buffer would pin its size
        return entries["key"], entries["value"]

    def entries(self) -> tuple[Indices, Indices, FloatArray]:
        """The rows, columns and values."""
        keys, values = self._arrays()
        return keys >> _COLUMN_BITS, keys & _COLUMN_MASK, values

    def is_finite(self) -> bool:
        if self.size > _FEW:
            return bool(np.isfinite(self._arrays()[1]).all())
        return all(map(math.isfinite, memoryview(self._buffer).cast("d")[1::2]))

    def merged(self) -> Terms:
        """The same matrix in order of row and column, without repeats or zeros."""
        keys, values = self._arrays()
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        sums = np.add.reduceat(values[order], firsts)
        nonzero = sums != 0
        merged = Terms._from_keys(keys[firsts[nonzero]], sums[nonzero])
        merged._merged_size = merged.size
        return merged

    def folded(self) -> Terms:
        """The upper triangular matrix with the same z'Mz, merged."""
        rows, columns, values = self.entries()
        upper = np.minimum(rows, columns), np.maximum(rows, columns)
        return Terms.from_entries(*upper, values).merged()

    def constants(self, height: int) -> FloatArray:
        """The constant of each row."""
        rows, columns, values = self.entries()
        kept = columns == CONSTANT_COLUMN
        return row_sums(rows[kept], values[kept], height)

    def without_constants(self) -> Terms:
        keys, values = self._arrays()
        kept = keys & _COLUMN_MASK != CONSTANT_COLUMN
        return Terms._from_keys(keys[kept], values[kept])

    def plus(self, other: Terms) -> Terms:
        size = self.size + other.size
        if size <= _FEW:
            return Terms(self._buffer + other._buffer, size)
        long, short = (self, other) if self.size >= other.size else (other, self)
        total = Terms(long._extended(short._bytes()), size, long._merged_size)
        # Merging whenever the size has doubled costs little for each entry, and stops recurrences
        # such as e = e + e from growing exponentially.
        return total if size <= 2 * (long._merged_size + _FEW) else total.merged()

    def _extended(self, more: bytes | bytearray) -> bytearray:
        """A buffer that starts with these entries and `more`: this one, if no sum has used it."""
        buffer, end = self._buffer, self.size * _PACKED.size
        if self.size > _FEW and isinstance(buffer, bytearray) and len(buffer) == end:
            buffer += more
            if len(buffer) == end + len(more):  # or else another thread appended just now
                return buffer
        return bytearray(self._bytes()) + more

    def scaled(self, factor: float) -> Terms:
        if self.size > _FEW:
            keys, values = self._arrays()
            return Terms._from_keys(keys, factor * values)
        entries = [_pack(key, factor * value) for key, value in _unpack_all(self._buffer)]
        return Terms(b"".join(entries), self.size)

    def outer(self, other: Terms) -> Terms:
        """The matrix ab' of two single rows a' and b'."""
        if not 0 < self.size * other.size <= _FEW:
            (rows, left), (columns, right) = self.merged()._arrays(), other.merged()._arrays()
            return Terms.from_entries(rows[:, None], columns, np.outer(left, right))
        entries = [
            _pack(row << _COLUMN_BITS | column, a * b)
            for row, a in _unpack_all(self._buffer)
            for column, b in _unpack_all(other._buffer)
        ]
        return Terms(b"".join(entries), len(entries))

    def shifted(self, rows: Any = 0, columns: int = 0) -> Terms:
        keys, values = self._arrays()
        return Terms._from_keys(keys + ((rows << _COLUMN_BITS) + columns), values)


NO_TERMS = Terms(b"", 0)


def row_sums(rows: Indices, values: FloatArray, height: int) -> FloatArray:
    return np.bincount(rows, values, height).astype(np.float64, copy=False)


class Stack:
    """Collects Terms one below the other, in time linear in their entries."""

    def __init__(self) -> None:
        self.height = 0
        self._buffer = bytearray()
        self._sizes = array("q")
        self._first_rows = array("q")

    def push(self, terms: Terms, height: int) -> None:
        self._buffer += terms._bytes()
        self._sizes.append(terms.size)
        self._first_rows.append(self.height)
        self.height += height

    def terms(self) -> Terms:
        first_rows = np.repeat(np.array(self._first_rows), np.array(self._sizes))
        return Terms(self._buffer, first_rows.size).shifted(rows=first_rows)
