"""Suggesting sites as a job for a worker, and what it leaves in the run's folder."""

from pydantic import Field

from dvbcore.coverage import judge
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import Source
from dvbcore.jobs.context import JobContext
from dvbcore.model.settings import Settings
from dvbcore.radio.editing import predict_sites
from dvbcore.studies.sites import NewSite, NewSites, SiteOptions, suggest_sites
from dvbcore.studies.sites.own_list import read_candidates
from dvbcore.studies.sites.result import assemble, station_table
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.records import Record
from dvbcore.workspace.run import Run

_FOUND = "sites.json"


class SitesRequest(Settings):
    """The job's parameters. `reading` is for its input file, if any: the user's own list."""

    options: SiteOptions
    start: Start
    count: int = Field(default=5, ge=1)
    reading: Reading = Reading()


class _SavedSites(Record):
    sites: tuple[NewSite, ...] = ()
    notes: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()


def suggest(context: JobContext) -> None:
    """Saves each site as it is chosen. A resumed run finds the same ones again, and goes on."""
    request, earlier = SitesRequest(**context.params), len(sites_so_far(context.run))
    candidates, notes = None, list[str]()
    if inputs := context.inputs:
        name, path = next(iter(inputs.items()))
        source = Source(name, path.read_bytes())
        candidates, notes = read_candidates(
            source, request.reading, context.instance, request.options
        )

    def save(saved: _SavedSites) -> None:
        if len(saved.sites) >= earlier:
            saved.write(context.folder / _FOUND)

    found = suggest_sites(
        context.instance,
        request.count,
        request.options,
        request.start.plan,
        candidates=candidates,
        on_progress=context.report,
        on_site=lambda sites: save(_SavedSites(sites=sites)),
        cancelled=context.cancelled,
    )
    save(_SavedSites(sites=found.sites, notes=(*notes, *found.notes), unmet=found.unmet))


def sites_so_far(run: Run) -> tuple[NewSite, ...]:
    saved = _saved(run)
    return saved.sites if saved else ()


def sites_of(run: Run) -> NewSites | None:
    """The sites so far, with their network and plan. Their fields are predicted again."""
    if (saved := _saved(run)) is None:
        return None
    request, instance = SitesRequest(**run.params), JobContext(run).instance
    before = judge(request.options.rule_on(instance), request.start.plan)
    fields = predict_sites(instance, station_table(saved.sites)) if saved.sites else None
    return assemble(before, saved.sites, fields, saved.notes, saved.unmet)


def _saved(run: Run) -> _SavedSites | None:
    return _SavedSites.read(run.folder / _FOUND) if (run.folder / _FOUND).exists() else None
