"""What the server does once, when it starts, and with an error that no page caught."""

import contextlib
import importlib
import threading
from collections.abc import AsyncIterator

from dvbcore.errors import InputError


@contextlib.asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Load what the first page needs while the browser is still opening."""
    threading.Thread(target=importlib.import_module, args=("ui.state",), daemon=True).start()
    yield


def show_input_error(error: Exception) -> bool:
    """Bad input in a widget's callback gets its message too, and no traceback."""
    if isinstance(error, InputError):
        importlib.import_module("ui.widgets").show_error(error)
    return isinstance(error, InputError)
