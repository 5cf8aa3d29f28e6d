"""The samples in a workspace, with the plans that come with them."""

import contextlib
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dvbcore.coverage import Coverage, Rule
from dvbcore.coverage.rule import Details
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.samples import sample_folder, sample_names, sample_path
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import Record
from dvbcore.workspace.store import SavedPlan
from dvbcore.workspace.workspace import Workspace

PLANS_FOLDER = "plans"


class SampleRecord(Record):
    """`content` is the network's `content_id`. `plans` are plan files' contents by name, and the
    sample opens on the first."""

    title: str
    content: str
    stations: int
    people: float
    plans: dict[str, dict[str, Any]]


def sample_record(name: str) -> SampleRecord:
    return SampleRecord.read(sample_path(name).parent / PLANS_FOLDER / f"{name}.json")


def add_sample(workspace: Workspace, name: str) -> StoredNetwork:
    """One that is here already stays as it is, unless it is damaged."""
    for network in workspace.networks():
        if sample_name_of(network) == name:
            with contextlib.suppress(InputError):
                network.instance()
                return network
    network, plans = (
        workspace.add_network(load_instance(sample_path(name))),
        sample_record(name).plans,
    )
    store = workspace.saved_plans(network)
    taken = store.items()
    for plan_name, document in plans.items():
        if plan_name not in taken:
            store.put(SavedPlan(name=plan_name, plan=document))
    network.update(plan=next(iter(plans)))
    return network


def sample_name_of(network: StoredNetwork) -> str | None:
    content = network.record.content
    return next((name for name in sample_names() if sample_record(name).content == content), None)


def usual_rule(network: StoredNetwork) -> RuleName:
    """The one last chosen; or else the paper's for a sample, and the broadcast rule for others."""
    record = network.record
    if record.scenario.reception is None:
        return "paper"
    return record.rule or ("paper" if sample_name_of(network) else "broadcast")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _StoredCoverage(Coverage):
    stored: Details

    @property
    def _details(self) -> Details:
        return self.stored


def stored_coverage(rule: Rule, plan: Plan) -> Coverage | None:
    """The coverage that a sample opens with, for use until the kernels are compiled."""
    path = sample_folder() / PLANS_FOLDER / _coverage_file(rule, plan)
    if not path.exists():
        return None
    with np.load(path) as arrays:
        ratios = arrays["sir_db"].astype(float)
        details = Details(arrays["server"].astype(int), arrays["reason"].astype(int), *ratios)
        covered = arrays["covered"]
    return _StoredCoverage(
        rule.instance, plan, rule.uncertainty, covered, rule.name, stored=details
    )


def store_coverage(coverage: Coverage, folder: Path) -> None:
    """Only under the paper's rule, which the samples open with."""
    np.savez_compressed(
        folder / _coverage_file(coverage.rule, coverage.plan),
        covered=coverage.covered,
        server=coverage.server.astype(np.int16),
        reason=coverage.reason.astype(np.int8),
        sir_db=np.array([coverage.nominal_sir_db, coverage.worst_sir_db], np.float32),
    )


def _coverage_file(rule: Rule, plan: Plan) -> str:
    """Named for all that the coverage rests on, so that it is never shown for anything else."""
    judged = [rule.name, rule.fingerprint, rule.uncertainty.model_dump_json()]
    settings = [plan.erp_kw.tolist(), plan.delay_us.tolist(), sorted(plan.attenuation_db.items())]
    return f"coverage-{hashlib.sha256(repr([judged, settings]).encode()).hexdigest()[:16]}.npz"
