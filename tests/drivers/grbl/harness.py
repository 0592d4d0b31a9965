"""The sender wired straight to the simulated machine: no thread, no port, and time that the test controls."""

import re
from dataclasses import replace

from drivers.faults import BoardFault
from drivers.grbl.sender import Sender
from drivers.mechanics import Axis, Gripper, Input, Lift, Mechanics
from drivers.motion import Grip, Lower, Point, Position, Raise, Release, SwitchLifts, Travel
from drivers.simulator.simulation import Simulation

MECHANICS = Mechanics(
    x=Axis(-700, -2, 500, 2000),
    y=Axis(-600, -2, 500, 2000),
    z=Axis(-150, -2, 250, 2000),
    gripper=Gripper("M8", "M9", 0.2, 0.15),
    clear_loaded_mm=-60,
    clear_empty_mm=-80,
)
HOME = Position(-2, -2, -2)
PICK, PLACE = Position(-200, -100, -120), Position(-50, -150, -120)
TO_PICK = [Travel(PICK.point), Lower(-120)]
TO_PLACE = [Raise(-60), Travel(PLACE.point), Lower(-120)]
FAR = Travel(Point(-690, -590))


def head(firmware="grblhal", *, plug_sensors=False, lift_sensors=False, count=4):
    """Grippers 36 mm apart, each with an even aux output to close it and the next odd one to lower it."""
    grippers = []
    for index in range(count):
        sensor = Input(index + count * plug_sensors) if lift_sensors else None
        lift = Lift(f"M64 P{2 * index + 1}", f"M65 P{2 * index + 1}", 70, 0.2, 0.2, sensor)
        commands = f"M64 P{2 * index}", f"M65 P{2 * index}"
        grippers.append(Gripper(*commands, 0.2, 0.15, (0, 36 * index), lift, Input(index) if plug_sensors else None))
    return replace(MECHANICS, gripper=grippers[0], more_grippers=tuple(grippers[1:]), firmware=firmware)


def to_stop(point, down=(), up=()):
    return [SwitchLifts(down, up), Travel(point), Lower(-120)]


class Harness:
    def __init__(self, mechanics=MECHANICS, flavour=None, settings=None, aux_ports=None):
        self.machine = Simulation(mechanics, flavour, settings, aux_ports)
        self.gantry = self.machine.gantry
        self.gripper, self.path = [], []
        self.gantry.head.on_gripper, self.gantry.on_move = self.gripper.append, self.path.append
        self.driver = Sender(mechanics, silence_s=2.0)
        self.sent = b""
        self.tamper = lambda reply: reply  # given each whole line from the board
        self.garble = lambda data: data  # given what the driver writes
        self.now_s = 0.0
        self.latency_s = 0.002  # of the host, at each turn
        self._partial = b""
        self._plans = []

    @property
    def status(self):
        return self.driver.status

    @property
    def lines(self):
        return re.sub(rb"[?!~\x18]", b"", self.sent).decode().splitlines()

    def after(self, delay_s, action):
        """Actions are taken in the order in which they were planned."""
        self._plans.append((self.now_s + delay_s, action))

    def step(self):
        while self._plans and self._plans[0][0] <= self.now_s:
            self._plans.pop(0)[1]()
        if data := bytes(self.driver.outgoing):
            self.driver.outgoing.clear()
            self.sent += data
            self.machine.write(self.garble(data))
        # As the port's thread does, wake for a reply, a poll or a tick.
        elapsed_s = min(0.02, self.driver.patience_s, self.machine.timeline.next_s - self.now_s)
        elapsed_s = max(elapsed_s, 0) + self.latency_s
        self.now_s += elapsed_s
        self.machine.advance(self.now_s)
        *lines, self._partial = (self._partial + self.machine.read()).split(b"\n")
        self.driver.advance(elapsed_s, b"".join(self.tamper(line + b"\n") for line in lines))

    def until(self, condition, within_s=60):
        give_up_s = self.now_s + within_s
        while not condition():
            assert self.now_s < give_up_s, "the driver hangs"
            self.step()

    def wait(self, duration_s):
        over_s = self.now_s + duration_s
        self.until(lambda: self.now_s >= over_s, duration_s + 1)

    def finish(self, job, within_s=60):
        self.until(lambda: job.outcome is not None and not self.driver.cancelling, within_s)
        if isinstance(job.outcome, BoardFault):
            raise job.outcome
        return job.outcome

    def connect(self):
        self.finish(self.driver.connect())
        return self

    def ready(self):
        self.driver.allow_motion()
        self.connect()
        self.finish(self.driver.home(), within_s=600)
        self.sent = b""
        self.path.clear()
        return self

    def opened(self):
        """As the controller leaves a head after homing."""
        self.ready().do(Release(tuple(self.gantry.head.closed)))
        self.sent = b""
        return self

    def do(self, *steps, within_s=60):
        self.driver.send(steps)
        return self.finish(self.driver.confirm(), within_s)

    def transfer(self):
        """One seedling, with each confirmation held against the machine itself."""
        for approach, place, switch, settle_s in ((TO_PICK, PICK, Grip(), 0.2), (TO_PLACE, PLACE, Release(), 0.15)):
            self.do(*approach)
            assert self.gantry.position == place
            self.do(switch)
            assert self.gantry.closed == isinstance(switch, Grip)
            assert self.now_s >= self.gripper[-1].t_s + settle_s
        self.do(Raise(-80))
        assert self.gantry.position.z_mm == -80

    def by_hand(self, *lines):
        """What another sender did before us."""
        for line in (b"", *lines):
            self.machine.write(line)
            self.now_s += 0.3
            self.machine.advance(self.now_s)
        self.machine.read()

    def dragged(self):
        sideways = [stretch for stretch in self.path if stretch.sideways]
        return [stretch for stretch in sideways if any(tip.start.z_mm < -80.6 for tip in stretch.tips.values())]

    def stays_put(self):
        """Whatever is pressed now, nothing that was queued runs."""
        self.wait(1.5)
        before = self.gantry.position, self.gantry.closed
        self.by_hand(b"~", b"~")
        self.wait(2.5)
        return (self.gantry.position, self.gantry.closed) == before


def nth(pattern, number, spoil):
    """A `tamper` that spoils one of the replies which start with `pattern`."""
    seen = []

    def tamper(reply):
        if reply.startswith(pattern):
            seen.append(reply)
            if len(seen) == number + 1:
                tamper.struck = True
                return spoil(reply)
        return reply

    tamper.struck = False
    return tamper
