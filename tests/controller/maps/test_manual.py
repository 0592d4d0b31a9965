"""The manual's examples work as pasted."""

import re
from pathlib import Path

import pytest

from controller.cli.read import show
from controller.maps import read_map, read_map_file
from controller.maps.labels import Labels
from controller.rig import load_rig
from controller.rig.vision import Camera, Detector
from tests.controller.maps.samples import rig, words

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "formats"
RIG = load_rig(EXAMPLES / "rig.toml")
PAGE = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("map-formats.md", "camera.md"))


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def test_every_map_on_the_page_is_the_tray_that_it_describes():
    readings = [read_map(text.encode(), RIG, source=text, tray_type="6") for text in blocks("map")]
    assert {reading.format for reading in readings} >= {"CSV grid", "CSV table of boxes", "YOLO text"}
    for reading in readings:
        assert words(reading.map) == [["good", "weak"], ["good", "good"], ["empty", "good"]], reading.format


@pytest.mark.parametrize("section", blocks("toml"), ids=lambda section: section[:20])
def test_every_section_on_the_page_loads_and_has_an_effect(section):
    assert rig(section) != rig()


def test_every_key_and_usual_label_is_on_the_page():
    assert [key for key in (*Camera.model_fields, *Detector.model_fields) if f"\n| `{key}" not in PAGE] == []
    listed = re.findall(r"^\| `(good|weak|empty|unknown)` \| (.*) \|$", PAGE, re.MULTILINE)
    assert {label: grade for grade, labels in listed for label in labels.split(", ")} == Labels(rig().grades).stated


def test_the_drawing_on_the_page_is_what_the_command_prints(capsys):
    show(EXAMPLES / "grid.csv", rig(), tray_type=None, as_json=False, picture=None)
    assert f"```\n{capsys.readouterr().out}```" in PAGE


@pytest.mark.parametrize("name", sorted({file.name for file in EXAMPLES.iterdir()} - {"README.md", "rig.toml"}))
def test_every_example_file_is_the_same_tray(name):
    assert read_map_file(EXAMPLES / name, RIG).map == read_map_file(EXAMPLES / "grid.csv", rig()).map
