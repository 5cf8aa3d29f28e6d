"""The stress test: the same random fading for every plan, many times over."""

import streamlit as st

from dvbcore import capacity
from dvbcore.figures.charts.stress import distribution_chart, probability_shading
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.findings import stress_finding, stress_verdict, why_figures_differ
from dvbcore.studies.stress.fading import LARGEST_SIGMA_DB, Fading
from dvbcore.studies.stress.result import (
    DEFAULT_DRAWS,
    PLANS,
    PlanUnderStress,
    StressRequest,
    plans_to_test,
)
from dvbcore.studies.tables import stress_rows
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.uncertainty import drive_test_box
from ui.widgets import Figure, remembered, running, show_chart, study_views
from ui.widgets.map_view import show_map
from ui.widgets.study_views import stress_of
from ui.widgets.words import bands_in_brief, people, percent, plain, under

_LOG_NORMAL, _INSIDE, _MEASURED = "Log-normal", "Inside the uncertainty bands", "Measured errors"
# It takes many draws to tell whether a place is served at 95 % of its locations.
_USUAL_DRAWS = {"paper": DEFAULT_DRAWS, "broadcast": 10 * DEFAULT_DRAWS}


def show() -> None:
    answer, controls, picture = study_views.study_layout()
    with controls.container(border=True, gap="xsmall"):
        _form()
    with controls:
        run = study_views.shown_run(study_views.runs_under_rule("stress"), "Stress test shown")
        study_views.note_other_rule("stress")
    if run is None:
        coverage = state.coverage()
        with answer:
            _opening()
        with picture:
            scene = network_scene(coverage.instance, reason_shading(coverage), coverage.plan)
            show_map(scene, key="promise", height=480, width=800)
        return
    with answer:
        running.redraw(run, _headline)
    with picture:
        running.watch(run, _distribution)
    if not run.active:
        with widgets.errors():
            _details(run)


def _usual_plans() -> list[str]:
    """The current plan against a robust or a nominal one, or else against the baseline."""
    current = state.current_plan_name()
    is_nominal = {
        name: result.uncertainty.is_nominal
        for name, result in state.results().items()
        if result.rule == state.rule() == "paper"
    }
    one_of_each = {kind: name for name, kind in reversed(is_nominal.items())}
    rivals = [name for kind, name in one_of_each.items() if kind != is_nominal.get(current)]
    return list(dict.fromkeys([current, *(rivals or [state.baseline_name()])]))


def _form() -> None:
    plans = state.plans()
    names = st.multiselect(
        "Plans",
        plans,
        max_selections=PLANS.most,
        **remembered.some_of(f"stressed with {state.current_plan_name()}", plans, _usual_plans()),
    )
    title, fading = _fading_form()
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        most = capacity.DRAWS.most
        usual = _USUAL_DRAWS[state.rule()]
        draws = remembered.number("Draws", f"draws, {state.rule()}", 20, most, usual, step=500)
        seed = remembered.number("Seed", "stress seed", 0, 2**31, 0)
    if study_views.start_button("Run the stress test", disabled=not names, on_cluster=True):
        with widgets.errors():
            tested = plans_to_test(state.instance(), {x: plans[x] for x in names}, state.results())
            request = StressRequest(
                plans=tested, fading=fading, draws=draws, seed=seed, rule=state.rule()
            )
            running.start("stress", title, request.model_dump(mode="json"))
            st.rerun()


def _fading_form() -> tuple[str, Fading]:
    instance, rule = state.instance(), state.rule()
    kinds = [_LOG_NORMAL, *[_INSIDE] * (rule == "paper"), _MEASURED]
    kind = st.radio("Fading", kinds, **remembered.one_of("fading", kinds))
    if kind == _LOG_NORMAL:
        sigma_db = remembered.number(
            "Spread (dB)",
            f"stress spread, {rule}",
            0.0,
            LARGEST_SIGMA_DB,
            Fading.usual(instance, rule).sigma_db,
            step=0.5,
            help="Broadcast planning assumes 5.5 dB between locations. Under the paper's rule, a "
            "noise margin would count that fading twice.",
        )
        return f"Log-normal, {sigma_db:g} dB", Fading.log_normal(sigma_db)
    if kind == _INSIDE:
        bands = instance.uncertainty
        st.caption(plain(bands.describe()))
        return f"Inside the bands: {bands_in_brief(bands)}", Fading.within(bands)
    own = drive_test_box.uploaded()
    source = own.name[:80] if own else "the synthetic sample"
    icon = ":material/straighten:"
    widgets.page_link("uncertainty", f"From {plain(source)}", icon, "measurements")
    drive_test = own or drive_test_box.sample()
    return f"Errors of {source}", Fading.measured(drive_test.errors_db, drive_test.name)


