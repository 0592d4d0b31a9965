"""The values that every format has, checked."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from controller.errors import BadInput, quoted
from controller.maps.detections.boxes import Box
from controller.maps.documents import as_text
from controller.maps.flaws import Flaw
from controller.maps.labels import whole_number
from controller.maps.limits import MOST_DETECTIONS, at_most
from controller.rig.vision import label_key

_LARGEST_NUMBER = 1e7

Edges = tuple[float, float, float, float]
Item = tuple[str, dict[str, Any]]  # its place in the file, and its keys


def first_of(items: Any) -> dict[str, Any]:
    """The first object of a list, by which a format is told. Anything else has no keys."""
    return items[0] if isinstance(items, list) and items and isinstance(items[0], dict) else {}


def one_image(count: int, things: str = "results") -> None:
    if count > 1:
        raise BadInput(f"there are {things} for {count} images. Send those of one tray.")


def items_of(items: Any, noun: str = "detection") -> list[Item]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise BadInput(f"the {noun} entries are not a list of objects.")
    at_most(MOST_DETECTIONS, len(items), "detections")
    return [(f"{noun} {number}", item) for number, item in enumerate(items, start=1)]


def image_size(image: Any) -> tuple[float, float] | None:
    if not isinstance(image, dict) or image.get("width") is None:
        return None
    width, height = (number_of(image.get(key), "image", key) for key in ("width", "height"))
    if min(width, height) < 1:
        raise Flaw("image", f"its size cannot be {width:g} x {height:g} pixels.")
    return width, height


def stated_size(keys: dict[str, Any]) -> tuple[float, float] | None:
    """The image's size, from the keys beside a list of boxes."""
    for start in ("image_", "image", ""):
        if f"{start}width" in keys:
            return image_size({side: keys.get(start + side) for side in ("width", "height")})
    return image_size(keys.get("image")) or image_size(keys.get("size"))


def class_name(value: Any, names: Mapping[Any, str], key: str, place: str) -> str:
    name, number = _name_and_number(as_text(value)[:200])
    if name is None:
        raise Flaw(place, "the class is missing.")
    if number is None:
        return name
    if number not in names:
        example = '["healthy", "weak"]' if key == "classes" else '{ 1 = "healthy", 2 = "weak" }'
        advice = f"Name the model's {key} under [detector] in the rig file, such as {key} = {example}."
        raise Flaw(place, f"the meaning of class {number} is open. {advice}")
    return label_key(names[number])


@lru_cache(maxsize=64)
def _name_and_number(text: str) -> tuple[str | None, int | None]:
    return None if text.strip() in ("", "null") else label_key(text), whole_number(text)


def confidence_of(item: dict[str, Any], place: str) -> float | None:
    for key in ("confidence", "score", "conf"):
        if item.get(key) is not None:
            return number_of(item[key], place, key)
    return None


def number_of(value: Any, place: str, what: str) -> float:
    if type(value) is float and -_LARGEST_NUMBER < value < _LARGEST_NUMBER:
        return value
    try:
        number = float(as_text(value)[:100].replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < _LARGEST_NUMBER:
        problem = "is missing" if value is None else f"{quoted(as_text(value))} is not a usable number"
        raise Flaw(place, f"the {what} {problem}.")
    return number


def around(x: float, y: float, width: float, height: float) -> Edges:
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def checked_box(place: str, label: str, confidence: float | None, edges: Edges) -> Box:
    if confidence is not None and not 0 <= confidence <= 1:
        raise Flaw(place, f"a confidence is from 0 to 1, not {confidence:g}.")
    left, top, right, bottom = edges
    if right < left or bottom < top:
        raise Flaw(place, "the box has a negative width or height.")
    return Box(place, label, confidence, left, top, right, bottom)


def bounds(points: Iterable[complex]) -> Edges:
    xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def points_of(points: Any, place: str) -> list[complex]:
    if not isinstance(points, list) or not points or not all(type(at) is list and len(at) == 2 for at in points):
        raise Flaw(place, '"points" must be a list of [x, y].')
    return [complex(number_of(x, place, "x"), number_of(y, place, "y")) for x, y in points]
