"""The sections for a head with named outputs, and for the waste chute."""

import math
import re
from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, Strict, model_validator

from controller.rig.hardware import SettlingTime
from controller.rig.section import Count, KeyProblem, Number, Pair, Positive, Section, Switch
from drivers import gcode
from drivers.mechanics import Gripper, Input, Lift

MOST_GRIPPERS = 8
NEAREST_TIPS_MM = 5.0
CHUTE_MARGIN_MM = 10.0  # a plug is let go this far inside the opening, where there is room
_FLUIDNC_PORTS = {"aux": 8, "in": 5}

_OUTPUT = re.compile(r"!?(aux(0|[1-9][0-9]?)|flood|mist|spindle)")
_INPUT = re.compile(r"!?(in(0|[1-9][0-9]?)|probe)")


def _output(name: str) -> str:
    if not _OUTPUT.fullmatch(name):
        raise ValueError('must be "aux0", "aux1" and so on, "flood", "mist" or "spindle", with "!" first to invert it')
    return name


def _input(name: str) -> str:
    if not _INPUT.fullmatch(name):
        raise ValueError('must be "in0", "in1" and so on, or "probe", with "!" first to invert it')
    return name


OutputName = Annotated[str, Strict(), AfterValidator(_output)]
InputName = Annotated[str, Strict(), AfterValidator(_input)]


class HeadGripper(Section):
    offset_mm: Pair = (0.0, 0.0)
    grip: OutputName
    lift: OutputName | None = None
    plug_sensor: InputName | None = None
    lift_sensor: InputName | None = None
    waste_only: Switch = False

    @model_validator(mode="after")
    def _lift_is_safe(self) -> Self:
        if self.lift and self.lift.startswith("!"):
            cause = "so the gripper would be down when unpowered. Connect its valve so that a lift without power is up"
            raise KeyProblem("lift", f'is "{self.lift}", {cause}')
        if self.lift_sensor and not self.lift:
            raise KeyProblem("lift_sensor", "is given, but this gripper has no lift")
        return self


class HeadSection(Section):
    stroke_mm: Positive | None = None
    lower_s: SettlingTime | None = None
    raise_s: SettlingTime | None = None
    close_s: SettlingTime
    open_s: SettlingTime
    tolerance_mm: Annotated[Number, Field(ge=0, le=10)] = 1.0
    grippers: tuple[HeadGripper, ...]

    @property
    def driven(self) -> tuple[Gripper, ...]:
        """The grippers as the driver knows them."""
        return tuple(
            Gripper(
                *_commands(each.grip),
                self.close_s,
                self.open_s,
                each.offset_mm,
                self._lift(each),
                _wired(each.plug_sensor),
            )
            for each in self.grippers
        )

    def check_board(self, firmware: str) -> None:
        """How many aux ports a grblHAL board has is known only once it is connected."""
        for key, name in self._connections():
            kind = name.rstrip("0123456789")
            if kind in _FLUIDNC_PORTS and firmware == "grbl":
                remedy = 'Set board.firmware to "grblhal" or "fluidnc"'
                raise KeyProblem(f"head.{key}", f'is "{name}", but Grbl has no aux inputs or outputs. {remedy}')
            if kind in _FLUIDNC_PORTS and firmware == "fluidnc" and int(name[len(kind) :]) >= _FLUIDNC_PORTS[kind]:
                last = f"{kind}{_FLUIDNC_PORTS[kind] - 1}"
                raise KeyProblem(f"head.{key}", f'is "{name}", but FluidNC has only "{kind}0" to "{last}"')

    @model_validator(mode="after")
    def _each_of_several_has_a_lift(self) -> Self:
        if not 1 <= len(self.grippers) <= MOST_GRIPPERS:
            raise KeyProblem("grippers", f"must list 1 to {MOST_GRIPPERS} grippers, not {len(self.grippers)}")
        for number, each in enumerate(self.grippers, start=1):
            if each.lift is None and len(self.grippers) > 1:
                raise KeyProblem(f"grippers.{number}.lift", "is missing. Each of several grippers needs a lift")
        for key in ("stroke_mm", "lower_s", "raise_s"):
            if self.grippers[0].lift and getattr(self, key) is None:
                raise KeyProblem(key, "is missing, and the lifts need it")
        return self

    @model_validator(mode="after")
    def _nothing_is_wired_twice(self) -> Self:
        users: dict[str, tuple[str, str]] = {}
        for key, name in self._connections():
            first_key, first_name = users.setdefault("flood" if name == "mist" else name, (key, name))
            if first_name != name:
                raise KeyProblem(key, f'is "{name}" and {first_key} is "{first_name}", but M9 switches both off')
            if first_key != key:
                raise KeyProblem(key, f'is "{name}", which {first_key} uses too')
        return self

    @model_validator(mode="after")
    def _tips_are_apart(self) -> Self:
        for (first, one), (second, other) in combinations(enumerate(self.grippers, start=1), 2):
            if math.dist(one.offset_mm, other.offset_mm) < NEAREST_TIPS_MM:
                cause = f"is less than {NEAREST_TIPS_MM:g} mm from that of gripper {first}"
                raise KeyProblem(f"grippers.{second}.offset_mm", cause)
        if all(each.waste_only for each in self.grippers):
            raise KeyProblem("grippers.1.waste_only", "leaves no gripper for seedlings")
        return self

    def _connections(self) -> Iterator[tuple[str, str]]:
        for number, each in enumerate(self.grippers, start=1):
            for key in ("grip", "lift", "plug_sensor", "lift_sensor"):
                if name := getattr(each, key):
                    yield f"grippers.{number}.{key}", name.removeprefix("!")

    def _lift(self, gripper: HeadGripper) -> Lift | None:
        if gripper.lift is None or self.stroke_mm is None or self.lower_s is None or self.raise_s is None:
            return None
        return Lift(*_commands(gripper.lift), self.stroke_mm, self.lower_s, self.raise_s, _wired(gripper.lift_sensor))


def _commands(name: str) -> tuple[str, str]:
    """The command that makes the thing act, and the one that ends that."""
    on, off = gcode.output_commands(name.removeprefix("!"))
    return (off, on) if name.startswith("!") else (on, off)


def _wired(name: str | None) -> Input | None:
    if name is None:
        return None
    bare = name.removeprefix("!")
    return Input(None if bare == "probe" else int(bare.removeprefix("in")), inverted=bare != name)


class Waste(Section):
    centre_mm: Pair
    size_mm: Pair
    pull: Annotated[tuple[Literal["weak", "empty"], ...], Field(min_length=1)] = ("weak",)
    capacity: Annotated[Count, Field(ge=MOST_GRIPPERS)] | None = None  # plugs that the bin takes

    @model_validator(mode="after")
    def _is_an_opening(self) -> Self:
        if min(self.size_mm) <= 0:
            raise KeyProblem("size_mm", "must be two lengths above 0")
        return self

    @property
    def drop_zone_mm(self) -> list[tuple[float, float]]:
        """Where a tip may let go: from and to in X, and the same in Y."""
        halves = (max(size / 2 - CHUTE_MARGIN_MM, 0.0) for size in self.size_mm)
        return [(centre - half, centre + half) for centre, half in zip(self.centre_mm, halves, strict=True)]
