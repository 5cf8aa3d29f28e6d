"""Streamlit runs this on each interaction."""

from ui.shell.frame import show_page

show_page()
