"""What can be gained here? The current plan against today's, or against full power."""

import streamlit as st

from ui import state, widgets
from ui.overview import answer, better_plan, caveats
from ui.widgets.plan_views import plan_picker
from ui.widgets.sample_cards import sample_cards
from ui.widgets.words import plain

with widgets.heading(plain(state.instance().scenario.name)).container(width=290):
    name = plan_picker()
baseline = state.baseline_name()

answer.headline(baseline, name)
advice = st.container(gap="xsmall", key="advice")
with advice, widgets.errors():
    better_plan.offer(name)
credit = answer.maps(baseline, name)

*samples, own = st.columns(4, gap="xsmall")
sample_cards(samples)
if own.button(
    "**Your own network**  \n:gray[From a station list]", key="card-own", width="stretch"
):
    widgets.go_to("network", "build")

caveats.assumptions(name)
st.caption(plain(credit))
# Last, because on a new install it has to wait for its kernels.
with advice:
    caveats.under_broadcast_rule(baseline, name)
