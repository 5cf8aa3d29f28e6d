"""The one adapter to HiGHS, in this process. It imports little, so that a child starts quickly."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.highs.program import Program, SolverOptions, SolverResult

# HiGHS drops smaller coefficients with only a warning, and refuses all rows for one larger.
SMALLEST_COEFFICIENT = 1e-12
LARGEST_COEFFICIENT = 1e15

_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
_LEAN = {
    "presolve": "off",
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


def row_duals(program: Program, iterations: int) -> Floats | None:
    """The dual optimum of a linear programme, or None if it was not reached."""
    # A new solver each time: an old one counts its earlier runs against its limits.
    options = {"simplex_iteration_limit": iterations, "presolve": "off", "solver": "simplex"}
    solver = _loaded(program, options)
    if solver is None or _run(solver) != _STATUS.kOptimal:
        return None
    return np.array(solver.getSolution().row_dual)


class WarmLp:
    """A linear relaxation that is solved again and again, each time with some columns fixed at 1.

    `basis` is that of an earlier solve of the same programme.
    """

    def __init__(
        self, program: Program, interrupted: Callable[[], bool], basis: Any = None
    ) -> None:
        self._lower, self._fixed = program.lower, list[int]()
        relaxed = program._replace(integer=np.zeros_like(program.integer))
        self._solver = solver = _loaded(relaxed, {"solver": "simplex", "presolve": "off"})
        if solver is not None:
            solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(interrupted()))
            if basis is not None:
                solver.setBasis(basis)

    @property
    def basis(self) -> Any:
        return None if self._solver is None else self._solver.getBasis()

    def value(self, fixed: list[int]) -> float | None:
        """The optimum, or None if none was found."""
        if (solver := self._solver) is None:
            return None
        for column in sorted({*fixed} ^ {*self._fixed}):
            solver.changeColBounds(column, 1.0 if column in fixed else self._lower[column], 1.0)
        self._fixed = fixed
        return float(solver.getObjectiveValue()) if _run(solver) == _STATUS.kOptimal else None


def solve_integer(
    program: Program,
    options: SolverOptions,
    interrupted: Callable[[], bool],
    on_solution: Callable[[Floats], None] = lambda solution: None,
) -> SolverResult:
    """Solve with no gap allowed. HiGHS can overrun on large models: see `solve_in_child`."""
    settings: dict[str, Any] = {
        "time_limit": options.seconds,
        "random_seed": options.seed % 2**31,
        "threads": options.threads,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        **(_LEAN if options.lean else {}),
        **({} if options.nodes is None else {"mip_max_nodes": options.nodes}),
    }
    solver = _loaded(program, settings)
    if solver is None:
        return SolverResult("failed")
    if program.start is not None:
        start = highspy.HighsSolution()
        start.col_value = program.start.tolist()
        solver.setSolution(start)
    result, raised = SolverResult(), []

    def keep(values: Any) -> None:
        result.solutions.append(np.array(values[: program.reported]))
        on_solution(result.solutions[-1])

    def poll(event: Any) -> None:
        try:
            event.interrupt(interrupted())
        except BaseException as error:  # It must not unwind through the solver's own frames.
            raised.append(error)
            event.interrupt()

    solver.cbMipImprovingSolution.subscribe(lambda event: keep(event.data_out.mip_solution))
    solver.cbMipInterrupt.subscribe(poll)
    status = _run(solver)
    if raised:
        raise raised[0]
    if status == _STATUS.kInfeasible:
        return SolverResult("infeasible", -np.inf)
    if status != _STATUS.kOptimal and status not in _STOPPED:
        return SolverResult("failed", solutions=result.solutions)
    info = solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        keep(solver.getSolution().col_value)
    if status == _STATUS.kOptimal:
        result.status, result.bound = "optimal", info.objective_function_value
    if program.integer.any() and np.isfinite(info.mip_dual_bound) and info.mip_node_count > 0:
        result.bound = max(info.mip_dual_bound, info.objective_function_value)
    return result


def _loaded(program: Program, options: dict[str, Any]) -> Any:
    """A solver that holds the whole programme, or None if it cannot hold it faithfully."""
    solver: Any = highspy.Highs()
    rows = program.rows
    fixed = {"output_flag": False, "threads": 1, "small_matrix_value": SMALLEST_COEFFICIENT}
    for name, value in (fixed | options).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value}")
    if not (np.abs(rows.matrix.data) < LARGEST_COEFFICIENT).all():
        return None
    status = solver.passModel(
        len(program.objective),
        len(rows.upper),
        len(rows.matrix.data),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        program.objective,
        program.lower,
        program.upper,
        rows.lower,
        rows.upper,
        rows.matrix.indptr.astype(np.int32),
        rows.matrix.indices.astype(np.int32),
        rows.matrix.data,
        program.integer.astype(np.int32),
    )
    whole = status != highspy.HighsStatus.kError and solver.getNumRow() == len(rows.upper)
    return solver if whole else None


def _run(solver: Any) -> Any:
    if solver.run() == highspy.HighsStatus.kError and solver.getModelStatus() == _STATUS.kNotset:
        # Other code in this thread has run HiGHS with another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        solver.run()
    return solver.getModelStatus()
