"""cuProx: a fast solver for linear and convex quadratic programs, with certified answers."""

from . import cones
from ._errors import CuproxError, InfeasibleError, InvalidInputError, UnboundedError
from ._files import read
from ._problem import Problem
from ._progress import Progress
from ._result import SolveResult, Status
from ._settings import Settings
from ._solve import solve

__version__ = "0.1.0"
__cuda_available__ = False

__all__ = [
    "CuproxError",
    "InfeasibleError",
    "InvalidInputError",
    "Problem",
    "Progress",
    "Settings",
    "SolveResult",
    "Status",
    "UnboundedError",
    "cones",
    "read",
    "solve",
]
