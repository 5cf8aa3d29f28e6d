"""The first page: what full power covers, what a better plan covers, and what protection costs."""

import streamlit as st

from dvbcore.coverage import Coverage, evaluate
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.jobs import first_look
from dvbcore.jobs.first_look import Findings
from dvbcore.workspace.comparisons import entry_results
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import Figure, heading, running
from ui.widgets.map_view import show_map
from ui.widgets.words import kilowatts, people, percent, plain

FULL, OPTIMISED = "Every station at full power", "Optimised plan"
COST = "Cost of protection against fading"


def covered(label: str, coverage: Coverage) -> Figure:
    note = f"{people(coverage.people)} people, with {kilowatts(coverage.plan.total_erp_kw)}"
    return Figure(label, percent(coverage.percent), note)


def cost(found: Findings) -> Figure:
    if instance.uncertainty.is_nominal:
        return Figure(COST, "–", "No fading is allowed for")
    power = f"{kilowatts(round(abs(found.cost_kw), 2))} {'more' if found.cost_kw >= 0 else 'less'}"
    return Figure(
        COST,
        f"{found.cost_points:.1f} points",
        f"{people(found.cost_people)} people, and {power}",
        f"If signals never faded, the best plan found would cover "
        f"{percent(found.unprotected.percent)}. This is what is given up to be safe.",
    )


def headline(found: Findings) -> str:
    if found.people_gained <= 0:
        return "A short search found no plan within the limits that beats full power."
    sentence = (
        "At full power the stations drown each other out. Turning some down reaches "
        f"**{people(found.people_gained)} more people** with "
        f"**{found.power_saved_percent:.0f} % less power**"
    )
    return sentence + ("." if instance.uncertainty.is_nominal else ", even when signals fade.")


def coverage_map(title: str, coverage: Coverage) -> None:
    st.markdown(f"**{title}**")
    scene = network_scene(instance, reason_shading(coverage), coverage.plan)
    show_map(scene, key=f"overview {title}", height=340, width=500)


def protection(found: Findings) -> None:
    st.subheader("What protection buys")
    if instance.uncertainty.is_nominal:
        st.markdown("These figures trust every prediction. Real signals fade: choose by how much.")
        return
    st.markdown(
        f"A plan that trusts every prediction promises {percent(found.unprotected.percent)}, but "
        f"keeps only {percent(found.unprotected_in_fading.percent)} in the worst fading allowed "
        f"for. The protected plan keeps {percent(found.protected.percent)}"
        + (
            f", which is {people(found.people_kept)} more people."
            if found.people_kept > 0
            else ": here, planning for fading did no better."
        )
    )
    st.caption(f"This is the fading allowed for. {instance.uncertainty.describe()}")


def answer(run: Run | None) -> None:
    plans = [o.result.plan for o in entry_results(run) if o.result] if run else []
    found = first_look.findings(instance, plans) if plans else None
    if found is None:
        st.markdown(
            f"At full power, the stations cover **{percent(full_power.percent)}** of people."
        )
        widgets.figures(covered(FULL, full_power), Figure(OPTIMISED, "–"), Figure(COST, "–"))
    else:
        st.markdown(headline(found))
        both_searched = run is not None and len(plans) == len(entry_results(run))
        widgets.figures(
            covered(FULL, full_power),
            covered(OPTIMISED, found.protected),
            cost(found) if both_searched else Figure(COST, "–"),
        )
    left, right = st.columns(2)
    with left:
        coverage_map("At full power", full_power)
    if found is not None:
        with right:
            coverage_map("Optimised", found.protected)
        protection(found)


instance, catalogue = state.instance(), state.catalogue()
heading(plain(instance.scenario.name))
run = first_look.find(catalogue)
if run is None:
    with widgets.errors():
        if first_look.is_quick(instance) or st.button("Find a better plan", type="primary"):
            run = first_look.start(catalogue)

full_power = evaluate(instance)

if run is None:
    answer(None)
else:
    running.watch(run, answer)

st.caption(
    f"This is a first look, from a short search over {len(instance.stations):,} stations and "
    f"{people(instance.total_population)} people. A longer one may find more. The current plan, "
    f"“{plain(state.current_plan_name())}”, covers "
    f"{percent(evaluate(instance, state.current_plan()).percent)}. Receivers are taken as "
    "omnidirectional, and the guard interval as a hard edge."
)
with st.container(horizontal=True):
    widgets.page_link("optimise", "Search for longer")
    widgets.page_link("coverage", "Explore the map")
    widgets.page_link("uncertainty", "Change the protection")
    widgets.page_link("network", "Choose another network")
