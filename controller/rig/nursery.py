"""The sections that say how the nursery works: its ids and its shifts."""

from typing import Annotated

from pydantic import AfterValidator, Field, Strict

from controller.rig.section import Positive, Section, Switch


def _time_of_day(text: str) -> str:
    hours, _, minutes = text.partition(":")
    if not (text.isascii() and hours.isdigit() and len(minutes) == 2 and minutes.isdigit()):
        raise ValueError('must be a time of day in quotes, such as "06:00"')
    if int(hours) > 23 or int(minutes) > 59:
        raise ValueError('must be from "00:00" to "23:59"')
    return f"{int(hours):02}:{minutes}"


TimeOfDay = Annotated[str, Strict(), AfterValidator(_time_of_day)]
Times = Annotated[tuple[TimeOfDay, ...], Field(min_length=1), AfterValidator(lambda times: tuple(sorted(set(times))))]


class Ids(Section):
    reusable: Switch = False


class Shifts(Section):
    start_at: Times = ("06:00", "14:00", "22:00")
    long_pause_s: Positive = 1800.0  # after which `start` asks about the supply tray again
