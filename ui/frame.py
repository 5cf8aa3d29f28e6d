"""The frame round every page: navigation, the sidebar, and messages for bad input."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dvbcore.compiled import announce_compiling
from ui import sidebar, state, widgets
from ui.navigation import PAGES, page_for

# What the theme file cannot set: room for a whole page, and every link, on a laptop's screen.
_STYLE = """<style>
[data-testid="stHeader"] { background: none; pointer-events: none; }
[data-testid="stHeader"] [data-testid="stToolbar"] { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stStatusWidget"] button { display: none; }
[data-testid="stMainBlockContainer"] { padding: 1.2rem 2.5rem 3rem; }
[data-testid="stSidebarHeader"] { height: 1.8rem; margin-bottom: 0; }
[data-testid="stSidebarContent"] { padding-inline: 0.4rem; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
.st-key-navigation [data-testid="stElementContainer"] { margin-block: 0; }
.st-key-navigation [data-testid="stCaptionContainer"] { margin: 0.5rem 0 0 0.5rem; }
.st-key-navigation [data-testid="stCaptionContainer"] p { margin: 0; }
.st-key-navigation [data-testid="stElementContainer"] > div { margin-block: 0; }
.st-key-navigation a { margin-block: 0; }
.st-key-heading { min-height: 2.5rem; }
.st-key-heading h1 { padding: 0; }
.st-key-heading [data-testid="stHeading"] [data-testid="stMarkdownContainer"] { margin: 0; }
.st-key-heading [data-testid="stSelectbox"] { display: flex; align-items: center; gap: 0.5rem; }
.st-key-heading [data-testid="stSelectbox"] > label { margin: 0; flex: none; }
.st-key-heading [data-testid="stSelectbox"] > div { flex: 1; min-width: 0; }
[data-testid="stDeckGlJsonChartZoomButton"] { inset: auto auto 5rem 0.75rem; }
[data-testid="stDeckGlJsonChart"] [data-testid="stElementToolbar"] {
    top: 0 !important; padding: 0.4rem;
}
.st-key-current { padding: 0.6rem 0.7rem; }
.st-key-current p { font-size: 0.87rem; }
</style>"""

# Or else a press on a map's zoom button would also click the place that lies under it.
_ZOOM_GUARD = """<script>
window.zoomGuard ??= event => {
    const onButton = event.target.closest('[data-testid="stDeckGlJsonChartZoomButton"]');
    if (onButton) event.stopPropagation();
};
document.addEventListener("pointerdown", window.zoomGuard, true);
</script>"""


def show_page() -> None:
    page = st.navigation([page_for(name) for name in PAGES], position="hidden")
    st.set_page_config(f"{page.title} · dvbplan", "📡", layout="wide", initial_sidebar_state=250)
    st.html(_STYLE)
    with widgets.errors():
        _keep_private_link()
        with st.sidebar:
            summary = st.container(border=True, key="current").empty()
            sidebar.links()
            with summary:
                sidebar.current()
            st.html(_ZOOM_GUARD, unsafe_allow_javascript=True)
            sidebar.activity()
        widgets.show_news()
        with widgets.errors(), _saying_if_compiling():
            page.run()
        # Again, because the page may have changed what is current.
        with summary:
            sidebar.current()


def _keep_private_link() -> None:
    state.workspace()
    for name, value in state.link_parameters().items():
        if st.query_params.get(name) != value:
            st.query_params[name] = value


@contextmanager
def _saying_if_compiling() -> Iterator[None]:
    this_thread, notice = threading.current_thread(), st.empty()

    def say(message: str) -> None:
        # The listener hears every thread, and only this session's own may draw on its page.
        if threading.current_thread() is this_thread:
            notice.info(message, icon=":material/hourglass_top:")

    with announce_compiling(say):
        yield
    notice.empty()
