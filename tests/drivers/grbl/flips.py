"""One transfer, again and again, with each bit of its lines flipped in turn."""

from dataclasses import dataclass
from functools import partial
from itertools import product

from drivers.faults import BoardFault
from drivers.motion import Dwell, Grip, Lower, Point, Raise, Release, SwitchLifts, Travel
from tests.drivers.grbl.harness import Harness

NEAR_MM = 0.05
PICK, PLACE = Point(-37.5, -18), Point(-8, -46)  # close to home, which makes each run short
POLLS_AND_SIGNALS = b"?!~\x18"
MOST_DRAG_MM = 5


@dataclass
class Outcome:
    sent: bytes  # the lines as the driver wrote them
    reported: bool  # by a fault, or by a hold that waits for the operator
    wrongly_confirmed: list[str]
    dragged_mm: float
    unasked: list  # what grippers did beyond one grip and one release, and lifts beyond one stroke

    @property
    def is_acceptable(self):
        """Harmless or reported, and nothing confirmed that did not happen."""
        harmless = not self.dragged_mm and not self.unasked
        return not self.wrongly_confirmed and (harmless or self.reported) and self.dragged_mm < MOST_DRAG_MM


def every_flip(mechanics):
    """As (byte, bit)."""
    return list(product(range(len(transfer(mechanics).sent)), range(8)))


def transfer(mechanics, byte=None, bit=0):
    """With this bit of that byte flipped, counting only the bytes of lines."""
    harness = Harness(mechanics)
    if mechanics.firmware == "fluidnc":
        harness.by_hand(b"$GCode/Echo=ON\n")
    harness.gantry.position = harness.gantry.position._make((-3, -3, -3))
    harness.opened().do(Lower(-60))
    harness.gripper.clear()
    lines, lowered = bytearray(), []
    harness.gantry.head.on_lift = lowered.append

    def garble(data):
        out = bytearray(data)
        for index, value in enumerate(data):
            if value not in POLLS_AND_SIGNALS:
                out[index] ^= (len(lines) == byte) << bit
                lines.append(value)
        return bytes(out)

    harness.garble, wrong = garble, []
    try:
        _carry(harness, mechanics, wrong)
        reported = False
    except (BoardFault, _Held):
        reported = True
        harness.wait(0.5)
    dragged_mm = sum(abs(complex(*each.end.point) - complex(*each.start.point)) for each in harness.dragged())
    return Outcome(bytes(lines), reported, wrong, dragged_mm, harness.gripper[2:] + lowered[1:])


class _Held(Exception):
    pass


def _carry(harness, mechanics, wrong):
    driver, number = harness.driver, len(mechanics.grippers)
    lifts = mechanics.gripper.lift is not None

    def do(steps, wait):
        driver.send(steps)
        job = wait()
        harness.until(lambda: job.outcome is not None or harness.status.held)
        if job.outcome is None:
            raise _Held
        harness.finish(job)

    for at, work, settle_s in ((PICK, Grip((number,)), 0.2), (PLACE, Release((number,)), 0.15)):
        do([SwitchLifts(down=(number,))] * (lifts and at is PICK) + [Travel(at)], driver.confirm_approach)
        do([Lower(-120)], driver.confirm)
        before = len(harness.gripper)
        do([], partial(driver.work, work, [Raise(-60)]))
        dx_mm, dy_mm = mechanics.grippers[number].offset_mm
        wanted = (number, "close" if at is PICK else "open", at.x_mm + dx_mm, at.y_mm + dy_mm, -120)
        done = harness.gripper[before:]
        if not (len(done) == 1 and _matches(done[0], wanted) and harness.now_s >= done[0].t_s + settle_s - 0.005):
            wrong.append(f"{work} was confirmed at {harness.now_s:.3f} s after {done}")
    do([SwitchLifts(up=(number,)), Dwell(0.2)] * lifts, driver.confirm)


def _matches(event, wanted):
    place = zip((event.x_mm, event.y_mm, event.z_mm), wanted[2:], strict=True)
    return (event.number, event.gripper) == wanted[:2] and all(abs(a - b) <= NEAR_MM for a, b in place)