def _opening() -> None:
    coverage = state.coverage()
    st.markdown(
        f"This plan promises service to **{percent(coverage.percent)}** of people, "
        f"{under(coverage)}. How many keep it when signals fade at random?"
    )
    names = {state.current_plan_name(): "This plan"}
    names.setdefault(state.baseline_name(), state.baseline_name())
    widgets.figures(
        *(widgets.coverage_figure(label, state.coverage(name)) for name, label in names.items())
    )


def _headline(run: Run) -> None:
    stress = stress_of(run)
    if not stress.plans:
        _opening()
        return
    first = stress.plans[0]
    mean = first.mean.scaled(first.percent_per_person)
    st.markdown(
        f"Under {plain(stress.request.fading.describe())}, “{plain(first.name)}” serves "
        f"**{percent(mean.value)}** of people on average, by {first.promise.rule.title}."
    )
    widgets.figures(*_figures(first))
    st.caption(why_figures_differ(stress))


def _figures(stressed: PlanUnderStress) -> list[Figure]:
    scale, promise = stressed.percent_per_person, stressed.promise
    mean, fifth = stressed.mean.scaled(scale), stressed.fifth_percentile.scaled(scale)
    ranges = "Beneath it is its 95 % confidence interval."
    average = Figure("On average", percent(mean.value), f"{mean.interval('.2f')} %", ranges)
    if check := stressed.check:
        summed = f"{check.location_percent:g} % of locations, {check.sums_spread_db:g} dB spread"
        simulated = Figure(
            "Coverage, simulated",
            percent(check.simulated_coverage_percent),
            f"{percent(check.undecided_percent)} too close to tell",
            "More draws settle the places that are too close to tell.",
        )
        return [
            Figure("Coverage, calculated", percent(check.coverage_percent), summed),
            simulated,
            average._replace(note=f"calculated: {percent(check.expected_percent)}", help=None),
        ]
    bands, lost = promise.uncertainty, stressed.lost
    return [
        Figure(
            "As predicted" if bands.is_nominal else "In the worst case",
            percent(promise.percent),
            f"uncertainty bands: {bands_in_brief(bands)}",
            "What the plan promises, under the uncertainty bands that it was made for.",
        ),
        average,
        Figure("In 19 draws of 20", percent(fifth.value), f"{fifth.interval('.2f')} %", ranges),
        Figure(
            "Promised, but lose it",
            people(lost.value),
            lost.interval(",.0f"),
            f"People, in the average draw. {ranges}",
        ),
    ]


def _distribution(run: Run) -> None:
    stress = stress_of(run)
    if not stress.plans:
        return
    show_chart(distribution_chart(stress).update_layout(height=340), "distribution")
    if verdict := stress_verdict(stress):
        {True: st.success, False: st.warning, None: st.info}[verdict.better](plain(verdict.words))


def _details(run: Run) -> None:
    stress = stress_of(run)
    if not stress.plans:
        return
    st.subheader("Each place's chance of coverage", anchor=False)
    for n, stressed in enumerate(stress.plans):
        if n % 2 == 0:
            columns = st.columns(min(2, len(stress.plans)))
        with columns[n % 2]:
            st.markdown(f"**{plain(stressed.name)}**")
            scene = network_scene(stress.instance, probability_shading(stressed), stressed.plan)
            show_map(scene, key=f"chance_{n}", height=380, width=560, group="chances")
    with st.expander("Every figure"):
        st.markdown(plain(stress_finding(stress, stress.plans[0])))
        st.dataframe(stress_rows(stress))
        st.caption(
            f"{stress.draws:,} draws, the same for every plan. Brackets hold 95 % confidence "
            "intervals. Each signal at each place fades on its own; shared fading would widen "
            "the spread."
        )
