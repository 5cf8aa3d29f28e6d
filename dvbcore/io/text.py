"""From a path to bytes, and from bytes to text, in whatever encoding they were saved."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.code_pages import WESTERN, guess_code_page
from dvbcore.samples import or_shipped

CODE_PAGES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "mac_roman": "Western European (old Mac)",
    "cp850": "Western European (DOS)",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4_000_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_FENCE = re.compile(r"\A\s*```\w*(?=[\r\n])")


class Decoded(NamedTuple):
    """`guess` is the code page that was assumed; it is empty where the encoding is sure."""

    text: str
    guess: str = ""

    def notes(self, name: str) -> tuple[str, ...]:
        if not self.guess:
            return ()
        return (
            f"{name} is not UTF-8, and was read as {CODE_PAGES[self.guess]} ({self.guess}). If "
            "names look wrong, save it as UTF-8.",
        )


def read_file(path: str | Path) -> bytes:
    file = or_shipped(path)
    try:
        capacity.UNPACKED_BYTES.check(file.stat().st_size)
        return file.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name.") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Give a file.") from None
    except InputError as error:
        raise error.within(str(path)) from None


def decode(data: bytes, encoding: str | None = None, *, guess: str = "") -> Decoded:
    """The text, without a code fence round it. Line numbers are as in the file.

    An `encoding` is obeyed. A `guess` is a code page to take if the file is not Unicode.
    """
    text, guess = _as_stated(data, encoding) if encoding else _as_found(data, guess)
    if _FENCE.match(text):
        text = _FENCE.sub("", text).rstrip().removesuffix("```")
    return Decoded(text, guess)


def shared_code_page(files: Iterable[bytes]) -> str:
    """One guess for files that were saved together; empty if all are Unicode."""
    samples = [_old_text(data) for data in files if not _marked_encoding(data)]
    old = b"\n".join(sample for sample in samples if not _is_mostly_utf8(sample))
    return guess_code_page(old) if old.strip() else ""


def tidy(text: str) -> str:
    """One spelling for text that looks the same: composed accents, plain spaces, no padding."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        text = text.replace("\xa0", " ").replace("\u202f", " ")
    return text.strip()


@lru_cache(maxsize=4_096)
def words(text: str) -> str:
    """A header as plain lower-case words: `Höhe_ü.NN (m)` is `hohe u nn m`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text.replace("µ", "u").replace("μ", "u"))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def _as_stated(data: bytes, encoding: str) -> Decoded:
    try:
        return Decoded(data.decode(encoding).encode().decode("utf-8-sig"))
    except (LookupError, ValueError):
        raise InputError(
            f"it cannot be read in the encoding {encoding!r}. Give another, such as utf-8 or "
            f"{WESTERN}."
        ) from None


def _as_found(data: bytes, guess: str) -> Decoded:
    if encoding := _marked_encoding(data):
        return Decoded(data.decode(encoding, errors="replace"))
    if not (sample := _old_text(data)):
        return Decoded(data.decode())
    if _is_mostly_utf8(sample):
        text = data.decode(errors="surrogateescape")
        return Decoded(_STRAY_BYTE.sub(_western_letter, text), WESTERN)
    guess = guess or guess_code_page(sample)
    return Decoded(data.decode(guess, errors="replace"), guess)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None


def _old_text(data: bytes) -> bytes:
    """The bytes round the first that is not UTF-8; empty if there is none."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return data[max(0, error.start - _SAMPLE // 2) :][:_SAMPLE]
    return b""


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="surrogateescape")
    # Two-byte code pages make valid UTF-8 by chance, but leave stray bytes beside it.
    touching = re.search("[^\x00-\x7f][\udc80-\udcff]|[\udc80-\udcff][^\x00-\x7f]", text)
    return not touching and bool(re.search("[\x80-\ud7ff]", text))


def _western_letter(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode(WESTERN, errors="replace")
