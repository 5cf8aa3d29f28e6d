"""Map layers of median field strength, which are the same under every rule."""

import numpy as np

from dvbcore.arrays import Floats, decibels
from dvbcore.coverage import Coverage
from dvbcore.coverage.patterns import pattern_gains
from dvbcore.figures import palette
from dvbcore.figures.maps.shading import Shading, by_value
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.wording import place_names, power_words

# From the field that would just do with no interference and no allowance for locations.
_STEPS_DB = (0, 10, 20, 30, 40)


def field_shading(coverage: Coverage) -> Shading:
    """The strongest of the operator's own signals at each place."""
    plan = coverage.plan.replace(erp_kw=np.where(coverage.rule.foreign, 0, coverage.plan.erp_kw))
    strongest = np.fmax.reduce(_fields_dbuvm(coverage.instance, plan), axis=1)
    return _by_field("Strongest median field", strongest, coverage.instance)


def footprint_shading(instance: Instance, plan: Plan, station: int) -> Shading:
    """One station's field. A station that is off is shown at its maximum ERP."""
    erp_kw = float(plan.erp_kw[station] or instance.max_erp_kw[station])
    powered = plan.with_station(instance.station_ids[station], erp_kw=erp_kw)
    name, power = place_names(instance.stations)[station], power_words(erp_kw)
    title = f"Median field of {name}, {'at' if plan.erp_kw[station] else 'were it on at'} {power}"
    return _by_field(title, _fields_dbuvm(instance, powered)[:, station], instance)


def _fields_dbuvm(instance: Instance, plan: Plan) -> Floats:
    fields = instance.field_dbuvm + decibels(plan.erp_kw)
    shaped, gains = pattern_gains(instance, plan)
    fields[:, shaped] += decibels(gains.T)
    return fields


def _by_field(title: str, field_dbuvm: Floats, instance: Instance) -> Shading:
    system = instance.scenario.system
    least = round(system.noise_dbuvm + system.threshold_db)
    edges = [least + step for step in _STEPS_DB]
    colours = [palette.SOFT_GREY, *palette.FIELD]
    field_dbuvm = np.where(np.isnan(field_dbuvm), -np.inf, field_dbuvm)
    return by_value(title, field_dbuvm, edges, "dBµV/m", colours, decimals=0)
