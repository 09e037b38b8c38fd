"""Prints the peak memory of a default solve beside PIQP's, above that of the data. Linux only.

    python benchmarks/memory.py FILE.mat ...

The files are Maros-Meszaros problems in MATLAB form, whose last rows of A are the bounds.
"""

import multiprocessing
import sys
from pathlib import Path

import numpy as np
import piqp
import scipy.io
from peak import peak_memory

import cuprox


def load(path):
    data = scipy.io.loadmat(path)
    P, A, c = data["P"].tocsc() * 1.0, data["A"].tocsr() * 1.0, data["q"].ravel() * 1.0
    l, u = (np.where(abs(v) > 9e19, np.copysign(np.inf, v), v).ravel() for v in map(data.get, "lu"))
    n = len(c)
    return c, A[:-n], l[:-n], u[:-n], l[-n:], u[-n:], P


def by_cuprox(path):
    data = load(path)
    return peak_memory(lambda: cuprox.Problem(*data).solve())[1]


def by_piqp(path):
    c, A, l, u, lb, ub, P = load(path)
    equal, solver = l == u, piqp.SparseSolver()
    data = P, c, A[equal].tocsc(), l[equal], A[~equal].tocsc(), l[~equal], u[~equal], lb, ub
    return peak_memory(lambda: (solver.setup(*data), solver.solve()))[1]


if __name__ == "__main__":
    print(f"{'MB':12}{'cuprox':>8}{'PIQP':>8}")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for path in sys.argv[1:]:
            ours, theirs = (fresh.apply(solver, [path]) / 1e6 for solver in (by_cuprox, by_piqp))
            print(f"{Path(path).stem:12}{ours:8.1f}{theirs:8.1f}", flush=True)
