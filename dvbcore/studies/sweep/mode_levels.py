"""Levels that trade bit rate against coverage, through the threshold and the guard interval."""

from collections.abc import Iterable

from dvbcore import capacity
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode, choices
from dvbcore.model.options import RuleName
from dvbcore.studies.sweep.levels import Level

# Guards are written down to a hundredth of a microsecond, and thresholds to a tenth of a decibel.
_ROUNDING = 0.011


def guard_choices(family: Mode) -> list[Mode]:
    """`family` with each guard that it allows, the shortest first."""
    guards = choices("guard", dict(family))
    modes = (Mode.nearest(**dict(family) | {"guard": guard}) for guard in guards)
    return sorted(modes, key=lambda mode: mode.guard_us)


def coding_choices(family: Mode) -> list[Mode]:
    """`family` with each modulation and code rate that is faster than all sturdier ones."""
    modes = [
        family.replace(modulation=modulation, code_rate=code_rate)
        for modulation in choices("modulation", dict(family))
        for code_rate in choices("code_rate", dict(family))
    ]
    kept: list[Mode] = []
    for mode in sorted(modes, key=lambda mode: mode.threshold_db):
        if not kept or mode.bit_rate_mbps > kept[-1].bit_rate_mbps + 1e-9:
            kept.append(mode)
    return kept


def fastest_mode(family: Mode, threshold_db: float, guard_us: float) -> Mode | None:
    """The fastest mode that works at this threshold and has at least this guard, if any does.

    It keeps the standard, bandwidth, FFT size and reception of `family`.
    """
    guards = [mode for mode in guard_choices(family) if mode.guard_us >= guard_us - _ROUNDING]
    codings = coding_choices(guards[0]) if guards else []
    fitting = [mode for mode in codings if mode.threshold_db <= threshold_db + _ROUNDING]
    return fitting[-1] if fitting else None


def system_levels(
    instance: Instance,
    thresholds_db: Iterable[float],
    guards_us: Iterable[float],
    family: Mode,
    rule: RuleName = "paper",
) -> list[Level]:
    """A level for each pair of a threshold and a guard. With none of one, it is the network's.

    Under the broadcast rule, the symbol and the equaliser's span follow each guard's mode.
    """
    own = instance.scenario.system
    thresholds = sorted(set(thresholds_db)) or [own.threshold_db]
    guards = sorted(set(guards_us)) or [own.guard_us]
    capacity.STUDY_RUNS.check(len(thresholds) * len(guards))

    def level(threshold_db: float, guard_us: float) -> Level:
        mode = fastest_mode(family, threshold_db, guard_us)
        bare = Level(
            label=f"{threshold_db:g} dB, {guard_us:g} µs",
            uncertainty=instance.uncertainty,
            threshold_db=threshold_db,
            guard_us=guard_us,
        )
        if rule == "broadcast":
            bare = bare.replace(**_timing(instance, family, guard_us))
        if mode is None:
            return bare
        name = f"{mode.standard} {mode.fft} {mode.modulation} {mode.code_rate}, guard {mode.guard}"
        return bare.replace(bit_rate_mbps=round(mode.bit_rate_mbps, 2), mode=name)

    return [level(threshold, guard) for guard in guards for threshold in thresholds]


def _timing(instance: Instance, family: Mode, guard_us: float) -> dict[str, float]:
    """Nothing where the network's own settings are for this symbol and guard."""
    own, modes = instance.scenario.reception, guard_choices(family)
    same_symbol = own is not None and abs(own.symbol_us - family.symbol_us) < _ROUNDING
    if same_symbol and abs(guard_us - instance.scenario.system.guard_us) < _ROUNDING:
        return {}
    mode = next((mode for mode in modes if mode.guard_us >= guard_us - _ROUNDING), modes[-1])
    return mode.reception_settings().model_dump(include={"symbol_us", "equaliser_us"})
