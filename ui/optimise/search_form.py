"""The controls of the Optimise page. They open on the settings of the newest comparison."""

from dataclasses import dataclass

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.model.options import (
    DelayRange,
    ExactSettings,
    MatheuristicSettings,
    SolveOptions,
)
from dvbcore.workspace.comparisons import Comparison, Entry, Start, comparison_of
from ui import state
from ui.state import kept
from ui.widgets import running

_METHODS = ("fast", "matheuristic", "exact")
_FORMULATIONS = {
    "Cover cuts": ExactSettings(),
    "Big-M, power levels": ExactSettings(formulation="big-m"),
    "Big-M, continuous power": ExactSettings(formulation="big-m", power="continuous"),
}
_LEAST_SECONDS = 0.5


@dataclass(frozen=True)
class SearchSetup:
    methods: list[str]
    kinds: list[str]
    options: SolveOptions
    start: str

    def comparison(self) -> Comparison:
        if not self.methods or not self.kinds:
            raise InputError("Choose at least one method, and robust or nominal or both.")
        entries = []
        for kind in self.kinds:
            for method in self.methods:
                options = self.options.replace(method=method, nominal=kind == "nominal")
                name = f"{method.capitalize()}, {kind}" + ", with delays" * options.frees_delays
                entries.append(Entry(name=name, options=options))
        if self.start == state.FULL_POWER:
            return Comparison(entries=entries)
        return Comparison(entries=entries, start=Start.of(self.start, state.plans()[self.start]))

    @property
    def title(self) -> str:
        return f"{', '.join(self.methods).capitalize()} for {self.options.seconds:g} s"


def search_form() -> SearchSetup:
    earlier = _last_options()
    last, longest = earlier[0], running.longest_seconds()
    methods = st.pills(
        "Methods",
        _METHODS,
        selection_mode="multi",
        default=list(dict.fromkeys(options.method for options in earlier)),
        help="**fast** is the one to use. **matheuristic** is the paper's Algorithm 1. **exact** "
        "can prove a plan the best, on small networks. They run one after another, so that each "
        "has all the cores.",
        **kept("search methods"),
    )
    kinds = ["nominal"]
    if not state.instance().uncertainty.is_nominal:
        kinds = st.pills(
            "Protection",
            ("robust", "nominal"),
            selection_mode="multi",
            default=list({"nominal" if options.nominal else "robust" for options in earlier}),
            help="A **robust** plan counts a place only if it stays covered under the bands. A "
            "**nominal** one trusts every prediction.",
            **kept("search kinds"),
        )
    seconds = st.number_input(
        "Seconds for each",
        _LEAST_SECONDS,
        longest,
        min(max(last.seconds, _LEAST_SECONDS), longest),
        step=5.0,
        format="%g",
        **kept("search seconds"),
    )
    delays = st.toggle(
        "Choose delays too",
        last.delays is not None,
        help="Only **fast** chooses delays. The other methods keep those of the start plan.",
        **kept("search delays"),
    )
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        start, options = _more_settings(last, delays)
    return SearchSetup(
        [method for method in _METHODS if method in methods],
        sorted(kinds, reverse=True),
        options.replace(time_limit=seconds, limits=state.limits()),
        start,
    )


def _more_settings(last: SolveOptions, delays: bool) -> tuple[str, SolveOptions]:
    scenario = state.instance().scenario
    wide, middle, right = st.columns([2, 1, 1])
    start = wide.selectbox("Start from", list(state.plans()), **kept("search start"))
    seed = middle.number_input("Seed", 0, 2**31, min(last.seed, 2**31), **kept("search seed"))
    step_db = right.number_input(
        "Power step (dB)",
        0.01,
        200.0,
        float(last.step_db or scenario.power.step_db),
        step=0.5,
        format="%g",
        **kept("search step"),
    )
    options = SolveOptions(
        seed=seed,
        step_db=None if step_db == scenario.power.step_db else step_db,
        delays=_delay_range(last.delays or DelayRange(), scenario.system.guard_us, delays),
        matheuristic=_matheuristic(last.matheuristic),
    )
    formulation = st.selectbox(
        "Exact formulation",
        _FORMULATIONS,
        list(_FORMULATIONS.values()).index(last.exact),
        help="Only cover cuts give proofs. Big-M is the paper's model, kept for reference.",
        **kept("search formulation"),
    )
    return start, options.replace(exact=_FORMULATIONS[formulation])


def _delay_range(last: DelayRange, guard_us: float, wanted: bool) -> DelayRange | None:
    most_us = 2 * guard_us if last.most_us is None else last.most_us
    boxes = (
        ("Least delay (µs)", -1e5, last.least_us),
        ("Greatest delay (µs)", -1e5, most_us),
        ("Delay step (µs)", 0.001, last.step_us),
    )
    least_us, most_us, step_us = (
        column.number_input(
            label, least, 1e5, float(value), 1.0, "%g", disabled=not wanted, **kept(label)
        )
        for column, (label, least, value) in zip(st.columns(3), boxes, strict=True)
    )
    return DelayRange(least_us=least_us, most_us=most_us, step_us=step_us) if wanted else None


def _matheuristic(last: MatheuristicSettings) -> MatheuristicSettings:
    left, middle, right = st.columns(3)
    alpha = left.slider(
        "Matheuristic α",
        0.0,
        1.0,
        float(last.alpha),
        0.05,
        help="The weight of what was learnt (τ) against the relaxation (η) in each draw.",
        **kept("search alpha"),
    )
    gamma = middle.number_input(
        "Matheuristic γ",
        1,
        1_000,
        last.gamma,
        help="Plans built in each round.",
        **kept("search gamma"),
    )
    share = right.slider(
        "Time split",
        0.05,
        1.0,
        max(0.05, last.construction_share),
        0.01,
        help="The matheuristic's share of the time for building plans. The rest goes to the exact "
        "search round the best one.",
        **kept("search share"),
    )
    return MatheuristicSettings(alpha=alpha, gamma=gamma, construction_share=share)


def _last_options() -> list[SolveOptions]:
    """Read once for each network, so that the controls never move under the user's hand."""
    key = state.key("last search")
    if key not in st.session_state:
        asked = (comparison_of(run) for run, _ in state.catalogue().comparisons())
        newest = next((comparison for comparison in asked if not comparison.first_look), None)
        st.session_state[key] = [e.options for e in newest.entries] if newest else [SolveOptions()]
    return st.session_state[key]
