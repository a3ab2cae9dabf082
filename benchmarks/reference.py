"""The reference folder: real sales files and solved cases, which are not part of the project."""

import os
from pathlib import Path

DEFAULT = Path(__file__).resolve().parents[2] / "shared"


def reference_path(name: str) -> Path:
    return Path(os.environ.get("PRICECYCLE_REFERENCE", DEFAULT)).resolve() / name


def reference(name: str) -> Path:
    """The path of a reference file. Without it, the benchmark stops."""
    path = reference_path(name)
    if not path.exists():
        raise SystemExit(f"needs {name} in the folder that PRICECYCLE_REFERENCE names")
    return path
