"""The pages, and links to them."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from ui.state import address

_FOLDER = Path(__file__).resolve().parents[2] / "pages"

# Each page's file, which is also its address, with its icon.
PAGES = {
    "overview": "home",
    "network": "cell_tower",
    "map": "map",
    "uncertainty": "waves",
    "optimise": "rocket_launch",
    "compare": "compare",
    "share": "share",
}
# The first release's other addresses, and the page and section that each leads to.
OLD_ADDRESSES = {
    "build": ("network", "build"),
    "coverage": ("map", "coverage"),
    "limits": ("map", "limits"),
    "measurements": ("uncertainty", "measurements"),
    "energy": ("optimise", "energy"),
    "changes": ("compare", "changes"),
    "robustness": ("compare", "sweep"),
    "stress": ("compare", "stress"),
    "report": ("share", "report"),
    "workspace": ("share", "workspace"),
}
# The first page has the empty address, so its name needs leading there too.
REDIRECTED = (*OLD_ADDRESSES, "overview")


def page_for(name: str) -> StreamlitPage:
    # No icon here: the browser would fetch it from Google, to show in its tab.
    first = name == "overview"
    path = "home" if first else name
    return st.Page(_FOLDER / f"{name}.py", title=name.title(), url_path=path, default=first)


def all_pages() -> list[StreamlitPage]:
    old = [st.Page(lambda: None, title=name.title(), url_path=name) for name in REDIRECTED]
    return [*map(page_for, PAGES), *old]


def page_link(
    page: str, label: str, icon: str = ":material/arrow_forward:", section: str | None = None
) -> None:
    """A link to a page, by its file's name without `.py`."""
    page, section = OLD_ADDRESSES.get(page, (page, section))
    st.page_link(page_for(page), label=label, icon=icon, query_params=address.link(section))


def go_to(page: str, section: str | None = None) -> None:
    """Switch to a page, by its file's name without `.py`."""
    page, section = OLD_ADDRESSES.get(page, (page, section))
    st.switch_page(page_for(page), query_params=address.link(section))
