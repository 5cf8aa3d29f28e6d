"""The loop of the fast method: hand out moves to threads, and take the results in order."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from loky import cpu_count

from dvbcore.arrays import Bools
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.fast import moves
from dvbcore.optimise.fast.population import Member, Population
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.surrogate import Solution, Surrogate
from dvbcore.optimise.monitor import Monitor


class Phase(NamedTuple):
    """It lasts until this share of the run or this many iterations, whichever comes first."""

    share: float
    iterations: int


# Restarts fill the population. Where delays are free, powers get only a short head start.
_RESTARTS = Phase(0.12, 48)
_RESTARTS_BEFORE_DELAYS = Phase(0.3 * _RESTARTS.share, 48)
_POWERS_BEFORE_DELAYS = Phase(0.15, 120)
_DELAY_RESTARTS = Phase(0.3, 160)
# A move sees all results but those of the moves still pending. Under an iteration limit their
# number is fixed, so that the plan does not depend on the machine's cores.
_PENDING_WHEN_REPEATABLE = 6
_PENDING_PER_THREAD = 2
# Judging new delays exactly means sorting every link, so it is done only now and then.
_ITERATIONS_PER_DELAY_OFFER = 16
_POLL_SECONDS = 0.05


class Evolution:
    def __init__(self, surrogate: Surrogate, options: SolveOptions, monitor: Monitor) -> None:
        self._surrogate, self._problem = surrogate, surrogate.problem
        self._options, self._monitor = options, monitor
        self._rng = np.random.default_rng(options.seed)
        self._halt: Bools = np.zeros(1, np.bool_)
        levels = self._problem.nearest_levels(monitor.best.plan.erp_kw)
        first = self._judged(Solution(levels, self._problem.delay_us))
        self._population = Population(surrogate, first)
        self._offered = first
        self._handed_out = 0

    def run(self) -> None:
        options, monitor = self._options, self._monitor
        threads = options.threads or cpu_count()
        most = _PENDING_WHEN_REPEATABLE if options.iterations else _PENDING_PER_THREAD * threads
        pending: deque[Future[Member]] = deque()
        with ThreadPoolExecutor(threads) as executor:
            try:
                while not monitor.should_stop():
                    while len(pending) < most and self._handed_out != options.iterations:
                        pending.append(self._hand_out(executor))
                    if wait([pending[0]], timeout=_POLL_SECONDS).done:
                        self._take(pending.popleft().result())
            finally:
                self._halt[0] = True
                executor.shutdown(cancel_futures=True)
        self._offer_best()

    def _progress(self) -> float:
        if self._options.iterations:
            return self._handed_out / self._options.iterations
        return min(1.0, self._monitor.elapsed / self._options.seconds)

    def _within(self, phase: Phase) -> bool:
        return self._progress() < phase.share and self._handed_out < phase.iterations

    def _choose_move(self) -> moves.Move:
        if self._handed_out == 1:  # Polish the start plan before restarts crowd it out.
            return moves.REHEAT
        fixed_delays = self._problem.delay_choices is None
        if fixed_delays or self._within(_POWERS_BEFORE_DELAYS):
            restarts = _RESTARTS if fixed_delays else _RESTARTS_BEFORE_DELAYS
            if self._within(restarts) or not self._handed_out:
                return moves.RESTART
            mix = moves.POWER_MOVES
        else:
            mix = moves.FIRST_DELAY_MOVES if self._within(_DELAY_RESTARTS) else moves.DELAY_MOVES
        chances = np.array(list(mix.values()))
        return list(mix)[self._rng.choice(len(mix), p=chances / chances.sum())]

    def _hand_out(self, executor: ThreadPoolExecutor) -> Future[Member]:
        move = self._choose_move()
        parent = self._population.pick_good(self._rng, self._progress())
        state = SearchState(self._surrogate, self._rng.spawn(1)[0], self._halt, parent)
        self._handed_out += 1
        return executor.submit(self._work, move, state, self._population.pick_any(self._rng))

    def _work(self, move: moves.Move, state: SearchState, other: Solution) -> Member:
        move.apply(state, other)
        state.levels = self._problem.within_cap(state.levels)
        return self._judged(state.solution)

    def _judged(self, solution: Solution) -> Member:
        covered = self._surrogate.covered(solution)
        return Member(float(self._surrogate.weight[covered].sum()), solution)

    def _take(self, member: Member) -> None:
        self._monitor.count_iteration()
        self._population.add(member, self._progress())
        best, offered = self._population.best.solution, self._offered.solution
        same_delays = np.array_equal(best.delay_us, offered.delay_us)
        if same_delays or self._monitor.iterations % _ITERATIONS_PER_DELAY_OFFER == 0:
            self._offer_best()

    def _offer_best(self) -> None:
        if self._population.best is not self._offered:
            self._offered = self._population.best
            levels, delay_us = self._offered.solution
            self._monitor.offer(self._problem.plan(self._problem.erp_kw(levels), delay_us))
