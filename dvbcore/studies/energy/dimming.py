"""The blunt way to save energy, which a search has to beat."""

from dvbcore.coverage import Coverage, evaluate
from dvbcore.model.plan import Plan

_CUTS_DB = (1.5, 3, 6, 9)


def dimmed(coverage: Coverage) -> list[Coverage]:
    """The plan itself, then with every station turned down alike, by more and more."""
    plan = coverage.plan
    quieter = (
        Plan(plan.station_ids, plan.erp_kw * 10 ** (-cut_db / 10), plan.delay_us)
        for cut_db in _CUTS_DB
    )
    return [coverage, *(evaluate(coverage.instance, each) for each in quieter)]
