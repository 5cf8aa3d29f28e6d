"""Solve one instance in this process, and write the plan. `compare` starts one of these a run."""

import sys
from pathlib import Path

from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import load_plan, save_plan
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.solve import solve

if __name__ == "__main__":
    instance, options, out, *start = sys.argv[1:]
    result = solve(
        load_instance(Path(instance)),
        SolveOptions.model_validate_json(options),
        start=load_plan(start[0]) if start else None,
    )
    save_plan(result, Path(out))
