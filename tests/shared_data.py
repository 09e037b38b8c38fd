"""The public problems beside the repository. A test over them is skipped if they are absent."""

from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def collection(*patterns, most_bytes=float("inf")):
    paths = sorted(path for pattern in patterns for path in DATA.glob(pattern))
    paths = [path for path in paths if path.stat().st_size < most_bytes]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)
