"""Plans as JSON. A plan saved from a run also holds all that is needed to repeat the run."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.atomic import write_atomically
from dvbcore.io.formats.versions import FORMAT, check_format
from dvbcore.io.text import decode, read_file
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result, Status, TracePoint
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty

_EXAMPLE = '{"id": "S001", "erp_kw": 25.0}'


class _RunRecord(Settings):
    """The keys that a run adds to its plan."""

    model_config = ConfigDict(extra="ignore")

    status: Status
    coverage_percent: float
    bound_percent: float | None = None
    seconds: float
    iterations: int
    version: str
    fingerprint: str
    settings: SolveOptions
    uncertainty: Uncertainty
    trace: tuple[tuple[float, float, float | None], ...] = ()
    notes: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()
    trim_gain_points: float = 0.0
    search_seconds: float | None = None
    reach_percent: float | None = None
    least_power_proved: bool = False
    unmet_limits: tuple[str, ...] = ()


def load_plan(path: str | Path) -> Plan:
    """Read a plan file. It needs only `format` and `stations`."""
    return read_plan(read_file(path), str(path))


def read_plan(data: bytes, name: str) -> Plan:
    try:
        return _plan(_document(data))
    except InputError as error:
        raise error.within(name) from None


def load_result(path: str | Path) -> Result | None:
    """The run that a plan file records, or None where it holds a plan alone."""
    data = read_file(path)
    read_plan(data, str(path))  # A damaged plan is an error; a damaged record is only no result.
    try:
        return result_from_document(_document(data))
    except InputError:
        return None


def save_plan(plan: Plan | Result, path: str | Path) -> None:
    """Write a plan, or a result with its record, replacing the file in one step."""
    write_atomically(path, plan_json(plan))


def plan_json(plan: Plan | Result) -> str:
    """The file's text, with a line for each key and for each station."""
    document = plan_document(plan)
    stations = ",\n".join(f"    {_json(station)}" for station in document.pop("stations"))
    keys = "".join(f"  {_json(key)}: {_json(value)},\n" for key, value in document.items())
    return f'{{\n{keys}  "stations": [\n{stations}\n  ]\n}}\n'


def plan_document(plan: Plan | Result) -> dict[str, Any]:
    if isinstance(plan, Plan):
        return {"format": FORMAT, "stations": _entries(plan)}
    return {
        "format": FORMAT,
        "method": plan.method,
        "rule": plan.rule,
        "status": plan.status,
        "coverage_percent": float(plan.coverage_percent),
        "bound_percent": _finite(plan.bound_percent) if plan.rule == "paper" else None,
        "reach_percent": plan.reach_percent,
        "least_power_proved": plan.least_power_proved,
        "total_erp_kw": plan.plan.total_erp_kw,
        "seconds": float(plan.seconds),
        "search_seconds": plan.search_seconds,
        "iterations": int(plan.iterations),
        "seed": plan.options.seed,
        "version": plan.version,
        "fingerprint": plan.fingerprint,
        "settings": plan.options.model_dump(mode="json"),
        "uncertainty": plan.uncertainty.model_dump(mode="json"),
        "notes": list(plan.notes),
        "unmet": list(plan.unmet),
        "unmet_limits": list(plan.unmet_limits),
        "trim_gain_points": float(plan.trim_gain_points),
        "trace": [[_finite(value) for value in point] for point in plan.trace],
        "stations": _entries(plan.plan),
    }


def result_from_document(document: Mapping[str, Any]) -> Result:
    """The inverse of `plan_document`. A plan with no record of a run raises `InputError`."""
    plan = _plan(document)
    record = dict(_RunRecord(**document))
    record["bound_percent"] = _bound(record["bound_percent"])
    record["trace"] = tuple(TracePoint(at, best, _bound(top)) for at, best, top in record["trace"])
    return Result(plan=plan, options=record.pop("settings"), **record)


def _entries(plan: Plan) -> list[dict[str, Any]]:
    entries = []
    for name, erp_kw, delay_us in zip(plan.station_ids, plan.erp_kw, plan.delay_us, strict=True):
        entry: dict[str, Any] = {"id": name, "erp_kw": float(erp_kw)}
        if not np.isnan(delay_us):
            entry["delay_us"] = float(delay_us)
        if pattern := plan.attenuation_db.get(name):
            entry["attenuation_db"] = [int(x) if x.is_integer() else x for x in pattern]
        entries.append(entry)
    return entries


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _bound(percent: float | None) -> float:
    return 100.0 if percent is None else percent


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _document(data: bytes) -> Any:
    try:
        # A wrong guess at the encoding needs no note: the ids would not match the network's.
        return json.loads(decode(data).text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            "Mend it there, or give a plan file."
        ) from None
    except (ValueError, RecursionError):
        raise InputError("this is not a plan. Give a plan file.") from None


def _plan(document: Any) -> Plan:
    if not isinstance(document, Mapping):
        raise InputError('this is not a plan. Give an object with "format" and "stations".')
    check_format(document.get("format"))
    entries = document.get("stations")
    if not isinstance(entries, list) or not entries:
        raise InputError(f"stations is missing or empty. Give a list of entries like {_EXAMPLE}.")
    capacity.STATIONS.check(len(entries))
    stations = []
    problems: list[str] = []
    for number, entry in enumerate(entries, 1):
        try:
            stations.append(_station(entry))
        except InputError as error:
            problems += error.within(f"stations[{number}]").problems
    if problems:
        raise InputError(*problems)
    ids, erp_kw, delay_us, patterns = zip(*stations, strict=True)
    return Plan(ids, np.array(erp_kw), np.array(delay_us), dict(zip(ids, patterns, strict=True)))


def _station(entry: Any) -> tuple[str, float, float, list[float]]:
    if not isinstance(entry, Mapping) or type(entry.get("id")) not in (str, int):
        raise InputError(f"there is no id. Write the entry like {_EXAMPLE}.")
    if re.search("[\ud800-\udfff]", str(entry["id"])):
        raise InputError(f"the id {entry['id']!r} is not whole Unicode. Type it again.")
    if "erp_kw" not in entry:
        raise InputError(f"{entry['id']!r} has no erp_kw. Give it, with 0 for off.")
    # A misspelt delay would otherwise pass for a missing one.
    if "delay_us" not in entry and (near := [k for k in entry if "delay" in k.lower()]):
        raise InputError(f"{near[0]} is not a known key. Call it delay_us, and give it in µs.")
    delay_us = math.nan if entry.get("delay_us") is None else _number(entry, "delay_us")
    return str(entry["id"]), _number(entry, "erp_kw"), delay_us, _pattern(entry)


def _pattern(entry: Mapping[str, Any]) -> list[float]:
    key = "attenuation_db"
    if key not in entry and (near := [k for k in entry if k.lower().startswith("atten")]):
        raise InputError(f"{near[0]} is not a known key. Call it {key}, and give a list of dB.")
    values = entry.get(key)
    if values is not None and not isinstance(values, list):
        raise InputError(
            f"{key} of {entry['id']!r} is {values!r:.40}. Give a list of dB, clockwise from north."
        )
    return [_number({"id": entry["id"], key: value}, key) for value in values or ()]


def _number(entry: Mapping[str, Any], key: str) -> float:
    try:
        if not isinstance(entry[key], bool):
            return float(entry[key])
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{key} of {entry['id']!r} is {entry[key]!r:.40}. Give a plain number.")
