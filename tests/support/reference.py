from pathlib import Path

import pytest

from benchmarks.reference import reference_path

ROOT = Path(__file__).resolve().parents[2]


def reference(name):
    """The path of a real sales file or a solved case. Without it, the test is skipped."""
    path = reference_path(name)
    if not path.exists():
        pytest.skip(f"needs {name} in the folder that PRICECYCLE_REFERENCE names")
    return path
