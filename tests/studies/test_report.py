import dataclasses
import re
from html.parser import HTMLParser

import pytest

from dvbcore.coverage import evaluate
from dvbcore.model.mode import Mode
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve
from dvbcore.report.contents import Contents
from dvbcore.report.render import render_report
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.stress.run import run_stress
from dvbcore.studies.sweep.levels import band_levels, budget_levels
from dvbcore.studies.sweep.mode_levels import system_levels
from dvbcore.studies.sweep.result import Score, Sweep, SweepRequest
from dvbcore.studies.sweep.run import run_sweep
from tests.studies.cases import PATTERN, network, stress_request, with_aerials

MARKUP = '<img src="x"> & </title><script>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data.replace("\xa0", " ")


def swept(instance, levels):
    return run_sweep(
        instance, SweepRequest(levels=levels, options=SolveOptions(iterations=2)), Running(cores=1)
    )


def test_users_text_stays_text_and_nothing_is_fetched():
    plain = network()
    instance = plain.replace(
        scenario=plain.scenario.replace(name=MARKUP, source=MARKUP),
        stations=plain.stations.assign(name=MARKUP),
        testpoints=plain.testpoints.assign(name=MARKUP),
    )
    plans = {MARKUP: solve(instance, SolveOptions(iterations=2)).plan}
    sweep = swept(instance, band_levels({MARKUP: Uncertainty(), "box": Uncertainty.box()}))
    stress = run_stress(instance, stress_request(instance, plans, draws=20))
    html = render_report(Contents(instance, plans, sweeps=[sweep], stresses=[stress]))
    page = Page(html)
    assert not page.tags & {"img", "script", "link", "iframe"}
    assert not page.attributes & {"src", "href"}
    assert not re.search(r"url\(|@import|https?:", html)
    assert f"Plan for {MARKUP}" in page.text
    assert "&lt;" not in page.text


def test_figures_are_worked_out_afresh():
    instance = network()
    result = solve(instance, SolveOptions(iterations=2))
    boast = dataclasses.replace(result, coverage_percent=99.87, bound_percent=99.87)
    sweep = swept(instance, budget_levels([0, 2], [40], "percent"))
    runs = {k: run._replace(scores=(Score(99.87, 0),) * 2) for k, run in sweep.runs.items()}
    contents = Contents(
        instance,
        {"new": result.plan},
        {"new": boast},
        sweeps=[Sweep(instance, sweep.request, runs)],
    )
    text = Page(render_report(contents)).text
    assert "99.87" not in text
    for percent in (result.coverage_percent, evaluate(instance).percent, sweep.score(0, 1).percent):
        assert f"{percent:.2f} %" in text


def test_the_change_list_starts_from_today():
    instance = network()
    today = Plan.full_power(instance).with_station("S1", erp_kw=0)
    new = today.with_station("S2", erp_kw=today.erp_kw[1] / 2, delay_us=12).with_station(
        "S1", erp_kw=99
    )
    contents = Contents(instance, {"new": new}, today=today)
    changes = contents.station_changes()
    assert changes["Change"].tolist() == ["switch on", "lower and retime"]
    assert changes.iloc[1][["By", "Delay"]].tolist() == ["−3.0 dB", "0 to 12 µs"]
    text = Page(render_report(contents)).text
    assert "2 of 6 stations change" in text
    assert "runs S1 above the maximum" in text
    assert "Stress test" not in text


@pytest.mark.parametrize("rule", ["paper", "broadcast"])
def test_it_opens_with_a_map_and_three_findings_and_gives_both_rules(rule):
    instance = with_aerials()
    plan = Plan.full_power(instance).with_station("S1", attenuation_db=PATTERN)
    plan = plan.replace(erp_kw=plan.erp_kw * [1, 0, 0, 0, 0, 0])
    html = render_report(Contents(instance, {"new": plan}, rule=rule))
    opening = html[html.index("</header>") : html.index("<h2>")]
    assert opening.index("<svg") < opening.index('class="figures"')
    assert opening.count("<div><b>") == 3
    assert f"{evaluate(instance, plan, rule=rule).percent:.1f} %" in opening
    assert "fewer people than the one that it replaces" in opening
    text = Page(html).text
    for each in ("paper", "broadcast"):
        assert f"{evaluate(instance, plan, rule=each).percent:.2f} %" in text
    assert all(
        x in text for x in ("Regions and towns", "The order of work", "turning their aerial")
    )
    assert 'aria-label="Antenna pattern"' in html
    assert instance.fingerprint not in html


def test_another_plans_stress_test_is_never_quoted_for_this_one():
    instance = network()
    full = Plan.full_power(instance)
    new = full.with_station("S1", erp_kw=0)

    def text_with(plans):
        stress = run_stress(instance, stress_request(instance, plans, draws=20))
        return stress, Page(render_report(Contents(instance, {"new": new}, stresses=[stress]))).text

    _, text = text_with({"new": full})
    assert "on average" not in text and "did not test “new”" in text
    stress, text = text_with({"new": full, "renamed since": new})
    mean = stress.plans[1].summary()["mean_coverage_percent"]
    assert f"“new” covers {mean:.1f} % of the people on average" in text
    assert "new (as tested)" in text and "The worst case allows only" in text


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        (budget_levels([1, 2], [10, 50], "percent"), "Size of a fade (%)"),
        (budget_levels([2], [0, 1, 3], "db"), "Size of a fade (dB)"),
        (budget_levels([2], [20], "percent"), "At Γ = 2"),
        (system_levels(network(), [8, 15], [28, 112], Mode()), "Bit rate (Mbit/s)"),
        (system_levels(network(), [0, 15], [], Mode()), "Required C/N (dB)"),
    ],
)
def test_every_kind_of_sweep_is_drawn_even_when_unfinished(levels, words):
    instance = network()
    sweep = swept(instance, levels)
    begun = Sweep(instance, sweep.request, {0: sweep.runs[0]})
    plans = {"full": Plan.full_power(instance)}
    text = Page(render_report(Contents(instance, plans, sweeps=[sweep, begun]))).text
    assert words in text
    assert ("This study is unfinished" in text) == (len(levels) > 1)
