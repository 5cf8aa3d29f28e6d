"""The controls of a search: the plain one, and the comparison of methods."""

from typing import Any

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.jobs.queue import start_comparison
from dvbcore.jobs.searches import method_entries, milp_limits
from dvbcore.model.options import (
    DEFAULT_TIME_LIMIT,
    DelayRange,
    ExactSettings,
    MatheuristicSettings,
    SolveOptions,
)
from dvbcore.model.plan_names import plan_name
from dvbcore.studies import methods
from dvbcore.workspace.comparisons import Comparison, Entry, Start
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.widgets import remembered, running
from ui.widgets.study_views import limits_link, start_button

POWERS = {"indexed": "Power levels", "continuous": "Continuous"}
_LEAST_SECONDS, _MOST_SEEDS = 0.5, 20


def plan_form() -> None:
    stations = len(state.instance().stations)
    start = _start_picker()
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.number_input(
            "Most changes",
            0,
            value=None,
            placeholder="Any",
            help="How many stations may differ from the plan that it starts from.",
            **_limit("most_changes"),
        )
        meaning = "How many stations may have their antenna pattern shaped."
        patterns = remembered.number("Antenna patterns", "patterns", 0, stations, 0, help=meaning)
    delays = remembered.toggle("Choose delays too", "search delays")
    st.toggle("Nobody loses service", **_limit("keep_served"))
    seconds = _seconds_box("Seconds of search", "search seconds")
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        options = _common_settings(has_bands=state.rule() == "paper")
        delay_range = _delay_range(delays)
    if start_button("Optimise"):
        options = options.replace(
            time_limit=seconds,
            rule=state.rule(),
            limits=state.limits(),
            patterns=patterns,
            delays=delay_range,
        )
        name = plan_name(options, state.instance().uncertainty)[:LONGEST_NAME]
        with widgets.errors():
            running.await_here(_start(name, [Entry(name=name, options=options)], start))
            st.rerun()
    limits_link()


def methods_form() -> None:
    labels = list(methods.DESCRIPTIONS)
    chosen = st.pills(
        "Methods",
        labels,
        selection_mode="multi",
        help="\n\n".join(f"**{name}.** {words}." for name, words in methods.DESCRIPTIONS.items()),
        **remembered.some_of("methods", labels, methods.COMPARED),
    )
    chosen = [label for label in labels if label in chosen]
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        seconds = _seconds_box("Seconds for each", "method seconds")
        meaning = "Each method runs once for each seed, one run after another."
        seeds = remembered.number("Seeds", "seeds", 1, _MOST_SEEDS, 1, help=meaning)
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        start = _start_picker()
        options = _common_settings(has_bands=True).replace(
            matheuristic=_matheuristic_settings(), exact=_solver_settings()
        )
    limits, left_out = milp_limits(state.limits())
    options = options.replace(time_limit=seconds, limits=limits)
    if start_button("Compare the methods"):
        with widgets.errors():
            if not set(chosen) - {methods.FAST}:
                raise InputError("Choose at least one method besides Fast.")
            entries = method_entries(options, state.instance().uncertainty, seeds, chosen)
            what = chosen[0] if len(chosen) == 1 else f"{len(chosen)} methods"
            _start(f"{what} for {seconds:g} s", entries, start)
            st.rerun()
    if st.button(
        "Try to prove this plan",
        icon=":material/verified:",
        width="stretch",
        help="Runs Exact from the current plan. It proves the plan the best for its delays, finds "
        "a better one, or gives a bound.",
    ):
        with widgets.errors():
            _start_proof(options)
            st.rerun()
    limits_link()
    if left_out:
        st.warning(f"The MILPs cannot express {' or '.join(left_out)}, so these runs go without.")


def _start(title: str, entries: list[Entry], start: str) -> Run:
    plan = None if start == state.FULL_POWER else Start.of(start, state.plans()[start])
    running.bring_forward(None)
    return start_comparison(state.catalogue(), title, Comparison(entries=entries, start=plan))


