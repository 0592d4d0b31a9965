"""The whole simulation, free of threads and of the wall clock: bytes in, advance to a time, bytes out."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from drivers.mechanics import Mechanics
from drivers.simulator.codes import Alarm, State
from drivers.simulator.core import Hardware, Signal
from drivers.simulator.eeprom import Eeprom
from drivers.simulator.firmware import Firmware
from drivers.simulator.flavours import DIALECTS, Dialect, Flavour
from drivers.simulator.gantry import Gantry
from drivers.simulator.mishaps import ArmedMishaps, Mishap
from drivers.simulator.timeline import Timeline
from drivers.simulator.wire import JUNK, UNDECODABLE, Wire

Settings = Mapping[int, float] | Mapping[str, float]

_BOOTLOADER_S = 0.5
_HALF_A_LINE = b"G91 G0 X-10"  # a line end would make it a move that nobody asked for
_NOISE = {Mishap.SURPLUS_OK: b"ok\r\n", Mishap.JUNK: JUNK + b"\r\n", Mishap.UNDECODABLE_BYTES: UNDECODABLE + b"\r\n"}
_ALARMS = {Mishap.EMERGENCY_STOP: Alarm.EMERGENCY_STOP, Mishap.MOTOR_FAULT: Alarm.MOTOR_FAULT}
_AT_THE_HEAD = {
    Mishap.LIFT_STICKS_UP,
    Mishap.LIFT_STICKS_DOWN,
    Mishap.PLUG_SENSOR_STUCK_ON,
    Mishap.PLUG_SENSOR_STUCK_OFF,
    Mishap.HEAD_MENDED,
}


class Simulation:
    def __init__(
        self,
        mechanics: Mechanics,
        flavour: Flavour | None = None,
        settings: Settings | None = None,
        aux_ports: tuple[int, int] | None = None,
    ) -> None:
        dialect = DIALECTS[Flavour(flavour or mechanics.firmware)]
        dialect = replace(dialect, aux_ports=aux_ports or _enough_ports(mechanics, dialect))
        self.timeline, self._armed = Timeline(), ArmedMishaps()
        self.eeprom = Eeprom(mechanics, dialect, settings or {})
        self.gantry = Gantry(mechanics, self.timeline, self.eeprom)
        self.wire = Wire(self.timeline, self._armed, lambda burst: self._firmware.receive(burst))
        self._hardware = Hardware(self.timeline, self.wire, self.eeprom, self.gantry, dialect, self._armed)
        self._firmware: Firmware = Firmware(self._hardware, bootloader_s=0)
        self._firmware.resume()

    @property
    def moving(self) -> bool:
        core = self._firmware.core
        return core.state is State.HOME or core.steppers.running

    @property
    def lying_in_wait(self) -> frozenset[Mishap]:
        return frozenset(self._armed)

    def write(self, data: bytes) -> None:
        self.wire.to_board(data)

    def advance(self, to_s: float) -> None:
        self.timeline.advance(to_s, lambda: self._firmware.resume())

    def read(self) -> bytes:
        data = bytes(self.wire.arrived)
        self.wire.arrived.clear()
        return data

    def inject(self, mishap: Mishap, number: int = 1) -> None:
        """It strikes at the present time, on the next `advance`. So a callback may call this too."""
        apply = partial(self._apply_to_head, number) if mishap in _AT_THE_HEAD else self._apply
        self.timeline.at(self.timeline.now_s, partial(apply, Mishap(mishap)))

    def _apply_to_head(self, number: int, mishap: Mishap) -> None:
        self.gantry.head.suffer(mishap, number)
        self._firmware.core.switch(self._firmware.core.outputs)

    def _apply_stop(self, mishap: Mishap) -> None:
        core, gantry = self._firmware.core, self.gantry
        core.steppers.settle()
        gantry.powered = mishap in (Mishap.STOP_RELEASED, Mishap.RESET_HELD)
        core.steppers.replan()
        gantry.stop_pin = {Mishap.RESET_HELD: "R", Mishap.STOP_WITH_CONTACT: core.dialect.stop_pin}.get(mishap, "")
        if gantry.stop_pin:
            self._apply(Mishap.RESET if gantry.stop_pin == "R" else Mishap.EMERGENCY_STOP)

    def _apply(self, mishap: Mishap) -> None:
        core, wire = self._firmware.core, self.wire
        match mishap:
            case Mishap.HOLD_BUTTON:
                core.signals.add(Signal.HOLD)
            case Mishap.CYCLE_START:
                core.signals.add(Signal.START)
            case Mishap.RESET:
                core.reset()
            case Mishap.RESET_HELD | Mishap.STOP_CUTS_MOTORS | Mishap.STOP_WITH_CONTACT | Mishap.STOP_RELEASED:
                self._apply_stop(mishap)
            case Mishap.POWER_CYCLE:
                self._reboot()
            case Mishap.BLANK_EEPROM:
                core.eeprom.blank = True
                self._reboot()
            case Mishap.DOOR_OPENS:
                self.gantry.door_open = True
                core.signals.add(Signal.DOOR)
            case Mishap.DOOR_SHUTS:
                self.gantry.door_open = False
            case Mishap.HARD_LIMIT:
                core.hit_limit()
            case Mishap.EMERGENCY_STOP | Mishap.MOTOR_FAULT if core.dialect.more_alarms:
                core.trip(_ALARMS[mishap])
            case Mishap.EMERGENCY_STOP | Mishap.MOTOR_FAULT if core.dialect.flavour is Flavour.FLUIDNC:
                core.trip(Alarm.HARD_STOP)
            case Mishap.EMERGENCY_STOP | Mishap.MOTOR_FAULT:
                core.reset()  # the only pin that Grbl has for them
            case Mishap.UNPLUG | Mishap.PLUG_IN:
                wire.plugged = mishap is Mishap.PLUG_IN
            case Mishap.PLUG_IN_REBOOTED:
                wire.plugged = True
                self._reboot()
            case Mishap.SILENCE | Mishap.MUTE | Mishap.SILENCE_ENDS:
                wire.carries_in, wire.carries_out = mishap is not Mishap.SILENCE, mishap is Mishap.SILENCE_ENDS
            case Mishap.SURPLUS_OK | Mishap.JUNK | Mishap.UNDECODABLE_BYTES:
                wire.to_host(_NOISE[mishap])
            case Mishap.HALF_SENT_LINE:
                wire.to_board(_HALF_A_LINE)
            case _:
                self._armed.add(mishap)

    def _reboot(self) -> None:
        self._firmware.power_off()
        self._firmware = Firmware(self._hardware, _BOOTLOADER_S)


def _enough_ports(mechanics: Mechanics, dialect: Dialect) -> tuple[int, int]:
    """A grblHAL board is chosen to suit the head. The others have what they have."""
    inputs, outputs = dialect.aux_ports
    for gripper in mechanics.grippers.values() if dialect.flavour is Flavour.GRBLHAL else ():
        lift = gripper.lift
        for port in re.findall(r"P(\d+)", f"{gripper.close} {lift.down if lift else ''}"):
            outputs = max(outputs, int(port) + 1)
        for sensor in (gripper.plug_sensor, lift.sensor if lift else None):
            inputs = max(inputs, (sensor.port or 0) + 1 if sensor else 0)
    return inputs, outputs
