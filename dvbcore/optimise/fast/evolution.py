"""The loop of the fast method: hand out moves to threads, and take the results in order."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from loky import cpu_count

from dvbcore.arrays import Bools
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.fast import moves
from dvbcore.optimise.fast.penalties import Penalties
from dvbcore.optimise.fast.phases import phases
from dvbcore.optimise.fast.population import Member, Population
from dvbcore.optimise.fast.repair import repair
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.surrogate import Solution, Surrogate
from dvbcore.optimise.monitor import Monitor

# A move sees all results but those of the moves still pending. Under an iteration limit their
# number is fixed, so that the plan does not depend on the machine's cores.
_PENDING_WHEN_REPEATABLE = 6
_PENDING_PER_THREAD = 2
# Judging new delays or patterns exactly may mean new links, so it is done only now and then.
_ITERATIONS_PER_SLOW_OFFER = 16
_POLL_SECONDS = 0.05


class _Offspring(NamedTuple):
    member: Member
    covered: Bools


class Evolution:
    def __init__(self, surrogate: Surrogate, options: SolveOptions, monitor: Monitor) -> None:
        self._surrogate, self._problem = surrogate, surrogate.problem
        self._options, self._monitor = options, monitor
        self._rng = np.random.default_rng(options.seed)
        self._halt: Bools = np.zeros(1, np.bool_)
        self._phases, self._penalties = phases(self._problem), Penalties(surrogate)
        first = self._judged(Solution.of(self._problem, monitor.best.plan)).member
        self._population = Population(surrogate, first)
        self._offered = first
        self._handed_out = 0

    def run(self) -> None:
        options, monitor = self._options, self._monitor
        threads = options.threads or cpu_count()
        most = _PENDING_WHEN_REPEATABLE if options.iterations else _PENDING_PER_THREAD * threads
        pending: deque[Future[_Offspring]] = deque()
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

    def _choose_move(self) -> moves.Move:
        if self._handed_out == 1:  # Polish the start plan before restarts crowd it out.
            return moves.REHEAT
        progress, count = self._progress() if self._handed_out else 0.0, self._handed_out
        mix = next(x.mix for x in self._phases if progress < x.share and count < x.iterations)
        if len(mix) == 1:
            return next(iter(mix))
        chances = np.array(list(mix.values()))
        return list(mix)[self._rng.choice(len(mix), p=chances / chances.sum())]

    def _hand_out(self, executor: ThreadPoolExecutor) -> Future[_Offspring]:
        move = self._choose_move()
        parent = self._population.pick_good(self._rng, self._progress())
        weights, rng = self._penalties.weights(self._rng), self._rng.spawn(1)[0]
        state = SearchState(self._surrogate, parent, weights, rng, self._halt)
        self._handed_out += 1
        return executor.submit(self._work, move, state, self._population.pick_any(self._rng))

    def _work(self, move: moves.Move, state: SearchState, other: Solution) -> _Offspring:
        move.apply(state, other)
        state.levels = self._problem.within_cap(state.levels, state.allowed)
        if self._penalties.protects_many:
            repair(state)
        return self._judged(state.solution)

    def _judged(self, solution: Solution) -> _Offspring:
        problem, covered = self._problem, self._surrogate.covered(solution)
        # The few stations that may change cannot always bring the total under the cap.
        fits = problem.fits_cap(problem.erp_kw(solution.levels))
        return _Offspring(
            Member(problem.objective(covered) if fits else -np.inf, solution), covered
        )

    def _take(self, offspring: _Offspring) -> None:
        self._monitor.count_iteration()
        self._penalties.learn(offspring.covered)
        self._population.add(offspring.member, self._progress())
        best, offered = self._population.best.solution, self._offered.solution
        is_quick = np.array_equal(best.delay_us, offered.delay_us) and not len(best.shaped)
        if is_quick or self._monitor.iterations % _ITERATIONS_PER_SLOW_OFFER == 0:
            self._offer_best()

    def _offer_best(self) -> None:
        """The surrogate may take a limit for kept that the rule's own test finds broken. Such a
        solution must not lead the population."""
        checks = self._problem.floors or self._options.limits.keep_served
        while (best := self._population.best) is not self._offered:
            self._offered = best
            objective = self._monitor.offer(best.solution.plan(self._problem))
            if checks and objective < best.objective - self._problem.instance.total_population:
                self._population.rescore_best(objective)
