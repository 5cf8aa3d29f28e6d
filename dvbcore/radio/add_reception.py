"""Give a network what the broadcast rule needs: reception settings, and fields at 1 % of time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode, choices
from dvbcore.model.propagation import MODEL_NAMES
from dvbcore.model.reception import Reception
from dvbcore.model.scenario import Scenario
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.patterns import apply_patterns

# The widest margin that planners use, for 99 % of locations, and a little for rounding.
_MOST_MARGIN_DEVIATIONS, _ROUNDING_DB = 2.33, 0.15
# Stored fields may have been rounded to a tenth of a decibel.
_SAME_FIELD_DB = 0.11


def with_reception(
    instance: Instance,
    reception: Reception | None = None,
    *,
    on_progress: Callable[[float], None] | None = None,
) -> tuple[Instance, list[str]]:
    """The network ready for the broadcast rule, and a sentence on each thing that was assumed.

    Without `reception` it keeps its own, or else gets `assumed_reception`. Its fingerprint, and
    every result under the paper's rule, stay as they are.
    """
    assumptions: list[str] = []
    reception = reception or instance.scenario.reception
    if reception is None:
        reception, assumptions = assumed_reception(instance.scenario)
    instance = instance.replace(scenario=instance.scenario.replace(reception=reception))
    assumptions.append(interfering_source(instance))
    if instance.interfering_dbuvm is None and _why_no_prediction(instance) is None:
        field, warnings = _predicted_interfering(instance, on_progress)
        return instance.replace(interfering_dbuvm=field), assumptions + warnings
    return instance, assumptions


def assumed_reception(scenario: Scenario, **known: Any) -> tuple[Reception, list[str]]:
    """The settings that suit a scenario, and what was assumed. `known` holds parts of its `Mode`.

    What is neither known nor in the scenario's [mode] is the usual, where the guard time allows.
    """
    system, mode = scenario.system, assumed_mode(scenario, **known)
    reception = mode.reception_settings()
    pilots = f", pilot pattern {mode.pilots_in_use}" if mode.pilots_in_use else ""
    is_own = scenario.mode is not None and mode.replace(location_percent=50) == (
        scenario.mode.replace(location_percent=50)
    )
    assumptions = [
        f"The mode is {'' if is_own else 'taken to be '}{mode.standard}, {mode.bandwidth_mhz:g} "
        f"MHz, {mode.fft}, guard {mode.guard}{pilots}. That gives a useful symbol of "
        f"{reception.symbol_us:,g} µs, and an equaliser that spans {reception.equaliser_us:,g} µs."
    ]
    if abs(mode.guard_us - system.guard_us) > 0.5:
        assumptions.append(
            f"That mode's guard time, {mode.guard_us:g} µs, is only the nearest to the network's. "
            f"The network keeps its {system.guard_us:g} µs."
        )
    margin_db = system.noise_dbuvm - reception.noise_dbuvm
    most_db = _MOST_MARGIN_DEVIATIONS * mode.spread_db + _ROUNDING_DB
    if 0 <= margin_db <= most_db:
        margin = f"a margin of {margin_db:.1f} dB" if margin_db else "no margin"
        assumptions.append(
            f"The receiver's noise is {reception.noise_dbuvm:g} dBµV/m, as usual for "
            f"{mode.reception} reception at {system.frequency_mhz:g} MHz. So the network's "
            f"{system.noise_dbuvm:g} dBµV/m is taken to hold {margin} for locations."
        )
    else:
        assumptions.append(
            f"The network's noise, {system.noise_dbuvm:g} dBµV/m, is not the usual "
            f"{reception.noise_dbuvm:g} for {mode.reception} reception plus any usual margin, so "
            "it is used as it stands. If it holds a margin for locations, lower it in the "
            "reception settings; or choose another kind of reception."
        )
        reception = reception.replace(noise_dbuvm=system.noise_dbuvm)
    aerials = {
        "rooftop": "Aerials are directional, and stay pointed where they are at full power",
        "omni": "Aerials have no directivity",
    }
    assumptions.append(
        f"{aerials[reception.aerial]}. Signals vary by {reception.spread_db:g} dB within a cell, "
        f"which is covered when {reception.location_percent:g} % of its locations are served."
    )
    return reception, assumptions


def interfering_source(instance: Instance) -> str:
    """A sentence on where `with_reception` gets the network's fields at 1 % of time."""
    if instance.interfering_dbuvm is not None:
        return "The network keeps its own fields at 1 % of time."
    if reason := _why_no_prediction(instance):
        return (
            f"There are no fields at 1 % of time, because {reason}. Interferers count at their "
            "median, which overstates coverage."
        )
    assert instance.scenario.propagation is not None
    model = MODEL_NAMES[instance.scenario.propagation.model]
    return f"Fields at 1 % of time are the network's medians, plus the rise that {model} predicts."


def assumed_mode(scenario: Scenario, **known: Any) -> Mode:
    """The mode whose guard time is nearest; of those, the likeliest, and the largest FFT."""
    known = known | {"frequency_mhz": scenario.system.frequency_mhz}
    stored = dict(scenario.mode or Mode())
    # A mode with no margin says nothing of the share of locations to serve.
    if stored["location_percent"] == 50:
        del stored["location_percent"]
    likeliest = Mode.nearest(**stored | known)
    timings = [
        {"bandwidth_mhz": bandwidth_mhz, "fft": fft, "guard": guard}
        for bandwidth_mhz in reversed(choices("bandwidth_mhz", dict(likeliest)))
        for fft in reversed(choices("fft", dict(likeliest)))
        for guard in choices("guard", dict(likeliest) | {"fft": fft})
    ]
    modes, refusals = [], []
    for timing in timings:
        try:
            modes.append(Mode.nearest(**stored | known | timing).replace(**known))
        except InputError as error:
            refusals.append(error)
    if not modes:
        raise refusals[0]
    return min(
        modes,
        key=lambda mode: (
            round(abs(mode.guard_us - scenario.system.guard_us)),
            abs(mode.bandwidth_mhz - likeliest.bandwidth_mhz),
            mode.fft != likeliest.fft,
        ),
    )


def _why_no_prediction(instance: Instance) -> str | None:
    propagation = instance.scenario.propagation
    if propagation is None:
        return "the field strengths were given as a table, with no model"
    if propagation.model == "okumura-hata":
        return "Okumura-Hata has no time percentages"
    if instance.terrain is None and (propagation.terrain_name or propagation.model == "p1812"):
        return "its terrain was not kept (`dvbplan reception --terrain` takes it again)"
    return None


def _predicted_interfering(
    instance: Instance, on_progress: Callable[[float], None] | None
) -> tuple[Floats, list[str]]:
    """The rise over the median is used, so that whatever else the medians hold is kept."""
    scenario, stations, testpoints = instance.scenario, instance.stations, instance.testpoints
    assert scenario.propagation is not None
    fields = compute_fields(
        stations,
        testpoints,
        scenario.system,
        scenario.propagation,
        terrain=instance.terrain,
        on_progress=on_progress,
    )
    assert fields.interfering_dbuvm is not None
    apply_patterns(fields, stations, testpoints)
    offset_db = instance.field_dbuvm - fields.field_dbuvm
    is_as_predicted = ~(np.abs(offset_db) > _SAME_FIELD_DB).any(axis=0)
    # A link with no median may be heard at 1 % of time, but only the model's own can be trusted.
    offset_db[np.isnan(offset_db) & is_as_predicted] = 0.0
    return (fields.interfering_dbuvm + offset_db).round(2), list(fields.warnings)
