"""A method's link to the outside: it reports plans and bounds here, and asks when to stop."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result, Status, TracePoint
from dvbcore.optimise.problem import Problem

_REPORT_EVERY_SECONDS = 0.25
# A bound this close to the coverage, as a share of the population, is a proof.
_PROOF_TOLERANCE = 1e-9


class Incumbent(NamedTuple):
    plan: Plan
    covered: Bools
    objective: float


class InvalidBoundError(RuntimeError):
    """A plan in hand covers more than a bound allows, so the bound is wrong: a fault of ours."""


class Monitor:
    """Keeps the best plan, as judged by the exact test, and the best bound. Safe across threads.

    It is made with a first plan, so `best` always exists. The clock starts when it is made.
    """

    def __init__(
        self,
        problem: Problem,
        options: SolveOptions,
        first: Plan,
        on_progress: Callable[[Progress], None] | None = None,
        cancelled: Callable[[], bool] | None = None,
        spent_seconds: float = 0.0,
    ) -> None:
        self.problem = problem
        self.options = options
        self.iterations = 0
        self._began = time.monotonic() - spent_seconds
        self._on_progress = on_progress
        self._cancelled = cancelled or (lambda: False)
        self._lock = threading.RLock()
        self._message = "Searching"
        self._reported_at = -np.inf
        self._unreported = False
        self._notes: list[str] = []
        self._trace: list[TracePoint] = []
        self._stop: Status | None = None
        population = problem.instance.population
        in_reach = population[problem.reachable] if problem.rule.gives_bound else population
        self.bound_people = self._reach_people = float(in_reach.sum())
        self.best = self._judge(first)
        self._record()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left; infinite where only iterations limit the run."""
        return max(0.0, self.options.seconds - self.elapsed)

    @property
    def people(self) -> float:
        return float(self.problem.instance.population[self.best.covered].sum())

    @property
    def meets_must_cover(self) -> bool:
        return bool(self.best.covered[self.problem.must_cover].all())

    @property
    def unmet(self) -> tuple[str, ...]:
        missed = np.flatnonzero(self.problem.must_cover & ~self.best.covered)
        return tuple(self.problem.instance.testpoint_ids[t] for t in missed)

    @property
    def keeps_limits(self) -> bool:
        return self.meets_must_cover and not self.problem.missed_floors(self.best.covered)

    @property
    def at_bound(self) -> bool:
        slack = _PROOF_TOLERANCE * self.problem.instance.total_population
        return self.people >= self.bound_people - slack and self.keeps_limits

    @property
    def proved(self) -> bool:
        return self.problem.rule.gives_bound and self.at_bound

    def offer(self, plan: Plan) -> float:
        """Judge a plan exactly and keep it if it is the best, or as good with less ERP.

        Returns its objective, or minus infinity if it breaks a limit on its stations.
        """
        if not self.problem.allows(plan):
            return -np.inf
        judged = self._judge(plan)
        with self._lock:
            if self._rank(judged) > self._rank(self.best):
                self.best = judged
                self._record()
        return judged.objective

    def tighten(self, bound_people: float) -> None:
        """Report a proved ceiling on the people that any plan within the limits covers."""
        with self._lock:
            if bound_people < self.bound_people:
                self.bound_people = bound_people
                self._record()

    def say(self, message: str) -> None:
        """Tell the user what is being done now."""
        with self._lock:
            self._message, self._unreported = message, True
            self._report()

    def note(self, sentence: str) -> None:
        """Keep a remark with the result."""
        if sentence not in self._notes:
            self._notes.append(sentence)

    def count_iteration(self) -> None:
        self.iterations += 1

    def interrupted(self) -> bool:
        """Whether the run was cancelled or is out of time. Poll this several times a second."""
        with self._lock:
            self._report()
            if self._stop is None and self._cancelled():
                self._stop = "cancelled"
            if self._stop is None and self.remaining <= 0:
                self._stop = "time_limit"
            return self._stop is not None

    def should_stop(self) -> bool:
        """Whether the run is interrupted, proved, or through its iterations."""
        return self.interrupted() or self.at_bound or self._iterations_done()

    def ending(self) -> Status:
        """Why the run ended. A method that stops just short of its time limit has reached it."""
        if self.proved:
            return "optimal"
        if self._stop is not None:
            return self._stop
        if self._iterations_done():
            return "iteration_limit"
        return "time_limit" if self.elapsed >= 0.9 * self.options.seconds else "finished"

    def result(self, status: Status) -> Result:
        now = self._point()
        return Result(
            plan=self.best.plan,
            status=status,
            coverage_percent=now.coverage_percent,
            bound_percent=now.bound_percent,
            seconds=now.seconds,
            iterations=self.iterations,
            options=self.options,
            uncertainty=self.problem.rule.uncertainty,
            fingerprint=self.problem.rule.fingerprint,
            trace=(*self._trace, now),
            notes=tuple(self._notes),
            unmet=self.unmet,
            unmet_limits=tuple(x.name for x in self.problem.missed_floors(self.best.covered)),
            reach_percent=100 * self._reach_people / self.problem.instance.total_population,
        )

    def _iterations_done(self) -> bool:
        return self.options.iterations is not None and self.iterations >= self.options.iterations

    def _judge(self, plan: Plan) -> Incumbent:
        covered = self.problem.rule.covered(plan)
        return Incumbent(plan, covered, self.problem.objective(covered))

    def _rank(self, judged: Incumbent) -> tuple[float, ...]:
        """Among plans that cover alike: fewer changes, patterns and new delays, then less ERP."""
        problem, plan = self.problem, judged.plan
        changes = 0 if problem.most_changes is None else problem.changes(plan)
        moved = int(np.count_nonzero(plan.delay_us != problem.delay_us))
        return judged.objective, -changes, -len(plan.attenuation_db), -moved, -plan.total_erp_kw

    def _point(self) -> TracePoint:
        total = self.problem.instance.total_population
        bound = self.people if self.proved else max(self.bound_people, self.people)
        return TracePoint(self.elapsed, 100 * self.people / total, 100 * bound / total)

    def _record(self) -> None:
        slack = _PROOF_TOLERANCE * self.problem.instance.total_population
        # A plan that breaks a limit is outside the problem, and may cover more than its bound.
        if self.bound_people < self.people - slack and self.keeps_limits:
            raise InvalidBoundError(
                f"A plan covers {self.people:,.1f} people; the bound is {self.bound_people:,.1f}."
            )
        point = self._point()
        if not self._trace or point[1:] != self._trace[-1][1:]:
            self._trace.append(point)
        self._unreported = True
        self._report()

    def _report(self) -> None:
        due = self.elapsed - self._reported_at >= _REPORT_EVERY_SECONDS
        if self._on_progress is not None and self._unreported and due:
            self._reported_at, self._unreported = self.elapsed, False
            self._on_progress(Progress(self._message, self.result("running")))
