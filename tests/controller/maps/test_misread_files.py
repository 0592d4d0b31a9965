"""Ordinary files that are easy to misread."""

from pathlib import Path

import pytest

from controller.errors import BadInput
from controller.maps import read_map_file
from controller.rig import load_rig

FILES = Path(__file__).parent / "data" / "formats"
RIG = load_rig(FILES / "rig.toml")
FORMATS = {
    "01-detections-with-id.csv": "CSV table of boxes",
    "02a-legend-colon.csv": "CSV grid",
    "02b-legend-words.csv": "CSV grid",
    "02c-legend.json": "JSON grid",
    "10-labelme.json": "LabelMe JSON",
    "11-voc.xml": "Pascal VOC XML",
    "12-boxes-table.csv": "CSV table of boxes",
    "14-label-studio.json": "Label Studio JSON",
    "16-total-column.csv": "CSV grid",
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_file_reads_as_the_true_tray(name):
    reading = read_map_file(FILES / name, RIG)
    assert (reading.map, reading.format) == (read_map_file(FILES / "truth.csv", RIG).map, FORMATS[name])


def test_a_line_that_lists_only_the_holes_is_told_what_to_send():
    with pytest.raises(BadInput, match=r"lists only the holes.*Send a grade for every cell"):
        read_map_file(FILES / "15-holes-only.csv", RIG)
