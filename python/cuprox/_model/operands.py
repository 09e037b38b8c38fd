"""Numbers and arrays as users give them to a model, checked at once so that it stays sound."""

from __future__ import annotations

import math
from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .._arrays import ArrayInput, FloatArray, as_real_array, as_vector
from .._errors import InvalidInputError
from .._problem import Problem


def is_array_like(value: object) -> bool:
    return (
        isinstance(value, Number | list | tuple | range)
        or hasattr(value, "__array__")
        or hasattr(value, "__dlpack__")
        or sp.issparse(value)
    )


def as_objects(value: ArrayInput) -> NDArray[np.object_] | None:
    """`value` as an array of objects, if it holds anything but plain numbers."""
    if not isinstance(value, list | tuple) and getattr(value, "dtype", None) != np.dtype(object):
        return None
    try:
        array = np.asarray(value)
    except (ValueError, TypeError, RuntimeError):
        return None  # as_real_array says what is wrong with it
    return array if array.dtype == object else None


def number_or_vector(value: ArrayInput, what: str, *, finite: bool = True) -> float | FloatArray:
    array = _checked(as_real_array(value, what), what, finite=finite)
    if array.ndim == 0:
        return float(array)
    if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
        return array.ravel()
    raise InvalidInputError(
        f"{what} has shape {array.shape} but must be a number or a vector; "
        "the matrix product is written @"
    )


def vector_or_matrix(value: ArrayInput, what: str) -> Any:
    """A CSR array, or a NumPy array of one or two axes."""
    if getattr(value, "ndim", None) == 2 and sp.issparse(value):
        try:
            return Problem(0.0, value).A  # the core knows how to refuse a corrupt one
        except InvalidInputError as fault:
            raise InvalidInputError(f"{what} cannot be used: {fault}") from None
    array = _checked(as_real_array(value, what), what, finite=True)
    if array.ndim not in (1, 2):
        raise InvalidInputError(f"{what} has shape {array.shape} but must have one or two axes")
    return array


def variable_bounds(value: ArrayInput, what: str, count: int, absent: float) -> FloatArray:
    """A bound for each of `count` variables. None stands for `absent`, which is an infinity."""
    if value is None:
        value = absent
    elif (objects := as_objects(value)) is not None:
        value = np.reshape(
            [absent if item is None else item for item in objects.flat], objects.shape
        )
    given = np.asarray(as_vector(value, what, count, "there is one for each variable"))
    if np.any(_checked(given, what, finite=False) == -absent):
        raise InvalidInputError(f"{what} cannot be {-absent}")
    return np.broadcast_to(given, count)


def _checked(array: FloatArray, what: str, *, finite: bool) -> FloatArray:
    is_bad = ~np.isfinite(array) if finite else np.isnan(array)
    if is_bad.any():
        position = np.argwhere(is_bad)[0].tolist()
        fault = "NaN" if math.isnan(array[tuple(position)]) else "infinite"
        raise InvalidInputError(f"{what} is {fault}" + (f" at {position}" if position else ""))
    return array
