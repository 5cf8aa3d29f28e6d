"""The job for each kind of run."""

from collections.abc import Callable

from dvbcore.errors import InputError
from dvbcore.jobs.context import JobContext


def job_for(kind: str) -> Callable[[JobContext], None]:
    """Only that job is imported, so that a worker starts quickly."""
    match kind:
        case "solve":
            from dvbcore.jobs.solve import compare

            return compare
        case "model_file":
            from dvbcore.jobs.model_file import export_model

            return export_model
        case "sweep" | "stress":
            from dvbcore.jobs.studies import stress, sweep

            return sweep if kind == "sweep" else stress
        case "least_power" | "energy_curve":
            from dvbcore.jobs.energy import energy_curve, least_power

            return least_power if kind == "least_power" else energy_curve
        case "changes_curve" | "work_order":
            from dvbcore.jobs.changes import changes_curve, work_order

            return changes_curve if kind == "changes_curve" else work_order
        case "build":
            from dvbcore.jobs.build import build

            return build
        case "sites":
            from dvbcore.jobs.sites import suggest

            return suggest
    raise InputError(f"There is no kind of run called {kind!r}. Update dvbplan.")
