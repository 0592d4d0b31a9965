"""What the numbers in a map mean, given all else that its file says."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from controller.errors import quoted
from controller.maps.flaws import Objection
from controller.maps.labels import BINARY, SAY_SO, Labels, is_code
from controller.maps.legends.doubts import is_doubtful, is_plain
from controller.maps.legends.phrases import HOLE, PLANT, WORD, Sense, contradicts
from controller.maps.legends.statements import Pair, Remark, Statement, parse
from controller.maps.limits import LONGEST_REMARK, MOST_REMARK_CHARACTERS
from controller.trays import Grade

_WAY_OUT = f"{SAY_SO} Or write the grades as words."


def legend(used: Counter[str], remarks: Sequence[Remark], labels: Labels) -> dict[str, Grade]:
    """The meanings that the file gives its numbers. `used` counts the map's labels, as label_key spells them.

    Raises where a remark contradicts the map or the rig file, or could speak of numbers that the rig file leaves open.
    """
    if not remarks:
        return {}
    unstated = {label for label in used if is_code(label) and label not in labels.stated}
    by_file = bool(unstated) and labels.keeps_custom
    statements = _statements(remarks, labels, used.total(), whole=by_file)
    legends, tallies = _legends_and_tallies(statements, used, labels)
    senses = _senses(legends)
    _check_against({label: labels.stated[label] for label in used if label in labels.stated}, legends)
    meanings = _meanings(senses, unstated, legends) if by_file else {}
    grades = _counted(used, labels, meanings)
    for tally in tallies:
        if (by_file or not WORD.search(tally.rest)) and not _adds_up(tally.pairs, grades, roughly=by_file):
            has = f"{grades[Grade.GOOD]} good cells and {sum(grades[grade] for grade in HOLE)} holes"
            raise _refusal([tally], f"but the map reads as {has}. Correct it, or leave it out.")
    if by_file:
        _check_the_rest(statements, grades, labels, senses)
    return meanings


def names_the_good(remarks: Sequence[Remark], labels: Labels) -> bool:
    """Whether any remark says which of 0 and 1 is good."""
    pairs = (pair for each in _statements(remarks, labels, 0, whole=False) for pair in each.pairs)
    return any(number in BINARY and said[0] is Grade.GOOD for number, said in pairs)


def check_classes(names: Mapping[int, str], remarks: Sequence[Remark], labels: Labels) -> None:
    """A detector's class numbers mean what the rig file says, so the file must not say otherwise."""
    grades = {str(number): labels.stated[name] for number, name in names.items() if name in labels.stated}
    statements = _statements(remarks, labels, 0, whole=False)
    legends = [each for each in statements if all(pair.number in grades for pair in each.pairs)]
    # "weak: 0" alone is more likely a count.
    if any(pair.sense[0] is Grade.GOOD for each in legends for pair in each.pairs) or any(
        "=" in each.remark.text for each in legends
    ):
        _check_against(grades, legends)


def _statements(remarks: Sequence[Remark], labels: Labels, cells: int, *, whole: bool) -> list[Statement]:
    """`whole` says that no remark may go unread."""
    statements, room = [], MOST_REMARK_CHARACTERS
    for remark in _distinct(remarks):
        if len(remark.text) <= min(room, LONGEST_REMARK):
            room -= len(remark.text)
            statements.append(parse(remark, labels, cells))
        elif whole:
            raise Objection(remark.place, f"there is too much other text to be sure what 0 and 1 mean. {SAY_SO}")
    return statements


def _distinct(remarks: Sequence[Remark]) -> Iterable[Remark]:
    first: dict[object, Remark] = {}
    for remark in remarks:
        first.setdefault(remark[1:], remark)
    return first.values()


def _legends_and_tallies(
    statements: list[Statement], used: Counter[str], labels: Labels
) -> tuple[list[Statement], list[Statement]]:
    """`empty: 1` may say what 1 means, or count the empty cells."""
    telling = [each for each in statements if any(_tells(pair, used, each) for pair in each.pairs)]
    pairs = [pair for each in telling for pair in each.pairs]
    numbers = {pair.number for pair in pairs}
    may_count = numbers - BINARY.keys() or not (labels.keeps_custom or any("=" in each.remark.text for each in telling))
    if may_count and _adds_up(pairs, _counted(used, labels, {}), roughly=labels.keeps_custom):
        return [], []
    codes = {*BINARY, *used, "-1", *(pair.number for pair in pairs if Grade.UNKNOWN in pair.sense)}
    codes.update(map(str, range(next(count for count in range(2, 11) if str(count) not in numbers or count == 10))))
    legends = [each for each in telling if all(pair.number in codes for pair in each.pairs)]
    return legends, [each for each in telling if each not in legends]


