"""The text of a new rig file."""

import re
import secrets
from collections.abc import Sequence
from pathlib import Path
from string import Template

import tomlkit

from controller.commissioning.draft import NOMINAL_HEIGHTS, checked_name
from controller.commissioning.nominal_bed import NominalBed, Orientation
from controller.commissioning.rewriting import type_as_text
from controller.commissioning.tray_draft import STATIONS, TrayDraft
from controller.errors import BadInput, quoted
from controller.rig import Rig, load_rig, parse_rig
from controller.rig.head import MOST_GRIPPERS
from controller.rig.stations import MOST_ROWS
from controller.trays import Role
from drivers.motion import Point

TEMPLATES = Path(__file__).with_name("rig_template")
SUBJECTS = ("machine", "vision", "planning", "service", "transports", "line")  # in the order of the file
SHORTEST_TRAVEL_MM = (100, 100, 20)
LONGEST_TRAVEL_MM = 20_000


def new_rig_text(
    port: str | None,
    trays: Sequence[str],
    travel: str | None,
    *,
    orientation: Orientation | None = None,
    grippers: int = 1,
    chute: bool = False,
) -> str:
    """With the reference rig's port, tray types and travel, where `init`'s options give none."""
    reference = load_rig(None)
    x, y, z = _travel(travel) if travel is not None else [-axis.min_mm for _, axis in reference.axes]
    bed = NominalBed.of(x, y, orientation)
    types = _types(trays or list(reference.trays), reference, bed)
    if port is not None and not (port and port.isprintable()):
        raise BadInput(f"--port {quoted(port)} is not the name of a serial port, such as /dev/ttyUSB0.")
    if not 1 <= grippers <= MOST_GRIPPERS:
        raise BadInput(f"--grippers is {grippers}, but a head carries 1 to {MOST_GRIPPERS}.")
    supply = next(tray for tray in types.values() if Role.SUPPLY in tray.roles)
    section = head_section(grippers)
    text = _template(*SUBJECTS).substitute(
        NOMINAL_HEIGHTS,
        firmware="grblhal" if grippers > 1 else "grbl",
        port=tomlkit.item(port or str(reference.board.port)).as_string(),
        x=f"{x:g}",
        y=f"{y:g}",
        z=f"{z:g}",
        park=list(bed.park),
        head_section=section,
        head=_template(section).substitute(grippers=_grippers(bed.offsets(grippers, max(supply.shape)))),
        no_chute="" if chute else "#",
        chute_centre=list(bed.middle),
        chute_size=list(bed.chute_size_mm),
        trays="\n\n".join(type_as_text(name, tray) for name, tray in types.items()),
        first_type=f'"{next(iter(types))}"',
        operator_token=secrets.token_hex(16),
        integrator_token=secrets.token_hex(16),
        vision_token=secrets.token_hex(16),
    )
    parse_rig(text, f"These trays {'and grippers ' if grippers > 1 else ''}do not fit this travel")
    return text


def head_section(grippers: int) -> str:
    return "head" if grippers > 1 else "gripper"


def _template(*subjects: str) -> Template:
    return Template("\n".join((TEMPLATES / f"{name}.toml.in").read_text(encoding="utf-8") for name in subjects))


def _grippers(offsets: list[Point]) -> str:
    return "\n\n".join(
        f"[[head.grippers]]  # {index + 1}\noffset_mm = {list(offset)}\n"
        f'grip = "aux{2 * index}"\nlift = "aux{2 * index + 1}"'
        for index, offset in enumerate(offsets)
    )


def _travel(given: str) -> list[float]:
    match = re.fullmatch("x".join([r"([0-9]+(?:\.[0-9]+)?)"] * 3), given.lower())
    lengths = [float(length) for length in match.groups()] if match else [0.0] * 3
    if not all(least <= mm <= LONGEST_TRAVEL_MM for least, mm in zip(SHORTEST_TRAVEL_MM, lengths, strict=True)):
        raise BadInput(
            f"--travel {quoted(given)} is not the travel of X, Y and Z in millimetres, such as 700x600x150. "
            f"The least is {'x'.join(map(str, SHORTEST_TRAVEL_MM))}, and the most {LONGEST_TRAVEL_MM} for each."
        )
    return lengths


def _types(trays: Sequence[str], reference: Rig, bed: NominalBed) -> dict[str, TrayDraft]:
    shapes: dict[str, tuple[int, int]] = {}
    stations: dict[str, set[Role]] = {}
    for given in trays:
        kind, colon, station = given.partition(":")
        if colon and station not in STATIONS:
            raise BadInput(f"--tray {quoted(given)}: after the colon comes its one station, supply or target.")
        name, shape = _shape(kind, reference)
        if shapes.setdefault(name, shape) != shape:
            raise BadInput(
                f"--tray {quoted(given)}: another type is already named {name}. Give it as NAME=ROWSxCOLUMNS."
            )
        stations.setdefault(name, set()).update([Role(station)] if colon else STATIONS)
    for role in set(STATIONS).difference(*stations.values()):
        raise BadInput(f"No --tray is for the {role} station. Add one, such as --tray 72:{role}.")
    return {name: bed.tray(*shape, stations[name]) for name, shape in shapes.items()}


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
