"""Writes a draft into the text of a rig file, and leaves every other byte as it was. Pure."""

import codecs
import re
import tomllib
from collections.abc import Iterator, MutableMapping
from contextlib import suppress
from difflib import SequenceMatcher
from functools import reduce
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from controller.commissioning.draft import Draft
from controller.commissioning.findings import Obstacle, Untimely
from controller.commissioning.tray_draft import CORNERS, TrayDraft
from controller.rig import Rig

Key = tuple[str, ...]  # the tables of an array are counted from "1", as in messages
Table = MutableMapping[str, Any]
Edits = dict[Key, Any]  # None removes the key

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def edits_of(draft: Draft) -> Edits:
    edits: Edits = {("heights", name): z_mm for name, z_mm in draft.new_heights.items()}
    if draft.new_park:
        edits["park", "at_mm"] = list(draft.new_park)
    for number, offset_mm in draft.new_offsets.items():
        edits["head", "grippers", str(number), "offset_mm"] = list(offset_mm)
    if draft.new_chute and (chute := draft.layout.waste):
        edits |= {("waste", "centre_mm"): list(chute.centre_mm), ("waste", "size_mm"): list(chute.size_mm)}
    for name, tray in draft.new_trays.items():
        saved = draft.rig.trays.get(name)
        if tray is None or saved is None:
            edits["trays", name] = tray and _table_of(tray)
        else:
            edits |= _differences(_table_of(TrayDraft.of(saved)), _table_of(tray), ("trays", name))
        if tray is None and name in draft.rig.camera.trays:  # or the reader would refuse every detector's file
            edits["camera", "trays", name] = None
    for name, found in draft.calibrations.items():
        if found.image_px and found.image_px != draft.rig.camera.image_px:
            edits["camera", "image_px"] = list(found.image_px)
        edits |= {("camera", "trays", name, key): value for key, value in found.keys.items()}
    return edits


def applied(draft: Draft) -> Rig:
    table = dict(draft.rig) | draft.rig.model_dump(include={"heights", "park", "trays", "camera", "head", "waste"})
    return Rig.model_validate(_with(table, edits_of(draft)))


def clash(draft: Draft, on_disk: Rig) -> str | None:
    """A key that was changed by hand since the rig was loaded, and on which the draft depends."""
    keys = [key[:2] for key in edits_of(draft)]  # a corner is no good without the rest of its tray type
    keys += [key for name in draft.calibrations for key in (("camera", "image_px"), ("trays", name))]
    loaded, now = ({name: table or {} for name, table in rig.model_dump().items()} for rig in (draft.rig, on_disk))
    return next((".".join(key) for key in keys if loaded[key[0]].get(key[1]) != now[key[0]].get(key[1])), None)


def rewritten(text: str, edits: Edits, file: str) -> str:
    """TOML has many ways to say one thing, so the result is read back by another parser before it is believed."""
    for key in sorted(edits, key=lambda key: edits[key] is None):  # a new type needs an old one to follow
        wanted = _flat(_with(tomllib.loads(text), {key: edits[key]}))
        for way in (_by_lines, _by_tomlkit):
            with suppress(TOMLKitError, tomllib.TOMLDecodeError):
                if _flat(tomllib.loads(edited := way(text, key, edits[key]))) == wanted:
                    text = edited
                    break
        else:
            raise Untimely(Obstacle.ODD_LAYOUT, file=file)
    return text


def encoded_like(old: bytes, text: str) -> bytes:
    """In the old file's encoding, and with the ending that each line had there, even if an editor has mixed them."""
    mark = next((mark for mark in _MARKS if old.startswith(mark)), b"")
    encoding = _MARKS.get(mark, "utf-8")
    parts = re.split(r"(\r\n|\r|\n)", old[len(mark) :].decode(encoding))
    old_lines, old_endings = parts[:-1:2], parts[1::2]
    *lines, last = text.split("\n")
    endings = [max(("\n", "\r\n", "\r"), key=old_endings.count)] * len(lines)
    for _, old_start, old_end, start, end in SequenceMatcher(None, old_lines, lines).get_opcodes():
        if old_end - old_start == end - start:
            endings[start:end] = old_endings[old_start:old_end]
    return mark + ("".join(map(str.__add__, lines, endings)) + last).encode(encoding)


