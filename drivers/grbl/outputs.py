"""Switches the valves, and finds out as far as the firmware allows whether it switched the right ones."""

from drivers.faults import BoardFault, Restarted
from drivers.grbl.pins import aux_port, switches_off, valve_commands
from drivers.grbl.replies import Echo, Modes, Pin, Reply, Report
from drivers.grbl.settings import BoardSettings
from drivers.grbl.wire import Script, Wire, is_clean
from drivers.mechanics import Mechanics

_SPINDLE, _COOLANT = "spindle", "coolant"
# A reset that loses its banner shows in no report, and may have switched aux outputs. It also selects the plane G17
# again. No straight move minds the plane, so another one is selected and watched as if it were an output.
_PLANE, _OTHER_PLANE = "plane", "G18"
_COOLANT_LETTERS = {"M7": {"M"}, "M8": {"F"}, "M9": set()}


class Outputs:
    """`$G` shows the spindle and coolant outputs. Aux outputs show in grblHAL's `$PINSTATE`, and FluidNC can echo."""

    def __init__(self, wire: Wire, mechanics: Mechanics) -> None:
        self._wire = wire
        self._used = {_output(line) for line, _ in valve_commands(mechanics)}
        self.settings = BoardSettings()
        self._commanded: dict[int | str, str] = {}  # the last line for each output whose state is known
        self._unverified = False
        self._levels: dict[int, bool] = {}
        self._modes: Modes | None = None
        self._unechoed: list[str] = []

    @property
    def commanded(self) -> list[str]:
        return list(self._commanded.values())

    def survives_reset(self, line: str) -> bool:
        """Whether the output of this command may keep its state through a reset."""
        return aux_port(line) is not None and self.settings.family != "fluidnc"

    def was_reset(self) -> None:
        self._commanded = {name: off for name, off in ((_SPINDLE, "M5"), (_COOLANT, "M9")) if name in self._used}
        self._unverified, self._unechoed = False, []

    def watch_for_resets(self) -> Script[None]:
        if self._used - {_SPINDLE, _COOLANT}:
            yield from self._wire.query(_OTHER_PLANE)
            self._commanded[_PLANE] = _OTHER_PLANE

    def hear(self, reply: Reply) -> None:
        match reply:
            case Pin(output=True):
                self._levels[reply.port] = reply.on
            case Modes():
                self._modes = reply
            case Echo(line) if line in self._unechoed:
                self._unechoed.remove(line)
            case Report(accessories=letters) if _COOLANT in self._commanded and not self._unverified:
                # One flipped bit turns a space into the byte that toggles flood. The next report shows that, unless
                # it is taken up by the offset. So is the first after a reset, whose banner may have been lost.
                wanted = _COOLANT_LETTERS[self._commanded[_COOLANT]]
                if reply.offset or (letters is not None and set(letters) & {"F", "M"} != wanted):
                    self._doubt()
            case Report() if reply.offset and _SPINDLE in self._commanded:
                self._doubt()

    def switch(self, line: str) -> None:
        self._wire.post(line)
        self.expect(line)
        if self.settings.echoes and aux_port(line) is not None:
            self._unechoed.append(line)

    def expect(self, line: str) -> None:
        self._commanded[_output(line)] = line
        self._doubt()

    def ask(self) -> None:
        """Just before a dwell, in which the answers then arrive at no cost."""
        if self._unverified:
            self._doubt()
            if self._readable():
                self._wire.post("$PINSTATE")
            self._wire.post("$G")

    def verify(self) -> Script[None]:
        """An answer that is missing or wrong may be damaged, so it is asked for again before it makes a fault."""
        if not self._unverified:
            return
        for _ in range(2):
            if self._wrong():
                yield from self._wire.query("$PINSTATE") if self._readable() else self._wire.fence()
        for output in sorted(self._wrong(), key=lambda each: each != _PLANE):
            raise _not_as_commanded(output)
        self._unverified = False

    def fence(self) -> Script[bool]:
        """Whether the last line was answered cleanly."""
        answers, modes = yield from self._wire.fence()
        for output, line in self._commanded.items():
            if isinstance(output, str) and not _shows(modes, line):
                raise _not_as_commanded(output)
        return is_clean(answers)

    def _doubt(self) -> None:
        self._unverified, self._levels, self._modes = True, {}, None

    def _readable(self) -> bool:
        return not self.settings.readable_outputs.isdisjoint(self._commanded)

    def _wrong(self) -> list[int | str]:
        return [output for output, line in self._commanded.items() if not self._agrees(output, line)]

    def _agrees(self, output: int | str, line: str) -> bool:
        if isinstance(output, str):
            return self._modes is not None and _shows(self._modes, line)
        if output in self.settings.readable_outputs:
            return self._levels.get(output) == (not switches_off(line))
        return line not in self._unechoed


def _output(line: str) -> int | str:
    port = aux_port(line)
    return (_SPINDLE if line[1] in "345" else _COOLANT) if port is None else port


def _shows(modes: Modes, line: str) -> bool:
    """grblHAL writes a level of 1000 as "S1000."."""
    return set(line.split()) <= {word.partition(".")[0] for word in modes.words}


def _not_as_commanded(output: int | str) -> BoardFault:
    remedy = "Check the board's power and USB cable, and that nothing else is commanding it."
    if output == _PLANE:
        return Restarted("The board has restarted by itself.", remedy)
    what = "The gripper's output" if isinstance(output, str) else f"The output aux{output}"
    return BoardFault(f"{what} is not as it was commanded.", remedy)
