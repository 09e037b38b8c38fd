"""Each method, and each of its paths, against known optima and against HiGHS and Clarabel."""

import numpy as np
import pytest
import scipy.sparse as sp
from generators import arbitrary, solvable
from reference import assert_infeasible, assert_optimal, assert_unbounded, by_clarabel, by_highs

import cuprox
from cuprox import Problem, _core

METHODS = ["auto", "pdhg", "admm", "ipm"]
KINDS = {
    "lp": {},
    "qp": {"quadratic": True},
    "socp": {"cones": (3, 2, 25)},
    "qp with cones": {"quadratic": True, "cones": (4, 4, 9)},
}


def assert_finds(problem, objective, result, tolerance=1e-6):
    assert_optimal(problem, result, tolerance)
    assert result.objective == pytest.approx(objective, rel=30 * tolerance, abs=30 * tolerance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
def test_known_optima(method, kind, tolerance):
    if (method, kind) == ("ipm", "socp"):
        tolerance = max(tolerance, 1e-8)  # its documented reach; past it `auto` hands over
    for seed in range(5):
        data, objective = solvable(seed, **KINDS[kind])
        problem = Problem(**data)
        result = problem.solve({"method": method, "tolerance": tolerance})
        assert_finds(problem, objective, result, tolerance)


@pytest.mark.parametrize("method", ["pdhg", "admm"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
def test_single_precision_meets_the_same_test(method, kind, tolerance):
    data, objective = solvable(0, **KINDS[kind])
    problem, params = Problem(**data), {"method": method, "tolerance": tolerance}
    result = problem.solve(params | {"precision": "float32"})
    assert_finds(problem, objective, result, tolerance)
    assert result.x.tobytes() != problem.solve(params).x.tobytes()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(40, 90), (90, 40)])
@pytest.mark.parametrize("quadratic", [False, True])
def test_dense_matrices(method, shape, quadratic):
    data, objective = solvable(1, *shape, quadratic=quadratic, per_row=200)
    problem = Problem(**{k: v.toarray() if sp.issparse(v) else v for k, v in data.items()})
    assert_finds(problem, objective, problem.solve({"method": method}))


@pytest.mark.parametrize("step", ["sparse", "dense", "cg", "diagonal"])
@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_each_linear_step_of_admm(step, precision):
    data, objective = solvable(2, quadratic=True, per_row=1 if step == "diagonal" else 5)
    problem, settings = Problem(**data), cuprox.Settings(method="admm", precision=precision)
    native = _core.solve(problem._native, settings, (0.0, 0.0), None, 0.0, step)
    assert_finds(problem, objective, cuprox.SolveResult(native, 0.0))


def test_admm_polishes():
    results = [
        Problem(**solvable(seed, quadratic=True)[0]).solve({"method": "admm", "tolerance": 1e-9})
        for seed in range(5)
    ]
    assert any(result.timings["polish"] > 0 for result in results)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_arbitrary_problems_agree_with_the_peers(method, kind):
    seen, undecided = set(), 0
    for seed in range(250):
        problem = arbitrary(seed, quadratic="qp" in kind, cones="cones" in KINDS[kind])
        status, objective = (by_highs if kind == "lp" else by_clarabel)(problem)
        result = problem.solve({"method": method, "max_iterations": 200_000})
        # On cones a first-order method may be too slow, but it must never be wrong.
        may_give_up = method in ("pdhg", "admm") and problem.cones
        if status is None or (may_give_up and result.status == "iteration_limit"):
            undecided += 1
            continue
        assert result.status == status, seed
        seen.add(status)
        if status == "optimal":
            assert_finds(problem, objective, result)
        else:
            (assert_infeasible if status == "infeasible" else assert_unbounded)(problem, result)
    assert seen == {"optimal", "infeasible", "unbounded"}
    assert undecided <= 5


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_pdhg_on_a_wide_problem_whose_columns_it_sets_aside(precision):
    """Matching points on a line: in sorted order is best."""
    size = 170
    a, b = np.random.default_rng(0).random((2, size))
    ones, eye = np.ones((1, size)), sp.identity(size)
    A = sp.vstack([sp.kron(eye, ones), sp.kron(ones, eye)])
    problem = Problem(100 * np.abs(a[:, None] - b).ravel() ** 1.5, A, 1, 1)
    result = problem.solve({"method": "pdhg", "tolerance": 1e-4, "precision": precision})
    assert_finds(problem, 100 * np.sum(np.abs(np.sort(a) - np.sort(b)) ** 1.5), result, 1e-4)


def test_auto_goes_by_structure():
    assert Problem(**solvable(0)[0]).solve().method == "ipm"
    too_much_fill = Problem(**solvable(0, 15_000, 20_000, per_row=8)[0])
    assert too_much_fill.solve({"tolerance": 1e-2}).method == "pdhg"


def test_auto_hands_over_when_dual_cannot_take_the_problem():
    root = np.random.default_rng(0).normal(size=(3, 30))
    problem = Problem(np.linspace(-1, 1, 30), np.ones((1, 30)), 1, 1, P=root.T @ root)
    with pytest.raises(cuprox.InvalidInputError, match="ipm"):
        problem.solve({"method": "dual"})
    assert_optimal(problem, problem.solve())
