"""Start the dashboard with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

from ui.shell.startup import lifespan, show_input_error

# The pages hang from ui/main.py, because a script beside pages/ breaks links straight to a page.
app = st.App(
    Path(__file__).resolve().parent / "ui" / "main.py",
    lifespan=lifespan,
    on_script_error=show_input_error,
)