def _tells(pair: Pair, used: Counter[str], statement: Statement) -> bool:
    """`Plant 3` and `Seedlings 2026` are titles."""
    return pair.sense != PLANT or pair.number in BINARY or pair.number in used or len(statement.pairs) > 1


def _counted(used: Counter[str], labels: Labels, meanings: dict[str, Grade]) -> Counter[Grade]:
    grades: Counter[Grade] = Counter()
    for label, count in used.items():
        grades[meanings.get(label) or (labels.grade(label) if label in labels else Grade.UNKNOWN)] += count
    return grades


def _adds_up(pairs: Iterable[Pair], grades: Counter[Grade], *, roughly: bool) -> bool:
    """`roughly` allows for a map that writes weak and empty cells alike."""
    cells, holes = grades.total(), sum(grades[grade] for grade in HOLE)
    counts: dict[Sense, float] = {}
    slack = 0.0
    for number, said in pairs:
        if not number.removesuffix("%").replace(".", "", 1).isdecimal():
            return False
        slack += cells / 100 * number.endswith("%")
        count = float(number[:-1]) * cells / 100 if number.endswith("%") else float(number)
        # A tray's size is often given in holes, and a number beyond it counts something else.
        counts_cells = said != PLANT and count <= cells and (said, count) != (HOLE, cells)
        if counts_cells and counts.setdefault(said, count) != count:
            return False
    if roughly and not grades[Grade.WEAK] and (Grade.WEAK,) in counts:
        weak = counts.pop((Grade.WEAK,))
        if weak > holes + slack or abs(weak + counts.pop((Grade.EMPTY,), holes - weak) - holes) > slack:
            return False
    return all(
        min(abs(count - grades[said[0]]), abs(count - sum(map(grades.__getitem__, said)))) <= slack
        for said, count in counts.items()
    )


def _senses(legends: list[Statement]) -> dict[str, Sense]:
    """Where two remarks disagree, a number has no sense."""
    senses: dict[str, Sense] = {}
    for number, said in (pair for each in legends for pair in each.pairs):
        before = senses.get(number, said)
        both = tuple(grade for grade in before if grade in said)
        # Many legends write "0 = empty, 0 = weak".
        senses[number] = both or (HOLE if before and {*before, *said} <= set(HOLE) else ())
    return senses


def _check_against(grades: dict[str, Grade], legends: list[Statement]) -> None:
    for statement in legends:
        for number, said in statement.pairs:
            if number in grades and contradicts(said, grades[number]) and not {grades[number], *said} <= set(HOLE):
                raise _refusal([statement], f"but in the rig file {number} is {grades[number]}. Correct one of them.")


def _is_custom(senses: dict[str, Sense]) -> bool:
    return all(said and (said[0] is Grade.GOOD) == (BINARY[number] is Grade.GOOD) for number, said in _bits(senses))


def _bits(senses: dict[str, Sense]) -> list[tuple[str, Sense]]:
    return [(number, said) for number, said in senses.items() if number in BINARY]


def _meanings(senses: dict[str, Sense], unstated: set[str], legends: list[Statement]) -> dict[str, Grade]:
    meanings = {number: said[0] for number, said in senses.items() if said}
    if _is_custom(senses) and all(number in BINARY or Grade.UNKNOWN in said for number, said in senses.items()):
        return meanings
    # Any other scale must be whole. With no good cell in the map, a scale that is off by one would not show.
    has_good = any(meanings.get(number) is Grade.GOOD for number in unstated)
    if unstated <= meanings.keys() and all(senses.values()) and has_good:
        return meanings
    raise _refusal(legends, f"which leaves it open which cells are good. {_WAY_OUT}")


def _check_the_rest(
    statements: list[Statement], grades: Counter[Grade], labels: Labels, senses: dict[str, Sense]
) -> None:
    has_legend = bool(senses)
    if doubtful := [each for each in statements if is_doubtful(each, labels, has_legend=has_legend)]:
        raise _refusal(doubtful, f"which could change what 0 and 1 mean. {_WAY_OUT}")
    # No list has the words of every language. But a real tray that is read the wrong way round is mostly holes.
    confirmed = has_legend and _is_custom(senses)
    mostly_holes = 2 * sum(grades[grade] for grade in HOLE) > grades.total()
    unknown = [each for each in statements if mostly_holes and not is_plain(each, has_legend=has_legend)]
    if unknown and not confirmed:
        raise _refusal(unknown, f"which could change what 0 and 1 mean, and most cells would be holes. {_WAY_OUT}")


def _refusal(statements: list[Statement], problem: str) -> Objection:
    said = " and ".join(quoted(each.remark.text, 80) for each in statements[:3])
    return Objection(statements[0].remark.place, f"the file says {said}, {problem}")
