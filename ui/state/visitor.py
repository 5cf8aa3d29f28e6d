"""Whose workspace this is. A hosted visitor's secret is kept in a cookie, and not in the address,
so that a view can be sent to someone without giving them the workspace."""

import hashlib
import json

import streamlit as st

from dvbcore.workspace import visitors
from dvbcore.workspace.config import ServerConfig, server_config
from dvbcore.workspace.views import open_view
from dvbcore.workspace.workspace import Workspace

LINK_PARAMETER = "workspace"
_SECRET = "workspace secret"
_MOST_REMEMBERED = 5


def workspace() -> Workspace:
    config = server_config()
    if not config.hosted:
        return Workspace(config.root, config)
    found = visitors.open_workspace(config, secret())
    if found is None:
        st.session_state[_SECRET] = _admit(config)
        found = visitors.open_workspace(config, secret())
    assert found is not None
    return found


def secret() -> str | None:
    """None unless the server is hosted."""
    return st.session_state.get(_SECRET)


def earlier_secrets() -> list[str]:
    """Those of the other workspaces that this browser has opened, newest first."""
    config = server_config()
    kept = str(st.context.cookies.get(_cookie_name(config), "")).split(".")[:_MOST_REMEMBERED]
    return [each for each in kept if each != secret() and visitors.open_workspace(config, each)]


def cookie_script() -> str:
    """Lets this browser find its workspace again. Someone's link never displaces its own."""
    config = server_config()
    if (own := secret()) is None:
        return ""
    secrets = ".".join([own, *earlier_secrets()][:_MOST_REMEMBERED])
    # The server deletes a workspace first. 400 days is the most that browsers allow.
    cookie = f"{_cookie_name(config)}={secrets}; path=/; max-age={400 * 86_400}; samesite=lax"
    secure = "location.protocol == 'https:' ? '; secure' : ''"
    return f"document.cookie = {json.dumps(cookie)} + ({secure});"


def _admit(config: ServerConfig) -> str:
    asked = secret() or st.query_params.get(LINK_PARAMETER)
    if asked and visitors.open_workspace(config, asked):
        return asked
    if asked:
        st.toast("That link's workspace is gone or never existed. Here is a new one.")
        return visitors.create_workspace(config)
    known = earlier_secrets()
    for each in known:
        opened = visitors.open_workspace(config, each)
        if opened and open_view(opened, st.query_params.get("view")):
            return each
    return known[0] if known else visitors.create_workspace(config)


def _cookie_name(config: ServerConfig) -> str:
    # Servers on two ports of one host share their cookies.
    return f"dvbplan-{hashlib.sha256(str(config.root).encode()).hexdigest()[:8]}"
