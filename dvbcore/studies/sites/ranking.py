"""Choose sites one at a time, each the best given those before it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from loky import cpu_count

from dvbcore.arrays import Floats
from dvbcore.optimise.build_problem import delay_choices
from dvbcore.studies.sites.merit import Demands, Merit
from dvbcore.studies.sites.stage import Stage
from dvbcore.studies.sites.tuning import Tuner

# Every setting of every candidate is tried while that is no more work than this many links, where
# each trial also costs as much as so many.
_ENUMERATED_LINKS, _LINKS_PER_TRIAL = 2e8, 30_000
_SHORTLIST, _LONGEST_SHORTLIST = 8, 32


class Ranking:
    """The candidates are the stage's last stations, one for each of `in_step_us`.

    `check` is called often, from any thread, and may raise to cancel.
    """

    def __init__(
        self, stage: Stage, in_step_us: Floats, demands: Demands, check: Callable[[], None]
    ) -> None:
        self.stage, self._demands, self._check = stage, demands, check
        first = len(stage.plan.erp_kw) - len(in_step_us)
        self._in_step_us = dict(enumerate(in_step_us.tolist(), first))
        self._promise: dict[int, tuple[Merit, float]] = {}
        self._trials = threading.local()

    def choose(self) -> int | None:
        """Switch on the best candidate, and return its index. None if no candidate does good."""
        self._trials = threading.local()
        stage, tuners = self.stage, self._tuners()
        with ThreadPoolExecutor(cpu_count()) as pool:
            for tuned in self._shortlists(tuners, pool):
                for station in sorted(tuned, key=lambda s: _rank(tuners[s]), reverse=True):
                    if tuners[station].merit <= Merit():
                        break
                    after = stage.with_site(station, *tuners[station].values(tuners[station].best))
                    # The search's trials skip testpoints, so the rule's test has the last word.
                    if self._demands.merit(stage.covered, after.covered) > Merit():
                        self.stage = after
                        del self._in_step_us[station]
                        return station
        return None

    def _tuners(self) -> dict[int, Tuner]:
        stage, pool = self.stage, self.stage.rule.instance
        cap_kw, delays = stage.options.limits.max_total_erp_kw, stage.options.delays
        spare_kw = np.inf if cap_kw is None else cap_kw * (1 + 1e-12) - stage.plan.total_erp_kw
        choices_us = None if delays is None else delay_choices(pool, delays)
        tuners = {}
        for s, in_step_us in self._in_step_us.items():
            powers_kw = pool.max_erp_kw[s] * pool.scenario.power.fractions()
            powers_kw = powers_kw[(powers_kw > 0) & (powers_kw <= spare_kw)]
            delays_us = stage.plan.delay_us[s : s + 1] if choices_us is None else choices_us
            if len(powers_kw):
                tuners[s] = Tuner(powers_kw, delays_us, in_step_us, partial(self._rate, s))
        return tuners

    def _rate(self, station: int, erp_kw: float, delay_us: float) -> Merit:
        self._check()
        if not hasattr(self._trials, "covered_if"):
            self._trials.covered_if = self.stage.trial()
        covered = self._trials.covered_if(station, erp_kw, delay_us)
        return self._demands.merit(self.stage.covered, covered)

    def _shortlists(
        self, tuners: dict[int, Tuner], pool: ThreadPoolExecutor
    ) -> Iterator[Sequence[int]]:
        """Groups of tuned candidates, the most promising first."""

        def run(work: Callable[[Tuner], None], stations: Sequence[int]) -> None:
            list(pool.map(work, [tuners[s] for s in stations]))
            self._promise |= {s: tuners[s].promise for s in stations}

        trial_links = self.stage.rule.instance.field_dbuvm.size + _LINKS_PER_TRIAL
        if sum(each.settings for each in tuners.values()) * trial_links <= _ENUMERATED_LINKS:
            run(Tuner.enumerate, list(tuners))
            yield list(tuners)
            return
        # A site seldom makes another more useful, so an earlier promise stands until it leads.
        waiting, fresh = list(tuners), {s for s in tuners if s not in self._promise}
        run(Tuner.glance, sorted(fresh))
        while waiting and len(tuners) - len(waiting) < _LONGEST_SHORTLIST:
            waiting.sort(key=self._promise.__getitem__, reverse=True)
            if stale := [s for s in waiting[: 2 * _SHORTLIST] if s not in fresh]:
                run(Tuner.glance, stale)
                fresh.update(stale)
                continue
            shortlist, waiting = waiting[:_SHORTLIST], waiting[_SHORTLIST:]
            run(Tuner.search, shortlist)
            yield shortlist


def _rank(tuner: Tuner) -> tuple[Merit, float]:
    return tuner.merit, -tuner.values(tuner.best)[0]
