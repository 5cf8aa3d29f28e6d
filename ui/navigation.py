"""The pages, in the groups that the sidebar shows."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

_FOLDER = Path(__file__).resolve().parents[1] / "pages"

# Each page's file, which is also its address, with its title and icon.
GROUPS = {
    "": {"overview": ("Overview", "home")},
    "Set up": {
        "network": ("Network", "cell_tower"),
        "build": ("Build from your files", "upload_file"),
        "uncertainty": ("Uncertainty", "waves"),
        "measurements": ("Bands from measurements", "straighten"),
        "limits": ("Limits", "lock"),
    },
    "Plan": {
        "optimise": ("Optimise and compare", "rocket_launch"),
        "coverage": ("Coverage map", "map"),
        "energy": ("Energy", "bolt"),
        "changes": ("Changes and outages", "difference"),
    },
    "Study": {
        "robustness": ("Price of robustness", "trending_down"),
        "stress": ("Stress test", "casino"),
    },
    "Keep": {"report": ("Report", "description"), "workspace": ("Workspace", "folder_open")},
}
PAGES = {name: page for pages in GROUPS.values() for name, page in pages.items()}


def page_for(name: str) -> StreamlitPage:
    # No icon here: the browser would fetch it from Google, to show in its tab.
    return st.Page(_FOLDER / f"{name}.py", title=PAGES[name][0], default=name == "overview")
