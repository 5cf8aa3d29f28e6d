"""The controls that say what to sweep."""

from collections.abc import Callable, Sequence

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.jobs.searches import milp_limits
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode, choices
from dvbcore.model.options import DEFAULT_TIME_LIMIT, DelayRange, Method, SolveOptions
from dvbcore.model.uncertainty import LARGEST_DEVIATION, UNIT_SIGNS, Uncertainty, usual_deviation
from dvbcore.radio.add_reception import assumed_mode
from dvbcore.studies.store import StoredPlan
from dvbcore.studies.sweep import levels, mode_levels
from dvbcore.studies.sweep.levels import Level
from dvbcore.studies.sweep.result import SweepRequest
from ui import state
from ui.widgets import remembered, running

_LEAST_SECONDS = 0.5
_GAMMA = "Signals that fade at once (Γ)"
_METHODS: tuple[Method, ...] = ("fast", "matheuristic", "exact")
_SPREADS_DB = (3, 5.5, 8)
_FAMILY = {
    "standard": "Standard",
    "bandwidth_mhz": "Bandwidth (MHz)",
    "fft": "FFT size",
    "reception": "Reception",
}


def sweep_form(instance: Instance) -> tuple[str, SweepRequest]:
    """The study's title and request. Raises `InputError` once every control is drawn."""
    subjects = _SUBJECTS[state.rule()]
    subject = st.selectbox("What to vary", subjects, **remembered.one_of("swept", subjects))
    problem, swept = None, []
    try:
        swept = subjects[subject](instance)
    except InputError as error:
        problem = error
    options = _search_settings()
    if problem or not swept:
        raise problem or InputError("Choose at least one level.")
    if options.method != "fast" and (left_out := milp_limits(options.limits)[1]):
        raise InputError(f"Only the fast method allows for {' or '.join(left_out)}. Choose it.")
    start = StoredPlan.of(instance, state.current_plan())
    return subject, SweepRequest(levels=tuple(swept), options=options, start=start)


def _search_settings() -> SolveOptions:
    seconds = remembered.number(
        "Seconds for each level",
        "sweep seconds",
        _LEAST_SECONDS,
        running.longest_seconds(),
        DEFAULT_TIME_LIMIT,
        step=5.0,
    )
    methods = _METHODS if state.rule() == "paper" else _METHODS[:1]
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        method = st.selectbox(
            "Method",
            methods,
            format_func=str.capitalize,
            help="The matheuristic and the exact method take only the paper's rule.",
            **remembered.one_of("sweep method", methods),
        )
        seed = remembered.number("Seed", "sweep seed", 0, 2**31, 0)
        delays = remembered.toggle("Choose delays too", "sweep delays", disabled=method != "fast")
        st.caption("The sweep starts from the current plan.")
    return SolveOptions(
        method=method,
        time_limit=seconds,
        seed=seed,
        delays=DelayRange() if delays else None,
        limits=state.limits(),
        rule=state.rule(),
    )


def _list_box(label: str, name: str, usual: Sequence[float]) -> str:
    return remembered.text(label, name, ", ".join(f"{x:g}" for x in usual))


def _depths_box(bands: Uncertainty, name: str, usual: Sequence[float]) -> str:
    return _list_box(f"Depths of a fade ({UNIT_SIGNS[bands.unit]})", f"{name} {bands.unit}", usual)


def _within(what: str, typed: str, least: float, most: float) -> list[float]:
    values = levels.numbers_in(what, typed)
    if any(not least <= value <= most for value in values):
        raise InputError(f"{what} is {typed!r:.60}. Keep each from {least:g} to {most:g}.")
    return values


def _depths_in(typed: str, bands: Uncertainty) -> list[float]:
    return _within("The depth of a fade", typed, 0, LARGEST_DEVIATION[bands.unit])


def _by_gamma(instance: Instance) -> list[Level]:
    bands, unit = instance.uncertainty, instance.uncertainty.unit
    gammas = _list_box(_GAMMA, "gammas", levels.DEFAULT_GAMMAS)
    depth = remembered.number(
        f"Depth of a fade ({UNIT_SIGNS[unit]})",
        f"depth {usual_deviation(bands)} {unit}",
        0.0,
        LARGEST_DEVIATION[unit],
        usual_deviation(bands),
        step=1.0,
    )
    return levels.budget_levels(levels.counts_in("Γ", gammas), [depth], unit)


