"""What the server does once, when it starts, and with an error that no page caught."""

import contextlib
import importlib
import threading
from collections.abc import AsyncIterator

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.jobs.precompile import PRECOMPILER
from dvbcore.workspace.config import precompiles, server_config
from ui.shell import polls


@contextlib.asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Load what the first page needs while the browser is still opening."""
    polls.keep_polls_harmless()
    if precompiles():
        PRECOMPILER.start()
    threading.Thread(target=_warm_up, daemon=True).start()
    yield


def _warm_up() -> None:
    # The one module that ui/main.py imports, so that an early visitor waits and does not race.
    importlib.import_module("ui.shell.frame")
    from dvbcore.workspace import visitors

    with contextlib.suppress(InputError):
        if (config := server_config()).hosted:
            visitors.clear_old(config)


def show_input_error(error: Exception) -> bool:
    """Bad input in a widget's callback gets its message too, and no traceback."""
    if isinstance(error, InputError):
        importlib.import_module("ui.widgets").show_error(error)
        # A callback runs before its page, so there may be nothing else to press.
        st.button("Back to the page", key=f"back {id(error)}")
    return isinstance(error, InputError)
