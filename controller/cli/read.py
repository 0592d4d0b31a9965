"""`replanter read`: shows how a grade map is understood, before anything moves."""

import json
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

from controller.cli.tray_text import tray_text
from controller.errors import BadInput
from controller.files import write_text
from controller.maps import Reading, read_map_file
from controller.maps.detections.overlay import Misfit
from controller.maps.detections.picture import draw_picture
from controller.rig import Rig
from controller.trays import GradeMap


def show(file: Path, rig: Rig, *, tray_type: str | None, as_json: bool, picture: Path | None) -> None:
    check_picture_name(picture)
    try:
        reading = read_map_file(file, rig, tray_type=tray_type)
    except Misfit as misfit:
        if picture is None:
            raise BadInput(f"{misfit} To see the boxes over the cells, add --picture FILE.svg.") from None
        write_text(
            picture,
            draw_picture(f"{file.name}: refused, tray type {misfit.overlay.tray_type}", misfit.overlay, None),
            "the picture",
        )
        raise BadInput(f"{misfit} See {picture}.") from None
    if picture:
        write_text(picture, draw_picture(_title(file, reading), reading.overlay, reading.map), "the picture")
    if as_json:
        print(json.dumps(_as_json(reading.map, rig)))
    else:
        Console(soft_wrap=True).print(Text(_title(file, reading), "bold"), tray_text(reading.map), sep="\n\n")
    for note in reading.notes:
        print(note, file=sys.stderr)


def check_picture_name(picture: Path | None) -> None:
    if picture and picture.suffix.lower() != ".svg":
        raise BadInput(f"{picture}: the picture is an SVG, so its name must end in .svg.")


def _title(file: Path, reading: Reading) -> str:
    tray, name = reading.map, "".join(char if char.isprintable() else "?" for char in file.name)
    return f"{name}: {reading.format}, tray type {tray.tray_type} ({tray.rows} x {tray.columns})"


def _as_json(tray: GradeMap, rig: Rig) -> dict[str, object]:
    """With whatever else this rig needs to read it back as the same tray."""
    document: dict[str, object] = {"rows": tray.rows, "columns": tray.columns, "grades": tray.grades}
    if sum((kind.rows, kind.columns) == (tray.rows, tray.columns) for kind in rig.trays.values()) > 1:
        document["tray_type"] = tray.tray_type
    if rig.camera.turned:
        document["frame"] = "tray"
    return document
