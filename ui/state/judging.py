"""One plan has one figure under each rule, and every page gets it here."""

import streamlit as st
from cachetools import LRUCache

from dvbcore.coverage import Coverage, judge, rule_for
from dvbcore.jobs.precompile import PRECOMPILER
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.sample_networks import stored_coverage
from ui.state import current

_JUDGED = "judged plans"
_MOST_KEPT = 48


def coverage(
    plan: Plan | str | None = None,
    *,
    rule: RuleName | None = None,
    bands: Uncertainty | None = None,
    instance: Instance | None = None,
) -> Coverage:
    """The coverage of a plan, or of the one of that name. Whatever is left out is the current one.

    What-ifs are not applied: `what_ifs.coverage` has those.
    """
    instance = instance or current.instance()
    if not isinstance(plan, Plan):
        plan = current.current_plan() if plan is None else current.plans()[plan]
    plan, judging = plan.aligned(instance), rule_for(instance, rule or current.rule(), bands)
    if not PRECOMPILER.has_coverage and (stored := stored_coverage(judging, plan)):
        return stored
    # Kept by the session and by the very instance, because a coverage holds the network's names.
    judged = st.session_state.setdefault(_JUDGED, LRUCache(_MOST_KEPT))
    key = (instance, judging.name, judging.uncertainty, _settings_of(plan))
    if key not in judged:
        for stale in [each for each in judged if each[0].fingerprint != instance.fingerprint][:-8]:
            del judged[stale]
        judged[key] = judge(judging, plan)
    return judged[key]


def _settings_of(plan: Plan) -> tuple[object, ...]:
    return plan.erp_kw.tobytes(), plan.delay_us.tobytes(), *sorted(plan.attenuation_db.items())
