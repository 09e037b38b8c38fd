"""Prints how long it takes to build a Model, at sizes that double so that linearity shows.

python benchmarks/model_building.py
"""

import gc
import time

import numpy as np
import scipy.sparse as sp

import cuprox

SIZES = (25_000, 50_000, 100_000, 200_000)
TERMS = 5


def scalar_constraints(model, v, columns, values):
    x = list(v)
    for row_columns, row_values in zip(columns.tolist(), values.tolist(), strict=True):
        model.add_constr(sum(a * x[j] for a, j in zip(row_values, row_columns, strict=True)) <= 1)


def vector_constraint(model, v, columns, values):
    starts = np.arange(0, columns.size + 1, TERMS)
    A = sp.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(columns), len(v)))
    model.add_constr(A @ v <= 1)


def linear_sum(model, v, columns, values):
    model.minimize(sum(a * x for a, x in zip(values[:, 0].tolist(), v, strict=True)))


def quadratic_sum(model, v, columns, values):
    model.minimize(sum((x - a) ** 2 for a, x in zip(values[:, 0].tolist(), v, strict=True)))


def seconds(build, size):
    """The times to build a model of `size` variables and rows or terms, and then its Problem."""
    random = np.random.default_rng(size)
    columns, values = random.integers(size, size=(size, TERMS)), random.random((size, TERMS))
    gc.collect()
    start = time.process_time()
    model = cuprox.Model()
    build(model, model.add_vars(size), columns, values)
    built = time.process_time()
    model.to_problem()
    return built - start, time.process_time() - built


def main():
    print(f"CPU seconds to build + seconds in to_problem(); a constraint has {TERMS} terms")
    print(" " * 18 + "".join(f"{size:>17,}" for size in SIZES))
    for build in (scalar_constraints, vector_constraint, linear_sum, quadratic_sum):
        cells = ("{:9.3f} + {:.3f}".format(*seconds(build, size)) for size in SIZES)
        print(f"{build.__name__.replace('_', ' '):18}" + "".join(cells))


if __name__ == "__main__":
    main()
