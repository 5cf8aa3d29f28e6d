"""From a path to bytes, and from bytes to text, in whatever encoding they were saved."""

import codecs
from pathlib import Path

from dvbcore import capacity
from dvbcore.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: str | Path) -> bytes:
    try:
        capacity.UNPACKED_BYTES.check(Path(path).stat().st_size)
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name.") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Give a file.") from None
    except InputError as error:
        raise error.within(str(path)) from None


def decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
