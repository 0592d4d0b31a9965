"""The ways in which a board stops doing what it was told."""


class BoardFault(Exception):
    """The message says what happened, in an operator's words. `remedy` says what to check first.

    Homing and resetting are no part of a remedy: the controller adds those steps, in the order in which it takes them.
    """

    kind = "board"  # a stable name for logs, metrics and translations

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.remedy = remedy


class LinkDown(BoardFault):
    """The port cannot be opened, or has gone."""

    kind = "link"


class Silence(BoardFault):
    """The port is open, but an answer is overdue."""

    kind = "silence"


class Rejected(BoardFault):
    """The board refused a line."""

    kind = "rejected"


class Alarm(BoardFault):
    """The board has stopped itself: a limit, failed homing, an emergency stop."""

    kind = "alarm"


class Restarted(BoardFault):
    """The board was reset, and not by us."""

    kind = "restarted"


class DoorOpened(BoardFault):
    kind = "door"


class Misplaced(BoardFault):
    """The head came to rest somewhere other than where it was sent."""

    kind = "misplaced"


class LiftStuck(BoardFault):
    """A lift's sensor shows that it is not where it was sent."""

    kind = "lift"

    def __init__(self, gripper: int, *, should_be_raised: bool) -> None:
        cause = f"The lift of gripper {gripper} has not {'risen' if should_be_raised else 'come down'}."
        super().__init__(cause, "Check the air supply, that the lift moves freely, and its sensor.")
        self.gripper = gripper


class UnsafeProgram(BoardFault):
    """A program failed its check, and none of it was sent."""

    kind = "unsafe"


class Halted(BoardFault):
    """Motion was dropped because `halt` or `cancel` asked for that."""

    kind = "halted"


class NotReady(BoardFault):
    """The call was refused and nothing was sent. The board is as it was, and needs no new `connect`."""

    kind = "not_ready"


class Misconfigured(NotReady):
    """An essential setting of the board disagrees with the rig."""

    kind = "settings"
