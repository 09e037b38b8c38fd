"""Prints what a tiny solve costs, part by part, and a projection on the simplex beside NumPy's.

python benchmarks/overhead.py
"""

import timeit

import numpy as np
import scipy.sparse as sp

import cuprox
from cuprox import _core


def show(name, run, number=2000):
    seconds = min(timeit.repeat(run, number=number, repeat=7)) / number
    print(f"{name:44}{seconds * 1e6:10.1f} us")


def project_by_sorting(point):
    descending = np.sort(point)[::-1]
    shifts = (np.cumsum(descending) - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - shifts[descending > shifts][-1], 0)


if __name__ == "__main__":
    c, A, u = np.array([-1.0, -2, -3]), sp.csr_array([[1.0, 2, 1], [3, 1, 2]]), np.array([4.0, 6])
    problem, settings = cuprox.Problem(c, A, u=u), cuprox.Settings()
    native = _core.solve(problem._native, settings, None, None, 0.0)

    def read_result():
        result = cuprox.SolveResult(native, 0.0)
        return result.status, result.x, result.y, result.z

    show("Problem(...), 3 variables and 2 sparse rows", lambda: cuprox.Problem(c, A, u=u))
    show("Settings(tolerance=...)", lambda: cuprox.Settings(tolerance=1e-4))
    show("the result, with status, x, y and z read", read_result)
    show("problem.solve()", problem.solve)

    point, ones = np.random.default_rng(0).normal(size=20_000), np.ones((1, 20_000))

    def project():
        return cuprox.solve_least_distance(point, A=ones, l=1.0, u=1.0, lb=0.0)

    show(f"simplex of 20,000, in {project().iterations} iterations", project, 20)
    show("the same by sorting in NumPy", lambda: project_by_sorting(point), 20)
