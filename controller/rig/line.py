"""The section that puts the rig into a conveyor line."""

from typing import Annotated

from pydantic import Field

from controller.rig.section import Number, Section, Switch
from controller.trays import Role


class Line(Section):
    stations: Annotated[tuple[Role, ...], Field(min_length=1)] = (Role.TARGET, Role.SUPPLY)  # that the PLC serves
    map_wait_s: Annotated[Number, Field(ge=0, le=3600)] = 30.0
    preload: Switch = True  # load the grippers while the target is exchanged, instead of parking
