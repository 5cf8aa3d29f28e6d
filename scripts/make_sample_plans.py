"""Remake the plans that come with the samples, and the coverage that each sample opens with."""

import shutil

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import plan_document
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.plan_names import plan_name
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve
from dvbcore.samples import sample_folder, sample_names, sample_path
from dvbcore.workspace.networks import content_id
from dvbcore.workspace.sample_networks import PLANS_FOLDER, SampleRecord, store_coverage

SECONDS = {"small": 0.5, "medium": 4.0, "large": 12.0}
GAMMAS = (0, 2, 5)


def plans_for(instance: Instance, seconds: float) -> dict[str, Result]:
    options = SolveOptions(time_limit=seconds)
    levels = [instance.uncertainty, *(Uncertainty.gamma(n) if n else Uncertainty() for n in GAMMAS)]
    networks = [instance.with_uncertainty(bands) for bands in levels]
    results = [solve(network, options) for network in networks]
    # No level's plan should be beaten, at its own level, by the plan of another.
    for _ in levels:
        for n, network in enumerate(networks):
            best = max(results, key=lambda result: evaluate(network, result.plan).people)
            if evaluate(network, best.plan).percent > results[n].coverage_percent + 1e-9:
                results[n] = solve(
                    network, options.replace(time_limit=seconds / 4), start=best.plan
                )
    for limits in (Limits(), Limits(most_changes=10)):
        if (limits.most_changes or 0) < len(instance.stations):
            results.append(solve(instance, options.replace(rule="broadcast", limits=limits)))
    return {plan_name(result.options, result.uncertainty): result for result in results}


if __name__ == "__main__":
    folder = sample_folder() / PLANS_FOLDER
    shutil.rmtree(folder, ignore_errors=True)
    for name in sample_names():
        instance = load_instance(sample_path(name))
        results = plans_for(instance, SECONDS[name.partition("-")[0]])
        SampleRecord(
            title=instance.scenario.name.partition(" (")[0],
            content=content_id(instance),
            stations=len(instance.stations),
            people=instance.total_population,
            plans={each: plan_document(result) for each, result in results.items()},
        ).write(folder / f"{name}.json")
        for plan in (Plan.full_power(instance), next(iter(results.values())).plan):
            store_coverage(evaluate(instance, plan), folder)
        for each, result in results.items():
            print(f"{name}, {each}: {result.coverage_percent:.2f} %")
