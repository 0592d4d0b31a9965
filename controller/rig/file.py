"""Reads a rig file, and words what is wrong with it."""

import codecs
import tomllib
from pathlib import Path
from typing import get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from controller.errors import BadInput, quoted
from controller.files import read_bounded
from controller.rig.model import Rig
from controller.rig.section import KeyProblem, Section

# A wheel carries the checkout's config/ inside this package.
_IN_WHEEL = Path(__file__).with_name("shipped")
SHIPPED_RIGS = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "config"
REFERENCE_RIG = SHIPPED_RIGS / "reference.toml"
LARGEST_FILE = 1 << 20


def load_rig(path: Path | None) -> Rig:
    """The rig in a file, or the reference rig."""
    path = path or REFERENCE_RIG
    return parse_rig(read_rig_text(path), str(path))


def read_rig_text(path: Path) -> str:
    data = read_bounded(path, "the rig file", LARGEST_FILE)
    if len(data) > LARGEST_FILE:
        raise BadInput(f"{path}: a rig file is at most {LARGEST_FILE >> 20} MiB.")
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"{path}, line {line}: this is not UTF-8 text. Save the rig file as UTF-8.") from None


def parse_rig(text: str, source: str) -> Rig:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise BadInput(f"{source}: this is not valid TOML: {error}.") from None
    version = table.get("version")
    if isinstance(version, int) and version > 1:
        raise BadInput(f"{source}: version {version} of the rig file needs a newer replanter.")
    try:
        return Rig.model_validate(table)
    except ValidationError as error:
        raise BadInput("\n".join(f"{source}: {_worded(problem)}" for problem in error.errors())) from None


def _worded(problem: ErrorDetails) -> str:
    place = list(problem["loc"])
    if place[:2] == ["head", "grippers"] and place[2:] and isinstance(place[2], int):
        place[2] += 1  # grippers are numbered from 1
    keys = [str(key) for key in place]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        keys.append(cause.key)
    if cause is not None:
        what = _misplaced(keys, cause) or str(cause)
    elif problem["type"] == "missing":
        what = "is missing"
    elif problem["type"] in ("model_type", "dict_type"):
        what = "must be a table of keys"
    elif problem["type"] == "tuple_type":
        what = "must be a list"
    else:
        what = problem["msg"].replace("Input should", "must", 1).replace("Dictionary should", "must", 1)
    key = ".".join(keys)
    return f"{key if key.isprintable() else quoted(key)} {what}{'' if what.endswith(('.', '?')) else '.'}"


def _misplaced(keys: list[str], cause: Exception) -> str | None:
    """A key whose heading is still commented out falls into the table above it."""
    if not str(cause).startswith("is not a known key"):
        return None
    homes = [
        f"[{name}]"
        for name, field in Rig.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if not field.is_required() and isinstance(kind, type) and issubclass(kind, Section)
        if keys[-1] in kind.model_fields
    ]
    if not homes:
        return None
    return f"is not a known key. It belongs under {' or '.join(homes)}: add that heading, or remove the # before it."
