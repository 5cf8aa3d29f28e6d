"""The first page."""

import streamlit as st

from dvbcore.coverage import evaluate
from ui import state, widgets

st.title("Overview")
coverage = evaluate(state.instance(), state.current_plan())
widgets.figures(widgets.Figure("Covered", widgets.percent(coverage.percent)))
