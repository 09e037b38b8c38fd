"""The mistakes that modelling layers are known for, and bad input."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal

from cuprox import InvalidInputError, LinearExpr, LinearVector, Model


@pytest.fixture
def m():
    return Model()


def test_a_chained_comparison_is_refused(m):
    x, v = m.add_var(), m.add_vars(2)
    for item in x, x + 1, v, v[:0]:
        with pytest.raises(TypeError, match="two constraints"):
            m.add_constr(0 <= item <= 1)


def test_an_equality_has_no_truth_value(m):
    x, y = m.add_vars(2)
    for other in y, x, 0, y + 1:
        with pytest.raises(TypeError, match="neither true nor false"):
            if x == other:
                pass


def test_variables_are_dict_keys_and_set_members(m):
    v = m.add_vars(3)
    prices = {v[0]: 1, v[1]: 2, (v[2], "late"): 3}
    assert (prices[v[1]], prices[v[2], "late"], v[2] in prices) == (2, 3, False)
    assert len({*v, *v}) == 3


def test_variables_are_found_in_lists(m):
    x, y, z = v = m.add_vars(3)
    items = [y, 0, None, "x", np.nan, x + 1, x * y, v, Model().add_var(), x]
    assert x in items
    assert z not in items
    assert (items.index(x), items.count(x)) == (len(items) - 1, 1)
    items.remove(x)
    assert x not in tuple(items)


def test_numpy_scalars_on_the_left(m):
    x = m.add_var()
    e = np.float64(1) - np.int64(2) * x
    assert isinstance(e, LinearExpr)
    assert (e.terms, e.constant) == ({0: -2}, 1)
    row = np.float64(3) <= x
    assert (row.sense, row.rhs) == (">=", 3)


def test_numpy_arrays_on_the_left(m):
    v, b = m.add_vars(2), np.array([1, 2])
    assert all(isinstance(e, LinearVector) for e in (b * v, b + v, b - v, b * v[0]))
    m.add_constrs([b <= v, b == v, b >= v[0]])
    problem = m.to_problem()
    assert_array_equal(problem.l, [1, 2, 1, 2, -np.inf, -np.inf])
    assert_array_equal(problem.u, [np.inf, np.inf, 1, 2, 1, 2])


def test_a_variable_cancels_itself(m):
    x = m.add_var()
    assert ((x - x).terms, (x - x).constant) == ({}, 0)
    m.add_constr(x - x <= 1)
    m.minimize(x * x - x**2)
    problem = m.to_problem()
    assert (problem.A.shape, problem.A.nnz, problem.P) == ((1, 1), 0, None)


def test_constants_on_both_sides(m):
    x, y = m.add_vars(2)
    row = m.add_constr(3 * x + 2 <= x + y + 7)
    assert (row.lhs.terms, row.lhs.constant, row.sense, row.rhs) == ({0: 2, 1: -1}, 0, "<=", 5)
    assert m.to_problem().u == [5]


@pytest.mark.parametrize("size", [2, 100])
def test_adding_leaves_the_operand_as_it_was(m, size):
    e1, (x, y) = sum(m.add_vars(size)), m.add_vars(2)
    e2 = e1 + x
    e3 = e1
    e3 += y
    assert list(e1.terms) == [*range(size)]
    assert list(e2.terms) == [*range(size), x.index]
    assert list(e3.terms) == [*range(size), y.index]


def test_the_objective_keeps_its_constant(m):
    x = m.add_var(1, 2)
    for set_objective, objective, expected in [
        (m.minimize, x + 10, 11),
        (m.maximize, x + 10, 12),
        (m.minimize, (x + 1) ** 2 + 10, 14),
        (m.maximize, 7, 7),
    ]:
        set_objective(objective)
        assert m.solve().objective == pytest.approx(expected, abs=1e-4)


def corrupt_matrix():
    matrix = sp.csr_matrix(np.eye(3))
    matrix.indices[1] = 10**6
    return matrix


# x and v (of length 3) belong to m; z and w (of length 3) belong to another model.
INVALID = {
    "x + z": "another Model",
    "x * z": "another Model",
    "x == z": "another Model",
    "v - w": "another Model",
    "v @ w": "another Model",
    "v + [x, z, x]": "another Model",
    "m.add_constr(z <= 1)": "another Model",
    "m.add_constr(w <= 1)": "another Model",
    "m.add_constrs([x <= 1, z <= 1])": "constraint 1: .*another Model",
    "m.maximize(z)": "another Model",
    "np.nan * x": "coefficient is NaN",
    "x * np.inf": "coefficient is infinite",
    "x - np.inf": "constant is infinite",
    "x * 10**400": "does not fit",
    "x * 1j": "real numbers",
    "x <= np.nan": "right-hand side is NaN",
    "x <= -np.inf": "unreachable",
    "v == [1, np.inf, 1]": "unreachable",
    "v <= [1, np.nan, 1]": r"NaN at \[1\]",
    "v + ['1', '2', '3']": "text",
    "v + [1, None, 3]": "None",
    "np.diag([1, np.inf, 1]) @ v": r"infinite at \[1, 1\]",
    "sp.diags([1, np.nan, 1]) @ v": "(?i)nan",
    "corrupt_matrix() @ v": "corrupt",
    "m.add_constr(1e200 * x * 1e200 <= 1)": "overflow",
    "m.maximize((1e200 * x) ** 2)": "overflow",
    "v + v[:2]": r"\(3,\) and \(2,\)",
    "v <= [1, 2]": r"\(3,\) and \(2,\)",
    "np.ones((3, 2)) @ v": r"\(3, 2\) and \(3,\)",
    "v @ sp.eye(2)": r"\(3,\) and \(2, 2\)",
    "v @ v[:1]": r"\(3,\) and \(1,\)",
    "v @ 2": "one or two axes",
    "np.eye(3) * v": "written @",
    "sp.eye(3) * v": "written @",
    "m.maximize(v)": "must be a scalar",
    "x * x * x": "cubic",
    "v**2 * v": "cubic",
    "(x**2) ** 2": "quartic",
    "x**3": "1 or 2",
    "v**0.5": "1 or 2",
    "1 / x": "division by a variable",
    "v / x": "division by a variable",
    "x * x <= 1": "quadratic constraints",
    "v >= v**2": "quadratic constraints",
    "m.add_constrs(x <= b for b in [1, np.nan])": "NaN",
    "m.add_constr(x <= 1, name=3)": "name must be a string",
    "m.add_var(name=3)": "name must be a string",
    "m.add_var(ub=np.nan)": "ub is NaN",
    "m.add_var(lb=np.inf)": "lb cannot be inf",
    "m.add_var(ub=10**400)": "does not fit",
    "m.add_var('price')": "lb must hold real numbers",
    "m.add_vars(-1)": "count",
    "m.add_vars(2.0)": "count",
    "m.add_vars(2, ub=[1, 2, 3])": r"ub has shape \(3,\) but needs shape \(2,\)",
    "v.lb = [1, np.nan, 1]": r"lb is NaN at \[1\]",
    "Model.from_matrices([1], A_ub=[[1]])": "together",
    "Model.from_matrices([1], A_eq=[[1, 2]], b_eq=[1])": r"A_eq has shape \(1, 2\)",
    "Model.from_matrices([1], [[1]], [1, 2])": r"b_ub has shape \(2,\)",
    "Model.from_matrices([1], [[1]], [np.nan])": "b_ub is NaN",
    "Model.from_matrices([1, 1], P=[[2, 1], [0, 2]])": "symmetric",
}
MISUSED = {
    "x != 1": "!=",
    "v != v": "!=",
    "x < 1": "strict",
    "1 < v": "strict",
    "x + 'a'": "unsupported operand",
    "m.add_constr(sum([]) <= 1)": "bool.*quicksum",
    "m.add_constr(np.float64(0) <= 1)": "bool",
    "m.add_constr(x + 1)": "not LinearExpr",
    "m.add_constrs([x <= 1, True])": "constraint 1: a bool",
    "m.add_constrs(x <= 1)": "iterable",
    "m.maximize(x <= 1)": "not Constraint",
    "m.maximize(None)": "not NoneType",
}
REFUSED = [
    *((code, InvalidInputError, message) for code, message in INVALID.items()),
    *((code, TypeError, message) for code, message in MISUSED.items()),
    *((f"v[{key}]", IndexError, "") for key in (3, -4, [0, 3], 1.0, [True, False], "0, 1")),
    ("v / [1, 0, 1]", ZeroDivisionError, "zero"),
]


@pytest.mark.parametrize(("code", "error", "message"), REFUSED, ids=[case[0] for case in REFUSED])
def test_bad_input_is_refused_and_changes_nothing(m, code, error, message):
    other = Model()
    names = {"x": m.add_var(), "v": m.add_vars(3), "z": other.add_var(), "w": other.add_vars(3)}
    before = pickle.dumps(m)
    with pytest.raises(error, match=message or None):
        exec(code, {**globals(), **names, "m": m})
    assert pickle.dumps(m) == before
