"""Seeded problems for the benchmarks, each as the arguments of a `cuprox.Problem`."""

import numpy as np
import scipy.sparse as sp

INF = np.inf


def _arguments(c, A, l, u, lb, ub, P=None):
    m, n = A.shape
    rows, columns = np.zeros(m), np.zeros(n)
    return dict(
        c=c, A=sp.csr_matrix(A), l=l + rows, u=u + rows, lb=lb + columns, ub=ub + columns, P=P
    )


def set_cover(rng, rows=2000):
    """Each row is covered by ten of twice as many columns."""
    n, entries = 2 * rows, 10 * rows
    chosen = rng.integers(n, size=entries, dtype=np.int32)
    A = sp.csr_matrix((np.ones(entries), chosen, np.arange(0, entries + 1, 10)), (rows, n))
    A.sum_duplicates()
    return _arguments(1 + 9 * rng.random(n), A, 1, INF, 0, 1)


def production(rng, goods=30, weeks=52):
    """What to make and to store each week, with five machines shared by all goods."""
    size = goods * weeks
    carried = sp.eye(size, k=-goods) - sp.eye(size)
    hours = rng.uniform(0.5, 2, (5, goods)) * (rng.random((5, goods)) < 0.4)
    A = sp.bmat([[sp.eye(size), carried], [sp.kron(sp.eye(weeks), sp.csr_matrix(hours)), None]])
    demand = rng.uniform(0, 20, (weeks, goods)) * np.linspace(0.3, 1, weeks)[:, None]
    capacity = np.tile(9 * hours.sum(axis=1), weeks)
    c = np.r_[rng.uniform(4, 6, size), rng.uniform(0.1, 0.3, size)]
    l, u = np.r_[demand.ravel(), 0 * capacity - INF], np.r_[demand.ravel(), capacity]
    return _arguments(c, A, l, u, 0, INF)


def portfolio(rng, assets=400):
    """Long only, with a sample covariance."""
    returns = rng.normal(0, 0.02, (2 * assets, assets)) + rng.normal(0, 0.01, (2 * assets, 1))
    P = 100 * np.cov(returns.T)
    return _arguments(-rng.uniform(0, 0.02, assets), np.ones((1, assets)), 1, 1, 0, 0.04, P)


def heating(rng, rooms=20, hours=96):
    """Control of a row of rooms that exchange heat: temperatures, then heaters, by hour."""
    size = rooms * hours
    exchange = sp.diags([0.1, 0.75, 0.1], [-1, 0, 1], shape=(rooms, rooms))
    A = sp.hstack([sp.eye(size) - sp.kron(sp.eye(hours, k=-1), exchange), -sp.eye(size)])
    weather, wanted = rng.normal(0, 0.3, size), rng.choice([0.0, 4.0], size)
    P = sp.diags(np.r_[np.ones(size), np.full(size, 0.1)], format="csr")
    lb, ub = np.repeat([-INF, 0], size), np.repeat([INF, 1], size)
    return _arguments(np.r_[-wanted, np.zeros(size)], A, weather, weather, lb, ub, P)
