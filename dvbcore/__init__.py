"""Plan DVB-T and DVB-T2 single-frequency networks.

The names here are the public interface, and keep working from release to release. Everything in
the submodules is internal. They load on first use, so that importing the package is quick.
"""

import importlib
from typing import Any

from dvbcore.version import __version__ as __version__

_HOMES = {
    "errors": ["InputError"],
    "model.instance": ["Instance"],
    "model.scenario": ["PowerGrid", "Scenario", "System"],
    "model.reception": ["Reception"],
    "model.carry_over": ["carry_limits", "carry_plan"],
    "radio.add_reception": ["with_reception"],
    "model.mode": ["Mode"],
    "model.plan": ["Plan"],
    "model.uncertainty": ["Band", "Uncertainty"],
    "model.options": ["DelayRange", "Limits", "SolveOptions"],
    "model.milp_settings": ["ExactSettings", "MatheuristicSettings"],
    "model.result": ["Progress", "Result"],
    "io.formats.instances": ["load_instance", "save_instance"],
    "io.formats.plans": ["load_plan", "save_plan"],
    "coverage": ["Coverage", "evaluate"],
    "optimise.big_m.export": ["model_file"],
    "optimise.solve": ["solve"],
    "studies.changes.curve": ["changes_curve"],
    "studies.changes.order": ["order_of_work"],
    "studies.changes.repair": ["replan_without"],
    "studies.plans.both_rules": ["broadcast_check"],
    "studies.sites": ["NewSites", "SiteOptions", "add_site", "suggest_sites"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = [*_HOME_OF]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'dvbcore' has no attribute {name!r}")
    return getattr(importlib.import_module(f"dvbcore.{_HOME_OF[name]}"), name)
