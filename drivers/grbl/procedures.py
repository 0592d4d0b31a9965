"""The longer things that the controller asks for, each from its first line to its last."""

import re
from collections.abc import Mapping

from drivers.board import Setting
from drivers.faults import Misconfigured, Misplaced
from drivers.grbl import codes, configuration, homing, identity, requirements, startup
from drivers.grbl.background_log import BackgroundLog
from drivers.grbl.interlocks import Interlocks
from drivers.grbl.pins import switches_off
from drivers.grbl.positioner import Positioner
from drivers.grbl.wire import Script, Wire
from drivers.motion import Position

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,9})?")


class Procedures:
    def __init__(self, wire: Wire, head: Positioner, interlocks: Interlocks, log: BackgroundLog) -> None:
        self._wire, self._head, self._interlocks, self._log = wire, head, interlocks, log
        self.banner = ""
        self.settings: tuple[Setting, ...] = ()
        self.identity: Mapping[str, str] = {}

    @property
    def would_drop_a_plug(self) -> bool:
        """If the door opened now, or when the reset that follows it comes."""
        outputs = self._head.outputs
        closing = [line for line in self._closing_lines() if line in outputs.commanded]
        return any(not switches_off(line) and not outputs.survives_reset(line) for line in closing)

    def connect(self, trusted: Position | None, *, door_allowed: bool) -> Script[bool]:
        """False if an open door, which is allowed, keeps the board from answering."""
        wire, head = self._wire, self._head
        with wire.restart():
            if (yield from startup.wake(wire)).moving:
                yield from startup.brake(wire)
            report = yield from startup.reset(wire, door_allowed=door_allowed)
        if report.state == "Door":
            return False
        yield from self._read_settings()
        head.was_reset()  # only now do we know what a reset does on this firmware
        position = yield from head.locate()
        still = trusted and report.state == "Idle" and head.tracker.is_near(position, trusted)
        if still and not self._interlocks.active:
            yield from head.take_up_position()
            head.homed = True
        return True

    def require_essentials(self) -> None:
        for setting in self.settings:
            if setting.essential and not setting.agrees:
                raise _misconfigured(setting.key, setting.meaning, setting.actual, setting.wanted, setting.advice)

    def home(self) -> Script[None]:
        yield from self._head.finish()
        yield from self._wire.unheld()
        yield from self._wire.report()  # Grbl would home with its reset input active
        self._interlocks.require_released()
        yield from homing.home(self._wire, self._head)

    def read_sensors(self) -> Script[None]:
        yield from self._head.finish()
        yield from self._head.sensors.read_all()

    def write_settings(self, values: Mapping[str, str] | None) -> Script[None]:
        yield from self._head.finish()
        if values is None:
            changes = {row.key: row.wanted for row in self.settings if row.writable and not row.agrees}
        else:
            changes = {key: value for key, value in values.items() if self._can_restore(key, value)}
        for key, value in changes.items():
            self._head.homed = False
            yield from configuration.write_setting(self._wire, key, value)
        yield from self._read_settings()
        yield from self._head.locate()
        if values is not None:
            self._require_restored(values)
        for row in self.settings if values is None else ():
            if not row.writable and not row.agrees:
                raise _misconfigured(row.key, row.meaning, row.actual, row.wanted, row.advice)

    def cancel(self, *, during_homing: bool) -> Script[None]:
        wire, head = self._wire, self._head
        if not during_homing:
            yield from startup.brake(wire, head.braking_s())
        with wire.restart():
            report = yield from startup.reset(wire)
        head.was_reset()
        if head.homed and report.state != "Idle":
            raise Misplaced("The board lost its position while the head was being stopped.")
        if head.homed:
            yield from head.take_up_position()

    def leave_door(self) -> Script[None]:
        """By a reset, which is sure to leave nothing queued. Steps may wait behind this, so all must be as it was."""
        wire, head = self._wire, self._head
        commanded, closing = head.outputs.commanded, self._closing_lines()
        yield from wire.unheld()
        head.busy = True  # from here on, the door is a fault
        with wire.restart():
            report = yield from startup.reset(wire)
        if not head.homed:
            head.was_reset()
            return
        if report.state != "Idle":
            raise codes.open_door()
        head.outputs.was_reset()
        yield from head.set_modes()
        for line in commanded:
            if line in closing:
                head.outputs.expect(line)  # closing it again would hide the loss of its plug
        lines = [line for line in commanded if line not in head.outputs.commanded]
        yield from head.switch_at_rest(lines, f"G4 P{self._longest_stroke_s():.3f}" if lines else "")
        yield from head.confirm()

    def _closing_lines(self) -> list[str]:
        return [gripper.close for gripper in self._head.mechanics.grippers.values()]

    def _longest_stroke_s(self) -> float:
        grippers = self._head.mechanics.grippers.values()
        return max(max(g.open_s, g.lift.lower_s, g.lift.raise_s) if g.lift else g.open_s for g in grippers)

    def _can_restore(self, key: str, value: str) -> bool:
        """The values come from a file, so nothing but a number for a key of the identity may reach the board."""
        board, known = self._head.settings, identity.meaning(key) != key
        differs = identity.plain(board.values.get(key, "")) != value
        return known and differs and board.can_write(key) and bool(_PLAIN_NUMBER.fullmatch(value))

    def _require_restored(self, values: Mapping[str, str]) -> None:
        board = self._head.settings
        advice = requirements.IN_CONFIG if board.family == "fluidnc" else "Set it by hand, or accept it as it is."
        for key, value in values.items():
            if (actual := identity.plain(board.values.get(key, "absent"))) != identity.plain(value):
                raise _misconfigured(key, identity.meaning(key), actual, value, f"It cannot be written. {advice}")

    def _read_settings(self) -> Script[None]:
        head = self._head
        head.use((yield from configuration.read_settings(self._wire, self.banner, head.mechanics)))
        self.settings = requirements.compare(head.settings, head.mechanics)
        self.identity = identity.identity(head.settings)
        for row in self.settings:
            if not row.agrees:
                values = {"key": row.key, "actual": row.actual, "wanted": row.wanted, "why": row.advice}
                self._log.write("warning", "board setting differs", **values)


def _misconfigured(key: str, meaning: str, actual: str, wanted: str, advice: str) -> Misconfigured:
    return Misconfigured(f'The board\'s setting {key} ({meaning}) is "{actual}", but the rig needs "{wanted}".', advice)
