"""Tables and a convergence plot from the plan files that `compare` leaves in a folder."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.express as px

from dvbcore.io.formats.plans import result_from_document
from dvbcore.model.options import SolveOptions
from dvbcore.studies.methods import returned_a_plan, search_percent


def budget_of(options: SolveOptions) -> str:
    return f"{options.iterations} iterations" if options.iterations else f"{options.seconds:g} s"


def write_summary(folder: Path, best_known: Path | None) -> str:
    """Write summary.md and convergence.html, and return the first.

    A run with no plan has no coverage, and one with no useful bound has no gap.
    """
    runs = _runs_in(folder)
    runs["known"] = np.nan
    if best_known is not None:
        known = pd.read_csv(best_known).set_index("instance")
        plain, delayed = (
            runs["instance"].map(known[column])
            for column in ("best_percent", "best_with_delays_percent")
        )
        runs["known"] = plain.where(runs["variant"] != "delays", delayed)
    runs["over known"] = runs["coverage"] - runs["known"]
    text = "\n\n".join([_averages(runs), _by_instance(runs), _speed_ups(runs)])
    (folder / "summary.md").write_text(text + "\n", encoding="utf-8")
    _plot(runs, folder / "convergence.html")
    return text


def _runs_in(folder: Path) -> pd.DataFrame:
    rows = []
    for path in sorted(folder.glob("*.json")):
        document = json.loads(path.read_text(encoding="utf-8"))
        if facts := document.pop("benchmark", None):
            result = result_from_document(document)
            found = 1.0 if returned_a_plan(result) else np.nan
            rows.append(
                facts
                | {
                    "run": f"{facts['variant']} {budget_of(result.options)}",
                    "limit": result.options.seconds,
                    "seed": result.options.seed,
                    "search": found * search_percent(result),
                    "coverage": found * result.coverage_percent,
                    "from trim": result.trim_gain_points,
                    "bound": result.bound_percent if result.has_useful_bound else np.nan,
                    "gap": result.gap_points if result.has_useful_bound else np.nan,
                    "seconds": result.seconds,
                    "kW": result.plan.total_erp_kw,
                    "trace": result.trace,
                }
            )
    return pd.DataFrame(rows)


def _averages(runs: pd.DataFrame) -> str:
    return _markdown(
        runs.groupby("run", as_index=False).agg(
            **{
                "runs": ("coverage", "size"),
                "full power %": ("full_percent", "mean"),
                "search %": ("search", "mean"),
                "coverage %": ("coverage", "mean"),
                "of which from the trim": ("from trim", "mean"),
                "over best known": ("over known", "mean"),
                "worst run": ("over known", "min"),
                "gap": ("gap", "mean"),
                "longest s": ("seconds", "max"),
                "most MB": ("peak_mb", "max"),
            }
        )
    )


def _by_instance(runs: pd.DataFrame) -> str:
    """Means over the seeds, and the least and greatest that a search reached before the trim."""
    means = ("coverage", "from trim", "bound", "gap", "seconds", "peak_mb", "kW")
    table = runs.groupby(["instance", "size", "run"], as_index=False).agg(
        **{name: (name, "mean") for name in ("full_percent", "known", "search")},
        least=("search", "min"),
        greatest=("search", "max"),
        **{name: (name, "mean") for name in means},
    )
    names = {"full_percent": "full power %", "coverage": "coverage %", "peak_mb": "MB"}
    return _markdown(table.rename(columns=names | {"known": "best known %"}))


def _speed_ups(runs: pd.DataFrame) -> str:
    """How soon the longest `fast` run passed the coverage that the matheuristic ended on."""
    longest = runs.sort_values("limit").groupby(["variant", "instance"]).tail(1)
    fast, slow = (longest[longest["variant"] == name] for name in ("fast", "matheuristic"))
    seconds = []
    for pair in fast.merge(slow, on="instance", suffixes=("", "_slow")).itertuples():
        passed = (p.seconds for p in pair.trace if p.coverage_percent >= pair.coverage_slow - 1e-9)
        seconds.append(next(passed, np.inf))
    if not seconds:
        return ""
    reached = [each for each in seconds if each < np.inf]
    when = f", after {np.median(reached):.1f} s (median)" if reached else ""
    return (
        f"`fast` reached the matheuristic's coverage on {len(reached)} of {len(seconds)} "
        f"networks{when}."
    )


def _plot(runs: pd.DataFrame, path: Path) -> None:
    main = runs[runs["variant"].isin(["exact", "matheuristic", "fast"]) & (runs["seed"] == 0)]
    points = [
        (run.instance, run.variant, max(point.seconds, 0.1), point.coverage_percent)
        for run in main.sort_values("limit").groupby(["variant", "instance"]).tail(1).itertuples()
        for point in run.trace
    ]
    figure = px.line(
        pd.DataFrame(points, columns=["instance", "method", "seconds", "coverage %"]),
        x="seconds",
        y="coverage %",
        color="method",
        facet_col="instance",
        facet_col_wrap=4,
        log_x=True,
        line_shape="hv",
        template="simple_white",
        color_discrete_sequence=px.colors.qualitative.Safe,
        render_mode="svg",
    )
    figure.for_each_annotation(lambda label: label.update(text=label.text.split("=")[-1]))
    figure.update_xaxes(dtick=1).write_html(path)


def _markdown(table: pd.DataFrame) -> str:
    def cell(name: str, value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        return "" if np.isnan(value) else f"{value:,.{0 if 'MB' in name else 2}f}"

    rows = [[cell(*item) for item in row.items()] for row in table.to_dict("records")]
    lines = [list(table.columns), ["---"] * len(table.columns), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
