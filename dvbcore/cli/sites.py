"""`dvbplan sites`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dvbcore.cli import build_flags as reading
from dvbcore.cli import inputs
from dvbcore.cli import search_flags as flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError
from dvbcore.io.tables.questions import Question
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress

if TYPE_CHECKING:
    import pandas as pd

    from dvbcore.studies.sites import NewSites, SiteOptions

_USUAL_COUNT = 5
_STATION, _LIMITS = "The new stations (a list's own values come first)", "Limits"


def _flag(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


def command(
    instance_path: inputs.InstancePath,
    plan_path: inputs.OptionalPlanPath = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Add one station here.")] = None,
    suggest: Annotated[
        int | None, typer.Option(metavar="K", help="Suggest this many sites; 5 unless set.")
    ] = None,
    candidates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own list of sites to choose from.")
    ] = None,
    tries: Annotated[int, typer.Option(help="Places to try, where there is no list.")] = 200,
    rule: inputs.RuleFlag = "paper",
    nominal: inputs.Nominal = False,
    turn_aerials: Annotated[
        bool, typer.Option(help="Count those who gain only by turning their aerial.")
    ] = True,
    out: Annotated[
        Path | None, typer.Option(help="A folder or .zip for the new network, with its plan.")
    ] = None,
    plan_out: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="Another place for the plan.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    name: Annotated[str, _flag(_STATION, "With --at; else it is named by its place.")] = "",
    erp_kw: Annotated[float, _flag(_STATION, "The greatest ERP.")] = 1.0,
    height_m: Annotated[float, _flag(_STATION, "The antenna's height above ground.")] = 40.0,
    channel: Annotated[str | None, _flag(_STATION, "Else that of the aerials near it.")] = None,
    sfn: Annotated[str | None, _flag(_STATION, "Likewise.")] = None,
    polarisation: Annotated[str | None, _flag(_STATION, "H or V; likewise.")] = None,
    delays: Annotated[bool, _flag("Delays", "Choose each new station's delay.")] = True,
    delay_min: flags.DelayMin = None,
    delay_max: flags.DelayMax = None,
    delay_step: flags.DelayStep = None,
    max_total_erp: flags.MaxTotal = None,
    must_cover: flags.MustCover = None,
    keep_served: Annotated[bool, _flag(_LIMITS, "Nobody may lose.", "--keep-served")] = False,
    most_people_lost: Annotated[
        float | None, _flag(_LIMITS, "Cap the people who may lose service.", metavar="N")
    ] = None,
    column: reading.Column = None,
    filter: reading.Filter = None,
    crs: reading.Crs = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    header: reading.Header = None,
    decimal: reading.Decimal = None,
    swap: reading.Swap = None,
    hemisphere: reading.Hemisphere = None,
    letter_o: reading.LetterO = None,
    heights: reading.Heights = None,
    erp_unit: reading.ErpUnit = None,
    pattern: reading.Pattern = None,
    pattern_from: reading.PatternFrom = None,
    bad_rows: reading.BadRows = None,
) -> None:
    """Add a station at a place, or have sites suggested. The others stay as in the plan."""
    # This must come first, while the flags are the only locals.
    given = dict(locals())
    from dvbcore.io.formats.instances import save_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.studies.sites import SiteOptions, add_site

    limits = flags.limits_from(None, None, None, max_total_erp, must_cover)
    options = SiteOptions(
        rule=rule,
        nominal=nominal,
        max_erp_kw=erp_kw,
        antenna_height_m=height_m,
        channel=channel,
        sfn=sfn,
        polarisation=polarisation,
        delays=flags.delay_range(delays, delay_min, delay_max, delay_step),
        limits=limits.replace(keep_served=keep_served, most_people_lost=most_people_lost),
        turn_aerials=turn_aerials,
        candidates=tries,
    )
    if at is not None and (suggest is not None or candidates):
        raise InputError("--at adds one station. Leave it out to have sites suggested.")
    if at is None and name:
        raise InputError("--name is for a station that is added with --at. Give that too.")
    plan_out = _checked_outputs(out, plan_out, candidates)
    instance = inputs.network(instance_path, rule, nominal, say_notes=False)
    plan = inputs.plan_if_given(instance, plan_path)
    with announce_compiling(say):
        if at is not None:
            found = add_site(instance, *_position(at), options, plan, name=name)
        else:
            listed = _own_list(candidates, given, instance, options) if candidates else None
            count = _USUAL_COUNT if suggest is None else suggest
            found = _suggested(instance, count, options, plan, listed)
    say(*found.notes, *found.unmet)
    if out and plan_out:
        save_instance(found.instance, out)
        save_plan(found.plan, plan_out)
        say(f"Wrote the network to {out}, and its plan to {plan_out}.")
    ranked = [f"{rank}. {site.describe()}" for rank, site in enumerate(found.sites, 1)]
    print(json.dumps(_document(found)) if as_json else "\n".join([*ranked, found.describe()]))
    if found.unmet:
        sys.exit(1)


def _position(text: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, text.replace("−", "-").split(","))
    except ValueError:
        raise InputError(
            f"--at {text}: write it as LAT,LON in decimal degrees, such as 52.41,-4.08."
        ) from None
    return lat, lon


def _checked_outputs(out: Path | None, plan_out: Path | None, listed: Path | None) -> Path | None:
    """Where the plan goes: in the network's folder, or beside its zip, unless that is given."""
    from dvbcore.io.atomic import check_writable
    from dvbcore.io.formats.instances import is_zip_name

    if out is None:
        if plan_out:
            raise InputError("--plan-out: the plan needs the new network. Give --out too.")
        return None
    check_writable(out, folder=not is_zip_name(out))
    reading.check_spares_inputs(out, [listed] if listed else [])
    if plan_out and plan_out.parent.resolve() != out.resolve():
        check_writable(plan_out)
    usual = out.with_name(f"{out.stem}-plan.json") if is_zip_name(out) else out / "plan.json"
    return plan_out or usual


def _own_list(
    path: Path, given: dict[str, Any], instance: Instance, options: "SiteOptions"
) -> "pd.DataFrame":
    from dvbcore.io.importing.recipe import Reading
    from dvbcore.io.importing.table_import import Source
    from dvbcore.io.text import read_file
    from dvbcore.studies.sites.own_list import read_candidates

    answers = {key: given.get(key) for key in ("column", "filter", *Reading.model_fields)}
    (how,) = reading.readings({"stations": [path]}, answers).values()
    try:
        listed, notes = read_candidates(Source(path.name, read_file(path)), how, instance, options)
    except Question as question:
        raise reading.with_flag(question) from None
    say(*notes)
    return listed


def _suggested(
    instance: Instance,
    count: int,
    options: "SiteOptions",
    plan: Plan | None,
    listed: "pd.DataFrame | None",
) -> "NewSites":
    from dvbcore.studies.sites import suggest_sites

    lines = ProgressLines()
    with interrupt_as_cancel() as cancelled:
        return suggest_sites(
            instance,
            count,
            options,
            plan,
            candidates=listed,
            on_progress=lambda message, _: lines(Progress(message)),
            cancelled=cancelled,
        )


def _document(found: "NewSites") -> dict[str, Any]:
    return {
        "rule": found.after.rule_name,
        "coverage_before_percent": found.before.percent,
        "coverage_percent": found.after.percent,
        "people_gained": found.people_gained,
        "people_turning": found.people_turning,
        "people_lost": found.people_lost,
        "sites": [site.model_dump(mode="json") for site in found.sites],
        "unmet": list(found.unmet),
        "notes": list(found.notes),
    }
