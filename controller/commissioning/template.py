"""The text of a new rig file."""

import re
import secrets
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from string import Template

import tomlkit

from controller.commissioning.draft import CORNERS, Corner, TrayDraft, checked_name, even_grid
from controller.commissioning.plausibility import NOMINAL_HEIGHTS
from controller.commissioning.rewriting import type_as_text
from controller.errors import BadInput, quoted
from controller.rig import Rig, load_rig, parse_rig
from controller.rig.stations import MOST_ROWS
from controller.trays import Role
from drivers.motion import Point

TEMPLATES = Path(__file__).with_name("rig_template")
SUBJECTS = ("machine", "vision", "planning", "service", "transports", "line")  # in the order of the file
SHORTEST_TRAVEL_MM = (100, 100, 20)
LONGEST_TRAVEL_MM = 20_000


def new_rig_text(port: str | None, trays: Sequence[str], travel: str | None) -> str:
    """With the reference rig's port, tray types and travel, where `init`'s options give none."""
    reference = load_rig(None)
    usual = [-axis.min_mm for _, axis in reference.axes]
    x, y, z = _travel(travel) if travel is not None else usual
    scale = Point(
        min(1, x / usual[0]), min(1, y / usual[1])
    )  # a small rig gets small trays, or the file would not load
    shapes = _shapes(trays or list(reference.trays), reference)
    if port is not None and not (port and port.isprintable()):
        raise BadInput(f"--port {quoted(port)} is not the name of a serial port, such as /dev/ttyUSB0.")
    parts = [(TEMPLATES / f"{subject}.toml.in").read_text(encoding="utf-8") for subject in SUBJECTS]
    text = Template("\n".join(parts)).substitute(
        NOMINAL_HEIGHTS,
        port=tomlkit.item(port or str(reference.board.port)).as_string(),
        x=f"{x:g}",
        y=f"{y:g}",
        z=f"{z:g}",
        park=list(_scaled(reference.parked.point, scale)),
        trays="\n\n".join(type_as_text(name, _nominal(*shape, reference, scale)) for name, shape in shapes.items()),
        first_type=f'"{next(iter(shapes))}"',
        operator_token=secrets.token_hex(16),
        integrator_token=secrets.token_hex(16),
        vision_token=secrets.token_hex(16),
    )
    parse_rig(text, "These trays do not fit this travel")
    return text


def _travel(given: str) -> list[float]:
    match = re.fullmatch("x".join([r"([0-9]+(?:\.[0-9]+)?)"] * 3), given.lower())
    lengths = [float(length) for length in match.groups()] if match else [0.0] * 3
    if not all(least <= mm <= LONGEST_TRAVEL_MM for least, mm in zip(SHORTEST_TRAVEL_MM, lengths, strict=True)):
        raise BadInput(
            f"--travel {quoted(given)} is not the travel of X, Y and Z in millimetres, such as 700x600x150. "
            f"The least is {'x'.join(map(str, SHORTEST_TRAVEL_MM))}, and the most {LONGEST_TRAVEL_MM} for each."
        )
    return lengths


def _shapes(trays: Sequence[str], reference: Rig) -> dict[str, tuple[int, int]]:
    shapes: dict[str, tuple[int, int]] = {}
    for given in trays:
        name, shape = _shape(given, reference)
        if shapes.setdefault(name, shape) != shape:
            raise BadInput(
                f"--tray {quoted(given)}: another type is already named {name}. Give it as NAME=ROWSxCOLUMNS."
            )
    return shapes


def _shape(given: str, reference: Rig) -> tuple[str, tuple[int, int]]:
    if usual := reference.trays.get(given):
        return given, (usual.rows, usual.columns)
    match = re.fullmatch(r"(?:(.*)=)?([0-9]{1,4})[xX]([0-9]{1,4})", given)
    rows, columns = (int(match[2]), int(match[3])) if match else (0, 0)
    if not match or not 1 <= min(rows, columns) <= max(rows, columns) <= MOST_ROWS:
        raise BadInput(
            f"--tray {quoted(given)} is not a tray type. Give one of {', '.join(reference.trays)}, "
            f"or [NAME=]ROWSxCOLUMNS with 1 to {MOST_ROWS} of each, such as 28x14."
        )
    return str(rows * columns) if match[1] is None else checked_name(match[1]), (rows, columns)


def _nominal(rows: int, columns: int, reference: Rig, scale: Point) -> TrayDraft:
    model = next(iter(reference.trays.values()))
    corners: dict[Corner, Point] = {}
    for role in Role:
        *centres, _ = even_grid([_scaled(point, scale) for point in model.grid(role).outline], rows, columns)
        corners |= dict(zip(product([role], CORNERS), centres, strict=True))
    return TrayDraft(rows, columns, corners, nominal=frozenset(corners))


def _scaled(point: Point, scale: Point) -> Point:
    return Point(round(point.x_mm * scale.x_mm, 3), round(point.y_mm * scale.y_mm, 3))
