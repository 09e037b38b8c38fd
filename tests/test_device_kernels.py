import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
NVCC = shutil.which("nvcc")


@pytest.mark.skipif(not NVCC and not os.environ.get("CI"), reason="needs nvcc")
def test_nvcc_compiles_the_kernels_unchanged(tmp_path):
    assert NVCC, "CI needs nvcc"
    flags = ["-std=c++17", "--Werror", "all-warnings", "-ptx", f"-I{HERE.parent / 'cpp'}"]
    subprocess.run([NVCC, *flags, HERE / "device_kernels.cu", "-o", tmp_path / "k.ptx"], check=True)
    assert "PrimalUpdate" in (tmp_path / "k.ptx").read_text()
