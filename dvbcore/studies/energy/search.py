"""Coverage against total ERP, found by solving under one cap after another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dvbcore import capacity
from dvbcore.coverage import RULES
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.solve import solve
from dvbcore.studies.plans.scoreboard import NO_BOUND

# "Least" is proved to within this share of the total ERP, which is clear of solver tolerances.
_PROOF_MARGIN = 1e-4
_PERCENT_TOLERANCE = 1e-9
_FIRST_SOLVE_SHARE = 0.2
_CAPS_PLANNED = 10
_MOST_CAPS = 40


@dataclass(frozen=True)
class LeastPower:
    """The least-power plan found for a target; or, if none reaches it, the one that came nearest.

    `proved` means that no plan reaches the target with less power, or that none reaches it at all.
    """

    target_percent: float
    result: Result
    reached: bool
    proved: bool

    def describe(self) -> str:
        found = f"{self.result.coverage_percent:.2f} %"
        power = f"{self.result.plan.total_erp_kw:,.4g} kW"
        judged = f"That is under {RULES[self.result.rule].title}."
        if self.reached:
            # Keep these words: they are how a script learns of a proof from `dvbplan energy`.
            proof = "It is proved that" if self.proved else "It is not proved that"
            return (
                f"{power} of total ERP covers {found}, against a target of "
                f"{self.target_percent:g} %. {judged} {proof} no plan does so with less."
            )
        verdict = "The target is proved" if self.proved else "The target is not proved"
        wanted, nearest = f"{self.target_percent:g} %", f"{found} with {power}"
        if self.result.unmet:
            wanted += " and every place that must be covered"
            nearest += f", and misses {len(self.result.unmet):,} of those places"
        elif self.result.unmet_limits:
            wanted += " and keeps every limit"
        ceiling = f"no plan can cover more than {self.result.bound_percent:.2f} %"
        bounded = self.proved or self.result.has_useful_bound
        return (
            f"No plan was found that covers {wanted}. The nearest covers {nearest}. {judged} "
            f"{verdict} out of reach: {ceiling if bounded else NO_BOUND}."
        )


def least_power(
    instance: Instance,
    target_percent: float,
    options: SolveOptions | None = None,
    *,
    start: Plan | None = None,
    baseline: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> LeastPower:
    """The least total ERP that covers `target_percent`, by bisection on the cap.

    The time limit is for the whole question, and an iteration limit for each solve. Limits on
    changes and lost service count from `baseline`, or else `start`, or else full power.
    """
    if not 0 < target_percent <= 100:
        raise InputError(f"target: {target_percent:g} % cannot be used. Give over 0, up to 100.")
    search = _CapSearch(
        instance, options or SolveOptions(), baseline or start, on_progress, cancelled
    )

    def reaches(result: Result) -> bool:
        return (
            result.coverage_percent >= target_percent - _PERCENT_TOLERANCE and result.keeps_limits
        )

    def rules_out(result: Result) -> bool:
        return result.bound_percent < target_percent - _PERCENT_TOLERANCE

    best = search.uncapped(start, _FIRST_SOLVE_SHARE)
    for share in (0.5, 1.0):
        if not reaches(best) and best.status != "optimal" and search.may_go_on():
            best = search.uncapped(best.plan, share)
    if not reaches(best):
        return LeastPower(target_percent, best, reached=False, proved=rules_out(best))

    # The highest caps under which a search has missed the target, and has proved it out of reach.
    failed_kw = proved_kw = search.floor_kw * (1 - _PROOF_MARGIN / 2)
    for tried in range(_MOST_CAPS):
        just_under_kw = best.plan.total_erp_kw * (1 - _PROOF_MARGIN)
        if proved_kw >= just_under_kw or not search.may_go_on():
            break
        closing = failed_kw > 0.97 * just_under_kw
        middle_kw = max(np.sqrt(failed_kw * just_under_kw), just_under_kw / 4, search.floor_kw)
        cap_kw = just_under_kw if closing else min(middle_kw, just_under_kw)
        result = search.capped(cap_kw, best.plan, 1 / max(2, _CAPS_PLANNED - tried))
        if result is not None and reaches(result):
            best = result
            if result.plan.total_erp_kw <= failed_kw:  # That failure was the search's own.
                failed_kw = max(proved_kw, 0.8 * result.plan.total_erp_kw)
            continue
        failed_kw = max(failed_kw, cap_kw)
        if result is None or rules_out(result):
            proved_kw = max(proved_kw, cap_kw)
        elif closing and search.options.time_limit is None:
            break
    proved = proved_kw >= best.plan.total_erp_kw * (1 - _PROOF_MARGIN)
    return LeastPower(target_percent, best, reached=True, proved=proved)


def energy_curve(
    instance: Instance,
    options: SolveOptions | None = None,
    *,
    points: int = 8,
    start: Plan | None = None,
    baseline: Plan | None = None,
    solved: Sequence[Result] = (),
    on_solved: Callable[[list[Result]], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> list[Result]:
    """Plans by rising total ERP, each covering more than the last. Limits apply to each point.

    After each point, `on_solved` is given every result so far. Pass those as `solved` to go on.
    `baseline` is as for `least_power`.
    """
    if points < 1:
        raise InputError(f"points: {points} is too few. Ask for 1 or more.")
    capacity.STUDY_RUNS.check(points)
    search = _CapSearch(
        instance, options or SolveOptions(), baseline or start, on_progress, cancelled
    )
    report = on_solved or (lambda results: None)
    results = sorted(solved, key=_cap_kw, reverse=True)
    latest = results[-1].plan if results else start
    results = [result for result in results if result.status != "cancelled"]
    if not results:
        results.append(search.uncapped(latest, None))
        latest = results[0].plan
        report(results[:])
    above_floor_kw = results[0].plan.total_erp_kw - search.floor_kw
    for share in np.geomspace(0.5, 0.004, points - 1)[len(results) - 1 :]:
        if search.cancelled():
            break
        result = search.capped(search.floor_kw + share * above_floor_kw, latest, None)
        if result is None or not result.keeps_limits:
            break
        results.append(result)
        latest = result.plan
        report(results[:])
    return efficient(results)


def _cap_kw(result: Result) -> float:
    cap_kw = result.options.limits.max_total_erp_kw
    return np.inf if cap_kw is None else cap_kw


def efficient(results: list[Result]) -> list[Result]:
    """By rising total ERP, without any that covers no more than one with less power."""
    curve: list[Result] = []
    for result in sorted(results, key=lambda r: (r.plan.total_erp_kw, -r.coverage_percent)):
        if not curve or result.coverage_percent > curve[-1].coverage_percent:
            curve.append(result)
    return curve


class _CapSearch:
    """Solves that share one clock. Each takes a `share` of the time left, or the whole limit."""

    def __init__(
        self,
        instance: Instance,
        options: SolveOptions,
        baseline: Plan | None,
        on_progress: Callable[[Progress], None] | None,
        cancelled: Callable[[], bool] | None,
    ) -> None:
        self.instance, self.options, self._on_progress = instance, options, on_progress
        self.cancelled = cancelled or (lambda: False)
        self._baseline = baseline or Plan.full_power(instance)
        # The least total that the limits allow, the one on changes included.
        problem = build_problem(instance, options, self._baseline)
        self.floor_kw = replace(problem, cap_kw=0.0).first_plan.total_erp_kw
        self._left, self._solves = options.seconds, 0

    def may_go_on(self) -> bool:
        return self._left > 0.02 * min(self.options.seconds, 10) and not self.cancelled()

    def uncapped(self, start: Plan | None, share: float | None) -> Result:
        return self._solve(self.options, start, share)

    def capped(self, cap_kw: float, start: Plan | None, share: float | None) -> Result | None:
        """None where it is proved that no plan under this cap keeps the other limits."""
        limits = self.options.limits.replace(max_total_erp_kw=cap_kw)
        try:
            return self._solve(self.options.replace(limits=limits), start, share)
        except InputError:
            return None

    def _solve(self, options: SolveOptions, start: Plan | None, share: float | None) -> Result:
        options = options.replace(seed=(options.seed + self._solves) % 2**63)
        if share is not None and np.isfinite(self._left):
            options = options.replace(time_limit=self._left * share)
        result = solve(
            self.instance,
            options,
            start=start,
            baseline=self._baseline,
            on_progress=self._on_progress,
            cancelled=self.cancelled,
        )
        self._left -= result.seconds
        self._solves += 1
        return result
