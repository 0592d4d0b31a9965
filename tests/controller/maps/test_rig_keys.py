import re

import pytest

from controller.errors import BadInput
from tests.controller.maps.samples import rig

FAULTS = {
    '[grades]\ngood = ["OK"]\nweak = ["ok"]': 'grades.weak lists "ok", which already means good',
    '[grades]\nempty = ["good"]': 'grades.empty lists "good", which already means good',
    '[grades]\ngood = [""]': "grades.good.0 must be a number, or text",
    "[camera]\ncorners_px = [[0, 0], [9, 0], [9, 9]]": "camera.corners_px must be four points",
    "[camera]\ncorners_px = [[0, 0], [9, 0], [0, 9], [9, 9]]": "camera.corners_px must be the top left, top right",
    "[camera]\ncorners_px = [[9, 9], [0, 9], [0, 0], [9, 0]]": "camera.corners_px must be the top left, top right",
    "[camera.trays.50]\nrim_cells = [12, 12]": "camera.trays.50.rim_cells is counted in cells",
    "[detector]\nmin_confidence = 50": "detector.min_confidence must be less than or equal to 1",
    '[detector]\nno_box = "good"': "detector.no_box must be 'empty' or 'unknown'",
}


@pytest.mark.parametrize("section", FAULTS)
def test_a_faulty_key_is_named(section):
    with pytest.raises(BadInput, match=re.escape(FAULTS[section])):
        rig(section)
