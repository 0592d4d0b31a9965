"""JSON, parsed within the limits."""

import json
import re
from collections.abc import Iterable
from typing import Any

from controller.errors import BadInput, TooBig, quoted
from controller.maps.flaws import Flaw
from controller.maps.legends.statements import Remark
from controller.maps.limits import DEEPEST_NESTING, MOST_LINES, MOST_VALUES, at_most
from controller.maps.text import plain

_WRAPPING = re.compile(r"(\s*+(//|#|```)[^\n]*+\n)++")
_RECORD_LINES = re.compile(r'(\s*+\{(?!.*(\[\s*[\[{]|"(grades|cells)"))[^\n]*\} *\n){2}')
_SHORT = 200_000  # so many characters are parsed before another thread would notice
_HINTS = {"Extra data": " A file holds one map. Was this one appended to an old file?"}


def without_wrapping(text: str) -> tuple[str, list[Remark]]:
    """Takes off comment lines above the JSON and a Markdown fence around it. Lines keep their numbers."""
    above = _WRAPPING.match(text[:2000])
    if not above:
        return text, []
    comments = enumerate(above[0].split("\n"), start=1)
    remarks = [Remark(f"line {number}", line.strip("/#` ")) for number, line in comments if line]
    return "\n" * above[0].count("\n") + text[above.end() :].rstrip().removesuffix("```"), remarks


def joined_lines(text: str) -> str | None:
    """JSON Lines as one list, if each line is a record. Whole maps on several lines are an appended file."""
    if not _RECORD_LINES.match(text[:2000]):
        return None
    at_most(MOST_LINES, text.count("\n"), "lines")
    lines = (line + "," * line.endswith("}") for line in map(str.strip, text.rstrip().split("\n")))
    return "[" + "\n".join(lines).removesuffix(",") + "]"


def parse_json(text: str) -> Any:
    """Keys come back in lower case."""
    at_most(MOST_VALUES, text.count(","), "values")
    at_most(MOST_LINES, text.count("["), "lists")
    decoder = _QUICK_DECODER if len(text) < _SHORT else _DECODER
    try:
        try:
            document = decoder.decode(text)
        except json.JSONDecodeError:
            document = decoder.decode(plain(text))
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        hint = " Was the file cut short?" if cut else _HINTS.get(error.msg, "")
        problem = error.msg.removesuffix(" at").removesuffix(" starting")
        raise Flaw(f"line {error.lineno}, column {error.colno}", f"this is not valid JSON: {problem}.{hint}") from None
    except RecursionError:
        raise TooBig(f"there are more than {DEEPEST_NESTING} levels of brackets, which is the limit.") from None
    _check_depth([document], 0)
    return document


def _check_depth(nodes: Iterable[Any], depth: int) -> None:
    if depth > DEEPEST_NESTING:
        at_most(DEEPEST_NESTING, depth, "levels of brackets")
    for node in nodes:
        if type(node) is dict:
            _check_depth(node.values(), depth + 1)
        elif type(node) is list:
            _check_depth(node, depth + 1)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    at_most(MOST_LINES, len(pairs), "keys in one object")
    found = dict(pairs)
    if len(found) == len(pairs) and (keys := "".join(found)).islower() and keys.isidentifier():
        return found
    found = {}
    for key, value in pairs:
        if (word := key.strip().lower()) in found:
            raise BadInput(f"the key {quoted(key)} is repeated.")
        found[word] = value
    return found


def _number(text: str) -> float:
    # Written in Python so that other threads get their turn between numbers. int() takes long over many digits.
    return float(text)


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_int=_number, parse_float=_number)
_QUICK_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_int=float)


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.15g}"
    return {type(None): "", dict: "{…}", list: "[…]"}.get(type(value), "true" if value else "false")
