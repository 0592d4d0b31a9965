"""The settings that the rig file does not know: scale, directions, homing and limit switches. Their loss must show."""

import re

from drivers.grbl.settings import STEPS, TRAVEL, BoardSettings

_MEANINGS = {
    "$3": "motor directions",
    "$5": "limit switch polarity",
    "$21": "hard limits",
    "$22": "homing",
    "$23": "homing directions",
    "$24": "homing feed, mm/min",
    "$25": "homing seek, mm/min",
    "$26": "homing debounce, ms",
    "$27": "homing pull-off, mm",
    **{f"${44 + index}": f"axes in homing cycle {index + 1}" for index in range(6)},
    **{f"${STEPS + index}": f"{name} steps per mm" for index, name in enumerate("XYZ")},
}
_TRAVELS = {f"${TRAVEL + index}": f"{name} travel, mm" for index, name in enumerate("XYZ")}
_FLUIDNC_ITEM = re.compile(r"\$/axes/([xyz])/.*/(\w+)")
_FLUIDNC_MEANINGS = {
    "cycle": "homing cycle",
    "mpos_mm": "position after homing, mm",
    "pulloff_mm": "homing pull-off, mm",
    "direction_pin": "direction pin",
}


def identity(settings: BoardSettings) -> dict[str, str]:
    """An axis that homes at its far end takes its position from its travel, so that counts too."""
    far_ends = int(settings.number(23) or 0) if settings.family != "fluidnc" else 0
    keys = [*_MEANINGS, *(key for index, key in enumerate(_TRAVELS) if far_ends >> index & 1)]
    keys += [key for key in settings.values if _FLUIDNC_ITEM.fullmatch(key)]
    return {key: plain(settings.values[key]) for key in keys if key in settings.values}


def meaning(key: str) -> str:
    if (item := _FLUIDNC_ITEM.fullmatch(key)) and item[2] in _FLUIDNC_MEANINGS:
        return f"{item[1].upper()} {_FLUIDNC_MEANINGS[item[2]]}"
    return (_MEANINGS | _TRAVELS).get(key, key)


def plain(value: str) -> str:
    """Firmwares, and their versions, differ in how many zeros they print."""
    return value.rstrip("0").rstrip(".") if re.fullmatch(r"-?[0-9]+\.[0-9]*", value) else value
