"""The cost of building a model, counted in calls and allocated bytes."""

import copy
import cProfile
import pickle
import sys
import tracemalloc
from functools import reduce

import numpy as np
import pytest
import scipy.sparse as sp

from cuprox import Model, quicksum


def work(build, size):
    """The calls that `build(model, v, each)` makes, and the bytes that it allocates.

    The peak of memory is read at every step of `each(items)`, so a copy that is made for one step
    and freed in the next is counted every time.
    """
    model = Model()
    v = model.add_vars(size)
    allocated = previous = 0

    def each(items):
        nonlocal allocated, previous
        for item in items:
            current, peak = tracemalloc.get_traced_memory()
            tracemalloc.reset_peak()
            allocated, previous = allocated + peak - previous, current
            yield item

    tracemalloc.start()
    try:
        with cProfile.Profile() as profile:
            build(model, v, each)
        list(each(["the last step"]))
    finally:
        tracemalloc.stop()
    return np.array([sum(entry.callcount for entry in profile.getstats()), allocated])


def blocks(v):
    return (v[i : i + 20] for i in range(0, len(v), 20))


def scalar_rows(model, v, each):
    for i in each(range(len(v))):
        model.add_constr(sum(k * v[i - k] for k in range(1, 6)) <= 1)
    model.to_problem()


LINEAR = {
    "sum": lambda m, v, each: sum(2 * x for x in each(v)),
    "quicksum": lambda m, v, each: quicksum(x + 1 for x in each(v)),
    "quadratic sum": lambda m, v, each: sum((x - 1) ** 2 for x in each(v)),
    "adding on the left": lambda m, v, each: reduce(lambda total, x: x + total, each(v)),
    "subtracting": lambda m, v, each: reduce(lambda total, x: total - x, each(v)),
    "sum of vectors": lambda m, v, each: sum(each(blocks(v))),
    "sum of squared vectors": lambda m, v, each: sum(block**2 for block in each(blocks(v))),
    "entries of a vector": lambda m, v, each: list(each(2 * v + 1)),
    "scalar rows": scalar_rows,
}


def growth(build):
    """The factors by which calls and bytes grow when the size grows fourfold."""
    work(build, 40)  # fills caches
    return work(build, 1200) / work(build, 300)


@pytest.mark.parametrize("name", LINEAR)
def test_work_is_linear(name):
    assert np.all(growth(LINEAR[name]) < 6)


def test_the_count_would_catch_a_sum_that_copies():
    def build(model, v, each):
        reduce(lambda total, x: 1.0 * total + x, each(v))

    assert growth(build)[1] > 10


def test_vector_forms_make_no_call_for_each_variable():
    def build(model, v, each):
        S, c = sp.eye(len(v), format="csr"), np.ones(len(v))
        model.add_constr(S @ v + v[::-1] * c <= c)
        model.add_constr(c @ model.add_vars(len(v), ub=c) == v[1:].sum())
        model.minimize(v @ S @ v + ((S @ v - c) ** 2).sum())

    work(build, 1000)
    assert work(build, 20_000)[0] < 1.1 * work(build, 1000)[0]


def test_a_small_vector_costs_no_more_in_a_large_model():
    def build(model, v, each):
        model.add_constr(np.ones((3, 3)) @ (v[-3:] + 1) <= v[:3])
        model.minimize(v[-3:] @ v[-3:])

    work(build, 100)
    assert work(build, 1_000_000)[1] < 1.5 * work(build, 100)[1]


def test_a_sum_of_squares_is_not_multiplied_out_row_by_row():
    A = np.ones((300, 100))
    _, allocated = work(lambda m, v, each: ((A @ v - 1) ** 2).sum(), 100)
    assert allocated < A.size * 100 * 8


@pytest.mark.parametrize("key", [0, slice(None)])
def test_a_recurrence_does_not_grow_exponentially(key):
    e = Model().add_vars(50)[key]
    for _ in range(16):
        e = (e + e) / 2
    assert len(pickle.dumps(e)) < 10_000


def test_a_long_sum_can_be_copied_pickled_and_freed():
    size = 20 * sys.getrecursionlimit()
    total = sum(Model().add_vars(size))
    assert len(pickle.loads(pickle.dumps(total)).terms) == len(copy.deepcopy(total).terms) == size
    del total
