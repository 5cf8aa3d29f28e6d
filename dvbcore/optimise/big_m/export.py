"""The paper's models as LP or MPS files, for another solver."""

import json
import tempfile
from pathlib import Path
from typing import Literal

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.optimise.big_m.data import BigMData
from dvbcore.optimise.big_m.windows import big_m_data, check_size
from dvbcore.optimise.build_problem import build_problem

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}
_LONGEST_ID = 60


def model_file(
    instance: Instance,
    *,
    nominal: bool = False,
    power: Literal["indexed", "continuous"] = "indexed",
    file_format: Literal["lp", "mps"] = "lp",
    limits: Limits | None = None,
) -> bytes:
    """DVB-MILP, or its robust counterpart under the instance's bands. It maximises people.

    Raises `InputError`, before building anything, where the model would be too large.
    """
    if file_format not in _COMMENT_MARKS:
        raise InputError(f"file_format: {file_format!r} is not known. Choose lp or mps.")
    if power not in ("indexed", "continuous"):
        raise InputError(f"power: {power!r} is not known. Choose indexed or continuous.")
    problem = build_problem(instance, SolveOptions(nominal=nominal, limits=limits or Limits()))
    check_size(problem)
    data = big_m_data(problem, indexed=power == "indexed")
    if not data.windows:
        raise InputError(
            "No plan covers any testpoint, so the model is empty. Check the powers and the noise."
        )

    from dvbcore.optimise.big_m.model import build_model

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{file_format}")
        build_model(data).write(str(path), io_options={"symbolic_solver_labels": True})
        key = "".join(f"{_COMMENT_MARKS[file_format]} {line}\n" for line in _key(instance, data))
        return key.encode("ascii") + path.read_bytes()


def why_too_large(instance: Instance, *, nominal: bool) -> str | None:
    """What `model_file` would say in refusing this model; None if it fits."""
    try:
        check_size(build_problem(instance, SolveOptions(nominal=nominal)))
    except InputError as error:
        return str(error)
    return None


def _key(instance: Instance, data: BigMData) -> list[str]:
    """Comments that say what the variables mean. Ids are quoted, so none can break a line."""
    return [
        "Stations s and testpoints t are numbered from 0, in the order of their tables.",
        "x(t_s) = 1: station s serves testpoint t. y(s_l) = 1: station s is at level l; 0 is off.",
        *(
            f"ERP of {json.dumps(name[:_LONGEST_ID])} = {kw:.17g} kW * p({s})"
            for s, (name, kw) in enumerate(zip(instance.station_ids, data.unit_kw, strict=True))
        ),
    ]
