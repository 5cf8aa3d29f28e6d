"""The frame round every page: navigation, the sidebar, and messages for bad input."""

from pathlib import Path

import streamlit as st

from ui import widgets
from ui.shell import sidebar
from ui.shell.compiling import saying_if_compiling
from ui.state import address, opening, visitor
from ui.widgets import running
from ui.widgets.messages import show_news
from ui.widgets.navigation import OLD_ADDRESSES, REDIRECTED, all_pages

_STYLE = Path(__file__).with_name("frame.css")
_HISTORY = Path(__file__).with_name("history.js").read_text(encoding="utf-8")
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
_NOTES = "link notes"


def show_page() -> None:
    page = st.navigation(all_pages(), position="hidden")
    st.set_page_config(f"{page.title} · dvbplan", _ICON, layout="wide", initial_sidebar_state=220)
    st.html(_STYLE)
    with widgets.errors():
        st.session_state.setdefault(_NOTES, []).extend(opening.open_tab())
        if page.url_path in REDIRECTED:
            widgets.go_to(page.url_path)
        running.arrive_at(page.url_path, address.section())
        address.write(**_private_link(page.url_path))
        with st.sidebar:
            sidebar.links()
            sidebar.rule_switch()
            summary = st.container(key="current")
            offer = st.container()
            script = f"<script>{_HISTORY}{visitor.cookie_script()}</script>"
            st.container(key="scripts").html(script, unsafe_allow_javascript=True)
            sidebar.activity()
        # Always there, so that a note does not move the page's elements, which would reset them.
        with st.container(key="notes"):
            show_news()
            widgets.show_notes(st.session_state.pop(_NOTES))
        with widgets.errors(), saying_if_compiling():
            page.run()
        # Last, because the page may have changed what is current.
        address.write(**_private_link(page.url_path))
        with summary:
            sidebar.current()
        with offer:
            sidebar.new_plan()


def _private_link(page: str) -> dict[str, str]:
    """Only the workspace's own section has the secret in its address, to be bookmarked."""
    secret = visitor.secret()
    is_shown = (page, address.section()) == OLD_ADDRESSES["workspace"]
    return {visitor.LINK_PARAMETER: secret} if secret and is_shown else {}
