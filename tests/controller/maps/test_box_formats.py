"""What labelling and detection tools write reduces to the same boxes."""

import pytest

from controller.errors import BadInput
from controller.maps import read_detections
from tests.controller.maps.detectors import RIG, photograph, roboflow
from tests.controller.maps.samples import csv, rig, tray, words


def test_boxes_are_read_with_no_calibration():
    found = photograph(tray().grades)
    detections = read_detections(roboflow(found).encode(), rig(), source="map")
    assert [box.centre for box in detections.boxes] == pytest.approx([complex(box.x, box.y) for box in found])


def test_a_grid_has_no_boxes():
    with pytest.raises(BadInput, match="map: this is a CSV grid, which has no boxes"):
        read_detections(csv(words(tray())).encode(), rig(RIG), source="map")
