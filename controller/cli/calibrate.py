"""`replanter calibrate`: the camera's corners and turn for one type of tray, from the detector's output."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from controller.cli.read import check_picture_name
from controller.commissioning.calibration import Calibration, Size, find_corners, find_turn
from controller.commissioning.camera_views import CalibrationView
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Impossible, Obstacle, Untimely
from controller.commissioning.saving import save_to_file
from controller.errors import BadInput, quoted
from controller.files import read_bounded, write_text
from controller.maps import LARGEST_MAP_BYTES, read_detections
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.flaws import Flaw, some
from controller.rig import REFERENCE_RIG, Rig, load_rig


def calibrate_camera(
    full: Path,
    a1_empty: Path,
    rig_file: Path,
    *,
    tray_type: str | None,
    image_size: str | None,
    picture: Path | None,
    save: bool,
    as_json: bool,
) -> None:
    check_picture_name(picture)
    if save and rig_file.resolve() == REFERENCE_RIG.resolve():
        raise BadInput(f"{rig_file} is the reference rig, which stays as it is. Copy it, or add --no-save.")
    rig, image_px = load_rig(rig_file), _size(image_size) if image_size is not None else None
    if tray_type is not None:
        Context(rig).check_type(tray_type, "--tray-type")
    boxes, marked = _detections(full, rig), _detections(a1_empty, rig)
    with _naming(full):
        found = find_corners(boxes, rig, tray_type, image_px) if tray_type else _of_any_type(boxes, rig, image_px)
    with _naming(a1_empty):
        found = find_turn(found, marked, rig)
    if picture:
        write_text(picture, found.picture, "the picture")
    try:
        backup = save_to_file(Draft(rig).with_calibration(found), rig_file) if save else None
    except Untimely as refusal:
        raise BadInput(str(refusal)) from None
    view = CalibrationView.of(found)
    if as_json:
        print(json.dumps(view.model_dump() | {"saved": save, "backup": backup and str(backup)}))
    else:
        print(*_report(view, found, rig), _outcome(rig_file, backup), sep="\n")


def _size(given: str) -> Size:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,5}) ?[x×] ?([1-9][0-9]{0,5})", given.lower())):
        raise BadInput(f"--image-size {quoted(given)} is not a width and a height in pixels, such as 1080x1920.")
    return int(match[1]), int(match[2])


def _detections(file: Path, rig: Rig) -> Detections:
    return read_detections(read_bounded(file, "the detector's output", LARGEST_MAP_BYTES), rig, source=str(file))


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{file}{f', {error.place}' if isinstance(error, Flaw) else ''}: {error}") from None


def _of_any_type(full: Detections, rig: Rig, image_px: Size | None) -> Calibration:
    found, refusals = [], []
    for name in sorted(
        rig.trays, key=lambda name: abs(rig.trays[name].rows * rig.trays[name].columns - len(full.boxes))
    ):
        try:
            found.append(find_corners(full, rig, name, image_px))
        except Impossible as refusal:
            refusals.append(refusal)
    if len(found) > 1:
        raise BadInput(f"the boxes fit the tray types {some([each.tray_type for each in found])}. Add --tray-type.")
    if not found:  # a type whose cells were found has more to say than the one with the nearest number of cells
        raise min(refusals, key=lambda refusal: refusal.notice.wording is not Obstacle.CORNER_NOT_FILLED)
    return found[0]


def _report(view: CalibrationView, found: Calibration, rig: Rig) -> Iterator[str]:
    kind = rig.trays[view.tray_type]
    yield f"Tray type {view.tray_type} ({kind.rows} x {kind.columns})"
    yield f"  A1 is at the {view.a1_corner} of the image, and row A runs {view.row_a} it."
    yield f"  Boxes lie at most {view.largest_offset_cells:.2f} cells from the centres of their cells."
    if found.image_is_nominal:
        yield "  The files give no image size, so image_px is nominal. Files in pixels need a run with --image-size."
    if rig.detector.no_box is None:
        yield '  If the detector has no class for empty cells, set no_box = "empty" under [detector].'
    if found.image_px:
        yield f"\n[camera]\nimage_px = {list(found.image_px)}"
    yield f"\n[camera.trays.{json.dumps(view.tray_type, ensure_ascii=False)}]"
    yield from (f"{key} = {json.dumps(value)}" for key, value in found.keys.items())


def _outcome(rig_file: Path, backup: Path | None) -> str:
    if backup is None:
        return f"\n{rig_file} was left as it is."
    return f"\nSaved to {rig_file}. The file as it was is kept in {backup}. A running service needs a restart."
