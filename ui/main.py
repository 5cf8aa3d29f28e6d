"""The frame round every page. Streamlit runs this on each interaction."""

import streamlit as st

from ui import sidebar, state, widgets
from ui.navigation import PAGES, page_for

# What the theme file cannot set: a sidebar whose pages all fit on a laptop's screen.
_STYLE = """<style>
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
[data-testid="stMainBlockContainer"] { padding-inline: 2.5rem; }
.st-key-navigation [data-testid="stCaptionContainer"] { margin: 0.5rem 0 0 0.5rem; }
.st-key-navigation [data-testid="stCaptionContainer"] p { margin: 0; }
.st-key-navigation [data-testid="stElementContainer"] > div { margin-block: 0; }
.st-key-navigation a { margin-block: 0; }
.st-key-current p { font-size: 0.87rem; }
</style>"""

page = st.navigation([page_for(name) for name in PAGES], position="hidden")
st.set_page_config(
    page_title=f"{page.title} · dvbplan", page_icon="📡", layout="wide", initial_sidebar_state=250
)
st.html(_STYLE)

with widgets.errors():
    state.workspace()
    # Streamlit drops a link's parameters on some page switches.
    for name, value in state.link_parameters().items():
        if st.query_params.get(name) != value:
            st.query_params[name] = value
    with st.sidebar:
        summary = st.container(border=True, key="current").empty()
        sidebar.links()
        with summary:
            sidebar.current()
        sidebar.activity()
    with widgets.errors():
        page.run()
    # Again, because the page may have changed what is current.
    with summary:
        sidebar.current()
