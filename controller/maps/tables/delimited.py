"""Text to a table: CSV and its kin, Markdown, and columns set apart by spaces."""

import csv
import re
from functools import cache
from statistics import median_high

from controller.maps.flaws import Flaw
from controller.maps.labels import Labels, is_number
from controller.maps.legends.statements import Remark
from controller.maps.limits import LONGEST_LINE, at_most
from controller.maps.tables.table import Line, Table
from controller.rig.vision import label_key

_KINDS = {",": "CSV", ";": "CSV", "\t": "TSV", "|": "Markdown", ":": "text", "=": "text", " ": "text"}
_FILLER = "".join(_KINDS) + '"'  # a line of these alone is an empty row, however many there are
_STATED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_RULE = re.compile(r"[|+:= ─-╿-]+")
_COMMENT = re.compile(r"#(?![A-Z/0]{3,6}[!?]|N/A|[,;\t])|%|//|```|\[\d+ rows x ")  # not Excel's #REF! or #N/A
_NAME = re.compile(r"[a-z]{1,2}[0-9]{0,3}")
_SAMPLE_LINES = 12


def split_text(text: str, labels: Labels) -> Table:
    lines, comments, separator = [], [], None
    for number, line in enumerate(text.split("\n"), start=1):
        at_most(LONGEST_LINE, len(line), f"characters in line {number}")
        bare = line.strip()
        if stated := _STATED.fullmatch(line.lstrip()):
            separator = stated[1]
        elif _COMMENT.match(bare):
            comments.append((number, bare.lstrip("#%/ ")))
        elif line and not _is_rule(bare):
            lines.append((number, line))
    separator = separator or _separator([line for _, line in lines], labels)
    table = Table(_KINDS.get(separator, "CSV"), spaced=separator == " ")
    for number, line in lines:
        try:
            table.add(number, _fields(line, separator))
        except (csv.Error, ValueError):
            raise Flaw(f"line {number}", "this cannot be split into values. Save the table as CSV.") from None
    table.comments = [Line.of(number, line.replace(separator, "\n").split("\n")) for number, line in comments[:20]]
    table.remarks = [Remark(f"line {number}", line) for number, line in comments]
    return table


def _is_rule(line: str) -> bool:
    return _RULE.fullmatch(line) is not None and any(dashes in line for dashes in ("--", "==", "─", "|-|", ":-", "-:"))


def _fields(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    if separator == " ":
        line = " ".join(line.split())
    # A line at a time: a stray quote must not swallow the lines below it.
    return next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"), [])


def _separator(lines: list[str], labels: Labels) -> str:
    """The one that cuts the most meaningful values out of a typical line. The commonest may be a decimal comma."""
    lines = [line for line in lines if line.strip(_FILLER)] or lines
    sample = [line[:400] for line in lines[:: len(lines) // _SAMPLE_LINES + 1]]

    @cache
    def is_meaningful(text: str) -> bool:
        return text in labels or is_number(text) or _NAME.fullmatch(label_key(text)) is not None

    def merit(separator: str) -> tuple[int, int]:
        cut = None if separator == " " else separator
        meaningful = median_high([sum(map(is_meaningful, line.split(cut))) for line in sample] or [0])
        # Spaces lose a tie, because they cannot show a blank. So does a separator that only some lines have.
        lines_with_it = sum(separator in line for line in sample)
        return meaningful, len(sample) if separator == " " else 2 * lines_with_it

    return max((mark for mark in _KINDS if mark == " " or any(mark in line for line in sample)), key=merit)
