"""Rows that may be violated at a price."""

import numpy as np
import pytest
import scipy.sparse as sp
from generators import solvable
from reference import assert_infeasible, assert_optimal, assert_unbounded, by_clarabel

import cuprox
from cuprox import Problem

INF = np.inf
LINEAR_METHODS = ["auto", "pdhg", "admm", "ipm"]


@pytest.mark.parametrize("method", [*LINEAR_METHODS, "dual"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("penalty", "x"), [(0, 0), (1, 1), (5, 3), (INF, 3)])
def test_the_price_decides(method, sign, penalty, x):
    """x^2 / 2 with x >= 3 wanted: the row holds once its price passes the slope there."""
    problem = Problem([0], [[1]], l=3, lb=-INF, P=sign, penalty=penalty, maximize=sign < 0)
    result = problem.solve({"method": method})
    assert_optimal(problem, result)
    assert (result.x[0], result.y[0]) == pytest.approx((x, sign * x), abs=1e-4)
    assert result.objective == pytest.approx(sign * (x * x / 2 + x * (3 - x)), abs=1e-4)


@pytest.mark.parametrize("method", LINEAR_METHODS)
@pytest.mark.parametrize("cones", [(), (3,)])
def test_against_explicit_slacks(method, cones):
    data = solvable(0, quadratic=True, cones=cones)[0]
    penalty = np.tile([0.3, INF], 10)
    slacks = sp.identity(len(data["l"]), format="csc")[:, np.flatnonzero(penalty < INF)]
    explicit = data | {
        "A": sp.hstack([data["A"], slacks, -slacks]),
        "P": sp.block_diag([data["P"], sp.csr_array((20, 20))]),
        **{k: np.r_[data[k], np.full(20, v)] for k, v in (("c", 0.3), ("lb", 0), ("ub", INF))},
    }
    problem = Problem(**data, penalty=penalty)
    result = problem.solve({"method": method})
    assert_optimal(problem, result)
    assert result.objective == pytest.approx(by_clarabel(Problem(**explicit))[1], rel=1e-5)
    assert problem.solve({"method": method}, result).iterations == 0
    assert_optimal(problem, problem.solve({"method": method}, result.x + 0.1))


@pytest.mark.parametrize("method", LINEAR_METHODS)
def test_statuses(method):
    params = {"method": method}
    median = Problem([0], np.ones((3, 1)), [1, 2, 9], [1, 2, 9], penalty=1)
    assert median.solve(params).objective == pytest.approx(8, abs=1e-4)
    too_cheap = Problem([-2, 0], [[1, 1]], u=1, penalty=1)
    assert_unbounded(too_cheap, too_cheap.solve(params))
    dear_enough = Problem([-2, 0], [[1, 1]], u=1, penalty=3)
    assert dear_enough.solve(params).objective == pytest.approx(-2, abs=1e-4)
    hard = Problem([1, 1], [[1, 1], [1, 2]], u=[-5, -1], penalty=[1, INF])
    result = hard.solve(params)
    assert_infeasible(hard, result)
    assert result.conflict()[0] == [1]


@pytest.mark.parametrize(
    ("penalty", "message"),
    [
        (-1, r"penalty\[0\] is negative"),
        ([1, np.nan], r"penalty\[1\] is NaN"),
        ([1, 2, 3], "2 linear rows"),
    ],
)
def test_bad_penalties(penalty, message):
    with pytest.raises(cuprox.InvalidInputError, match=message):
        Problem([1, 1], np.eye(2), u=1, penalty=penalty)
