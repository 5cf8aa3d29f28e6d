"""The current network's bands, rule, limits and plans."""

import contextlib
from typing import Any

from dvbcore.coverage import rule_for
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits, RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.catalogue import TODAY, Catalogue, baseline_in
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import StorageError
from dvbcore.workspace.store import SavedBands, checked_name
from ui.state import tab
from ui.state.visitor import workspace


def network() -> StoredNetwork:
    """The current network as it is stored, with this tab's bands."""
    return tab.stored_network()


def key(name: str) -> str:
    """A key for a widget or for session state that starts afresh with each network."""
    return f"{name}-{tab.view().network}"


def kept(name: str) -> dict[str, Any]:
    """Arguments for a widget that keeps its value across pages, for this network."""
    return {"key": key(name), "persist_state": "session"}


def remember(name: str, value: Any) -> None:
    """Keep a small JSON value for this network, across reloads."""
    tab.change(remembered={**tab.network_view().remembered, name: value})


def recall(name: str, default: Any = None) -> Any:
    return tab.network_view().remembered.get(name, default)


def instance() -> Instance:
    """The current network, with the current bands. It is the same object until either changes."""
    return network().instance()


def rule() -> RuleName:
    return tab.network_view().rule


def set_rule(name: RuleName) -> None:
    rule_for(instance(), name)  # Refuses a rule that cannot judge this network.
    _choose(rule=name)


def own_bands() -> Uncertainty:
    """The bands that the network came with."""
    return network().record.scenario.uncertainty


def set_bands(uncertainty: Uncertainty) -> None:
    network().instance(uncertainty)  # Refuses bands that the network has too few signals for.
    _choose(uncertainty=uncertainty)


def saved_bands() -> dict[str, Uncertainty]:
    """The named band settings, which all networks share."""
    return {name: saved.uncertainty for name, saved in workspace().bands.items().items()}


def save_bands(name: str, uncertainty: Uncertainty) -> None:
    """Keep a band setting, in place of any of the same name."""
    workspace().check_room(0)
    workspace().bands.put(SavedBands(name=checked_name(name), uncertainty=uncertainty))


def limits() -> Limits:
    """The operator's limits for this network."""
    return network().record.limits


def set_limits(new: Limits) -> None:
    if new != limits():
        network().update(limits=new)


def catalogue() -> Catalogue:
    return Catalogue(workspace(), network(), tab.network_view().plan)


def plans() -> dict[str, Plan]:
    """This network's plans by name, aligned with it: `FULL_POWER`, saved ones, then runs' ones."""
    return {name: listed.plan for name, listed in catalogue().plans().items()}


def results() -> dict[str, Result]:
    """How each plan that a search made was found. Its figures hold under `result.uncertainty`."""
    return {name: item.result for name, item in catalogue().plans().items() if item.result}


def today_plan() -> Plan | None:
    """What is on the air now, if the network came with that."""
    return plans().get(TODAY)


def baseline_name() -> str:
    return baseline_in(plans())


def current_plan_name() -> str:
    listing = catalogue()
    return listing.current(listing.plans())


def current_plan() -> Plan:
    listing = catalogue()
    listed = listing.plans()
    return listed[listing.current(listed)].plan


def set_current_plan(name: str) -> None:
    _choose(plan=name)


def add_plan(name: str, plan: Plan | Result, *, replace: bool = False) -> str:
    """Save a plan and make it current. Returns its name, numbered if taken unless `replace`."""
    name = catalogue().save(name, plan, replace=replace)
    set_current_plan(name)
    return name


def rename_plan(name: str, new_name: str) -> None:
    """Its what-ifs stay with it."""
    catalogue().rename(name, new_name)
    own, renamed = tab.network_view(), {name: checked_name(new_name)}
    what_ifs = {renamed.get(plan, plan): history for plan, history in own.what_ifs.items()}
    tab.change(plan=renamed.get(own.plan, own.plan), what_ifs=what_ifs)


def _choose(**values: Any) -> None:
    """For this tab, and for those opened later. Tabs that are open already keep their own."""
    if (own := tab.network_view()).replace(**values) != own:
        tab.change(**values)
        with contextlib.suppress(StorageError):
            network().update(**values)
