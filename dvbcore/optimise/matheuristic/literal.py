"""Algorithm 1 as printed, on the paper's big-M models, with an LP solved for each τ and each η."""

import dataclasses
from typing import Any

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage import rule_for
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.big_m.data import BigMData
from dvbcore.optimise.big_m.program import big_m_program, level_columns
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.highs.adapter import WarmLp
from dvbcore.optimise.highs.child_process import solve_in_child
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.matheuristic.equations import fixing_probabilities, updated_tau
from dvbcore.optimise.milp_reporting import ScoredPlan, best_of, score
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem

# A larger LP takes HiGHS so long to load that a cancel or the time limit would be missed.
MOST_COEFFICIENTS = 2_000_000
_NODES_FOR_EACH_CYCLE = 1_000


def run_literal(monitor: Monitor, threads: Threads, construction_seconds: float) -> None:
    problem = monitor.problem
    data = _model_data(problem, monitor)
    pairs = int((problem.affordable - problem.lowest + 1).sum())
    if data.coefficients > MOST_COEFFICIENTS:
        monitor.note(
            "This network is too large for the literal variant, which built no plan: it begins "
            f"with {pairs:,} LPs of over {MOST_COEFFICIENTS:,} coefficients each. "
            "Use the adapted variant."
        )
        return
    robust = _Relaxation(data, threads)
    plans = _construct(monitor, threads, robust, construction_seconds)
    if not plans:
        monitor.note(
            "The literal variant built no plan: this network is too large for it in this time. It "
            f"solved {min(robust.solved, pairs):,} of the {pairs:,} LPs for τ, and a plan takes "
            f"about {pairs * (len(problem.power_kw) + 1) // 2:,} more. "
            "Allow more time, or use the adapted variant."
        )
        return
    best = built = best_of(plans)
    if monitor.options.matheuristic.neighbourhood_search and not monitor.proved:
        best = _search_neighbourhood(monitor, robust, built)
    covered = (problem.rule.covered(problem.plan_at(each.levels)) for each in (built, best))
    before, after = (100 * np.average(c, weights=problem.instance.population) for c in covered)
    monitor.note(
        f"The literal variant built {len(plans):,} plan{'s' * (len(plans) > 1)}. The best covers "
        f"{before:.2f} %, and {after:.2f} % after the neighbourhood search."
    )


def _model_data(problem: Problem, monitor: Monitor) -> BigMData:
    """Must-cover testpoints weigh extra here, so that every fixing has a value."""
    data = big_m_data(
        problem, indexed=True, interrupted=monitor.interrupted, most_coefficients=MOST_COEFFICIENTS
    )
    nobody = np.zeros_like(problem.must_cover)
    return dataclasses.replace(data, population=problem.weight, must_cover=nobody)


class _Relaxation:
    """The LP of a power-indexed model. Left open: one that HiGHS cannot solve has the value 0."""

    def __init__(self, data: BigMData, threads: Threads) -> None:
        self.data, self.program, self.columns = data, big_m_program(data), level_columns(data)
        self._threads, self.solved = threads, 0

    def values(
        self, fixed: dict[int, int], free: Bools, until: float
    ) -> tuple[float, Floats] | None:
        """Its value under the fixings, and with each free pair fixed too. None if out of time."""
        threads, values = self._threads, np.zeros(free.shape)
        columns = [int(self.columns[s, level]) for s, level in fixed.items()]

        def solve_first(columns: list[int]) -> tuple[float, Any]:
            lp = WarmLp(self.program, threads.halted)
            return lp.value(columns) or 0.0, lp.basis

        def solve_station(s: int) -> int:
            # Each station starts from the same basis, whichever thread takes it.
            lp, solved = WarmLp(self.program, threads.halted, basis), 0
            for level in np.flatnonzero(free[s]):
                values[s, level] = lp.value([*columns, int(self.columns[s, level])]) or 0.0
                if threads.halted():
                    break
                solved += 1
            return solved

        first = threads.map(solve_first, [columns], until)
        if threads.halted():
            return None
        value, basis = first[0]
        counts = threads.map(solve_station, np.flatnonzero(free.any(axis=1)).tolist(), until)
        self.solved += sum(counts)
        return None if threads.halted() else (value, np.maximum(values, 0.0))


def _construct(
    monitor: Monitor, threads: Threads, robust: _Relaxation, seconds: float
) -> list[ScoredPlan]:
    """Steps 1 to 13. Until it has one plan, it may use the time of step 14 too."""
    problem, settings = monitor.problem, monitor.options.matheuristic
    if (solved := robust.values({}, _free_pairs(problem, {}), np.inf)) is None:
        return []
    (bound, first), tau = solved, solved[1]
    nominal = dataclasses.replace(problem, rule=rule_for(problem.instance, "paper", Uncertainty()))
    deterministic = _Relaxation(_model_data(nominal, monitor), threads)
    rng, plans = np.random.default_rng(monitor.options.seed), list[ScoredPlan]()
    while not monitor.should_stop():
        monitor.say(f"Construction cycle {monitor.iterations + 1}")
        for _ in range(settings.gamma):
            levels = _draw_plan(monitor, deterministic, tau, rng, seconds if plans else np.inf)
            if levels is None:
                return plans
            plans.append(score(monitor, levels))
        if settings.tau_update:
            bound = max(bound, best_of(plans).objective)
            tau = updated_tau(tau, first, plans[-settings.gamma :], bound)
        monitor.count_iteration()
    return plans


def _draw_plan(
    monitor: Monitor,
    deterministic: _Relaxation,
    tau: Floats,
    rng: np.random.Generator,
    until: float,
) -> Ints | None:
    problem, fixed = monitor.problem, dict[int, int]()
    while (free := _free_pairs(problem, fixed)).any():
        if (solved := deterministic.values(fixed, free, until)) is None:
            return None
        chances = fixing_probabilities(tau, solved[1], monitor.options.matheuristic.alpha, free)
        s, level = divmod(int(rng.choice(chances.size, p=chances.ravel())), chances.shape[1])
        fixed[s] = level
    return problem.within_cap(np.array([fixed[s] for s in sorted(fixed)]))


def _free_pairs(problem: Problem, fixed: dict[int, int]) -> Bools:
    """The levels of the stations not yet fixed, but for any that would break the cap."""
    low, levels = problem.lowest.copy(), np.arange(problem.power_kw.shape[1])
    low[list(fixed)] = list(fixed.values())
    high = problem.affordable_between(low, problem.highest)
    free = (low[:, None] <= levels) & (levels <= high[:, None])
    free[list(fixed)] = False
    return free


def _search_neighbourhood(monitor: Monitor, robust: _Relaxation, centre: ScoredPlan) -> ScoredPlan:
    """Step 14: one robust MILP, in which every station may stay, move one level or switch off."""
    monitor.say("Exact neighbourhood search")
    problem, options, found = monitor.problem, monitor.options, [centre]
    levels, upper = np.arange(robust.columns.shape[1]), robust.program.upper.copy()
    upper[robust.columns] *= (np.abs(levels - centre.levels[:, None]) <= 1) | (levels == 0)

    def offer(shares: Floats) -> None:
        found.append(score(monitor, problem.nearest_levels(shares * robust.data.unit_kw)))

    nodes = options.iterations and min(options.iterations * _NODES_FOR_EACH_CYCLE, 2**31 - 1)
    limits = SolverOptions(monitor.remaining, nodes, options.seed, lean=False)
    solve_in_child(robust.program._replace(upper=upper), limits, monitor.interrupted, offer)
    return best_of(found)
