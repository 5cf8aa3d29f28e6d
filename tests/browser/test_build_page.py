import io
import zipfile

from playwright.sync_api import expect

from tests.io.importing.test_cases import CASES

# Invented sites, in a list as an Italian spreadsheet saves it.
LIST = """Elenco impianti

Codice;Località;Regione;Latitudine;Longitudine;ERP;Altezza antenna (m)
001;<b>Colle</b>;Lazio;41°57'00"N;12°27'00"E;43,0;120
002;Città;Lazio;41°28'00"N;12°54'00"E;40,0;90
003;Poggio;Lazio;42°25'00"N;12°06'00"E;43,0;150
004;Lontano;Sicilia;37°30'00"N;15°05'00"E;30,0;60
"""


def pick(dashboard, label, option):
    dashboard.main.get_by_role("combobox", name=label).click()
    dashboard.page.get_by_role("option", name=option, exact=True).click()
    dashboard.page.keyboard.press("Escape")
    dashboard.idle()


def test_a_station_list_alone_reaches_an_optimised_map(dashboard, workspace, tmp_path):
    (tmp_path / "impianti.csv").write_bytes(LIST.encode("cp1252"))
    dashboard.open("build")
    with zipfile.ZipFile(io.BytesIO(dashboard.download("Blank templates"))) as templates:
        assert templates.read("stations.csv").startswith(b"id,name,lat,lon,max_erp_kw")

    dashboard.upload("Station list", tmp_path / "impianti.csv")
    dashboard.see("with no unit")
    expect(dashboard.main.get_by_role("button", name="Build the network")).to_be_disabled()
    dashboard.choose("Your answer", "dBW")
    dashboard.see("4 stations")
    dashboard.click("Rows to keep")
    pick(dashboard, "Filter by", "Regione")
    pick(dashboard, "Regione", "Lazio")
    dashboard.see("3 stations, Lazio, Italy. 49.9 kW in all")
    # Scrolling closes an open list, so it is done first.
    dashboard.main.get_by_text("Bit rate").scroll_into_view_if_needed()
    dashboard.idle()
    dashboard.choose("Uncertainty bands", "paper")
    dashboard.see("Fading is counted twice")

    dashboard.click("Build the network")
    dashboard.see("is built, and is now the current network")
    dashboard.idle()
    instance = workspace.networks()[0].instance()
    assert instance.stations["name"].tolist() == ["<b>Colle</b>", "Città", "Poggio"]
    assert workspace.last_network() == workspace.networks()[0].id

    assert dashboard.address["rule"] == "broadcast"

    dashboard.go("Overview")
    dashboard.click("Find a better plan")
    expect(dashboard.sidebar).to_contain_text("Network impianti")
    expect(dashboard.sidebar).to_contain_text("Plan Broadcast rule")
    expect(dashboard.main.get_by_test_id("stDeckGlJsonChart")).to_have_count(2)


def test_two_lists_an_area_and_two_tiles_are_built_with_p1812(dashboard, workspace, tmp_path):
    case = CASES / "two-tiles"
    (tmp_path / "more.csv").write_text("name,lat,lon,erp_kw,Kanal\nDale,47.4,11.7,2,30\n")
    dashboard.open("build")
    dashboard.upload("Station list", [case / "sites.csv", tmp_path / "more.csv"])
    dashboard.see("3 stations, ")
    dashboard.main.get_by_text("Put them all on one frequency").click()
    dashboard.fill("Area to plan", "Tyrol")
    dashboard.see("Natural Earth")
    dashboard.upload("Population", case / "places.csv")
    dashboard.click("ITU-R P.1812 (recommended)")
    expect(dashboard.main.get_by_role("button", name="Build the network")).to_be_disabled()
    dashboard.upload("Terrain", [case / "west.tif", case / "east.tif"])
    dashboard.click("Build the network")
    dashboard.see("is built, and is now the current network")
    instance = workspace.networks()[0].instance()
    assert instance.stations["name"].tolist() == ["Alder", "Birch", "Cedar", "Dale"]
    assert "channel" not in instance.stations
    assert instance.scenario.system.frequency_mhz == 546
    assert instance.scenario.propagation.terrain_name == "west.tif, east.tif"
    assert set(instance.testpoints["region"]) == {"Tyrol"}
