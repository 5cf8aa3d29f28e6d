import json
import sqlite3
from contextlib import closing, suppress

import numpy as np
import pytest
from shapely import Point, Polygon, box

from dvbcore.capacity import Capacity
from dvbcore.errors import InputError
from dvbcore.io.vectors import is_vector, read_area, read_points
from tests.io.vector_files import FORMATS, gdal_files, kml, placemark, vector_file, zipped

SITES = [Point(-4.1, 52.3), Point(-3.2, 51.5)]
COLUMNS = {"name": ["Blaen-plwyf & Tŷ", "Gwenfô"], "id": ["007", "8"], "erp_kw": [0.1, 100.0]}
RING = Polygon(box(-4, 52, -3, 53).exterior, [box(-3.6, 52.4, -3.4, 52.6).exterior])


def records(table):
    return [dict(zip(table.headers, row, strict=True)) for row in table.rows]


def regions(boundary, *places):
    lat, lon = np.array(places, float).T
    return np.where(boundary.holds(lat, lon), boundary.regions_at(lat, lon), "").tolist()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("suffix", FORMATS)
def test_any_points_come_back_from_any_format_and_projection(suffix, seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform((-5, 50), (1, 58), (rng.integers(1, 6), 2))
    columns = {
        "name": ["x" + "".join(rng.choice([*"aŷ<&'Ж東,;"], 5)) for _ in places],
        "id": [f"{rng.integers(99):03}" for _ in places],
        "erp_kw": rng.uniform(0, 200, len(places)).round(3).tolist(),
    }
    crs = ("EPSG:4326", "EPSG:27700", "EPSG:3857", "EPSG:3035")[seed]
    data = vector_file(suffix, [*map(Point, places)], columns, crs)
    assert is_vector(data)
    table = read_points(data, "sites")
    assert np.array([row[:2] for row in table.rows]) == pytest.approx(places, abs=1e-6)
    for header, values in columns.items():
        assert [type(values[0])(row[header]) for row in records(table)] == values
    assert (table.notes, table.crs) == ((), "EPSG:4326")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("reader", [read_points, read_area])
def test_a_damaged_file_gives_a_clear_error_or_is_read(suffix, reader):
    shapes = SITES if reader is read_points else [RING, box(0, 50, 1, 51)]
    data, rng = vector_file(suffix, shapes, COLUMNS), np.random.default_rng(0)
    used = np.flatnonzero(np.frombuffer(data, np.uint8))
    refused = 0
    for trial in range(30):
        damaged = bytearray(data[: rng.integers(len(data))] if trial % 5 == 0 else data)
        for at in rng.choice(used, 3) if trial % 5 else ():
            damaged[at] = rng.choice(list(b"\0\xff9-e,<[ "))
        try:
            reader(bytes(damaged), "bad")
        except InputError as error:
            assert str(error).startswith("bad: ")
            refused += 1
    assert refused >= 6


def test_a_damaged_part_of_a_shapefile_never_loses_a_site_in_silence():
    files = gdal_files("shp", {"sites": (SITES, COLUMNS)})
    for name in ("data.shp", "data.shx", "data.dbf"):
        for cut in (5, 30, 90):
            with suppress(InputError):
                table = read_points(zipped(files | {name: files[name][:-cut]}), "sites.zip")
                assert table.rows == read_points(zipped(files), "sites.zip").rows


def test_kml_folders_schemas_and_balloons():
    point = "<Point><coordinates> 13.3, 52.5 </coordinates></Point>"
    schema = '<SchemaData schemaUrl="#s"><SimpleData name="ERP">1,5</SimpleData></SchemaData>'
    balloon = "<![CDATA[<table><tr><td>ERP</td>\n<td>7</td></tr></table>]]>"
    data = kml(
        f"<Folder><name>Main</name><Placemark><ExtendedData>{schema}</ExtendedData>{point}"
        f"<gx:balloonVisibility>1</gx:balloonVisibility></Placemark>{placemark(RING)}"
        f"<Folder><name>Relays</name><Placemark><description>{balloon}</description>{point}"
        f"</Placemark><Placemark><description>ERP: 2 kW</description>{point}</Placemark>"
        "</Folder></Folder>"
    )
    table = read_points(data, "sites.kml")
    found = [(row["ERP"], row["layer"]) for row in records(table)]
    assert found == [("1,5", "Main"), ("7", "Relays"), ("2 kW", "Relays")]
    assert "not points were left out: 1" in table.notes[-1]
    assert len(read_points(data, "sites.kml", "relays").rows) == 2
    with pytest.raises(InputError, match="Choose Main, Relays"):
        read_points(data, "sites.kml", "other")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_kml_in_any_encoding(encoding):
    text = kml(placemark(SITES[0], name="Gwenfô")).decode()
    data = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>{text}'
    assert read_points(data.encode(encoding), "a.kml").rows == [[-4.1, 52.3, "Gwenfô"]]


def test_one_geopackage_gives_both_sites_and_an_area():
    layers = {
        "masts": (SITES, COLUMNS),
        "counties": ([RING], {"LAD23CD": ["W06"], "LAD23NM": ["Powys"]}),
    }
    data = gdal_files("gpkg", layers, "EPSG:27700")["data.gpkg"]
    assert len(read_points(data, "all.gpkg").rows) == 2
    assert read_area(data, "all.gpkg").names == ("Powys",)
    assert read_area(data, "all.gpkg", "lad23cd").names == ("W06",)


def test_a_shapefile_with_no_cpg_or_prj():
    files = gdal_files("shp", {"sites": (SITES, COLUMNS)})
    bare = {f"gis/{name.upper()}": files[name] for name in ("data.shp", "data.shx", "data.dbf")}
    table = read_points(zipped(bare), "sites.zip")
    assert (table.rows[1], table.crs) == ([-3.2, 51.5, "Gwenfô", "8", 100.0], "")


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_area_keeps_its_holes_and_the_smaller_polygon_wins(suffix):
    shapes = [RING, box(-3.9, 52.1, -3.8, 52.2), box(-2, 52, -1, 53)]
    data = vector_file(suffix, shapes, {"name": ["Powys", "Town", "Powys"]}, "EPSG:3857")
    area = read_area(data, "area")
    places = (52.9, -3.1), (52.15, -3.85), (52.5, -1.5), (52.5, -3.5), (52.5, -2.5)
    assert regions(area, *places) == ["Powys", "Town", "Powys", "", ""]
    assert area.bounds == pytest.approx((-4, 52, -1, 53))
    assert len(area.outlines()) == 4
    assert area.describe().startswith("area: 2 regions (Powys, Town), about 14,")


@pytest.mark.parametrize("ends", [(179, -179), (179, 181)])
def test_an_area_across_the_date_line(ends):
    ring = [[ends[0], -17], [ends[1], -17], [ends[1], -16], [ends[0], -16], [ends[0], -17]]
    area = read_area(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode(), "Fiji.json")
    assert regions(area, (-16.5, 179.5), (-16.5, -179.5), (-16.5, 0)) == ["Fiji", "Fiji", ""]
    assert area.bounds[2] - area.bounds[0] == pytest.approx(2)


def test_a_polygon_that_crosses_itself_keeps_both_halves():
    area = read_area(kml(placemark(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]))), "bow.kml")
    assert regions(area, (1, 0.2), (1, 1.8), (0.2, 1)) == ["bow", "bow", ""]


