"""The two cases where Python's protocols force an expression to ask who is calling.

Each function is called directly from the special method whose caller it examines.
"""

import dis
import sys

_COMPARE = dis.opmap["COMPARE_OP"]


def is_written_comparison() -> bool:
    """Whether `__eq__` was reached by an `==` in the source, and not by a container's search.

    `if x == y:` must raise and `x in [y, x]` must work, yet both call `__eq__` and then `__bool__`.
    Only the instruction that the caller is executing tells them apart.
    """
    frame = sys._getframe(1).f_back
    return frame is not None and frame.f_code.co_code[frame.f_lasti] == _COMPARE


def is_scipy_sparse() -> bool:
    """Whether `__array__` was reached from an operator of a SciPy sparse matrix.

    SciPy ignores `__array_ufunc__`, and leaves `A @ v` to `v` only if `v` converts to an array with
    no axes. Everyone else who converts `v` wants its entries.
    """
    frame = sys._getframe(1).f_back
    return frame is not None and frame.f_globals.get("__name__", "").startswith("scipy.sparse.")