def _start_proof(asked: SolveOptions) -> None:
    """Run `exact` from the current plan, on the power levels that the plan was made with."""
    name = state.current_plan_name()
    made_for = result.options if (result := state.results().get(name)) else asked
    options = SolveOptions(
        method="exact",
        time_limit=asked.time_limit,
        nominal=made_for.nominal,
        step_db=made_for.step_db,
        limits=asked.limits,
    )
    # The plan keeps this name, so it must not claim a proof that may not come.
    title = f"Exact, from {name}"[:LONGEST_NAME]
    _start(title, [Entry(name=title, options=options)], name)


def _start_picker() -> str:
    names = list(state.plans())
    return st.selectbox(
        "Start from", names, **remembered.one_of("search start", names, state.baseline_name())
    )


def _limit(field: str) -> dict[str, Any]:
    """Arguments for a control of one of the network's limits, which the Map page also sets."""
    key = state.key(f"search {field}")
    st.session_state[key] = getattr(state.limits(), field)

    def store() -> None:
        with widgets.errors():
            state.set_limits(state.limits().replace(**{field: st.session_state[key]}))

    return {"key": key, "on_change": store}


def _seconds_box(label: str, name: str) -> float:
    longest = running.longest_seconds()
    return remembered.number(label, name, _LEAST_SECONDS, longest, DEFAULT_TIME_LIMIT, step=5.0)


def _common_settings(*, has_bands: bool) -> SolveOptions:
    instance = state.instance()
    own_step_db = instance.scenario.power.step_db
    with st.container(horizontal=True, wrap=False):
        seed = remembered.number("Seed", "search seed", 0, 2**31, 0)
        step_db = remembered.number("Power step (dB)", "step", 0.01, 200.0, own_step_db, step=0.5)
    nominal = False
    if has_bands and not instance.uncertainty.is_nominal:
        nominal = remembered.toggle("Trust every prediction (Γ = 0)", "search nominal")
    return SolveOptions(
        seed=seed, step_db=None if step_db == own_step_db else step_db, nominal=nominal
    )


def _delay_range(wanted: bool) -> DelayRange | None:
    usual, guard_us = DelayRange(), state.instance().scenario.system.guard_us
    boxes = (
        ("Least delay (µs)", -1e5, usual.least_us),
        ("Greatest delay (µs)", -1e5, 2 * guard_us),
        ("Delay step (µs)", 0.001, usual.step_us),
    )
    with st.container(horizontal=True, wrap=False):
        least_us, most_us, step_us = (
            remembered.number(label, label, least, 1e5, value, step=1.0, disabled=not wanted)
            for label, least, value in boxes
        )
    return DelayRange(least_us=least_us, most_us=most_us, step_us=step_us) if wanted else None


def _matheuristic_settings() -> MatheuristicSettings:
    usual = MatheuristicSettings()
    with st.container(horizontal=True, wrap=False):
        meaning = "The weight of what was learnt (τ) against the relaxation (η) in each draw."
        alpha = remembered.number(
            "Matheuristic α", "alpha", 0.0, 1.0, usual.alpha, step=0.05, help=meaning
        )
        meaning = "Plans built in each cycle."
        plans = remembered.number("Matheuristic γ", "cycle", 1, 1_000, usual.gamma, help=meaning)
        share = remembered.number(
            "Time split",
            "time split",
            0.05,
            1.0,
            usual.construction_share,
            step=0.05,
            format="%.2f",
            help="The share of the time for building plans. The rest searches round the best one.",
        )
    return MatheuristicSettings(alpha=alpha, gamma=plans, construction_share=share)


def _solver_settings() -> ExactSettings:
    power = st.selectbox(
        "Powers of the solver alone",
        POWERS,
        format_func=POWERS.__getitem__,
        **remembered.one_of("solver powers", POWERS),
    )
    return ExactSettings(formulation="big-m", power=power)
