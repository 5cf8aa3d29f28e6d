"""The Uncertainty page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(
    st.container(), {"bands": "Uncertainty bands", "measurements": "Drive test"}
)
runpy.run_module(f"ui.uncertainty.{ {'bands': 'uncertainty'}.get(section, section) }_section")
