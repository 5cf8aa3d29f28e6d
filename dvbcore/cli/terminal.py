"""What commands say on standard error as they go, and how they take Ctrl-C."""

import codecs
import io
import json
import signal
import sys
import threading
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from dvbcore.model.result import Progress

# What a shell reports for a command that Ctrl-C ended.
INTERRUPTED = 130
_SPELLINGS = {
    **{"Γ": "Gamma", "Δ": "Delta ", "δ": "delta", "σ": "sigma", "µ": "u", "μ": "u", "°": " deg"},
    **{"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "→": "->", "−": "-", "–": "-", "—": "-"},
    **dict.fromkeys("“”‘’", "'"),
}


def spell_out_missing_characters() -> None:
    """Output that is redirected on Windows is in a code page with no Γ, and ASCII has no µ."""
    codecs.register_error("spell-out", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(sign) or unaccented or "?", error.start + 1


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows for `--json`, with null for what is missing."""
    return json.loads(table.to_json(orient="records"))


class ProgressLines:
    """Prints a line to standard error whenever there is something new to say."""

    def __init__(self) -> None:
        self._last = ""

    def __call__(self, progress: Progress) -> None:
        line, best = progress.message, progress.best
        if best is not None:
            in_reach = "" if best.has_useful_bound else " are in reach"
            bound = f"at most {best.bound_percent:.2f} %{in_reach}"
            about = bound if best.rule == "paper" else "broadcast rule"
            line = f"{best.coverage_percent:6.2f} % ({about})  {line}"
        if line != self._last:
            self._last = line
            say(line if best is None else f"{best.seconds:6.1f} s  {line}")


@contextmanager
def interrupt_as_cancel() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C ends the search and keeps its best plan; a second one stops at once."""
    pressed = threading.Event()

    def on_interrupt(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, before)
