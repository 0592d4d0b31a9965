import json
import struct
import subprocess
import sys
import tracemalloc
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from controller.errors import BadInput, TooBig
from controller.maps import LARGEST_MAP_BYTES, read_map_file
from controller.maps.limits import LARGEST_READ_BYTES
from tests.controller.maps.samples import bits, csv, read, refusal, rig, tray, without_weak, words
from tests.controller.maps.writers import workbook

SHEET = "xl/worksheets/sheet1.xml"


def repacked(book, edit):
    with ZipFile(BytesIO(book)) as old, ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as new:
        for name in sorted(old.namelist(), key=SHEET.__eq__):
            new.writestr(name, edit(name, old.read(name)))
    return file.getvalue()


def swollen(size):
    return repacked(workbook({"Tray": words(tray())}), lambda name, xml: xml + b" " * size * (name == SHEET))


TOO_BIG = {
    "2 MiB": lambda: b" " * (LARGEST_READ_BYTES + 1),
    "8 MiB": lambda: b'{"imageData": "' + b"A" * LARGEST_MAP_BYTES + b'"}',
    "10,000 detections,": lambda: "x1,y1,x2,y2,name\n" + "1,1,2,2,good\n" * 10_001,
    "10,000 detections, which": lambda: "<annotation>" + "<object/>" * 10_001 + "</annotation>",
    "10,000 detections, which is": lambda: json.dumps({"shapes": [{}] * 10_001}),
    "100,000 XML elements": lambda: "<annotation>" + "<a/>" * 100_001 + "</annotation>",
    "20,000 XML attributes": lambda: "<annotation>" + '<a b=""/>' * 20_001 + "</annotation>",
    "20 levels of elements": lambda: "<annotation>" * 21 + "</annotation>" * 21,
    "20,000 lines": lambda: "\n" * 20_001,
    "20,000 characters in line 1": lambda: "good," * 5000,
    "100,000 values": lambda: ("," * 10_000 + "\n") * 11,
    "100,000 values,": lambda: "[" + "0," * 100_001 + "0]",
    "20,000 lists": lambda: "[" + "[]," * 20_000 + "[]]",
    "30 sheets": lambda: workbook({str(number): [] for number in range(31)}),
    "20,000 keys": lambda: json.dumps(dict.fromkeys(range(20_001))),
    "XML tags": lambda: repacked(workbook({"Tray": []}), lambda _, xml: xml + b"<a/>" * 100_000),
    "20 levels": lambda: "[" * 21 + "]" * 21,
    "20 levels of brackets": lambda: '{"a":' * 50_000 + "0" + "}" * 50_000,
    "10,000 detections": lambda: json.dumps({"predictions": [{}] * 10_001}),
    "bytes in the unpacked workbook": lambda: swollen(5 << 20),
    "20,000 rows": lambda: workbook({"Tray": []}, lambda book: book["Tray"].cell(1_000_000, 1, "good")),
}


@pytest.mark.parametrize("limit", TOO_BIG)
def test_each_limit_is_named_when_it_is_passed(limit):
    assert limit in refusal(TOO_BIG[limit](), kind=TooBig)


def test_a_file_of_exactly_the_largest_size_is_read():
    assert read(json.dumps(words(tray())).ljust(LARGEST_READ_BYTES)) == tray()


def test_an_endless_file_is_not_read_to_its_end():
    with pytest.raises(TooBig):
        read_map_file(Path("/dev/zero"), rig())


def test_a_workbook_that_understates_its_size_is_not_inflated():
    data = bytearray(swollen(10 << 20))
    struct.pack_into("<I", data, data.rfind(b"PK\x01\x02") + 24, 1000)
    refusal(b"PK\x03\x04")  # loads the module
    tracemalloc.start()
    try:
        assert "damaged" in refusal(bytes(data))
        assert tracemalloc.get_traced_memory()[1] < 3 << 20
    finally:
        tracemalloc.stop()


def test_a_formulas_result_counts_only_if_a_spreadsheet_worked_it_out():
    rows = bits(tray())
    stored, rows[0][0] = f"<v>{rows[0][0]}</v>".encode(), "=Z9"
    placeholder = repacked(
        workbook({"Tray": rows}), lambda _, xml: xml.replace(b"<v />", stored).replace(b"<v></v>", stored)
    )
    assert "has not been worked out" in refusal(placeholder)
    calculated = repacked(placeholder, lambda _, xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert read(calculated) == without_weak(tray())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"tray\.txt: cannot read the grade map: No such file.*save_txt"):
        read_map_file(tmp_path / "tray.txt", rig())


def test_openpyxl_is_not_loaded_for_text():
    script = (
        "import sys; from controller.maps import read_map; from controller.rig import load_rig;"
        "read_map(sys.stdin.buffer.read(), load_rig(None), source=''); sys.exit('openpyxl' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=csv(words(tray())).encode(), check=True)
