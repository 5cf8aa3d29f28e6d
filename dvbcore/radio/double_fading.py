"""Notice a scenario that pays for fading twice: as a margin in its noise, and again as bands."""

from functools import lru_cache
from itertools import product

from dvbcore.model.scenario import Scenario, System
from dvbcore.radio.modes import Mode, choices

# 50 comes first: a noise that needs no margin to explain it is taken to have none.
_USUAL_LOCATION_PERCENTS = (50, 70, 90, 95, 99)


def fading_counted_twice(scenario: Scenario) -> str | None:
    """A warning, where there are bands and the system matches a mode with a margin."""
    mode = _mode_behind(scenario.system)
    warning = mode and mode.fading_counted_twice(scenario.uncertainty)
    if mode is None or not warning:
        return None
    return f"The noise and threshold match {mode.standard} {mode.reception} reception. {warning}"


@lru_cache(maxsize=64)
def _mode_behind(system: System) -> Mode | None:
    """A scenario keeps only the figures of its mode, so look for a mode that gives them."""
    kinds = product(
        _USUAL_LOCATION_PERCENTS, choices("standard", {}), choices("reception", {}), (8, 7)
    )
    for percent, standard, reception, bandwidth_mhz in kinds:
        family = Mode.nearest(
            standard=standard,
            reception=reception,
            bandwidth_mhz=bandwidth_mhz,
            location_percent=percent,
            frequency_mhz=system.frequency_mhz,
        )
        if family.system().noise_dbuvm != system.noise_dbuvm:
            continue
        for modulation, rate in product(
            *(choices(n, dict(family)) for n in ("modulation", "code_rate"))
        ):
            mode = family.replace(modulation=modulation, code_rate=rate)
            if mode.threshold_db == system.threshold_db:
                return mode
    return None
