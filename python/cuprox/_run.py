"""One call of the compiled solver."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _core
from ._arrays import ArrayInput, FloatArray, as_vector
from ._errors import InvalidInputError
from ._progress import Observer
from ._result import SolveResult
from ._settings import Params, as_settings

if TYPE_CHECKING:
    from ._problem import Problem

WarmStart: TypeAlias = "SolveResult | ArrayInput | tuple[ArrayInput, ArrayInput] | None"


def run(problem: Problem, params: Params, warm_start: WarmStart, began: float) -> SolveResult:
    """Solves `problem`. The time limit and `solve_time` count from `began`."""
    settings = as_settings(params)
    if settings.device == "cuda":
        raise InvalidInputError("device='cuda' cannot be used: cuprox was built without CUDA")
    start = None if warm_start is None else _as_start(warm_start, *problem._shape)
    observer = None
    if settings.verbose or settings.history or settings.callback is not None:
        title = f"cuprox: {problem!r}, tolerance {float(settings.tolerance):g}"
        observer = Observer(settings, title, time.perf_counter() - began)

    native = _core.solve(problem._native, settings, start, observer, time.perf_counter() - began)

    result = SolveResult(native, time.perf_counter() - began)
    if (conflict := native.conflict) is not None:
        rows, columns = conflict
        result._conflict = _named(rows, problem.row_names), _named(columns, problem.column_names)
    if observer is not None:
        result.history = tuple(observer.history)
        observer.finish(result)
    return result


def _as_start(warm_start: WarmStart, m: int, n: int) -> tuple[FloatArray | float, ...]:
    x, y = warm_start, None
    if isinstance(warm_start, SolveResult):
        if warm_start.status == "infeasible":
            raise InvalidInputError("warm_start is an infeasible result, whose x is NaN")
        x, y = warm_start.x, None if warm_start.status == "unbounded" else warm_start.y
    elif isinstance(warm_start, tuple | list) and len(warm_start) == 2:
        # Two numbers, or a column of two, are an x.
        is_column = isinstance(warm_start, list) and n == 2 and np.size(warm_start[0]) == 1
        if not (np.isscalar(warm_start[0]) or is_column):
            x, y = warm_start
    return (
        as_vector(x, "warm_start x", n, f"there are {n} variables"),
        0.0 if y is None else as_vector(y, "warm_start y", m, f"there are {m} rows"),
    )


def _named(indices: list[int], names: Sequence[str] | None) -> list[Any]:
    return indices if names is None else [names[index] for index in indices]
