"""Files read to the same data as in HiGHS: random ones that it writes, and public collections."""

import gzip
import json

import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from shared_data import DATA, collection

import cuprox

HIGHS_SMALLEST_ENTRY = 1e-12  # it drops smaller ones, and cannot be told to keep them


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", HIGHS_SMALLEST_ENTRY)
    return highs


def from_highs(matrix, shape):
    return sp.csc_array((matrix.value_, matrix.index_, matrix.start_), shape=shape)


def assert_reads_as_in_highs(path, plain_path):
    problem, highs = cuprox.read(path, relax_integrality=True), quiet_highs()
    assert highs.readModel(str(plain_path)) != highspy.HighsStatus.kError
    model = highs.getModel()
    lp, m, n = model.lp_, model.lp_.num_row_, model.lp_.num_col_
    assert_array_equal(problem.c, lp.col_cost_)
    assert_array_equal([problem.l, problem.u], [lp.row_lower_, lp.row_upper_])
    assert_array_equal([problem.lb, problem.ub], [lp.col_lower_, lp.col_upper_])
    assert (sp.csc_array(problem.A) != from_highs(lp.a_matrix_, (m, n))).nnz == 0
    if model.hessian_.dim_:
        assert (sp.tril(problem.P) != from_highs(model.hessian_, (n, n))).nnz == 0
    else:
        assert problem.P is None
    assert problem.offset == lp.offset_
    assert problem.maximize == (lp.sense_ == highspy.ObjSense.kMaximize)
    assert list(problem.row_names) == lp.row_names_
    assert list(problem.column_names) == lp.col_names_


@pytest.mark.filterwarnings("ignore:.*greenbea.*several sets of bounds")
@collection("netlib/*.mps.gz", "infeasible/*.mps.gz")
def test_netlib(path, tmp_path):
    plain_path = tmp_path / path.stem
    plain_path.write_bytes(gzip.decompress(path.read_bytes()))
    assert_reads_as_in_highs(path, plain_path)


@collection("dialects/*.mps")
def test_dialects_read_as_in_highs(path):
    # HiGHS misreads the first's comments, and the second's columns that are named as sections.
    if path.name not in ("comment.mps", "silly-names.mps"):
        assert_reads_as_in_highs(path, path)


@collection("dialects/*.mps")
def test_dialects_solve_as_expected(path):
    expected = json.loads((DATA / "expected.json").read_text())[f"dialects/{path.name}"]
    problem = cuprox.read(path, relax_integrality=True)
    result = problem.solve({"tolerance": 1e-8, "max_iterations": 100_000})
    assert result.status == expected["status"]
    if "objective" in expected:
        assert result.objective == pytest.approx(expected["objective"], rel=1e-6, abs=1e-6)


def random_bounds(rng, size):
    lower = rng.choice([-np.inf, -2.5, 0, 1], size)
    upper = np.maximum(lower, rng.choice([-1, 0, 1, 7.25, np.inf], size))
    return lower, upper


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([-1, 0, 1]), st.integers(0, 2**32))
def test_files_that_highs_writes(tmp_path_factory, m, n, curvature, seed):
    rng, highs = np.random.default_rng(seed), quiet_highs()
    A = sp.csr_array(rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.2))
    highs.addVars(n, *random_bounds(rng, n))
    highs.addRows(m, *random_bounds(rng, m), A.nnz, A.indptr, A.indices, A.data)
    highs.changeObjectiveOffset(rng.normal())
    for j in range(n):
        highs.changeColCost(j, rng.normal())
        highs.passColName(j, "x" * rng.integers(1, 12) + str(j))
    if curvature:
        P = sp.csc_array(curvature * sp.tril(A.T @ A + sp.identity(n)))
        highs.passHessian(n, P.nnz, highspy.HessianFormat.kTriangular, P.indptr, P.indices, P.data)
    if curvature < 0:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    path = tmp_path_factory.getbasetemp() / "written.mps"
    assert highs.writeModel(str(path)) != highspy.HighsStatus.kError
    assert_reads_as_in_highs(path, path)
