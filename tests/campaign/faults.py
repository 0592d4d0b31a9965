"""Each kind of fault: how it strikes, what ends it, where it can fall, and what the service may call it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from controller.line.simulator import Mishap as LineMishap
from controller.trays import Role
from drivers.simulator import Mishap
from tests.campaign.cycle import FILLING_S, HANDSHAKE, PULLING_S, RESETTING_S, Place

PARKED = (Place.SUPPLY, Place.IDLE)
WAITING = (Place.HELD, *PARKED)
WORKING = (*FILLING_S, *HANDSHAKE)
BUSY = (*WORKING, Place.STOPPING)
WATCHED = (*BUSY, *WAITING)  # the rig is homed, and the service must notice a fault at once
TALKING = (*WATCHED, *RESETTING_S)
ANYWHERE = tuple(Place)


@dataclass(frozen=True)
class Fault:
    name: str
    strike: tuple[Mishap, ...] = ()
    mend: tuple[Mishap, ...] = ()
    command: str | None = None
    line: LineMishap | None = None
    plug: str | None = None  # what the next one does
    ends_service: bool = False  # before `strike`
    lasts_s: float | None = None  # otherwise it is mended once the rig is at rest
    drill: str | None = None  # the method of `Drills` that follows it up
    holds: bool = False  # the rig must come to rest, though it does not abort
    kinds: tuple[str, ...] = ()  # with none, the rig must not abort
    may_go_unseen: bool = False
    places: tuple[Place, ...] = ANYWHERE
    needs: Callable[..., object] = lambda build: True
    weight: int = 2

    @property
    def cuts_power(self):
        return not {Mishap.POWER_CYCLE, Mishap.BLANK_EEPROM, Mishap.PLUG_IN_REBOOTED}.isdisjoint(
            self.strike + self.mend
        )

    @property
    def is_at_the_head(self):
        return bool(self.plug) or Mishap.HEAD_MENDED in self.mend


# A reset answers a waiting line with "ok", and so can show first as a wrong position or output.
_REBOOT = ("restarted", "alarm", "rejected", "silence", "misplaced", "board")
_DOOR_SHUTS = (Mishap.DOOR_SHUTS, Mishap.CYCLE_START)  # and that button must resume nothing
_STOPPED = (*_REBOOT, "not_ready")


def _kill(name, *strike):
    return Fault(name, strike, ends_service=True, needs=lambda build: build.own_process, weight=4 if strike else 8)


def _noise(name, mishap):
    # Nothing else says that homing has succeeded, so a damaged answer to it is a fault.
    return Fault(name, (mishap,), kinds=("silence",), may_go_unseen=True, places=TALKING, weight=1)


def _stop(name, mishap, **more):
    return Fault(name, (mishap,), (Mishap.STOP_RELEASED,), kinds=_STOPPED, **more)


def _plug(name, *strike, plug=None):
    mend = (Mishap.HEAD_MENDED,) * len(strike)
    return Fault(name, strike, mend, plug=plug, places=WORKING, needs=lambda build: build.misses)


def _lift(name, mishap):
    more = {"kinds": ("lift",), "may_go_unseen": True, "places": WORKING, "weight": 4}
    return Fault(name, (mishap,), (Mishap.HEAD_MENDED,), needs=lambda build: build.lift_sensors, **more)


def _line(name, mishap, needs=lambda build: True, **more):
    return Fault(name, line=mishap, needs=lambda build: build.served and needs(build), **{"weight": 3} | more)


FAULTS = (
    _kill("kill -9"),
    _kill("kill -9 and a power cycle", Mishap.POWER_CYCLE),
    _kill("kill -9 and a half-sent line", Mishap.HALF_SENT_LINE),
    Fault("service closed in mid-work", ends_service=True, needs=lambda build: not build.own_process),
    Fault("abort", command="abort", kinds=("abort",), weight=3),
    Fault("hold", command="hold", places=(*BUSY, *RESETTING_S)),
    Fault("stop", command="stop", places=(*WORKING, *WAITING, *RESETTING_S)),
    Fault(
        "wrong tray", command="hold", drill="wrong_tray", places=WORKING, needs=lambda b: Role.TARGET not in b.served
    ),
    Fault("hold button", (Mishap.HOLD_BUTTON,), places=(*WATCHED, Place.RETURN, Place.CLEARED)),
    Fault("start button", (Mishap.CYCLE_START,), places=(Place.HELD,), weight=1),
    Fault("reset button", (Mishap.RESET,), kinds=_REBOOT),
    Fault("reset, no banner", (Mishap.NO_BANNER, Mishap.RESET), kinds=_REBOOT, may_go_unseen=True, weight=1),
    Fault("power cycle", (Mishap.POWER_CYCLE,), kinds=_REBOOT),
    Fault("power cycle, no banner", (Mishap.NO_BANNER, Mishap.POWER_CYCLE), kinds=_REBOOT, weight=1),
    Fault("power cycle, junk first", (Mishap.JUNK_BEFORE_BANNER, Mishap.POWER_CYCLE), kinds=_REBOOT, weight=1),
    Fault(
        "door in motion",
        (Mishap.DOOR_OPENS,),
        _DOOR_SHUTS,
        drill="try_to_move",
        kinds=("door", "alarm", "not_ready"),
        may_go_unseen=True,  # the head may have parked just before
        places=(*BUSY, Place.HELD, *RESETTING_S),
    ),
    Fault("door as routine", (Mishap.DOOR_OPENS,), _DOOR_SHUTS, drill="try_to_move", places=(*PARKED, Place.CLEARED)),
    Fault("hard limit", (Mishap.HARD_LIMIT,), kinds=("alarm",), places=(*WATCHED, Place.RETURN)),
    Fault("soft limit", (Mishap.SOFT_LIMIT,), kinds=("alarm",), places=TALKING),
    Fault("emergency stop input, a pulse", (Mishap.EMERGENCY_STOP,), kinds=_REBOOT, weight=1),
    _stop("emergency stop, long", Mishap.STOP_WITH_CONTACT, drill="try_to_move"),
    _stop("emergency stop for 0.25 s", Mishap.STOP_WITH_CONTACT, lasts_s=0.25),
    _stop("reset button held", Mishap.RESET_HELD, drill="try_to_move", weight=1),
    Fault("motor fault", (Mishap.MOTOR_FAULT,), kinds=_REBOOT, weight=1),
    Fault("failed homing", (Mishap.FAILED_HOMING,), kinds=("alarm",), places=(Place.CLEARED,), weight=1),
    Fault("rejected line", (Mishap.REJECTED_LINE,), kinds=("rejected",), places=TALKING),
    Fault("flipped bit", (Mishap.FLIPPED_BIT,), drill="measure_drag", kinds=("misplaced",), places=tuple(FILLING_S)),
    Fault("unplugged", (Mishap.UNPLUG,), (Mishap.PLUG_IN,), kinds=("link",)),
    Fault("unplugged, back rebooted", (Mishap.UNPLUG,), (Mishap.PLUG_IN_REBOOTED,), kinds=("link",), weight=1),
    Fault("silence", (Mishap.SILENCE,), (Mishap.SILENCE_ENDS,), kinds=("silence",), weight=1),
    Fault("replies lost", (Mishap.MUTE,), (Mishap.SILENCE_ENDS,), kinds=("silence",), weight=1),
    _noise("lost ok", Mishap.LOST_OK),
    _noise("damaged ok", Mishap.DAMAGED_OK),
    _noise("glued ok", Mishap.GLUED_OK),
    _noise("surplus ok", Mishap.SURPLUS_OK),
    _noise("junk", Mishap.JUNK),
    _noise("undecodable bytes", Mishap.UNDECODABLE_BYTES),
    Fault(
        "blank EEPROM",
        (Mishap.BLANK_EEPROM,),
        places=WATCHED,
        needs=lambda build: build.firmware != "fluidnc",  # it keeps its settings in a file
        drill="write_the_settings",
        kinds=(*_REBOOT, "settings"),
        weight=1,
    ),
    Fault(
        "wrong homing order",
        places=WATCHED,
        needs=lambda build: build.firmware == "grblhal" and not build.own_process,  # no route writes a wrong one
        command="abort",
        drill="home_sideways_first",
        kinds=("abort",),
    ),
    _plug("plug sensor stuck on", Mishap.PLUG_SENSOR_STUCK_ON),
    _plug("plug sensor stuck off", Mishap.PLUG_SENSOR_STUCK_OFF),
    _plug("plug sticks in the gripper", plug="sticks"),
    _plug("plug falls on the way", plug="falls on the way"),
    _plug("plug falls in the descent", plug="falls in the descent"),
    _lift("lift sticks up", Mishap.LIFT_STICKS_UP),
    _lift("lift sticks down", Mishap.LIFT_STICKS_DOWN),
    _line("lost clamp", LineMishap.LOST_CLAMP, kinds=("clamp",), may_go_unseen=True, weight=8),
    _line("stopped heartbeat", LineMishap.STOPPED_HEARTBEAT, holds=True, places=BUSY, weight=2),
    _line("PLC restart", LineMishap.RESTART, holds=True, places=BUSY, weight=2),
    _line("repeated write", LineMishap.REPEATED_WRITE),
    _line("lost Modbus reply", LineMishap.LOST_REPLY),
    _line("barcode not read", LineMishap.NO_READ, lambda build: build.has_reader, weight=2),
    _line("unknown barcode", LineMishap.UNKNOWN_BARCODE, lambda build: build.has_reader, weight=2),
    _line("late map", LineMishap.LATE_MAP, weight=2),
    _line("jam", LineMishap.JAM, weight=2),
)


def shuffled(build, random):
    """The faults that a rig can have, without end, in proportion to their weights."""
    deck = [fault for fault in FAULTS if fault.needs(build) for _ in range(fault.weight)]
    while True:
        yield from random.sample(deck, len(deck))


def spread(faults, build, random):
    """Each fault with the place to aim it at: of those where it can fall, the one least used so far."""
    used, absent = Counter(), set() if build.pulls else set(PULLING_S)
    absent |= set() if build.served else set(HANDSHAKE)
    absent |= {Place.SUPPLY} if Role.SUPPLY in build.served else set()
    for fault in faults:
        places = [place for place in fault.places if place not in absent]
        is_the_lines = fault.line and random.random() < 0.5
        places = [place for place in places if place in HANDSHAKE] if is_the_lines else places
        place = random.choice(places) if is_the_lines else min(random.sample(places, len(places)), key=used.__getitem__)
        used[place] += not is_the_lines
        yield fault, place
