import io
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from dvbcore.errors import InputError
from dvbcore.io.archives import Archive
from tests.builders import ROOT
from tests.io.test_instances import FILES, zipped
from tests.io.test_tables import ods

CAPPED = """
import resource, sys
import psutil, python_calamine
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.io.tables.reader import read_table
from dvbcore.io.text import read_file
load_instance(sys.argv[1])
cap = psutil.Process().memory_info().vms + 500_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[2:]:
    try:
        load_instance(path) if path.endswith(".zip") else read_table(read_file(path), path)
    except InputError as error:
        print(error)
"""


def with_stated_size(data, size):
    at = data.index(b"PK\x01\x02") + 24
    return data[:at] + size.to_bytes(4, "little") + data[at + 4 :]


@pytest.mark.parametrize("name", ["../out", "a/../../out", "/out", "C:/out", "a\\..\\..\\out"])
def test_a_name_that_leads_outside_is_refused(name):
    with pytest.raises(InputError, match="leads outside"):
        Archive(zipped({name: "x"}), "x.zip")


def test_a_member_larger_than_it_says_is_damage():
    archive = Archive(with_stated_size(zipped({"a": "x" * 9_999}), 10), "x.zip")
    with archive, pytest.raises(InputError, match="a is damaged"):
        archive.read("a")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_sizes_are_refused_before_memory_is_taken(tmp_path):
    def rows(name, count):
        lines = "".join(f"P{number},45,9,1\n" for number in range(count))
        return {name: FILES[name].splitlines()[0] + "\n" + lines}

    sparse, blank = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(sparse) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", 1)
    with zipfile.ZipFile(blank, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in (FILES | {"stations.csv": b"\n" * 101_000_000}).items():
            archive.writestr(name, text)
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    cases = {
        "a.zip": (zipped(FILES | rows("stations.csv", 5_001)), "5,001 stations is over"),
        "b.zip": (zipped(FILES | rows("testpoints.csv", 250_001)), "250,001 testpoints is over"),
        "c.zip": (
            zipped(FILES | rows("stations.csv", 5_000) | rows("testpoints.csv", 40_000)),
            "200,000,000 links",
        ),
        "d.zip": (with_stated_size(zipped(FILES), 4_000_000_000), "bytes unpacked is over"),
        "e.zip": (blank.getvalue(), "stations.csv: it is over 100,000,000 bytes"),
        "f.xlsx": (sparse.getvalue(), "spreadsheet cells is over"),
        "g.ods": (ods(repeated), "spreadsheet cells is over"),
    }
    (tmp_path / "fine.zip").write_bytes(zipped(FILES))
    for name, (data, _) in cases.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in ("fine.zip", *cases))]
    lines = subprocess.check_output(command, text=True, cwd=ROOT).splitlines()
    for line, (_, message) in zip(lines, cases.values(), strict=True):
        assert message in line
