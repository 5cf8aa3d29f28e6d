"""The cover-cut model: a relaxation that becomes exact as the cuts it needs are added.

With Z_ir = 1 when free station i is at choice r or above, the cut for ranges [low, high] is

    x_t ≤ Σ_i Z_(i, high_i + 1) + Σ_i (1 − Z_(i, low_i))

Every coefficient is ±1. A point gives a choice of level to each free station.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.optimise.cover_cuts import cuts
from dvbcore.optimise.highs.adapter import solve_integer
from dvbcore.optimise.highs.child_process import solve_in_child
from dvbcore.optimise.highs.program import Program, Rows, SolverOptions, at_most, stacked
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem

# Up to this size HiGHS answers an interrupt promptly. Larger models are solved in a child.
MOST_ROWS_IN_PROCESS = 2_500
# The heaviest testpoint's weight in the objective, far above the solver's tolerances.
_HEAVIEST = 1e4
_CAP_SLACK = 1e-6


class CutModelResult(NamedTuple):
    """The solver's points, best last, and its bound on the weight that any point covers."""

    points: list[Ints]
    bound: float
    optimal: bool


class CutModel:
    """The stations in `choices` each take one of the rising levels listed; the rest keep `levels`.

    Of the undecided testpoints, only the must-cover ones and the `most_testpoints` next heaviest
    are modelled. The others count as covered, which keeps it a relaxation. Those in `required`
    must be covered.
    """

    def __init__(
        self,
        problem: Problem,
        levels: Ints,
        choices: Mapping[int, Ints],
        required: Bools,
        *,
        most_testpoints: int,
        most_cuts: int,
    ) -> None:
        self._problem, self._levels, self._required = problem, levels, required
        free, level_counts = np.array(list(choices)), np.array([len(c) for c in choices.values()])
        self._choices = np.array(
            [np.pad(c, (0, level_counts.max() - len(c)), "edge") for c in choices.values()]
        )
        terms = paper_terms(problem)
        slot = np.full(len(levels), -1)
        slot[free] = np.arange(len(free))
        power_kw = problem.power_kw[free[:, None], self._choices]
        self._sub = cuts.Subproblem(
            terms.links,
            terms.profile,
            terms.delta,
            problem.erp_kw(levels),
            free,
            slot,
            power_kw,
            level_counts,
        )
        # Z_ir is column `_zero[i] + r`, for r from 1.
        self._zero, self._z_count = (
            np.cumsum(level_counts - 1) - level_counts,
            int((level_counts - 1).sum()),
        )
        self._space = cuts.LiftingScratch(
            scratch_for(terms.profile),
            np.zeros(len(levels)),
            np.zeros((len(free), len(levels))),
            np.zeros(2 * len(free)),
        )
        low, high = np.zeros((2, most_cuts, len(free)), np.uint8)
        owner, before = np.zeros((2, most_cuts), np.int64)
        self._pool = cuts.CutPool(
            np.zeros(1, np.int64), owner, low, high, np.full(len(required), -1), before
        )
        self._over_cap: list[Ints] = []

        status = np.zeros(len(required), np.int8)
        least, most = (
            problem.erp_kw(self.levels(point)) for point in (0 * level_counts, level_counts - 1)
        )
        cuts.classify(self._sub, least, most, self._space.work, status)
        self._weight = np.where(required, problem.instance.population, problem.weight)
        self._reachable_weight = float(problem.weight[status != cuts.NEVER].sum())
        undecided = np.flatnonzero((status == cuts.UNDECIDED) & (problem.weight > 0))
        heaviest = undecided[np.argsort(-problem.weight[undecided], kind="stable")]
        self._modelled = heaviest[: most_testpoints + problem.must_cover[undecided].sum()]

    @property
    def size(self) -> int:
        """The cuts so far."""
        return int(self._pool.size[0]) + len(self._over_cap)

    @property
    def is_full(self) -> bool:
        return bool(self._pool.size[0] == len(self._pool.owner))

    def levels(self, point: Ints) -> Ints:
        levels = self._levels.copy()
        levels[self._sub.free] = self._choices[np.arange(len(point)), point]
        return levels

    def point(self, levels: Ints) -> Ints:
        return (self._choices < levels[self._sub.free, None]).sum(axis=1)

    def around(self, point: Ints) -> Iterator[Ints]:
        """The points one level away."""
        for i, choice in enumerate(point):
            for other in (choice - 1, choice + 1):
                if 0 <= other < self._sub.level_counts[i]:
                    yield np.where(np.arange(len(point)) == i, other, point)

    def separate(self, points: Iterable[Ints], interrupted: Callable[[], bool]) -> None:
        """Add the cuts that these points violate."""
        for point in points:
            if interrupted():
                return
            cuts.separate(self._sub, self._pool, self._modelled, point, self._space)

    def solve(
        self, start: Ints, options: SolverOptions, interrupted: Callable[[], bool]
    ) -> CutModelResult:
        """Solve with the cuts so far. The bound is infinite if the solver proved nothing."""
        program, base, scale = self._program(start)
        solver = (
            solve_integer if len(program.rows.upper) <= MOST_ROWS_IN_PROCESS else solve_in_child
        )
        result = solver(program, options, interrupted)
        points = {}
        for z in result.solutions:
            point = np.add.reduceat((z > 0.5).astype(np.int64), self._zero + 1)
            if self._problem.fits_cap(self._problem.erp_kw(self.levels(point))):
                points[point.tobytes()] = point
            else:  # The solver's tolerance let it through.
                self._over_cap.append(point)
        return CutModelResult(
            list(points.values()), base + scale * result.bound, result.status == "optimal"
        )

    def _merged(self) -> tuple[list[list[int]], list[list[int]]]:
        """Groups of testpoints that have the same cuts, and those cuts."""
        pool, size = self._pool, int(self._pool.size[0])
        ranges = np.hstack([pool.low[:size], pool.high[:size]])
        first_seen: dict[bytes, int] = {}
        owned: dict[int, list[int]] = {}
        for c, t in enumerate(pool.owner[:size].tolist()):
            owned.setdefault(t, []).append(first_seen.setdefault(ranges[c].tobytes(), c))
        groups: dict[tuple[int, ...], list[int]] = {}
        for t, own in owned.items():
            groups.setdefault(tuple(sorted(own)), []).append(t)
        return list(groups.values()), [list(own) for own in groups]

    def _program(self, start: Ints) -> tuple[Program, float, float]:
        """The programme, and the base and scale that turn its objective into covered weight."""
        members, owned = self._merged()
        weight = np.array([self._weight[group].sum() for group in members])
        required = np.array([self._required[group].any() for group in members], dtype=float)
        cut = np.array([c for own in owned for c in own], dtype=np.int64)
        group = np.repeat(np.arange(len(owned)), [len(own) for own in owned])
        low, high = self._pool.low[cut].astype(np.int64), self._pool.high[cut].astype(np.int64)
        columns = self._z_count + len(owned)
        rows = stacked(
            self._cut_rows(low, high, group, columns),
            self._ordering_rows(columns),
            *self._cap_rows(columns),
        )

        cut_at_start = group[((low <= start) & (start <= high)).all(axis=1)]
        z_start = [
            np.arange(1, level_counts) <= choice
            for level_counts, choice in zip(self._sub.level_counts, start, strict=True)
        ]
        x_start = ~np.isin(np.arange(len(owned)), cut_at_start)
        scale = float(weight.max(initial=0.0)) / _HEAVIEST or 1.0
        no_z = np.zeros(self._z_count)
        program = Program(
            objective=np.concatenate([no_z, weight / scale]),
            lower=np.concatenate([no_z, required]),
            upper=np.ones(columns),
            integer=np.arange(columns) < self._z_count,
            rows=rows,
            reported=self._z_count,
            start=np.concatenate([*z_start, x_start]).astype(float),
        )
        return program, self._reachable_weight - float(weight.sum()), scale

    def _cut_rows(self, low: Ints, high: Ints, group: Ints, columns: int) -> Rows:
        lower_row, lower = np.nonzero(low)
        higher_row, higher = np.nonzero(high < self._sub.level_counts - 1)
        row = np.concatenate([np.arange(len(group)), lower_row, higher_row])
        column = np.concatenate(
            [
                self._z_count + group,
                self._zero[lower] + low[lower_row, lower],
                self._zero[higher] + high[higher_row, higher] + 1,
            ]
        )
        value = np.where(np.arange(len(row)) < len(group) + len(lower), 1.0, -1.0)
        return at_most((value, (row, column)), np.count_nonzero(low, axis=1).astype(float), columns)

    def _ordering_rows(self, columns: int) -> Rows:
        """Z_(i, r + 1) ≤ Z_ir."""
        above = np.setdiff1d(np.arange(self._z_count), self._zero + 1)
        row, value = np.tile(np.arange(len(above)), 2), np.repeat([1.0, -1.0], len(above))
        column = np.concatenate([above, above - 1])
        return at_most((value, (row, column)), np.zeros(len(above)), columns)

    def _cap_rows(self, columns: int) -> Iterator[Rows]:
        problem, sub = self._problem, self._sub
        if np.isinf(problem.cap_kw):
            return
        steps = [
            np.diff(kw[:level_counts])
            for kw, level_counts in zip(sub.power_kw, sub.level_counts, strict=True)
        ]
        room = problem.cap_kw - problem.erp_kw(self.levels(0 * sub.level_counts)).sum()
        unit = problem.cap_kw or 1.0
        yield _row(
            np.arange(self._z_count),
            np.concatenate(steps) / unit,
            room / unit + _CAP_SLACK,
            columns,
        )
        for point in self._over_cap:
            raised = (self._zero + point)[point > 0]
            yield _row(raised, np.ones(len(raised)), len(raised) - 1.0, columns)


def _row(column: Ints, value: Floats, upper: float, columns: int) -> Rows:
    return at_most((value, (0 * column, column)), np.array([upper]), columns)
