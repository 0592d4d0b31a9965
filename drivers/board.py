"""What the controller may ask of an axis board, whatever its firmware."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from drivers.faults import BoardFault
from drivers.mechanics import Mechanics
from drivers.motion import Grip, Motion, Position, Release


@dataclass(frozen=True)
class BoardStatus:
    connected: bool = False
    firmware: str = ""
    homed: bool = False  # we homed it, and nothing since has cast doubt on the position
    position: Position | None = None  # as last reported
    holding: bool = False  # a hold is in force, by `hold` or by the board's own button
    held: bool = False  # and the head is known to have come to rest
    sensor: bool = False  # the probe input is active
    plugs: Mapping[int, bool] = field(default_factory=dict, hash=False)  # by gripper, as its sensor was last read
    raised: Mapping[int, bool] = field(default_factory=dict, hash=False)  # the same for the lift sensors
    door_open: bool = False
    stop_input: str = ""  # "e-stop", "reset" or "door" while that input is active. Nothing is homed or moved then
    homing_order_known: bool = False  # it was read and is among the settings. Stock Grbl does not tell it
    fault: BoardFault | None = None  # the first since `connect`; `halt` and `cancel` are not faults


@dataclass(frozen=True)
class Setting:
    """One of the board's settings, beside the value that the rig needs."""

    key: str
    meaning: str
    actual: str
    wanted: str
    agrees: bool
    essential: bool  # the rig cannot run safely while this one disagrees
    advice: str
    writable: bool = True  # by `write_settings`. Otherwise the advice says where to change it


class Board(Protocol):
    """One thread makes the calls that wait. Any thread may make the others, which never wait for the port.

    On a fault the driver stops the machine if it can and drops all that is queued. Every call that would move it
    then raises that fault, until `connect` has been called again. `NotReady` and `UnsafeProgram` only refuse a call.

    Dropping the board's queue resets it. A fault, `halt` and `connect` always do that, and `cancel` does unless all
    that was sent has been confirmed. A reset switches every output off, except grblHAL's aux outputs. Afterwards each
    lift counts as down, and may not plunge, until it is commanded. Each gripper counts as closed unless the reset is
    sure to have opened it. The driver never opens a gripper by itself.

    The driver sends nothing after a move until a report shows that move ending in the right place. It reads the outputs
    back where the firmware can, and checks lift sensors before each move that depends on them.
    """

    @property
    def status(self) -> BoardStatus: ...

    @property
    def settings(self) -> Sequence[Setting]:
        """As read by `connect`."""

    @property
    def identity(self) -> Mapping[str, str]:
        """Steps per millimetre, directions and homing set-up, by key, as read by `connect`. Empty before that."""

    def meaning(self, key: str) -> str:
        """A key of any board's `identity`, in plain words."""

    @property
    def alive(self) -> bool:
        """False if whatever tends the port and keeps the time-outs has stopped doing so."""

    # Calls that wait.

    def connect(self) -> None:
        """Open the port if need be, and bring the board to a known state with nothing queued. Moves no axis.

        It ends a hold. A trusted position stays trusted if the head was at rest.
        """

    def home(self) -> None:
        """Raise every lift, then find the limit switches, Z first."""

    def confirm(self) -> BoardStatus:
        """Wait until all that was sent is done and the board has reported the expected position."""

    def confirm_approach(self) -> None:
        """Wait until the head is known to be arriving where it was sent. What is sent next follows without a pause."""

    def work(self, step: Grip | Release, then: Sequence[Motion]) -> None:
        """Grip or release at a confirmed position, and wait until that has been read back and has had its time.

        `then` follows without a pause, as if it were given to `send`.
        """

    def read_plugs(self, grippers: Iterable[int]) -> dict[int, bool]:
        """What the plug sensors of these grippers see now, without waiting for motion. Those with none are left out."""

    def read_sensors(self) -> BoardStatus:
        """Once the head is at rest, read every sensor into `plugs` and `raised`. Only FluidNC needs homing first."""

    def await_stop(self, within_s: float) -> str:
        """Wait, at rest, for someone to press the emergency stop. The name of the input that it reached, or "".

        The press is no fault, but `connect` and `home` must follow. Raises NotReady if such an input is already active.
        """

    def jog(self, to: Position, speed_mm_s: float) -> None:
        """Move a homed head within the travel, whatever its height, and wait for it to arrive."""

    def write_settings(self, values: Mapping[str, str] | None = None) -> None:
        """Store values from an earlier `identity`, or else the wanted value of each setting that disagrees.

        All are read back. Raises Misconfigured for one that the firmware does not let us write, after writing the rest.
        Without `values`, no steps per millimetre and no motor's direction is ever written, so a loss of those shows.
        """

    def close(self) -> None:
        """Let go of the port for good. A moving head is braked first, and a held one keeps still, with its seedling."""

    # Calls that return at once.

    def send(self, steps: Sequence[Motion]) -> None:
        """Check the steps' G-code, from where the steps before them end, and queue it."""

    def refit(self, mechanics: Mechanics) -> None:
        """With nothing queued, take up other clearances. The position stays trusted."""

    def allow_door(self, allowed: bool) -> None:
        """While allowed, a door that opens is no fault, unless motion is queued or a gripper would lose its plug.

        `connect` works with it open, and other calls that wait raise NotReady, as `send` does. After it shuts, the
        first of them brings the board out of its Door state, with the outputs as they were. It need not be allowed by
        then. If the door cuts the motors' power, opening it clears `homed`.
        """

    def hold(self) -> None:
        """Brake, and send nothing more until `resume`, even if nothing is moving yet. Homing runs to its end."""

    def resume(self) -> None: ...

    def halt(self) -> None:
        """Stop dead and drop all that is queued. The position is no longer trusted."""

    def cancel(self) -> None:
        """Brake, then drop all that is queued. The position stays trusted, unless this cuts homing short.

        Until the head is at rest, the calls that wait do so first, and `send` raises `Halted`.
        """

    def allow_motion(self) -> None:
        """After `halt` or `cancel`, every call that would move raises `Halted` until this one, `connect` or not."""
