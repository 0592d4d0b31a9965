"""What a file says, beside its boxes, of boxes that it has left out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.documents import as_text
from controller.maps.limits import LONGEST_REMARK

_IS = r"\W{0,3}[:=]\W{0,3}"
_BOXES = r"(?:det(?:ection)?|box|boxe|object|prediction|result|instance)s?"
_UNFINISHED = re.compile(
    rf"\b(?:(?:is ?)?(?:truncated|partial|incomplete|capped)|has ?more|timed ?out|limit ?reached){_IS}(?:true|yes|1)\b"
    rf"|\b(?:success|ok|(?:is ?)?complete|finished){_IS}false\b|\b(?:status|state){_IS}(?:partial|error|fail|time ?out)"
    rf"|^error{_IS}(?!(?:none|null|false|no|ok)\b)[a-z]|^next ?(?:page|cursor)(?: ?token)?{_IS}(?!false|0\b)\w"
)
_LIMIT = re.compile(rf"\b(?:max ?(?:num ?)?(?:{_BOXES}|per ?img)|(?:keep ?)?top ?k|limit){_IS}(\d{{1,6}})\b")
_COUNT = re.compile(rf"\b(?:(?:num|n|total) ?{_BOXES}|{_BOXES} ?count){_IS}(\d{{1,6}})\b|^\[(\d{{1,6}}) rows x \d+ col")
_ANY_COUNT = re.compile(rf"^(?:total|count|total ?count){_IS}(\d{{1,6}})$")
_MOST_TEXTS = 200


def noting_a_cut(detections: Detections, texts: Iterable[str], context: Context) -> Detections:
    """`texts` are the file's comments, or its keys with their values."""
    count = len(detections.boxes)
    for text, _ in zip(texts, range(_MOST_TEXTS), strict=False):
        said = text[:LONGEST_REMARK].lower().replace("_", " ")
        totals = [int(found[1] or found[2]) for found in _COUNT.finditer(said)]
        if found := _ANY_COUNT.match(said):  # it may count the tray's cells
            totals += {int(found[1])} - {kind.rows * kind.columns for kind in context.types.values()}
        if _UNFINISHED.search(said) or str(count) in _LIMIT.findall(said) or any(total > count for total in totals):
            return replace(detections, cut_off=text)
    return detections


def key_texts(keys: dict[str, Any]) -> Iterator[str]:
    """The keys beside a list of boxes, and those one level down, as under `meta`."""
    for key, value in keys.items():
        for name, each in value.items() if isinstance(value, dict) else [(key, value)]:
            if isinstance(each, str | float | bool):
                yield f"{name}: {as_text(each)[:LONGEST_REMARK]}"
