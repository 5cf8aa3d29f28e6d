"""The Network page."""

import runpy

import streamlit as st

from ui import widgets

section = widgets.section(st.container(), {"network": "Network", "build": "Build"})
runpy.run_module(f"ui.network.{section}_section")
