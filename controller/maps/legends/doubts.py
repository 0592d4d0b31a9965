"""Whether the part of a remark that was not understood could speak of 0 and 1."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise

from controller.maps.labels import BINARY, Labels
from controller.maps.legends import vocabulary
from controller.maps.legends.phrases import HOLE, WORD, Words, folded, sense
from controller.maps.legends.statements import Statement
from controller.trays import Grade

_HOLES = Words(vocabulary.WEAK + vocabulary.EMPTY + vocabulary.HOLE)
_GOOD = Words(vocabulary.GOOD + vocabulary.PLANT)
_NOT = Words(vocabulary.NOT)
_BEGINNINGS = Words(vocabulary.DOUBTFUL + vocabulary.REVERSING, beginnings=True)
_MARKED = Words(vocabulary.MARKED)
_ABOUT_CODES = Words(vocabulary.ABOUT_CODES)
_PLAIN = Words(vocabulary.PLAIN + vocabulary.NAMED + vocabulary.UNITS + vocabulary.MONTHS + vocabulary.LINKS)
_DENIED = re.compile(r"\W*(is )?(invert|revers|swap|flip)\w{0,4}\W+(false|no|0)\W*")
_LOOKS_LIKE_A_DIGIT = re.compile(r"\b[oil] ?=(?! ?$)|= ?[oil]\b")
_EQUATED = re.compile(r"\b(\w{1,30}+)(?= ?=| is | are [^\d ])|= ?(\w{1,30})")
_QUALIFIED = re.compile(r"[<>!~¬?≤≥]")
_MARKING = re.compile(
    r"[~¬!][a-z]|< ?(thr|min)|\b(active|asserted) low|\b(pos|positive) (class|label)|\bset bit|\bno germ"
    r"|\berror (map|mask)|\bfree (cell|slot)|\bto (be )?(transplant|fill|plant)"
)
_NAME = re.compile(r"\b(?:operator|by|variety|crop|customer|grower)\W{1,3}\w{1,30}")


def is_doubtful(statement: Statement, labels: Labels, *, has_legend: bool) -> bool:
    rest, found = statement.rest, WORD.findall(statement.rest)
    if _DENIED.fullmatch(folded(statement.remark.text).replace("_", " ")):
        return False
    if any(number in BINARY for number in statement.loose) or _LOOKS_LIKE_A_DIGIT.search(rest):
        return True
    if statement.pairs and (_QUALIFIED.search(rest) or any(word in _NOT and word != "no" for word in found)):
        return True
    if not has_legend and (statement.remark.unclear or any(word in _ABOUT_CODES for word in found)):
        return True
    if not has_legend and (_MARKING.search(rest) or any(word in _MARKED for word in found)):
        return True
    if any(before in _GOOD or after in _GOOD for before, after in _EQUATED.findall(rest)):
        return True
    return _names_a_hole(found, labels)


def _names_a_hole(found: list[str], labels: Labels) -> bool:
    stated = _stated_holes(labels)
    if any(word in _HOLES or word in _BEGINNINGS or word in stated for word in found):
        return True
    phrases = (f"{first} {second}" for first, second in pairwise(found))
    return any(Grade.EMPTY in sense(phrase, labels) for phrase in phrases)


@lru_cache(maxsize=4)
def _stated_holes(labels: Labels) -> Words:
    return Words(" ".join(label for label, grade in labels.stated.items() if grade in HOLE and " " not in label))


def is_plain(statement: Statement, *, has_legend: bool) -> bool:
    """Whether every word is known to say nothing of the grades."""
    rest = _NAME.sub(" ", statement.rest)

    def is_known(word: str) -> bool:
        is_part_of_an_id = word.isascii() and len(word) < 3 and word not in _GOOD
        return is_part_of_an_id or not _PLAIN.taken_from(word) or (has_legend and word in _ABOUT_CODES)

    has_symbols = any(unicodedata.category(char) == "So" for char in rest)
    return not statement.remark.by_order and not has_symbols and all(map(is_known, WORD.findall(rest)))
