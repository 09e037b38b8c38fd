"""`solve_least_distance`, against projections that have a closed form."""

from __future__ import annotations

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import cuprox
from cuprox import solve_least_distance

DUAL = {"method": "dual", "tolerance": 1e-9}


def on_simplex(x0):
    descending = np.sort(x0)[::-1]
    return np.maximum(x0 - np.max((np.cumsum(descending) - 1) / np.arange(1, len(x0) + 1)), 0)


@pytest.mark.parametrize("n", [1, 7, 300, 20_000])
@pytest.mark.parametrize("spread", [1e-4, 1, 100])
def test_the_simplex(n, spread):
    x0 = np.random.default_rng(n).normal(0, spread, n)
    result = solve_least_distance(x0, A=np.ones((1, n)), l=1, u=1, lb=0, params=DUAL)
    assert result.status == "optimal"
    assert result.iterations < 50
    assert_allclose(result.x, on_simplex(x0), atol=1e-9)
    assert result.objective == pytest.approx(np.sum((result.x - x0) ** 2) / 2)


def test_variables_are_free_by_default():
    result = solve_least_distance([-1, 2], params=DUAL)
    assert_allclose(result.x, [-1, 2])
    assert result.objective == pytest.approx(0, abs=1e-12)


def test_the_default_method():
    result = solve_least_distance([3, -3], lb=-1, ub=1)
    assert_allclose(result.x, [1, -1], atol=1e-5)


@pytest.mark.parametrize("w", [2.0, np.array([1, -2, 30])])
def test_weights_costs_and_an_offset_on_a_box(w):
    x0, c = np.array([3, -0.2, -4]), np.array([1, -1, 2])
    result = solve_least_distance(x0, w, c=c, lb=-1, ub=1, offset=5, params=DUAL)
    x = np.clip(x0 - c / w**2, -1, 1)
    assert_allclose(result.x, x)
    assert_allclose(result.z, c + w**2 * (x - x0), atol=1e-9)
    assert_array_equal(result.active_bounds, [1, 0, -1])
    assert result.objective == pytest.approx(5 + c @ x + np.sum(w**2 * (x - x0) ** 2) / 2)


def test_an_affine_set():
    rng = np.random.default_rng(0)
    A, b, x0 = rng.normal(size=(30, 200)), rng.normal(size=30), rng.normal(size=200)
    result = solve_least_distance(x0, A=A, l=b, u=b, params=DUAL)
    assert_allclose(result.x, x0 + np.linalg.lstsq(A, b - A @ x0, rcond=None)[0], atol=1e-9)


def test_isotonic_regression():
    n = 300
    x0 = np.linspace(0, 3, n) + np.random.default_rng(0).normal(size=n)
    result = solve_least_distance(x0, A=sp.eye(n - 1, n, 1) - sp.eye(n - 1, n), l=0, params=DUAL)
    # x_i is the largest over a <= i of the least over b >= i of the mean of x0[a..b].
    sums = np.r_[0, np.cumsum(x0)]
    means = (sums[1:] - sums[:-1, None]) / np.maximum(np.arange(1, n + 1) - np.c_[:n], 1)
    assert_allclose(result.x, [means[: i + 1, i:].min(1).max() for i in range(n)], atol=1e-8)


def test_an_empty_set():
    result = solve_least_distance([0, 0], A=[[1, 1]], l=3, ub=1, row_names=["sum"], params=DUAL)
    assert result.status == "infeasible"
    assert result.conflict() == (["sum"], [0, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(x0=[1, np.nan]), r"x0\[1\] is NaN"),
        (dict(x0=np.eye(2)), r"x0 has shape \(2, 2\)"),
        (dict(x0=["a", "b"]), "x0 must hold real numbers"),
        (dict(w=np.inf), "w is infinite"),
        (dict(w=[1, 2, 3]), r"w has shape \(3,\).*x0 has shape \(2,\)"),
        (dict(w=1e200), "overflows"),
        (dict(c=[0, -np.inf]), r"c\[1\] is infinite"),
        (dict(lb=[0, 0, 0]), r"lb has shape \(3,\).*x0 has shape \(2,\)"),
        (dict(A=np.ones((1, 3)), u=1), r"A has shape \(1, 3\).*x0 has shape \(2,\)"),
        (dict(A=[[1, 1]]), "without bounds"),
        (dict(A=[[1, 1]], b=1), "as l and u"),
        (dict(P=1), "weights w"),
        (dict(maximize=True), "cannot maximize"),
        (dict(tolerance=1e-3), "is a setting"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(cuprox.InvalidInputError, match=message):
        solve_least_distance(**{"x0": [1, 2], **arguments})
