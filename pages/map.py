"""The Map page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(st.container(), {"coverage": "Coverage", "limits": "Limits"})
runpy.run_module(f"ui.map.{section}_section")
