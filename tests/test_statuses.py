"""Problems on which solvers have been known to give a wrong status, in every method."""

import numpy as np
import pytest
from generators import solvable
from reference import assert_infeasible, assert_optimal, assert_unbounded

import cuprox
from cuprox import Problem

INF = np.inf
FREE = {"lb": -INF}


@pytest.fixture(params=["auto", "pdhg", "admm", "ipm"])
def method(request):
    return request.param


@pytest.fixture(params=["presolved", "as given"])
def solve(request, method):
    """A warm start keeps presolve away, which would otherwise settle most of these alone."""

    def run(problem, **params):
        start = np.full(len(problem.c), 0.123) if request.param == "as given" else None
        return problem.solve({"method": method, **params}, start)

    return run


UNBOUNDED = {
    "a wedge": Problem([-1, -1], [[-1, 2]], u=0),
    "along an equality": Problem([1, 1], [[1, 2], [3, 2]], [5, -INF], [5, 8], **FREE),
    "beside a large cost": Problem([1e7, -1], [[1, 0]], l=1),
    "no rows": Problem([1, -1]),
    "maximising": Problem([1, 1], [[1, -1]], 0, 0, maximize=True),
    "where P is flat": Problem([-1, -1], P=[[1, -1], [-1, 1]], **FREE),
    "tiny costs": Problem([-1e-10, -1e-10], [[-1, 2], [1, -3]], u=0),
}

INFEASIBLE = {
    "primal and dual": Problem([-1, -1], [[1, -1], [-1, 1]], l=1),
    "no objective": Problem([0, 0], [[1, -1], [-1, 1]], l=1),
    "all fixed": Problem([1, 1], [[1, 1]], u=2, lb=[1, 2], ub=[1, 2]),
    "by a hundred tolerances": Problem([1, 1], [[1, 1], [1, 1]], [1 + 1e-4, -INF], [INF, 1]),
    "an empty row": Problem([1, 1], [[1, 1], [0, 0]], l=1),
    "three rows": Problem([1, 2, 3], [[1, -1, 0], [0, 1, -1], [-1, 0, 1]], l=1, P=1, **FREE),
    "tiny rows": Problem([1, 1], [[1e-10, 1e-10], [1e-10, 2e-10]], [3e-10, -INF], [INF, 1e-10]),
    "tiny bounds": Problem([1, 1], [[1, 1], [1, 2]], [3e-10, -INF], [INF, 1e-10]),
    "and a ray": Problem([0, 0, -1], [[1, 1, 0], [1, 2, 0]], [3, -INF], [INF, 1]),
    "maximising": Problem([1, 1], [[1, 1]], u=-1, maximize=True),
}

OPTIMAL = {
    "a far row": (Problem([1], [[1]], l=2e6), [2e6]),
    "only a bound": (Problem([-3], ub=2), [2]),
    "one feasible point": (
        Problem([1, -1], [[1, 1], [1, -1], [-1, 0]], u=[2, 0, -1], lb=[0, 1]),
        [1, 1],
    ),
    "duplicate equalities": (Problem([1, 2], [[1, 1], [1, 1]], 1, 1), [1, 0]),
    "dependent equalities": (
        Problem([1, 1, 3], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], [1, 1, 2], [1, 1, 2]),
        [0, 1, 0],
    ),
    "an empty row and column": (
        Problem([1, 2, 1], [[1, 1, 0], [0, 0, 0]], [1, -1], [INF, 1]),
        [1, 0, 0],
    ),
    "an infinite row": (
        Problem([1.5, -2], np.eye(2), u=[20, INF], P=[[8, 2], [2, 10]], **FREE),
        [-0.25, 0.25],
    ),
    "on the simplex": (Problem([1, 1], [[1, 1]], 1, 1, ub=0.7, P=[[4, 1], [1, 2]]), [0.3, 0.7]),
    "mixed bounds": (
        Problem(
            [0, 2, 0], [[2, 1, 0], [0, 1, 1]], [1, 2], 2, [-1, -INF, -INF], [1, INF, 2], 1, offset=1
        ),
        [4 / 9, 1 / 9, 17 / 9],
    ),
    "no objective": (Problem([0, 0], [[1, 1], [1, -1]], [3, 1], [3, 1]), [2, 1]),
    "no variables": (Problem([]), []),
    "rows without variables": (Problem([], np.zeros((2, 0)), u=1), []),
}


@pytest.mark.parametrize("name", UNBOUNDED)
def test_unbounded(solve, name):
    assert_unbounded(UNBOUNDED[name], solve(UNBOUNDED[name]))


@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasible(solve, name):
    assert_infeasible(INFEASIBLE[name], solve(INFEASIBLE[name]))


@pytest.mark.parametrize("name", OPTIMAL)
def test_optimal(solve, name):
    problem, x = OPTIMAL[name]
    result = solve(problem)
    assert_optimal(problem, result)
    np.testing.assert_allclose(result.x, x, rtol=1e-5, atol=1e-5)


def test_objective_includes_the_offset(solve):
    assert solve(OPTIMAL["mixed bounds"][0]).objective == pytest.approx(28 / 9, abs=1e-5)


