from collections.abc import Callable
from typing import Any, TypeAlias

from ._arrays import FloatArray, SparseParts
from ._settings import Settings

_Vector: TypeAlias = FloatArray | float
_Matrix: TypeAlias = FloatArray | SparseParts

class Problem:
    c: FloatArray
    l: FloatArray
    u: FloatArray
    lb: FloatArray
    ub: FloatArray
    penalty: FloatArray
    A: tuple[FloatArray, Any, Any]
    P: tuple[FloatArray, Any, Any]
    def __init__(
        self,
        n: int,
        c: _Vector,
        A: _Matrix | None,
        l: _Vector,
        u: _Vector,
        lb: _Vector,
        ub: _Vector,
        P: _Matrix | None,
        offset: float,
        maximize: bool,
        cone_sizes: list[int],
        penalty: _Vector | None,
        triangular: bool,
        time_limit: float,
        /,
    ) -> None: ...

class Presolved:
    has_reduced: bool
    problem: Problem
    offset: float
    cone_sizes: list[int]
    farkas: FloatArray | None
    ray: FloatArray | None
    def __init__(self, original: Problem, /) -> None: ...
    def restore(self, x: _Vector, y: _Vector, /) -> tuple[FloatArray, FloatArray]: ...
    def restore_farkas(self, y: _Vector, /) -> FloatArray: ...
    def restore_ray(self, d: _Vector, /) -> FloatArray: ...

class Result:
    conflict: tuple[list[int], list[int]] | None

def read_mps(text: bytes, relax_integrality: bool) -> tuple[dict[str, Any], list[str]]: ...
def instruction_sets() -> list[str]: ...
def to_dense(matrix: _Matrix, name: str, /) -> FloatArray: ...
def solve(
    problem: Problem,
    settings: Settings,
    start: tuple[_Vector, ...] | None,
    observer: Callable[[int, float, float, float, float, float], bool] | None,
    seconds_before: float,
    linear_step: str | None = None,
) -> Result: ...
