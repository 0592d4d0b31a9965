"""One remark, taken apart into the numbers that it gives a meaning, and the rest."""

import re
from functools import cache
from typing import NamedTuple

from controller.maps.labels import Labels
from controller.maps.legends import vocabulary
from controller.maps.legends.phrases import UNSPACED, WORD, Sense, folded, is_unspaced, sense, words
from controller.rig.vision import label_key

_LETTER = rf"[^\W\d_{UNSPACED}]"
_SPELT = {
    word: number
    for listed, number in (
        (vocabulary.ZERO, "0"),
        (vocabulary.ONE, "1"),
        (vocabulary.TRUE, "true"),
        (vocabulary.FALSE, "false"),
    )
    for word in words(listed)
}
_BETWEEN = " \t=:-–—→⇒\"'`*_"  # a number and its meaning
_BREAK = re.compile(r"((?<!\w)/|/(?![^\W\d])|[,;.|\n()\[\]{}:=])")
_AFTER_A_ZERO = re.compile(r"(?<=0)(?<!\d0)[ :-]{0,3}([^\W\d]{1,30})")
_CLASS_LIST = re.compile(r"(?:class[ _]?names|classes|names|labels) ?[:=] ?[\[(]?([^\d\])=:]+)[\])]?")
_ARROW = re.compile(r"<?[-=]{1,3}>|==")


class Remark(NamedTuple):
    """Text that stands in a map's file and is not a grade."""

    place: str
    text: str
    by_order: bool = False  # its numbers are only the places of names in a list
    unclear: bool = False  # it is known to speak of the grades, but not what it says


class Pair(NamedTuple):
    number: str  # as label_key spells it, or a percentage
    sense: Sense


class Statement(NamedTuple):
    remark: Remark
    pairs: list[Pair]
    rest: str  # folded, and without the numbers of dates and names
    loose: list[str]  # the numbers that were given no meaning


def parse(remark: Remark, labels: Labels, cells: int) -> Statement:
    text = _ARROW.sub("=", folded(remark.text))
    if listed := _CLASS_LIST.fullmatch(text):
        remark = remark._replace(by_order=True)
        text = ", ".join(f"{number} = {name}" for number, name in enumerate(listed[1].split(",")))
    parts = _number().split(_without_names(text, labels, cells).replace("_", " "))
    texts, numbers = parts[::2], [_SPELT.get(part) or label_key(part.removesuffix("s")) for part in parts[1::2]]
    (merit, one), (other_merit, other) = (_paired(remark, texts, numbers, labels, first) for first in (True, False))
    # "healthy 0 empty 1 weak" reads both ways.
    if merit == other_merit and one.pairs != other.pairs:
        return Statement(remark, [], " ".join(texts), numbers)
    return one if merit > other_merit else other


def _paired(
    remark: Remark, texts: list[str], numbers: list[str], labels: Labels, number_first: bool
) -> tuple[tuple[int, int], Statement]:
    """Gives each number the words after it, or those before. Its merit counts the pairs, then those with a sign."""
    rest, pairs, loose, signs = list(texts), [], [], 0
    for position, number in enumerate(numbers, start=number_first):
        beside = rest[position]
        if number_first:
            phrase, *others = _BREAK.split(beside.lstrip(_BETWEEN + ",;|([)"))
        else:
            *others, phrase = _BREAK.split(beside.rstrip(_BETWEEN + ",;|([)"))
        phrase = phrase.strip(_BETWEEN)
        if all(char.isalpha() or char in _BETWEEN + "/" for char in phrase) and (said := sense(phrase, labels)):
            pairs.append(Pair(number, said))
            signs += beside.strip()[0 if number_first else -1] in "=:"
            rest[position] = "".join(others)
        else:
            loose.append(number)
    return (len(pairs), signs), Statement(remark, pairs, " ".join(rest), loose)


def _without_names(text: str, labels: Labels, cells: int) -> str:
    """Takes the digits out of dates, sizes, file names and ids. Their words stay, to be judged."""

    def without_digits(match: re.Match[str]) -> str:
        if match["prefix"] and sense(match["prefix"], labels):  # ok0 is no id
            return match[0]
        after = _AFTER_A_ZERO.match(match.string, match.end())
        if after and sense(after[1], labels):  # nor is the 0 of "row 0 healthy"
            return match[0]
        return " ".join(word for word in WORD.findall(match[0]) if word not in _SPELT) + " "

    text = re.sub(
        rf"(?<!\d){cells}[ -]?holes?\b|\btrue lea[fv]|coding\W+utf|\b[01]/[01] (?=grid|map|matrix)", " ", text
    )
    return _names().sub(without_digits, text)


def _any_of(listed: str) -> str:
    spaced = sorted((word for word in words(listed) if not is_unspaced(word)), key=len, reverse=True)
    return "|".join([rf"(?<!{_LETTER})(?:{'|'.join(spaced)})", *filter(is_unspaced, sorted(words(listed)))])


@cache
def _number() -> re.Pattern[str]:
    digits = r"(?:(?<![^\s,;=(])-)?\d{1,30}+(?:\.\d{1,30})?(?:%|s\b)?"
    return re.compile(rf"({digits}|(?:{_any_of(' '.join(_SPELT))})(?!{_LETTER}))")


@cache
def _names() -> re.Pattern[str]:
    start, month = r"(?<![a-z\d])", f"(?:{_any_of(vocabulary.MONTHS)})(?![a-z])"
    unit = f"(?:{_any_of(vocabulary.UNITS)})(?!{_LETTER})"
    kinds = (
        rf"(?:{_any_of(vocabulary.NAMED)})[ _]?(?:id|no|nr|number|name|code|index)?[ _.:#=,;\"'°º-]{{0,4}}+"
        r"(?:[a-z_-]{0,20}+\d(?:[a-z\d_/-]|\.\d){0,60}+(?: of \d+)?|one\b)",
        r"\d{4}-\d\d-\d\dt\d\d:\d\d[\d:.+z-]{0,20}+|(?:[/\\][a-z][\w.-]{0,40}+){2}[\w./\\-]{0,200}+",
        rf"{start}[\w-]{{1,60}}+\.(?:jpe?g|png|bmp|tiff?|csv|json|txt|xlsx|pt|onnx)\b",
        # Dates, times, versions and fractions, but not 0/1, 0/1/2 or 1.0.
        rf"{start}(?![0-3](?:[-/:][0-3]){{2}}(?!\d)|[01][-/:][01](?![-/:.]?\d)|\d+\.0+(?![.\d]))"
        r"\d{1,12}+(?:[-./:]\d{1,12}+){1,8}+(?!%)",
        rf"{start}(?=[\d_-]{{0,40}}+[a-z])(?=[a-z\d_-]{{0,40}}\d\d|[a-f\d-]{{6}})[a-z\d_-]{{1,60}}+",
        rf"{start}(?:(?P<prefix>[a-z]{{1,3}})(?:-[a-z])?[-_]?|#)\d[a-z]?(?![a-z\d])",
        rf"{start}\d{{1,2}}(?:st|er|\.)? ?(?:de |-)?{month}|{month}\.? \d{{1,2}}+",
        rf"{start}\d{{1,9}}+(?:,\d{{1,3}})? ?(?:{unit}|(?:of|von|de|x) ?[1-9]\d*)",
        rf"{start}(?:0,\d\d|0\d)\d{{0,20}}+",
    )
    return re.compile(rf"(?:{'|'.join(kinds)})(?!(?<![\d.][\d])(?<=[01]) ?[=→⇒])")
