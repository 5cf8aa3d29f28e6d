"""Stress test: the same random fading for every plan, many times over."""

import streamlit as st

from dvbcore import capacity
from dvbcore.coverage import evaluate
from dvbcore.figures.charts.stress import distribution_chart, probability_shading
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.findings import stress_finding, stress_verdict
from dvbcore.studies.stress.fading import LARGEST_SIGMA_DB, PLANNING_SIGMA_DB, Fading
from dvbcore.studies.stress.result import DEFAULT_DRAWS, PLANS, StressRequest, entrants
from dvbcore.studies.tables import stress_rows
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.state import kept
from ui.uncertainty import drive_test_box
from ui.widgets import Figure, heading, running, show_chart
from ui.widgets.map_view import show_map
from ui.widgets.study_views import shown_run, stress_of, where_it_runs
from ui.widgets.words import bands_in_brief, people, percent, plain


def usual_plans() -> list[str]:
    """The current plan against a robust and a nominal one, or else against full power."""
    current = state.current_plan_name()
    is_nominal = {name: result.uncertainty.is_nominal for name, result in results.items()}
    one_of_each = {kind: name for name, kind in reversed(is_nominal.items())}
    rivals = [name for kind, name in one_of_each.items() if kind != is_nominal.get(current)]
    return list(dict.fromkeys([current, *(rivals or [state.FULL_POWER])]))


def fading_form() -> tuple[str, Fading]:
    kind = st.radio(
        "Fading", ("Log-normal", "Inside the bands", "Measured errors"), **kept("fading")
    )
    if kind == "Log-normal":
        sigma_db = st.number_input(
            "Spread (dB)",
            0.0,
            LARGEST_SIGMA_DB,
            PLANNING_SIGMA_DB,
            0.5,
            "%g",
            help="Broadcast planning assumes 5.5 dB between locations. If the network's noise "
            "already holds a location margin, this counts that fading twice.",
            **kept("spread"),
        )
        return f"Log-normal, {sigma_db:g} dB", Fading.log_normal(sigma_db)
    if kind == "Inside the bands":
        st.caption(instance.uncertainty.describe())
        return f"Inside the bands: {bands_in_brief(instance.uncertainty)}", Fading.within(
            instance.uncertainty
        )
    own = drive_test_box.uploaded()
    source = own.name[:80] if own else "the synthetic sample"
    widgets.page_link("measurements", f"From {plain(source)}", ":material/straighten:")
    drive_test = own or drive_test_box.sample()
    return f"Errors of {source}", Fading.measured(drive_test.errors_db, drive_test.name)


def spread(run: Run) -> None:
    stress = stress_of(run)
    if not stress.outcomes:
        return
    first = stress.outcomes[0]
    scale, verdict = first.percent_per_person, stress_verdict(stress)
    mean, fifth = first.mean.scaled(scale), first.fifth_percentile.scaled(scale)
    st.markdown(plain(stress_finding(stress, first)))
    ranges = "Beneath it is its 95 % confidence interval."
    widgets.figures(
        Figure("Mean coverage", percent(mean.value), f"{mean.interval('.2f')} %", ranges),
        Figure(
            "5th percentile",
            percent(fifth.value),
            f"{fifth.interval('.2f')} %",
            f"One draw in 20 is worse. {ranges}",
        ),
        Figure(
            "Promised, but lose it",
            people(first.lost.value),
            first.lost.interval(",.0f"),
            f"People, in the average draw. {ranges}",
        ),
    )
    if verdict:
        {True: st.success, False: st.warning, None: st.info}[verdict.better](plain(verdict.words))
    show_chart(distribution_chart(stress).update_layout(height=270), "distribution")


def details(run: Run) -> None:
    stress = stress_of(run)
    if not stress.outcomes:
        return
    st.subheader("Each place's chance of coverage", anchor=False)
    for pair in range(0, len(stress.outcomes), 2):
        outcomes = stress.outcomes[pair : pair + 2]
        for n, (column, outcome) in enumerate(
            zip(st.columns(min(2, len(stress.outcomes))), outcomes, strict=False)
        ):
            with column:
                st.markdown(f"**{plain(outcome.name)}**")
                scene = network_scene(instance, probability_shading(outcome), outcome.plan)
                show_map(scene, key=f"chance_{pair + n}", height=380, width=500)
    st.subheader("The plans side by side", anchor=False)
    st.dataframe(stress_rows(stress))
    st.caption(
        f"{stress.draws:,} draws, the same for every plan. Brackets hold 95 % confidence "
        "intervals. "
        "A plan promises the coverage that it has under the bands it was made for. Each signal at "
        "each place fades on its own; fading shared between places would widen the spread."
    )


instance, plans, results = state.instance(), state.plans(), state.results()
heading("Stress test")
controls, picture = st.columns([3, 7], gap="medium")
with controls.container(border=True, gap="xsmall"):
    usual = usual_plans()
    names = st.multiselect(
        "Plans", plans, usual, max_selections=PLANS.most, **kept(f"plans {usual}")
    )
    title, fading = fading_form()
    left, right = st.columns(2, gap="xsmall")
    draws = left.number_input("Draws", 20, capacity.DRAWS.most, DEFAULT_DRAWS, 500, **kept("draws"))
    seed = right.number_input("Seed", 0, 2**31, **kept("stress seed"))
    if st.button(
        "Run the stress test",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        disabled=not names,
        help=where_it_runs() or None,
    ):
        with widgets.errors():
            tested = entrants(instance, {name: plans[name] for name in names}, results)
            request = StressRequest(entrants=tested, fading=fading, draws=draws, seed=seed)
            running.start("stress", title, request.model_dump(mode="json"))
            st.rerun()
    if len({result.uncertainty.is_nominal for result in results.values()}) < 2:
        widgets.page_link("optimise", "Make both kinds of plan")
        st.caption("With a robust and a nominal plan, the test shows what protection buys.")
with controls:
    shown = shown_run("stress")

if shown is None:
    with picture:
        coverage = evaluate(instance, state.current_plan())
        st.markdown(
            f"The current plan promises coverage to **{percent(coverage.percent)}** of people. "
            "Run the stress test to see how many keep it when signals fade at random."
        )
        show_map(network_scene(instance, reason_shading(coverage), coverage.plan), key="promise")
else:
    with picture:
        running.watch(shown, spread)
    if not shown.active:
        with widgets.errors():
            details(shown)
