"""Fill the report's template. Only our own figures, which escape users' text, go in as markup."""

import datetime
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from dvbcore.coverage import rule_for
from dvbcore.figures.charts.changes import (
    changes_curve_chart,
    pattern_change_chart,
    work_order_chart,
)
from dvbcore.figures.charts.static_chart import static_chart, static_polar
from dvbcore.figures.charts.stress import distribution_chart, probability_shading
from dvbcore.figures.charts.sweep import axis_title, grid_of, heat_colours, sweep_chart
from dvbcore.figures.maps.coverage_shadings import difference_shading, reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.figures.maps.shading import Shading
from dvbcore.figures.maps.static_map import static_map
from dvbcore.model.plan import Plan
from dvbcore.report.assumptions import assumptions
from dvbcore.report.contents import Contents
from dvbcore.report.findings import findings, warnings
from dvbcore.studies.findings import (
    stress_finding,
    stress_verdict,
    sweep_finding,
    sweep_warning,
    why_figures_differ,
)
from dvbcore.studies.stress.result import Stress
from dvbcore.studies.sweep.result import Sweep
from dvbcore.studies.tables import (
    changes_curve_rows,
    region_rows,
    stress_rows,
    sweep_rows,
    town_rows,
    work_order_rows,
)
from dvbcore.version import __version__
from dvbcore.wording import unbroken

_WIDEST_CROSS_TABLE = 10
_WIDE, _HALF = (720, 430), (380, 300)


def render_report(contents: Contents) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("dvbcore.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(unbroken=unbroken)
    templates.filters["heat_colours"] = lambda table: heat_colours(table.to_numpy())
    before, after = contents.changes.before, contents.changes.after
    return templates.get_template("report.html").render(
        contents=contents,
        scenario=contents.instance.scenario,
        findings=findings(contents),
        warnings=warnings(contents),
        assumptions=assumptions(contents),
        regions=region_rows(after),
        towns=town_rows(after),
        work=_work_section(contents),
        date=datetime.date.today().isoformat(),
        version=__version__,
        plan_map=_map(contents, reason_shading(after), after.plan, _WIDE),
        before_map=_map(contents, reason_shading(before), before.plan, _HALF),
        difference_map=_map(contents, difference_shading(before, after), after.plan, _HALF),
        sweeps=[_sweep_section(sweep) for sweep in contents.shown_sweeps],
        stresses=[_stress_section(contents, stress) for stress in contents.shown_stresses],
    )


def _map(contents: Contents, shading: Shading, plan: Plan, size: tuple[int, int]) -> Markup:
    scene = network_scene(contents.instance, shading, plan)
    return Markup(static_map(scene, width=size[0], height=size[1], credited=scene.drawn.merged))


def _work_section(contents: Contents) -> dict[str, Any]:
    changes, order, curve = contents.changes, contents.work_order, contents.shown_curve
    labels = contents.instance.station_labels(changes.patterns)
    return {
        "order": order,
        "rows": work_order_rows(order),
        "chart": Markup(static_chart(work_order_chart(order))),
        "curve_rows": changes_curve_rows(changes.before, curve),
        "curve_chart": Markup(static_chart(changes_curve_chart(changes.before, curve))),
        "patterns": {
            label: Markup(static_polar(pattern_change_chart(changes, station_id)))
            for label, station_id in zip(labels, changes.patterns, strict=True)
        },
    }


def _sweep_section(sweep: Sweep) -> dict[str, Any]:
    narrow = 1 < len(sweep.results) <= _WIDEST_CROSS_TABLE
    grid = _grid(sweep)
    return {
        "sweep": sweep,
        "finding": sweep_finding(sweep),
        "warning": sweep_warning(sweep),
        "grid": grid,
        "chart": Markup(static_chart(sweep_chart(sweep))) if grid is None else None,
        "rows": sweep_rows(sweep),
        "cross": sweep.cross_table.rename_axis(index="Plan for", columns="Judged at")
        if narrow
        else None,
    }


def _grid(sweep: Sweep) -> pd.DataFrame | None:
    if (quantities := grid_of(sweep)) is None:
        return None
    across, up = quantities
    grid = sweep.table.pivot(index=up, columns=across, values="coverage_percent")
    grid = grid.rename(index="{:g}".format, columns="{:g}".format)
    return grid.rename_axis(index=axis_title(sweep, up), columns=axis_title(sweep, across))


def _stress_section(contents: Contents, stress: Stress) -> dict[str, Any]:
    size = _WIDE if len(stress.plans) == 1 else _HALF
    proposed = stress.of(contents.coverage.plan)
    assert proposed is not None
    return {
        "stress": stress,
        "finding": stress_finding(stress, proposed),
        "why": why_figures_differ(stress),
        "other_promise": proposed.promise.uncertainty
        != rule_for(contents.instance, stress.request.rule).uncertainty,
        "verdict": stress_verdict(stress),
        "chart": Markup(static_chart(distribution_chart(stress))),
        "rows": stress_rows(stress),
        "maps": {
            x.name: _map(contents, probability_shading(x), x.plan, size) for x in stress.plans
        },
    }
