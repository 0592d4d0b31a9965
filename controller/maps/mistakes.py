"""Files that are no map at all. Once one is refused, these give a truer reason than the place where reading stopped."""

import re
from collections import Counter

from controller.maps.context import Context
from controller.maps.labels import Labels, is_number
from controller.maps.legends.phrases import HOLE, sense
from controller.maps.tables.headings import cell_name
from controller.maps.tables.table import Table
from controller.rig.vision import label_key

_HOLES_ONLY = (
    "this lists only the holes. It does not show that the other cells were seen and are good, or how rows and columns "
    'are counted. Send a grade for every cell: a grid, or the columns "cell" and "grade".'
)
_UNHEADED_BOXES = (
    "these look like a detector's boxes, but no header says which number is which. "
    "Head the columns xmin, ymin, xmax, ymax and class, and confidence if there is one."
)
_PLACES = re.compile(
    r"[\[(]\s*\d{1,3}\s*,\s*\d{1,3}\s*[\])]|\b[A-Z]{1,2}\d{1,3}\W{1,4}[A-Z]{1,2}\d{1,3}\b|\[\d[\d, ]*\]"
)
_NAMES = re.compile(r"[A-Za-z_\u3400-\u9fff]{1,40}")
_SHORT = 4000


def holes_only(text: str, labels: Labels) -> str | None:
    """Such as `empty_cells: [(2, 3), (4, 1)]`, in any form. A map of as few words would be tiny."""
    if len(text) > _SHORT or not _PLACES.search(text):
        return None
    senses = [said for name in _NAMES.findall(text) if (said := sense(name, labels))]
    bits = len(re.findall(r"\b[01](?:\.0)?\b", text)) > len(re.findall(r"\d+", text)) * 0.8
    return _HOLES_ONLY if senses and all(said[0] in HOLE for said in senses) and not bits else None


def true_reason(table: Table, context: Context) -> str | None:
    lines, labels = table.lines[:200], context.labels
    if any(len(line.fields) > 200 for line in lines):
        return None
    fields = [text for line in lines for text in line.filled]
    names = [text for text in fields if cell_name(text)]
    grades = Counter(labels.stated[key] for text in fields if (key := label_key(text)) in labels.stated)
    each_a_hole = 0 < len(lines) - 2 <= grades.total() <= len(lines) and table.width in (2, 3)
    only_names = len(names) > 1 and len(names) >= len(fields) - 1
    is_whole = any(kind.rows * kind.columns in (len(names), grades.total()) for kind in context.types.values())
    if (only_names or (each_a_hole and grades.keys() <= set(HOLE))) and not is_whole and len(lines) < 200:
        return _HOLES_ONLY
    if table.width <= 12 and len(lines) > 3:
        columns = table.columns(lines[1:], ()).values()
        numbers = [{text for text in values.values() if is_number(text)} for values in columns]
        if sum(len(each) > 3 and any(len(text) > 2 for text in each) for each in numbers) >= 4:
            return _UNHEADED_BOXES
    return None
