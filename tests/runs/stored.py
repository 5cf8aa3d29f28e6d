"""A synthetic workspace as the first release wrote it. Never remake it; add another beside it."""

import io
import zipfile
from pathlib import Path

FORMAT_1 = Path(__file__).parent / "workspace-format-1"
# The same release's: one finished run, and one of each kind killed just after it had saved.
INTERRUPTED = Path(__file__).parent / "workspace-format-1-interrupted"


def files_of(folder):
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()
