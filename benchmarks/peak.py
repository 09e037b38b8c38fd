"""Peak memory, on Linux."""

import ctypes
import re
from pathlib import Path


def _status(field):
    return 1024 * int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1])


def peak_memory(run):
    """What run() returns, and the most bytes that it added to the resident set."""
    ctypes.CDLL(None).malloc_trim(0)  # or freed pages would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _status("VmRSS")
    return run(), _status("VmHWM") - before