def type_as_text(name: str, tray: TrayDraft) -> str:
    return _section(("trays", name), _table_of(tray))


def _table_of(tray: TrayDraft) -> dict[str, Any]:
    stations = {role.value: {corner: list(tray.corners[role, corner]) for corner in CORNERS} for role in tray.roles}
    return {"rows": tray.rows, "columns": tray.columns, "taught": not tray.nominal, **stations}


def _differences(was: Table, now: Table, above: Key) -> Edits:
    edits: Edits = {}
    for key in {**was, **now}:
        if isinstance(was.get(key), dict) and key in now:
            edits |= _differences(was[key], now[key], (*above, key))
        elif was.get(key) != now.get(key):
            edits[*above, key] = now.get(key)
    return edits


def _flat(table: Table, above: Key = ()) -> Edits:
    flat: Edits = {}
    for key, value in table.items():
        flat |= _flat(value, (*above, key)) if isinstance(value, dict) else {(*above, key): value}
    return flat


def _with(document: Table, edits: Edits) -> Table:
    for key, value in edits.items():
        table = reduce(_inside, key[:-1], document)
        if value is None:
            del table[key[-1]]
        else:
            table[key[-1]] = value
    return document


def _inside(table: Any, part: str) -> Any:
    return table[int(part) - 1] if isinstance(table, list | tuple) else table.setdefault(part, {})


def _by_lines(text: str, key: Key, value: Any) -> str:
    """Adds or removes a table or a key where tables have headings. tomlkit counts the comments above a heading as the
    end of the table before: it would part them from their heading, or remove them with a neighbour.

    A key that is already there comes out twice, which is no TOML.
    """
    lines = text.split("\n")
    if value is None:
        for start, end in reversed(list(_tables(lines, key))):
            between_blanks = lines[start - 1 : start] == lines[end : end + 1] == [""]
            del lines[start : end + 1 if between_blanks else end]
        return "\n".join(lines)
    heading, table = (key, value) if isinstance(value, dict) else (key[:-1], {key[-1]: value})
    own = [end for start, end in _tables(lines, heading) if _heading(lines[start]) == heading]
    related = [end for _, end in _tables(lines, key[:1])]
    if own:
        lines.insert(own[0], _section(heading, table).partition("\n")[2])
    elif related or key[0] not in tomllib.loads(text):
        lines.insert(related[-1] if related else len(lines) - (lines[-1] == ""), "\n" + _section(heading, table))
    return "\n".join(lines)


def _by_tomlkit(text: str, key: Key, value: Any) -> str:
    document = tomlkit.parse(text)
    table: Any = document
    while key[1:] and (isinstance(table, list) or key[0] in table):
        table, key = _inside(table, key[0]), key[1:]
    for part in reversed(key[1:]):
        value = {part: value}
    _with(table, {key[:1]: tomlkit.value(_as_text(value)) if isinstance(value, dict) else value})
    return tomlkit.dumps(document)


def _tables(lines: list[str], under: Key) -> Iterator[tuple[int, int]]:
    """The lines of each table under a key, from its heading to its last value."""
    headings = [(number, key) for number, line in enumerate(lines) if (key := _heading(line))]
    for (start, key), (end, _) in zip(headings, [*headings[1:], (len(lines), ())], strict=False):
        if key[: len(under)] == under:
            while not lines[end - 1].strip() or lines[end - 1].lstrip().startswith("#"):
                end -= 1
            yield start, end


def _heading(line: str) -> Key:
    try:
        table = tomllib.loads(line) if line.lstrip().startswith("[") else {}
    except tomllib.TOMLDecodeError:  # a row of an array
        return ()
    key: Key = ()
    while table and isinstance(table, dict):
        [(part, table)] = table.items()
        key += (part,)
    return key


def _section(key: Key, table: dict[str, Any]) -> str:
    heading = f"[{tomlkit.key(list(key)).as_string()}]"
    return "\n".join([heading, *(f"{key} = {_as_text(value)}" for key, value in table.items())])


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{tomlkit.key(key).as_string()} = {_as_text(inner)}" for key, inner in value.items())
            + " }"
        )
    return str(tomlkit.item(value).as_string())
