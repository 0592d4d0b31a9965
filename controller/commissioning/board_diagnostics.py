"""What `replanter doctor` says of the board, and of what set-up has proved about it. It moves nothing."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from controller.commissioning.diagnostics import Check, Verdict
from controller.commissioning.remembered import Remembered
from controller.errors import StorageFailure
from controller.rig import Rig
from drivers.board import Board, Setting
from drivers.faults import BoardFault
from drivers.grbl import GrblBoard

_CONFIRM_ORDER = "Watch it home, and confirm that on the set-up screen."
_ORDER_CONFIRMED = Check(Verdict.OK, "The integrator has confirmed that Z homes first.")


def recall(state: Path) -> tuple[Remembered | None, list[Check]]:
    """What the ledger remembers, if it can be read, and what that says of the emergency stop."""
    try:
        remembered = Remembered.read(state)
    except StorageFailure as failure:
        remedy = "So what set-up has tested and remembered is not known. Run this as the service's user."
        return None, [Check(Verdict.NOTE, str(failure), remedy)]
    if reached := remembered.stop_contact:
        return remembered, [Check(Verdict.OK, f"It reached the board's {reached} input when set-up tested it.")]
    remedy = (
        "Without a second contact to the board's reset, door or e-stop input, the rig goes on counting moves\n"
        "that never happen. Wire it as docs/board.md shows, and test it on the set-up screen."
    )
    return remembered, [Check(Verdict.NOTE, "Its contact to the board has not been tested.", remedy)]


def check_board(port: str, rig: Rig, remembered: Remembered | None) -> Iterator[Check]:
    with closing(GrblBoard(port, rig.board.baud, rig.mechanics, silence_s=rig.board.silence_s)) as board:
        try:
            board.connect()
        except BoardFault as fault:
            yield Check(Verdict.WRONG, str(fault), fault.remedy)
            return
        yield Check(Verdict.OK, f"{board.status.firmware} answers at {rig.board.baud} baud.")
        yield from _check_settings(board)
        if remembered:
            yield from _check_identity(board, remembered)
        if not board.status.homing_order_known:
            unknown = Check(Verdict.NOTE, "It cannot tell whether Z homes first.", _CONFIRM_ORDER)
            yield _ORDER_CONFIRMED if remembered and remembered.homing_order_confirmed else unknown
        elif all(setting.agrees for setting in board.settings if setting.essential):
            yield Check(Verdict.OK, "Its settings show that Z homes first.")


def check_unseen_board(rig: Rig | None, remembered: Remembered | None) -> Iterator[Check]:
    yield Check(Verdict.NOTE, "It was not checked, and has been left alone.")
    if remembered and remembered.identity:
        yield Check(Verdict.NOTE, "The service compares it with the one that was commissioned, before each homing.")
    if remembered and remembered.homing_order_confirmed:
        yield _ORDER_CONFIRMED
    elif remembered and rig and rig.board.firmware == "grbl":
        yield Check(Verdict.NOTE, "Nobody has confirmed that Z homes first, which Grbl cannot tell.", _CONFIRM_ORDER)


def _check_settings(board: Board) -> Iterator[Check]:
    differing = [setting for setting in board.settings if not setting.agrees]
    yield from map(_disagreement, differing)
    if not board.settings:
        yield Check(Verdict.NOTE, "It reports no settings.", "Compare its configuration with [axes] by hand.")
    elif not differing:
        yield Check(Verdict.OK, f"Its {len(board.settings)} settings that matter agree with the rig file.")


def _disagreement(setting: Setting) -> Check:
    if setting.actual == "absent":
        return Check(Verdict.WRONG, f"The board lacks {setting.key} ({setting.meaning}).", setting.advice)
    found = f'{setting.key} ({setting.meaning}) is "{setting.actual}", but the rig needs "{setting.wanted}".'
    write = f"\nWrite the settings on the set-up screen, or send: {setting.key}={setting.wanted}"
    return Check(Verdict.WRONG, found, setting.advice + (write if setting.writable else ""))


def _check_identity(board: Board, remembered: Remembered) -> Iterator[Check]:
    if differences := remembered.differences(board):
        remedy = [*differences, "The rig will not home. Restore or accept the board's settings on the set-up screen."]
        yield Check(Verdict.WRONG, "It is not as it was commissioned.", "\n".join(remedy))
    elif remembered.identity:
        yield Check(Verdict.OK, "Its steps per millimetre, directions and homing are as they were commissioned.")
    else:
        yield Check(Verdict.NOTE, "Its steps per millimetre and directions will be remembered from the first homing.")
