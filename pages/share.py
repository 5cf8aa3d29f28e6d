"""The Share page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(st.container(), {"report": "Report", "workspace": "Workspace"})
runpy.run_module(f"ui.share.{section}_section")
