"""The one adapter to HiGHS, in this process. It imports little, so that a child starts quickly."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.highs.program import Answer, Effort, Program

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


def row_prices(program: Program, iterations: int) -> Floats | None:
    """The dual optimum of a linear programme, or None if it was not reached."""
    # A new solver each time: an old one counts its earlier runs against its limits.
    options = {"simplex_iteration_limit": iterations, "presolve": "off", "solver": "simplex"}
    solver = _loaded(program, options)
    if solver is None or _run(solver) != _STATUS.kOptimal:
        return None
    return np.array(solver.getSolution().row_dual)


def solve_integer(
    program: Program,
    effort: Effort,
    interrupted: Callable[[], bool],
    on_solution: Callable[[Floats], None] = lambda solution: None,
) -> Answer:
    """Solve with no gap allowed. On large models HiGHS can overrun: use `child.solve_apart`."""
    options: dict[str, Any] = {
        "time_limit": effort.seconds,
        "random_seed": effort.seed % 2**31,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        **(_LEAN if effort.lean else {}),
        **({} if effort.nodes is None else {"mip_max_nodes": effort.nodes}),
    }
    solver = _loaded(program, options)
    if solver is None:
        return Answer("failed")
    if program.start is not None:
        start = highspy.HighsSolution()
        start.col_value = program.start.tolist()
        solver.setSolution(start)
    answer, raised = Answer(), []

    def keep(values: Any) -> None:
        answer.solutions.append(np.array(values[: program.reported]))
        on_solution(answer.solutions[-1])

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
        return Answer("infeasible", -np.inf)
    if status != _STATUS.kOptimal and status not in _STOPPED:
        return Answer("failed", solutions=answer.solutions)
    info = solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        keep(solver.getSolution().col_value)
    if status == _STATUS.kOptimal:
        answer.status, answer.bound = "optimal", info.objective_function_value
    if program.integer.any() and np.isfinite(info.mip_dual_bound) and info.mip_node_count > 0:
        answer.bound = max(info.mip_dual_bound, info.objective_function_value)
    return answer


def _loaded(program: Program, options: dict[str, Any]) -> Any:
    """A solver that holds the whole programme, or None if it cannot hold it faithfully."""
    solver: Any = highspy.Highs()
    rows = program.rows
    fixed = {"output_flag": False, "threads": 1, "small_matrix_value": SMALLEST_COEFFICIENT}
    for name, value in (fixed | options).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value}")
    if not (np.abs(rows.value) < LARGEST_COEFFICIENT).all():
        return None
    status = solver.passModel(
        len(program.gain),
        len(rows.upper),
        len(rows.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        program.gain,
        program.lower,
        program.upper,
        rows.lower,
        rows.upper,
        rows.start.astype(np.int32),
        rows.column.astype(np.int32),
        rows.value,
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
