"""The loop of the fast method: hand out moves to threads, and take the results in order."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np
from loky import cpu_count

from dvbcore.arrays import Bools
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.fast import moves
from dvbcore.optimise.fast.paper.surrogate import Guide
from dvbcore.optimise.fast.population import Member, Pool
from dvbcore.optimise.fast.search_state import Bench, Draft
from dvbcore.optimise.monitor import Monitor

# A move sees all results but those of the moves still in hand. Under an iteration limit their
# number is fixed, so that the plan does not depend on the machine's cores.
_IN_HAND_WHEN_REPEATABLE = 6
# Each phase lasts until this share of the run, or this many iterations, whichever comes first.
_FRESH_STARTS = (0.12, 48)
_POWER_BEFORE_DELAYS = (0.15, 120)
_FRESH_DELAYS = (0.3, 160)
# Judging new delays exactly means sorting every link, so it is done only now and then.
_ITERATIONS_PER_DELAY_OFFER = 16


class Evolution:
    def __init__(self, guide: Guide, options: SolveOptions, monitor: Monitor) -> None:
        self._guide, self._options, self._monitor = guide, options, monitor
        self._rng = np.random.default_rng(options.seed)
        self._halt: Bools = np.zeros(1, np.bool_)
        start = Draft(
            guide.problem.nearest_levels(monitor.best.plan.erp_kw), guide.problem.delay_us
        )
        self._pool = Pool(guide, Member(guide.worth(guide.layout, start.levels), start))
        self._offered = self._pool.best
        self._handed_out = 0

    def run(self) -> None:
        options, monitor = self._options, self._monitor
        threads = options.threads or cpu_count()
        most_in_hand = _IN_HAND_WHEN_REPEATABLE if options.iterations else 2 * threads
        in_hand: deque[Future[Member]] = deque()
        with ThreadPoolExecutor(threads) as executor:
            try:
                while not monitor.should_stop():
                    while len(in_hand) < most_in_hand and self._handed_out != options.iterations:
                        in_hand.append(self._hand_out(executor))
                    if wait([in_hand[0]], timeout=0.05).done:
                        self._take(in_hand.popleft().result())
            finally:
                self._halt[0] = True
                executor.shutdown(cancel_futures=True)
        self._offer_best()

    def _progress(self) -> float:
        if self._options.iterations:
            return self._handed_out / self._options.iterations
        return min(1.0, self._monitor.elapsed / self._options.seconds)

    def _within(self, phase: tuple[float, int]) -> bool:
        return self._progress() < phase[0] and self._handed_out < phase[1]

    def _choose_move(self) -> moves.Move:
        if self._handed_out == 1:  # Polish the start plan before fresh ones crowd it out.
            return moves.reheat
        if self._guide.problem.delay_choices is None or self._within(_POWER_BEFORE_DELAYS):
            share = 1.0 if self._guide.problem.delay_choices is None else 0.3
            if self._within((share * _FRESH_STARTS[0], _FRESH_STARTS[1])) or not self._handed_out:
                return moves.start_afresh
            mix = moves.POWER_MOVES
        elif self._within(_FRESH_DELAYS):
            mix = {moves.retime_afresh: 3, moves.retime_warm: 1}
        else:
            mix = moves.DELAY_MOVES
        chances = np.array(list(mix.values()))
        return list(mix)[self._rng.choice(len(mix), p=chances / chances.sum())]

    def _hand_out(self, executor: ThreadPoolExecutor) -> Future[Member]:
        move, parent = self._choose_move(), self._pool.pick_good(self._rng, self._progress())
        bench = Bench(self._guide, self._rng.spawn(1)[0], self._halt, parent)
        self._handed_out += 1
        return executor.submit(self._work, move, bench, self._pool.pick_any(self._rng))

    def _work(self, move: moves.Move, bench: Bench, other: Draft) -> Member:
        move(bench, other)
        levels = self._guide.problem.within_cap(bench.levels)
        worth = self._guide.worth(self._guide.layout_for(bench.delay_us), levels)
        return Member(worth, Draft(levels, bench.delay_us))

    def _take(self, member: Member) -> None:
        self._monitor.count_iteration()
        self._pool.add(member, self._progress())
        same_delays = np.array_equal(self._pool.best.draft.delay_us, self._offered.draft.delay_us)
        if same_delays or self._monitor.iterations % _ITERATIONS_PER_DELAY_OFFER == 0:
            self._offer_best()

    def _offer_best(self) -> None:
        if self._pool.best is not self._offered:
            self._offered = self._pool.best
            levels, delay_us = self._offered.draft
            self._monitor.offer(self._guide.problem.erp_kw(levels), delay_us)
