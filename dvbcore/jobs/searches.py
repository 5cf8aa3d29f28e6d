"""The `solve` runs that pages ask for: the methods on one budget, and a plan for each Γ."""

import dataclasses
from collections.abc import Iterable

from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.plan_names import plan_name
from dvbcore.model.uncertainty import Uncertainty, usual_deviation
from dvbcore.studies.methods import method_runs
from dvbcore.workspace.catalogue import TODAY, Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, Start, comparison_of
from dvbcore.workspace.run import Run

USUAL_GAMMAS = (0, 2, 5)
_STATIONS_PER_SECOND = 20
_LEAST_SECONDS, _MOST_SECONDS = 1.0, 60.0


def compares_methods(run: Run) -> bool:
    """Whether a `solve` run uses a MILP, and so is more than a plain search."""
    return any(entry.options.method != "fast" for entry in comparison_of(run).entries)


def method_entries(
    options: SolveOptions, bands: Uncertainty, seeds: int, methods: Iterable[str]
) -> list[Entry]:
    """Named such as "Γ = 2, adapted matheuristic, seed 1"."""
    made_for = plan_name(options.replace(method="fast", delays=None), bands)
    runs = method_runs(options, seeds, methods)
    return [Entry(name=f"{made_for}, {name.lower()}", options=own) for name, own in runs.items()]


def milp_limits(limits: Limits) -> tuple[Limits, list[str]]:
    """The limits that the MILPs can express, and a phrase for each one that they cannot."""
    phrases = {
        "most_changes": "the limit on changes",
        "most_people_lost": "the cap on people who lose service",
        "region_percent": "the least coverage of regions",
    }
    unset = {name: getattr(Limits(), name) for name in phrases}
    left_out = [phrases[name] for name, value in unset.items() if getattr(limits, name) != value]
    return limits.replace(**unset), left_out


def awaited_plans(catalogue: Catalogue) -> dict[str, Run]:
    """The names of plans that a run is to make, or failed to make, each with its run."""
    listed = catalogue.plans()
    return {
        each.entry.name: run
        for run, entries in catalogue.comparisons()
        if run.status.state != "finished"
        for each in entries
        if each.entry.name not in listed
    }


def gamma_plans(catalogue: Catalogue, gammas: Iterable[int] = USUAL_GAMMAS) -> list[str]:
    """The name of a plan for each Γ. A search is started for each that there is not yet.

    They are alike in all else: powers alone, the current limits and the current size of a fade.
    """
    bands = catalogue.network.uncertainty
    size = usual_deviation(bands)
    wanted = (Uncertainty.gamma(gamma, size, bands.unit) for gamma in gammas)
    return [_plan_for(catalogue, each) or _start_search(catalogue, each) for each in wanted]


def _plan_for(catalogue: Catalogue, bands: Uncertainty) -> str | None:
    limits = catalogue.network.record.limits

    def suits(options: SolveOptions, made_under: Uncertainty) -> bool:
        is_nominal = options.nominal or made_under.is_nominal
        same_bands = bands.is_nominal if is_nominal else made_under == bands
        powers_alone = not options.frees_delays and not options.patterns
        return same_bands and powers_alone and (options.rule, options.limits) == ("paper", limits)

    made = {
        name: result.coverage_percent
        for name, listed in catalogue.plans().items()
        if (result := listed.result) and suits(result.options, result.uncertainty)
    }
    coming = (
        each.entry.name
        for run, entries in catalogue.comparisons()
        for each in entries
        if run.active and suits(each.entry.options, run.request.uncertainty)
    )
    return max(made, key=made.__getitem__) if made else next(coming, None)


def _start_search(catalogue: Catalogue, bands: Uncertainty) -> str:
    network, today = catalogue.network, catalogue.plans().get(TODAY)
    seconds = max(_LEAST_SECONDS, len(network.instance().stations) / _STATIONS_PER_SECOND)
    seconds = min(seconds, _MOST_SECONDS, catalogue.workspace.config.most_run_seconds)
    options = SolveOptions(time_limit=seconds, limits=network.record.limits)
    name = plan_name(options, bands)
    comparison = Comparison(
        entries=[Entry(name=name, options=options)], start=today and Start.of(TODAY, today.plan)
    )
    under_bands = Catalogue(catalogue.workspace, dataclasses.replace(network, bands=bands))
    return comparison_of(start_comparison(under_bands, name, comparison)).entries[0].name
