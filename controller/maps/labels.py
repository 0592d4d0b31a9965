"""What the words and numbers in a map mean."""

import re

from controller.errors import BadInput, did_you_mean, quoted
from controller.rig.vision import Grades, label_key
from controller.trays import Grade

_USUAL = {
    Grade.GOOD: "good healthy qualified 健壮苗 健壯苗 壮苗 健康苗 健康 合格苗 合格 好苗",
    Grade.WEAK: "weak inferior unqualified 弱苗 劣质苗 劣質苗 劣苗 不合格苗 不合格",
    Grade.EMPTY: "empty missing 无苗 無苗 缺苗 空穴 空",
    Grade.UNKNOWN: "unknown ? 未知 不确定",
}
BINARY = {"1": Grade.GOOD, "true": Grade.GOOD, "0": Grade.EMPTY, "false": Grade.EMPTY}
_BLANK = {"", "nan", "null", "none", "na", "n/a", "<na>", "#n/a"}
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")
SAY_SO = "Say what each number means under [grades] in the rig file, such as good = [1]."


def is_number(label: str) -> bool:
    return _NUMBER.fullmatch(label_key(label)) is not None


def is_code(label: str) -> bool:
    """A number or a truth value: a label that means nothing by itself."""
    return is_number(label) or label_key(label) in BINARY


def whole_number(label: str) -> int | None:
    key = label_key(label)
    return int(key) if key.isascii() and key.isdigit() else None


class Labels:
    def __init__(self, grades: Grades) -> None:
        self.stated = {word: grade for grade, words in _USUAL.items() for word in words.split()} | grades.by_label
        # Once the rig file gives any number a meaning, 1 and 0 may be part of that scale.
        self.keeps_custom = not any(map(is_code, self.stated))
        self._assumed = BINARY if self.keeps_custom else {}

    def __contains__(self, label: str) -> bool:
        key = label_key(label)
        return key in self.stated or key in self._assumed

    def is_assumed(self, label: str) -> bool:
        """Whether it is a 1 or a 0 that has a meaning only by custom."""
        return label_key(label) in self._assumed

    def grade(self, label: str) -> Grade:
        key = label_key(label)
        if grade := self.stated.get(key) or self._assumed.get(key):
            return grade
        if key in _BLANK:
            what = f"{quoted(label)} stands for no value" if key else "the grade is missing"
            raise BadInput(f'{what}. Write "empty" for a cell with no seedling, or "unknown".')
        if key.startswith("="):
            raise BadInput(f"the formula {quoted(label)} has not been worked out. Open the file in Excel and save it.")
        if is_code(key):
            raise BadInput(f"the meaning of {quoted(label)} is open. {SAY_SO}")
        raise BadInput(f"{quoted(label)} is not a grade.{self.advice(label)}")

    def advice(self, label: str) -> str:
        if "\ufffd" in label:
            return " The file's encoding was not recognised. Save it as UTF-8."
        return f"{did_you_mean(label_key(label), self.stated)} Other labels go under [grades] in the rig file."

    def check_beside_numbers(self, label: str) -> None:
        """The custom of 1 and 0 holds only for a map of nothing else."""
        if self.stated.get(label_key(label), Grade.UNKNOWN) is not Grade.UNKNOWN:
            raise BadInput(f"{quoted(label)} stands among 1 and 0, so their meaning is open. {SAY_SO}")
