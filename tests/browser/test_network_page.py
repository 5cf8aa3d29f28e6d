import re

from playwright.sync_api import expect

from dvbcore import Limits, Mode, Plan, evaluate
from dvbcore.io.formats.instances import read_instance, save_instance
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import random_instance


def test_a_stored_network_gets_reception_and_a_mode_and_keeps_its_plan(dashboard, workspace):
    instance = random_instance(0)
    stations = instance.stations.assign(pattern_db=["0 3 12 3", "", "", ""])
    network = workspace.add_network(instance.replace(stations=stations))
    Catalogue(workspace, network).save("Mine", Plan.full_power(instance))
    network.update(plan="Mine", limits=Limits(keep_on=("S1",)))
    dashboard.open("network")
    dashboard.click("Stations")
    expect(dashboard.main.locator(".polarlayer .scatterlayer .trace")).to_have_count(1)

    dashboard.click("Reception")
    dashboard.see("The mode is taken to be DVB-T2")
    dashboard.click("Add the reception settings")
    assert workspace.networks() == [network] and network.record.scenario.reception

    dashboard.click("Mode")
    dashboard.choose("FFT", "32K")
    dashboard.choose("Pilot pattern", "PP6")
    assert dashboard.metric("Required C/N") == "20.2 dB"
    dashboard.click("Apply the mode")
    dashboard.see("Plans that carried over")
    expect(dashboard.sidebar).to_contain_text("Mine")
    record = workspace.networks()[0].record
    assert record.scenario.mode == Mode(pilot_pattern="PP6")
    assert (record.scenario.reception.equaliser_us, record.limits.keep_on) == (133, ("S1",))


def test_a_bad_upload_leaves_the_network_and_loose_files_replace_it(dashboard, workspace, tmp_path):
    workspace.add_network(random_instance(3, 6, 20))
    other = random_instance(8, stations=5)
    save_instance(other, tmp_path / "good")
    save_instance(other, tmp_path / "bad")
    (tmp_path / "bad" / "stations.csv").write_text("id,lat,lon,max_erp_kw\nS1,95,9,1\n")
    stations = other.stations.assign(name="Łódź")
    stations.to_csv(tmp_path / "good" / "stations.csv", index=False, encoding="cp1250")
    dashboard.open("network")
    dashboard.upload("Upload a network", sorted((tmp_path / "bad").iterdir()))
    dashboard.see(re.compile(r"stations\.csv.*lat.*95"))
    assert dashboard.metric("Stations") == "6"
    dashboard.upload("Upload a network", tmp_path / "good" / "stations.csv")
    dashboard.see("Synthetic 8")
    dashboard.see("was read as Central European")
    dashboard.idle()
    downloaded = read_instance(dashboard.download("Download the network"), "network.zip")
    assert downloaded.station_ids == other.station_ids
    assert evaluate(downloaded).percent == evaluate(other).percent
