"""Two to four plans on maps side by side, with their figures under both rules."""

from pathlib import Path

import pandas as pd
import streamlit as st

from dvbcore.coverage import RULES, Coverage, Reason, rules_of
from dvbcore.figures.maps.coverage_shadings import difference_shading, reason_shading
from dvbcore.figures.maps.scene import Scene, network_scene
from dvbcore.figures.maps.shared_legend import legend_scene
from dvbcore.jobs.first_look import Gain
from dvbcore.jobs.searches import awaited_plans, gamma_plans
from dvbcore.model.plan_names import bands_name
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.plans.both_rules import BroadcastCheck
from dvbcore.studies.tables import coverage_heading
from dvbcore.wording import listed, rule_label
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import remembered, running
from ui.widgets.map_view import show_legend, show_map
from ui.widgets.words import bands_in_brief, kilowatts, people, percent, plain, under

_MOST_PLANS, _CHOSEN = 4, "compared plans"
_SERVED, _OWN_BANDS, _CHANGE = "Who is served", "Each under its own Γ", "Gains and losses"
# Each with its legend's title.
_LAYERS = {
    _SERVED: "Service",
    _OWN_BANDS: "Service with each plan's own uncertainty bands",
    _CHANGE: "Against the first plan",
}


def show() -> None:
    st.html(Path(__file__).with_suffix(".css"))
    lead, awaited = st.container(), awaited_plans(state.catalogue())
    names, layer = _controls(awaited)
    ready = [name for name in names if name not in awaited]
    with lead:
        _headline(ready, waiting=len(names) - len(ready))
    with st.container(key="plan_cards"):
        cards = [st.container(gap="xsmall") for _ in names]
    scenes, figures = [], {}
    for side, (name, card) in enumerate(zip(names, cards, strict=True)):
        with card:
            _title(side, name, is_ready=name in ready)
            figures[name] = st.container(gap=None)
            scenes.append(_scene(name, layer, next(iter(ready), None), awaited.get(name)))
            show_map(
                scenes[-1], key=f"side {side}", height=400, width=460, group="plans", legend=False
            )
    judged = under(state.coverage())
    show_legend(legend_scene(scenes, f"{_LAYERS[layer]}, {judged}"), key="sides")
    # After the maps, because on a new install the other rule has to wait for its kernels.
    for name, place in figures.items():
        with place:
            if name in ready:
                _figures(name)
            else:
                running.watch(awaited[name])
                st.caption("Meanwhile, the plan that it starts from.")
    if ready:
        _warning(ready)
        st.table(_table(ready).map(plain).rename(columns=plain, index=plain), border="horizontal")


def _controls(awaited: dict[str, Run]) -> tuple[list[str], str]:
    plans = list(state.plans())
    usual = list(dict.fromkeys([state.baseline_name(), state.current_plan_name(), *plans]))[:2]
    options = [*plans, *(name for name in state.recall(_CHOSEN, ()) if name in awaited)]
    layers = [_SERVED, *[_OWN_BANDS] * (state.rule() == "paper"), _CHANGE]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        names = st.multiselect(
            "Plans",
            options,
            max_selections=_MOST_PLANS,
            placeholder="Choose two to four plans",
            label_visibility="collapsed",
            **remembered.some_of(_CHOSEN, options, usual),
        )
        gammas = st.button(
            "Γ = 0, 2 and 5",
            type="primary",
            help="The plans made for 0, 2 and 5 signals fading at once, under the paper's rule. "
            "Any that is missing is searched for.",
        )
        layer = st.selectbox(
            "Maps show",
            layers,
            label_visibility="collapsed",
            width=190,
            **remembered.one_of("compared layer", layers),
        )
    if gammas:
        with widgets.errors():
            state.remember(_CHOSEN, gamma_plans(state.catalogue()))
            st.rerun()
    return names or usual, layer


