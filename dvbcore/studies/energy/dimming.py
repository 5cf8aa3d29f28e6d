"""The blunt way to save energy, which a search has to beat."""

import numpy as np

from dvbcore.coverage import Coverage, judge

_CUTS_DB = (1.5, 3, 6, 9)


def dimmed(coverage: Coverage) -> list[Coverage]:
    """The plan itself, then with all our own stations turned down alike, by more and more."""
    plan, rule = coverage.plan, coverage.rule
    factors = (np.where(rule.foreign, 1, 10 ** (-cut_db / 10)) for cut_db in _CUTS_DB)
    return [coverage, *(judge(rule, plan.replace(erp_kw=plan.erp_kw * x)) for x in factors)]
