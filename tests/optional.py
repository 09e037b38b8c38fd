import importlib
import os

import pytest


def optional(name):
    """Imports a package that the `test` extra leaves out. CI must have it; elsewhere, skip."""
    return importlib.import_module(name) if os.environ.get("CI") else pytest.importorskip(name)
