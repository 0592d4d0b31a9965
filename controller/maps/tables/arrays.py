"""An array in brackets, as NumPy, Python and MATLAB print it, to a table."""

import re

from controller.errors import BadInput, quoted
from controller.maps.flaws import Flaw
from controller.maps.legends.statements import Remark
from controller.maps.limits import DEEPEST_NESTING, MOST_LINES, MOST_VALUES, at_most
from controller.maps.tables.table import Table

_OPENING = re.compile(r"^[ \t]{0,20}(\w{1,40} ?= ?)?([\w.]{1,20}\()?(?=\[(?!\d{1,5} rows x ))", re.MULTILINE)
_TAIL = re.compile(r"[\s,;)]{0,40}((dtype|shape|device)=[^\[\]]{1,80})?")
_TOKEN = re.compile(r"""[][,;\n]|'[^'\n]{0,200}'|"[^"\n]{0,200}"|[^][,;\s]{1,200}""")
_LONGEST_TITLE = 1000


def split_array(text: str) -> Table | None:
    """The table, if the text is an array. NumPy wraps long rows, so in a nested array only a bracket ends one."""
    opening = _OPENING.search(text[:_LONGEST_TITLE])
    if opening is None:
        return None
    start, end = opening.end(), text.rfind("]") + 1
    nested = text[start + 1 : start + 100].lstrip().startswith("[")
    closed = end > start and _TAIL.fullmatch(text[end:].strip())
    if not closed and not nested:
        return None  # a title in brackets
    table = Table("array", unit="row", spaced=True)
    above = enumerate(text[:start].split("\n"), start=1)
    table.remarks = [Remark(f"line {number}", line.strip("#%/ =(")) for number, line in above if line.strip()]
    table.remarks.append(Remark("after the array", text[end:].strip()))
    for number, row in enumerate(_rows(text, start, end, "" if nested else ";\n"), start=1):
        table.add(number, row)
    if not closed:
        raise BadInput("the array is cut short, or other text follows it.")
    return table


def _rows(text: str, start: int, end: int, row_ends: str) -> list[list[str]]:
    rows: list[list[str]] = [[]]
    depth, previous = 0, ""
    for count, match in enumerate(_TOKEN.finditer(text, start, end)):
        at_most(MOST_VALUES, count // 2, "values")
        token = match[0]
        if token == "[":
            depth += 1
            at_most(DEEPEST_NESTING, depth, "levels of brackets")
        elif token == "]" or token in row_ends:
            depth -= token == "]"
            rows += [[]] if rows[-1] else []
            at_most(MOST_LINES, len(rows), "rows")
        elif token == "," and previous in ("[", ","):
            rows[-1].append("")
        elif token not in ",;\n":
            if depth < 1:
                line = text.count("\n", 0, match.start()) + 1
                raise Flaw(f"line {line}", f"{quoted(token)} stands outside the array's brackets.")
            rows[-1].append(token.strip("'\""))
        previous = token
    if depth:
        raise BadInput("the array's brackets do not match. Was the file cut short?")
    return rows
