"""The commands that begin with a dollar sign."""

from drivers.simulator import interpreter, reports
from drivers.simulator.codes import Error, Refused, State
from drivers.simulator.core import Core, Signal, Task
from drivers.simulator.eeprom import Key
from drivers.simulator.flavours import MAY_UNLOCK, MUST_HOME, Flavour
from drivers.simulator.gcode import read_number
from drivers.simulator.homing import Homing

_HELP = "[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]"


def execute(core: Core, command: str) -> Task:
    """`command` is what follows the dollar sign."""
    if command == "PINSTATE" and core.dialect.flavour is Flavour.GRBLHAL:
        core.wire.say(*reports.pin_states(core))
    elif command.startswith("J"):
        _require(core.state in (State.IDLE, State.JOG), Error.NOT_IDLE)
        _require(command.startswith("J="), Error.INVALID_STATEMENT)
        yield from interpreter.jog(core, command[2:])
    elif command[:1] in "$GCX":
        _at_any_time(core, command)
    else:
        _require(core.state in (State.IDLE, State.ALARM), Error.NOT_IDLE)
        yield from _at_rest(core, command)


def run_startup_lines(core: Core) -> Task:
    for line in filter(None, core.eeprom.startup_lines):
        try:
            yield from interpreter.execute(core, line)
            core.wire.say(f">{line}:ok")
        except Refused as refusal:
            core.wire.say(f">{line}:error:{refusal.error}")


def _at_any_time(core: Core, command: str) -> None:
    match command:
        case "":
            core.wire.say(_HELP)
        case "$":
            _require(core.state not in (State.RUN, State.HOLD), Error.NOT_IDLE)
            core.wire.say(*core.eeprom.listing(without=core.dialect.missing_settings))
        case "G":
            core.wire.say(reports.modes(core))
        case "C" if core.state is State.CHECK:
            core.reset()
            core.wire.say("[MSG:Disabled]")
        case "C":
            _require(core.state is State.IDLE, Error.NOT_IDLE)
            core.state = State.CHECK
            core.wire.say("[MSG:Enabled]")
        case "X" if core.state is State.ALARM:
            _require_no_stop(core)
            options = int(core.eeprom[Key.HOMING])
            _require(core.homed or options & (MUST_HOME | MAY_UNLOCK) != MUST_HOME, Error.HOMING_REQUIRED)
            core.state = State.IDLE
            core.wire.say(core.dialect.unlocked_message)
        case _:
            _require(command == "X", Error.INVALID_STATEMENT)


def _at_rest(core: Core, command: str) -> Task:
    eeprom = core.eeprom
    restorers = {"RST=$": eeprom.restore_settings, "RST=#": eeprom.restore_offsets, "RST=*": eeprom.wipe}
    if command == "#":
        core.wire.say(*reports.offsets(core))
    elif command == "H":
        _require(bool(eeprom[Key.HOMING]), Error.HOMING_DISABLED)
        _require_no_stop(core)
        yield from Homing(core).run()
        yield from run_startup_lines(core)
    elif command == "SLP":
        core.signals.add(Signal.SLEEP)
    elif command == "I":
        core.wire.say(f"[VER:{core.dialect.version}:{eeprom.build_note}]", *core.dialect.build)
        if core.dialect.flavour is Flavour.GRBLHAL and any(core.dialect.aux_ports):
            core.wire.say("[AUX IO:{},{},0,0]".format(*core.dialect.aux_ports))
    elif command.startswith("I="):
        eeprom.build_note = command[2:]
        yield from core.write_eeprom(len(command))
    elif command in restorers:
        restorers[command]()
        core.wire.say("[MSG:Restoring defaults]")
        core.reset()
    elif command == "N":
        core.wire.say(*(f"$N{number}={line}" for number, line in enumerate(eeprom.startup_lines)))
    elif command.startswith("N"):
        yield from _store_startup_line(core, command[1:])
    else:
        _require(command[0] not in "#HSIR", Error.INVALID_STATEMENT)
        yield from _store_setting(core, command)


def _assignment(command: str) -> tuple[int, str]:
    number, end = read_number(command, 0)
    _require(command[end : end + 1] == "=", Error.INVALID_STATEMENT)
    return int(number), command[end + 1 :]


def _store_startup_line(core: Core, command: str) -> Task:
    _require(core.state is State.IDLE, Error.NOT_IDLE)
    number, line = _assignment(command)
    yield from interpreter.execute(core, line)  # Grbl checks the line by running it
    if number in (0, 1):
        yield from core.finish_moves()
        core.eeprom.startup_lines[number] = line
        yield from core.write_eeprom(len(line) + 1)


def _store_setting(core: Core, command: str) -> Task:
    key, text = _assignment(command)
    value, end = read_number(text, 0)
    _require(end == len(text) and key not in core.dialect.missing_settings, Error.INVALID_STATEMENT)
    _require(key not in core.dialect.read_only_settings, Error.READ_ONLY)
    before = core.eeprom.settings.get(key)
    core.eeprom.store(key, value)
    if key == Key.REPORT_INCHES:
        core.offset_due_in = 0
    yield from core.write_eeprom(1 if before == core.eeprom[key] else 3)


def _require_no_stop(core: Core) -> None:
    """Only grblHAL refuses to home with its reset button held."""
    _require(not core.gantry.door_open, Error.DOOR_OPEN)
    _require(not core.gantry.stop_pin or core.dialect.flavour is not Flavour.GRBLHAL, Error.RESET_ASSERTED)


def _require(condition: bool, error: Error) -> None:
    if not condition:
        raise Refused(error)
