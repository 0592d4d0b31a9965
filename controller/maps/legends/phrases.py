"""What a few words say of a cell."""

import re
import unicodedata
from functools import lru_cache

from controller.maps.labels import Labels
from controller.maps.legends import vocabulary
from controller.rig.vision import LONGEST_LABEL, label_key
from controller.trays import Grade

Sense = tuple[Grade, ...]  # the grades that a phrase can stand for, the likeliest first
PLANT: Sense = (Grade.GOOD, Grade.WEAK)
HOLE: Sense = (Grade.EMPTY, Grade.WEAK)

WORD = re.compile(r"[^\W\d_]+")
UNSPACED = "\u0e00-\u0e7f\u1100-\u11ff\u3005-\u30ff\u3400-\u9fff"  # scripts that put no space after a word


def folded(text: str) -> str:
    """In lower case, with no accents, and with the digits of any script as 0 to 9."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.replace("≠", "!=").casefold()).replace("ı", "i")
    return "".join(str(unicodedata.decimal(char, char)) for char in letters if unicodedata.category(char)[0] != "M")


def words(listed: str) -> frozenset[str]:
    return frozenset(folded(listed).split())


def is_unspaced(word: str) -> bool:
    return not word.isascii() and re.match(f"[{UNSPACED}]", word) is not None


class Words:
    """Words to look for: whole, or as beginnings. In a script with no spaces they count anywhere."""

    def __init__(self, listed: str, *, beginnings: bool = False) -> None:
        self._whole = words(listed)
        self._beginnings = tuple(self._whole) if beginnings else ()
        self._anywhere = sorted(filter(is_unspaced, self._whole), key=len, reverse=True)

    def __contains__(self, word: str) -> bool:
        if word in self._whole or word.startswith(self._beginnings):
            return True
        return not word.isascii() and any(part in word for part in self._anywhere)

    def taken_from(self, word: str) -> str:
        """What is left of the word without any of these."""
        for part in () if word.isascii() else self._anywhere:
            word = word.replace(part, "")
        return "" if word in self._whole else word


_SENSES: dict[str, Sense] = {
    word: sense
    for listed, sense in (
        (vocabulary.GOOD, (Grade.GOOD,)),
        (vocabulary.PLANT, PLANT),
        (vocabulary.WEAK, (Grade.WEAK,)),
        (vocabulary.EMPTY, (Grade.EMPTY,)),
        (vocabulary.HOLE, HOLE),
    )
    for word in words(listed)
}
_LINKS, _NOT = Words(vocabulary.LINKS), words(vocabulary.NOT)


@lru_cache(maxsize=2048)
def sense(phrase: str, labels: Labels) -> Sense:
    """Nothing, unless every word is understood: `no plant` and `is_empty` are, and `empty soon` is not."""
    if len(phrase) > LONGEST_LABEL or any(map(str.isdigit, phrase)):
        return ()
    if grade := labels.stated.get(label_key(phrase)):
        return (grade,)
    stated = _stated(labels)
    parts = [part for word in WORD.findall(folded(phrase)) if (part := word if word in stated else _unlinked(word))]
    if whole := stated.get(" ".join(parts)):
        return whole
    negated = bool(parts) and parts[0] in _NOT
    senses = [stated.get(part) or _SENSES.get(part, ()) for part in parts[negated:]]
    if not senses or not all(senses):
        return ()
    if negated:
        return () if len(senses) > 2 else _opposite(_together(senses))
    return _together(senses)


@lru_cache(maxsize=4)
def _stated(labels: Labels) -> dict[str, Sense]:
    return {folded(label): (grade,) for label, grade in labels.stated.items()}


def _unlinked(word: str) -> str:
    if word in _SENSES:
        return word
    # Keys come in lower case, so `isEmpty` arrives as one word.
    bare = word.removeprefix("is").removeprefix("has")
    return bare if bare in _SENSES else _LINKS.taken_from(word)


def _together(senses: list[Sense]) -> Sense:
    # A noun adds nothing to `weak seedling` or `plant missing`.
    told = set(senses) - {PLANT} or {PLANT}
    if len(told) == 1:
        return told.pop()
    return HOLE if all(set(each) <= set(HOLE) for each in told) else ()


def _opposite(of: Sense) -> Sense:
    opposites: dict[Sense, Sense] = {PLANT: (Grade.EMPTY,), (Grade.GOOD,): HOLE, (Grade.EMPTY,): PLANT}
    return opposites.get(of, ())


def contradicts(said: Sense, grade: Grade, *, holds: bool = True) -> bool:
    """Whether a cell cannot have this grade, if `said` holds of it, or does not. `unknown` claims nothing."""
    if not said or Grade.UNKNOWN in (grade, *said):
        return False
    return grade not in said if holds else grade is said[0]