def test_workbooks_and_plain_records_are_not_vector_files():
    workbook = zipped({"[Content_Types].xml": "", "data.json": "{}"})
    assert not any(
        map(is_vector, [workbook, b'{"sites": [{"type": "Point"}]}', b"a,b\n1,2\n", b""])
    )


def shapefile_with(**changes):
    files = gdal_files("shp", {"sites": ([RING], {"name": ["A"]})}, "EPSG:27700")
    files |= {f"data.{suffix}": data for suffix, data in changes.items()}
    return zipped({name: data for name, data in files.items() if data is not None})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: shapefile_with(prj=None), "off the Earth. Save the file with its projection"),
        (lambda: shapefile_with(dbf=None), r"its \.dbf is missing"),
        (lambda: vector_file("kml", SITES, COLUMNS), "it holds no polygons"),
        (lambda: gdal_files("shp", {"a": (SITES, COLUMNS)})["data.shp"], r"Zip the \.shp with"),
        (lambda: b"name,lat,lon\n", "this is not KML, KMZ, GeoJSON"),
    ],
)
def test_areas_that_cannot_be_read(make, message):
    with pytest.raises(InputError, match=message):
        read_area(make(), "area")


def test_no_file_can_make_us_open_another(tmp_path):
    other = tmp_path / "other.geojson"
    other.write_bytes(vector_file("geojson", [RING], {"name": ["Secret"]}))
    vrt = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    link = {"type": "link", "properties": {"href": other.as_uri()}}
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other.as_uri()}">]>'.encode()
    for data, message in [
        (vrt, "this is not KML"),
        (zipped({"a.gpkg": vrt}), "this is not KML"),
        (shapefile_with(shp=vrt), "damaged"),
        (kml(vrt.decode()), "no polygons"),
        (kml(f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"), "not followed"),
        (entity + kml(placemark(RING, id="&x;")), "DOCTYPE"),
        (json.dumps(json.loads(other.read_bytes()) | {"crs": link}), "Links are not followed"),
        (shapefile_with(prj=f"+init={other}:1"), "refers to another file"),
        (zipped({"inner.zip": shapefile_with()}), "an archive inside it is not opened"),
        (zipped({"../a.kml": kml(placemark(RING))}), "leads outside"),
    ]:
        with pytest.raises(InputError, match=message):
            read_area(data.encode() if isinstance(data, str) else data, "area")


def test_a_geopackages_views_are_not_run(tmp_path):
    (path := tmp_path / "a.gpkg").write_bytes(vector_file("gpkg", SITES, COLUMNS))
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW copied AS SELECT * FROM sites;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('copied', 'features');"
        )
    table = read_points(path.read_bytes(), "a.gpkg")
    assert len(table.rows) == 2
    assert "views are not read (copied)" in table.notes[0]


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_size_limits_hold(suffix, monkeypatch):
    data = vector_file(suffix, SITES * 50, {"name": ["A"] * 100})
    monkeypatch.setattr("dvbcore.capacity.UPLOAD_BYTES", Capacity(2_000, "bytes", "Cut it."))
    with pytest.raises(InputError, match="over the limit of 2,000"):
        read_points(data, "sites")
