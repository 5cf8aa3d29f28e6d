"""What a child process needs in order to import this package."""

import os
from pathlib import Path


def python_environment() -> dict[str, str]:
    # In a plain clone the package is not installed, so the child is told where it lies.
    search_path = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, search_path))}
