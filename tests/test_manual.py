"""The manual's code and the examples run, and print what they say."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from reference import assert_optimal, by_highs

import cuprox

ROOT = Path(__file__).parents[1]
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"


@pytest.mark.parametrize("page", ["README.md", "docs/solving.md"])
def test_code_blocks(page, capsys):
    code = "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    )
    exec(code, {})
    promised = re.findall(r"^print\(.*  # (.*)", code, re.MULTILINE)
    assert promised
    for line, comment in zip(capsys.readouterr().out.splitlines(), promised, strict=True):
        actual, expected = (list(map(float, re.findall(NUMBER, text))) for text in (line, comment))
        np.testing.assert_allclose(actual, expected, atol=1e-3)
        assert all(word in comment for word in re.findall("[a-z]{2,}", line))


def test_the_bakery():
    problem = cuprox.read(ROOT / "examples" / "bakery.mps")
    assert problem.solve().objective == pytest.approx(by_highs(problem)[1], rel=1e-5)


def test_the_portfolio():
    names = runpy.run_path(str(ROOT / "examples" / "portfolio.py"))
    assert_optimal(names["model"].to_problem(), names["result"])
