"""The Optimise page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(st.container(), {"methods": "Methods", "energy": "Energy"})
runpy.run_module(f"ui.optimise.{ {'methods': 'optimise'}.get(section, section) }_section")
