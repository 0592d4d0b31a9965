"""Reads the plug and lift sensors, on the probe input and on aux inputs."""

import math
from collections.abc import Collection, Iterable, Mapping

from drivers.faults import LiftStuck, Silence
from drivers.grbl.pins import lift_sensors, plug_sensors
from drivers.grbl.replies import Pin, Reply, Report
from drivers.grbl.settings import BoardSettings
from drivers.grbl.wire import Script, Wire
from drivers.mechanics import Input, Mechanics

_FRESH_S = 0.05
_SECOND_LOOK_S = 0.1
_MOST_SINGLY = 3  # at 115200 baud, grblHAL tells one input in 7 ms, and lists all eight in 24 ms


class Sensors:
    def __init__(self, wire: Wire, mechanics: Mechanics) -> None:
        self._wire = wire
        self._plugs, self._lifts = plug_sensors(mechanics), lift_sensors(mechanics)
        self.settings = BoardSettings()
        self.probe = False
        self.plugs: Mapping[int, bool] = {}  # as last read
        self.raised: Mapping[int, bool] = {}
        self._levels: dict[int | None, bool] = {}
        self._probe_read_s = self._aux_read_s = -math.inf

    @property
    def need_unlocking(self) -> bool:
        """FluidNC reads an input only with G-code, which it refuses in an alarm."""
        return self.settings.family == "fluidnc" and bool(_aux(self._fitted))

    def hear(self, reply: Reply) -> None:
        match reply:
            case Report():
                self.probe = "P" in reply.pins
                self._note(None, self.probe)
            case Pin(output=False):
                self._note(reply.port, reply.on)

    def forget(self) -> None:
        self.probe, self.plugs, self.raised = False, {}, {}

    def arrived(self) -> None:
        """The last report came after all that was sent, so the next reading of the probe can use it."""
        self._probe_read_s = self._wire.now_s

    def outdate(self) -> None:
        self._probe_read_s = self._aux_read_s = -math.inf

    def read_plugs(self, grippers: Iterable[int]) -> Script[None]:
        """Of a homed board. The head waits for this, so it takes the quickest way."""
        sensors = [self._plugs[number] for number in grippers if number in self._plugs]
        if self.settings.family == "grblhal" and len(_aux(sensors)) <= _MOST_SINGLY:
            for sensor in [each for each in sensors if each.port is not None]:
                yield from self._wire.unheld()
                yield from self._wire.command(f"M66 P{sensor.port} L0")
                if (level := (yield from self._wire.report()).input_on) is None:
                    break  # the one report that had it was lost
                self._note(sensor.port, level)
                sensors.remove(sensor)
        yield from self._read(sensors)

    def read_all(self) -> Script[None]:
        self.outdate()
        return self._read(self._fitted)

    def require_lifts(self, raised: Mapping[int, bool]) -> Script[None]:
        """Each of these lifts is raised, or is not, as far as there are sensors to tell."""
        sensors = {number: self._lifts[number] for number in raised if number in self._lifts}

        def wrong() -> list[int]:
            return [number for number in sensors if self.raised.get(number) != raised[number]]

        just_read = self._is_fresh(self._aux_read_s) and all(each.port in self._levels for each in sensors.values())
        if not just_read:
            yield from self._read(sensors.values())
        if wrong():  # one wrong digit is no stuck lift
            yield from self._wire.pause(_SECOND_LOOK_S)
            yield from self._read(sensors.values())
        for number in wrong():
            raise LiftStuck(number, should_be_raised=raised[number])

    @property
    def _fitted(self) -> list[Input]:
        return [*self._plugs.values(), *self._lifts.values()]

    def _read(self, sensors: Collection[Input]) -> Script[None]:
        if ports := _aux(sensors):
            yield from self._read_aux(ports if self.settings.family == "fluidnc" else _aux(self._fitted))
        if any(sensor.port is None for sensor in sensors):
            if not self._is_fresh(self._probe_read_s):
                yield from self._wire.report()
            self._probe_read_s = -math.inf

    def _read_aux(self, ports: set[int]) -> Script[None]:
        wire = self._wire
        for _ in range(3):
            self._levels.clear()
            if self.settings.family == "fluidnc":
                for port in sorted(ports):
                    yield from wire.unheld()
                    wire.post(f"M66 P{port} L0")
                    yield from wire.command(f"(print,in{port}=#5399)")
            else:
                yield from wire.unheld()
                wire.post("$PINSTATE")
                yield from wire.answered(unless=lambda _: ports <= self._levels.keys())  # the inputs come first
            if not ports <= self._levels.keys():
                yield from wire.fence()  # FluidNC's answer can follow its "ok"
            if ports <= self._levels.keys():
                self._aux_read_s = wire.now_s
                return
        missing = min(ports - self._levels.keys())
        raise Silence(f"The board does not tell the state of its input in{missing}.", "Check the USB cable.")

    def _is_fresh(self, read_s: float) -> bool:
        return self._wire.now_s - read_s < _FRESH_S

    def _note(self, port: int | None, level: bool) -> None:
        self._levels[port] = level
        self.plugs = _updated(self.plugs, self._plugs, port, level)
        self.raised = _updated(self.raised, self._lifts, port, level)


def _aux(sensors: Iterable[Input]) -> set[int]:
    return {sensor.port for sensor in sensors if sensor.port is not None}


def _updated(seen: Mapping[int, bool], sensors: Mapping[int, Input], port: int | None, level: bool) -> dict[int, bool]:
    """A new mapping, because a status that was handed out keeps the old one."""
    return {**seen, **{number: level != each.inverted for number, each in sensors.items() if each.port == port}}
