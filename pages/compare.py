"""The Compare page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(
    st.container(), {"changes": "Changes", "sweep": "Sweep", "stress": "Stress test"}
)
runpy.run_module(f"ui.compare.{ {'sweep': 'robustness'}.get(section, section) }_section")
