"""Expressions against NumPy: the same formula is applied to variables and to numbers."""

import copy
import operator
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from cuprox import LinearExpr, Model, QuadraticExpr, quicksum

N = 4
RANDOM = np.random.default_rng(0)
POINT, C, B = RANDOM.normal(size=N), RANDOM.normal(size=N), RANDOM.normal(size=3)
A, Q = RANDOM.normal(size=(3, N)), RANDOM.normal(size=(N, N))
HOLED = np.triu(A)
WIDE = sp.random(50, N, density=0.02, format="csr", random_state=1)


def value_at(model, expression, point):
    """The expression's value by way of the Problem, of which it is made the objective."""
    v = model.variables
    convexifier = 1e4
    model.minimize(expression + convexifier * (v @ v))
    problem = model.to_problem()
    P = problem.P.toarray() - 2 * convexifier * np.eye(len(v))
    return point @ P @ point / 2 + problem.c @ point + problem.offset


def check(formula):
    model = Model()
    model.add_var()  # so that a position in the vector is not a column
    expression, expected = formula(model.add_vars(N)), formula(POINT)
    assert getattr(expression, "shape", ()) == np.shape(expected)
    point = np.r_[9.0, POINT]
    for item in expression, pickle.loads(pickle.dumps((model, expression))):
        owner, item = item if isinstance(item, tuple) else (model, item)
        entries = item if np.ndim(expected) else [item]
        assert_allclose([value_at(owner, e, point) for e in entries], np.ravel(expected), atol=1e-9)


FORMULAS = """
    2 * v[0] - v[1] / 4 + 3
    1 - (+v[0]) - -v[1]
    np.float32(2) * v[0] + np.int8(3) * v[1] + np.array(2.0) * v[2] + np.True_
    (v[0] + 1) * (2 - v[1]) + v[2] ** 2 + v[3] ** 1
    3 * (v[0] - v[1]) ** 2 - v[0] * v[1] / 2
    sum(v[i % N] for i in range(50)) * sum(i * v[i % 3] for i in range(9))
    C * v + C - v / C
    C - v * 2
    v[0] * C + v[1]
    v - v[0] + v[1:2]
    v[0] * v
    v * v[::-1] + v - 1
    v[0] ** 2 + v
    v[[3, 0, 0, -1]] + v[C > 0].sum()
    (A @ v - B)[[2, -3]]
    (A @ v - B)[1:]
    v[:0].sum() + v[[]].sum() + (v[:0] ** 2).sum()
    C @ v + v @ C.tolist() + np.sum(v) + sum(v)
    np.dot(C, v) + C.dot(v)
    v @ v
    v @ Q @ v
    v @ (Q @ v)
    HOLED @ v
    A.tolist() @ v
    v @ A.T
    A @ (Q @ v + 1)
    A @ v[[0, 0, 1, 1]]
    (WIDE @ (v + 1)).sum() + (WIDE @ v) @ (WIDE @ v)
    (A @ v - B) @ (A @ v - B)
    ((A @ v - B) ** 2).sum()
    B @ (A @ v - B) ** 2
    A @ v**2
    (v**2 + (Q @ v) ** 2 + v**2)[::2] * 3
    (v**2)[:1] + v
    v + [v[1], 2, v[0] * v[1], v[3] + 1]
    v @ [v[1], 2, v[0], 1 - v[3]]
    A @ np.array(list(v)) + v[:3]
    sum([v, 2 * v, v**2])
"""


@pytest.mark.parametrize("formula", [line.strip() for line in FORMULAS.strip().splitlines()])
def test_formula(formula):
    check(eval(f"lambda v: {formula}"))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_sparse_matrices_on_either_side(layout, kind):
    S = getattr(sp, f"{layout}_{kind}")(HOLED)
    check(lambda v: (S @ v) @ (S @ (v + 1)) + (v[:3] @ S) @ C)


