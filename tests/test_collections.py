"""The public collections in ../shared/data, against HiGHS's recorded answers and the KKT test."""

import json

import numpy as np
import pytest
import scipy.io
from reference import assert_infeasible, assert_optimal
from shared_data import DATA, collection

import cuprox


@collection("netlib/*")
def test_netlib(path):
    problem = cuprox.read(path)
    result = problem.solve()
    assert_optimal(problem, result)
    expected = json.loads((DATA / "expected.json").read_text())[f"netlib/{path.name}"]
    assert result.objective == pytest.approx(expected["objective"], rel=1e-5)


@pytest.mark.parametrize("method", ["pdhg", "admm"])
@collection("netlib/afiro*", "netlib/blend*", "netlib/sctap*")
def test_netlib_by_first_order_methods(path, method):
    problem = cuprox.read(path)
    assert_optimal(problem, problem.solve({"method": method}))


@pytest.mark.filterwarnings("ignore:.*several sets of bounds")
@collection("infeasible/*")
def test_infeasible(path):
    problem = cuprox.read(path)
    result = problem.solve()
    assert_infeasible(problem, result)
    rows, columns = result.conflict()
    assert (
        rows and set(rows) <= set(problem.row_names) and set(columns) <= set(problem.column_names)
    )


@collection("maros/[D-KM-Z]*")
def test_maros_meszaros(path):
    data = scipy.io.loadmat(path)
    n = data["P"].shape[0]
    l, u = (np.where(abs(data[k]) > 9e19, np.copysign(np.inf, data[k]), data[k]) for k in "lu")
    problem = cuprox.Problem(
        data["q"], data["A"].tocsr()[:-n], l[:-n], u[:-n], l[-n:], u[-n:], data["P"]
    )
    assert_optimal(problem, problem.solve())