def _headline(names: list[str], waiting: int) -> None:
    if waiting:
        st.markdown(f"Each map changes when its plan is found: **{waiting}** to go.")
        return
    ranked = sorted(names, key=lambda name: -state.coverage(name).people)
    best, last = state.coverage(ranked[0]), state.coverage(ranked[-1])
    judged = under(best)
    if state.rule() == "paper":
        judged += f" (uncertainty bands: {bands_in_brief(best.uncertainty)})"
    if round(lead := Gain(last, best).people):
        st.markdown(
            f"“{plain(ranked[0])}” serves **{people(lead)} more people** than "
            f"“{plain(ranked[-1])}”, {judged}."
        )
    elif len(names) > 1:
        st.markdown(f"These plans each serve **{percent(best.percent)}** of people, {judged}.")
    else:
        st.markdown(
            f"“{plain(names[0])}” serves **{percent(best.percent)}** of people, {judged}. "
            "Add a plan to compare it with."
        )


def _title(side: int, name: str, *, is_ready: bool) -> None:
    with st.container(
        horizontal=True, wrap=False, vertical_alignment="center", key=f"plan_title_{side}"
    ):
        st.markdown(f"**{plain(name)}**", width="content")
        is_current = name == state.current_plan_name()
        st.button(
            "In use" if is_current else ":blue[Use]" if is_ready else "Searching",
            key=f"use side {side}",
            type="tertiary",
            icon=":material/check:" if is_current else None,
            disabled=is_current or not is_ready,
            on_click=state.set_current_plan,
            args=[name],
        )


def _own_bands(name: str) -> Uncertainty | None:
    """Those that a plan was made for, if it was made under the paper's rule."""
    result = state.results().get(name)
    return result.uncertainty if result and result.rule == "paper" else None


def _scene(name: str, layer: str, first: str | None, run: Run | None) -> Scene:
    bands = run.request.uncertainty if run else _own_bands(name)
    coverage = state.coverage(
        state.baseline_name() if run else name, bands=bands if layer == _OWN_BANDS else None
    )
    if layer == _CHANGE:
        shading = difference_shading(state.coverage(first or state.baseline_name()), coverage)
    else:
        shading = reason_shading(coverage)
    return network_scene(coverage.instance, shading, coverage.plan)


def _by_rule(name: str) -> list[Coverage]:
    """The current rule's first."""
    rules = sorted(rules_of(state.instance()), key=lambda rule: rule != state.rule())
    return [state.coverage(name, rule=rule) for rule in rules]


def _figures(name: str) -> None:
    coverages = _by_rule(name)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        for coverage in coverages:
            st.metric(rule_label(coverage.rule_name).capitalize(), percent(coverage.percent))
    power, bands = kilowatts(coverages[0].plan.total_erp_kw), _own_bands(name)
    if state.rule() == "paper" and bands is not None and bands != state.instance().uncertainty:
        own = state.coverage(name, bands=bands)
        st.caption(f"{power} · {percent(own.percent)} at {plain(bands_name(bands))}")
    else:
        st.caption(f"{power} · {people(coverages[0].people)} people")


def _warning(names: list[str]) -> None:
    if "broadcast" not in rules_of(state.instance()):
        return
    baseline = state.baseline_name()
    before = state.coverage(baseline, rule="broadcast")
    worse = [
        f"“{plain(name)}”"
        for name in names
        if BroadcastCheck(before, state.coverage(name, rule="broadcast")).is_worse
    ]
    if worse:
        st.warning(
            f"Under {RULES['broadcast'].title}, {listed(worse)} "
            f"serve{'s' * (len(worse) == 1)} fewer people than “{plain(baseline)}” "
            f"({percent(before.percent)}).",
            icon=":material/warning:",
        )


def _table(names: list[str]) -> pd.DataFrame:
    baseline, columns = state.plans()[state.baseline_name()], {}
    for name in names:
        plan, cells = state.plans()[name], {}
        for coverage in _by_rule(name):
            share = f"{coverage.percent:.2f} % ({people(coverage.people)})"
            cells[coverage_heading(coverage.rule_name)] = share
            if coverage.rule_name == "broadcast":
                turning = coverage.people_by_reason[Reason.AERIAL_AIM]
                cells["People served only if they turn their aerial"] = people(turning)
            elif not coverage.uncertainty.is_nominal:
                predicted = state.coverage(name, rule="paper", bands=Uncertainty())
                cells["With no fading, paper's rule"] = f"{predicted.percent:.2f} %"
        cells["Total ERP"] = kilowatts(plan.total_erp_kw)
        cells[f"Stations that differ from “{state.baseline_name()}”"] = (
            f"{plan.changed_from(baseline).sum():,}"
        )
        columns[name] = cells
    return pd.DataFrame(columns)