def test_pandas_fractions_and_columns():
    check(lambda v: pd.Series(C) @ v + (pd.Series(C) * v).sum() + (v @ pd.DataFrame(Q)).sum())
    v = Model().add_vars(3)
    assert (Fraction(1, 4) * v[0]).terms == {0: 0.25}
    assert_array_equal((v <= B[:, None]).rhs, B)
    assert_array_equal((pd.Series(B) <= v).rhs, B)


def test_types_terms_and_constants():
    x, y = Model().add_vars(2)
    e = 2 * x + y + 3 + x
    assert isinstance(e, LinearExpr)
    assert isinstance(e * x, QuadraticExpr)
    assert (e.terms, e.constant) == ({0: 3, 1: 1}, 3)
    e.terms.clear()
    assert e.terms == {0: 3, 1: 1}
    assert quicksum([1, 2]).constant == 3


def test_a_vector_constraint_has_sides():
    v = Model().add_vars(N)
    rows = A @ v + 1 >= B
    assert (len(rows), rows.sense, rows.name) == (3, ">=", None)
    assert_allclose(rows.rhs, B - 1)
    assert (rows.lhs[1].terms, rows.lhs[1].constant) == (dict(enumerate(A[1])), 0)


def test_the_left_side_stays_on_the_left():
    v = Model().add_vars(2)
    assert (2 * v[0] == v[1]).lhs.terms == {0: 2, 1: -1}
    assert (v[0] == 2 * v)[1].lhs.terms == {0: 1, 1: -2}
    assert (2 * v == v[::-1])[0].lhs.terms == {0: 2, 1: -1}
    assert operator.eq(v[0], v[1]).lhs.terms == {0: 1, 1: -1}


STEP = st.tuples(st.sampled_from("+-*c"), st.integers(0, 99), st.integers(0, 99))


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(st.lists(STEP, max_size=40))
def test_no_operation_changes_an_earlier_expression(steps):
    """Sums share memory, so each expression is compared at the end with its own coefficients."""
    v = Model().add_vars(80)
    rows = [np.arange(80) < size for size in (1, 20, 31, 33, 40, 80)]
    known = [(sum(v[row]), row.astype(float)) for row in rows]
    for kind, i, j in steps:
        (e, row), (f, other) = known[-1 - i % len(known)], known[j % len(known)]
        if kind == "c":
            known.append((copy.copy(e), row))
        elif kind == "*":
            known.append((e * (j % 4 - 1), row * (j % 4 - 1)))
        else:
            apply = operator.add if kind == "+" else operator.sub
            known.append((apply(e, f), apply(row, other)))
    for e, row in known:
        assert e.terms == {j: row[j] for j in np.flatnonzero(row)}


VECTOR_STEPS = [
    lambda e, v: e + v,
    lambda e, v: C - e,
    lambda e, v: e + e[::-1],
    lambda e, v: C * e / 2,
    lambda e, v: Q @ e / 2,
    lambda e, v: e @ sp.csr_array(np.triu(Q)),
    lambda e, v: e[[1, 1, 3, 0]],
    lambda e, v: e - e[2],
    lambda e, v: v + e.sum() / 4,
]
CHAIN = st.lists(st.sampled_from(VECTOR_STEPS), max_size=3)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(CHAIN, CHAIN, CHAIN)
def test_random_vector_formulas(left, right, after):
    def apply(chain, e, v):
        for step in chain:
            e = step(e, v)
        return e

    check(lambda v: C @ apply(after, apply(left, v, v) * apply(right, v, v), v))


def test_threads_can_add_to_one_expression():
    v = Model().add_vars(104)
    bases = [v[:100].sum() for _ in range(500)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            sums = list(pool.map(lambda x: [base + x for base in bases], v[100:]))
    finally:
        sys.setswitchinterval(interval)
    for x, results in zip(v[100:], sums, strict=True):
        assert all(list(e.terms) == [*range(100), x.index] for e in results)
