import re

from playwright.sync_api import expect

from dvbcore.jobs.studies import study_folder
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.run import open_sweep
from tests.studies.cases import network


def test_a_sweep_and_a_stress_test_reach_the_report(dashboard, workspace):
    instance = network()
    workspace.add_network(instance)
    dashboard.open("robustness")
    dashboard.fill("Signals that fade (Γ)", "0, one")
    dashboard.see("Give numbers parted by commas")
    dashboard.fill("Signals that fade (Γ)", "0, 3")
    dashboard.fill("Seconds for each level", 0.5)
    dashboard.click("Run the sweep")
    dashboard.see("to Γ = 3 (3 signals fade by 40 %) lowers")
    dashboard.wait_for_runs()
    sweep = open_sweep(instance, study_folder(workspace.runs("sweep")[0]))

    for level in (0, 1):
        point = dashboard.main.locator(".scatterlayer .point").nth(level)
        point.hover(force=True)
        dashboard.main.locator(".hovertext").wait_for()
        point.click(force=True)
        expect(dashboard.page.get_by_role("dialog")).to_contain_text(
            f"{sweep.coverage(level).percent:.1f} %"
        )
        dashboard.idle()
        dashboard.click("Use this plan")
        expect(dashboard.page.get_by_role("dialog")).to_have_count(0)
        dashboard.idle()

    dashboard.go("Stress test")
    dashboard.fill("Draws", 50)
    dashboard.click("Run the stress test")
    dashboard.see(re.compile("The robust plan does (no )?better than the nominal one"))
    dashboard.see("Each place's chance of coverage")
    robust, nominal = open_stress(instance, study_folder(workspace.runs("stress")[0])).outcomes
    assert (robust.name, nominal.name) == ("Sweep, Γ = 3", "Sweep, Γ = 0")
    mean = robust.mean.value * robust.percent_per_person
    assert dashboard.metric("Mean coverage") == f"{mean:.1f} %"

    dashboard.go("Report")
    report = dashboard.download("Download the report").decode()
    assert "The price of robustness" in report
    assert f"{sweep.score(0, 1).percent:.2f} %" in report
    assert f"{mean:.2f} %" in report


def test_bands_from_an_uploaded_drive_test_become_the_networks(dashboard, workspace, tmp_path):
    stored = workspace.add_network(network())
    file = tmp_path / "route.csv"
    file.write_text("previsto;letto\n" + "60,5;62,5\n60,5;56,5\n70;71\n" * 40)
    dashboard.open("measurements")
    dashboard.see("synthetic sample")
    dashboard.upload("Your drive test", file)
    dashboard.choose("route.csv: which column holds the measured field strength?", "letto")
    dashboard.see("over 120 rows")
    assert dashboard.metric("Bias") == "−0.3 dB"
    dashboard.click("Use these bands")
    dashboard.see("These bands are in use")
    bands = stored.record.uncertainty
    assert (bands.unit, bands.largest_deviation) == ("db", 4)
