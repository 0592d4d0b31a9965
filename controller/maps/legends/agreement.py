"""A second column or key that also grades each cell or box must agree with the first."""

import re
from collections.abc import Callable, Mapping, Sequence

from controller.errors import quoted
from controller.maps.flaws import Objection
from controller.maps.labels import Labels, is_number
from controller.maps.legends.phrases import contradicts, sense
from controller.rig.vision import label_key
from controller.trays import Grade

_EARLIER = re.compile(r"prev|before|earlier|yesterday|\bold|上次")
_FLAGS = dict.fromkeys(["true", "yes", "y", "x", "是"], True) | dict.fromkeys(["false", "no", "n", "否"], False)


def is_earlier(heading: str) -> bool:
    """An earlier grading may well differ."""
    return _EARLIER.search(heading.lower()) is not None


def check_agreement(
    heading: str, values: Mapping[int, str], grades: Sequence[Grade], place: Callable[[int], str], labels: Labels
) -> None:
    """`values` are by position among the grades. They may be grades in words, or flags under `is_empty`."""
    distinct, flagged = set(values.values()), sense(heading, labels)
    if is_earlier(heading) or (not flagged and all(map(is_number, values.values()))):
        return
    claims = {}
    for text in distinct:
        if flagged and (holds := _flag(text)) is not None:
            claims[text] = flagged, holds
        elif said := sense(text, labels):
            claims[text] = said, True
    # The same "ok" or "seedling" on every line is about something else.
    if not claims or (len(distinct) == 1 < len(values) and next(iter(claims.values()))[0][0] is Grade.GOOD):
        return
    for position, text in values.items():
        if text in claims and contradicts(claims[text][0], grades[position], holds=claims[text][1]):
            said_here = f"{quoted(heading)} is {quoted(text)}" if heading else f"it also says {quoted(text)}"
            raise Objection(place(position), f"this reads as {grades[position]}, but {said_here}. Keep one of them.")


def _flag(text: str) -> bool | None:
    """A count or a probability will do, where it is clear."""
    key = label_key(text)
    if is_number(key):
        return True if float(key) > 0.5 else False if 0 <= float(key) < 0.1 else None
    return _FLAGS.get(key)
