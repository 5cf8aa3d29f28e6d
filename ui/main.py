"""Streamlit runs this on each interaction."""

from ui.frame import show_page

show_page()