def test_a_small_cost_beside_a_large_one(solve):
    problem = Problem([1e7, -1], np.eye(2), [1, -INF], [INF, 1000])
    result = solve(problem, tolerance=1e-9)
    assert_optimal(problem, result, 1e-9)
    assert result.x[1] == pytest.approx(1000, abs=0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_huge_solution_is_not_mistaken_for_none(solve, sign):
    """x_1 >= 1 and each x is ten times the last; or the same with <=, and the last is maximised."""
    n = 12
    A = np.eye(n) - 10 * np.eye(n, k=-1)
    side = {"l" if sign > 0 else "u": np.eye(n)[0]}
    result = solve(Problem(sign * np.eye(n)[-1], A, **side), max_iterations=20_000)
    assert result.status not in ("infeasible", "unbounded")
    if result.status == "optimal":
        assert result.objective == pytest.approx(sign * 1e11, rel=1e-4)


def test_nearly_parallel_rows_are_not_infeasible(solve):
    problem = Problem([1, 1], [[1, -1], [-1, 1 + 1e-8]], l=[1, 0])
    assert solve(problem, max_iterations=20_000).status not in ("infeasible", "unbounded")


def test_rounded_data_are_not_infeasible(solve):
    problem = Problem([1, 2], [[1, 1], [3, 3]], [0.3333333, 1], [0.3333333, 1])
    assert_optimal(problem, solve(problem))
    assert_infeasible(problem, solve(problem, tolerance=1e-9))


def test_round_off_in_a_cost_is_not_unbounded(solve):
    problem = Problem([1, 0.1 + 0.2 - 0.30000000000000010], lb=[1, 0])
    assert problem.c[1] < 0
    assert_optimal(problem, solve(problem))


def test_faint_curvature_is_not_unbounded(solve):
    problem = Problem([-1, -1], P=[[1, -1], [-1, 1 + 1e-9]], **FREE)
    assert solve(problem, max_iterations=20_000).status not in ("infeasible", "unbounded")


def test_crossed_bounds_are_named(solve):
    names = {"row_names": ["a", "b"], "column_names": ["x", "y"]}
    result = solve(Problem([1, 1], np.eye(2), u=5, lb=[0, 2], ub=1, **names))
    assert (result.status, result.certificate, result.conflict()) == (
        "infeasible",
        None,
        ([], ["y"]),
    )
    result = solve(Problem([1, 1], np.eye(2), l=[3, 0], u=2, **names))
    assert (result.status, result.conflict()) == ("infeasible", (["a"], []))
    assert solve(Problem([1], lb=INF)).conflict() == ([], [0])


def test_conflict_leaves_out_what_takes_no_part(solve):
    A = [[1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, -1]]
    names = {"row_names": ["demand", "other", "more"], "column_names": ["a", "b", "c", "d"]}
    result = solve(Problem(np.ones(4), A, [5, 1, -1], [INF, 9, 1], ub=2, **names))
    assert result.conflict() == (["demand"], ["a", "b"])


@pytest.mark.parametrize("factor", [1e-10, 1e-5, 1e5, 1e10])
@pytest.mark.parametrize("scaled", ["rows", "one row", "objective"])
@pytest.mark.parametrize("quadratic", [False, True])
def test_scale_does_not_change_x(solve, factor, scaled, quadratic):
    c, P = np.array([-1.0, -2, 0.5]), np.diag([1.0, 0.5, 2]) * quadratic
    A, u = np.array([[1.0, 1, 1], [1, 3, -1], [-1, 1, 2]]), np.array([2.0, 3, 4])
    expected = Problem(c, A, u=u, P=P).solve({"tolerance": 1e-10}).x
    rows = {"rows": np.full(3, factor), "one row": np.array([1, factor, 1])}.get(scaled, np.ones(3))
    cost = factor if scaled == "objective" else 1
    problem = Problem(cost * c, rows[:, None] * A, u=rows * u, P=cost * P)
    result = solve(problem)
    assert_optimal(problem, result)
    np.testing.assert_allclose(result.x, expected, atol=2e-4)


@pytest.mark.parametrize("lowest", [-9, -5, 0])
@pytest.mark.parametrize("bounds", ["free", "box", "rows"])
def test_curvatures_that_span_nine_orders(solve, lowest, bounds):
    curvature, x = np.logspace(lowest, lowest + 9, 4), np.array([1.0, 2, 3, 4])
    limits = {
        "free": FREE,
        "box": {"ub": 10},
        "rows": {"A": [[1, 1, 1, 1], [1, -1, 1, -1]], "l": -20, "u": 20},
    }[bounds]
    problem = Problem(-curvature * x, P=curvature, **limits)
    result = solve(problem)
    assert_optimal(problem, result)
    np.testing.assert_allclose(result.x, x, atol=1e-3)


@pytest.mark.parametrize(
    ("P", "maximize"),
    [
        (np.diag([2e9, -1e3]), False),
        ([[1, 2], [2, 1]], False),
        ([[0, 1], [1, 1]], False),
        (1, True),
    ],
)
def test_a_concave_direction_is_refused(P, maximize):
    with pytest.raises(cuprox.InvalidInputError, match="not convex"):
        Problem([0, 0], P=P, ub=1, maximize=maximize)


@pytest.mark.parametrize("n", [30, 400, 20_000])
def test_convexity_is_decided_by_the_least_eigenvalue(n):
    """Neither is diagonally dominant. The largest has too much fill to factorise."""
    A = solvable(0, n // 2, n)[0]["A"]
    gram = (A.T @ A).tolil()
    diagonal = gram.diagonal()
    assert Problem(np.zeros(n), P=gram).P.shape == (n, n)
    gram.setdiag(0.99 * diagonal)
    with pytest.raises(cuprox.InvalidInputError, match="not convex"):
        Problem(np.zeros(n), P=gram)
