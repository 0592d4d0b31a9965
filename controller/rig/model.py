"""The whole rig: the machine, and the service that runs it."""

from typing import Literal, Self

from pydantic import model_validator

from controller.rig import checks
from controller.rig.layout import Layout
from controller.rig.line import Line
from controller.rig.nursery import Ids, Shifts
from controller.rig.service import Access, HistorySection, Planning
from controller.rig.transports import Inbox, Mqtt
from controller.rig.vision import Camera, Detector, Grades
from controller.trays import Role


class Rig(Layout):
    version: Literal[1] = 1
    grades: Grades = Grades()
    camera: Camera = Camera()
    detector: Detector = Detector()
    planning: Planning = Planning()
    history: HistorySection = HistorySection()
    access: Access = Access()
    inbox: Inbox = Inbox()
    mqtt: Mqtt = Mqtt()
    ids: Ids = Ids()
    shifts: Shifts = Shifts()
    line: Line | None = None

    def is_served(self, station: Role) -> bool:
        """Whether a PLC changes the trays there. Otherwise a person does."""
        return self.line is not None and station in self.line.stations

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for check in checks.ALL:
            check(self)
        return self
