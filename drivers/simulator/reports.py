"""What the firmware prints about itself."""

from drivers.simulator.codes import State
from drivers.simulator.core import Core, Pause
from drivers.simulator.eeprom import AXES, ORIGIN, Key, Vector
from drivers.simulator.flavours import Flavour
from drivers.simulator.modes import MM_PER_INCH

_BUSY = (State.HOME, State.RUN, State.HOLD, State.JOG, State.DOOR)


def work_offset(core: Core, system: str) -> Vector:
    (x, y, z), (dx, dy, dz) = core.eeprom.offsets[system], core.modes.shift
    return x + dx, y + dy, z + dz + core.modes.tool_length_mm


def status(core: Core) -> str:
    mask, position = int(core.eeprom[Key.REPORT_MASK]), core.steppers.position
    offset = work_offset(core, core.modes.system)
    if mask & 1:
        fields = [f"MPos:{_lengths(core, position)}"]
    else:
        fields = [f"WPos:{_lengths(core, tuple(position[axis] - offset[axis] for axis in AXES))}"]
    if mask & 2:
        free_blocks = core.dialect.planner_blocks - len(core.steppers.moves)
        fields.append(f"Bf:{free_blocks},{core.dialect.receive_bytes - len(core.received)}")
    fields.append(f"FS:{_rate(core, core.steppers.speed_mm_s * 60)},{_rpm(core):.0f}")
    if pins := _pins(core):
        fields.append(f"Pn:{pins}")
    fields += _occasional(core, offset)
    if core.dialect.flavour is Flavour.GRBLHAL and core.last_input is not None:
        fields.append(f"In:{core.last_input}")
        core.last_input = None
    return f"<{'|'.join([_state(core), *fields])}>"


def modes(core: Core) -> str:
    m = core.modes
    words = [m.motion, m.system, m.plane, m.units, m.distance, m.feed_mode, *core.dialect.more_modes, m.outputs.spindle]
    words += sorted(m.outputs.coolant) or ["M9"]
    point = "." if core.dialect.flavour is Flavour.GRBLHAL else ""
    return f"[GC:{' '.join(words)} T{m.tool} F{_rate(core, m.feed_mm_min)} S{m.outputs.rpm:.0f}{point}]"


def pin_states(core: Core) -> list[str]:
    """grblHAL's. Many lines go as one, which spares a fast dry run as many turns of its threads."""
    inputs, outputs = map(range, core.dialect.aux_ports)
    lists = (
        [f"[PINSTATE:DIN|P{port}|{port}|N---|----|{core.gantry.head.level(port):d}]" for port in inputs],
        [f"[PINSTATE:DOUT|P{port}|{port}|N|-|{port in core.outputs.pins:d}]" for port in outputs],
    )
    return ["\r\n".join(lines) for lines in lists if lines]


def offsets(core: Core) -> list[str]:
    named = {**core.eeprom.offsets, "G92": core.modes.shift, "TLO": (core.modes.tool_length_mm,)}
    return [*(f"[{name}:{_lengths(core, at)}]" for name, at in named.items()), f"[PRB:{_lengths(core, ORIGIN)}:0]"]


def _state(core: Core) -> str:
    if core.state is State.HOLD:
        return "Hold:1" if core.pause is Pause.BRAKING else "Hold:0"
    if core.state is State.DOOR:
        if core.pause is Pause.SWITCHED_OFF:
            return "Door:1" if core.gantry.door_open else "Door:0"
        return "Door:3" if core.pause is Pause.RESTORING else "Door:2"
    return str(core.state.value)


def _pins(core: Core) -> str:
    probe = core.gantry.head.level(None) != bool(core.eeprom[Key.INVERT_PROBE])
    active = (probe, *(core.gantry.on_switch(axis) for axis in AXES), core.gantry.door_open)
    return "".join(letter for letter, on in zip("PXYZD", active, strict=True) if on) + core.gantry.stop_pin


def _occasional(core: Core, offset: Vector) -> list[str]:
    """The offset and the overrides come when they have changed and every so often, and never in the same report."""
    busy = core.state in _BUSY
    core.offset_due_in -= 1
    core.overrides_due_in -= 1
    if core.offset_due_in < 0:
        core.offset_due_in, core.overrides_due_in = 29 if busy else 9, max(core.overrides_due_in, 0)
        return [f"WCO:{_lengths(core, offset)}{core.dialect.extra_fields}"]
    if core.overrides_due_in >= 0:
        return []
    core.overrides_due_in = 19 if busy else 9
    fields = [f"Ov:{core.steppers.feed_percent},{core.steppers.rapid_percent},{core.spindle_percent}"]
    spindle = {"M3": "S", "M4": "C"}[core.outputs.spindle] if core.outputs.turning else ""
    letters = spindle + "F" * ("M8" in core.outputs.coolant) + "M" * ("M7" in core.outputs.coolant)
    return [*fields, f"A:{letters}"] if letters or core.dialect.extra_fields else fields


def _rpm(core: Core) -> float:
    if not core.outputs.turning:
        return 0
    return min(max(core.outputs.rpm * core.spindle_percent / 100, core.eeprom[Key.MIN_RPM]), core.eeprom[Key.MAX_RPM])


def _lengths(core: Core, lengths_mm: Vector) -> str:
    if core.eeprom[Key.REPORT_INCHES]:
        return ",".join(f"{mm / MM_PER_INCH + 0.0:.4f}" for mm in lengths_mm)
    return ",".join(f"{mm + 0.0:.3f}" for mm in lengths_mm)


def _rate(core: Core, mm_min: float) -> str:
    return f"{mm_min / MM_PER_INCH:.1f}" if core.eeprom[Key.REPORT_INCHES] else f"{mm_min:.0f}"
