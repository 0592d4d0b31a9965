"""How the reader's parts say what is wrong. The reader puts the source's name in front."""

from collections.abc import Sequence

from controller.errors import BadInput


class Flaw(BadInput):
    """Something wrong at one place in the file."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(problem)
        self.place = place


class Objection(Flaw):
    """The map could be read, but something else in its file speaks against that reading."""


def some(things: Sequence[object], most: int = 8) -> str:
    """The start of a list, for a message."""
    shown = ", ".join(map(str, things[:most]))
    return shown if len(things) <= most else f"{shown} and {len(things) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"
