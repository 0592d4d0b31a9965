"""A host for the thread-free machine, which waits by advancing simulated time."""

import math

from drivers.mechanics import Axis, Gripper, Mechanics
from drivers.simulator.simulation import Simulation

MECHANICS = Mechanics(
    Axis(-700, -2, 500, 2000),
    Axis(-600, -2, 500, 2000),
    Axis(-150, -2, 250, 2000),
    Gripper("M8", "M9", 0.2, 0.15),
    clear_loaded_mm=-60,
    clear_empty_mm=-80,
)
BANNER = "Grbl 1.1h ['$' for help]"
LOCKED = "[MSG:'$H'|'$X' to unlock]"


class Host:
    def __init__(self, mechanics=MECHANICS, **options):
        self.machine = Simulation(mechanics, **options)
        self.gantry = self.machine.gantry
        self.grips, self.stretches = [], []
        self.gantry.head.on_gripper, self.gantry.on_move = self.grips.append, self.stretches.append
        self.greeting = self.listen()

    @classmethod
    def homed(cls, mechanics=MECHANICS, **options):
        host = cls(mechanics, **options)
        assert host.ask("$H")[-1] == "ok"
        host.stretches.clear()
        return host

    @property
    def now_s(self):
        return self.machine.timeline.now_s

    def listen(self, seconds=None):
        """The lines heard in so many seconds, or until the machine has nothing left to do."""
        if seconds is not None:
            self.machine.advance(self.now_s + seconds)
        while seconds is None and self.machine.timeline.next_s < math.inf:
            self.machine.advance(self.machine.timeline.next_s)
        return [line for line in self.machine.read().decode("latin-1").split("\r\n") if line]

    def send(self, text, seconds=None):
        self.machine.write(text.encode("latin-1"))
        return self.listen(seconds)

    def ask(self, *lines, seconds=None):
        return self.send("".join(f"{line}\n" for line in lines), seconds)

    def inject(self, mishap, seconds=None):
        self.machine.inject(mishap)
        return self.listen(seconds)

    def report(self):
        (line,) = self.send("?", 0.01)
        state, *fields = line.strip("<>").split("|")
        return {"state": state, **dict(field.split(":") for field in fields)}

    def state(self):
        return self.report()["state"]

    def believed(self):
        return tuple(map(float, self.report()["MPos"].split(",")))

    def seconds_for(self, *lines):
        start_s = self.now_s
        assert self.ask(*lines) == ["ok"] * len(lines)
        return self.now_s - start_s