def _by_depth(instance: Instance) -> list[Level]:
    bands = instance.uncertainty
    depths = _depths_box(bands, "depths", levels.DEFAULT_DEVIATIONS[bands.unit])
    usual = levels.usual_gamma(bands, len(instance.stations))
    gamma = remembered.number(_GAMMA, f"gamma {usual}", 1, 10**6, usual)
    return levels.budget_levels([gamma], _depths_in(depths, bands), bands.unit)


def _by_both(instance: Instance) -> list[Level]:
    bands = instance.uncertainty
    gammas = _list_box(_GAMMA, "grid gammas", (1, 2, 4))
    depths = _depths_box(bands, "grid depths", levels.DEFAULT_DEVIATIONS[bands.unit][1:5])
    counts = levels.counts_in("Γ", gammas)
    return levels.budget_levels(counts, _depths_in(depths, bands), bands.unit)


def _by_saved_bands(instance: Instance) -> list[Level]:
    settings = {"No fading": Uncertainty(), "Current bands": instance.uncertainty}
    settings |= state.saved_bands()
    chosen = st.multiselect(
        "Uncertainty bands",
        settings,
        help="Save more on the Uncertainty page.",
        **remembered.some_of(f"settings {len(settings)}", settings, list(settings)[:8]),
    )
    return levels.band_levels({name: settings[name] for name in chosen})


def _by_location_probability(instance: Instance) -> list[Level]:
    typed = _list_box("Location probabilities (%)", "percents", levels.DEFAULT_LOCATION_PERCENTS)
    return levels.reception_levels(instance, _within("The location probability", typed, 1, 99.99))


def _by_spread(instance: Instance) -> list[Level]:
    typed = _list_box("Spreads between locations (dB)", "spreads", _SPREADS_DB)
    return levels.reception_levels(instance, (), _within("The spread", typed, 0, 15))


def _mode_family(instance: Instance) -> Mode:
    own = instance.scenario.mode or assumed_mode(instance.scenario)
    picked: dict[str, object] = {}
    icon = ":material/settings_input_antenna:"
    with st.popover("Standard and channel", icon=icon, width="stretch"):
        for name, label in _FAMILY.items():
            valid, usual = choices(name, picked), getattr(own, name)
            usual = usual if usual in valid else getattr(Mode.nearest(**picked), name)
            picked[name] = st.selectbox(
                label, valid, **remembered.one_of(f"swept {name}", valid, usual)
            )
        family = Mode.nearest(**picked)
        st.caption(" ".join(["The network's noise stays as it is.", *family.unverified()]))
    return family


def _by_mode(instance: Instance) -> list[Level]:
    family, guard_us = _mode_family(instance), instance.scenario.system.guard_us
    codings = {
        f"{x.modulation} {x.code_rate}": x.threshold_db for x in mode_levels.coding_choices(family)
    }
    guards = {
        f"{x.guard_us:.4g} µs": round(x.guard_us, 2) for x in mode_levels.guard_choices(family)
    }
    own = min(guards, key=lambda name: abs(guards[name] - guard_us))
    longer = list(guards)[list(guards).index(own) :][:3:2]
    spaced = list(codings)[len(codings) // 2 :: max(1, len(codings) // 6)][:3]
    of_family = " ".join(str(getattr(family, name)) for name in _FAMILY)
    names = st.multiselect(
        "Modulation and code rate",
        codings,
        help="Each sets a required C/N. Those that a sturdier one outruns are left out.",
        **remembered.some_of(f"codings {of_family}", codings, spaced),
    )
    lengths = st.multiselect(
        "Guard interval", guards, **remembered.some_of(f"guards {of_family}", guards, longer)
    )
    thresholds_db, guards_us = [codings[x] for x in names], [guards[x] for x in lengths]
    return mode_levels.system_levels(instance, thresholds_db, guards_us, family, state.rule())


_SUBJECTS: dict[str, dict[str, Callable[[Instance], list[Level]]]] = {
    "paper": {
        "How many signals fade": _by_gamma,
        "How deeply they fade": _by_depth,
        "Both, as a heat map": _by_both,
        "Saved uncertainty bands": _by_saved_bands,
        "Mode and bit rate": _by_mode,
    },
    "broadcast": {
        "Location probability": _by_location_probability,
        "Spread between locations": _by_spread,
        "Mode and bit rate": _by_mode,
    },
}
