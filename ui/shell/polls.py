"""Keep the polls that follow a run from undoing what the user has just done.

Streamlit sends each poll with the browser's copy of every widget's value, of the page and of the
address. While a click is still being handled that copy is out of date, and the server would take
it for a second choice: back to the old value. No setting prevents that, hence this wrapper.
"""

from weakref import WeakSet

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession

_request_rerun = AppSession.request_rerun
_last_asked_by_user: WeakSet[AppSession] = WeakSet()


def keep_polls_harmless() -> None:
    AppSession.request_rerun = _filtered  # type: ignore[method-assign]


def _filtered(self: AppSession, client_state: ClientState | None) -> None:
    if client_state is None or not client_state.is_auto_rerun:
        _last_asked_by_user.add(self)
    elif self in _last_asked_by_user and self._scriptrunner is not None:
        return
    else:
        _last_asked_by_user.discard(self)
        client_state.ClearField("widget_states")
    _request_rerun(self, client_state)
