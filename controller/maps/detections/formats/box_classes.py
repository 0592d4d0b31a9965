"""Finds the class of each box in a table, which may give it by name, by number, or both."""

from collections.abc import Container

from controller.maps.context import Context
from controller.maps.detections.formats.values import class_name
from controller.maps.flaws import Flaw
from controller.maps.labels import is_code
from controller.maps.legends.agreement import check_agreement, is_earlier
from controller.maps.legends.meanings import check_classes
from controller.maps.tables.coordinates import squeezed
from controller.maps.tables.headings import is_grade_heading
from controller.maps.tables.table import Line, Table
from controller.rig.vision import label_key
from controller.trays import Grade

_NAMES = ("classname", "name", "labelname", "categoryname", "label", "class", "cls", "category", "类别", "标签")
_NUMBERS = ("classid", "class", "cls", "classindex", "classidx", "labelid", "label", "categoryid", "category", "类别")


def read_classes(
    table: Table, header: Line, lines: list[Line], without: Container[int | None], context: Context
) -> list[str]:
    detector, labels = context.rig.detector, context.labels
    columns = table.columns(lines, without)
    column = _class_column(header, columns, context)
    if column is None:
        raise Flaw(table.place(header), 'a table of boxes needs a column "class" or "name".')
    word = squeezed(header.at(column))
    names, key = (detector.categories, "categories") if word == "categoryid" else (detector.classes, "classes")
    known: dict[str, str] = {}
    for line in lines:
        if (text := line.at(column)) not in known:
            is_grade = word not in _NUMBERS and label_key(text) in labels.stated
            known[text] = label_key(text) if is_grade else class_name(text, names, key, table.place(line))
    if word in _NUMBERS and any(map(is_code, known)):
        around = [line for line in table.lines if not header.number <= line.number <= lines[-1].number]
        check_classes(names, [*table.remarks, *map(table.remark, around)], labels)
    classes = [known[line.at(column)] for line in lines]
    grades = [labels.stated.get(name, Grade.UNKNOWN) for name in classes]
    for other in columns.keys() - {column}:
        check_agreement(header.at(other), columns[other], grades, lambda at: table.place(lines[at]), labels)
    return classes


def _class_column(header: Line, columns: dict[int, dict[int, str]], context: Context) -> int | None:
    """Names are surer than numbers, whose meaning is only in the rig file."""
    detector, stated = context.rig.detector, context.labels.stated
    firsts = {at: next(iter(values.values())) for at, values in columns.items() if not is_earlier(header.at(at))}
    at = {squeezed(header.at(column)): column for column in firsts}
    named = [at[word] for word in _NAMES if word in at and not is_code(firsts[at[word]])]
    for column in [*named, *firsts]:
        first, heading = label_key(firsts[column]), header.at(column)
        # A number under "grade" means what [grades] says, and one under "class" what [detector] says.
        may_be = not is_code(first) or (is_grade_heading(heading) and squeezed(heading) not in _NUMBERS)
        if may_be and (first in stated or first in detector.tray_class or first in detector.ignore):
            return column
    graded = [column for column in firsts if is_grade_heading(header.at(column)) and not is_code(firsts[column])]
    return next(iter([*named, *(at[word] for word in _NUMBERS if word in at), *graded]), None)
