"""Remarks that say that a map's cells are not in the order in which they would be read."""

import re
from collections.abc import Iterable

from controller.errors import quoted
from controller.maps.flaws import Objection
from controller.maps.legends.statements import Remark
from controller.maps.limits import LONGEST_REMARK

_TURNED = re.compile(
    r"transpos|mirror|flip|upside.?down|col(umn)?.?(major|wise|first)|by.?col|fortran|serpentine|snake\b|zig.?zag"
    r"|bottom.?(up|to.?top)|right.?to.?left|^order\W{1,3}(f|col\w*)$|^row.?a\W{1,3}down|(rows?|col\w{0,4}).?revers"
    r"|(origin|a1|start|first).{0,20}(bottom|lower|right)|(rotat|turn|angle)\w{0,9}\W{0,3}(by )?(90|180|270|true)\b"
    r"|transponiert|gespiegelt|转置|镜像|翻转|旋转"
)
_DENIED = re.compile(r"\W(false|no|none|0)$|\b(not|no|un)[ _]?(transpos|mirror|flip)")


def check_orientation(remarks: Iterable[Remark]) -> None:
    """For a map whose cells have no names, when the rig file says that the camera is not turned."""
    for remark in remarks:
        text = remark.text[:LONGEST_REMARK].lower()
        if _TURNED.search(text) and not _DENIED.search(text):
            raise Objection(
                remark.place,
                f"the file says {quoted(remark.text, 80)}, but the map would be read from A1, a row at a time. "
                "Name the cells or letter the rows, or set a1_corner and row_a under [camera] in the rig file.",
            )
