"""Procedures that bring a board in any state to a known one. None of them moves an axis."""

from drivers.faults import BoardFault, Silence
from drivers.grbl import codes
from drivers.grbl.hold import HOLD, STALE_REPORTS
from drivers.grbl.replies import Banner, Modes, Ok, Report
from drivers.grbl.wire import PROMPT_S, Script, Wire

RESET = b"\x18"

_BANNER_S = 1.0  # a reset in motion delays the banner by up to 0.8 s, and the board is deaf meanwhile
_BRAKING_S = 5.0
_STARTING_S = 20.0  # FluidNC joins its network before it takes commands


def wake(wire: Wire) -> Script[Report]:
    """Get a first report. A board that is homing, or has hit a limit, gives none until it is reset."""
    wire.poll()
    heard = yield from wire.first((Report, Banner), PROMPT_S)
    # The long wait is a silent one, because some bootloaders stay for as long as bytes keep coming.
    for patience_s in (_BANNER_S, wire.silence_s, PROMPT_S):
        if isinstance(heard, Report):
            break
        if heard is None:
            wire.write(RESET)
            yield from wire.first(Banner, patience_s)
        wire.poll()
        heard = yield from wire.first((Report, Banner), PROMPT_S)
    if not isinstance(heard, Report):
        raise _no_answer()
    give_up_s = wire.now_s + _STARTING_S
    while heard.state == "Starting" and wire.now_s < give_up_s:
        yield from wire.pause(PROMPT_S)
        heard = yield from _report(wire)
    return heard


def brake(wire: Wire, expected_s: float = 0.0) -> Script[None]:
    """Bring the head to rest under control, so that a reset loses no steps."""
    give_up_s = wire.now_s + 2 * expected_s + _BRAKING_S
    while wire.now_s < give_up_s:
        wire.write(HOLD)
        for _ in range(STALE_REPORTS + 1):
            report = yield from _report(wire)
        if not report.moving or report.state == "Home":
            return
        yield from wire.pause()


def reset(wire: Wire, *, door_allowed: bool = False) -> Script[Report]:
    """Drop the board's queue, any half-sent line, and the modes and overrides that others have left.

    In its Door state the board takes no lines. If that is allowed, the report that shows it is returned at once.
    """
    yield from _send_reset(wire, _BANNER_S)  # FluidNC's banner can be reworded, so its absence means nothing
    for _ in range(4):
        report = yield from _report(wire)
        if (report.state == "Door" or "D" in report.pins) and not door_allowed:
            raise codes.open_door()
        if report.state == "Door":
            return report
        if report.state == "Alarm" and "E" in report.pins:
            raise codes.emergency_stop()
        if report.state not in ("Idle", "Alarm"):
            yield from _send_reset(wire, _BANNER_S)
            continue
        # The banner may have been that of an earlier reset. An answer to a line proves that ours is over too.
        wire.write(b"$G\n")
        if isinstance((yield from wire.first((Modes, Banner), _BANNER_S)), Modes):
            yield from wire.first(Ok, PROMPT_S)
            return report
    raise Silence(
        f'The board takes no commands after a reset. It reports "{report.state}".',
        "Release any pressed button, then switch the board off and on.",
    )


def stop_dead(wire: Wire) -> Script[None]:
    """Reset the board. If that was lost on a bad link, do it again once the board is seen to have a queue."""
    for _ in range(3):
        if (yield from _send_reset(wire, PROMPT_S)):
            return
        while not isinstance(reply := (yield), Report) or reply.state in ("Idle", "Alarm"):
            if isinstance(reply, Banner):
                return


def leave(wire: Wire, *, homing: bool, moving: bool) -> Script[None]:
    """Nothing on the board watches for a lost host, so it must not be left moving."""
    with wire.restart():
        if homing:
            wire.write(RESET)
        elif moving:
            yield from brake(wire)


def _send_reset(wire: Wire, within_s: float) -> Script[bool]:
    """Whether a banner followed. FluidNC needs two: after the first it runs a line that came during a hold."""
    wire.write(RESET)
    banner = yield from wire.first(Banner, within_s)
    if banner and "FluidNC" in banner.text:
        wire.write(RESET)
        yield from wire.first(Banner, within_s)
    return banner is not None


def _report(wire: Wire) -> Script[Report]:
    give_up_s = wire.now_s + wire.silence_s + _BANNER_S
    while wire.now_s < give_up_s:
        wire.poll()
        if isinstance(heard := (yield from wire.first((Report, Banner), PROMPT_S)), Report):
            return heard
    raise _no_answer()


def _no_answer() -> BoardFault:
    return Silence(
        "The port is open, but no board answers on it.",
        "Check the board's power, the port and baud rate in the rig file, and that it runs Grbl 1.1 or a relative.",
    )
