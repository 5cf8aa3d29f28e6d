"""The controls that say what to sweep."""

from collections.abc import Callable, Sequence

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode, choices
from dvbcore.model.options import DEFAULT_TIME_LIMIT, DelayRange, SolveOptions
from dvbcore.model.uncertainty import LARGEST_DEVIATION, UNIT_SIGNS, Uncertainty, usual_deviation
from dvbcore.studies.store import StoredPlan
from dvbcore.studies.sweep import levels, mode_levels
from dvbcore.studies.sweep.levels import Level
from dvbcore.studies.sweep.result import SweepRequest
from ui import state
from ui.state import kept
from ui.widgets import running

_LEAST_SECONDS = 0.5
_GAMMA_HELP = "Γ is how many signals may fade at once at each place. 0 trusts every prediction."


def sweep_form(instance: Instance) -> tuple[str, SweepRequest]:
    """The study's title and request. Raises `InputError` once every control is drawn."""
    subject = st.selectbox("What to vary", _SUBJECTS, **kept("subject"))
    problem, swept = None, []
    try:
        swept = _SUBJECTS[subject](instance)
    except InputError as error:
        problem = error
    longest = running.longest_seconds()
    seconds = st.number_input(
        "Seconds for each level",
        _LEAST_SECONDS,
        longest,
        min(DEFAULT_TIME_LIMIT, longest),
        5.0,
        "%g",
        **kept("seconds"),
    )
    with st.popover("More settings", icon=":material/tune:", width="stretch"):
        method = st.selectbox("Method", ("fast", "matheuristic", "exact"), **kept("method"))
        seed = st.number_input("Seed", 0, 2**31, **kept("sweep seed"))
        delays = st.toggle("Choose delays too", disabled=method != "fast", **kept("delays"))
        st.caption(
            "The first levels start from the current plan, and keep its delays unless these "
            "are chosen too."
        )
    if problem or not swept:
        raise problem or InputError("Choose at least one level.")
    options = SolveOptions(
        method=method,
        time_limit=seconds,
        seed=seed,
        delays=DelayRange() if delays and method == "fast" else None,
        limits=state.limits(),
    )
    start = StoredPlan.of(instance, state.current_plan())
    return subject, SweepRequest(levels=tuple(swept), options=options, start=start)


def _list_box(label: str, usual: Sequence[float], key: str, explanation: str) -> str:
    return st.text_input(label, ", ".join(f"{x:g}" for x in usual), help=explanation, **kept(key))


def _gamma_box(usual: Sequence[int], key: str) -> str:
    return _list_box("Signals that fade (Γ)", usual, key, _GAMMA_HELP)


def _size_box(bands: Uncertainty, usual: Sequence[float], key: str) -> str:
    explanation = "Numbers parted by commas. The unit is set on the Uncertainty page."
    return _list_box(
        f"Sizes of a fade ({UNIT_SIGNS[bands.unit]})", usual, f"{key} {bands.unit}", explanation
    )


def _by_gamma(instance: Instance) -> list[Level]:
    bands = instance.uncertainty
    gammas = _gamma_box(levels.DEFAULT_GAMMAS, "gammas")
    usual = usual_deviation(bands)
    size = st.number_input(
        f"Size of a fade ({UNIT_SIGNS[bands.unit]})",
        0.0,
        LARGEST_DEVIATION[bands.unit],
        usual,
        1.0,
        "%g",
        **kept(f"size {usual} {bands.unit}"),
    )
    return levels.budget_levels(levels.counts_in("Γ", gammas), [size], bands.unit)


def _by_size(instance: Instance) -> list[Level]:
    bands = instance.uncertainty
    sizes = _size_box(bands, levels.DEFAULT_DEVIATIONS[bands.unit], "sizes")
    usual = levels.usual_gamma(bands, len(instance.stations))
    gamma = st.number_input(
        "Signals that fade (Γ)", 1, None, usual, help=_GAMMA_HELP, **kept(f"gamma {usual}")
    )
    return levels.budget_levels([gamma], levels.numbers_in("Sizes", sizes), bands.unit)


def _by_both(instance: Instance) -> list[Level]:
    bands = instance.uncertainty
    gammas = _gamma_box((1, 2, 4), "grid gammas")
    sizes = _size_box(bands, levels.DEFAULT_DEVIATIONS[bands.unit][1:5], "grid sizes")
    return levels.budget_levels(
        levels.counts_in("Γ", gammas), levels.numbers_in("Sizes", sizes), bands.unit
    )


def _by_saved_bands(instance: Instance) -> list[Level]:
    settings = {"No fading": Uncertainty(), "Current bands": instance.uncertainty}
    settings |= state.saved_bands()
    chosen = st.multiselect(
        "Band settings",
        settings,
        list(settings)[:8],
        help="Save more on the Uncertainty page.",
        **kept(f"settings {len(settings)}"),
    )
    return levels.band_levels({name: settings[name] for name in chosen})


def _by_mode(instance: Instance) -> list[Level]:
    system = instance.scenario.system
    with st.popover(
        "Standard and channel", icon=":material/settings_input_antenna:", width="stretch"
    ):
        picked: dict[str, object] = {}
        for name, label in {
            "standard": "Standard",
            "bandwidth_mhz": "Bandwidth (MHz)",
            "fft": "FFT size",
            "reception": "Reception",
        }.items():
            valid, usual = choices(name, picked), getattr(Mode.nearest(**picked), name)
            picked[name] = st.selectbox(label, valid, valid.index(usual), **kept(f"{name} {valid}"))
        family = Mode.nearest(**picked)
        st.caption(" ".join(["The network's noise stays as it is.", *family.unverified()]))
    codings = {
        f"{x.modulation} {x.code_rate}": x.threshold_db for x in mode_levels.coding_choices(family)
    }
    guards = {
        f"{x.guard_us:.4g} µs": round(x.guard_us, 2) for x in mode_levels.guard_choices(family)
    }
    own = min(guards, key=lambda name: abs(guards[name] - system.guard_us))
    longer = list(guards)[list(guards).index(own) :][:3:2]
    spread = list(codings)[len(codings) // 2 :: max(1, len(codings) // 6)][:3]
    names = st.multiselect(
        "Modulation and code rate",
        codings,
        spread,
        help="Each sets a threshold. Those that a sturdier one outruns are left out.",
        **kept(f"codings {picked}"),
    )
    lengths = st.multiselect("Guard interval", guards, longer, **kept(f"guards {picked}"))
    return mode_levels.system_levels(
        instance, map(codings.__getitem__, names), map(guards.__getitem__, lengths), family
    )


_SUBJECTS: dict[str, Callable[[Instance], list[Level]]] = {
    "How many signals fade": _by_gamma,
    "How deeply they fade": _by_size,
    "Both, as a heat map": _by_both,
    "Saved band settings": _by_saved_bands,
    "Bit rate: threshold and guard": _by_mode,
}
