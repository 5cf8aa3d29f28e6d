"""What is current in this browser tab: its network, rule, bands, plan, what-ifs and uploads.

All of it is in the tab's view, which lies on disk under a key in the address. So it survives a
page switch, a reload and a restart, and neither another tab nor a run that ends can change it.
There is always a network (at first a sample) and a plan. Plans, limits and runs belong to a
network, and all tabs share them. Setters raise `InputError`: call them inside `widgets.errors()`.

When hosted, `st.cache_data` is shared by all visitors: key it by content (`rule.key`, never a
name) and keep no names in the value, or use `scope="session"`.
"""

from dvbcore.workspace.catalogue import FULL_POWER, TODAY
from ui.state.address import choice, set_choice
from ui.state.current import (
    add_plan,
    baseline_name,
    catalogue,
    current_plan,
    current_plan_name,
    instance,
    kept,
    key,
    limits,
    network,
    own_bands,
    plans,
    recall,
    remember,
    rename_plan,
    results,
    rule,
    save_bands,
    saved_bands,
    set_bands,
    set_current_plan,
    set_limits,
    set_rule,
    today_plan,
)
from ui.state.judging import coverage
from ui.state.opening import edit_notes, open_network, open_sample, set_instance
from ui.state.visitor import workspace

__all__ = [
    "FULL_POWER",
    "TODAY",
    "add_plan",
    "baseline_name",
    "catalogue",
    "choice",
    "coverage",
    "current_plan",
    "current_plan_name",
    "edit_notes",
    "instance",
    "kept",
    "key",
    "limits",
    "network",
    "open_network",
    "open_sample",
    "own_bands",
    "plans",
    "recall",
    "remember",
    "rename_plan",
    "results",
    "rule",
    "save_bands",
    "saved_bands",
    "set_bands",
    "set_choice",
    "set_current_plan",
    "set_instance",
    "set_limits",
    "set_rule",
    "today_plan",
    "workspace",
]
