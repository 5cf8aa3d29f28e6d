import io
import json
import struct
import zipfile

import numpy as np
import openpyxl
import pytest

from dvbcore.errors import InputError
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import read_table

PLAIN = "id,name,erp\n007,Città Alta,1250.5\nNA,Penice,2\n"


def xlsx(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def ods(rows_xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sites">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def ods_rows(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    filler = '<table:table-cell table:number-columns-repeated="16000"/>'
    return "".join(
        f"<table:table-row>{''.join(map(cell, r))}{filler}</table:table-row>" for r in rows
    )


def xls(rows):
    """The least that Excel 97's format needs: one sheet's records in a compound file."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<3H", row, column, 0)
        if isinstance(value, str):
            return record(
                0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
            )
        return record(0x203, place + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        label = name.encode("utf-16-le").ljust(64, b"\0")
        links = struct.pack("<HBB3i", 2 * len(name) + 2, kind, 1, -1, -1, child)
        return label + links + bytes(36) + struct.pack("<iQ", start, size)

    opening, sheet = (record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (5, 16))
    book = opening + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"S") + record(0xA) + sheet
    book += b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row))
    head = (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + struct.pack("<5H6x", 62, 3, 65534, 9, 6)
    )
    head += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    listing = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = head.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + listing.ljust(512, b"\0")
    return sectors + (book + record(0xA)).ljust(4096, b"\0")


ROWS = [["id", "name", "erp"], ["007", "Città Alta", 1250.5], ["NA", "Penice", 2]]
FEATURES = [
    {"id": row[0], "properties": {"name": row[1], "erp": row[2]}, "geometry": None}
    for row in ROWS[1:]
]
FORMS = {
    **{
        code: PLAIN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")
    },
    "old line ends": PLAIN.replace("\n", "\r"),
    "decomposed": PLAIN.replace("à ", "a\u0300\xa0"),
    "semicolons": "id;name;erp\n007;Città Alta;1.250,5\nNA;Penice;2\n",
    "tabs": "id\tname\terp\n007\tCittà Alta\t1\u202f250,5\nNA\tPenice\t2\n",
    "quoted": 'id, name, erp,\n"007", "Città Alta", "1,250.5",\nNA , Penice,2,\n,,,\n',
    "declared": "sep=|\n" + PLAIN.replace(",", "|"),
    "titles": "Sites, May\nExported:,2024\n\n" + PLAIN + "\nSource: the regulator's own list\n",
    "total": PLAIN + "Totale,,1252.5\n",
    "repeated header": PLAIN.replace("NA,", "id,name,erp\nNA,"),
    "groups": "Site,,Power\n" + PLAIN,
    "fenced": f"```csv\n{PLAIN}```\n",
    "xlsx": xlsx(Notes=[["Read me"]], Sites=[["Title"], [], *ROWS, ["Total", None, 1252.5]]),
    "ods": ods(ods_rows(ROWS)),
    "xls": xls(ROWS),
    "geojson": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
}


def table_of(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, "t", **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(form):
    table = table_of(FORMS[form])
    assert table.cells[["id", "name"]].to_numpy().tolist() == [row[:2] for row in ROWS[1:]]
    assert column_numbers(table, "erp").tolist() == [1250.5, 2]


def test_wrapped_and_repeated_names():
    table = table_of('Site,"Antenna\nheight",ERP,X,X\n,,(W),,\nA,10,500,1,2\n')
    assert table.headers == ["Site", "Antenna height", "ERP (W)", "X", "X (2)"]
    assert column_numbers(table, "ERP (W)", "kW").tolist() == [0.5]
    assert table.cells.index.tolist() == [4]
    grouped = table_of(",North,,South,\nSite,ERP,Channel,ERP,Channel\nA,1,2,3,4\n")
    assert grouped.headers[1::2] == ["North ERP", "South ERP"]


def test_what_is_guessed_or_left_out_is_said():
    assert "row 4 was left out (a total)" in table_of(FORMS["total"]).notes[0]
    assert "cp1252" in table_of(FORMS["cp1252"]).notes[0]
    assert "'Sites' was read, and not 'Notes'" in table_of(FORMS["xlsx"]).notes[0]
    assert "in B2, B3" in table_of(xlsx(S=[["a", "b"], [1, "#REF!"], [2, "=A3"]])).notes[0]
    assert table_of(xlsx(A=ROWS, B=ROWS[:2]), sheet="b").cells["id"].tolist() == ["007"]


def test_a_place_called_total_is_kept():
    sparse = "id,name,lat,lon,erp,height\n1,A,45,9,2,30\n2,B,46,9,2,30\n3,Total depot,45,8,1,\n"
    assert len(table_of(sparse).cells) == 3
    assert table_of(PLAIN + "Total,Depot,7\n").cells["id"].tolist() == ["007", "NA", "Total"]


def test_encodings_are_found_or_taken_as_told():
    mixed = "a,b\nCittà,".encode() + b"Forl\xec\n"
    assert table_of(mixed).cells.iloc[0].tolist() == ["Città", "Forlì"]
    told = table_of("a,b\nKęty,1\n".encode("cp1250"), encoding="cp1250")
    assert (told.cells.iloc[0, 0], told.notes) == ("Kęty", ())


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", "Forlì|Cefalù|Salò"),
        ("cp1252", "FORLÌ|LABÈGE|ROÉZÉ"),
        ("cp1252", "Tromsø|Sète|Logroño|Málaga"),
        ("cp1252", "Þorlákshöfn|Ísafjörður"),
        ("cp1252", "45°30'|dBµV/m|Nº 1|Sant’Anna"),
        ("cp1250", "Łódź"),
        ("cp1250", "Plzeň|Třebíč"),
        ("cp1250", "Říčany"),
        ("cp1250", "Győr|Gödöllő"),
        ("cp1257", "Panevėžys|Šiauliai|Klaipėda"),
        ("cp1254", "Eskişehir|Diyarbakır"),
        ("cp850", "München|Köln|Düsseldorf|Lübeck"),
        ("cp1251", "Нижний Новгород"),
        ("cp1251", "Сургут"),
        ("gb18030", "北京"),
        ("gb18030", "上海|广州"),
        ("cp949", "서울|부산"),
    ],
)
def test_a_code_page_is_told_from_a_few_names(code_page, names):
    text = "a,b\n" + "".join(f"{name},1\n" for name in names.split("|"))
    table = table_of(text.encode(code_page))
    assert table.cells["a"].tolist() == names.split("|")
    assert f"({code_page})" in table.notes[0]


@pytest.mark.parametrize(
    ("cells", "beside", "expected"),
    [
        (["1.234", "2,5"], "1", [1234, 2.5]),
        (["1,234", "2.5"], "1", [1234, 2.5]),
        (["1,234", "0,125"], "1", [1.234, 0.125]),
        (["1.234", "1.234.567"], "1", [1234, 1234567]),
        (["1,234"], "45,5", [1.234]),
        (["1.234"], "45,5", [1234]),
        (["１２．５", "−3", "1'250", "1,5E+03", "n/a"], "1", [12.5, -3, 1250, 1500, np.nan]),
        (["500 W", "30 dBW", "60dBm", "1,5 kW", "1 MW"], "1", [0.5, 1, 1, 1.5, 1000]),
    ],
)
def test_a_mark_is_read_as_its_column_or_table_uses_it(cells, beside, expected):
    table = table_of("a;b\n" + "".join(f"{cell};{beside}\n" for cell in cells))
    np.testing.assert_allclose(column_numbers(table, "a", "kW"), expected)


@pytest.mark.parametrize(
    ("text", "unit", "point", "comma"),
    [
        ("a;b\n1,234;1\n", "", 1234, 1.234),
        ("a;b\n1.234;1\n", "", 1.234, 1234),
        ('a,b\n"2.000,000",45.5\n', "", 2, 2000),
        ("a,b\n1.234,45.5\n", "people", 1.234, 1234),
    ],
)
def test_an_ambiguous_number_is_asked_about(text, unit, point, comma):
    with pytest.raises(Question, match="t, row 2: a is") as asked:
        column_numbers(table_of(text), "a", unit)
    answers = [
        column_numbers(table_of(text, decimal=mark), "a", unit)[0] for mark in asked.value.choices
    ]
    assert answers == [point, comma]


def test_a_spreadsheets_own_numbers_are_never_in_doubt():
    assert column_numbers(table_of(xlsx(S=[["a", "b"], [1.234, "2,5"]])), "a").tolist() == [1.234]


@pytest.mark.parametrize(
    "cell", ["inf", "1e999", "about 3", "3 ft", "1-2", "1,23,4", "#REF!", "1_0"]
)
def test_what_is_no_number_is_named(cell):
    with pytest.raises(InputError, match="t, row 3: a is"):
        column_numbers(table_of(f"a;b\n1;1\n{cell};1\n"), "a", "kW")


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InputError, match="row 2: a quote"):
        table_of('id,name\n1,"Alta\n2,Penice\n')
